"""A regression with ARMA noise at given coefficients: its white noise and its covariance."""

from collections.abc import Sequence

import numpy as np

from refimpl.core.errors import CollinearityError, RefimplError, warn
from refimpl.core.least_squares import check_full_rank
from refimpl.core.types import Integers, Matrix, Vector
from refimpl.plain.arima import is_stationary
from refimpl.plain.arma import ArmaFit, gauss_newton_root, noise_jacobian, white_noise


def evaluate(
    params: Vector,
    response: Vector,
    design: Matrix,
    ar_order: int,
    names: Sequence[str],
    times: Integers | None = None,
) -> ArmaFit:
    """The model at the regression's, the AR and the MA coefficients, in that order."""
    if len(params) != len(names):
        raise RefimplError(f"fixed needs one number for each of {list(names)}")
    coefficients, ar, ma = np.split(params, np.cumsum([design.shape[1], ar_order]))
    noise = white_noise(response - design @ coefficients, ar, ma, times)
    if not (np.abs(noise) < 1e100).all():
        raise RefimplError("the residuals diverge: the MA coefficients are not invertible")
    return ArmaFit(coefficients, ar, ma, noise, converged=True)


def checked_covariance_root(
    fit: ArmaFit,
    response: Vector,
    design: Matrix,
    names: Sequence[str],
    times: Integers | None = None,
) -> Matrix:
    """A root of the estimates' covariance, with a refusal or a warning where they mean little."""
    jacobian = noise_jacobian(design, response - design @ fit.coefficients, fit.ar, fit.ma, times)
    # Its triangular factor has the same J'J, and far fewer rows.
    triangle = np.asarray(np.linalg.qr(jacobian, mode="r"))
    try:
        check_full_rank(triangle, names)
    except CollinearityError as error:
        if is_stationary(-fit.ma):
            raise
        raise RefimplError(
            "the search ran into a moving average that is not invertible: lower ma_order"
        ) from error
    if not fit.converged:
        warn("the transfer function did not converge: the noise may have too many terms")
    elif not is_stationary(fit.ar):
        warn("the fitted noise is not stationary: consider differencing y and the inputs")
    elif not is_stationary(-fit.ma):
        warn("the fitted moving average is not invertible: consider a lower ma_order")
    return gauss_newton_root(triangle, fit.noise)
