"""A child process that trades lines under limits, and dies with all its process group."""

import atexit
import contextlib
import math
import os
import selectors
import signal
import subprocess
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from types import FrameType

from refimpl.core.errors import RefimplError
from refimpl_validation.oracle.protocol import CandidateError, LateError, quoted

_LOG_KEPT = 2**14
_GRACE_SECONDS = 0.5
_living: set[int] = set()


@dataclass(frozen=True, kw_only=True)
class Limits:
    """What a candidate in a child process may use. A large case is given more of both.

    Attributes
    ----------
    seconds
        For reading one request and answering it.
    start_seconds
        For starting and answering hello.
    output_bytes
        For one request, on standard output and again on standard error.
    """

    seconds: float = 10.0
    start_seconds: float = 30.0
    output_bytes: int = 16 * 2**20

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if not 0 < value < math.inf:
                raise RefimplError(f"a limit must be positive and finite, not {value}")


class Child:
    """A running program, in a session of its own so that its descendants can be found."""

    def __init__(self, words: Sequence[str]):
        if os.name != "posix":
            raise RefimplError("a candidate in a child process needs a POSIX system")
        _watch_signals()
        pipe = subprocess.PIPE
        try:
            self._process = subprocess.Popen(
                words, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0, start_new_session=True
            )
        except OSError as error:
            raise CandidateError(f"cannot be started: {error.strerror}") from error
        _living.add(self._process.pid)
        process = self._process
        self._pipes = [each for each in (process.stdin, process.stdout, process.stderr) if each]
        self._input, self._output, self._errors = (each.fileno() for each in self._pipes)
        for each in self._pipes:
            os.set_blocking(each.fileno(), False)
        self._most, self._log = 0, b""

    def exchange(self, line: bytes, seconds: float, output_bytes: int) -> bytes:
        """Send a line and return the one that answers it. After a fault the child is gone."""
        self._most, self._log = output_bytes, b""
        try:
            return self._exchange(memoryview(line), seconds)
        except CandidateError as error:
            self._log += _read(self._errors) or b""
            self.kill()
            # Python's report of a fatal signal ends in a list that would crowd out its traceback.
            log = quoted(self._log.decode(errors="replace").partition("\nExtension modules: ")[0])
            raise type(error)(
                f"{error}\nIts standard error ends:\n{log}" if log else str(error)
            ) from None
        except BaseException:
            self.kill()
            raise

    def close(self) -> None:
        """End its input, give it a moment to finish, and kill what is left."""
        try:
            self._pipes[0].close()
            self._exit_status()
        finally:
            self.kill()

    def kill(self) -> None:
        if self._process.pid in _living:
            _kill_group(self._process.pid)
            self._process.kill()
            self._process.wait()
        for each in self._pipes:
            each.close()

    def _exchange(self, unsent: memoryview, seconds: float) -> bytes:
        if (_read(self._output) or b"").strip():
            raise CandidateError("wrote more than one line for the request before this one")
        deadline = time.monotonic() + seconds
        received, logged = bytearray(), 0
        with selectors.DefaultSelector() as selector:
            selector.register(self._input, selectors.EVENT_WRITE)
            selector.register(self._output, selectors.EVENT_READ)
            selector.register(self._errors, selectors.EVENT_READ)
            while (left := deadline - time.monotonic()) > 0:
                # A descendant may hold the pipes open after the child has died.
                dead = self._process.poll() is not None
                ready = {key.fd for key, _ in selector.select(min(left, 0.05))}
                if self._input in ready:
                    unsent = unsent[_write(self._input, unsent) :]
                    if not unsent:
                        selector.unregister(self._input)
                if self._errors in ready and (chunk := _read(self._errors)) is not None:
                    self._log, logged = (self._log + chunk)[-_LOG_KEPT:], logged + len(chunk)
                    self._refuse_flood(logged, "error")
                    if not chunk:
                        selector.unregister(self._errors)
                chunk = _read(self._output) if self._output in ready else None
                if chunk == b"" or (dead and chunk is None):
                    raise CandidateError(self._cause_of_silence())
                received += chunk or b""
                self._refuse_flood(len(received), "output")
                if chunk and b"\n" in chunk:
                    return _only_line(bytes(received), bool(unsent))
        cause = "it did not read the request" if unsent else "is each line ended and flushed?"
        raise LateError(f"gave no answer within {seconds:g} s ({cause})")

    def _refuse_flood(self, size: int, stream: str) -> None:
        if size > self._most:
            raise CandidateError(f"wrote more than {self._most:,} bytes to standard {stream}")

    def _exit_status(self) -> int | None:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_GRACE_SECONDS)
        return self._process.returncode

    def _cause_of_silence(self) -> str:
        status = self._exit_status()
        if status is None:
            return "closed its standard output without an answer"
        if status < 0:
            return f"was killed by signal {-status} ({signal.strsignal(-status)})"
        return f"exited with status {status} without an answer"


def _only_line(received: bytes, early: bool) -> bytes:
    line, _, rest = received.partition(b"\n")
    if rest.strip() or early:
        what = "answered before it had read the request" if early else "wrote more than one line"
        start = quoted(received[:200].decode(errors="replace"))
        raise CandidateError(f"{what} (logs belong on standard error):\n{start}")
    return line


def _read(descriptor: int) -> bytes | None:
    """What is waiting, None if nothing is, and no bytes at the end."""
    try:
        return os.read(descriptor, 2**16)
    except BlockingIOError:
        return None


def _write(descriptor: int, data: memoryview) -> int:
    try:
        return os.write(descriptor, data)
    except BlockingIOError:
        return 0
    except BrokenPipeError:
        return len(data)  # Its exit status or its silence will tell more.


def _kill_group(leader: int) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)
    _living.discard(leader)


@atexit.register
def _kill_all() -> None:
    for leader in list(_living):
        _kill_group(leader)


def _die_together(number: int, frame: FrameType | None) -> None:
    _kill_all()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


def _watch_signals() -> None:
    """These signals end Python without unwinding. A handler of the caller's is left alone."""
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT):
            if signal.getsignal(number) is signal.SIG_DFL:
                signal.signal(number, _die_together)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_living.clear)
