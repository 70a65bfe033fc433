"""Local polynomial regression on binned data. Wand and Jones (1995), appendix D.

Tuned from ``plain.smoothing.linear_bins`` and ``plain.smoothing.binned_smoother``.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from refimpl.core.errors import RefimplError
from refimpl.core.types import Array, Mask, Vector
from refimpl.smoothing.exact import BLOCK, equivalent_weights

# The Gaussian kernel is cut off at this many bandwidths, as KernSmooth's is.
REACH = 4
# Normal equations lose as many digits as their condition number has. Beyond this one, a window
# is solved from its design.
_WELL_CONDITIONED = 1e5
# An x on a grid point leaks a rounding error into the next bin, which must not pass for data.
_EMPTY = 1e-9
# Few enough that the temporary arrays stay in the processor's cache.
_ROWS_AT_ONCE = 8192


@dataclass(frozen=True, eq=False)
class Bins:
    """An even grid, with the data's weight and the weighted sum of y at each of its points."""

    low: float
    high: float
    counts: Vector
    sums: Vector

    @property
    def grid(self) -> Vector:
        return np.linspace(self.low, self.high, len(self.counts))

    @property
    def spacing(self) -> float:
        return (self.high - self.low) / (len(self.counts) - 1)


@dataclass(frozen=True, eq=False)
class BinnedFit:
    """At each grid point, ``estimate = Σ l sums`` over the grid.

    ``own_weight`` is the l of the point's own bin, and ``squared_weights`` is ``Σ l² counts``.
    """

    estimate: Vector
    own_weight: Vector
    squared_weights: Vector
    deficient: Mask


def linear_binning(
    x: Vector, y: Vector, low: float, high: float, size: int, *, truncate: bool
) -> Bins:
    """Share each observation between the grid points to either side, by its nearness to them.

    One beyond the grid is dropped, or without ``truncate`` given to the nearest end.
    """
    if truncate and (x.min() < low or x.max() > high):
        inside = (x >= low) & (x <= high)
        x, y = x[inside], y[inside]
    counts, sums, spacing = np.zeros(size), np.zeros(size), (high - low) / (size - 1)
    for first in range(0, len(x), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        position = np.clip((x[rows] - low) / spacing, 0, size - 1)
        left = np.minimum(position.astype(np.intp), size - 2)
        share = position - left
        for side, weight in ((slice(0, -1), 1 - share), (slice(1, None), share)):
            counts[side] += np.bincount(left, weight, size - 1)
            sums[side] += np.bincount(left, weight * y[rows], size - 1)
    held = counts > _EMPTY
    return Bins(low, high, counts * held, sums * held)


def binned_fit(bins: Bins, bandwidth: float, degree: int, derivative: int = 0) -> BinnedFit:
    """Fit at every grid point, from the kernel's convolutions with the counts and the sums."""
    size = len(bins.counts)
    reach = int(min(REACH * bandwidth / bins.spacing, size - 1))
    if reach == 0:
        raise RefimplError(
            f"the bandwidth {bandwidth:.4g} is too small for a grid with spacing "
            f"{bins.spacing:.4g}: it must be at least a quarter of that. Raise grid_size"
        )
    offsets = np.arange(-reach, reach + 1, dtype=np.float64) * bins.spacing
    kernel = np.exp(-0.5 * (offsets / bandwidth) ** 2)
    unit = min(bandwidth, bins.high - bins.low)
    counts, sums = np.pad(bins.counts, reach), np.pad(bins.sums, reach)

    def moments(values: Vector, weights: Vector, highest: int) -> Array:
        taps = [weights * (offsets / unit) ** power for power in range(highest + 1)]
        return np.column_stack([np.correlate(values, each) for each in taps])

    hankel = np.add.outer(np.arange(degree + 1), np.arange(degree + 1))
    normal = moments(counts, kernel, 2 * degree)[:, hankel]
    eigenvalues = np.linalg.eigvalsh(normal)
    easy = eigenvalues[:, 0] * _WELL_CONDITIONED > eigenvalues[:, -1]
    row = np.zeros((size, degree + 1))
    row[easy] = np.linalg.inv(normal[easy])[:, derivative]
    row *= math.factorial(derivative) / unit**derivative
    squares = moments(counts, kernel**2, 2 * degree)[:, hankel]
    fit = BinnedFit(
        estimate=(row * moments(sums, kernel, degree)).sum(axis=1),
        own_weight=row[:, 0].copy(),
        squared_weights=np.einsum("gi,gij,gj->g", row, squares, row),
        deficient=np.zeros(size, dtype=bool),
    )

    hard, block = np.flatnonzero(~easy), max(BLOCK // len(offsets), 1)
    for first in range(0, len(hard), block):
        at = hard[first : first + block]
        near_counts = sliding_window_view(counts, len(offsets))[at]
        near_sums = sliding_window_view(sums, len(offsets))[at]
        of_means, fit.deficient[at] = equivalent_weights(
            offsets[None], near_counts * kernel, np.full(len(at), unit), degree, derivative
        )
        of_sums = of_means / np.where(near_counts > 0, near_counts, 1.0)
        fit.estimate[at] = (of_sums * near_sums).sum(axis=1)
        fit.own_weight[at] = of_sums[:, reach]
        fit.squared_weights[at] = (of_sums * of_means).sum(axis=1)
    return fit
