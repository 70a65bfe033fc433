"""Local polynomials, exact and binned, and the plug-in bandwidth.

The Dissertation detrends with these, in section 3.4.1. The binned ones follow the documented
behaviour of R's KernSmooth.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .kernels import kernel_weights
from .local import Window, weighted_window
from .regression import least_squares
from .series import Mask, Matrix, Vector


def polynomial_window(
    x: Vector, point: float, weights: Vector, unit: float, degree: int, derivative: int = 0
) -> Window:
    """Wand and Jones (1995), section 5.2. Powers of (x - point) / unit fix the minimum norm."""
    design = ((x - point) / unit)[:, None] ** np.arange(degree + 1)
    window = weighted_window(design, weights)
    factor = math.factorial(derivative) / unit**derivative
    return window._replace(influence=factor * window.influence[derivative])


def exact_window(
    x: Vector, point: float, bandwidth: float, *, kernel: str, degree: int, derivative: int = 0
) -> Window:
    """The local polynomial at one point."""
    weights = kernel_weights(kernel, (x - point) / bandwidth)
    return polynomial_window(x, point, weights, min(bandwidth, np.ptp(x)), degree, derivative)


def local_polynomial(
    x: Vector, y: Vector, points: Vector, bandwidth: float | Vector, **smoother: Any
) -> tuple[Vector, Mask]:
    """The estimate at each point, and whether its window is deficient."""
    windows = [exact_window(x, at, h, **smoother) for at, h in np.broadcast(points, bandwidth)]
    return np.array([w.influence @ y for w in windows]), np.array([w.deficient for w in windows])


class Bins(NamedTuple):
    """The sum of the weights at each grid point, and of weight times y."""

    grid: Vector
    counts: Vector
    sums: Vector


def even_grid(x: Vector, size: int, x_range: Vector | None = None, margin: float = 0.0) -> Vector:
    """Over the given range, or else over that of x and a share of it more on each side."""
    more = margin * np.ptp(x)
    low, high = (x.min() - more, x.max() + more) if x_range is None else x_range
    return np.linspace(low, high, size)


def linear_bins(x: Vector, y: Vector, grid: Vector, truncate: bool = True) -> Bins:
    """Share each row between its two grid points. Wand and Jones (1995), appendix D."""
    low, high, last = grid[0], grid[-1], len(grid) - 1
    counts, sums = np.zeros(len(grid)), np.zeros(len(grid))
    for own_x, own_y in zip(x, y, strict=True):
        if truncate and not low <= own_x <= high:
            continue
        place = min(max((own_x - low) / ((high - low) / last), 0), last)
        below = min(int(place), last - 1)
        shares = np.array([1 - (place - below), place - below])
        counts[below : below + 2] += shares
        sums[below : below + 2] += shares * own_y
    filled = counts > 1e-9
    return Bins(grid, counts * filled, sums * filled)


def rounded_bandwidths(bandwidths: Vector, levels: int) -> Vector:
    """Each at the nearest of a few levels, which are equally spaced in logarithm."""
    least, greatest = bandwidths.min(), bandwidths.max()
    if levels == 1 or least == greatest:
        return np.full(len(bandwidths), least)
    step = np.log(greatest / least) / (levels - 1)
    return np.asarray(least * np.exp(step * np.round(np.log(bandwidths / least) / step)))


def binned_smoother(
    bins: Bins, bandwidth: float | Vector, degree: int = 1, derivative: int = 0
) -> tuple[Matrix, Mask]:
    """l such that the estimates are ``l @ sums``, and the deficient windows.

    It is the local polynomial of the bins' means, with a Gaussian that stops at four deviations.
    """
    size, span = len(bins.grid), bins.grid[-1] - bins.grid[0]
    spacing, places = span / (size - 1), np.arange(size)
    per_count = np.divide(1, bins.counts, out=np.zeros(size), where=bins.counts > 0)
    smoother, deficient = np.empty((size, size)), np.empty(size, dtype=bool)
    for k, h in np.broadcast(places, bandwidth):
        distance, near = (places - k) * spacing, np.abs(places - k) <= int(4 * h / spacing)
        weights = bins.counts * np.exp(-0.5 * (distance / h) ** 2) * near
        window = polynomial_window(distance, 0, weights, min(h, span), degree, derivative)
        smoother[k], deficient[k] = window.influence * per_count, window.deficient
    return smoother, deficient


def binned_local_polynomial(
    x: Vector,
    y: Vector | None,
    bandwidth: Vector,
    *,
    degree: int = 1,
    derivative: int = 0,
    grid_size: int = 401,
    x_range: Vector | None = None,
    truncate: bool = True,
    bandwidth_levels: int = 25,
) -> tuple[Vector, Vector, Mask]:
    """The grid, the estimates and the deficient windows, as KernSmooth's ``locpoly``.

    Without y it is the density of x: the smooth of the bins' heights, each with the weight 1.
    """
    grid = even_grid(x, grid_size, x_range, margin=0.05 if y is None else 0.0)
    bins = linear_bins(x, x if y is None else y, grid, truncate)
    if y is None:
        spacing = (grid[-1] - grid[0]) / (grid_size - 1)
        bins = Bins(grid, np.ones(grid_size), bins.counts / (len(x) * spacing))
    bandwidth = rounded_bandwidths(bandwidth, bandwidth_levels)
    smoother, deficient = binned_smoother(bins, bandwidth, degree, derivative)
    return grid, smoother @ bins.sums, deficient


class Quartics(NamedTuple):
    """``theta24`` is the mean of m'' times m'''', with x measured in its range."""

    blocks: int
    ssr: float
    variance: float
    theta24: float


def quartics_in_blocks(x: Vector, y: Vector, blocks: int) -> Quartics | None:
    """A quartic in each block of sorted rows. None where a block does not determine its own."""
    n, ssr, product = len(x), 0.0, 0.0
    for rows in np.split(np.argsort(x, kind="stable"), n // blocks * np.arange(1, blocks)):
        if len(rows) < 6 or len(np.unique(x[rows])) < 5:
            return None
        half = np.ptp(x[rows]) / 2
        v = (x[rows] - x[rows[0]]) / half - 1
        try:
            quartic = least_squares(np.vander(v, 5, increasing=True), y[rows])
        except np.linalg.LinAlgError:
            return None
        b = quartic.coefficients
        second, fourth = 2 * b[2] + 6 * b[3] * v + 12 * b[4] * v**2, 24 * b[4]
        ssr += quartic.ssr
        product += np.sum(second * fourth) * (np.ptp(x) / half) ** 6
    return Quartics(blocks, ssr, ssr / (n - 5 * blocks), product / n)


def blocked_quartics(x: Vector, y: Vector, most: int) -> list[Quartics]:
    """The pilots of Ruppert, Sheather and Wand (1995), for each usable number of blocks."""
    fits = (quartics_in_blocks(x, y, blocks) for blocks in range(1, min(most, len(x) // 6) + 1))
    return [fit for fit in fits if fit is not None]


def mallows_cp(fits: list[Quartics], n: int) -> Vector:
    """Of each pilot. The first lowest wins."""
    return np.array([fit.ssr / fits[-1].variance - n + 10 * fit.blocks for fit in fits])


def plug_in_bandwidth(
    x: Vector,
    y: Vector,
    *,
    max_blocks: int = 5,
    divisor: float = 20,
    trim: float = 0.01,
    edge: float = 0.05,
    grid_size: int = 401,
    x_range: Vector | None = None,
    truncate: bool = True,
) -> float:
    """The direct plug-in of Ruppert, Sheather and Wand (1995), as KernSmooth's ``dpill``."""
    dropped = int(trim * len(x))
    rows = np.argsort(x, kind="stable")[dropped : len(x) - dropped]
    low, high = x[rows[[0, -1]]] if x_range is None else x_range
    if truncate:
        rows = rows[(low <= x[rows]) & (x[rows] <= high)]
    x, y, n, span = x[rows], y[rows] - y[rows].mean(), len(rows), high - low
    bins = linear_bins(x, y, np.linspace(low, high, grid_size), truncate)
    pilots = blocked_quartics(x, y, max(min(int(n / divisor), max_blocks), 1))
    pilot = pilots[np.argmin(mallows_cp(pilots, n))]
    q, theta24 = pilot.variance, pilot.theta24 / np.ptp(x) ** 6

    # The mean squared curvature, from a local cubic and away from the ends.
    constant = (3 / 8 if theta24 < 0 else 15 / 16) / np.sqrt(np.pi)
    g = (constant * q * span / (abs(theta24) * n)) ** (1 / 7)
    cubic, deficient = binned_smoother(bins, g, degree=3, derivative=2)
    inner = slice(int(edge * grid_size), grid_size - int(edge * grid_size))
    theta22 = np.sum((bins.counts * (cubic @ bins.sums) ** 2 * ~deficient)[inner]) / n

    # The error variance, from a local line.
    constant = 4 * (1 / 2 + 2 * np.sqrt(2) - 4 * np.sqrt(3) / 3) / np.sqrt(2 * np.pi)
    line, _ = binned_smoother(bins, (constant * q**2 * span / (theta22 * n) ** 2) ** (1 / 9))
    m = line @ bins.sums
    ssr = y @ y - 2 * m @ bins.sums + m**2 @ bins.counts
    df = n - 2 * np.diag(line) @ bins.counts + bins.counts @ line**2 @ bins.counts
    return float((ssr / df * span / (2 * np.sqrt(np.pi) * theta22 * n)) ** 0.2)
