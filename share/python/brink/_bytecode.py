"""What a function's code does and names, without its comments, layout and line numbers."""
from __future__ import annotations

import bisect
import dis
from types import CodeType
from typing import Any, NamedTuple

_LAYOUT = {"NOP", "EXTENDED_ARG"}
_JUMPS = {*dis.hasjrel, *dis.hasjabs}


class Import(NamedTuple):
    name: str
    names: tuple[str, ...]
    level: int


class Code(NamedTuple):
    """Each part covers the nested functions too."""
    steps: list[Any]
    globals: list[str]
    members: list[tuple[str, str]]  # a global, and the attribute that is read from it
    imports: list[Import]
    names: set[str]  # of globals, attributes and modules
    strings: set[str]


def read(code: CodeType) -> Code:
    found = Code([], [], [], [], set(), set())
    _add(code, found)
    return found


def _add(code: CodeType, found: Code) -> None:
    bytecode = dis.Bytecode(code)
    kept = [step for step in bytecode if step.opname not in _LAYOUT]
    offsets = [step.offset for step in kept]

    def place(offset: int) -> int:
        return bisect.bisect_left(offsets, offset)

    found.names.update(code.co_names)
    found.steps.append((code.co_posonlyargcount, code.co_argcount, code.co_kwonlyargcount,
                        code.co_varnames, len(kept)))
    for entry in getattr(bytecode, "exception_entries", ()):
        found.steps.append((place(entry.start), place(entry.end), place(entry.target)))
    for k, step in enumerate(kept):
        argument: Any = step.arg
        if step.opcode in dis.hasconst:
            argument = code.co_consts[step.arg or 0]
        elif step.opcode in _JUMPS:
            argument = place(step.argval)
        elif isinstance(step.argval, str):
            argument = step.argval
        if isinstance(argument, CodeType):
            _add(argument, found)
            continue
        found.steps.append((step.opname, argument))
        if step.opcode in dis.hasconst and isinstance(argument, str):
            found.strings.add(argument)
        elif step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            found.globals.append(step.argval)
            if kept[k + 1].opname in ("LOAD_ATTR", "LOAD_METHOD"):
                found.members.append((step.argval, kept[k + 1].argval))
        elif step.opname == "IMPORT_NAME":
            found.imports.append(Import(step.argval, kept[k - 1].argval or (), kept[k - 2].argval))
