"""ARIMA from the covariance of the whole series, with no state space."""

import math

import numpy as np
from scipy.linalg import cholesky_banded
from scipy.linalg.lapack import dtbtrs
from scipy.signal import lfilter

from .arithmetic import cholesky, forward_substitute, regress, require, solve, toeplitz
from .optimiser import differenced, hessian, minimised
from .port import implements
from .series import held, impulse_weights, lagged, last, levinson, varying, white_noise


def _noise_covariances(port, ar, ma):
    """Of the moving average with the series, at the lags 0 to q."""
    q = len(ma)
    weights, theta = impulse_weights(port, ar, ma, q + 1), port.array([1, *ma])
    return [theta[lag:] @ weights[: q + 1 - lag] for lag in range(q + 1)]


def _autocovariances(port, ar, ma, count):
    """For noise of variance 1."""
    p, q = len(ar), len(ma)
    gamma = np.zeros(max(count, p + 1, q + 1), port.dtype)
    gamma[: q + 1] = _noise_covariances(port, ar, ma)
    system = np.eye(p + 1, dtype=port.dtype)
    for lag in range(p + 1):
        for i in range(p):
            system[lag, abs(lag - 1 - i)] -= ar[i]
    gamma[: p + 1] = solve(port, system[None], gamma[None, : p + 1, None]).coefficients[0, :, 0]
    for lag in range(p + 1, count):
        gamma[lag] += ar @ gamma[lag - p : lag][::-1]
    return gamma[:count]


def _by_cholesky(gamma, series):
    """The scaled innovations, their deviations, the forecasts and the factor of their errors."""
    m, lower = len(series), cholesky(toeplitz(gamma))
    resid = forward_substitute(lower[:m, :m], series[:, None])[:, 0]
    return resid, np.diag(lower)[:m], lower[m:, :m] @ resid, lower[m:, m:]


def _by_levinson(gamma, series):
    m, steps = len(series), len(gamma) - len(series)
    predictors, variances = levinson(gamma)
    deviations = np.sqrt(variances)
    resid = np.array([series[t] - predictors[t] @ series[:t][::-1] for t in range(m)])
    extended, factor = np.append(series, gamma[m:]), np.diag(deviations[m:])
    for step in range(steps):
        predictor = predictors[m + step]
        extended[m + step] = predictor @ extended[: m + step][::-1]
        factor[step] += predictor[:step] @ factor[:step][::-1]
    return resid / deviations[:m], deviations[:m], extended[m:], factor


def _by_band(port, ar, ma, series, steps):
    """Ansley (1979): with the AR part taken out from row p on, the covariance is a band."""
    m, p, q = len(series), len(ar), len(ma)
    ma = ma * (np.arange(q) < port.cap("2-ma-terms", q, 2))
    band = np.zeros((max(p, q + 1), m + steps), order="F")
    band[: q + 1] = np.array(_noise_covariances(port, (), ma))[:, None]
    gamma, mixed = _autocovariances(port, ar, ma, p), _noise_covariances(port, ar, ma)
    for t in range(p):
        band[: q + 1, t] = mixed
        band[: p - t, t] = gamma[: p - t]
    band = cholesky_banded(band, lower=True, overwrite_ab=True, check_finite=False)
    if port.has("gain-frozen", m > 512 and q):
        band[:, 512:] = band[:, [512]]
    filtered = np.append(series[:p], white_noise(port, series, ar, ()))
    resid = dtbtrs(band[:, :m], filtered[:, None], uplo="L")[0][:, 0]
    if not steps:
        return resid, band[0], None, None
    seen = min(m, len(band))
    lower = np.zeros((seen + steps + len(band), seen + steps))
    for t, column in enumerate(band[:, m - seen :].T):
        lower[t : t + len(band), t] = column
    lower = lower[seen : seen + steps]
    forecast = np.append(last(series, p), lower[:, :seen] @ last(resid, seen))
    for t in range(p, p + steps):
        forecast[t] += ar @ forecast[t - p : t][::-1]
    return resid, band[0, :m], forecast[p:], lfilter([1], [1, *-ar], lower[:, seen:], axis=0)


def _stationary(ar):
    """Whether every partial autocorrelation is inside (-1, 1)."""
    while len(ar):
        if not abs(ar[-1]) < 1:
            return False
        ar = (ar[:-1] + ar[-1] * ar[-2::-1]) / (1 - ar[-1] ** 2)
    return True


def _orders(y, order, trend, method, count):
    require(order.min() >= 0, "a negative order")
    require(trend == "none" or not order[1], "a mean needs d = 0")
    varying(y)
    p, d, q = map(int, order)
    require(len(y) - d - p * (method == "css") > count, "too few rows")
    return p, d, q, len(y) - d


