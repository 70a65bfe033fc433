"""Spline bases and the placing of their knots."""

from dataclasses import dataclass

import numpy as np

from refimpl.core.checks import check_choice, check_integer
from refimpl.core.errors import RefimplError
from refimpl.core.inputs import as_vector, check_varies
from refimpl.core.types import Data, Matrix, Vector
from refimpl.plain import bases

BASES = ("b-spline", "truncated-power")
PLACEMENTS = ("equal", "quantile")
HIGHEST_DEGREE = 20


def bspline_basis(x: Data, interior_knots: Data, boundary_knots: Data, degree: int = 3) -> Matrix:
    """The B-spline basis, as R's ``bs(..., intercept=TRUE)``.

    Intervals are closed on the left, and the last on the right too. Beyond a boundary knot
    the polynomials of the nearest interval continue.

    Parameters
    ----------
    x : array_like
        Where to evaluate the basis.
    interior_knots : array_like
        Strictly inside the boundary knots. They may repeat, and there may be none.
    boundary_knots : array_like
        The lower and the upper end.
    degree : int
        0 gives the indicators of the intervals.

    Returns
    -------
    numpy.ndarray
        A row for each x, and ``len(interior_knots) + degree + 1`` columns.
    """
    degree = check_integer(degree, "degree", maximum=HIGHEST_DEGREE)
    interior, boundary = _check_knots(interior_knots, boundary_knots)
    return _cox_de_boor(as_vector(x, "x"), interior, boundary, degree)


def truncated_power_basis(x: Data, interior_knots: Data, degree: int = 3) -> Matrix:
    """The columns ``1, x, ..., x^degree``, then ``(x - knot)_+^degree`` for each knot.

    At degree 0 a point on a knot belongs to the interval on its right, as in
    :func:`bspline_basis`, so the two bases span the same functions.
    """
    degree = check_integer(degree, "degree", maximum=HIGHEST_DEGREE)
    knots = np.sort(as_vector(interior_knots, "interior_knots"))
    return _truncated_powers(as_vector(x, "x"), knots, degree)


def place_knots(x: Data, count: int, *, placement: str = "equal") -> Vector:
    """``count`` knots over the range of x, both boundaries included.

    They are equally spaced, or with ``placement="quantile"`` at equally spaced sample
    quantiles (R's type 7).
    """
    knots = _knots_over(as_vector(x, "x"), count, placement)
    if placement == "quantile" and not (np.diff(knots) > 0).all():
        raise RefimplError(
            f"ties in the data make {count} quantile knots coincide: use fewer, or equal spacing"
        )
    return knots


def distinct_knots(x: Vector, count: int, placement: str) -> Vector:
    """As :func:`place_knots`, but quantile knots that ties make coincide count once."""
    knots = _knots_over(x, count, placement)
    return np.unique(knots) if placement == "quantile" else knots


def _knots_over(values: Vector, count: int, placement: str) -> Vector:
    count = check_integer(count, "the number of knots", minimum=2, maximum=100_000)
    if len(values) < 2:
        raise RefimplError("x is too short: knots need two or more values")
    check_varies(values, "x")
    return bases.place_knots(values, count, check_choice(placement, "placement", PLACEMENTS))


@dataclass(frozen=True, eq=False)
class SplineBasis:
    """A basis with its knots fixed. ``knots`` includes both boundaries."""

    knots: Vector
    degree: int
    kind: str = "b-spline"

    def __post_init__(self) -> None:
        check_choice(self.kind, "basis", BASES)
        check_integer(self.degree, "degree", maximum=HIGHEST_DEGREE)
        if len(self.knots) < 2 or (np.diff(self.knots) <= 0).any():
            raise RefimplError("the knots must be two or more increasing numbers")

    @property
    def size(self) -> int:
        return len(self.knots) + self.degree - 1

    def __call__(self, x: Vector) -> Matrix:
        if self.kind == "b-spline":
            return _cox_de_boor(x, self.knots[1:-1], self.knots[[0, -1]], self.degree)
        return _truncated_powers(x, self.knots[1:-1], self.degree)


def _cox_de_boor(x: Vector, interior: Vector, boundary: Vector, degree: int) -> Matrix:
    """``plain.bases.bsplines``, for only those that are not zero on each point's interval."""
    knots = np.concatenate([[boundary[0]] * (degree + 1), interior, [boundary[1]] * (degree + 1)])
    interval = degree + np.searchsorted(interior, x, side="right")
    active = np.ones((1, len(x)))  # (B-spline, point), so that the long axis is the contiguous one.
    for order in range(1, degree + 1):
        first = interval - order + 1 + np.arange(order)[:, None]
        left, right = knots[first], knots[first + order]
        share = active / (right - left)
        active = np.zeros((order + 1, len(x)))
        active[:-1] += share * (right - x)
        active[1:] += share * (x - left)
    basis = np.zeros((len(x), len(interior) + degree + 1))
    basis[np.arange(len(x)), interval - degree + np.arange(degree + 1)[:, None]] = active
    return basis


def _truncated_powers(x: Vector, knots: Vector, degree: int) -> Matrix:
    with np.errstate(over="ignore"):
        basis = bases.truncated_powers(x, knots, degree)
    if not np.isfinite(basis).all():
        raise RefimplError(f"x needs rescaling: its power {degree} overflows")
    return basis


def _check_knots(interior_knots: Data, boundary_knots: Data) -> tuple[Vector, Vector]:
    interior = np.sort(as_vector(interior_knots, "interior_knots"))
    boundary = as_vector(boundary_knots, "boundary_knots")
    if len(boundary) != 2 or boundary[0] >= boundary[1]:
        raise RefimplError(f"boundary_knots must be two increasing numbers, not {boundary}")
    if ((interior <= boundary[0]) | (interior >= boundary[1])).any():
        raise RefimplError(f"interior_knots must lie strictly between the boundaries {boundary}")
    return interior, boundary
