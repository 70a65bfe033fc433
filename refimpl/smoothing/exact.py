"""Local polynomial regression on the data as they are.

Tuned from ``plain.smoothing.local_polynomial``.
"""

import math
from collections.abc import Iterator

import numpy as np

from refimpl.core.kernels import Kernel
from refimpl.core.least_squares import pseudo_inverse
from refimpl.core.types import Integers, Mask, Matrix, Vector

# How many (point, row) pairs are held at once.
BLOCK = 200_000


def equivalent_weights(
    offsets: Matrix, weights: Matrix, unit: Vector, degree: int, derivative: int
) -> tuple[Matrix, Mask]:
    """The l in ``estimate = Σ l y`` for each (point, row), and which fits are rank deficient.

    Wand and Jones (1995), section 5.2. The polynomial is in ``offsets / unit``, the distance from
    the point, and a deficient fit takes the solution of minimum norm.
    """
    root = np.sqrt(weights)
    distance = np.where(weights > 0, offsets, 0.0) / unit[:, None]
    columns = [root]
    for _ in range(degree):
        columns.append(columns[-1] * distance)
    solver, rank = pseudo_inverse(np.stack(columns, axis=-1))
    per_unit = math.factorial(derivative) / unit[:, None] ** derivative
    return solver[:, derivative] * root * per_unit, rank <= degree


def local_fits(
    x: Vector, points: Vector, bandwidth: Vector, kernel: Kernel, degree: int, derivative: int = 0
) -> Iterator[tuple[Integers, Integers, Matrix, Mask]]:
    """Neighbouring points in blocks: their positions, the rows in reach, the l, and deficiency."""
    by_x, by_point = np.argsort(x, kind="stable"), np.argsort(points, kind="stable")
    ordered = x[by_x]
    # A bandwidth beyond the data's range would make the higher powers look like zeros.
    unit = np.minimum(bandwidth, np.ptp(x))
    size = max(BLOCK // len(x), 1)
    for first in range(0, len(points), size):
        block = by_point[first : first + size]
        at, width = points[block], bandwidth[block]
        # A little wide, so that the kernel and not this rounding decides at a window's edge.
        reach = 1.001 * kernel.reach * width
        start = min(np.searchsorted(ordered, (at - reach).min()), len(x) - 1)
        stop = max(np.searchsorted(ordered, (at + reach).max(), side="right"), start + 1)
        offsets = ordered[start:stop] - at[:, None]
        weights = kernel(offsets / width[:, None])
        yield (
            block,
            by_x[start:stop],
            *equivalent_weights(offsets, weights, unit[block], degree, derivative),
        )


def exact_fit(
    x: Vector,
    y: Vector,
    points: Vector,
    bandwidth: Vector,
    kernel: Kernel,
    degree: int,
    derivative: int = 0,
) -> tuple[Vector, Mask]:
    """The estimate at each point, with its own bandwidth, and where the fit is rank deficient."""
    estimate, deficient = np.empty(len(points)), np.empty(len(points), dtype=bool)
    for block, rows, weights, lacking in local_fits(
        x, points, bandwidth, kernel, degree, derivative
    ):
        estimate[block], deficient[block] = weights @ y[rows], lacking
    return estimate, deficient
