"""Call the functions of this folder's .R files, through rpy2 if it starts and else through Rscript.

On both routes arrays cross as doubles, never as text, so the two give the same bits.
"""

import os
import shutil
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from refimpl.core.errors import RefimplError
from refimpl.core.types import Array
from refimpl_validation.r import embedded
from refimpl_validation.r.embedded import Embedded
from refimpl_validation.r.rscript import Rscript

ROUTE = "REFIMPL_R"
_IN_DEBIAN = {"KernSmooth", "MASS", "locfit", "mgcv", "nlme", "sandwich", "tseries", "urca"}


class MissingRError(RefimplError):
    """R is not installed, or the route that was demanded cannot start it."""


class MissingPackageError(RefimplError):
    """An R package is not installed."""


@cache
def connect() -> Embedded | Rscript:
    """Start R with our functions loaded. Its ``note`` says why rpy2 was passed over, if it was."""
    route = os.environ.get(ROUTE, "").lower()
    if route not in ("", "rpy2", "rscript"):
        raise RefimplError(f"{ROUTE} must be rpy2 or Rscript, not {os.environ[ROUTE]!r}")
    program = find_rscript()
    obstacle = "" if route == "rscript" else embedded.obstacle()
    if route != "rscript" and not obstacle:
        return Embedded()
    r = Rscript(program)
    if obstacle:
        version = str(r.ask("bridge_version", {"package": "base"}))
        advice = f'{obstacle} For R {version}: pip install "{embedded.requirement(version)}".'
        if route == "rpy2":
            r.close()
            raise MissingRError(advice)
        r.note = f"{advice} Going on through Rscript, which gives the same numbers."
    return r


def find_rscript() -> str:
    """That of ``R_HOME``, which is the R that rpy2 would start, or else the one on the path."""
    home = os.environ.get("R_HOME")
    program = shutil.which("Rscript", path=Path(home, "bin") if home else None)
    if program is None:
        trouble = f"R_HOME is {home}, which has no bin/Rscript" if home else "R is not installed"
        raise MissingRError(f"{trouble}. On Debian or Ubuntu: apt-get install r-base-core")
    return program


def versions(packages: Sequence[str]) -> dict[str, str]:
    """The versions of R and of these packages. A missing one is named, with its command."""
    found = {"R": _version("base") or ""}
    for package in packages:
        version = _version(package)
        if version is None:
            command = f"Rscript -e 'install.packages(\"{package}\")'"
            if package in _IN_DEBIAN:
                command = f"apt-get install r-cran-{package.lower()}, or {command}"
            raise MissingPackageError(f"the R package {package} is not installed: {command}")
        found[package] = version
    return found


def call(function: str, inputs: Mapping[str, Any]) -> dict[str, Array]:
    """Call one of our R functions, and return its named list as float arrays."""
    answer = connect().ask(function, inputs)
    if isinstance(answer, str):
        raise RefimplError(f"R failed in {function}: {answer}")
    return answer


def describe_call(function: str, inputs: Mapping[str, Any]) -> str:
    """The call as R would read it. A long array goes by its name among the inputs."""

    def spell(name: str, value: Any) -> str:
        if isinstance(value, np.ndarray):
            short = value.ndim == 1 and len(value) <= 8
            return (
                f"c({', '.join(spell(name, each) for each in value.tolist())})" if short else name
            )
        if value is None or isinstance(value, bool):
            return {None: "NULL", True: "TRUE", False: "FALSE"}[value]
        return f'"{value}"' if isinstance(value, str) else repr(value)

    arguments = ", ".join(f"{name} = {spell(name, value)}" for name, value in inputs.items())
    return f"{function}({arguments})"


@cache
def _version(package: str) -> str | None:
    return str(connect().ask("bridge_version", {"package": package})) or None
