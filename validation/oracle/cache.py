"""The reference's answers to large cases, kept on disk.

An entry's name is a digest of its inputs, of the reference's source and of the libraries under it,
so no entry is ever stale. Trouble with the cache costs time and nothing else.
"""

import hashlib
import io
import os
import platform
import re
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import numpy as np

import refimpl
from refimpl.core.atomic import write_atomically
from refimpl.core.errors import RefimplError
from refimpl_validation.operation import Values

MOST_BYTES = 2**30

_ENTRY = re.compile(r"[0-9a-f]{64}\.npz")
_SOURCES = ("*.py", "operations/**/*.py", "tolerances/*.py")
_OWN_SOURCES = ("cache.py", "conditioning.py", "problem.py")


def fingerprint(library: Path, validation: Path) -> str:
    """Of all the code that an entry depends on."""
    files = [
        *sorted(library.rglob("*.py")),
        *(path for pattern in _SOURCES for path in sorted(validation.glob(pattern))),
        *(validation / "oracle" / name for name in _OWN_SOURCES),
    ]
    parts = [refimpl.__version__, platform.machine(), platform.python_version()]
    parts += map(version, ("numpy", "scipy", "pandas", "statsmodels"))
    parts += (hashlib.sha256(path.read_bytes()).hexdigest() for path in files)
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()


# Taken on import, so that it describes the code that runs even if a file is edited later.
try:
    _CODE = fingerprint(Path(refimpl.__file__).parent, Path(__file__).parents[1])
except (OSError, ImportError):
    _CODE = ""


def folder() -> Path | None:
    """None where there is to be no cache."""
    if (chosen := os.environ.get("REFIMPL_CACHE")) is not None:
        return Path(chosen) if chosen else None
    try:
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "refimpl"
    except RuntimeError:
        return None


def remembered(question: str, inputs: Values, compute: Callable[[], Values]) -> Values:
    """The arrays that ``compute`` returns, from disk if it has been asked this before."""
    home = folder()
    if home is None or not _CODE:
        return compute()
    path = home / f"{_digest(question, inputs)}.npz"
    arrays = _read(path)
    if arrays is None:
        arrays = compute()
        with suppress(OSError, RefimplError):
            _write(path, arrays)
            _prune(home)
    return arrays


def _digest(question: str, inputs: Values) -> str:
    digest = hashlib.sha256(f"{_CODE} {question}".encode())
    for name, value in inputs.items():
        if isinstance(value, np.ndarray):
            digest.update(f" {name} {value.dtype} {value.shape} ".encode() + value.tobytes())
        else:
            digest.update(f" {name} {value!r} ".encode())
    return digest.hexdigest()


def _read(path: Path) -> Values | None:
    try:
        with np.load(io.BytesIO(path.read_bytes()), allow_pickle=False) as stored:
            arrays = {name: stored[name] for name in stored.files}
        if arrays.pop(".seal") != _digest(path.stem, arrays):
            return None
    except Exception:
        return None  # A damaged archive raises any of a dozen errors.
    with suppress(OSError):
        os.utime(path)
    return arrays


def _write(path: Path, arrays: Values) -> None:
    sealed = {name: np.asarray(value) for name, value in arrays.items()}
    sealed[".seal"] = np.array(_digest(path.stem, sealed))
    content = io.BytesIO()
    np.savez(content, **sealed)  # type: ignore[arg-type]
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    write_atomically(path, content.getvalue())


def _prune(home: Path) -> None:
    """Drop the entries that have gone unused longest. Other files are left alone."""
    entries = [(path.stat(), path) for path in home.iterdir() if _ENTRY.fullmatch(path.name)]
    kept = 0
    for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
        kept += status.st_size
        if kept > MOST_BYTES:
            path.unlink(missing_ok=True)
