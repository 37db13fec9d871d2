"""Time and memory of reading a large FlatZinc file and lowering it for `native`, at two sizes.

Nearly all of both goes to a Python object for each variable and constraint. Compiling that code
with Cython, without C types for those objects, gains nothing.
"""

import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from cparena.experiments.benchmarks.speed.reading import read_and_lower
from cparena.experiments.commands.script import Preset, Settings, main
from cparena.models.flatzinc.generate import generate


def experiment(settings: Settings) -> None:
    # Imported here, so that the measuring processes start without them.
    import pandas as pd

    from cparena.experiments.report.tables import markdown, save_table

    settings.refuse_grid_options(backends_too=True)
    size, rows = 100 if settings.preset == Preset.SMOKE else 100_000, []
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with pool, tempfile.TemporaryDirectory() as folder:
        for constraints in (size, 10 * size):
            (path := Path(folder) / "model.fzn").write_text(generate(0, constraints=constraints))
            rows.append({"constraints": constraints, **pool.submit(read_and_lower, path).result()})
    save_table(table := pd.DataFrame(rows), settings.out / "flatzinc_scale")
    print(markdown(table), settings.out / "flatzinc_scale.csv", sep="\n")


if __name__ == "__main__":
    main(experiment, "flatzinc_scale", __doc__)
