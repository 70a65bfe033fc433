"""Standard errors from the curvature of a log likelihood.

Tuned from ``plain.arima.standard_errors``, with steps that suit collinear regressors.
"""

from collections.abc import Callable

import numpy as np

from refimpl.core.types import Matrix, Vector

# Near the fourth root of the machine precision, which balances a second difference's errors.
_STEP = 5e-5


def standard_errors_from_curvature(
    minus_log_likelihood: Callable[[Vector], float], optimum: Vector, directions: Matrix
) -> Vector:
    """Invert the Hessian, taken by central differences along the columns of ``directions``.

    Where the Hessian is not positive definite, or the optimum lies on a boundary, no standard
    error exists and all are infinite.
    """
    from statsmodels.tools.numdiff import approx_hess3

    if len(optimum) == 0:
        return optimum
    hessian = approx_hess3(
        np.zeros(len(optimum)),
        lambda shift: minus_log_likelihood(optimum + directions @ shift),
        epsilon=_STEP,
    )
    if not np.isfinite(hessian).all() or np.linalg.eigvalsh(hessian)[0] <= 0:
        return np.full(len(optimum), np.inf)
    return np.sqrt(np.diag(directions @ np.linalg.solve(hessian, directions.T)))
