"""TAR and TVAR, also on momentum: the fit, the search, and the choice of a model.

Dissertation, equations (1.1), (1.3) and (2.4). One series is a matrix of one column.
"""

import math
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from . import regression, series
from .regression import RANK_CUTOFF, Regression, column_scale, first_lowest, least_squares
from .series import Integers, Matrix, Model, Thresholds, Vector, first_row, regressors


class Sample(NamedTuple):
    """The rows to fit: y, z, each regime's own regressors, and those that they share."""

    y: Matrix
    z: Vector
    own: list[Matrix]
    common: Matrix
    own_variances: bool = False


class ThresholdFit(NamedTuple):
    """``sizes`` counts each regime's own regressors."""

    regression: Regression
    regime: Integers
    sizes: list[int]


def sample(
    y: Matrix, model: Model, regimes: int, *, thresholds: Thresholds = (), ahead: bool = False
) -> Sample:
    """The rows that read no missing value or, ``ahead``, the one after the data."""
    start, stop = (len(y), len(y) + 1) if ahead else (first_row(model), len(y))
    orders = [len(model.lags)] * regimes if model.orders is None else model.orders
    lags = model.lags[: max(orders)]
    x = regressors(y, model._replace(lags=lags), start, stop)
    z = series.variable_values(y, model.variable, start, stop, thresholds)
    y = np.zeros((1, y.shape[1])) if ahead else y[start:]
    terms = [*series.TREND_TERMS[model.trend], *np.repeat(lags, y.shape[1]).tolist()]
    terms += ["exog"] * (x.shape[1] - len(terms))
    whole = ~np.isnan(np.column_stack([y, x, z])).any(axis=1) | ahead
    own = [x[whole][:, [t not in (*model.common, *lags[p:]) for t in terms]] for p in orders]
    common = x[whole][:, [t in model.common for t in terms]]
    return Sample(y[whole], z[whole], own, common, model.own_variances)


def regime_of(z: Vector, thresholds: Thresholds) -> Integers:
    """The i with r[i-1] < z <= r[i], from 0."""
    return np.searchsorted(thresholds, z, side="left")


def design(rows: Sample, regime: Integers) -> Matrix:
    """The common regressors, then each regime's regressors with zeros in the other rows."""
    return np.hstack([rows.common, *(x * (regime == i)[:, None] for i, x in enumerate(rows.own))])


def fit(y: Matrix, model: Model, thresholds: Thresholds) -> ThresholdFit:
    """Least squares at given thresholds."""
    rows = sample(y, model, len(thresholds) + 1, thresholds=thresholds)
    regime, sizes = regime_of(rows.z, thresholds), [x.shape[1] for x in rows.own]
    return ThresholdFit(least_squares(design(rows, regime), rows.y), regime, sizes)


def regime_covariances(fitted: ThresholdFit) -> list[Matrix]:
    """Of each regime's errors, over its rows less its own regressors."""
    resid = [fitted.regression.resid[fitted.regime == i] for i in range(len(fitted.sizes))]
    return [e.T @ e / (len(e) - size) for e, size in zip(resid, fitted.sizes, strict=True)]


def covariance_by_regime(x: Matrix, fitted: ThresholdFit) -> Matrix:
    """Of the coefficients of the design x, where each regime has its own error covariance."""
    root, errors = fitted.regression.root, regime_covariances(fitted)
    influences = [x[fitted.regime == i] @ root @ root.T for i in range(len(errors))]
    return np.sum([np.kron(e, a.T @ a) for e, a in zip(errors, influences, strict=True)], axis=0)


def fewest_rows(trim: float, n: int) -> int:
    """In a regime. 0.07 of 100 rows is 7, though in doubles the product is a little more."""
    return max(math.ceil(trim * n - 1e-9), 1)


def candidates(z: Vector, trim: float) -> Vector:
    """The distinct observed z that leave enough rows on both sides. Section 1.2.1."""
    fewest = fewest_rows(trim, len(z))
    return np.array([r for r in np.unique(z) if min(np.sum(z <= r), np.sum(z > r)) >= fewest])


