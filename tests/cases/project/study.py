"""A user's study, for the tests of `pack` and `audit`. It leaves a mark each time that it runs."""

import json
from pathlib import Path

from rulers import check, ruler

import cparena as cp

here = Path(__file__).parent
(here / "started").touch()
settings = json.loads((here / "settings.json").read_text())
instances = sorted(here.glob("data/f*.txt"))
study = cp.compare(ruler, instances, ["native", "highs"], check=check, certify=True, **settings)
print(study)
