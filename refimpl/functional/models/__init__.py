"""The models that users call: they check data and options, search, and hand back a result."""

from refimpl.functional.models.univariate import FCAR, FCR
from refimpl.functional.models.vector import VFCAR

__all__ = ["FCAR", "FCR", "VFCAR"]
