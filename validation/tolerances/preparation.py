"""Tolerances of the preparation."""

from refimpl_validation.tolerances import Tolerance

QUADRATURE = Tolerance(
    "quadrature",
    "A numerical integral of a function with one kink, which the usual rules give to eight digits.",
    relative=1e-8,
)
