"""A MiniZinc solver's own flags, as the option `flags` gives them."""

from __future__ import annotations

import itertools
import re
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from cparena.backends.modelling.errors import OptionError, unknown_name

# By what a user gives in their place. With them, a row would misstate its run.
_OURS = {
    "the option `threads`": ("-p", "--parallel"),
    "the option `free`": ("-f", "--free-search"),
    "`seed`": ("-r", "--random-seed", "--seed", "-seed", "--rnd-seed"),
    "`time_limit`": ("-t", "--time-limit", "--solver-time-limit", "-time", "--time-out"),
    "`solutions`": ("-a", "-i", "-n", "--all", "--all-solutions", "--num-solutions"),
}
_FLAG = re.compile(r"--?[A-Za-z][^=\s]*")
_LOOSENING = re.compile("gap|toler|cutoff|param", re.IGNORECASE)  # a parameter file may hold any


def as_words(flags: object) -> list[str]:
    """From a list, or from one text as a shell would split it."""
    try:
        words = shlex.split(flags) if isinstance(flags, str) else flags
    except ValueError as error:
        raise OptionError(f"option 'flags' cannot be split into words: {error}") from None
    if not isinstance(words, list | tuple) or any(type(w) not in (str, int, float) for w in words):
        raise OptionError(f"option 'flags' takes a list of words, not {flags!r}")
    for name in map(_flag_name, words):
        for instead in (instead for instead, ours in _OURS.items() if name in ours):
            raise OptionError(f"the flag {name} is ours to set: use {instead}")
    return list(map(str, words))


def _flag_name(word: object) -> str | None:
    return found[0] if (found := _FLAG.match(str(word))) else None


def check_choices(words: Sequence[str], solver: Mapping[str, Any]) -> None:
    """A solver may pass over a word that it does not know, and run with its default."""
    kinds = {flag[0].lstrip("-"): flag[2] for flag in solver.get("extraFlags", ())}
    for flag, value in itertools.pairwise(words):
        kind, *choices = kinds.get(flag.lstrip("-"), "").split(":")
        if flag.startswith("-") and kind == "opt" and value not in choices:
            raise OptionError(unknown_name(f"value of {flag}", value, choices))


def for_minizinc(words: Sequence[str], solver: Mapping[str, Any]) -> list[str]:
    """MiniZinc reads those that the solver declares. The others go past it, to the program.

    So do those with one dash, since it would take `-restart` for its own `-r`.
    """
    declared = {flag[0] for flag in solver.get("extraFlags", ()) if flag[0].startswith("--")}
    passed, is_direct = [], not solver.get("executable")
    for word in words:
        if solver.get("executable") and (name := _flag_name(word)):
            is_direct = name in declared
        passed += [word] if is_direct else ["--fzn-flag", word]
    return passed


def unsound_reason(words: Sequence[str]) -> str | None:
    for name in filter(_LOOSENING.search, filter(None, map(_flag_name, words))):
        return f"with the flag {name}, the solver may call a solution optimal that is not"
    return None
