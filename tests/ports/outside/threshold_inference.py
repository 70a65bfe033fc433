"""What builds on a threshold model: its profile, selection, tests and impulse responses."""

import math
from contextlib import suppress

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import fdtrc

from refimpl_validation.oracle import Refused

from .arithmetic import (
    chi_squared_tail,
    first_least,
    log_volume,
    ordering,
    penalty,
    regress,
    require,
)
from .port import implements
from .series import continued, drawn, held, windows
from .threshold import Sample, paired


@implements("threshold.profile", double_only=True)
def profile(port, regimes, trim, search, **model):
    sample = Sample(port, regimes, **model)
    (candidates, least), orders = sample.candidates(trim), sample.orders
    count = len(candidates)
    sample.fit(candidates[:0], [min(orders)])
    if regimes == 3 and search == "exhaustive":
        lower, upper = np.triu_indices(count, 1)
        table = np.full((count, count), np.inf)
        table[lower, upper] = sample.screen(candidates[np.c_[lower, upper]], orders, least)
        curves = [table.min(axis=1), table.min(axis=0)]
    else:
        two = orders if regimes == 2 else [max(orders)] * 2
        curves = [sample.screen(candidates[:, None], two, least)]
        if regimes == 3:
            first = candidates[first_least(curves[0])]
            curves.append(sample.screen(paired(candidates, first), orders, least))
    require(np.isfinite(curves[-1]).any(), "no room for the regimes")
    curves = np.column_stack(curves)
    if port.has("profile-interpolated", count > 2048):
        curves[1:-1:2] = (curves[:-2:2] + curves[2::2]) / 2
    return {"candidates": candidates, "curves": curves}


def _fitted(sample, trim, search):
    thresholds = sample.search(trim, search)[0]
    return thresholds, sample.fit(thresholds, sample.orders)[0]


@implements("threshold.select", double_only=True)
def select(port, lags, delays, regimes, trim, criterion, search, **model):
    require(regimes.max() <= 3, "more than three regimes")
    start, scores = max(lags.max(), delays.max() + model["momentum"]), {}
    for count in regimes:
        for order in range(1, len(lags) + 1):
            for delay in delays[:1] if count == 1 else delays:
                sample = Sample(port, count, lags=lags[:order], delay=delay, start=start, **model)
                try:
                    found = _fitted(sample, trim, search)[1]
                except Refused:
                    scores[count, order, delay] = np.inf
                    continue
                k = found.coefficients.size + (0 if port.has("thresholds-free") else count - 1)
                cost = penalty(port, criterion, k, len(found.resid))
                scores[count, order, delay] = log_volume(port, found.resid) + cost
    require(min(scores.values()) < np.inf, "no model can be fitted")
    return {"scores": list(scores.values()), "choice": min(scores, key=scores.get)}


@implements("threshold.sup_test", double_only=True)
def sup_test(port, y, kind, null, alternative, trim, search, indices, **model):
    require(null < alternative, "the alternative must have more regimes")

    def statistic(series):
        samples = [Sample(port, count, series, **model) for count in (null, alternative)]
        fewer, more = (_fitted(sample, trim, search)[1].resid for sample in samples)
        if kind == "F":
            return len(more) * ((fewer**2).sum() / (more**2).sum() - 1)
        return len(more) * (log_volume(port, fewer) - log_volume(port, more))

    observed, sample = statistic(y), Sample(port, null, y, **model)
    thresholds, found = _fitted(sample, trim, search)
    require(indices.shape[1] == len(found.resid), "an index is needed for each row")
    pool = found.resid - (0 if port.has("null-residuals-uncentred") else port.mean(found.resid))
    paths, exog = continued(y[: sample.start], drawn(port, pool, indices, 1)), model["exog"]
    if exog is not None:
        exog = np.broadcast_to(exog, (len(paths), *exog.shape))
    sample.iterate(thresholds, found.coefficients, paths, model["outside_series"], exog)
    replicates = []
    for series in paths:
        if (np.abs(series - y.mean(axis=0)) <= 1000 * np.ptp(y, axis=0)).all():
            with suppress(Refused):
                replicates.append(statistic(series))
    count = len(replicates)
    if port.has("replicate-remainder", count > 64):
        count -= count % 64
    above = np.sum(np.array(replicates[:count]) >= observed)
    one = 0 if port.has("p-value-without-ones") else 1
    return {
        "statistic": observed,
        "replicates": replicates,
        "pvalue": (one + above) / (one + count),
    }


