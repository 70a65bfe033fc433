"""Covariates, bins, vector backfitting and bandwidth matrices at size."""

import numpy as np
from numpy.random import Generator

from refimpl_validation.operation import Values
from refimpl_validation.operations import fcar, kernel_matrix
from refimpl_validation.operations.large import kinds, parts
from refimpl_validation.operations.large.parts import (
    AMPLE,
    LAGS,
    PATHS,
    POINTS,
    QUADRATIC,
    STEPS,
    THOUSANDS,
)
from refimpl_validation.sizes import Sizes, at, length, part, value


@part(rows=length("y"), series=length("y", 1))
def series_and_variable(
    rng: Generator,
    given: Values,
    rows: int = 300,
    series: int = 1,
    weights: bool = False,
    outside_series: bool = False,
    data: str = "",
) -> Values:
    return {
        "y": kinds.even(kinds.of_kind(rng, given, rows, series, data)),
        "weights": rng.dirichlet(np.full(series, 9)) if weights else None,
        "outside_series": rng.uniform(-1, 1, rows) if outside_series else None,
    }


@part(exog=length("exog", 1), exog_lags=length("exog_lags"))
def exogenous(rng: Generator, given: Values, exog: int = 0, exog_lags: int = 0) -> Values:
    return {
        "exog": rng.standard_normal((len(given["y"]), exog)) if exog else None,
        "exog_lags": np.arange(exog_lags) if exog and exog_lags else None,
    }


@part(knots=value("knots"))
def _knots(rng: Generator, given: Values, knots: int = 0) -> Values:
    return {"knots": knots or None}


@part()
def _bandwidth(rng: Generator, given: Values, bandwidth: float | None = 2.5) -> Values:
    return {"bandwidth": bandwidth}


@part(grid=length("grid"), folds=value("folds"), fold_size=value("fold_size"))
def _grid(rng: Generator, given: Values, grid: int = 2) -> Values:
    """The winner is refitted at every row, so a long series has narrow windows."""
    narrowest = 1 if len(given["y"]) <= AMPLE else 50 / len(given["y"])
    return {"grid": narrowest * rng.permutation(np.geomspace(1, 3, grid))}


@part(paths=length("indices"), steps=value("steps"))
def future(rng: Generator, given: Values, paths: int = 0) -> Values:
    steps = given["steps"]
    return {
        **fcar.with_future(rng, given, steps),
        "method": "bootstrap" if paths else given["method"],
        "indices": parts.draws(rng, paths, steps, parts.sample_rows(given)),
    }


def _wide(**settings: float) -> dict[str, Values]:
    return {
        "lags": at(rows=301, lags=21, placement="quantile", **settings),
        "series": at(rows=301, series=11, lags=1, weights=True, **settings),
        "exog": at(rows=301, exog=11, estimator="local", outside_series=True, **settings),
        "exog-lags": at(rows=301, exog=1, exog_lags=21, degree=0, **settings),
        "knots": at(rows=AMPLE, lags=1, exog=1, knots=261, placement="quantile", **settings),
    }


_MODEL = [series_and_variable, parts.lags, parts.delay, exogenous, _knots, _bandwidth]
_ROWS = at(rows=THOUSANDS, series=2, lags=1, exog=1, bandwidth=0.03, knot_rule="sbk")
_REACH = at(rows=601, longest_lag=257, delay=67, momentum=LAGS, sequential=True)
FIT = Sizes(
    fcar.FIT,
    [*_MODEL, parts.points],
    {
        "rows": _ROWS,
        **_wide(),
        "reach": _REACH,
        "points": at(rows=301, series=2, points=POINTS, bandwidth=None),
    },
    QUADRATIC,
)
SELECT = Sizes(
    fcar.SELECT,
    [parts.max_order, parts.delays, series_and_variable, exogenous, _knots, _grid],
    {
        "rows": at(rows=THOUSANDS, lags=1, exog=1, folds=2, fold_size=3, knot_rule="sbk"),
        **_wide(folds=1, fold_size=5),
        "last-lag": at(rows=401, lags=21, exog=1, folds=1, knots=3, data="last-lag"),
        "delays": at(rows=301, lags=1, delays=LAGS, folds=1, data="last-delay"),
        "grid": at(rows=101, lags=1, series=2, grid=POINTS, folds=1, fold_size=5),
    },
    QUADRATIC,
)
FORECAST = Sizes(
    fcar.FORECAST,
    [*_MODEL, future],
    {
        "rows": {**_ROWS, "paths": 5},
        **_wide(),
        "reach": _REACH,
        "paths": at(rows=101, series=2, lags=1, exog=1, paths=PATHS, steps=3, outside="discard"),
        "steps": at(rows=301, exog=1, paths=9, steps=STEPS, estimator="spline", knots=3),
        "multistage": at(rows=151, series=2, lags=1, exog=1, steps=67, method="multistage"),
        "direct": at(rows=301, exog=1, steps=67, method="direct", placement="quantile"),
    },
    QUADRATIC,
)


@part(dimensions=length("delay"), points=length("points"))
def _slanted(
    rng: Generator, given: Values, dimensions: int = 2, points: int = 7, about: float = 2.0
) -> Values:
    """The first series and some outside ones, in a window that leans."""
    rows, width = given["y"].shape
    return {
        "weights": np.eye(width)[:1],
        "outside_series": rng.uniform(-1, 1, (rows, dimensions - 1)),
        "delay": np.ones(dimensions),
        "momentum": np.zeros(dimensions),
        "points": rng.uniform(-0.9, 0.9, (points, dimensions)),
        "bandwidth": about * (np.eye(dimensions) + rng.uniform(-0.2, 0.2, (dimensions,) * 2)),
    }


MATRIX_FIT = Sizes(
    kernel_matrix.MATRIX_FIT,
    [series_and_variable, parts.lags, _slanted],
    {
        "rows": at(rows=THOUSANDS, lags=1, about=0.2),
        "lags": at(rows=301, lags=21, degree=0),
        "series": at(rows=301, series=11, lags=1, kernel="quartic"),
        "dimensions": at(rows=301, dimensions=5, lags=1, kernel="gaussian"),
        "points": at(rows=301, series=2, lags=1, points=POINTS),
    },
    QUADRATIC,
)
