"""The messages between the oracle and a candidate: one line of JSON each way."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, cast

import numpy as np

from refimpl.core.errors import RefimplError
from refimpl_validation import wire
from refimpl_validation.operation import Operation, Values

VERSION = 1
HELLO = {"operation": "hello", "protocol": VERSION}

_ESCAPE_SEQUENCE = re.compile(r"\x1b(\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b\n]*(\x07|\x1b\\))")
_UNSAFE = ("Cc", "Cf", "Cs", "Zl", "Zp")


class Refused(RefimplError):
    """Raise this from a Python port to refuse its input. Other exceptions are crashes."""


class Unsupported(Exception):
    """Raise this from a Python port for valid input that it does not cover. It is never a pass."""


class CandidateError(Exception):
    """A candidate died, ran past a limit or broke the protocol. The text is safe to print."""


class LateError(CandidateError):
    """A candidate ran past its time limit."""


@dataclass(frozen=True, eq=False)
class Answer:
    """What came back. An "error" is one that the candidate survived, and a "fault" is not.

    ``late`` marks a fault of time, and ``first`` the first answer of a process. With
    ``round_trip``, the seconds include the reading and writing of JSON.
    """

    kind: Literal["outputs", "refused", "unsupported", "error", "fault"]
    outputs: Values = field(default_factory=dict)
    text: str = ""
    seconds: float = 0.0
    late: bool = False
    first: bool = False
    round_trip: bool = False

    def message(self) -> dict[str, Any]:
        if self.kind == "outputs":
            return {"outputs": self.outputs, "seconds": self.seconds}
        return {"error" if self.kind == "fault" else self.kind: self.text}


def request(operation: Operation, inputs: Values) -> dict[str, Any]:
    return {"operation": operation.name, "inputs": inputs}


def printable(text: str, most: int = 2000) -> str:
    """The end of a candidate's text, without anything that a terminal would obey."""
    plain = _ESCAPE_SEQUENCE.sub("", text[-most:])
    kept = "".join(c for c in plain if c in "\n\t" or unicodedata.category(c) not in _UNSAFE)
    return "..." * (len(text) > most) + kept.strip("\n")


def quoted(text: str) -> str:
    """A candidate's text, marked so that no line of it can pose as the oracle's."""
    return textwrap.indent(printable(text), "| ", lambda line: True)


def parse(line: bytes) -> dict[str, Any]:
    try:
        message = wire.loads(line.decode())
    except (ValueError, RecursionError):
        message = None
    if not isinstance(message, dict):
        start = quoted(line[:200].decode(errors="replace"))
        raise CandidateError(
            f"sent a line that is no JSON object (logs belong on standard error):\n{start}"
        )
    return message


def read_hello(message: Mapping[str, Any]) -> tuple[str, list[str]]:
    """The candidate's name, which may be empty, and its operations."""
    if "error" in message:
        raise CandidateError(f"answered hello with an error:\n{quoted(str(message['error']))}")
    if type(message.get("protocol")) is not int or message["protocol"] != VERSION:
        theirs = printable(repr(message.get("protocol")), 40)
        raise CandidateError(f"speaks protocol {theirs}, and this oracle speaks {VERSION}")
    names = message.get("operations")
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise CandidateError('answered hello without "operations", a list of names')
    return " ".join(printable(str(message.get("name", ""))[:80]).split()), names


def read_answer(operation: Operation, message: Mapping[str, Any], round_trip: float) -> Answer:
    keys = [key for key in ("outputs", "refused", "error") if key in message]
    # Beside an answer, a flag or a null of this name is the adapter's own business.
    if isinstance(message.get("unsupported"), str) or (not keys and "unsupported" in message):
        keys.append("unsupported")
    if len(keys) != 1:
        raise CandidateError(
            'sent an answer without exactly one of "outputs", "refused", "unsupported", "error"'
        )
    if keys == ["outputs"]:
        own = message.get("seconds")
        timed = isinstance(own, float) and math.isfinite(own) and 0 < own <= round_trip
        seconds = message["seconds"] if timed else round_trip
        return replace(read_outputs(operation, message["outputs"], seconds), round_trip=not timed)
    text = message[keys[0]]
    if not isinstance(text, str):
        raise CandidateError(f'sent "{keys[0]}" with something other than text')
    return Answer(cast(Any, keys[0]), text=text)


def read_outputs(operation: Operation, given: Any, seconds: float) -> Answer:
    """The operation's outputs as float arrays. Nulls and other names are ignored."""
    if not isinstance(given, Mapping):
        return Answer("error", text=f"outputs must go by name, not in a {type(given).__name__}")
    outputs = {}
    for name in operation.outputs:
        if given.get(name) is None:
            continue
        try:
            array = np.asarray(given[name])
        except (ValueError, TypeError):
            array = None
        if array is None or array.dtype.kind not in "fiub":
            return Answer("error", text=f"{name} is not a number or a regular array of numbers")
        outputs[name] = array.astype(float)
    return Answer("outputs", outputs, seconds=seconds)
