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
from refimpl_validation.oracle.problem import SMALL, Problem
from refimpl_validation.oracle.protocol import Answer, CandidateError, LateError

# So many faults in a row, which together cost as many time limits, end an operation or the run.
_OPERATION_PATIENCE = 2
_RUN_PATIENCE = 5

# A large case gets a time limit for each so many numbers, or for each so many of the reference's
# seconds, within these bounds. By default: 10 ms a number, or 300 times the reference's time.
# The lower bound is for searches, where refitting each candidate takes a thousand times as long.
_NUMBERS_PER_LIMIT = 1_000
_REFERENCE_SECONDS_PER_LIMIT = 1 / 30
_FEWEST_LIMITS, _MOST_LIMITS = 30, 180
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
        self._unasked = True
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
        return self._counted(operation, inputs, self._limits)

    def attempt(self, problem: Problem, *, aside: bool = False) -> Answer:
        ask = self._exchange if aside else self._counted
        return ask(problem.operation, problem.inputs, limits_for(problem, self._limits))

    def afresh(self, problems: Sequence[Problem]) -> Answer | None:
        self._stop()
        return [self.attempt(problem, aside=True) for problem in problems][-1]

    def _counted(self, operation: Operation, inputs: Values, limits: Limits) -> Answer:
        for scope, patience in ((None, _RUN_PATIENCE), (operation.name, _OPERATION_PATIENCE)):
            lost = self._faults[scope]
            if len(lost) >= patience and sum(lost) >= patience * self._limits.seconds:
                where = f" in {scope}" if scope else ""
                text = f"was not asked, after {len(lost)} faults in a row{where}"
                return Answer("fault", text=text, late=True)
        answer = self._exchange(operation, inputs, limits)
        for scope in (None, operation.name):
            lost = self._faults[scope]
            self._faults[scope] = [*lost, answer.seconds] if answer.kind == "fault" else []
        return answer

    def _exchange(self, operation: Operation, inputs: Values, limits: Limits) -> Answer:
        line = _line(protocol.request(operation, inputs))
        began, first = time.perf_counter(), self._child is None or self._unasked
        try:
            child = self._child or self._start()
            sent, self._unasked = time.perf_counter(), False
            reply = child.exchange(line, limits.seconds, limits.output_bytes)
            round_trip = time.perf_counter() - sent
            answer = protocol.read_answer(operation, protocol.parse(reply), round_trip)
        except CandidateError as error:
            self._stop()
            lost, late = time.perf_counter() - began, isinstance(error, LateError)
            answer = Answer("fault", text=str(error), seconds=lost, late=late)
        except BaseException:
            self._stop()
            raise
        return replace(answer, first=first)

    def _call(self, flag: str, name: str) -> None:
        self.name, self.arguments = name, [flag, name]
        for option, field in (("--timeout", "seconds"), ("--start-timeout", "start_seconds")):
            if getattr(self._limits, field) != getattr(Limits(), field):
                self.arguments += [option, repr(getattr(self._limits, field))]

    def _start(self) -> Child:
        self._stop()
        self._child, self._unasked = Child(self._words), True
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
    if not problem.large and problem.numbers <= SMALL:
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
