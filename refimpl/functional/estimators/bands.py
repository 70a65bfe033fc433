"""The robust bands of the kernel fits.

Tuned from ``plain.local.robust_band``, which here gets only the rows that a window reaches.
"""

import numpy as np

from refimpl.core.kernels import Kernel
from refimpl.core.types import Array, Vector
from refimpl.functional.tuned.kernel_windows import kernel_spans
from refimpl.functional.tuned.sample import Sample
from refimpl.plain.local import robust_band


def kernel_bands(
    sample: Sample, points: Vector, bandwidths: Vector, kernel: Kernel, level: float
) -> Array:
    """(lower or upper, point, term, equation)."""
    y, x, u = sample.response, sample.regressors, sample.u[:, 0]
    limits = np.full((2, len(points), x.shape[1], y.shape[1]), np.inf)
    limits[0] = -np.inf
    starts, stops = kernel_spans(sample.sorted_u[0], points, bandwidths.min(), kernel)
    for i in np.flatnonzero(stops > starts):
        rows = sample.order[starts[i] : stops[i]]
        window = y[rows], x[rows], u[rows]
        limits[:, i] = robust_band(*window, points[i], bandwidths, kernel.name, level)
    return limits
