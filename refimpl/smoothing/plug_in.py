"""The direct plug-in bandwidth of Ruppert, Sheather and Wand (1995).

Tuned from ``plain.smoothing.plug_in_bandwidth``.
"""

import numpy as np

from refimpl.core.checks import check_flag, check_integer, check_number, check_tail_share
from refimpl.core.errors import RefimplError, warn
from refimpl.core.inputs import check_varies
from refimpl.core.types import Data, Vector
from refimpl.plain import smoothing
from refimpl.smoothing import arguments
from refimpl.smoothing.binned import REACH, BinnedFit, Bins, binned_fit, linear_binning

# The paper's constants for the Gaussian kernel. C2 depends on the sign of θ24.
_C1 = (2 * np.sqrt(np.pi)) ** (-1 / 5)
_C2_NEGATIVE = (3 / (8 * np.sqrt(np.pi))) ** (1 / 7)
_C2_POSITIVE = (15 / (16 * np.sqrt(np.pi))) ** (1 / 7)
_C3 = (4 * (1 / 2 + 2 * np.sqrt(2) - 4 / 3 * np.sqrt(3)) / np.sqrt(2 * np.pi)) ** (1 / 9)
_QUARTIC = 5
# Residuals this small beside y are rounding error.
_NO_NOISE = 1e-13


def dpill(
    x: Data,
    y: Data,
    *,
    max_blocks: int = 5,
    divisor: float = 20,
    trim: float = 0.01,
    edge: float = 0.05,
    grid_size: int = arguments.GRID_SIZE,
    x_range: Data | None = None,
    truncate: bool = True,
) -> float:
    """The plug-in bandwidth for a Gaussian local linear fit, as ``KernSmooth::dpill``.

    It assumes independent errors of one variance. With errors that are positively correlated it
    is too small.

    Parameters
    ----------
    x, y : array_like
    max_blocks, divisor
        The pilot has at most ``max_blocks`` quartics, and at most ``n / divisor``.
    trim : float
        The share of the sample dropped at each end of x.
    edge : float
        The share of the grid at each end that is left out of the curvature.
    grid_size, x_range, truncate
        As for :func:`locpoly`. The default range is that of the trimmed x. Rows that are
        truncated take no part at all.

    Warns
    -----
    RefimplWarning
        Where some x are too isolated for a curvature, which is then taken as 0 for them.
    """
    x, y = trimmed(*arguments.scatter(x, y), check_tail_share(trim, "trim"))
    low, high = arguments.check_range([x[0], x[-1]] if x_range is None else x_range)
    if check_flag(truncate, "truncate"):
        inside = (x >= low) & (x <= high)
        x, y = trimmed(x[inside], y[inside], 0.0)
    size, n, span = arguments.check_grid_size(grid_size), len(x), high - low
    margin = int(check_tail_share(edge, "edge") * size)
    by_size = n / check_number(divisor, "divisor", above=0)
    most = min(by_size, check_integer(max_blocks, "max_blocks", minimum=1))

    # The bandwidth is free of y's level and units. Removing them keeps the digits of the sums.
    noise_floor = _NO_NOISE * np.abs(y).max() / y.std()
    y = (y - y.mean()) / y.std()
    fits, scores = mallows_cp(x, y, max(int(most), 1), noise_floor)
    pilot = fits[np.argmin(scores)]
    bins = linear_binning(x, y, low, high, size, truncate=truncate)
    # So too x's units: the powers below are taken on a range of 1.
    bins = Bins(0.0, 1.0, bins.counts, bins.sums)
    theta24 = pilot.theta24 * (span / np.ptp(x)) ** 6

    constant = _C2_NEGATIVE if theta24 < 0 else _C2_POSITIVE
    with np.errstate(divide="ignore"):
        for_curvature = constant * (pilot.variance / (np.abs(theta24) * n)) ** (1 / 7)
    theta22 = _mean_squared_curvature(bins, for_curvature, margin, n)
    for_variance = _C3 * (pilot.variance / (theta22 * n)) ** (2 / 9)
    variance = _residual_variance(bins, for_variance, y)
    return float(span * _C1 * (variance / (theta22 * n)) ** (1 / 5))


def mallows_cp(
    x: Vector, y: Vector, most: int, noise_floor: float = 0.0
) -> tuple[list[smoothing.Quartics], Vector]:
    """The fit and the Cp of each number of blocks that fixes every quartic."""
    fits = smoothing.blocked_quartics(x, y, most)
    if not fits:
        raise RefimplError(
            "x does not fix the pilot's quartic: it has fewer than five distinct values after "
            "trimming, or outliers that dwarf the rest"
        )
    if min(fit.variance for fit in fits) <= noise_floor**2:
        raise RefimplError("y is a polynomial in x without noise, so no bandwidth is best")
    return fits, smoothing.mallows_cp(fits, len(x))


def _mean_squared_curvature(bins: Bins, bandwidth: float, margin: int, n: int) -> float:
    """θ22, from a local cubic fit."""
    fit = _pilot_fit(bins, bandwidth, degree=3, derivative=2)
    inner = slice(margin, len(bins.counts) - margin)
    counts, sound = bins.counts[inner], ~fit.deficient[inner]
    theta22 = float(counts[sound] @ fit.estimate[inner][sound] ** 2 / n)
    if theta22 == 0:
        raise RefimplError(
            "no curvature can be estimated away from the ends of the range: x is too sparse "
            "there. Raise trim, or transform x"
        )
    if (isolated := counts[~sound].sum()) > 1e-6:
        warn(
            f"about {max(round(isolated), 1)} of {n} x are too isolated for a local cubic, as in "
            "a heavy tail or beside a gap. They add no curvature, so the bandwidth suits the rest"
        )
    return theta22


def _residual_variance(bins: Bins, bandwidth: float, y: Vector) -> float:
    """A local linear fit's sum of squares over ``n - 2 tr(S) + tr(S'S)``."""
    fit = _pilot_fit(bins, bandwidth, degree=1, derivative=0)
    rss = y @ y - 2 * fit.estimate @ bins.sums + fit.estimate**2 @ bins.counts
    freedom = len(y) - 2 * fit.own_weight @ bins.counts + fit.squared_weights @ bins.counts
    if not (rss > _NO_NOISE * len(y) and freedom > _NO_NOISE * len(y)):
        raise RefimplError(
            "the pilot fit passes through the data and leaves no variance to estimate: the "
            "sample is too short, or has too little noise"
        )
    return float(rss / freedom)


def _pilot_fit(bins: Bins, bandwidth: float, *, degree: int, derivative: int) -> BinnedFit:
    needed = (degree + 1) // 2 / REACH * bins.spacing
    if bandwidth < needed:
        raise RefimplError(
            f"a pilot bandwidth is {bandwidth:.2g} of the range of x, too small for a grid of "
            f"{len(bins.counts)} points. Either x has heavy tails or gaps, or y has almost no "
            "noise: raise trim or grid_size, or transform x"
        )
    return binned_fit(bins, bandwidth, degree, derivative)


def trimmed(x: Vector, y: Vector, trim: float) -> tuple[Vector, Vector]:
    """The rows in the order of x, ties as they came, less a share at each end."""
    dropped = int(trim * len(x))
    kept = np.argsort(x, kind="stable")[dropped : len(x) - dropped]
    if len(kept) <= _QUARTIC:
        raise RefimplError(f"the sample is too short: {len(kept)} rows are kept, and 6 are needed")
    check_varies(x[kept], "x")
    check_varies(y[kept], "y")
    return x[kept], y[kept]
