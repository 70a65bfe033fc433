"""Coefficient functions by splines, with and without autoregressive errors."""

import math
from dataclasses import replace

import numpy as np

from . import bases
from .arithmetic import (
    cholesky,
    forward_substitute,
    log_product,
    penalty,
    regress,
    require,
    toeplitz,
    two_sided,
)
from .optimiser import with_arma_errors
from .port import implements
from .series import (
    autocovariances,
    beyond_range,
    continued,
    delayed,
    drawn,
    evaluated,
    lagged,
    lags_at,
    last,
    levinson,
    remembered,
    summarised,
    varying,
    white_noise,
)


class Spline:
    def __init__(self, port, response, regressors, u, degree, knots, placement, basis):
        require(len(response) == len(regressors) == len(u), "unequal lengths")
        varying(response)
        varying(u)
        regress(port, regressors, response)
        self.port, self.response, self.degree, self.kind = port, response, degree, basis
        self.knots = bases.knots(port, u, knots, placement)["knots"]
        columns = self.basis(u)
        self.design = np.hstack([columns * x[:, None] for x in regressors.T])
        require(len(u) > self.design.shape[1], "too few rows")

    def basis(self, u):
        interior = self.knots[1:-1]
        if self.kind == "b-spline":
            return bases.bspline(self.port, u, interior, self.knots[[0, -1]], self.degree)["basis"]
        return bases.truncated_power(self.port, u, interior, self.degree)["basis"]

    def fit(self, whiten=lambda rows: rows):
        white = whiten(np.column_stack([self.design, self.response]))
        return regress(self.port, white[:, :-1], white[:, -1], singular=True)

    def errors(self, fit):
        return self.response - self.design @ fit.coefficients

    def functions(self, fit, u):
        columns = self.basis(u)
        return columns @ fit.coefficients.reshape(-1, columns.shape[1]).T

    def outputs(self, fit, points):
        port, size, points = self.port, len(fit.coefficients), evaluated(self.port, points)
        freedom = len(fit.resid) - (0 if port.has("variance-over-n") else fit.rank)
        variance = port.total(fit.resid**2) / freedom

        def standard_errors(contrasts):
            scaled = contrasts / fit.scales
            unseen = ((scaled @ fit.null_space) ** 2).sum(axis=-1)
            is_open = unseen > port.epsilon**0.5 * 1e-6 * (scaled**2).sum(axis=-1)
            spread = np.sqrt(variance * ((contrasts @ fit.root) ** 2).sum(axis=-1))
            return np.where(is_open, np.inf, spread)

        columns = self.basis(points)
        terms = np.eye(size // columns.shape[1], dtype=port.dtype)
        contrasts = np.einsum("jk,ps->pjks", terms, columns).reshape(len(points), len(terms), size)
        return {
            "knots": self.knots,
            "coefficients": fit.coefficients,
            "standard_errors": standard_errors(np.eye(size, dtype=port.dtype)),
            "functions": self.functions(fit, points),
            "function_standard_errors": standard_errors(contrasts),
        }

    def iterate(self, order):
        """Cochrane and Orcutt's fixed point: the fit, φ, and the autocovariances behind φ."""
        port, fit, previous = self.port, self.fit(), np.inf
        rounds = 2 if port.has("two-rounds-when-long", len(self.response) > 10_000) else 1000
        for _ in range(1 if port.has("one-iteration") else rounds):
            errors = self.errors(fit)
            if port.has("demeaned-errors"):
                errors = errors - port.mean(errors)
            gamma = autocovariances(port, errors, order)
            predictors, variances = levinson(gamma)
            ar = predictors[-1]
            start = cholesky(toeplitz(gamma[:order]) / variances[-1])

            def whiten(rows, ar=ar, start=start):
                later = white_noise(port, rows, ar, ())
                negligible = port.has("first-rows-dropped-when-long", len(rows) > 5000)
                if negligible or port.has("first-rows-dropped"):
                    return later
                return np.vstack([forward_substitute(start, rows[:order]), later])

            fit = self.fit(whiten)
            stop = 1e-4 if port.has("loose-convergence") else max(1e-12, 4 * port.epsilon)
            if np.abs(ar - previous).max() < stop:
                break
            previous = ar
        return fit, ar, start


@implements("spline.fit")
def fit(port, response, regressors, functional_variable, points, covariance, **options):
    spline = Spline(port, response, regressors, functional_variable, **options)
    n, log_root = len(response), 0
    if covariance is None:
        found = spline.fit()
    else:
        if port.has("covariance-banded", n > 512):
            covariance = np.triu(np.tril(covariance, 64), -64)
        lower = cholesky(covariance)
        found = spline.fit(lambda rows: forward_substitute(lower, rows))
        log_root = (
            0 if port.has("no-log-determinant") else log_product(port, np.diag(lower) ** 2) / 2
        )
    outputs, resid = spline.outputs(found, points), spline.errors(found)
    variance = port.total(found.resid**2) / n
    return outputs | {
        "resid": resid,
        "ssr": port.total(resid**2),
        "pvalues": two_sided(port, found.coefficients / outputs["standard_errors"], n - found.rank),
        "log_likelihood": -n / 2 * (np.log(math.tau * variance) + 1) - log_root,
    }


@implements("spline.cochrane_orcutt")
def cochrane_orcutt(port, response, regressors, functional_variable, points, ar_order, **options):
    spline = Spline(port, response, regressors, functional_variable, **options)
    found, ar, start = spline.iterate(ar_order)
    resid = white_noise(port, spline.errors(found), ar, ())
    inverse = forward_substitute(start, np.eye(ar_order))
    return spline.outputs(found, points) | {
        "resid": resid,
        "ssr": port.total(resid**2),
        "ar": ar,
        "ar_standard_errors": np.sqrt((inverse**2).sum(axis=0) / len(response)),
    }


@implements("spline.joint", double_only=True)
def joint(port, response, regressors, functional_variable, points, ar_order, **options):
    spline = Spline(port, response, regressors, functional_variable, **options)
    found = with_arma_errors(port, spline.design, response, ar_order, 0, singular=True)
    size, ssr = spline.design.shape[1], port.total(found.resid**2)
    parts = ("coefficients", "root", "scales", "null_space")
    own = replace(found, **{name: getattr(found, name)[:size] for name in parts})
    return spline.outputs(own, points) | {
        "resid": found.resid,
        "ssr": ssr,
        "ar": found.coefficients[size:],
        "ar_standard_errors": found.spread[size:] * np.sqrt(ssr / (len(found.resid) - found.rank)),
    }


@implements("spline.select", double_only=True)
def select(
    port, response, regressors, functional_variable, degrees, knots, max_ar_order, criterion
):
    def spline(degree, count):
        options = degree, count, "equal", "b-spline"
        return Spline(port, response, regressors, functional_variable, *options)

    def score(resid, k):
        return np.log(port.mean(resid**2)) + penalty(port, criterion, k, len(resid))

    fits = [spline(degree, count).fit() for degree in degrees for count in knots]
    scores = [score(each.resid, each.rank) for each in fits]
    best = int(np.argmin(scores))
    degree, count = degrees[best // len(knots)], knots[best % len(knots)]
    design, ar_scores = spline(degree, count).design, []
    for q in range(max_ar_order + 1):
        rows = slice(max_ar_order - q, None)
        found = with_arma_errors(port, design[rows], response[rows], q, 0, singular=True)
        ar_scores.append(score(found.resid, fits[best].rank + q))
    return {
        "scores": np.reshape(scores, (len(degrees), -1)),
        "degree": degree,
        "knots": count,
        "ar_scores": ar_scores,
        "ar_order": np.argmin(ar_scores),
    }


@implements("spline.forecast")
def forecast(port, y, lags, delay, degree, knots, ar_order, steps, indices, outside, level):
    require(delay > 0, "a delay of 0")
    n, start = len(y), max(*lags, delay)
    regressors = lagged(y, lags, start)
    u = delayed(port, y, np.arange(start, n), delay, 0)
    spline = Spline(port, y[start:], regressors, u, degree, knots, "equal", "b-spline")
    found, ar = spline.iterate(ar_order)[:2] if ar_order else (spline.fit(), y[:0])
    past = spline.errors(found)
    noise, past = drawn(port, white_noise(port, past, ar, ()), indices, steps), last(past, ar_order)
    errors = continued(0 * past if port.has("dropped-ar-history") else past, noise)
    paths, beyond = continued(last(y, start), noise), np.zeros(noise.shape, bool)
    lags = remembered(port, lags)
    for step in range(noise.shape[1]):
        t, row = start + step, ar_order + step
        errors[:, row] += lags_at(errors, row, range(1, ar_order + 1)) @ ar
        state = paths[:, t - delay]
        beyond[:, step] = beyond_range(port, state, u.min(), u.max())
        if outside != "extrapolate" and not port.has("never-clipped"):
            state = np.clip(state, u.min(), u.max())
        terms = spline.functions(found, state) * lags_at(paths, t, lags)
        paths[:, t] = terms.sum(axis=1) + errors[:, row]
    random = indices is not None
    return summarised(port, paths[:, start:], beyond, level, random=random, rule=outside)
