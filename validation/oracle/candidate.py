"""What the oracle needs of a candidate, and the candidate that is Python functions."""

import copy
import difflib
import sys
import time
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, Self

from refimpl.core.errors import RefimplError
from refimpl_validation.operation import Operation, Values
from refimpl_validation.oracle.problem import Problem
from refimpl_validation.oracle.protocol import Answer, Unsupported, read_outputs
from refimpl_validation.registry import catalogue

Functions = Mapping[str, Callable[..., Any]]


class Candidate(ABC):
    """An implementation under test. Its name and operations are known inside ``with``.

    ``arguments`` name it to ``refimpl-validate check``, where that can be done.
    """

    name: str
    operations: Sequence[str] = ()
    arguments: Sequence[str] = ()

    @abstractmethod
    def ask(self, operation: Operation, inputs: Values) -> Answer:
        """Its answer, or what went wrong."""

    def attempt(self, problem: Problem, *, aside: bool = False) -> Answer:
        """As :meth:`ask`, under limits that suit its size. A fault ``aside`` is not counted."""
        return self.ask(problem.operation, problem.inputs)

    def afresh(self, problems: Sequence[Problem]) -> Answer | None:
        """The last answer of a new process that is asked only these. None if there can be none."""
        return None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        return None


class InProcess(Candidate):
    """Python functions called directly: quick and open to a debugger, but under no limits.

    Parameters
    ----------
    functions
        By operation; or the name of a module that holds them as ``OPERATIONS``. Each takes the
        inputs as keywords, and returns a dict of outputs or raises :class:`Refused` or
        :class:`Unsupported`.
    name
        For the report.
    propagate
        Let a function's exception through, in place of failing the case with it.
    """

    def __init__(self, functions: Functions | str, *, name: str = "", propagate: bool = False):
        if isinstance(functions, str):
            self.arguments = ("--module", functions)
            name, functions = name or functions, _load(functions)
        self.name = name or "Python functions"
        self.operations = known_operations(functions)
        self._functions, self._propagate = functions, propagate

    def ask(self, operation: Operation, inputs: Values) -> Answer:
        function, own = self._functions[operation.name], copy.deepcopy(inputs)
        started = time.perf_counter()
        try:
            outputs = function(**own)
        except Unsupported as error:
            return Answer("unsupported", text=str(error))
        except RefimplError as error:
            return Answer("refused", text=str(error))
        except (Exception, SystemExit) as error:
            if self._propagate:
                raise
            inner = error.__traceback__.tb_next if error.__traceback__ else None
            return Answer("error", text="".join(traceback.format_exception(None, error, inner)))
        return read_outputs(operation, outputs, time.perf_counter() - started)


def known_operations(names: Iterable[str]) -> list[str]:
    """The names in the catalogue's order. One that it lacks is an error, not a gap."""
    wanted = list(names)
    for name in wanted:
        if name not in catalogue():
            shown = str(name)[:80]
            near = difflib.get_close_matches(shown, catalogue(), n=1)
            hint = f"; did you mean {near[0]}?" if near else ""
            raise RefimplError(f"the catalogue has no operation {shown!r}{hint}")
    return [name for name in catalogue() if name in wanted]


def reference_functions() -> Functions:
    """The reference itself, in the shape of a port."""

    def function(operation: Operation) -> Callable[..., Values]:
        return lambda **inputs: operation.run(inputs)

    return {name: function(operation) for name, operation in catalogue().items()}


def _load(module: str) -> Functions:
    if not all(part.isidentifier() for part in module.split(".")):
        raise RefimplError(f"a module is named like package.adapter, not {module!r}")
    if str(Path.cwd()) not in sys.path:
        sys.path.insert(0, str(Path.cwd()))
    try:
        functions = getattr(import_module(module), "OPERATIONS", None)
    except ModuleNotFoundError as error:
        raise RefimplError(f"cannot import {module}: {error}") from error
    if not isinstance(functions, Mapping) or not all(map(callable, functions.values())):
        raise RefimplError(f"{module} needs OPERATIONS, a dict from operation names to functions")
    return functions
