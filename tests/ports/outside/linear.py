"""Autoregressions, of one series and of several."""

import math

import numpy as np

from .arithmetic import (
    cholesky,
    forward_substitute,
    log_volume,
    penalty,
    regress,
    require,
    toeplitz,
    two_sided,
)
from .port import implements
from .series import (
    autocovariances,
    continued,
    drawn,
    held,
    impulse_weights,
    lagged,
    lags_at,
    last,
    levinson,
    remembered,
    summarised,
    varying,
)


def autoregression(port, y, lags, trend, start=None):
    varying(y)
    start = max(lags, default=0) if start is None else start
    return regress(port, lagged(y, lags, start, trend == "constant"), y[start:])


def iterated(port, y, lags, trend, coefficients, errors):
    reach, lags = max(lags, default=0), remembered(port, lags)
    paths = continued(last(y, reach), errors)
    for t in range(reach, paths.shape[1]):
        paths[:, t] += lags_at(paths, t, lags, trend == "constant") @ coefficients
    return paths[:, reach:]


def _moments(port, y, order, trend):
    varying(y)
    require(len(y) > order + 1, "too few rows")
    mean = port.mean(y) if trend == "constant" else port.dtype(0)
    gamma = autocovariances(port, y - mean, order)
    if port.has("one-pass-variance") or port.has("one-pass-when-long", len(y) > 10_000):
        gamma[0] = port.mean(y**2) - mean**2
    return mean, gamma


@implements("ar.fit")
def ar_fit(port, y, lags, trend, method, steps):
    n, p, has_constant = len(y), len(lags), trend == "constant"
    if method == "ols":
        fit = autoregression(port, y, lags, trend)
        coefficients, resid = fit.coefficients, fit.resid
        freedom = len(resid) - (0 if port.has("variance-over-n") else fit.rank)
        sigma2, spread = port.total(resid**2) / freedom, fit.spread[has_constant:]
    else:
        require(max(lags, default=0) == p, "Yule-Walker needs the lags 1 to p")
        mean, gamma = _moments(port, y, p, trend)
        inverse = forward_substitute(cholesky(toeplitz(gamma[:p])), np.eye(p))
        if port.recursive:
            ar, variance = (each[-1] for each in levinson(gamma))
        else:
            rotated = inverse @ gamma[1:]
            ar, variance = inverse.T @ rotated, gamma[0] - rotated @ rotated
        sigma2, spread = variance * n / (n - p - 1), np.sqrt((inverse**2).sum(axis=0) / n)
        coefficients = port.array([mean * (1 - ar.sum())] * has_constant + list(ar))
        resid = y[p:] - mean - lagged(y - mean, lags, p) @ ar
    ar, constant = coefficients[has_constant:], coefficients[0] if has_constant else 0.0
    every_lag = np.zeros(max(lags, default=0), port.dtype)
    every_lag[np.arange(p) if port.has("gaps-in-lags-ignored") else lags - 1] = ar
    weights = impulse_weights(port, every_lag, (), steps)
    paths = iterated(port, y, lags, trend, coefficients, np.zeros((1, steps), port.dtype))
    return {
        "ar": ar,
        "ar_standard_errors": np.sqrt(sigma2) * spread,
        "constant": constant,
        "mean": constant / (1 - ar.sum()),
        "sigma2": sigma2,
        "resid": resid,
        "forecast": held(port, paths[0]),
        "forecast_se": np.sqrt(sigma2 * np.cumsum(weights**2)),
    }


def _chosen(port, scores):
    scores = port.array(scores)
    stop = port.cap("orders-to-16", len(scores), 17)
    rises = np.flatnonzero(np.arange(len(scores)) - _running_best(scores) > 8)
    if port.has("search-gives-up", len(rises)):
        stop = rises[0]
    return {"scores": scores, "order": np.argmin(scores[:stop])}


def _running_best(scores):
    return np.array([np.argmin(scores[: end + 1]) for end in range(len(scores))])


