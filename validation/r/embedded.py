"""R inside this process, through rpy2, which only this module imports."""

import subprocess
import sys
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from refimpl.core.errors import RefimplError
from refimpl.core.types import Array


def obstacle() -> str:
    """Why rpy2 cannot be used, or "" if it can."""
    try:
        installed = metadata.version("rpy2")
    except metadata.PackageNotFoundError:
        return "rpy2 is not installed."
    # In a process of its own, since an rpy2 made for another R can crash.
    trial = [sys.executable, "-c", "from rpy2 import robjects; robjects.r('1')"]
    if subprocess.run(trial, stdin=subprocess.DEVNULL, capture_output=True).returncode:
        return f"rpy2 {installed} cannot start this R."
    return ""


def requirement(r_version: str) -> str:
    """The rpy2 for a version of R. By its release notes, R 4.6 needs 3.6.7, which needs R 4.5."""
    major, minor = map(int, r_version.split(".")[:2])
    return "rpy2>=3.6.7" if (major, minor) >= (4, 5) else "rpy2==3.5.17"


class Embedded:
    note = ""

    def __init__(self) -> None:
        from rpy2 import robjects

        self._r = robjects
        self._functions = robjects.r["new.env"]()
        folder = Path(__file__).parent
        robjects.r["sys.source"](str(folder / "bridge.R"), envir=self._functions)
        if trouble := self.ask("bridge_load", {"folder": str(folder)}):
            raise RefimplError(str(trouble))

    def ask(self, function: str, inputs: Mapping[str, Any]) -> dict[str, Array] | str:
        """The function's arrays, or its text, or the message of its error."""
        arguments = self._r.ListVector({name: self._to_r(each) for name, each in inputs.items()})
        answer = self._functions["bridge_call"](function, arguments)
        if isinstance(answer, self._r.StrVector):
            return str(answer[0])
        return {
            str(name): np.array(values, dtype=float).reshape(tuple(shape), order="F")
            for name, (values, shape) in zip(answer.names or (), answer, strict=True)
        }

    def _to_r(self, value: Any) -> Any:
        if value is None:
            return self._r.NULL
        array = np.asarray(value)
        flat = array.ravel(order="F")
        if array.dtype.kind == "U":
            vector = self._r.StrVector(flat.tolist())
        elif array.dtype.kind == "b":
            vector = self._r.BoolVector(flat.tolist())
        else:
            vector = self._r.FloatVector(flat.astype(float).tolist())
        if array.ndim < 2:
            return vector
        return self._r.r["array"](vector, dim=self._r.IntVector(array.shape))
