"""Kernel regressions, each on the run of sorted rows that its kernel reaches.

Tuned from ``plain.local.local_window`` and ``plain.local.matrix_window``.
"""

import numpy as np

from refimpl.core.kernels import Kernel
from refimpl.core.types import Array, Integers, Mask, Matrix, Vector
from refimpl.functional.tuned.sample import Sample
from refimpl.functional.tuned.windows import Estimates, regress_windows


def kernel_spans(
    sorted_u: Vector, points: Array, bandwidths: Array, kernel: Kernel
) -> tuple[Integers, Integers]:
    """Where the rows that may have weight start and stop. The kernel settles those at the edge."""
    reach = kernel.reach * bandwidths * (1 + 1e-9)
    return sorted_u.searchsorted(points - reach), sorted_u.searchsorted(points + reach, "right")


def doubtful_rows(sample: Sample, terms: slice, bandwidth: float, degree: int) -> Mask:
    """Where the window at a row's own u may be deficient, found in one pass over the rows.

    Cut u into cells of half a bandwidth. A window weighs all of its own cell by over a quarter of
    its peak, so it is regular if the cell alone is, by a wide margin over the rank's cut-off.
    """
    x, u = sample.sorted_regressors[terms], sample.sorted_u[0]
    least, doubtful = 1e-13 * np.sum(x**2), np.ones(len(u), dtype=bool)
    edges = np.flatnonzero(np.diff((u - u[0]) // (bandwidth / 2), prepend=-1, append=-1))
    large = np.diff(edges) >= len(x) * (degree + 1)
    for cell in map(slice, edges[:-1][large], edges[1:][large]):
        v = (u[cell] - u[cell.start]) / bandwidth
        design = np.vstack([x[:, cell], x[:, cell] * v]) if degree else x[:, cell]
        if v[-1] < 0.6 and np.linalg.eigvalsh(design @ design.T)[0] > least:
            doubtful[sample.order[cell]] = False
    return doubtful


def kernel_regressions(
    response: Matrix,
    regressors: Matrix,
    u: Matrix,
    spans: tuple[Integers, Integers],
    *,
    points: Matrix,
    bandwidths: Matrix,
    kernel: Kernel,
    degree: int,
    resid: Matrix | None,
) -> Estimates:
    """Minimise ``Σ K(v[t]) (y[t] - Σ (a_j + b_j v[t]) x[t, j])²``, v = (u - point)/bandwidth.

    The data are (column, row), and each point has its own bandwidths. Degree 0 leaves out the
    b. Each dimension of u has its own b, and the weight is the product of their kernels. Where a
    point's bandwidths are a matrix H, v solves ``H v = u - point``.
    """

    def weigh(windows: Integers, rows: Integers) -> tuple[Matrix, Array]:
        v = u.take(rows, axis=1) - points.T[:, windows, None]
        if bandwidths.ndim == 2:
            v /= bandwidths.T[:, windows, None]
        else:
            v[:] = np.linalg.solve(bandwidths[windows], v.swapaxes(0, 1)).swapaxes(0, 1)
        return kernel(v).prod(axis=0), v

    slopes = degree * len(u)
    return regress_windows(response, regressors, *spans, weigh=weigh, slopes=slopes, resid=resid)


def local_estimates(
    sample: Sample,
    points: Matrix,
    bandwidths: Matrix,
    kernel: Kernel,
    degree: int,
    resid: Matrix | None,
) -> Estimates:
    """All terms fitted together at each point, with its own row or matrix of ``bandwidths``."""
    reach = bandwidths[:, 0] if bandwidths.ndim == 2 else np.abs(bandwidths[:, 0]).sum(axis=1)
    return kernel_regressions(
        sample.sort(sample.response),
        sample.sorted_regressors,
        sample.sorted_u,
        kernel_spans(sample.sorted_u[0], points[:, 0], reach, kernel),
        points=points,
        bandwidths=bandwidths,
        kernel=kernel,
        degree=degree,
        resid=None if resid is None else sample.sort(resid),
    ).unscaled(sample.scale)
