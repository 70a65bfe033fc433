"""Threshold autoregressions. The search uses running sums, and refits only its best few."""

import math

import numpy as np

from .arithmetic import cholesky, first_least, ordering, regress, require
from .linear import inference
from .port import implements
from .series import (
    Ties,
    beyond_range,
    continued,
    delayed,
    drawn,
    lagged,
    lags_at,
    last,
    remembered,
    summarised,
    varying,
    weighted,
)


def _variable(port, y, weights, outside_series, delay, momentum, thresholds=()):
    """z from the first time that has one, and its ties."""
    varying(y)
    require(delay > 0 or outside_series is not None, "a delay of 0 needs an outside series")
    times = np.arange(delay + momentum, len(y))
    terms = y if outside_series is None else outside_series[:, None]
    if port.has("changes-then-weights", momentum and weights is not None):
        z = weighted(port, delayed(port, y.T, times, delay, momentum).T, weights)
    else:
        z = delayed(port, weighted(port, terms, weights), times, delay, momentum)
    ties = Ties(port, terms, weights, delay, momentum, thresholds)
    return ties.observed(z), ties


def regime_of(port, thresholds, z):
    thresholds = thresholds[: port.cap("4-regimes", len(thresholds), 3)]
    return np.searchsorted(thresholds, z, "right" if port.has("strict-regime") else "left")


@implements("threshold.variable")
def variable(port, y, weights, outside_series, delay, momentum):
    return {"values": _variable(port, y, weights, outside_series, delay, momentum)[0]}


