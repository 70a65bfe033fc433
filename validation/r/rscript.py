"""R in a process of its own, through Rscript and with no package beyond base R.

A line on R's standard input says that a request is ready, and a line on its output that the answer
is. Both lie in files, since Windows opens those streams as text. ``bridge.R`` gives the layout.
"""

import os
import shutil
import subprocess
import tempfile
import weakref
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from refimpl.core.errors import RefimplError
from refimpl.core.types import Array

_DONE = b"refimpl: answered"
# As in the runner: a sum split among threads can round in another way.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Rscript:
    """One R for all calls. If it dies, that call fails and the next starts another."""

    note = ""

    def __init__(self, program: str) -> None:
        self._program = program
        self._start()

    def ask(self, function: str, inputs: Mapping[str, Any]) -> dict[str, Array] | str:
        """The function's arrays, or its text, or the message of its error."""
        if self._process.poll() is not None:
            self.close()
            self._start()
        request = [_text(function), _integers(len(inputs))]
        request += [_text(name) + _value(value) for name, value in inputs.items()]
        (self._folder / "request").write_bytes(b"".join(request))
        try:
            self._wait_for_answer()
        except BaseException:
            self.close()  # Or a late answer would be taken for the next call's.
            raise
        with (self._folder / "answer").open("rb") as file:
            return _answer(file)

    def _start(self) -> None:
        sources = Path(__file__).parent
        self._folder = Path(tempfile.mkdtemp(prefix="refimpl-r-"))
        self._process = subprocess.Popen(
            [self._program, str(sources / "bridge.R"), str(self._folder)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**os.environ, **_ONE_THREAD},
        )
        self.close = weakref.finalize(self, _stop, self._process, self._folder)
        self._wait_for_answer(ask=False)
        if trouble := self.ask("bridge_load", {"folder": str(sources)}):
            self.close()
            raise RefimplError(str(trouble))

    def _wait_for_answer(self, *, ask: bool = True) -> None:
        assert self._process.stdin is not None and self._process.stdout is not None
        if ask:
            with suppress(OSError):  # If R has died, its last words follow.
                self._process.stdin.write(b"\n")
                self._process.stdin.flush()
        printed: deque[bytes] = deque(maxlen=5)
        for line in self._process.stdout:
            if line.rstrip().endswith(_DONE):
                return
            printed.append(line)
        last_words = " ".join(b"".join(printed).decode(errors="replace").split())
        raise RefimplError(
            f"Rscript ended with status {self._process.wait()}. {last_words}".strip()
        )


def _stop(process: "subprocess.Popen[bytes]", folder: Path) -> None:
    # At the end of its input an idle R quits, and removes its own temporary files.
    try:
        process.communicate(timeout=2)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
    shutil.rmtree(folder, ignore_errors=True)


def _integers(*values: int) -> bytes:
    return np.array(values, dtype="<i4").tobytes()


def _text(text: str) -> bytes:
    encoded = text.encode()
    return _integers(len(encoded)) + encoded


def _value(value: Any) -> bytes:
    if value is None:
        return _text("NULL")
    array = np.asarray(value)
    flat, shape = array.ravel(order="F"), _integers(array.ndim, *array.shape)
    if array.dtype.kind == "U":
        return _text("character") + shape + b"".join(map(_text, flat.tolist()))
    kind = "logical" if array.dtype.kind == "b" else "double"
    return _text(kind) + shape + flat.astype("<f8").tobytes()


def _answer(file: IO[bytes]) -> dict[str, Array] | str:
    def integer() -> int:
        return int.from_bytes(file.read(4), "little", signed=True)

    def text() -> str:
        return file.read(integer()).decode(errors="replace")

    count = integer()
    if count < 0:
        return text()
    arrays = {}
    for _ in range(count):
        name, shape = text(), [integer() for _ in range(integer())]
        values = np.frombuffer(file.read(8 * int(np.prod(shape))), dtype="<f8")
        arrays[name] = values.astype(float).reshape(shape, order="F")
    return arrays
