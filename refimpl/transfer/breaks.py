"""Least-squares positions for the knots of a spline and the cut-offs of NAARX.

The sum of squares has many local minima in a knot, and is a step function of a cut-off. So
each break in turn is tried at every candidate, with the others held.

Tuned from ``plain.transfer_breaks``: the candidates are scored together, by projection.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from refimpl.core.types import Integers, Matrix, Vector
from refimpl.plain.arma import conditional_least_squares, white_noise
from refimpl.plain.regression import column_scale
from refimpl.transfer.additive import Spline, additive_design

MOST_CANDIDATES = 500
# Sums of squares tie within this share of what the other columns leave unexplained.
_TIED = 1e-10
_ROUNDING = 1e-26
# A column is dependent on the others when they leave no more than this share of its length.
_DEPENDENT = 1e-7
_VALUES_AT_ONCE = 2_000_000


def break_candidates(x: Vector, trim: float) -> Vector:
    """The observed values that have a row, and ``trim`` of the rows, strictly on each side.

    Of more than 500, those at the ranks ``floor(j (count - 1) / 499)`` are kept.
    """
    values, counts = np.unique(x, return_counts=True)
    through = np.cumsum(counts)
    values = values[np.minimum(through - counts, len(x) - through) >= max(trim * len(x), 1)]
    if len(values) > MOST_CANDIDATES:
        values = values[np.arange(MOST_CANDIDATES) * (len(values) - 1) // (MOST_CANDIDATES - 1)]
    return np.asarray(values)


def free_candidates(x: Vector, trim: float, held: Vector) -> Vector:
    """The candidates that leave a row, and ``trim`` of the rows, up to each break that is held."""
    values, ordered = break_candidates(x, trim), np.sort(x)
    between = np.abs(np.searchsorted(ordered, values)[:, None] - np.searchsorted(ordered, held))
    return np.asarray(values[(between >= max(trim * len(x), 1)).all(axis=1)])


def best_position(
    response: Vector,
    others: Matrix,
    columns_at: Callable[[Vector], Matrix],
    current: float,
    candidates: Vector,
) -> float:
    """The position whose column, beside ``others``, leaves the least sum of squares.

    Among ties the current position wins, and then the smallest.
    """
    basis = np.linalg.qr(others / column_scale(others))[0]
    resid = response - basis @ (basis.T @ response)

    def sums_of_squares(positions: Vector) -> Vector:
        columns = columns_at(positions)
        new = columns - basis @ (basis.T @ columns)
        length = np.linalg.norm(new, axis=0)
        usable = length > _DEPENDENT * np.linalg.norm(columns, axis=0)
        explained = (resid @ new / np.where(usable, length, 1.0)) ** 2
        return np.where(usable, resid @ resid - explained, np.inf)

    positions = np.r_[current, candidates]
    batches = min(1 + len(positions) * len(response) // _VALUES_AT_ONCE, len(positions))
    ssr = np.concatenate([sums_of_squares(batch) for batch in np.array_split(positions, batches)])
    # The second allowance keeps the rounding errors of an exact fit from moving a break for ever.
    allowance = _TIED * (resid @ resid) + _ROUNDING * (response @ response)
    return float(positions[np.argmax(ssr <= ssr.min() + allowance)])


def optimised_knots(
    response: Vector,
    arguments: Matrix,
    splines: Sequence[Spline],
    trend: str,
    ar_order: int,
    ma_order: int,
    trim: float,
    times: Integers | None = None,
) -> list[Spline]:
    """Move the knots to lower the squared white noise. The river-flow study, section 4.

    Each round fits the model, holds its ARMA coefficients and moves every knot in turn. A move
    lowers the sum of squares, so the rounds end: at knots of which no single one can do better.
    """
    splines, best, lowest = list(splines), list(splines), np.inf
    while True:
        design = additive_design(arguments, splines, trend)
        fit = conditional_least_squares(response, design, ar_order, ma_order, times)
        # A fit starts afresh, so with MA terms it may settle in a worse minimum than the last.
        if (ssr := float(fit.noise @ fit.noise)) >= lowest:
            return best
        best, lowest = list(splines), ssr
        whiten = partial(white_noise, ar=fit.ar, ma=fit.ma, times=times)
        moved = False
        for j, x in enumerate(arguments.T):
            degree, knots = splines[j].degree, splines[j].knots.copy()
            for k, knot in enumerate(splines[j].knots):
                splines[j] = replace(splines[j], knots=np.delete(knots, k))
                knots[k] = best_position(
                    whiten(response),
                    whiten(additive_design(arguments, splines, trend)),
                    partial(_whitened_powers, whiten, x, degree),
                    knot,
                    free_candidates(x, trim, splines[j].knots),
                )
                moved |= bool(knots[k] != knot)
            splines[j] = Spline(degree, np.sort(knots))
        if not moved:
            return splines


def _whitened_powers(
    whiten: Callable[[Matrix], Matrix], x: Vector, degree: int, knots: Vector
) -> Matrix:
    return whiten(np.maximum(x[:, None] - knots, 0) ** degree)
