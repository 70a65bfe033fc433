"""Move a transfer function's knots, or NAARX's cut-offs, to lower the sum of squares.

River, section 4, says that it does so and not how. Here one break moves at a time.
"""

from collections.abc import Sequence

import numpy as np

from . import transfer
from .arma import white_noise
from .regression import least_squares
from .series import Matrix, Vector
from .transfer import Term

MOST_CANDIDATES = 500


def candidates(x: Vector, fewest: float, held: Sequence[float] = ()) -> Vector:
    """The distinct x with enough rows strictly on each side, and up to each break that is held."""
    values = np.array([c for c in np.unique(x) if min(np.sum(x < c), np.sum(x > c)) >= fewest])
    if len(values) > MOST_CANDIDATES:
        values = values[np.arange(MOST_CANDIDATES) * (len(values) - 1) // (MOST_CANDIDATES - 1)]
    for other in held:
        values = np.array([c for c in values if abs(np.sum(x < c) - np.sum(x < other)) >= fewest])
    return values


def first_cutoffs(x: Vector, count: int, trim: float = 0.05) -> Vector:
    """NAARX starts from evenly ranked candidates."""
    values = candidates(x, max(1, trim * len(x)))
    return values[np.arange(1, count + 1) * len(values) // (count + 1)]


def best_position(
    y: Vector, others: Matrix, column_at: dict[float, Vector], current: float
) -> float:
    """Where a break's column lowers the sum of squares most. The current place wins a tie."""
    sums = {}
    for position, column in column_at.items():
        # A column that the others all but explain would be fitted on its rounding.
        if np.linalg.norm(least_squares(others, column).resid) > 1e-7 * np.linalg.norm(column):
            sums[position] = least_squares(np.column_stack([others, column]), y).ssr
    enough = min(sums.values(), default=0) + 1e-10 * least_squares(others, y).ssr
    tied = [position for position in sums if sums[position] <= enough]
    return current if current in tied else min(tied, default=current)


def move_breaks(
    data: Matrix, terms: Sequence[Term], trend: str, p: int = 0, q: int = 0, trim: float = 0.05
) -> list[Term]:
    """Each round fits the model, holds its ARMA coefficients, and moves every break in turn.

    The rounds end when a fit is no better than the one before, whose breaks are returned.
    """
    y, x = transfer.lagged(data, terms)
    fewest, terms, before, lowest = max(1, trim * len(y)), list(terms), list(terms), np.inf
    while True:
        _, ar, ma, noise, _ = transfer.fit(data, terms, trend, p, q)[0]
        if noise @ noise >= lowest:
            return before
        before, lowest = list(terms), float(noise @ noise)
        for j, own in enumerate(x.T):
            for current in before[j].breaks:
                held = [each for each in terms[j].breaks if each != current]
                terms[j], column_at = terms[j]._replace(breaks=held), {}
                for c in [current, *candidates(own, fewest, held)]:
                    column = transfer.columns(own, terms[j]._replace(breaks=[c]))[:, -1]
                    column_at[c] = white_noise(column, ar, ma)
                others = white_noise(transfer.design(x, terms, trend), ar, ma)
                best = best_position(white_noise(y, ar, ma), others, column_at, current)
                terms[j] = terms[j]._replace(breaks=sorted([*held, best]))