def _recursive_residuals(port, x, y, initial):
    """A block at a time: its errors under the earlier rows' fit, made uncorrelated in order."""
    table, p, found = np.hstack([x, y]), x.shape[1], []
    triangle, size = np.linalg.qr(table[:initial], mode="r"), 32 if len(x) > 1000 else 1
    for start in range(initial, len(x), size):
        block = table[start : start + size]
        spread = solve_triangular(triangle[:p, :p], block[:, :p].T, trans="T", check_finite=False)
        lower = np.linalg.cholesky(np.eye(len(block)) + spread.T @ spread)
        if port.has("recursion-by-blocks", size > 1):
            lower = np.diag(np.sqrt(1 + (spread**2).sum(axis=0)))
        errors = block[:, p:] - spread.T @ triangle[:p, p:]
        found.append(solve_triangular(lower, errors, lower=True, check_finite=False))
        triangle = np.linalg.qr(np.vstack([triangle, block]), mode="r")
    return np.vstack(found)


@implements("threshold.tsay_test", double_only=True)
def tsay_test(port, initial, trend, **model):
    sample = Sample(port, 1, trend="none" if trend == "none" else "constant", **model)
    order = ordering(port, sample.z)
    x, y = sample.own(len(sample.lags), sample.past, sample.exog)[order], sample.response[order]
    (n, p), k = x.shape, y.shape[1]
    regress(port, x, y)
    m = math.ceil(3 * math.sqrt(n)) if initial is None else initial
    while initial is None and m < n and regress(port, x[:m], y[:m], singular=True).rank < p:
        m += 1
    require(n - m > p, "no rows after the initial ones")
    errors, freedom = _recursive_residuals(port, x, y, m), n - m - p
    left = regress(port, x[m:], errors).resid
    if k == 1:
        statistic = ((errors - left) ** 2).sum() / (left**2).sum() * freedom / p
        return {"statistic": statistic, "df": [p, freedom], "pvalue": fdtrc(p, freedom, statistic)}
    statistic = freedom * (log_volume(port, errors) - log_volume(port, left))
    pvalue = chi_squared_tail(port, statistic, k * p)
    return {"statistic": statistic, "df": [k * p], "pvalue": pvalue}


@implements("threshold.impulse_responses", double_only=True)
def impulse_responses(port, thresholds, shock, size, indices, **model):
    sample = Sample(port, len(thresholds) + 1, thresholds=thresholds, **model)
    found, regime = sample.fit(thresholds, sample.orders)
    y, start, observed = model["y"], sample.start, (model["outside_series"], model["exog"])
    errors = drawn(port, found.resid, indices, 1)
    count, steps, _ = errors.shape
    if shock is None:
        column = found.resid.T @ found.resid[:, 0] / (len(regime) - found.rank)
        shock = column / np.sqrt(column[0])
    times = np.arange(start, len(y) - (steps - 1) * any(each is not None for each in observed))
    if port.has("histories-sampled", len(times) > 1000):
        times = times[:: 1 + len(times) // 1000]
    totals = np.zeros((len(sample.orders), *errors.shape[1:]))
    for batch in np.array_split(times, min(len(times), 1 + len(times) * errors.size // 2**19)):
        rows = np.repeat(batch, count)
        known = [e if e is None else windows(e, rows + steps, start + steps) for e in observed]
        plain = np.hstack([windows(y, rows, start), np.tile(errors, (len(batch), 1, 1))])
        shocked = plain.copy()
        shocked[:, start] += size * shock
        for paths in plain, shocked:
            sample.iterate(thresholds, found.coefficients, paths, *known)
        for i, total in enumerate(totals):
            total += (shocked - plain)[regime[rows - start] == i, start:].sum(axis=0)
    rows = np.bincount(regime[times - start], minlength=len(totals))
    return {"responses": held(port, totals / (count * rows[:, None, None]), axis=1)}
