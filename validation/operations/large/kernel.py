"""Kernel, arranged and backfitted estimators at size."""

import numpy as np
from numpy.random import Generator

from refimpl_validation.operation import Values
from refimpl_validation.operations import kernel, kernel_forecasts, kernel_selection
from refimpl_validation.operations import kernel_backfitting as backfitting
from refimpl_validation.operations.large import kinds, parts
from refimpl_validation.operations.large.parts import (
    AMPLE,
    LAGS,
    LONG,
    LONGEST,
    POINTS,
    QUADRATIC,
    THOUSANDS,
)
from refimpl_validation.sizes import Sizes, at, length, part, scalars, value

TERMS = 21


def _narrow(given: Values) -> float:
    """A bandwidth that gives a window some 150 rows, however many there are."""
    return min(0.5, 150 / len(given["y" if "y" in given else "regressors"]))


@part()
def _bandwidth(rng: Generator, given: Values, bandwidth: float | None = 0.0) -> Values:
    return {"bandwidth": _narrow(given) if bandwidth == 0 else bandwidth}


@part()
def _bandwidths(
    rng: Generator, given: Values, bandwidth: bool = True, about: float = 0.0
) -> Values:
    """One for each term."""
    if "regressors" in given:
        terms = given["regressors"].shape[1]
    else:
        terms = len(given["lags"]) + (given["trend"] == "constant")
    return {
        "bandwidth": (about or _narrow(given)) * rng.uniform(0.9, 1.1, terms) if bandwidth else None
    }


def _dimensions(inputs: Values) -> int:
    return len(inputs["delay"])


@part(dimensions=_dimensions, points=length("points"), delay=value("delay"))
def _functional_variables(
    rng: Generator,
    given: Values,
    dimensions: int = 1,
    points: int = 7,
    delay: int = 1,
    outside_series: bool = False,
    bandwidth: bool = True,
    about: float = 0.0,
) -> Values:
    """The first series at successive delays, of which the last may give way to an outside one."""
    rows, width = given["y"].shape
    lagged = dimensions - outside_series
    return {
        "weights": np.eye(width)[[0] * lagged] if lagged else None,
        "outside_series": rng.uniform(-1, 1, (rows, 1)) if outside_series else None,
        "delay": delay + 9 * np.arange(dimensions),
        "momentum": np.zeros(dimensions),
        "points": rng.uniform(-0.9, 0.9, (points, dimensions)),
        "bandwidth": np.full(dimensions, about or _narrow(given)) if bandwidth else None,
    }


@part()
def _arrangement(rng: Generator, given: Values, window: float = 0.0, min_size: int = 10) -> Values:
    return {"window": window or _narrow(given), "min_size": min_size}


@part(grid=length("grid"), folds=value("folds"), fold_size=value("fold_size"))
def _grid(rng: Generator, given: Values, grid: int = 3, about: float = 0.0) -> Values:
    return {"grid": (about or _narrow(given)) * kinds.in_no_order(rng, grid)}


@part()
def _truth(rng: Generator, given: Values) -> Values:
    terms = np.arange(given["regressors"].shape[1])
    return {"truth": np.sin(3 * given["functional_variable"][:, None] + terms)}


@part()
def _pilot(rng: Generator, given: Values) -> Values:
    return {"pilot": rng.standard_normal(given["regressors"].shape)}


@part(rows=length("regressors"), terms=length("regressors", 1))
def _pseudo_responses(rng: Generator, given: Values, rows: int = 300, terms: int = 2) -> Values:
    sample = parts.regression.build(rng, given, rows, terms)
    return {"pseudo_responses": sample.pop("response")[:, None] * rng.random(terms), **sample}


@part(paths=length("indices"), steps=value("steps"))
def _future(rng: Generator, given: Values, paths: int = 0, outside_series: bool = False) -> Values:
    steps, method = given["steps"], "bootstrap" if paths else given["method"]
    values = {
        "method": method,
        "indices": parts.draws(rng, paths, steps, parts.sample_rows(given)),
        "outside_series": rng.uniform(-1, 1, len(given["y"]) + steps) if outside_series else None,
    }
    if given["y"].ndim == 1 or outside_series:
        return values
    weights = rng.uniform(0.5, 1, given["y"].shape[1])
    return {**values, "weights": weights / weights.sum()}


