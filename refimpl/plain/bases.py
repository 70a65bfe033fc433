"""B-splines and truncated powers. Intervals are closed on the left, and the last on both sides."""

import numpy as np

from .series import Integers, Matrix, Vector


def place_knots(x: Vector, count: int, placement: str = "equal") -> Vector:
    """Over the range of x, both ends counted: "equal" or at a "quantile". Spline, section 2.1."""
    if placement == "equal":
        return np.linspace(x.min(), x.max(), count)
    return np.quantile(x, np.arange(count) / (count - 1))


def bin_edges(x: Vector, interior: int) -> Vector:
    """The knots of a constant spline. They are evaluated in this order, as they choose the rows."""
    inner = x.min() + (x.max() - x.min()) * np.arange(1, interior + 1) / (interior + 1)
    return np.r_[x.min(), inner, x.max()]


def interval_of(x: Vector, knots: Vector) -> Integers:
    """How many of the interior knots are at or below each x."""
    return np.searchsorted(knots[1:-1], x, side="right")


def bsplines(x: Vector, knots: Vector, degree: int) -> Matrix:
    """Cox and de Boor's recursion. Beyond an end, the nearest interval's polynomials continue."""
    t = np.r_[[knots[0]] * degree, knots, [knots[-1]] * degree]
    basis = np.eye(len(t) - 1)[degree + interval_of(x, knots)]
    for d in range(1, degree + 1):
        lower, basis = basis, np.zeros((len(x), len(t) - 1 - d))
        for i in range(basis.shape[1]):
            if t[i + d] > t[i]:
                basis[:, i] += (x - t[i]) / (t[i + d] - t[i]) * lower[:, i]
            if t[i + d + 1] > t[i + 1]:
                basis[:, i] += (t[i + d + 1] - x) / (t[i + d + 1] - t[i + 1]) * lower[:, i + 1]
    return basis


def truncated_powers(x: Vector, interior: Vector, degree: int) -> Matrix:
    """1, x, ..., x^degree, then (x - knot)^degree from each knot on. River, section 2."""
    past = x[:, None] - interior
    powers = x[:, None] ** np.arange(degree + 1)
    return np.column_stack([powers, np.maximum(past, 0) ** degree * (past >= 0)])


def by_term(x: Matrix, basis: Matrix) -> Matrix:
    """The columns B_s(u) x_j, by term and then by basis function. Spline, equation (2)."""
    return (x[:, :, None] * basis[:, None, :]).reshape(len(x), x.shape[1] * basis.shape[1])
