"""Find the lowest of a sum of squares that has many minima.

Tuned from ``plain.transition.search``, and carried on to steps and past the edges of the data. A
scan at every scale, down to the closest two observations, gives starts for Newton's method.
"""

from typing import NamedTuple

import numpy as np

from refimpl.core.types import Array, Integers, Mask, Matrix, Vector
from refimpl.transition.surface import Surface

# Values of z closer than this many deviations are one value.
_RESOLUTION = 1e-9
# With so much of v across a gap, the logistic function is a step to the last digit.
_STEP = 72.0
# With more than this, the scan leaves the gap to the steps.
_RESOLVED = 24.0
_LOCATIONS_PER_RATE = 96
_STARTS_PER_RATE = 3
_STEP_STARTS = 4
_MOST_ITERATIONS = 200
# A start is given up once so many times the fall that it expects would not make it the best.
_OPTIMISM = 30.0
# Shares of the sum of squares: a fall that ends the search, and a difference that is a tie.
_SETTLED, _TIED = 1e-12, 1e-10


class Bounds(NamedTuple):
    """The location lies from ``low`` to ``high``, or within ``reach / rate`` of them."""

    slowest: float
    fastest: float
    low: float
    high: float
    reach: float = 0.0

    def confine(self, rates: Vector, locations: Vector) -> tuple[Vector, Vector]:
        rates = np.clip(rates, self.slowest, self.fastest)
        margin = self.reach / rates
        return rates, np.clip(locations, self.low - margin, self.high + margin)


class Minimum(NamedTuple):
    rate: float
    location: float
    settled: bool


def minima(
    surface: Surface, bounds: Bounds, start: Vector | None = None, *, every: bool = False
) -> list[Minimum]:
    """Where the descents end, lowest first: that from ``start``, or those from the scan.

    Unless ``every`` is set, only the lowest is sure to be followed to its end.
    """
    starts = _starts(surface, bounds) if start is None else start[None]
    if len(starts) == 0:
        return []
    rates, locations, ssr, settled = _descend(surface, bounds, *bounds.confine(*starts.T), every)
    # Steps are the first starts, so a descent that has only crept up on one yields to it.
    order = np.argsort(np.maximum(ssr, ssr.min() * (1 + _TIED)), kind="stable")
    return [Minimum(rates[i], locations[i], settled[i]) for i in order if np.isfinite(ssr[i])]


def _starts(surface: Surface, bounds: Bounds) -> Matrix:
    """Rows of (rate, location): the best steps, then the best dips at each rate."""
    z = surface.z
    counts = np.flatnonzero(np.diff(z) > _RESOLUTION) + 1
    below, above = z[counts - 1], z[counts]
    middles, gaps = (below + above) / 2, above - below
    starts: list[tuple[float, float]] = []
    guides = []
    if surface.logistic:
        steps = surface.scan_steps(counts)
        guides.append((middles, steps))
        allowed = np.flatnonzero((middles >= bounds.low) & (middles <= bounds.high))
        best = allowed[np.argsort(steps[allowed], kind="stable")[:_STEP_STARTS]]
        starts += zip(_STEP / gaps[best], middles[best], strict=True)
    rate, growth = (max(0.25, bounds.slowest), 2.0) if surface.logistic else (0.125, 2**0.5)
    while rate <= bounds.fastest and (near := rate * gaps <= _RESOLVED).any():
        spacing = (1.0 if surface.logistic else 0.5) / rate
        locations = _lattice(np.r_[below[near], middles[near], above[near]], spacing)
        locations = np.unique(bounds.confine(np.array([rate]), locations)[1])
        kept = _promising(locations, guides)
        ssr = np.full(len(locations), np.inf)
        ssr[kept] = surface.scan(rate, locations[kept])
        starts += [(rate, each) for each in locations[_dips(ssr)[:_STARTS_PER_RATE]]]
        guides[int(surface.logistic) :] = [(locations[kept], ssr[kept])]
        rate *= growth
    return np.array(starts)


