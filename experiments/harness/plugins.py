"""Python files that register a user's own problems, formulations and backends."""

import linecache
import sys
import traceback
from collections.abc import Iterable
from types import ModuleType

from experiments.harness.spec import digest
from models import Source


def load_plugins(plugins: Iterable[Source]) -> None:
    """Run each once. They travel as text, since a cluster may share no files."""
    for plugin in plugins:
        name = f"cparena_plugin_{digest(plugin.text)}"
        if name in sys.modules:
            continue
        sys.modules[name] = module = ModuleType(name)
        linecache.cache[plugin.name] = (0, None, plugin.text.splitlines(True), plugin.name)
        try:
            exec(compile(plugin.text, plugin.name, "exec"), vars(module))
        except Exception as error:
            del sys.modules[name]
            frames = [
                f for f in traceback.extract_tb(error.__traceback__) if f.filename == plugin.name
            ]
            line = frames[-1].lineno if frames else getattr(error, "lineno", 1)
            raise plugin.error(line or 1, f"{type(error).__name__}: {error}") from None
