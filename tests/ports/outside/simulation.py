"""Simulated series: the papers' processes, and threshold autoregressions."""

import math

import numpy as np

from .arithmetic import require
from .port import implements
from .series import Ties, evaluated, remembered, weighted
from .threshold import regime_of

EXPAR = (
    (0.3, -0.35, 0.1, -0.2, 0.35, -0.1, 0.2, -0.3, 0.25, -0.25),
    (0.2, -0.15, 0.4, -0.3, 0.15, -0.4, 0.3, -0.2, 0.25, -0.25),
)
SETAR = (
    (0.5, 0.2, 0.1, -0.4, 0.4, -0.1, -0.2, -0.5, -0.25, 0.25),
    (0.4, -0.5, 0.5, -0.5, 0.5, -0.5, 0.5, -0.4, 0.5, -0.5),
)
THRESHOLDS = {4: (0, -0.1, -0.2, 0), 10: (0, -0.1, -0.2, 0.1, 0.2, 0.3, -0.3, 0, 0.1, 0.2)}
SIX = (
    (0.1, 0, 0.5, -0.3, 0.2, -0.1),
    (0.3, 0.6, 0.7, -0.5, 0.5, -0.3),
    (0.5, 1, 0.9, -0.9, 1, -0.5),
)


def _functions(port, family, p, printed):
    """A function from one u to the p coefficients."""
    if family == "sbll-sine":
        signs, frequency = 0.5 * (-1.0) ** np.arange(p), (4.5 if p == 4 else 1.5) * math.pi
        return lambda u: signs * np.sin(frequency * u)
    if family == "sbll-expar":
        (a, b), decay = np.array(EXPAR)[:, :p], 25 if p == 4 else 5
        return lambda u: a + b * np.exp(-decay * (u if printed else u * u))
    if family == "sbll-setar":
        (a, b), r = np.array(SETAR)[:, :p], np.array(THRESHOLDS[p])
        below = np.less_equal if port.has("tie-goes-down") else np.less
        return lambda u: np.where(below(u, r), a, b)
    if p == 6:
        a, b, c = np.array(SIX)
        return lambda u: a + (b + c * u) * np.exp(-3.89 * u * u)

    def two(u):
        bell = np.exp(-3.89 * u * u)
        second = -0.437 + (1 if printed else -1) * (0.659 + 1.26 * u) * bell
        if printed and family == "sbk-expar":
            second = -0.437 * u - (0.659 + 1.26 * u * bell)
        return np.array([0.138 + (0.316 + 0.982 * u) * bell, second])

    return two


@implements("simulation.paper_process", double_only=True)
def paper_process(port, process, printed, shocks, burn_in, points):
    family, _, order = ("spline-2" if process == "spline-expar" else process).rpartition("-")
    p, heteroscedastic = int(order), family in ("sbll-sine", "sbll-expar")
    functions, delay = _functions(port, family, p, printed), 2 if heteroscedastic else 1
    scale = {"sbll-setar": 1, "sbk-expar": 0.2, "spline": 0.16}.get(family, 0.05 * math.sqrt(p))
    y, error, memory = np.zeros(p + len(shocks)), 0.0, 0.6 * (family == "spline")
    chunk = port.cap("state-lost-between-chunks", len(shocks), 65_536)
    for t, shock in enumerate(shocks.tolist()):
        past = y[t : t + p][::-1] if t % chunk else np.zeros(p)
        error = memory * error + scale * shock
        if heteroscedastic and not printed:
            error *= 10 / (5 + np.exp(np.abs(past).sum() / p)) - 1
        y[t + p] = functions(past[delay - 1]) @ past + error
    require((np.abs(y) < 1e12 * scale * np.abs(shocks).max()).all(), "the path diverges")
    at_points = [functions(u) for u in evaluated(port, points)]
    return {"series": y[p + burn_in :], "functions": at_points}


@implements("threshold.simulate", double_only=True)
def simulate(
    port,
    coefficients,
    intercepts,
    thresholds,
    weights,
    delay,
    momentum,
    outside_series,
    initial,
    errors,
):
    require(len(coefficients) == len(thresholds) + 1, "a threshold too few or too many")
    y, start = np.vstack([initial, errors]), len(initial)
    lags = remembered(port, range(1, coefficients.shape[1] + 1))
    slopes = coefficients.transpose(0, 2, 1, 3).reshape(*intercepts.shape, -1)
    z = np.array(weighted(port, y, weights) if outside_series is None else outside_series)
    chunk = port.cap("state-lost-between-chunks", len(errors), 65_536)
    terms = y if outside_series is None else outside_series[:, None]
    known = initial if outside_series is None else terms
    ties = Ties(port, known, weights, delay, momentum, thresholds)
    for t in range(start, len(y)):
        value = z[t - delay] - (momentum and z[t - delay - momentum])
        i = regime_of(port, thresholds, ties.later(value, terms, t))
        y[t] += intercepts[i] + slopes[i] @ y[start + (t - start) % chunk - lags].ravel()
        if outside_series is None:
            z[t] = weighted(port, y[t], weights)
    return {"y": y[start:]}
