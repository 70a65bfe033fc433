"""The sum of squares at every candidate threshold. Sims (2017), section 1.2.1.

Every function takes an arranged sample. A threshold is then a cut: the number of rows at or
below it. The sum of squares is infinite at a cut that is not admissible, because a regime has
too few rows or collinear regressors.

Where the regimes have their own variances, the responses are factorised as if they were further
regressors. Their pivots give each covariance's determinant, and a singular one shows as collinear.

Tuned from ``plain.threshold.curve`` and ``plain.threshold.surface``.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from refimpl.core.types import Array, Integers, Mask, Matrix, Vector
from refimpl.plain.regression import RANK_CUTOFF
from refimpl.plain.threshold import fewest_rows
from refimpl.threshold.sample import Sample
from refimpl.threshold.updating import add_row, growing_fits, independent_columns, last_rows


@dataclass(frozen=True, eq=False)
class _Stretches:
    """One regime's fits on several stretches of rows, with any common coefficients still its own.

    ``cost`` is the sum of squares, or under own variances the rows times the log variance.
    ``common`` is the triangles' rows for the common regressors, which come last.
    """

    cost: Vector
    common: Array

    def __getitem__(self, which: Any) -> "_Stretches":
        return _Stretches(self.cost[which], self.common[..., which])


def candidate_cuts(sample: Sample, trim: float) -> Integers:
    """A cut after each distinct value that leaves at least ``trim`` of the rows on either side."""
    rows = len(sample.state)
    cuts = np.flatnonzero(np.diff(sample.state) > 0) + 1
    return cuts[np.minimum(cuts, rows - cuts) >= fewest_rows(trim, rows)]


def ssr_curve(
    sample: Sample, cuts: Integers, trim: float, which: int = 0, others: Sequence[int] = ()
) -> Vector:
    """The sum of squares as threshold ``which`` moves over the cuts and the others stay put."""
    bounds = [0, *others, len(sample.state)]
    low, high = bounds[which], bounds[which + 1]
    between = (low < cuts) & (cuts < high)
    curve, inner = np.full(len(cuts), np.inf), cuts[between]
    if len(inner) == 0:
        return curve
    rows = slice(low, high)
    parts = [
        _growing(sample, which, rows, inner - low, trim),
        _growing(sample, which + 1, rows, high - inner, trim, backwards=True),
    ]
    for place, (low, high) in enumerate(pairwise(bounds)):
        if place != which:
            regime, count = place + (place > which), np.array([high - low])
            parts.append(_growing(sample, regime, slice(low, high), count, trim))
    curve[between] = _total(sample, parts)
    return curve


def ssr_surface(sample: Sample, cuts: Integers, trim: float) -> Matrix:
    """The sum of squares of three regimes at every pair of cuts, (lower, upper)."""
    rows = len(sample.state)
    lowest = _growing(sample, 0, slice(None), cuts, trim)
    highest = _growing(sample, 2, slice(None), rows - cuts, trim, backwards=True)
    table, regressors = _table(sample, 1)
    needed = _needed_rows(sample, 1, trim)

    # The middle regime has a fit for each lower cut, and all of them grow with the upper cut.
    starts = int(np.sum(cuts + needed <= cuts[-1]))
    triangles, ssr = np.zeros((regressors, table.shape[1], starts)), np.zeros(starts)
    surface = np.full((len(cuts), len(cuts)), np.inf)
    for upper in range(1, len(cuts)):
        added = table[cuts[upper - 1] : cuts[upper]]
        if len(added) > table.shape[1]:
            added = np.asarray(np.linalg.qr(added, mode="r"))  # Stands for any number of tied rows.
        for row in added:
            ssr[:upper] += np.sum(add_row(triangles[..., :upper], row[:, None]) ** 2, axis=0)
        lower = slice(int(np.searchsorted(cuts, cuts[upper] - needed, side="right")))
        if lower.stop:
            fits = triangles[..., lower]
            found = independent_columns(fits), last_rows(fits, _kept(sample))
            middle = _stretches(sample, cuts[upper] - cuts[lower], ssr[lower], *found)
            parts = [lowest[lower], middle, highest[upper : upper + 1]]
            surface[lower, upper] = _total(sample, parts)
    return surface


def _table(sample: Sample, regime: int) -> tuple[Matrix, int]:
    """A regime's regressors, the common ones and the responses, and how many are factorised."""
    columns = [*sample.columns[regime], *sample.common]
    table = np.array([*(sample.regressors[:, j] for j in columns), *sample.response.T]).T
    return table, table.shape[1] if sample.own_variances else len(columns)


def _kept(sample: Sample) -> int:
    """How many of a triangle's last rows the total needs."""
    return sample.response.shape[1] if sample.own_variances else len(sample.common)


def _needed_rows(sample: Sample, regime: int, trim: float) -> int:
    return max(fewest_rows(trim, len(sample.state)), len(sample.columns[regime]) + 1)


def _stretches(
    sample: Sample, rows: Integers, ssr: Vector, independent: Mask, last: Array
) -> _Stretches:
    usable = independent[: len(independent) - len(sample.common)].all(axis=0)
    if sample.own_variances:
        variances = np.einsum("jjf->jf", last) ** 2 / rows
        ssr = rows * np.sum(np.log(np.where(usable, variances, 1)), axis=0)
    return _Stretches(np.where(usable, ssr, np.inf), last)


def _growing(
    sample: Sample,
    regime: int,
    rows: slice,
    counts: Integers,
    trim: float,
    *,
    backwards: bool = False,
) -> _Stretches:
    """A regime's fits on so many of the first of these rows, or of the last."""
    table, regressors = _table(sample, regime)
    table = (table[rows][::-1] if backwards else table[rows])[: counts.max()]
    # A triangle stands for the rows that every fit has.
    shared, width = counts.min(), table.shape[1]
    if skipped := max(shared - width, 0):
        table[skipped:shared] = np.linalg.qr(table[:shared], mode="r")
    fits, at = growing_fits(table[skipped:], regressors, _kept(sample)), counts - skipped - 1
    found = _stretches(
        sample, counts, fits.ssr[at], fits.independent.take(at, -1), fits.last_rows.take(at, -1)
    )
    found.cost[counts < _needed_rows(sample, regime, trim)] = np.inf
    return found


def _total(sample: Sample, parts: Sequence[_Stretches]) -> Vector:
    """Add up the regimes, and the cost of making their common coefficients equal."""
    ssr: Any = sum(part.cost for part in parts)
    if sample.own_variances:
        return np.asarray(sample.response.size * np.exp(ssr / sample.response.size))
    if not sample.common:
        return np.asarray(ssr)
    # Each regime leaves one equation for each common coefficient: solve all by least squares.
    triangles = np.zeros((*parts[0].common.shape[:2], len(ssr)))
    for part in parts:
        for row in part.common:
            ssr = ssr + np.sum(add_row(triangles, row) ** 2, axis=0)
    pivots = np.einsum("jjf->fj", triangles[:, : len(triangles)])
    identified = (pivots > RANK_CUTOFF * sample.common_lengths).all(axis=1)
    return np.where(identified, ssr, np.inf)
