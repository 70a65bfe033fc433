"""Regression with stationary ARMA errors by exact Gaussian likelihood.

Tuned from ``plain.arima.fit`` and ``plain.arima.forecast``: recursions take the place of the
covariance matrix.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from refimpl.core.types import Array, Matrix, Vector
from refimpl.plain.arima import invertible
from refimpl.plain.arma import ArmaFit

# Of the objective per observation. Central differences resolve a slope to about 1e-9.
_FLAT_ENOUGH = 1e-5
_IMPOSSIBLE = 1e10


def innovations(errors: Array, ar: Vector, ma: Vector) -> tuple[Array, float]:
    """Each column's one-step errors, scaled to the noise's variance; and the mean log scale²."""
    from statsmodels.tsa.innovations.arma_innovations import arma_innovations

    raw, variances = arma_innovations(errors, ar_params=ar, ma_params=ma)
    return (raw.T / np.sqrt(variances)).T, float(np.mean(np.log(variances)))


def maximum_likelihood(
    response: Vector, design: Matrix, starts: Sequence[tuple[Vector, Vector]]
) -> ArmaFit:
    """Maximise the likelihood from each (ar, ma) start, and keep the best.

    For given ARMA coefficients the regression is generalised least squares, so only they are
    searched. The AR part stays stationary, and the MA part is reported in its invertible form.
    """
    from scipy.optimize import minimize
    from statsmodels.tsa.statespace.tools import (
        constrain_stationary_univariate,
        unconstrain_stationary_univariate,
    )

    order = len(starts[0][0])
    basis, triangle = np.linalg.qr(design) if design.size else (design, np.empty((0, 0)))
    projection = basis.T @ response
    columns = np.column_stack([response - basis @ projection, basis])

    def profile(ar: Vector, ma: Vector) -> tuple[Vector, Vector, float]:
        whitened, log_scale = innovations(columns, ar, ma)
        shift: Any = np.linalg.lstsq(whitened[:, 1:], whitened[:, 0], rcond=None)[0]
        noise = whitened[:, 0] - whitened[:, 1:] @ shift
        return (
            shift,
            noise,
            float(np.log(noise @ noise / (columns[:, 0] @ columns[:, 0]))) + log_scale,
        )

    def split(point: Vector) -> tuple[Vector, Vector]:
        # sinh makes the last stretch before a unit root as easy to cross as the first.
        ar = constrain_stationary_univariate(np.sinh(point[:order])) if order else point[:0]
        return ar, point[order:]

    def objective(point: Vector) -> float:
        try:
            value = profile(*split(point))[2]
        except (ValueError, np.linalg.LinAlgError):  # On a unit root to rounding.
            return _IMPOSSIBLE
        return value if np.isfinite(value) else _IMPOSSIBLE

    def search(ar: Vector, ma: Vector) -> tuple[float, Vector, bool]:
        point = np.r_[np.arcsinh(unconstrain_stationary_univariate(ar)) if order else [], ma]
        if len(point) == 0:
            return 0.0, point, True
        with np.errstate(all="ignore"):
            found = minimize(objective, point, jac="3-point", options={"gtol": 1e-8})
        return found.fun, found.x, bool(np.abs(found.jac).max() < _FLAT_ENOUGH)

    _, point, converged = min((search(*start) for start in starts), key=lambda found: found[0])
    ar, ma = split(point)
    if not np.array_equal(ma, invertible(ma)):
        # Far from the unit circle the non-invertible side is flat, so search again from inside.
        _, point, converged = search(ar, invertible(ma))
        ar, ma = split(point)
    ma = invertible(ma)
    shift, noise, _ = profile(ar, ma)
    return ArmaFit(np.linalg.solve(triangle, projection + shift), ar, ma, noise, converged)


def exact_forecast(
    errors: Vector, ar: Vector, differences: int, ma: Vector, steps: int
) -> tuple[Vector, Vector]:
    """The mean of future ARIMA errors, and their variance for unit noise, by the Kalman filter."""
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    model = SARIMAX(
        errors, order=(len(ar), differences, len(ma)), use_exact_diffuse=True, tolerance=0
    )
    ahead = model.filter(np.r_[ar, ma, 1.0], cov_type="none").get_forecast(steps)
    return np.asarray(ahead.predicted_mean), np.asarray(ahead.var_pred_mean)
