"""Transfer functions and their threshold benchmark."""

import math

import numpy as np
from scipy.special import ndtri

from .arithmetic import quantiles, regress, require
from .optimiser import with_arma_errors
from .port import implements
from .series import (
    beyond_range,
    drawn,
    evaluated,
    impulse_weights,
    lagged,
    lags_at,
    summarised,
    varying,
    white_noise,
    windows,
)
from .threshold import regime_of


def at_lags(y, inputs, terms, start):
    """Each term's x, (row, term)."""
    table = np.column_stack([y, inputs])
    varying(table)
    require(len(y) > start, "too few rows")
    return np.column_stack([table[start - lag : len(y) - lag, series] for series, lag in terms])


class Design:
    def __init__(self, port, y, inputs, terms, degrees, knot_counts, knots, trend):
        self.port, self.degrees, self.constant = port, degrees.tolist(), trend == "constant"
        self.start = terms[:, 1].max()
        self.x = at_lags(y, inputs, terms, self.start)
        if knots is None:
            self.knots = [
                self._percentiles(*each) for each in zip(self.x.T, knot_counts, strict=True)
            ]
        else:
            self.knots = [np.sort(each) for each in np.split(knots, np.cumsum(knot_counts)[:-1])]
        for x, each in zip(self.x.T, self.knots, strict=True):
            require(((x.min() < each) & (each < x.max())).all(), "a knot is beyond the data")
        self.matrix = self.rows(self.x)
        require(len(self.matrix) > self.matrix.shape[1], "too few rows")

    def _percentiles(self, x, count):
        found = quantiles(self.port, x, np.arange(1, count + 1) / (count + 1))
        if not self.port.has("repeated-knots-kept"):
            found = np.unique(found)
        return found[(x.min() < found) & (found < x.max())]

    def rows(self, values):
        columns = [np.ones(len(values), values.dtype)] * self.constant
        for x, degree, knots in zip(values.T, self.degrees, self.knots, strict=True):
            columns += [x**power for power in range(1, degree + 1)]
            degree = self.port.cap("cubic-at-most", degree, 3)
            if self.port.has("16-knots", len(knots) > 16):
                knots = np.where(np.arange(len(knots)) < 16, knots, np.inf)
            if self.port.has("power-before-truncation"):
                columns += [np.maximum((x - knot) ** degree, 0) for knot in knots]
            else:
                columns += [np.maximum(x - knot, 0) ** degree for knot in knots]
        return np.column_stack(columns)


@implements("transfer.design")
def design(port, **model):
    found = Design(port, **model)
    return {"knots": np.concatenate(found.knots), "design": found.matrix}


def fit_outputs(port, found):
    ssr = port.total(found.resid**2)
    return {
        "coefficients": found.coefficients,
        "standard_errors": found.spread * np.sqrt(ssr / (len(found.resid) - found.rank)),
        "resid": found.resid,
        "ssr": ssr,
    }


@implements("transfer.fit", double_only=True)
def fit(port, ar_order, ma_order, method, points, **model):
    design = Design(port, **model)
    found = with_arma_errors(port, design.matrix, model["y"][design.start :], ar_order, ma_order)
    outputs, m, k = fit_outputs(port, found), len(found.resid), found.rank
    size, terms = design.matrix.shape[1], np.arange(len(design.degrees))
    rows = design.rows(np.tile(evaluated(port, points)[:, None], len(terms)))
    widths = [p + len(knots) for p, knots in zip(design.degrees, design.knots, strict=True)]
    owner = np.append([-1] * design.constant, np.repeat(terms, widths))
    contrasts = (rows - port.mean(design.matrix))[:, None, :] * (owner == terms[:, None])
    spread = np.linalg.norm(contrasts @ found.root[:size], axis=2)
    return outputs | {
        "coefficients": found.coefficients[:size],
        "arma": found.coefficients[size:],
        "aic": m * (np.log(math.tau * outputs["ssr"] / m) + 1) + 2 * (k + 1),
        "effects": contrasts @ found.coefficients[:size],
        "effect_standard_errors": spread * np.sqrt(outputs["ssr"] / (m - k)),
    }


@implements("transfer.weights", double_only=True)
def weights(port, y, inputs, last_lag, ar_order, level):
    terms = [(j + 1, lag) for j in range(inputs.shape[1]) for lag in range(last_lag + 1)]
    x = at_lags(y, inputs, terms, last_lag)
    design = np.column_stack([np.ones(len(x)), x])
    found = fit_outputs(port, with_arma_errors(port, design, y[last_lag:], ar_order, 0))
    own = 1 + np.arange(len(terms)).reshape(inputs.shape[1], -1)
    band = found["standard_errors"][own] * ndtri((1 + level) / 2)
    return {"weight": found["coefficients"][own], "band": band}


