"""Smooth a scatter plot: the binned and the exact local polynomial."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from refimpl.core.checks import check_flag, check_integer
from refimpl.core.errors import RefimplError, warn
from refimpl.core.inputs import as_vector, check_varies
from refimpl.core.kernels import get_kernel
from refimpl.core.types import Data, Mask, Vector
from refimpl.plain.smoothing import rounded_bandwidths
from refimpl.smoothing import arguments
from refimpl.smoothing.binned import Bins, binned_fit, linear_binning
from refimpl.smoothing.exact import exact_fit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DENSITY_MARGIN = 0.05


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SmoothCurve:
    """A local polynomial estimate.

    Attributes
    ----------
    x, y : numpy.ndarray
        The points, and the estimate at each.
    deficient : numpy.ndarray of bool
        Where the window holds too few distinct x to fix the polynomial. There y is the solution
        of minimum norm, which is 0 for an empty window, and estimates nothing.
    bandwidth : numpy.ndarray
        The one used at each point.
    degree, derivative : int
    """

    x: Vector
    y: Vector
    deficient: Mask
    bandwidth: Vector
    degree: int
    derivative: int

    def interpolate(self, points: Data) -> Vector:
        """The curve between its points, by straight lines. Deficient points are passed over."""
        at, sound = as_vector(points, "points"), ~self.deficient
        order = np.argsort(self.x[sound], kind="stable")
        x, y = self.x[sound][order], self.y[sound][order]
        if len(x) == 0 or ((at < x[0]) | (at > x[-1])).any():
            span = f"from {x[0]:g} to {x[-1]:g} only" if len(x) else "nowhere"
            raise RefimplError(f"points lie beyond the curve, which is estimated {span}")
        return np.asarray(np.interp(at, x, y))

    def plot(self, x: Data | None = None, y: Data | None = None) -> "Figure":
        """Draw the curve, broken where it is deficient, and any data given."""
        from refimpl.plotting.smoothing import plot_curve

        data = None if x is None or y is None else arguments.scatter(x, y)
        return plot_curve(self.x, self.y, self.deficient, self.derivative, data)

    def __repr__(self) -> str:
        return (
            f"SmoothCurve({len(self.x)} points, degree={self.degree}, "
            f"derivative={self.derivative}, {self.deficient.sum()} deficient)"
        )


def locpoly(
    x: Data,
    y: Data | None = None,
    *,
    bandwidth: float | Data,
    degree: int | None = None,
    derivative: int = 0,
    grid_size: int | None = None,
    x_range: Data | None = None,
    truncate: bool = True,
    bandwidth_levels: int = 25,
    binned: bool = False,
) -> SmoothCurve:
    """The binned local polynomial with a Gaussian kernel, as ``KernSmooth::locpoly``.

    Wand and Jones (1995), chapter 5 and appendix D.

    Parameters
    ----------
    x, y : array_like
        Without y, the density of x is estimated.
    bandwidth : float or array_like
        The kernel's standard deviation: one, or one for each grid point.
    degree : int, optional
        By default ``derivative + 1``.
    derivative : int
    grid_size : int, optional
        How many equally spaced points; by default 401.
    x_range : pair of float, optional
        The grid's ends. By default the range of x, and for a density 5% more on each side.
    truncate : bool
        Drop the data beyond ``x_range``. Otherwise they count at its nearest end.
    bandwidth_levels : int
        Several bandwidths are rounded to this many, evenly spaced in logarithm.
    binned : bool
        x holds the counts and y the sums at each point of a grid over ``x_range``.

    Warns
    -----
    RefimplWarning
        Where windows are deficient, as across a gap in x.
    """
    degree = arguments.check_degree(degree, derivative)
    levels = check_integer(bandwidth_levels, "bandwidth_levels", minimum=1, maximum=10_000)
    check_flag(truncate, "truncate")
    if check_flag(binned, "binned"):
        bins = _given_bins(x, y, x_range, grid_size)
    else:
        size = arguments.check_grid_size(arguments.GRID_SIZE if grid_size is None else grid_size)
        bins = _bin(x, y, x_range, size, truncate)
    size = len(bins.counts)
    widths = rounded_bandwidths(arguments.check_bandwidths(bandwidth, size, "grid point"), levels)

    estimate, deficient = np.empty(size), np.empty(size, dtype=bool)
    with np.errstate(all="ignore"):
        for width in np.unique(widths):
            fit, here = binned_fit(bins, width, degree, derivative), widths == width
            estimate[here], deficient[here] = fit.estimate[here], fit.deficient[here]
    return _curve(bins.grid, estimate, deficient, widths, degree, derivative)


def local_polynomial(
    x: Data,
    y: Data,
    *,
    bandwidth: float | Data,
    degree: int | None = None,
    derivative: int = 0,
    kernel: str = "gaussian",
    points: Data | None = None,
) -> SmoothCurve:
    """The exact local polynomial: a weighted least-squares fit about each point.

    Wand and Jones (1995), section 5.2. Nothing is binned, and no kernel is cut short.

    Parameters
    ----------
    x, y : array_like
    bandwidth : float or array_like
        A half-width, or the Gaussian's standard deviation: one, or one for each point.
    degree : int, optional
        By default ``derivative + 1``. Degree 0 is the Nadaraya-Watson estimate.
    derivative : int
    kernel : {"gaussian", "epanechnikov", "quartic", "triweight", "uniform"}
    points : array_like, optional
        Where to estimate. By default x itself, in its own order, which gives fitted values.

    Warns
    -----
    RefimplWarning
        Where windows are deficient, as across a gap in x.
    """
    degree = arguments.check_degree(degree, derivative)
    x, y = arguments.scatter(x, y)
    check_varies(x, "x")
    at = x.copy() if points is None else as_vector(points, "points")
    widths = arguments.check_bandwidths(bandwidth, len(at), "point")
    with np.errstate(all="ignore"):
        estimate, deficient = exact_fit(x, y, at, widths, get_kernel(kernel), degree, derivative)
    return _curve(at, estimate, deficient, widths, degree, derivative)


def _bin(x: Data, y: Data | None, x_range: Data | None, size: int, truncate: bool) -> Bins:
    density = y is None
    x, values = arguments.scatter(x, x if y is None else y)
    if x_range is None:
        check_varies(x, "x")
        margin = _DENSITY_MARGIN * np.ptp(x) * density
        x_range = [x.min() - margin, x.max() + margin]
    low, high = arguments.check_range(x_range)
    bins = linear_binning(x, values, low, high, size, truncate=truncate)
    if not bins.counts.any():
        raise RefimplError(f"no x lies in x_range, from {low:g} to {high:g}")
    if density:
        # The histogram is smoothed as a regression with one observation at each grid point.
        return Bins(low, high, np.ones(size), bins.counts / (len(x) * bins.spacing))
    return bins


def _given_bins(x: Data, y: Data | None, x_range: Data | None, grid_size: int | None) -> Bins:
    if y is None or x_range is None:
        raise RefimplError("binned=True needs the counts as x, the sums as y, and x_range")
    counts, sums = arguments.scatter(x, y)
    if arguments.check_grid_size(len(counts)) != (grid_size or len(counts)):
        raise RefimplError(f"grid_size is {grid_size}, but there are {len(counts)} bins")
    if (counts < 0).any() or sums[counts == 0].any():
        raise RefimplError("a bin's count cannot be negative, nor 0 where its sum is not")
    return Bins(*arguments.check_range(x_range), counts, sums)


def _curve(
    x: Vector, y: Vector, deficient: Mask, bandwidth: Vector, degree: int, derivative: int
) -> SmoothCurve:
    if not np.isfinite(y).all():
        raise RefimplError(f"derivative {derivative} overflows in these units: rescale x")
    if len(x) and deficient.all():
        raise RefimplError(
            f"no window holds the {degree + 1} distinct x that degree {degree} needs: "
            "raise the bandwidth"
        )
    if deficient.any():
        warn(
            f"{deficient.sum()} of {len(x)} windows, between x = {x[deficient].min():g} and "
            f"{x[deficient].max():g}, hold too few distinct x for degree {degree}. Their values "
            "estimate nothing: see .deficient, or raise the bandwidth"
        )
    return SmoothCurve(
        x=x, y=y, deficient=deficient, bandwidth=bandwidth, degree=degree, derivative=derivative
    )
