"""What all figures share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from cparena.backends.modelling.figures import ShownFigure
from cparena.experiments.report.ranking import VIRTUAL_BEST

_DASHES = ("-", "--", "-.", ":")


def new_figure(width: float, height: float) -> Figure:
    return ShownFigure((width, height), layout="constrained")


def plain_log_ticks(axis: Axis) -> None:
    """Matplotlib's own labels collide on an axis that spans about one decade."""
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(
        FuncFormatter(lambda value, _: f"{value:g}" if _is_labelled(axis, value) else "")
    )


def _is_labelled(axis: Axis, value: float) -> bool:
    low, high = axis.get_view_interval()
    return high / low < 300 and f"{value:e}"[0] in "25"


def plain(text: object) -> str:
    """A user's text, which Matplotlib must not read as mathematics or as a hidden label."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def line_styles(methods: Iterable[str]) -> dict[str, dict[str, Any]]:
    """The same for a method in every figure: a colour a backend, and a dash a model."""
    parts = {name: name.partition(" / ")[::2] for name in sorted(set(methods) - {VIRTUAL_BEST})}
    models, backends = (list(dict.fromkeys(pair[i] for pair in parts.values())) for i in (0, 1))
    by_parts = 1 < len(backends) <= 10 and len(models) <= len(_DASHES)
    styles = {VIRTUAL_BEST: {"color": "0.7", "linewidth": 4, "zorder": 1, "label": VIRTUAL_BEST}}
    for rank, (name, (model, backend)) in enumerate(parts.items()):
        colour, dash = (
            (backends.index(backend), models.index(model)) if by_parts else (rank, rank // 10)
        )
        styles[name] = {
            "color": f"C{colour % 10}",
            "linestyle": _DASHES[dash % 4],
            "label": plain(name),
        }
    return styles


def save(figure: Figure, stem: Path) -> Path:
    """As PNG and PDF. Gives the path of the PNG."""
    stem.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(f"{stem}.png", dpi=130, metadata={"Software": None})
    layout = figure.get_layout_engine()
    # Publishers refuse Type 3 fonts. The layout, which takes half of the time, is done already.
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.set_layout_engine(None)
        figure.savefig(f"{stem}.pdf", metadata={"CreationDate": None})
    figure.set_layout_engine(layout)
    return Path(f"{stem}.png")
