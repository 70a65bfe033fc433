"""Smooth each term on its own regressor. Patrick, Harvill and Sims (2015), equation (3).

Tuned from ``plain.backfitting.second_stage``.
"""

import numpy as np

from refimpl.core.kernels import Kernel
from refimpl.core.types import Array, Integers, Mask, Matrix, Vector
from refimpl.functional.tuned.kernel_windows import kernel_regressions, kernel_spans
from refimpl.functional.tuned.sample import Sample
from refimpl.functional.tuned.windows import Estimates

_CHUNK_VALUES = 2**15


def smooth_terms(
    sample: Sample,
    points: Vector,
    bandwidths: Vector,
    kernel: Kernel,
    degree: int,
    resid: Matrix | None = None,
) -> Estimates:
    """Regress column j of the response on regressor j alone, around each of the sorted points.

    With one regressor V'WV is two by two, and is inverted by hand. The windows where that would
    lose digits, or where the rank is in doubt, go to the general solver.
    """
    y, x, u = sample.sort(sample.response), sample.sorted_regressors, sample.sorted_u[0]
    starts, stops = kernel_spans(u, points, bandwidths[:, None], kernel)
    sums = _window_sums(y, x, u, points, bandwidths, (starts, stops), kernel, degree)
    values, solved = _closed_form(sums, degree)
    rank = np.where(solved, degree + 1, 0)
    errors = None if resid is None else np.empty(values.shape)

    term, point = np.nonzero(~solved & (stops > starts) | (resid is not None))
    if len(term):
        # Laid end to end, the terms are one regressor, and each keeps to its own stretch of it.
        offset = term * len(u)
        general = kernel_regressions(
            y.reshape(1, -1),
            x.reshape(1, -1),
            np.tile(u, (1, len(x))),
            (starts[term, point] + offset, stops[term, point] + offset),
            points=points[point, None],
            bandwidths=bandwidths[term, None],
            kernel=kernel,
            degree=degree,
            resid=None if resid is None else np.tile(sample.sort(resid), len(x)),
        )
        values[term, point], rank[term, point] = general.coefficients[:, 0, 0], general.rank[:, 0]
        if errors is not None and general.standard_errors is not None:
            errors[term, point] = general.standard_errors[:, 0, 0]

    spread = None if errors is None else errors.T[..., None]
    return Estimates(values.T[..., None], rank.T, degree + 1, spread).unscaled(sample.scale)


def _window_sums(
    y: Matrix,
    x: Matrix,
    u: Vector,
    points: Vector,
    bandwidths: Vector,
    spans: tuple[Integers, Integers],
    kernel: Kernel,
    degree: int,
) -> Array:
    """``Σ K(v) v^r x²`` and ``Σ K(v) v^r x y``, as (r, term, point, which of the two)."""
    products = np.stack([x * x, x * y], axis=-1)
    sums = np.empty((2 * degree + 1, len(x), len(points), 2))
    size = max(_CHUNK_VALUES // len(u), 16)
    for first in range(0, len(points), size):
        chunk = slice(first, first + size)
        lows, highs = spans[0][:, chunk].min(axis=1), spans[1][:, chunk].max(axis=1)
        for term, rows in enumerate(map(slice, lows, highs)):
            v = u[rows] - points[chunk, None]
            v /= bandwidths[term]
            weights = _weights(kernel, v)
            for power in range(len(sums)):
                if power:
                    weights *= v
                sums[power, term, chunk] = weights @ products[term, rows]
    return sums


def _weights(kernel: Kernel, v: Matrix) -> Matrix:
    """The kernel up to a factor, in place: a bootstrap forecast spends most of its time here."""
    if not kernel.power:
        return kernel(v)
    weights = v * v
    np.subtract(1, weights, out=weights)
    weights.clip(0, 1, out=weights)
    weights **= kernel.power
    return weights


def _closed_form(sums: Array, degree: int) -> tuple[Matrix, Mask]:
    """The level from the normal equations, and where it is good to about 13 digits; 0 elsewhere."""
    s, t = sums[..., 0], sums[..., 1]
    if degree == 0:
        numerator, determinant, least = t[0], s[0], 0.0
    else:
        numerator, determinant = s[2] * t[0] - s[1] * t[1], s[0] * s[2] - s[1] ** 2
        # The first part guards against cancellation, the second keeps clear of the rank's cut-off.
        least = 1e-3 * s[0] * s[2] + 1e-12 * (s[0] + s[2]) ** 2
    solved = determinant > least + 1e-100
    return np.divide(numerator, determinant, out=np.zeros(solved.shape), where=solved), solved