def _lattice(values: Vector, spacing: float) -> Vector:
    """Points within three spacings of the values, and among them at most half a deviation apart."""
    stride = np.ceil(spacing / 0.5)
    cells = np.unique(np.round(values * stride / spacing))
    return np.unique(np.add.outer(cells, stride * np.arange(-3, 4))) * spacing / stride


def _promising(locations: Vector, guides: list[tuple[Vector, Vector]]) -> Mask:
    """The ends, and where the steps or the last rate did best."""
    if len(locations) <= _LOCATIONS_PER_RATE or not guides:
        return np.ones(len(locations), dtype=bool)
    kept = np.zeros(len(locations), dtype=bool)
    kept[:8] = kept[-8:] = True
    for guide in guides:
        order = np.argsort(np.interp(locations, *guide), kind="stable")
        kept[order[: _LOCATIONS_PER_RATE // len(guides)]] = True
    return kept


def _dips(ssr: Vector) -> Integers:
    """The positions of the local minima, lowest first."""
    padded = np.r_[np.inf, ssr, np.inf]
    dips = np.flatnonzero((ssr < padded[:-2]) & (ssr <= padded[2:]))
    return dips[np.argsort(ssr[dips], kind="stable")]


def _descend(
    surface: Surface, bounds: Bounds, rates: Vector, locations: Vector, every: bool
) -> tuple[Vector, Vector, Vector, Mask]:
    """Newton's method in a trust region, from all starts at once. The mask says which ended."""

    def pivots(locations: Vector) -> Vector:
        return np.clip(locations, bounds.low, bounds.high)

    ssr, gradient, hessian = surface.expand(rates, locations, pivots(locations))
    radius, moving = np.full(len(rates), 0.5), np.isfinite(ssr)
    for iteration in range(_MOST_ITERATIONS):
        if not len(i := np.flatnonzero(moving)):
            break
        pivot = pivots(locations[i])
        free = _free(bounds, rates[i], locations[i], gradient[i])
        step, fall = _newton(gradient[i], hessian[i], free, radius[i])
        rate = np.clip(rates[i] * (1 + step[:, 0]), bounds.slowest, bounds.fastest)
        offset = rates[i] * (pivot - locations[i]) + step[:, 1]
        rate, location = bounds.confine(rate, pivot - offset / rate)
        tried = surface.expand(rate, location, pivots(location))

        # The last step is too small for the sum of squares to confirm, and still gains digits.
        settled = fall <= _SETTLED * ssr[i]
        better = tried[0] < ssr[i] * (1 + _SETTLED * settled)
        for held, new in zip(
            (rates, locations, ssr, gradient, hessian), (rate, location, *tried), strict=True
        ):
            held[i[better]] = new[better]
        radius[i] = np.where(better, np.minimum(2 * radius[i], 2), np.abs(step).max(axis=1) / 4)
        hopeless = ssr[i] - _OPTIMISM * fall > ssr.min() * (1 + _TIED)
        moving[i] = ~settled & ~(hopeless & better & (iteration >= 2 and not every))
    return rates, locations, ssr, ~moving


def _free(bounds: Bounds, rates: Vector, locations: Vector, gradient: Matrix) -> Mask:
    """Which of the two directions the descent does not press against a bound."""
    margin = bounds.reach / rates
    least = np.column_stack([rates <= bounds.slowest, locations >= bounds.high + margin])
    most = np.column_stack([rates >= bounds.fastest, locations <= bounds.low - margin])
    return ~((least & (gradient >= 0)) | (most & (gradient <= 0)))


def _newton(gradient: Matrix, hessian: Array, free: Mask, radius: Vector) -> tuple[Matrix, Vector]:
    """Downhill along each axis of the curvature, within the radius; and the fall to expect."""
    curvature, axes = np.linalg.eigh(hessian * (free[:, :, None] & free[:, None, :]))
    slope = np.einsum("pij,pi->pj", axes, gradient * free)
    along = -slope / np.maximum(curvature, np.abs(slope) / radius[:, None] + 1e-300)
    step = np.einsum("pij,pj->pi", axes, along) * free
    # The rate at most halves, and so stays positive.
    shrink = 0.5 / np.maximum(-step[:, 0], 0.5)
    return step * shrink[:, None], -np.sum(slope * along, axis=1)
