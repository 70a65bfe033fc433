"""The exceptions and the warning that the library raises."""

import sys
import warnings
from types import FrameType


class RefimplError(ValueError):
    """The input or the request cannot be served. The message names the cause."""


class CollinearityError(RefimplError):
    """The columns of a parametric design are linearly dependent."""


class DivergenceError(RefimplError):
    """A simulated or forecast path grew without bound."""


class HoleError(RefimplError):
    """A forecast would start from a value that is missing."""


class RefimplWarning(UserWarning):
    """A result was produced, but something about it needs a look."""


def warn(message: str) -> None:
    """Issue a RefimplWarning that points at the first caller outside the library."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("refimpl."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RefimplWarning, stacklevel=level)
