"""Options that belong to a problem, a model or a backend, and so are not known in advance."""

import json
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from cparena.backends import Deadline, OptionError, TimeUp
from cparena.experiments.harness.plugins import Plugin, load_plugins
from cparena.models import Problem, Source, get_problem
from cparena.models.problem import Uncompiled, check_options


def _value(word: str) -> Any:
    try:
        return json.loads(word.lower() if word.lower() in ("true", "false") else word)
    except ValueError:
        return word


def parse_pairs(pairs: Sequence[str]) -> dict[str, Any]:
    options = {}
    for pair in pairs:
        key, equals, word = pair.partition("=")
        if not equals:
            raise OptionError(f"expected KEY=VALUE, not {pair!r}")
        options[key.replace("-", "_")] = _value(word)
    return options


def parse_flags(arguments: Sequence[str], lists: Collection[str] = ()) -> dict[str, Any]:
    """From `--name value` and `--name=value`. Those named in `lists` may be repeated."""
    pairs, words = [], iter(arguments)
    for word in words:
        if not word.startswith("--"):
            raise OptionError(
                f"unexpected argument {word!r}: it needs an option's name, as `cparena list` shows"
                + "".join(f". If it is a file, write --{name} {word}" for name in lists)
            )
        pairs.append(word[2:] if "=" in word else f"{word[2:]}={next(words, 'true')}")
    parts = [pair.partition("=") for pair in pairs]
    listed = {key: [word for own, _, word in parts if own == key] for key in lists}
    return parse_pairs(pairs) | {key: words for key, words in listed.items() if words}


def find_problem(name: str, plugins: Sequence[Path]) -> Problem[Any]:
    load_plugins(map(Plugin.open, plugins))
    return get_problem(name)


def load_instance(
    name: str, file: Path, flags: Sequence[str], plugins: Sequence[Path]
) -> tuple[Problem[Any], Any]:
    problem = find_problem(name, plugins)
    return problem, problem.load(file, **_reader_options(problem, flags))


def load_in_time(
    name: str, file: Path, flags: Sequence[str], plugins: Sequence[Path], time_limit: float
) -> tuple[Problem[Any], Any, float]:
    """Also the seconds of compiling. If those pass the limit, the instance is None."""
    problem = find_problem(name, plugins)
    options = _reader_options(problem, flags)
    if problem.gather is None:
        return problem, problem.load(file, **options), 0
    check_options(problem.read, options, f"reading {problem.name}")
    source, seconds = problem.gather(Source.open(file), Path(), **options), 0.0
    if isinstance(source, Uncompiled):
        deadline = Deadline(time_limit)
        try:
            with deadline.enforced():
                source = source.compile()
        except TimeUp:
            return problem, None, deadline.elapsed
        seconds = deadline.elapsed
    return problem, problem.read(source), seconds


def _reader_options(problem: Problem[Any], flags: Sequence[str]) -> dict[str, Any]:
    return parse_flags(flags, ["data"] * bool(problem.prepare))