RULE_OF_THUMB = Sizes(
    kernel.RULE_OF_THUMB,
    [parts.regression],
    {
        "rows": at(rows=LONGEST),
        "collinear": at(rows=LONG, data="collinear"),
        "terms": at(rows=AMPLE, terms=LAGS, kernel="triweight"),
    },
)
LOCAL_FIT = Sizes(
    kernel.LOCAL_FIT,
    [parts.regression, parts.points, _bandwidth],
    {
        "rows": at(rows=10_301),
        "collinear": at(rows=10_301, data="collinear", kernel="quartic"),
        "wide-windows": at(rows=4_201, terms=1, bandwidth=2.5),
        "gaussian-rows": at(rows=THOUSANDS, terms=1, kernel="gaussian", degree=0, bandwidth=0.1),
        "terms": at(rows=301, terms=LAGS, kernel="quartic", bandwidth=1.5),
        "points": at(rows=301, points=POINTS, kernel="triweight", bandwidth=None),
        "gaussian-points": at(rows=301, points=POINTS, kernel="gaussian"),
    },
    QUADRATIC,
)
VECTOR_FIT = Sizes(
    kernel.VECTOR_FIT,
    [parts.several_even_series, parts.lags, _functional_variables],
    {
        "rows": at(rows=THOUSANDS, series=2, lags=1, outside_series=True),
        "wide-windows": at(rows=4_201, lags=1, kernel="gaussian", degree=0, about=0.1),
        "lags": at(rows=301, lags=TERMS, series=2, degree=0, about=1.5, kernel="uniform"),
        "series": at(rows=301, series=17, lags=1, about=1.5, kernel="quartic"),
        "dimensions": at(rows=301, dimensions=5, lags=1, about=1.5, outside_series=True),
        "points": at(rows=301, series=2, points=POINTS, outside_series=True, bandwidth=False),
        "reach": at(rows=501, longest_lag=257, delay=67, about=1.5, kernel="triweight"),
    },
    QUADRATIC,
)
ARRANGED_FIT = Sizes(
    kernel.ARRANGED_FIT,
    [parts.regression, parts.points, _arrangement],
    {
        "rows": at(rows=10_301),
        "collinear": at(rows=10_301, data="collinear"),
        "wide-windows": at(rows=THOUSANDS, terms=1, window=1.9, min_size=4_201),
        "terms": at(rows=301, terms=TERMS, window=1.0, min_size=67),
        "points": at(rows=301, points=POINTS),
    },
    QUADRATIC,
)
CONSTANCY_TEST = Sizes(
    kernel.CONSTANCY_TEST,
    [parts.several_even_series, parts.lags, scalars("delay"), _bandwidth, parts.replications],
    {
        "rows": at(rows=THOUSANDS, lags=1, replications=1),
        "backfitted-rows": at(rows=THOUSANDS, replications=1, estimator="backfitted"),
        "replications": at(rows=61, replications=1_201, bandwidth=1.5, kernel="gaussian"),
        "backfitted-replications": at(
            rows=61, lags=1, replications=1_201, bandwidth=1.5, estimator="backfitted", degree=0
        ),
        "lags": at(rows=301, lags=TERMS, delay=LAGS, bandwidth=1.5, degree=0),
        "series": at(rows=301, series=11, lags=1, bandwidth=1.5, kernel="quartic"),
    },
    QUADRATIC,
)

# The reference fits the winner on every row, which a Gaussian window would make too costly.
_COMPACT = ("kernel",)
_FOLDS = {
    "rows": at(rows=LONG, folds=2, fold_size=3, grid=2, kernel="epanechnikov"),
    "wide-windows": at(rows=4_201, folds=2, fold_size=9, about=3.0, degree=0),
    "long-folds": at(rows=THOUSANDS, folds=1, fold_size=1_031, grid=2),
    "folds": at(rows=301, folds=LAGS, fold_size=3, kernel="gaussian", degree=0),
    "grid": at(rows=101, grid=POINTS, folds=1, fold_size=5, about=1.5, kernel="triweight"),
}
_TERMS = at(rows=401, terms=TERMS, folds=2, fold_size=9, about=1.5, kernel="uniform")
_ORDERS = {
    **_FOLDS,
    "lags": at(rows=401, lags=TERMS, folds=1, grid=1, about=1.5, degree=0, data="last-lag"),
    "delays": at(rows=301, lags=1, delays=LAGS, folds=2, about=0.5, data="last-delay"),
}
CROSS_VALIDATION = Sizes(
    kernel_selection.CROSS_VALIDATION,
    [parts.regression, _grid],
    {**_FOLDS, "terms": _TERMS},
    kept=_COMPACT,
)
BACKFITTED_CROSS_VALIDATION = Sizes(
    kernel_selection.BACKFITTED_CROSS_VALIDATION,
    [parts.regression, _grid],
    {
        **_FOLDS,
        "terms": _TERMS,
        "sequential": at(rows=301, terms=TERMS, folds=1, grid=2, sequential=True),
    },
    kept=_COMPACT,
)
SELECT = Sizes(
    kernel_selection.SELECT,
    [parts.max_order, parts.delays, parts.several_even_series, _grid],
    {**_ORDERS, "series": at(rows=401, series=17, lags=1, folds=2, fold_size=9, about=1.5)},
    kept=_COMPACT,
)
BACKFITTED_SELECT = Sizes(
    kernel_selection.BACKFITTED_SELECT,
    [parts.max_order, parts.delays, parts.one_even_series, _grid],
    _ORDERS,
    kept=_COMPACT,
)