@implements("ar.select")
def ar_select(port, y, max_order, trend, method, criterion):
    orders = range(max_order + 1)
    if method == "ols":
        start = None if port.has("samples-differ-by-order") else max_order
        fits = [autoregression(port, y, range(1, p + 1), trend, start) for p in orders]
        n, variances = len(y) - max_order, [port.mean(fit.resid**2) for fit in fits]
    else:
        n, variances = len(y), levinson(_moments(port, y, max_order, trend)[1])[1]
    penalties = [penalty(port, criterion, p + (trend == "constant"), n) for p in orders]
    return _chosen(port, np.log(port.array(variances)) + port.array(penalties))


@implements("var.select", double_only=True)
def var_select(port, y, max_order, trend, criterion):
    (n, k), scores = y[max_order:].shape, []
    for p in range(max_order + 1):
        fit = autoregression(port, y, range(1, p + 1), trend, max_order)
        regress(port, fit.resid, fit.resid[:, 0])
        count = k * (k * p + (trend == "constant"))
        scores.append(log_volume(port, fit.resid) + penalty(port, criterion, count, n))
    return _chosen(port, scores)


def inference(port, fit):
    """What a vector autoregression reports, with regimes or without."""
    (n, k), freedom = fit.resid.shape, len(fit.resid) - fit.rank
    products = port.total(fit.resid[:, :, None] * fit.resid[:, None, :])
    covariance = products / (n if port.has("variance-over-n") else freedom)
    standard_errors = np.outer(fit.spread, np.sqrt(np.diag(covariance)))
    centred = fit.resid - (0 if port.has("uncentred-correlations") else port.mean(fit.resid))
    units = centred / np.sqrt(port.total(centred**2))
    correlations = units.T @ units
    np.fill_diagonal(correlations, 1)
    ratios = correlations * np.sqrt((n - 2) / ((1 - correlations) * (1 + correlations)))
    tail_freedom = 10**9 if port.has("normal-pvalues") else freedom
    return {
        "coefficients": fit.coefficients,
        "standard_errors": standard_errors,
        "pvalues": two_sided(port, fit.coefficients / standard_errors, tail_freedom),
        "resid": fit.resid,
        "covariance": covariance,
        "correlations": correlations,
        "correlation_pvalues": two_sided(port, ratios, n - 2),
        "log_likelihood": -n / 2 * (k * math.log(math.tau) + log_volume(port, fit.resid) + k),
    }


@implements("var.fit")
def var_fit(port, y, lags, trend, steps):
    fit, k = autoregression(port, y, lags, trend), y.shape[1]
    outputs = inference(port, fit)
    blocks = fit.coefficients[trend == "constant" :].reshape(len(lags), k, k)
    if not port.has("transposed-responses"):
        blocks = blocks.transpose(0, 2, 1)
    responses = np.zeros((steps, k, k), port.dtype)
    responses[0] = np.eye(k)
    for step in range(port.cap("32-impulse-weights", steps, 32)):
        for lag, block in zip(lags, blocks, strict=True):
            if lag <= step:
                responses[step] += block @ responses[step - lag]
    # Through the residuals, since a quadratic form in a nearly singular covariance cancels.
    added = ((responses @ port.factorise(fit.resid)[1].T) ** 2).sum(axis=2) / (
        len(fit.resid) - fit.rank
    )
    zeros = np.zeros((1, steps, k), port.dtype)
    return outputs | {
        "forecast": held(port, iterated(port, y, lags, trend, fit.coefficients, zeros)[0]),
        "forecast_se": np.sqrt(np.cumsum(added, axis=0)),
    }


@implements("var.bootstrap")
def var_bootstrap(port, y, lags, trend, indices, level):
    fit = autoregression(port, y, lags, trend)
    errors = drawn(port, fit.resid, indices, indices.shape[1])
    paths = iterated(port, y, lags, trend, fit.coefficients, errors)
    return summarised(port, paths, np.zeros(indices.shape, bool), level, random=True)