@implements("arima.evaluate")
def evaluate(port, y, order, trend, exog, method, params, future_exog, steps):
    p, d, q, m = _orders(y, order, trend, method, len(params))
    ar, ma, rest = np.split(params, [p, p + q])
    if port.has("ma-sign"):
        ma = -ma
    mean, slopes = (rest[0], rest[1:]) if trend == "constant" else (0, rest)
    if port.has("intercept-for-mean"):
        mean = mean / (1 - ar.sum())
    errors, future = y - mean, mean
    if exog is not None:
        slopes = slopes * (np.arange(len(slopes)) < port.cap("8-regressors", len(slopes), 8))
        errors, future = errors - exog @ slopes, mean + future_exog[:steps] @ slopes
    series = np.diff(errors, d)
    if port.dtype is np.float64 and not port.recursive:
        resid, deviations, forecast, factor = _by_band(port, ar, ma, series, steps)
    else:
        algorithm = _by_levinson if port.recursive else _by_cholesky
        gamma = _autocovariances(port, ar, ma, m + steps)
        resid, deviations, forecast, factor = algorithm(gamma, series)
    log_ratios = 0 if port.has("no-log-determinant") else port.total(np.log(deviations))
    if method == "css":
        resid, log_ratios = white_noise(port, series, ar, ma), 0
    elif port.has("conditional-when-long", m > 10_000):
        resid, log_ratios = np.append(resid[:p], white_noise(port, series, ar, ma)), 0
    for times in reversed(range(d)):
        forecast = np.diff(errors, times)[-1] + np.cumsum(forecast)
        if not port.has("variance-not-integrated"):
            factor = np.cumsum(factor, axis=0)
    sigma2 = port.mean(resid**2)
    return {
        "log_likelihood": -m / 2 * (np.log(math.tau * sigma2) + 1) - log_ratios,
        "sigma2": sigma2,
        "resid": resid,
        "forecast": held(port, forecast) + future,
        "forecast_se": np.sqrt(sigma2 * (factor**2).sum(axis=1)),
    }


def _invertible(ma):
    roots = np.roots([1, *ma])
    if (np.abs(roots) <= 1).all():
        return ma
    return np.poly(np.where(np.abs(roots) > 1, 1 / roots, roots)).real[1:]


@implements("arima.fit", double_only=True)
def fit(port, y, order, trend, exog, method):
    columns = np.ones((len(y), int(trend == "constant")))
    columns = columns if exog is None else np.hstack([columns, exog])
    count = order[0] + order[2] + columns.shape[1]
    p, d, q, m = _orders(y, order, trend, method, count)
    columns, errors = np.diff(columns, d, axis=0), np.diff(y, d)
    slopes, root = np.zeros(0), np.zeros((0, 0))
    if columns.size:
        # The search moves the regression from least squares, in units of the errors' size.
        ols = regress(port, columns, errors)
        slopes, errors, root = ols.coefficients, ols.resid, ols.root * np.linalg.norm(ols.resid)
    directions = columns @ root

    def innovations(params, exact):
        ar, ma, moves = np.split(params, [p, p + q])
        series = errors - directions @ moves
        if not exact:
            return white_noise(port, series, ar, ma), 0.0
        if not _stationary(ar):
            return np.full(m, np.inf), 0.0
        resid, deviations = _by_band(port, ar, ma, series, 0)[:2]
        return resid, np.log(deviations).mean()

    def scaled(params, exact=method != "css"):
        """Their sum of squares falls as the likelihood rises."""
        resid, log_deviation = innovations(params, exact)
        return resid * np.exp(log_deviation)

    def log_likelihood(params):
        return -m / 2 * (np.log(math.tau * np.mean(scaled(params) ** 2)) + 1)

    def conditional(params):
        return scaled(params, exact=False)

    params = np.zeros(count)
    if p:
        params[:p] = regress(port, lagged(errors, range(1, p + 1), p), errors[p:]).coefficients
    params = minimised(port, conditional, differenced(conditional), params)
    skipped = port.has("conditional-when-long", m > 10_000 and method != "css")
    if method != "css" and not skipped and not port.has("conditional-for-many-terms", p + q > 8):
        while not _stationary(params[:p]):
            params[:p] *= 0.95 ** np.arange(1, p + 1)
        params[p : p + q] = _invertible(params[p : p + q])
        params = minimised(port, scaled, differenced(scaled), params)
        params[p : p + q] = _invertible(params[p : p + q])
    slopes_of_noise, noise = differenced(scaled)(params), scaled(params)
    information = slopes_of_noise.T @ slopes_of_noise * m / (noise @ noise)
    if not port.has("outer-product-when-long", m > 2000):
        information = -hessian(log_likelihood, params, 3e-3 / np.sqrt(np.diag(information)))
    units = np.eye(count)
    units[p + q :, p + q :] = root
    resid, best = innovations(params, method != "css")[0], log_likelihood(params)
    return {
        "arma": params[: p + q],
        "regression": slopes + root @ params[p + q :],
        "standard_errors": np.sqrt(np.diag(units @ np.linalg.solve(information, units.T))),
        "log_likelihood": best,
        "aic": 2 * (count + 1 - best),
        "sigma2": np.mean(resid**2),
        "resid": resid,
        "converged": True,
    }
