"""Each operation, answered by ``refimpl.plain``.

An answer only unpacks the inputs, calls the definitions and names their results. A module joins
by lying in this folder, and a function by ``@answers``.
"""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import TypeAlias

from refimpl_validation.operation import Operation, Values

Answer: TypeAlias = Callable[..., Values]

# Workflows around the estimators, and the papers' data-generating processes.
WITHOUT_DEFINITION = ("solar.", "rolling.", "simulation.")

_ANSWERS: dict[str, Answer] = {}


def answers(name: str) -> Callable[[Answer], Answer]:
    """Mark a function as the plain answer to the operation of this name."""
    return lambda function: _ANSWERS.setdefault(name, function)


@cache
def plain_answers() -> Mapping[str, Answer]:
    """By the operation's name."""
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return _ANSWERS


def plain_twin(operation: Operation) -> Operation | None:
    """The operation with its definition in the library's place, where it has one."""
    answer = plain_answers().get(operation.name)
    return None if answer is None else replace(operation, reference=answer)