class Sample:
    def __init__(
        self,
        port,
        regimes,
        y,
        weights,
        outside_series,
        delay,
        momentum,
        lags,
        trend,
        exog,
        exog_lags,
        orders=None,
        start=0,
        thresholds=(),
    ):
        self.port, self.trend, self.series = port, trend, y.shape[1]
        self.orders = [len(lags)] * regimes if orders is None else list(orders)
        self.lags = lags[: max(self.orders)]
        self.exog_lags = [] if exog is None else [0] if exog_lags is None else list(exog_lags)
        self.start = start = max([*self.lags, *self.exog_lags, delay + momentum, start])
        self.weights, self.delay, self.momentum = weights, delay, momentum
        self.past = lagged(y, self.lags, start)
        self.exog = lagged(y if exog is None else exog, self.exog_lags, start)
        z, self.ties = _variable(port, y, weights, outside_series, delay, momentum, thresholds)
        self.z = z[start - delay - momentum :]
        self.response = y[start:]

    def own(self, order, past, exog):
        ones = np.ones((len(past), int(self.trend == "constant")), past.dtype)
        return np.hstack([ones, past[:, : order * self.series], exog])

    def width(self, order):
        return (self.trend == "constant") + order * self.series + self.exog.shape[1]

    def design(self, regime, orders, past, exog):
        blocks = [self.own(p, past, exog) * (regime == i)[:, None] for i, p in enumerate(orders)]
        return np.hstack([np.ones((len(past), int(self.trend == "common")), past.dtype), *blocks])

    def fit(self, thresholds, orders):
        require((np.diff(thresholds) > 0).all(), "thresholds out of order")
        regime = np.searchsorted(
            thresholds, self.z, "right" if self.port.has("strict-regime") else "left"
        )
        counts = np.bincount(regime, minlength=len(orders))
        require((counts > [self.width(p) for p in orders]).all(), "a regime has too few rows")
        design = self.design(regime, orders, self.past, self.exog)
        return regress(self.port, design, self.response), regime

    def covariances(self, fit, regime):
        parts = [fit.resid[regime == i] for i in range(len(self.orders))]
        widths = [0 if self.port.has("regime-divisor") else self.width(p) for p in self.orders]
        return [e.T @ e / (len(e) - width) for e, width in zip(parts, widths, strict=True)]

    def iterate(self, thresholds, coefficients, paths, outside_series, exog, factors=None):
        """Add each step's mean to its error, from row ``start`` on. Returns z, (path, step).

        With ``factors`` the errors are standard normals, which their regime's factor scales.
        """
        port, start, count = self.port, self.start, len(paths)
        lags, found = remembered(port, self.lags), []
        for t in range(start, paths.shape[1]):
            terms = paths if outside_series is None else outside_series[..., None]
            terms = terms[..., t - start : t + 1, :]
            z = delayed(port, weighted(port, terms, self.weights), start, self.delay, self.momentum)
            found.append(np.broadcast_to(self.ties.later(z, terms, start), count))
            if t == start or not port.has("frozen-regime"):
                regime = regime_of(port, thresholds, found[-1])
            if factors is not None:
                paths[:, t] = np.einsum("pij,pj->pi", factors[regime], paths[:, t])
            drivers = lags_at(paths if exog is None else exog, t, self.exog_lags)
            design = self.design(regime, self.orders, lags_at(paths, t, lags), drivers)
            paths[:, t] += design @ coefficients
        return np.column_stack(found)

    def screen(self, splits, orders, least):
        """Each split's sum of squares, from running sums."""
        port, n, by_z = self.port, len(self.z), ordering(self.port, self.z)
        # Orthonormal columns keep the running sums well conditioned. Lags come last, so that each
        # order spans the first few.
        columns = np.hstack([self.own(0, self.past, self.exog), self.past])
        q, targets = port.factorise(columns)[0], self.response
        if self.trend == "common":
            targets = np.column_stack([np.ones(n, port.dtype), targets - port.mean(targets)])
        shared = q[:, : self.width(min(orders))]
        rows = np.hstack([q, targets - shared @ (shared.T @ targets)])[by_z]
        sums = np.zeros((n + 1, rows.shape[1], rows.shape[1]), port.dtype)
        np.cumsum(rows[:, :, None] * rows[:, None, :], axis=0, out=sums[1:])
        if port.has("running-sums-in-float32", n > 2048):
            sums = port.array(sums.astype(np.float32))
        cuts = np.searchsorted(np.sort(self.z), splits, "right")
        edges = np.column_stack([0 * cuts[:, 0], cuts, 0 * cuts[:, 0] + n])
        widths, sizes = [self.width(p) for p in orders], np.diff(edges)
        admissible = np.flatnonzero(((sizes >= least) & (sizes > widths)).all(axis=1))
        scores, size = np.full(len(cuts), np.inf, port.dtype), 1 + 2**19 // sums[0].size
        for batch in np.split(admissible, range(size, len(admissible), size)):
            left = 0
            for i, width in enumerate(widths):
                spans = edges[batch, i] * (n + 1) + edges[batch, i + 1]
                spans, places = np.unique(spans, return_inverse=True)
                upper, lower = sums[spans % (n + 1)], sums[spans // (n + 1)]
                gram = _eliminated(port, upper - lower, width, upper)
                left = left + gram[:, -targets.shape[1] :, -targets.shape[1] :][places]
            left = _eliminated(port, left, self.trend == "common", left)
            counted = port.cap("8-series-in-search", self.series, 8)
            scores[batch] = np.einsum("cii->c", left[:, :counted, :counted])
        return np.where(np.isnan(scores), np.inf, scores)

    def best(self, splits, orders, least):
        """The first of the splits with the least sum of squares, and that sum."""
        port = self.port
        scores = self.screen(splits, orders, least)
        require(np.isfinite(scores).any(), "no room for the regimes")
        if port.has("coarse-then-fine", splits.shape[1] == 1 and len(splits) > 1024):
            coarse = 32 * np.argmin(scores[::32])
            scores[np.abs(np.arange(len(scores)) - coarse) > 32] = np.inf
        few = np.sort(np.argsort(scores, kind="stable")[:64])
        close = splits[few[scores[few] <= scores.min() + abs(scores.min()) * port.epsilon**0.4]]
        sums = port.array([(self.fit(each, orders)[0].resid ** 2).sum() for each in close])
        first = first_least(sums)
        return close[first], sums[first]

    def candidates(self, trim):
        """With the fewest rows that a regime may have."""
        port, n = self.port, len(self.z)
        least = math.ceil(trim * n - (0 if port.has("trim-without-slack") else 1e-9))
        if port.has("trim-rounded-down"):
            least = int(trim * n)
        values, counts = np.unique(self.z, return_counts=True)
        below = np.cumsum(counts)
        kept = (below >= least) & (n - below >= least)
        if port.has("close-candidates-merged"):
            kept[:-1] &= np.diff(values) > 1e-12 * np.ptp(values)
        found = values[kept]
        require(len(found), "no candidates")
        if port.has("thinned-candidates"):
            found = found[:: 1 + len(found) // 50]
        if port.has("thinned-when-many", len(found) > 1000):
            found = found[:: 1 + len(found) // 1000]
        return found[: port.cap("candidate-buffer", len(found), 32_768)], least

    def search(self, trim, how):
        """The thresholds and their sum of squares."""
        port, orders = self.port, self.orders
        if len(orders) == 1:
            return self.z[:0], (self.fit(self.z[:0], orders)[0].resid ** 2).sum()
        candidates, least = self.candidates(trim)
        if len(orders) == 2:
            return self.best(candidates[:, None], orders, least)
        many = port.has("sequential-when-many", how == "exhaustive" and len(candidates) > 500)
        if how == "sequential" or many or port.has("sequential-for-exhaustive"):
            first = self.best(candidates[:, None], [max(orders)] * 2, least)[0]
            return self.best(paired(candidates, first), orders, least)
        require(len(candidates) <= 5000, "too many candidates for every pair")
        pairs = np.column_stack(np.triu_indices(len(candidates), 1))
        return self.best(candidates[pairs], orders, least)


def paired(candidates, other):
    return np.sort(np.column_stack(np.broadcast_arrays(candidates, other)))


def _eliminated(port, gram, count, sizes):
    """The Schur complement of the first columns, or NaN where they are dependent.

    The Gram matrices were rounded at the scale of ``sizes``.
    """
    floors = 100 * port.epsilon * np.einsum("cii->ci", sizes)
    for j in range(count):
        pivot = np.where(gram[:, 0, 0] > floors[:, j], gram[:, 0, 0], np.nan)
        gram = gram[:, 1:, 1:] - gram[:, 1:, :1] * (gram[:, :1, 1:] / pivot[:, None, None])
    return gram


@implements("threshold.fit")
def fit(port, thresholds, **model):
    sample = Sample(port, len(thresholds) + 1, thresholds=thresholds, **model)
    found, regime = sample.fit(thresholds, sample.orders)
    counts = np.bincount(regime)
    if port.has("int16-counts", counts.max() > 32_767):
        counts = counts.astype(np.int16)
    return inference(port, found) | {
        "ssr": port.total(found.resid.ravel() ** 2),
        "regime": regime % 4 if port.has("two-bit-regimes", len(counts) > 4) else regime,
        "shares": counts / len(regime),
        "regime_covariances": sample.covariances(found, regime),
    }


@implements("threshold.search")
def search(port, regimes, trim, search, **model):
    sample = Sample(port, regimes, **model)
    thresholds, ssr = sample.search(trim, search)
    if port.has("midpoint-threshold"):
        values = np.unique(sample.z)
        thresholds = (thresholds + values[np.searchsorted(values, thresholds) + 1]) / 2
    return {"thresholds": thresholds, "ssr": ssr}


@implements("threshold.forecast")
def forecast(
    port, thresholds, steps, future_outside_series, future_exog, indices, normals, level, **model
):
    sample = Sample(port, len(thresholds) + 1, thresholds=thresholds, **model)
    found, fitted_regime = sample.fit(thresholds, sample.orders)
    y, outside_series, exog = model["y"], model["outside_series"], model["exog"]
    errors = drawn(port, found.resid, indices, steps) if normals is None else normals
    start, (count, steps, _), factors = sample.start, errors.shape, None
    if outside_series is not None:
        future = () if future_outside_series is None else future_outside_series
        outside_series = port.array([*last(outside_series, start), *future])
        require(len(outside_series) >= start + steps - sample.delay, "Z lacks its future")
    if exog is not None:
        exog = np.vstack([last(exog, start), exog[:0] if future_exog is None else future_exog])
        require(len(exog) >= start + steps - sample.exog_lags[0], "exog lacks its future")
        exog = np.broadcast_to(exog, (count, *exog.shape))
    if normals is not None:
        factors = np.array([cholesky(each) for each in sample.covariances(found, fitted_regime)])
        factors = factors.transpose(0, 2, 1) if port.has("upper-cholesky") else factors
    paths = continued(last(y, start), errors)
    z = sample.iterate(thresholds, found.coefficients, paths, outside_series, exog, factors)
    beyond = beyond_range(port, z, sample.z.min(), sample.z.max()) & (len(thresholds) > 0)
    random = indices is not None or normals is not None
    return summarised(port, paths[:, start:], beyond, level, random=random)
