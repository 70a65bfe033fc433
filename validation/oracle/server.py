"""Python functions behind the protocol: the reference for ``serve``, or a user's module."""

import faulthandler
import os
import sys
from collections.abc import Callable, Iterable
from typing import Any, BinaryIO

import refimpl
from refimpl.core.errors import RefimplError
from refimpl_validation import wire
from refimpl_validation.definitions import plain_twin
from refimpl_validation.operation import Operation, Values
from refimpl_validation.oracle.candidate import Functions, InProcess, reference_functions
from refimpl_validation.oracle.protocol import VERSION, CandidateError, parse
from refimpl_validation.registry import catalogue


def serve(module: str | None = None, *, plain: bool = False) -> None:
    """Answer on standard output until standard input ends."""
    requests, answers = _take_streams()
    faulthandler.enable()
    catalogue()  # Before the current folder can shadow anything that it imports.
    if plain:
        candidate = InProcess(plain_functions(), name=f"refimpl.plain {refimpl.__version__}")
    elif module is None:
        candidate = InProcess(reference_functions(), name=f"refimpl {refimpl.__version__}")
    else:
        candidate = InProcess(module)
    answer_all(candidate, requests, answers)


def plain_functions() -> Functions:
    """The definitions, in the shape of a port. They check no input, so the library refuses it."""

    def function(operation: Operation, twin: Operation) -> Callable[..., Values]:
        def answer(**inputs: Any) -> Values:
            operation.run(inputs)
            return twin.run(inputs)

        return answer

    twins = {operation: plain_twin(operation) for operation in catalogue().values()}
    return {each.name: function(each, twin) for each, twin in twins.items() if twin is not None}


def answer_all(candidate: InProcess, requests: Iterable[bytes], answers: BinaryIO) -> None:
    for line in requests:
        if line.strip():
            answers.write(wire.dumps(_respond(candidate, line)).encode() + b"\n")
            answers.flush()


def _respond(candidate: InProcess, line: bytes) -> dict[str, Any]:
    try:
        message = parse(line)
    except CandidateError:
        return {"error": "a request is one JSON object on one line"}
    name, inputs = message.get("operation"), message.get("inputs")
    if name == "hello":
        return {"protocol": VERSION, "name": candidate.name, "operations": candidate.operations}
    if name not in candidate.operations:
        return {"error": f"there is no operation {name!r} here"}
    if not isinstance(inputs, dict):
        return {"error": 'a request needs "inputs", an object'}
    operation = catalogue()[str(name)]
    try:
        complete = operation.complete(inputs)
    except RefimplError as error:
        return {"error": str(error)}
    return candidate.ask(operation, complete).message()


def _take_streams() -> tuple[BinaryIO, BinaryIO]:
    """Keep the protocol's streams apart, so that a print from Python or C goes to the log."""
    sys.stdout.flush()
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return requests, answers


if __name__ == "__main__":
    try:
        serve(sys.argv[1])
    except RefimplError as refusal:
        sys.exit(str(refusal))