def _carried(
    port,
    table,
    terms,
    noise,
    mean,
    disturbances,
    steps,
    future_inputs,
    input_ar_order,
    input_trend,
    indices,
    level,
    start,
):
    """Forecast y, the table's first column, along with its inputs.

    ``mean`` takes the terms' values to y's mean and whether each path is out of range.
    ``disturbances`` takes the origins and their white noise to y's errors.
    """
    n, reach = len(table), max(terms[:, 1].max(), input_ar_order)
    input_lags, constant = range(1, input_ar_order + 1), input_trend == "constant"
    drivers = [
        regress(port, lagged(x, input_lags, input_ar_order, constant), x[input_ar_order:])
        for x in table.T[1:]
    ]
    lags = terms[:, 1] % 16 if port.has("history-ring", terms[:, 1].max() > 15) else terms[:, 1]

    def iterate(origins, shocks, future=None):
        paths = np.concatenate([windows(table, origins, reach), shocks], axis=1)
        errors, beyond = disturbances(origins, shocks[:, :, 0]), np.zeros(shocks.shape[:2], bool)
        for step, t in enumerate(range(reach, paths.shape[1])):
            for j, driver in enumerate(drivers[: port.cap("8-inputs", len(drivers), 8)], 1):
                if future is None:
                    recent = lags_at(paths[:, :, j], t, input_lags, constant)
                    paths[:, t, j] += recent @ driver.coefficients
                else:
                    paths[:, t, j] = future[step, j - 1] if step < len(future) else np.nan
            expected, beyond[:, step] = mean(paths[:, t - lags, terms[:, 0]])
            paths[:, t, 0] = expected + errors[:, step]
        return paths[:, reach:, 0], beyond

    pools = [noise] + [each.resid if future_inputs is None else 0 * noise for each in drivers]
    days = min(map(len, pools))
    shared = slice(days) if port.has("residuals-aligned-at-start") else slice(-days, None)
    shocks = drawn(port, np.column_stack([pool[shared] for pool in pools]), indices, steps)
    paths, beyond = iterate([n] * len(shocks), shocks, future_inputs)
    outputs = summarised(port, paths, beyond, level, random=indices is not None)
    if start is not None:
        origins = np.arange(start, n - steps + 1)
        if port.has("origin-remainder", len(origins) > 256):
            origins = np.minimum(origins, origins[-1] - len(origins) % 256)
        zeros = np.zeros((len(origins), steps, table.shape[1]), port.dtype)
        observed = windows(table[:, 0], origins + steps, steps)
        outputs["rolling_errors"] = iterate(origins, zeros)[0] - observed
    return outputs


@implements("transfer.forecast")
def forecast(port, y, inputs, terms, ar_order, ma_order, params, outside, **options):
    names = "degrees", "knot_counts", "knots", "trend"
    found = Design(port, y, inputs, terms, *map(options.pop, names))
    slopes, ar, ma = np.split(params, np.cumsum([found.matrix.shape[1], ar_order]))
    errors = y[found.start :] - found.matrix @ slopes
    noise = white_noise(port, errors, ar, ma)
    curved = np.array(found.degrees) + [len(each) for each in found.knots] > 1
    clipped = curved | port.has("lines-clipped")
    low, high = found.x.min(axis=0), found.x.max(axis=0)

    def mean(x):
        beyond = (beyond_range(port, x, low, high) & curved).any(axis=1)
        if outside == "clip" and not port.has("never-clipped"):
            x = np.where(clipped, np.clip(x, low, high), x)
        return found.rows(x) @ slopes, beyond

    def disturbances(origins, shocks):
        reach = max(ar_order, ma_order)
        e, w = (np.pad(each, (len(y) - len(each), 0)) for each in (errors, noise))
        e = np.hstack([windows(e * (not port.has("dropped-ar-history")), origins, reach), shocks])
        w = np.hstack([windows(w * (not port.has("dropped-ma-history")), origins, reach), shocks])
        for t in range(reach, e.shape[1]):
            e[:, t] += lags_at(e, t, range(1, ar_order + 1)) @ ar
            e[:, t] += lags_at(w, t, range(1, ma_order + 1)) @ ma
        return e[:, reach:]

    table = np.column_stack([y, inputs])
    outputs = _carried(port, table, terms, noise, mean, disturbances, **options)
    weights = impulse_weights(port, ar, ma, options["steps"])
    return outputs | {"forecast_se": np.sqrt(port.mean(noise**2) * np.cumsum(weights**2))}


class Regimes:
    """The threshold benchmark. The threshold variable is held as a last term."""

    def __init__(self, port, y, inputs, terms, in_regime, switch, thresholds, trend):
        self.port, self.in_regime, self.thresholds = port, in_regime, thresholds
        self.terms, self.constant = np.vstack([terms, switch]), trend == "constant"
        self.order = np.lexsort((terms[:, 0], terms[:, 1], terms[:, 0] > 0))
        if port.has("columns-by-series"):
            self.order = np.arange(len(terms))
        start = self.terms[:, 1].max()
        x = at_lags(y, inputs, self.terms, start)
        side = "right" if port.has("strict-regime") else "left"
        design = self.rows(x, np.searchsorted(thresholds, x[:, -1], side))
        self.fit = regress(port, design, y[start:])

    def rows(self, x, regime):
        columns = []
        for i, has in enumerate(self.in_regime):
            own = [np.ones_like(x[:, 0])] * self.constant + [x[:, j] for j in self.order if has[j]]
            columns += [column * (regime == i) for column in own]
        return np.column_stack(columns)

    def mean(self, x):
        rows = self.rows(x, regime_of(self.port, self.thresholds, x[:, -1]))
        return rows @ self.fit.coefficients, False


@implements("transfer.tarx_fit")
def tarx_fit(port, **model):
    return fit_outputs(port, Regimes(port, **model).fit)


@implements("transfer.tarx_forecast", double_only=True)
def tarx_forecast(port, y, inputs, terms, in_regime, switch, thresholds, trend, **options):
    model = Regimes(port, y, inputs, terms, in_regime, switch, thresholds, trend)
    data = np.column_stack([y, inputs]), model.terms, model.fit.resid
    return _carried(port, *data, model.mean, lambda _, shocks: shocks, **options)
