"""What a function's code does, without its docstring, its hints and its layout."""

from __future__ import annotations

import dis
from collections.abc import Iterator
from types import CodeType
from typing import Any

_IDLE = ("NOP", "EXTENDED_ARG", "RESUME", "NOT_TAKEN")
_HINTS, _CLOSURE = 4, 8  # flags of the step that makes a function
_KINDS = 0x2AC  # of a code's flags: whether it takes *args or **options, and is a generator


def behaviour(code: CodeType) -> Iterator[Any]:
    """Steps name their constants and their targets, since a docstring shifts the numbers."""
    every = list(dis.get_instructions(code))
    steps = _without_hints([step for step in every if step.opname not in _IDLE])
    places, place = {}, len(steps)
    for offset in range(len(code.co_code), -1, -2):
        place -= place > 0 and steps[place - 1].offset == offset
        places[offset] = place
    yield from (code.co_varnames, code.co_freevars, code.co_flags & _KINDS)
    yield from (code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount)
    for step in steps:
        yield step.opname
        if step.opcode in dis.hasjrel or step.opcode in dis.hasjabs:
            yield places[step.argval]
        elif step.opname == "MAKE_FUNCTION":
            yield (step.arg or 0) & ~_HINTS
        else:
            yield code.co_consts[step.arg or 0] if step.opcode in dis.hasconst else step.argval
    for entry in dis.Bytecode(code).exception_entries:  # type: ignore[attr-defined]
        yield from (places[entry.start], places[entry.end], places[entry.target], entry.depth)


def _without_hints(steps: list[dis.Instruction]) -> list[dis.Instruction]:
    """Those of inner functions are computed here, as are the docstrings of inner classes."""
    kept: list[dis.Instruction] = []
    for step in steps:
        if step.opname == "MAKE_FUNCTION" and (step.arg or 0) & _HINTS:
            end = len(kept) - 1
            end = _start_of_value(kept, end) if (step.arg or 0) & _CLOSURE else end
            del kept[_start_of_value(kept, end) : end]
        if step.opname == "STORE_NAME" and step.argval == "__doc__":
            kept.pop()
        else:
            kept.append(step)
    return kept


def _start_of_value(steps: list[dis.Instruction], end: int) -> int:
    """Of the steps before `end` that leave one value. With a jump among them, it is `end`."""
    height = 0
    for start in range(end - 1, -1, -1):
        if steps[start].opcode in dis.hasjrel:
            break
        height += dis.stack_effect(steps[start].opcode, steps[start].arg)
        if height == 1:
            return start
    return end
