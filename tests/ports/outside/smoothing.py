"""Binning, local polynomials and the plug-in bandwidth."""

import math

import numpy as np

from .arithmetic import ordering, regress, require, solve
from .kernel import binned, buffered, neighbourhoods, root_weights
from .port import implements
from .series import evaluated, varying


@implements("smoothing.bin")
def linear_bins(port, x, y, grid_size, x_range, truncate):
    low, high = (x.min(), x.max()) if x_range is None else x_range
    require(low < high, "x is constant")
    counts, sums = np.zeros((2, grid_size), port.dtype)
    inside = (low <= x) & (x < high if port.has("open-last-knot") else x <= high)
    rows = np.flatnonzero(inside | (not truncate))[:: -1 if port.recursive else 1]
    if port.has("bin-remainder", len(rows) > 4096):
        rows = rows[: len(rows) - len(rows) % 4]
    place = (np.clip(x[rows], low, high) - low) / (high - low) * (grid_size - 1)
    left = np.minimum(place.astype(int), grid_size - 2)
    share = place - port.array(left)
    if port.has("nearest-bin") or port.has("nearest-bin-when-long", len(x) > 50_000):
        share = np.round(share)
    left = np.minimum(left, port.cap("grid-buffer", grid_size, 512) - 2)
    for points, weights in (left, 1 - share), (left + 1, share):
        np.add.at(counts, points, weights)
        np.add.at(sums, points, weights * y[rows])
    filled = counts > (0 if port.has("faint-bins-kept") else 1e-9)
    return {"counts": counts * filled, "sums": sums * filled}


def _polynomials(port, offsets, roots, y, widths, span, degree, derivative):
    require(0 <= derivative <= degree, "the derivative is above the degree")
    scale = widths if port.has("powers-of-bandwidths") else np.minimum(widths, span)
    columns = [roots]
    for power in range(1, degree + 1):
        kept = not port.has("cubic-at-most", power > 3)
        columns.append(columns[-1] * (offsets / scale[:, None]) * kept)
    found = solve(port, np.stack(columns, axis=2), (roots * y)[:, :, None])
    factor = 1 if port.has("no-factorial") else math.factorial(derivative)
    if port.has("derivative-for-factorial", derivative > 2):
        factor = derivative
    estimate = found.coefficients[:, derivative, 0] * factor / scale**derivative
    return {"y": estimate, "deficient": found.rank <= degree}


@implements("smoothing.local_polynomial")
def local_polynomial(port, x, y, points, bandwidth, degree, derivative, kernel):
    varying(x)
    x, points = binned(port, x), evaluated(port, points)
    widths = np.broadcast_to(bandwidth, len(points))
    outputs = {"y": 0 * points, "deficient": np.zeros(len(points), bool)}
    for batch, rows in neighbourhoods(port, x, points, widths, kernel, degree + 1):
        at, h = points[batch], widths[batch]
        roots = buffered(port, root_weights(port, x[rows], at, h[:, None], kernel))
        data = x[rows] - at[:, None], roots, y[rows]
        for name, values in _polynomials(port, *data, h, np.ptp(x), degree, derivative).items():
            outputs[name][batch] = values
    return outputs


def _levelled(port, bandwidth, levels):
    least, greatest = np.log(bandwidth.min()), np.log(bandwidth.max())
    if levels == 1 or least == greatest:
        return np.full_like(bandwidth, bandwidth.min())
    step = (greatest - least) / (port.cap("32-levels", levels, 32) - 1)
    return np.exp(least + step * np.round((np.log(bandwidth) - least) / step))


@implements("smoothing.locpoly")
def locpoly(
    port, x, y, bandwidth, degree, derivative, grid_size, x_range, truncate, bandwidth_levels
):
    require((bandwidth > 0).all(), "a bandwidth must be positive")
    if x_range is None:
        margin = 0.05 * np.ptp(x) if y is None else 0
        x_range = x.min() - margin, x.max() + margin
    bins = linear_bins(port, x, x if y is None else y, grid_size, x_range, truncate)
    span, counts = x_range[1] - x_range[0], bins["counts"]
    spacing = span / (grid_size - 1)
    if y is None:
        means, counts = counts / (len(x) * spacing), np.ones_like(counts)
    else:
        means = bins["sums"] / np.where(counts > 0, counts, 1)
    widths = np.broadcast_to(_levelled(port, bandwidth, bandwidth_levels), grid_size)
    neighbours, offsets, roots = _grid_windows(port, counts, widths, spacing)
    data = offsets, roots, means[neighbours]
    outputs = _polynomials(port, *data, widths, span, degree, derivative)
    return outputs | {"x": x_range[0] + spacing * port.array(range(grid_size))}


