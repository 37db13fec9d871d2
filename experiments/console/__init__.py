"""Messages, progress and exit statuses, the same for every command."""

from __future__ import annotations

import functools
import importlib
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from time import monotonic
from typing import Any, ParamSpec

P = ParamSpec("P")

BAD_INPUT = 2
FAILED = 1
INTERRUPTED = 130


def note(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def warn(message: str) -> None:
    note(f"warning: {message}")


def printable(text: str) -> str:
    """For text from a stranger's file: it stays on its line, and cannot steer the terminal."""
    line = "".join(own if own.isprintable() else repr(own)[1:-1] for own in text)
    encoding = sys.stdout.encoding or "utf-8"
    return line.encode(encoding, "backslashreplace").decode(encoding)


def describe_warning(message: object, category: type[Warning], file: str, line: int) -> str:
    """Only a slip in a model is the user's own doing, and so needs its place."""
    from cparena.backends import ModelWarning

    return f"{file}, line {line}: {message}" if category is ModelWarning else str(message)


def guarded(command: Callable[P, None]) -> Callable[P, None]:
    """Turn the errors that a user can cause into one message and an exit status."""

    @functools.wraps(command)
    def run(*args: P.args, **kwargs: P.kwargs) -> None:
        from cparena.backends import OptionError, SolverError, Unsupported
        from cparena.experiments.errors import HarnessError
        from cparena.models import InputError

        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda *details: warn(describe_warning(*details[:4]))
                command(*args, **kwargs)
        except (InputError, OptionError, Unsupported) as error:
            note(f"error: {error}")
            sys.exit(BAD_INPUT)
        except (SolverError, HarnessError) as error:
            note(f"error: {error}")
            sys.exit(FAILED)
        except BrokenPipeError:
            raise  # as after `| head`; typer ends quietly
        except OSError as error:
            note(f"error: {error.filename or 'output'}: {error.strerror or error}")
            sys.exit(BAD_INPUT)
        except KeyboardInterrupt:
            note("Interrupted.")
            sys.exit(INTERRUPTED)

    return run


@contextmanager
def progress(total: int, unit: str = "runs") -> Iterator[Callable[[], None]]:
    """A bar with the time left. In a log file, it is a line for each tenth."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    console, started, done = Console(stderr=True), monotonic(), 0

    def time_left() -> timedelta:
        nonlocal done
        done += 1
        return timedelta(seconds=round((monotonic() - started) * (total - done) / done))

    if console.is_jupyter:  # rich would need widgets there
        ipython: Any = importlib.import_module("IPython.display")

        def as_html(rest: str) -> Any:
            meter = f'<progress value="{done}" max="{total}"></progress>'
            return ipython.HTML(f"{meter} {done}/{total} {unit}{rest}")

        shown = ipython.display(as_html(""), display_id=True)
        yield lambda: shown.update(as_html(f", {time_left()} left"))
        return
    columns = (BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}"))
    # It redraws only between runs, so that it takes no time from one.
    with Progress(
        *columns, console=console, auto_refresh=False, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(unit, total=total)

        def advance() -> None:
            left = time_left()
            bar.update(task, completed=done, description=f"{unit}, {left} left", refresh=True)
            if not console.is_terminal and 10 * done // total > 10 * (done - 1) // total:
                note(f"{done}/{total} {unit}, {left} left")

        yield advance
