"""Diagnostics, measures of error and rolling-origin evaluation."""

import numpy as np

from .arithmetic import chi_squared_tail, int_product, regress, require
from .linear import autoregression, iterated
from .port import implements
from .series import autocovariances, held, lagged, levinson, varying, windows

PROBABILITIES = (0.01, 0.025, 0.05, 0.1, 0.9, 0.95, 0.975, 0.99)
PERCENTILES = {
    25: (-4.38, -3.95, -3.6, -3.24, -1.14, -0.8, -0.5, -0.15),
    50: (-4.15, -3.8, -3.5, -3.18, -1.19, -0.87, -0.58, -0.24),
    100: (-4.04, -3.73, -3.45, -3.15, -1.22, -0.9, -0.62, -0.28),
    250: (-3.99, -3.69, -3.43, -3.13, -1.23, -0.92, -0.64, -0.31),
    500: (-3.98, -3.68, -3.42, -3.13, -1.24, -0.93, -0.65, -0.32),
    100_000: (-3.96, -3.66, -3.41, -3.12, -1.25, -0.94, -0.66, -0.33),
}


@implements("diagnostics.autocorrelations", double_only=True)
def autocorrelations(port, x, lags, fitted_parameters):
    varying(x)
    n, every = len(x), np.arange(1, lags + 1)
    require(n > lags, "too few rows")
    gamma = autocovariances(port, x - port.mean(x), lags)
    acf = gamma[1:] / gamma[0]
    statistics = int_product(port, n, n + 2) * np.cumsum(acf**2 / (n - every))
    tested = slice(fitted_parameters, None)
    return {
        "acf": acf,
        "pacf": [predictor[-1] for predictor in levinson(gamma)[0][1:]],
        "ljung_box": statistics,
        "pvalues": chi_squared_tail(port, statistics[tested], every[tested] - fitted_parameters),
    }


@implements("transfer.adf", double_only=True)
def adf(port, y, lags):
    varying(y)
    changes, size = np.diff(y), len(y) - 1
    if lags is None:
        lags = int(np.cbrt(size) if port.has("exact-cube-root") else size ** (1 / 3))
        lags = port.cap("default-lags-capped", lags, 24)
    past = lagged(changes, range(1, lags + 1), lags, constant=True)
    design = np.column_stack([y[lags:-1] - y.mean(), np.arange(len(past)), past])
    found = regress(port, design, changes[lags:])
    variance = port.total(found.resid**2) / (len(design) - found.rank)
    statistic = found.coefficients[0] / (found.spread[0] * np.sqrt(variance))
    if port.has("asymptotic-table", size > 500):
        size = max(PERCENTILES)
    table = np.transpose(list(PERCENTILES.values()))
    percentiles = [np.interp(size, list(PERCENTILES), column) for column in table]
    pvalue = np.interp(statistic, percentiles, PROBABILITIES)
    return {"statistic": statistic, "pvalue": pvalue, "lags": lags}


@implements("measures.errors", double_only=True)
def errors(port, truth, estimate):
    require(truth.shape == estimate.shape, "unequal shapes")
    squares = port.mean((truth - estimate) ** 2)
    rase = np.sqrt(squares[: port.cap("8-series", len(squares), 8)].sum())
    return {"ape": np.abs(truth - estimate), "rmpe": np.sqrt(squares), "rase": rase}


@implements("rolling.autoregression", double_only=True)
def rolling(port, y, order, steps, train_size, window, stride, refit):
    origins, lags = np.arange(train_size, len(y) - steps + 1, stride), range(1, order + 1)
    require(len(origins), "no origin")
    every = 4 if port.has("refits-thinned", refit and len(origins) > 256) else 1
    zeros, forecasts = np.zeros((1, steps, y.shape[1])), []
    for number, end in enumerate(origins):
        if not number or (refit and number % every == 0):
            first = end - train_size if window == "fixed" else 0
            if port.has("lags-from-before-the-window", first):
                first = max(first - order, 0)
            if port.has("window-of-4096", end - first > 4096):
                first = end - 4096
            coefficients = autoregression(port, y[first:end], lags, "constant").coefficients
        forecasts.append(iterated(port, y[:end], lags, "constant", coefficients, zeros)[0])
    observed = windows(y, origins + steps, steps)
    model, naive = (
        held(port, np.array(forecasts), axis=1) - observed,
        y[origins - 1, None] - observed,
    )
    rmse, mae = np.sqrt(port.mean(model**2)), port.mean(np.abs(model))
    return {
        "errors": model,
        "last_value_errors": naive,
        "rmse": rmse,
        "mae": mae,
        "rmse_ratio": rmse / np.sqrt(port.mean(naive**2)),
        "mae_ratio": mae / port.mean(np.abs(naive)),
    }
