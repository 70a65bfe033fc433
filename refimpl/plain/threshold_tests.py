"""Tests of linearity against a threshold, and the threshold's confidence set."""

from collections.abc import Sequence
from itertools import combinations
from typing import TypeAlias, cast

import numpy as np
import scipy

from . import regression, threshold
from .linearity import TabulatedTest
from .regression import BootstrapTest, Regression, column_scale, least_squares, log_variance, rank
from .series import Integers, Matrix, Model, Vector, first_row
from .threshold_paths import next_mean

BestFit: TypeAlias = tuple[Model, Vector, Regression]


def tsay_test(y: Matrix, model: Model, initial: int | None = None) -> TabulatedTest:
    """Tsay (1989) for one series, and Tsay (1998) for several.

    In the order of z, a linear model's predictive residuals are uncorrelated with its regressors.
    """
    rows = threshold.sample(y, model, 1)
    order = np.argsort(rows.z, kind="stable")
    x, y = np.hstack([rows.common, *rows.own])[order], rows.y[order]
    (n, p), k = x.shape, y.shape[1]
    m = int(np.ceil(3 * np.sqrt(n))) if initial is None else initial
    while initial is None and rank(x[:m] / column_scale(x[:m])) < p:
        m += 1

    errors = np.empty((n - m, k))
    for t in range(m, n):
        before = least_squares(x[:t], y[:t])
        leverage = np.sum((x[t] @ before.root) ** 2)
        errors[t - m] = (y[t] - x[t] @ before.coefficients) / np.sqrt(1 + leverage)
    resid, df = least_squares(x[m:], errors).resid, n - m - p

    if k == 1:
        f = (np.sum(errors**2) / np.sum(resid**2) - 1) * df / p
        return TabulatedTest(f, (p, df), scipy.special.fdtrc(p, df, f))
    chi_squared = df * (log_variance(errors) - log_variance(resid))
    return TabulatedTest(chi_squared, (k * p,), scipy.special.chdtrc(k * p, chi_squared))


def log_pvalue(statistic: float, df: tuple[int, ...], pvalue: float) -> float:
    """Of Tsay's test. Where the p-value underflows, the density is scaled up and integrated."""
    if pvalue > 1e-250:
        return float(np.log(pvalue))
    log_f = (scipy.stats.f if len(df) == 2 else scipy.stats.chi2)(*df).logpdf
    height = log_f(statistic)
    step = statistic / -height  # About the length over which the density falls by e.
    tail = scipy.integrate.quad(lambda t: np.exp(log_f(statistic + step * t) - height), 0, np.inf)
    return float(height + np.log(step * tail[0]))


def sup_statistic(restricted: Matrix, free: Matrix, kind: str) -> float:
    """From the two fits' residuals: "F" of Hansen (1999), or "LR" of Lo and Zivot (2001)."""
    if kind == "F":
        return float(len(free) * (np.sum(restricted**2) / np.sum(free**2) - 1))
    return len(free) * (log_variance(restricted) - log_variance(free))


def best_fit(
    y: Matrix, models: Sequence[Model], regimes: int, trim: float, sequential: bool = False
) -> BestFit | None:
    """The first model with the least S, its thresholds and its fit. None if none is admissible."""
    found = [(m, threshold.search(y, m, regimes, trim=trim, sequential=sequential)) for m in models]
    fits = [(m, r, threshold.fit(y, m, r).regression) for m, r in found if r is not None]
    return fits[regression.first_lowest(np.array([fit.ssr for *_, fit in fits]))] if fits else None


def sup_test(
    y: Matrix,
    models: Sequence[Model],
    indices: Integers,
    regimes: tuple[int, int],
    trim: float,
    *,
    kind: str = "F",
    sequential: bool = False,
) -> BootstrapTest:
    """Test so many regimes against more, with a model for each delay, all on the same rows.

    Each row of indices rebuilds y under the null. It is left out if it explodes or cannot be split.
    """
    centre, spread = np.nanmean(y, axis=0), np.nanmax(y, axis=0) - np.nanmin(y, axis=0)

    def statistic(series: Matrix) -> float:
        fewer, more = (best_fit(series, models, r, trim, sequential) for r in regimes)
        return sup_statistic(fewer[2].resid, more[2].resid, kind) if fewer and more else np.nan

    model, thresholds, fitted = cast(BestFit, best_fit(y, models, regimes[0], trim))
    later, replicates = range(first_row(model), len(y)), []
    times = [t for t in later if len(threshold.sample(y[: t + 1], model._replace(start=t), 1).z)]
    for errors in (fitted.resid - fitted.resid.mean(axis=0))[indices]:
        series = y.copy()  # Rows outside the sample stay as they are, and so do holes.
        for t, error in zip(times, errors, strict=True):
            series[t] = next_mean(series[:t], model, thresholds, fitted.coefficients)[0] + error
        if np.all(np.abs(series[times] - centre) <= 1000 * spread):
            replicates.append(statistic(series))
    observed, kept = statistic(y), np.array([each for each in replicates if not np.isnan(each)])
    return BootstrapTest(observed, kept, regression.bootstrap_pvalue(observed, kept))


