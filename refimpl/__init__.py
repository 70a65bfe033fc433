"""Nonlinear time series with varying coefficients: the reference implementation.

Public names load on first use, so importing the package costs nothing.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from refimpl.moved import OldNames

if TYPE_CHECKING:
    import refimpl.datasets as datasets  # noqa: F401
    import refimpl.plain as plain  # noqa: F401
    import refimpl.plotting as plotting  # noqa: F401
    import refimpl.simulation as simulation  # noqa: F401
    import refimpl.solar as solar  # noqa: F401
    import refimpl.speleothem as speleothem  # noqa: F401
    from refimpl.base import *  # noqa: F403
    from refimpl.core import *  # noqa: F403
    from refimpl.files import *  # noqa: F403
    from refimpl.forecasting import *  # noqa: F403
    from refimpl.functional import *  # noqa: F403
    from refimpl.linear import *  # noqa: F403
    from refimpl.preparation import *  # noqa: F403
    from refimpl.smoothing import *  # noqa: F403
    from refimpl.threshold import *  # noqa: F403
    from refimpl.transfer import *  # noqa: F403
    from refimpl.transition import *  # noqa: F403

__version__ = "0.2.0"

sys.meta_path.append(OldNames())

# Each of these lends the names in its __all__ to the top level.
_FAMILIES = (
    "core",
    "forecasting",
    "base",
    "linear",
    "functional",
    "smoothing",
    "threshold",
    "transition",
    "transfer",
    "preparation",
    "files",
)
_NAMESPACES = ("datasets", "plain", "plotting", "simulation", "solar", "speleothem")


def __dir__() -> list[str]:
    lent = [name for family in _FAMILIES for name in import_module(f"refimpl.{family}").__all__]
    return sorted([*lent, *_NAMESPACES])


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return __dir__()
    if name in _NAMESPACES or name in _FAMILIES:
        return import_module(f"refimpl.{name}")
    if not name.startswith("_"):
        for family in _FAMILIES:
            module = import_module(f"refimpl.{family}")
            if name in module.__all__:
                return getattr(module, name)
    raise AttributeError(f"module 'refimpl' has no attribute {name!r}")
