"""The command line, the harness, the reports, and one script for each figure or table."""

import importlib.util
import sys
import sysconfig
from pathlib import Path

# Python puts the folder of scripts first, and a dependency installs a `models.py` there.
_SCRIPTS = Path(sysconfig.get_path("scripts")).resolve()
if (_SCRIPTS / "models.py").exists():
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != _SCRIPTS]

if (_found := importlib.util.find_spec("models")) and _found.submodule_search_locations is None:
    raise ImportError(
        f"{_found.origin} hides cparena's own package `models`, which its experiments need. "
        "Give it another name, or use the command `cparena`"
    )