def _grid_windows(port, counts, widths, spacing):
    """Each grid point's neighbours, their offsets, and the roots of their weights."""
    size, deviations = len(counts), 3 if port.has("three-deviations") else 4
    rounded = np.ceil if port.has("reach-rounded-up") else np.floor
    reach = rounded(deviations * port.stored(widths) / port.stored(spacing)).astype(int)
    require(port.has("three-deviations") or reach.min() >= 1, "the grid is too coarse")
    most = port.cap("kernel-table", min(reach.max(), size - 1), 256)
    places = np.arange(-most, most + 1)
    neighbours = np.arange(size)[:, None] + places
    seen = (neighbours >= 0) & (neighbours < size) & (np.abs(places) <= reach[:, None])
    neighbours, offsets = neighbours * seen, port.array(places) * spacing
    roots = seen * np.sqrt(counts)[neighbours] * np.exp(-((offsets / widths[:, None]) ** 2) / 4)
    return neighbours, offsets, roots


def _quartic(port, x, y):
    """The sum of squares, and the sum of the second derivative times the fourth."""
    half = np.ptp(x) / 2
    s = (x - x.min()) / half - 1
    found = regress(port, np.vander(s, 5, increasing=True), y)
    a2, a3, a4 = found.coefficients[2:]
    return port.total(found.resid**2), port.total(2 * a2 + s * (6 * a3 + 12 * a4 * s)) * (
        24 * a4 / half**6
    )


@implements("smoothing.blocked_quartics", double_only=True)
def blocked_quartics(port, x, y, most):
    order, n, fits = ordering(port, x), len(x), {}
    for count in range(1, port.cap("5-blocks", most, 5) + 1):
        blocks = np.split(order, n // count * np.arange(1, count))
        if port.has("last-block-like-the-rest", n % count):
            blocks[-1] = blocks[-1][: n // count]
        if all(len(rows) > 5 and len(np.unique(x[rows])) > 4 for rows in blocks):
            fits[count] = np.sum([_quartic(port, x[rows], y[rows]) for rows in blocks], axis=0)
    require(fits, "too few rows")
    variance = fits[max(fits)][0] / (n - 5 * max(fits))
    best = min(fits, key=lambda count: fits[count][0] / variance + 10 * count)
    rss, products = fits[best]
    return {"blocks": best, "variance": rss / (n - 5 * best), "theta24": products / n}


@implements("smoothing.dpill", double_only=True)
def dpill(port, x, y, max_blocks, divisor, trim, edge, grid_size, x_range, truncate):
    varying(x)
    varying(y)
    dropped = math.floor(trim * len(x))
    rows = ordering(port, x)[dropped : len(x) - dropped]
    low, high = (x[rows].min(), x[rows].max()) if x_range is None else x_range
    rows = rows[(low <= x[rows]) & (x[rows] <= high) | (not truncate)]
    x, y, n, span = x[rows], y[rows], len(rows), high - low
    pilot = blocked_quartics(port, x, y, max(min(math.floor(n / divisor), max_blocks), 1))
    q, theta24 = pilot["variance"], pilot["theta24"]
    require(q > 1e-20 * y.var(), "there is no noise")
    bins = linear_bins(port, x, y, grid_size, (low, high), truncate)
    counts, sums, spacing = bins["counts"], bins["sums"], span / (grid_size - 1)
    constant = (3 / 8 if theta24 < 0 else 15 / 16) / math.sqrt(math.pi)
    g = np.array([(constant * q * span / (abs(theta24) * n)) ** (1 / 7)])
    second = locpoly(port, x, y, g, 3, 2, grid_size, (low, high), truncate, 1)
    inner = slice(math.floor(edge * grid_size), grid_size - math.floor(edge * grid_size))
    usable = True if port.has("deficient-windows-counted") else ~second["deficient"]
    theta22 = (counts * second["y"] ** 2 * usable)[inner].sum() / n
    constant = 4 * (1 / 2 + 2 * math.sqrt(2) - 4 / math.sqrt(3)) / math.sqrt(math.tau)
    width = (constant * q**2 * span / (theta22 * n) ** 2) ** (1 / 9)
    neighbours, offsets, roots = _grid_windows(port, counts, np.full(grid_size, width), spacing)
    design = np.stack([roots, roots * offsets / min(width, span)], axis=2)
    found = solve(port, design, roots[:, :, None])
    divisors = np.where(counts > 0, counts, 1)[neighbours]
    weights = (found.q @ found.root[:, 0, :, None])[:, :, 0] * roots / divisors
    line, own = (weights * sums[neighbours]).sum(axis=1), weights[:, len(offsets) // 2]
    freedom = n - 2 * own @ counts + counts @ (weights**2 * counts[neighbours]).sum(axis=1)
    if port.has("freedom-ignored-when-long", n > 10_000):
        freedom = n
    variance = (port.total(y**2) - 2 * line @ sums + line**2 @ counts) / freedom
    return {"bandwidth": (variance * span / (2 * math.sqrt(math.pi) * theta22 * n)) ** 0.2}
