"""Knots and bases."""

import numpy as np

from .arithmetic import quantiles, require
from .port import implements


@implements("basis.knots")
def knots(port, x, count, placement):
    require(count >= 2, "fewer than two knots")
    if placement == "quantile":
        shares = np.arange(count) / (count - 1)
        return {"knots": quantiles(port, x, shares)}
    shares = port.array(range(count)) / (count - 1)
    x = x[: port.cap("range-of-the-first-rows", len(x), 65_536)]
    return {"knots": (1 - shares) * x.min() + shares * x.max()}


@implements("basis.bspline")
def bspline(port, x, interior_knots, boundary_knots, degree):
    low, high = boundary_knots
    require(degree >= 0, "a negative degree")
    require(((low <= interior_knots) & (interior_knots <= high)).all(), "a knot is out of range")
    if port.has("clamped-basis"):
        x = np.clip(x, low, high)
    sequence = port.array([*[low] * (degree + 1), *interior_knots, *[high] * (degree + 1)])
    side = "left" if port.has("right-closed-intervals") else "right"
    searched = interior_knots[: port.cap("16-knots", len(interior_knots), 16)]
    interval = np.searchsorted(port.stored(searched), port.stored(x), side) + degree
    if port.has("interval-by-division", len(interior_knots) > 16):
        place = (x - low) / (high - low) * (len(interior_knots) + 1)
        interval = np.clip(place.astype(int), 0, len(interior_knots)) + degree
    basis = (_de_boor if port.recursive else _cox)(x, sequence, interval, degree)
    if port.has("four-basis-values", degree > 3):
        basis[np.arange(basis.shape[1]) >= interval[:, None] - degree + 4] = 0
    if port.has("open-last-knot"):
        basis[x == high] = 0
    return {"basis": basis}


def _cox(x, sequence, interval, degree):
    """Raise the degree of the intervals' indicators, a step at a time."""
    basis = (np.arange(len(sequence) - 1) == interval[:, None]).astype(x.dtype)
    for order in range(1, degree + 1):
        widths = sequence[order:] - sequence[:-order]
        shares = basis / np.where(widths > 0, widths, np.inf)
        rising = (x[:, None] - sequence[: -order - 1]) * shares[:, :-1]
        basis = rising + (sequence[order + 1 :] - x[:, None]) * shares[:, 1:]
    return basis


def _de_boor(x, sequence, interval, degree):
    """Evaluate the splines that have unit vectors as coefficients, by repeated interpolation."""
    units = np.eye(len(sequence) - degree - 1, dtype=x.dtype)
    values = [units[interval - degree + j] for j in range(degree + 1)]
    for depth in range(1, degree + 1):
        for j in range(degree, depth - 1, -1):
            left, right = sequence[interval - degree + j], sequence[interval + 1 + j - depth]
            share = ((x - left) / (right - left))[:, None]
            values[j] = (1 - share) * values[j - 1] + share * values[j]
    return values[degree]


@implements("basis.truncated_power")
def truncated_power(port, x, interior_knots, degree):
    require(degree >= 0, "a negative degree")
    columns = [np.ones_like(x)]
    for _ in range(degree):
        columns.append(columns[-1] * x)
    for knot in interior_knots:
        at = port.stored(x) == port.stored(knot)
        past = (x > knot) | (at & (not port.has("strict-truncation")))
        columns.append(np.where(past, (x - knot) ** port.cap("cubic-at-most", degree, 3), 0))
    return {"basis": np.column_stack(columns)}
