"""Figures that need no `pyplot`, and so no global state."""

import io

from matplotlib.figure import Figure


class ShownFigure(Figure):
    """A notebook shows it when it is the value of a cell."""

    def _repr_png_(self) -> bytes:
        self.savefig(picture := io.BytesIO(), format="png")
        return picture.getvalue()
