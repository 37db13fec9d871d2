"""What a function's code does, without its docstring, its hints and its layout."""

from __future__ import annotations

import dis
from collections.abc import Iterator
from types import CodeType
from typing import Any

_IDLE = ("NOP", "EXTENDED_ARG", "RESUME", "NOT_TAKEN")
_HINTS, _CLOSURE = 4 | 16, 8  # flags of the steps that make a function; 16 is from Python 3.14
_NOTES = ("__doc__", "__firstlineno__")  # that a class's body stores
_KINDS = 0x2AC  # of a code's flags: whether it takes *args or **options, and is a generator


def behaviour(code: CodeType) -> Iterator[Any]:
    """Steps name their constants and their targets, since a docstring shifts the numbers."""
    steps = working_steps(code)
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


def working_steps(code: CodeType) -> list[dis.Instruction]:
    """All but those that compute the hints of inner functions, and the notes of inner classes."""
    kept: list[dis.Instruction] = []
    for step in dis.get_instructions(code):
        if step.opname == "MAKE_FUNCTION" and (step.arg or 0) & _HINTS:
            end = len(kept) - 1
            end = _start_of_value(kept, end) if (step.arg or 0) & _CLOSURE else end
            del kept[_start_of_value(kept, end) : end]
        if step.opname == "SET_FUNCTION_ATTRIBUTE" and (step.arg or 0) & _HINTS:  # from 3.13
            end = _start_of_value(kept, len(kept))
            if end < len(kept):
                del kept[_start_of_value(kept, end) : end]
        elif step.opname == "STORE_NAME" and step.argval in _NOTES:
            kept.pop()
        elif step.opname not in _IDLE:
            kept.append(step)
    return kept


def _start_of_value(steps: list[dis.Instruction], end: int) -> int:
    """Of the steps before `end` that leave one value. It is `end` if they cannot be told apart."""
    height = 0
    for start in range(end - 1, -1, -1):
        if steps[start].opcode in dis.hasjrel or height > 1:
            break
        height += dis.stack_effect(steps[start].opcode, steps[start].arg)
        if height == 1:
            return start
    return end
