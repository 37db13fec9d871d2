import itertools

import pandas as pd
import pytest

from cparena.experiments.storage.csv_file import as_cells

DEFAULTS = {
    "problem": "p", "instance": "i", "model": "m", "backend": "a", "seed": 0, "status": "optimal",
    "objective": 10, "bound": None, "seconds": 1.0, "time_limit": 10, "sense": "min",
    "machine": "desk", "tolerance": 0,
}  # fmt: skip


@pytest.fixture
def folder(tmp_path):
    """Writes rows, each given by how it differs from a default, to a new folder."""
    numbers = itertools.count()

    def write(*rows):
        path = tmp_path / f"folder{next(numbers)}"
        path.mkdir()
        full = [
            as_cells(DEFAULTS | {"key": f"{path.name}-{n}"} | row) for n, row in enumerate(rows)
        ]
        pd.DataFrame(full).to_csv(path / "runs.csv", index=False)
        return path

    return write