def admissible_residuals(rows: Sample, thresholds: Thresholds, trim: float) -> Matrix | None:
    """None where a regime is too small, or the design is singular."""
    regime, fewest = regime_of(rows.z, thresholds), fewest_rows(trim, len(rows.z))
    for count, own in zip(np.bincount(regime, minlength=len(rows.own)), rows.own, strict=True):
        if count < fewest or count <= own.shape[1]:
            return None
    x = design(rows, regime)
    x = x / column_scale(x)
    coefficients, _, rank, _ = np.linalg.lstsq(x, rows.y, rcond=RANK_CUTOFF)
    return rows.y - x @ coefficients if rank == x.shape[1] else None


def mean_log_variance(rows: Sample, thresholds: Thresholds, resid: Matrix) -> float:
    """Of each row's regime, or else of all rows together. Infinite if a covariance is singular."""
    group = regime_of(rows.z, thresholds) * rows.own_variances
    parts = [(resid[group == i], rows.y[group == i]) for i in np.unique(group)]
    if (len(parts) > 1 or resid.shape[1] > 1) and any(regression.is_singular(*p) for p in parts):
        return np.inf
    return sum(len(e) * regression.log_variance(e) for e, _ in parts) / len(resid)


def sum_of_squares(rows: Sample, thresholds: Thresholds, trim: float) -> float:
    """S, infinite unless admissible. Under own variances, the S that with one is as likely."""
    resid = admissible_residuals(rows, thresholds, trim)
    if resid is None or not rows.own_variances:
        return np.inf if resid is None else float(np.sum(resid**2))
    return resid.size * math.exp(mean_log_variance(rows, thresholds, resid) / resid.shape[1])


def curve(rows: Sample, trim: float, held: Thresholds = ()) -> Vector:
    """S with each candidate as a threshold, beside any that is held."""
    trials = [sorted([r, *held]) for r in candidates(rows.z, trim)]
    return np.array([sum_of_squares(rows, trial, trim) for trial in trials])


def surface(rows: Sample, trim: float) -> Matrix:
    """S of three regimes, (lower candidate, upper candidate)."""
    r = candidates(rows.z, trim)
    sums = np.full((len(r), len(r)), np.inf)
    for i, j in combinations(range(len(r)), 2):
        sums[i, j] = sum_of_squares(rows, [r[i], r[j]], trim)
    return sums


def curves_in_turn(rows: Sample, trim: float) -> tuple[Vector, Vector]:
    """Section 1.2.1: S of two regimes with every regressor, then of three with its best held."""
    every = max(rows.own, key=lambda x: x.shape[1])
    first = curve(rows._replace(own=[every, every]), trim)
    return first, curve(rows, trim, [candidates(rows.z, trim)[first_lowest(first)]])


def search(
    y: Matrix, model: Model, regimes: int = 2, *, trim: float = 0.15, sequential: bool = False
) -> Vector | None:
    """The thresholds of the least S, the smallest among equals. None if none is admissible."""
    if regimes == 1:
        return np.empty(0)
    rows = sample(y, model, regimes)
    r = candidates(rows.z, trim)
    if len(r) == 0:
        return None
    if regimes == 2:
        sums = curve(rows, trim)
        best = [first_lowest(sums)]
    elif sequential:
        first, sums = curves_in_turn(rows, trim)
        best = sorted([first_lowest(first), first_lowest(sums)])
    else:
        sums = surface(rows, trim)
        best = list(divmod(first_lowest(sums), len(r)))
    return r[best] if np.isfinite(sums).any() else None


def score(y: Matrix, model: Model, regimes: int, criterion: str, **options: Any) -> float:
    """The criterion after a search. Thresholds count as parameters, as do further covariances."""
    thresholds = search(y, model, regimes, **options)
    if thresholds is None:
        return np.inf
    found, k = fit(y, model, thresholds).regression, y.shape[1]
    count = found.coefficients.size + (regimes - 1) * (1 + model.own_variances * k * (k + 1) // 2)
    log_variance = mean_log_variance(sample(y, model, regimes), thresholds, found.resid)
    return regression.information_criterion(criterion, log_variance, len(found.resid), count)
