"""A candidate in a child process, restarted after a fault and given up when faults go on."""

import shlex
import sys
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

from refimpl.core.errors import RefimplError
from refimpl_validation import wire
from refimpl_validation.operation import Operation, Values
from refimpl_validation.oracle import protocol
from refimpl_validation.oracle.candidate import Candidate, known_operations
from refimpl_validation.oracle.child import Child, Limits
from refimpl_validation.oracle.problem import Problem
from refimpl_validation.oracle.protocol import Answer, CandidateError

# So many faults in a row, which together cost as many time limits, end an operation or the run.
_OPERATION_PATIENCE = 2
_RUN_PATIENCE = 5

# No case of the quick check holds so many numbers, so those have the limits as they are given.
_SMALL = 20_000
# A larger one gets a time limit for each so many numbers, or for each so many of the reference's
# seconds, within these bounds. By default that is 4 ms a number, or 300 times the reference's time.
_NUMBERS_PER_LIMIT = 2_500
_REFERENCE_SECONDS_PER_LIMIT = 1 / 30
_FEWEST_LIMITS, _MOST_LIMITS = 3, 180
_BYTES_PER_NUMBER = 64


class Program(Candidate):
    """A program that speaks the protocol on its standard input and output.

    Parameters
    ----------
    command
        Its words, or a string that is split as a shell would split it. No shell is run.
    limits
        On its time and its output.
    """

    def __init__(self, command: str | Sequence[str], *, limits: Limits | None = None):
        try:
            words = shlex.split(command) if isinstance(command, str) else list(map(str, command))
        except ValueError as error:
            raise RefimplError(f"cannot split the command {command!r}: {error}") from error
        if not words:
            raise RefimplError("the command is empty")
        self._words, self._limits = words, limits or Limits()
        self._child: Child | None = None
        self._faults: dict[str | None, list[float]] = defaultdict(list)
        self._call("--command", shlex.join(words))

    @classmethod
    def from_module(cls, module: str, *, limits: Limits | None = None) -> Self:
        """A Python module's ``OPERATIONS``, imported from the current folder or the path."""
        server = [sys.executable, "-P", "-m", "refimpl_validation.oracle.server", module]
        program = cls(server, limits=limits)
        program._call("--module", module)
        return program

    def __enter__(self) -> Self:
        self._faults.clear()
        try:
            self._start()
        except CandidateError as error:
            raise RefimplError(f"the candidate {self.name} {error}") from None
        return self

    def __exit__(self, *exception: object) -> None:
        child, self._child = self._child, None
        if child is not None:
            child.close()

    def ask(self, operation: Operation, inputs: Values) -> Answer:
        return self._ask(operation, inputs, self._limits)

    def attempt(self, problem: Problem) -> Answer:
        return self._ask(problem.operation, problem.inputs, limits_for(problem, self._limits))

    def _ask(self, operation: Operation, inputs: Values, limits: Limits) -> Answer:
        for scope, patience in ((None, _RUN_PATIENCE), (operation.name, _OPERATION_PATIENCE)):
            lost = self._faults[scope]
            if len(lost) >= patience and sum(lost) >= patience * self._limits.seconds:
                where = f" in {scope}" if scope else ""
                return Answer(
                    "fault", text=f"was not asked, after {len(lost)} faults in a row{where}"
                )
        line = _line(protocol.request(operation, inputs))
        began = time.perf_counter()
        try:
            child = self._child or self._start()
            sent = time.perf_counter()
            reply = child.exchange(line, limits.seconds, limits.output_bytes)
            round_trip = time.perf_counter() - sent
            answer = protocol.read_answer(operation, protocol.parse(reply), round_trip)
        except CandidateError as error:
            self._stop()
            for scope in (None, operation.name):
                self._faults[scope].append(time.perf_counter() - began)
            return Answer("fault", text=str(error))
        except BaseException:
            self._stop()
            raise
        for scope in (None, operation.name):
            self._faults[scope].clear()
        return answer

    def _call(self, flag: str, name: str) -> None:
        self.name, self.arguments = name, [flag, name]
        for option, field in (("--timeout", "seconds"), ("--start-timeout", "start_seconds")):
            if getattr(self._limits, field) != getattr(Limits(), field):
                self.arguments += [option, repr(getattr(self._limits, field))]

    def _start(self) -> Child:
        self._stop()
        self._child = Child(self._words)
        limits = self._limits
        try:
            reply = self._child.exchange(
                _line(protocol.HELLO), limits.start_seconds, limits.output_bytes
            )
            name, operations = protocol.read_hello(protocol.parse(reply))
            self.name, self.operations = name or self.name, known_operations(operations)
        except BaseException:
            self._stop()
            raise
        return self._child

    def _stop(self) -> None:
        child, self._child = self._child, None
        if child is not None:
            child.kill()


def limits_for(problem: Problem, limits: Limits) -> Limits:
    """The limits grown with the problem, so that an honest slow port passes."""
    if not problem.large and problem.numbers <= _SMALL:
        return limits
    times = max(
        problem.numbers / _NUMBERS_PER_LIMIT,
        problem.reference.seconds / _REFERENCE_SECONDS_PER_LIMIT,
        _FEWEST_LIMITS,
    )
    return replace(
        limits,
        seconds=limits.seconds * min(round(times), _MOST_LIMITS),
        output_bytes=limits.output_bytes + _BYTES_PER_NUMBER * problem.numbers,
    )


def _line(message: Values) -> bytes:
    return wire.dumps(message).encode() + b"\n"