def score_basis(held: Matrix, added: Matrix, resid: Matrix) -> Matrix:
    """An orthonormal basis of the scores G: each residual times what each added regressor adds."""
    new = least_squares(held, np.linalg.qr(added)[0]).resid  # QR frees it of levels and units.
    scores = np.hstack([new * e[:, None] for e in np.linalg.qr(resid)[0].T])
    return np.asarray(scipy.linalg.orth(scores, rcond=regression.RANK_CUTOFF))


def robust_sup_test(
    y: Matrix, models: Sequence[Model], multipliers: Matrix, regimes: tuple[int, int], trim: float
) -> tuple[BootstrapTest, Model]:
    """Hansen (1996): the largest m'G (G'G)⁻¹ G'm over the thresholds, and the model that has it."""
    null, alternative = regimes
    fitted, held, fit = cast(BestFit, best_fit(y, models, null, trim))
    rows = threshold.sample(y, fitted, null)
    design, trials = threshold.design(rows, threshold.regime_of(rows.z, held)), []
    # Ours: G has the residuals as HC3 inflates them, and the data's m deflates them again.
    leverage = np.minimum(np.sum((design @ fit.root) ** 2, axis=1), 1 - 1e-6)
    shrinkage = (1 - leverage) / (1 - leverage.mean())
    resid, m = fit.resid / shrinkage[:, None], np.vstack([shrinkage, multipliers])
    for model in models if null == 1 else [fitted]:  # A threshold is held with its delay.
        rows = threshold.sample(y, model, alternative)
        for new in combinations(threshold.candidates(rows.z, trim), alternative - null):
            if threshold.admissible_residuals(rows, sorted([*held, *new]), trim) is not None:
                added = np.hstack([rows.own[0] * (rows.z <= r)[:, None] for r in new])
                trials.append((np.sum((m @ score_basis(design, added, resid)) ** 2, 1), model))
    top = np.max([statistics for statistics, _ in trials], axis=0)
    winner = next(model for statistics, model in trials if statistics[0] == top[0])
    return BootstrapTest(top[0], top[1:], regression.bootstrap_pvalue(top[0], top[1:])), winner


def critical_value(level: float) -> float:
    """Of the likelihood ratio for a threshold. Hansen (2000)."""
    return float(-2 * np.log(1 - np.sqrt(level)))


def confidence_set(
    y: Matrix, model: Model, thresholds: Vector, *, which: int = 0, level: float, trim: float
) -> tuple[Vector, Vector, tuple[float, float]]:
    """Hansen (2000): the candidates for one threshold that fit nearly as well as the estimate."""
    best = threshold.fit(y, model, thresholds).regression.resid
    factor = np.linalg.cholesky(best.T @ best / len(best))

    def distance(resid: Matrix) -> float:
        return float(np.sum(np.linalg.solve(factor, resid.T) ** 2))

    rows = threshold.sample(y, model, len(thresholds) + 1)
    candidates = threshold.candidates(rows.z, trim)
    statistics = np.full(len(candidates), np.inf)
    for i, candidate in enumerate(candidates):
        trial = np.r_[thresholds[:which], candidate, thresholds[which + 1 :]]
        in_order = np.all(np.diff(trial) > 0)
        resid = threshold.admissible_residuals(rows, trial, trim) if in_order else None
        if resid is not None:
            statistics[i] = distance(resid) - distance(best)
    values = candidates[statistics <= critical_value(level)]
    upper = rows.z[rows.z > values[-1]].min()  # Up to the next z, the regimes are the same.
    return statistics, values, (values[0], upper)