_STAGES = {"rows": at(rows=LONG), "terms": at(rows=THOUSANDS, terms=LAGS)}
PILOT = Sizes(
    backfitting.PILOT, [parts.regression], {**_STAGES, "collinear": at(rows=LONG, data="collinear")}
)
PSEUDO_RESPONSES = Sizes(backfitting.PSEUDO_RESPONSES, [parts.regression, _pilot], _STAGES)
SECOND_STAGE = Sizes(
    backfitting.SECOND_STAGE,
    [_pseudo_responses, parts.points, _bandwidths],
    {
        "rows": at(rows=LONG, about=2.5),
        "gaussian-rows": at(rows=LONG, kernel="gaussian", degree=0, about=0.1),
        "terms": at(rows=AMPLE, terms=LAGS, kernel="uniform"),
        "points": at(rows=AMPLE, points=POINTS, kernel="epanechnikov", about=0.2),
    },
)
_BACKFITS = {
    "rows": at(rows=10_301),
    "wide-windows": at(rows=4_201, kernel="gaussian", degree=0, about=0.1),
    "terms": at(rows=401, terms=TERMS, kernel="epanechnikov"),
}
BACKFITTED_FIT = Sizes(
    backfitting.BACKFITTED_FIT,
    [parts.regression, parts.points, _bandwidths],
    {
        **_BACKFITS,
        "sequential": at(rows=301, terms=TERMS, sequential=True, bandwidth=False, degree=0),
        "points": at(rows=301, points=POINTS, kernel="triweight", bandwidth=False),
    },
    QUADRATIC,
)
ORACLE = Sizes(
    backfitting.ORACLE,
    [parts.regression, _truth, _bandwidths],
    _BACKFITS,
    QUADRATIC,
)


def _forecasts(**wide: float) -> dict[str, Values]:
    """With an estimator's setting for a window that holds most rows."""
    return {
        "rows": at(rows=10_301, lags=1, paths=5),
        "lags": at(rows=401, lags=TERMS, steps=3, method="direct", **wide),
        "reach": at(rows=601, longest_lag=257, delay=67, momentum=LAGS, steps=131, **wide),
        "paths": at(rows=101, paths=4_201, steps=3, outside="discard", **wide),
        "steps": at(rows=151, paths=9, steps=131, **wide),
        "late-discards": at(rows=301, lags=1, paths=301, steps=37, outside="discard", **wide),
        "multistage": at(rows=151, steps=67, method="multistage", outside="extrapolate", **wide),
        "direct": at(rows=301, steps=67, method="direct", outside_series=True, **wide),
    }


_MODEL = [parts.lags, parts.delay]
_LOCAL = _forecasts(bandwidth=2.5)
_GAUSSIAN = at(rows=4_201, lags=1, method="multistage", kernel="gaussian", degree=0)
LOCAL_FORECAST = Sizes(
    kernel_forecasts.LOCAL_FORECAST,
    [parts.one_even_series, *_MODEL, _bandwidth, _future],
    {**_LOCAL, "gaussian-rows": _GAUSSIAN},
    QUADRATIC,
)
VECTOR_FORECAST = Sizes(
    kernel_forecasts.VECTOR_FORECAST,
    [parts.several_even_series, *_MODEL, _bandwidth, _future],
    {
        **{name: {**each, "series": 2} for name, each in _LOCAL.items()},
        "series": at(rows=301, series=17, lags=1, paths=5, bandwidth=2.5, kernel="quartic"),
    },
    QUADRATIC,
)
ARRANGED_FORECAST = Sizes(
    kernel_forecasts.ARRANGED_FORECAST,
    [parts.one_even_series, *_MODEL, _arrangement, _future],
    _forecasts(window=1.0),
    QUADRATIC,
)
BACKFITTED_FORECAST = Sizes(
    kernel_forecasts.BACKFITTED_FORECAST,
    [parts.one_even_series, *_MODEL, _bandwidths, _future],
    {**_forecasts(about=2.5), "gaussian-rows": _GAUSSIAN},
    QUADRATIC,
)
