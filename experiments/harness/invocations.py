"""Which script or notebook of the user's is running."""

from __future__ import annotations

import sys
from pathlib import Path

from cparena.experiments.harness.dependencies.places import INSTALLED, ROOT
from cparena.experiments.storage.origins import Invocation


def of_file(path: Path, arguments: tuple[str, ...] = ()) -> Invocation:
    is_notebook = path.suffix.lower() == ".ipynb"
    return Invocation(
        kind="notebook" if is_notebook else "script",
        target=str(path),
        arguments=arguments,
    )


def running_script() -> Invocation | None:
    """None at a prompt, and under a program such as pytest, which would not repeat the study."""
    main = vars(sys.modules["__main__"])
    for name in ("__vsc_ipynb_file__", "__session__"):  # as VS Code and Jupyter give it
        if str(main.get(name)).endswith(".ipynb") and Path(main[name]).is_file():
            return of_file(Path(main[name]))
    file, arguments = Path(str(main.get("__file__"))), tuple(sys.argv[1:])
    is_installed = any(map(file.resolve().is_relative_to, (*INSTALLED, ROOT)))
    if is_installed or file.suffix != ".py" or not file.is_file():
        return None
    if (spec := main.get("__spec__")) is not None and spec.name != "__main__":
        return Invocation(kind="module", target=spec.name, arguments=arguments)
    typed = Path(sys.argv[0])  # since `__file__`, and so the study's paths, depend on its spelling
    return of_file(typed if typed.absolute() == file else file, arguments)
