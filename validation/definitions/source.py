"""Find the plain functions behind an operation, by reading what its answer calls."""

import dis
import inspect
from collections.abc import Iterator
from types import CodeType, ModuleType
from typing import Any

from refimpl_validation.definitions import plain_answers

_PLAIN, _ANSWERS = "refimpl.plain.", "refimpl_validation.definitions."


def definitions_of(operation: str, *, with_helpers: bool = False) -> list[Any]:
    """The functions that its answer calls; ``with_helpers``, all that those need after them."""
    answer = plain_answers().get(operation)
    reached = _reached([answer] if answer else [], _ANSWERS)
    called = [each for each in reached if inspect.isfunction(each) and _is_in(each, _PLAIN)]
    return _reached(called, _PLAIN) if with_helpers else called


def public_name(value: Any) -> str:
    """Such as "plain.backfitting.sbll"."""
    return f"{value.__module__.removeprefix('refimpl.')}.{value.__name__}"


def _reached(start: list[Any], package: str) -> list[Any]:
    """Follow the functions of one package outward, the nearest first."""
    found = list(start)
    for value in found:
        if inspect.isfunction(value) and _is_in(value, package):
            # In the order of the text: that of the instructions differs between Pythons.
            named = [each for _, each in sorted(_mentioned(value), key=lambda pair: pair[0])]
            found += [each for each in dict.fromkeys(named) if each not in found]
    return found


def _mentioned(function: Any) -> Iterator[tuple[Any, Any]]:
    """The place of each function or class of ours that it names, bare or as ``module.name``."""
    for code in _with_inner(function.__code__):
        before = None
        for step in dis.get_instructions(code):
            if step.opname == "LOAD_GLOBAL":
                before = function.__globals__.get(step.argval)
            elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(before, ModuleType):
                before = vars(before).get(step.argval)
            else:
                before = None
            is_code = inspect.isfunction(before) or inspect.isclass(before)
            if is_code and (_is_in(before, _PLAIN) or _is_in(before, _ANSWERS)):
                yield step.positions, before


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner(constant)


def _is_in(value: Any, package: str) -> bool:
    return bool(value.__module__.startswith(package))
