"""Spline bases and spline estimators at size."""

import numpy as np
from numpy.random import Generator

from refimpl_validation.operation import Values
from refimpl_validation.operations import bases, spline
from refimpl_validation.operations.large import kinds, parts
from refimpl_validation.operations.large.parts import (
    AMPLE,
    LAGS,
    LONG,
    LONGEST,
    PATHS,
    POINTS,
    STEPS,
    THOUSANDS,
)
from refimpl_validation.sizes import Sizes, at, length, part, scalars, value

_DEGREE = value("degree")


@part(rows=length("x"))
def _abscissae(rng: Generator, given: Values, rows: int = 300) -> Values:
    return {"x": 1.02 * kinds.scattered(rng, rows)}


@part(knots=length("interior_knots"), degree=_DEGREE)
def _interior_knots(rng: Generator, given: Values, knots: int = 2) -> Values:
    """Unevenly spaced, so that an interval cannot be found by division."""
    gaps = np.cumsum(rng.uniform(0.3, 1, knots + 1))
    return {"interior_knots": 2 * gaps[:-1] / gaps[-1] - 1}


@part()
def _boundary_knots(rng: Generator, given: Values) -> Values:
    return {"boundary_knots": [-1, 1]}


@part(knots=value("count"))
def _count(rng: Generator, given: Values, knots: int = 7) -> Values:
    return {"count": knots}


@part(knots=value("knots"), degree=_DEGREE)
def _basis(rng: Generator, given: Values, knots: int = 4) -> Values:
    return {"knots": knots}


@part(covariance=length("covariance"))
def _covariance(rng: Generator, given: Values, covariance: int = 0) -> Values:
    """Of all the rows, if any. It has no band, and no constant diagonals."""
    if not covariance:
        return {}
    times = np.arange(len(given["response"]))
    spread = rng.uniform(0.5, 2, len(times))
    return {"covariance": np.outer(spread, spread) / (1 + np.abs(times[:, None] - times))}


@part(ar_order=value("ar_order"))
def _ar_order(rng: Generator, given: Values, ar_order: int = 1) -> Values:
    return {"ar_order": ar_order}


@part(knots=value("knots"), degree=value("degrees"), ar_order=value("max_ar_order"))
def _candidates(
    rng: Generator, given: Values, knots: int = 3, degree: int = 2, ar_order: int = 1
) -> Values:
    degrees = np.arange(1, degree + 1)
    return {"degrees": degrees, "knots": np.arange(2, knots + 1), "max_ar_order": ar_order}


@part(ar_order=value("ar_order"))
def _any_ar_order(rng: Generator, given: Values, ar_order: int = 0) -> Values:
    return {"ar_order": ar_order}


@part(paths=length("indices"), steps=value("steps"))
def _paths(rng: Generator, given: Values, paths: int = 0) -> Values:
    count = parts.sample_rows(given) - given["ar_order"]
    return {"indices": parts.draws(rng, paths, given["steps"], count)}


_BASES = {
    "rows": at(rows=LONG, knots=1, degree=2),
    "knots": at(rows=601, knots=261, degree=1),
    "degree": at(rows=301, knots=21, degree=9),
}
BSPLINE = Sizes(bases.BSPLINE, [_abscissae, _interior_knots, _boundary_knots], _BASES)
TRUNCATED_POWER = Sizes(bases.TRUNCATED_POWER, [_abscissae, _interior_knots], _BASES)
KNOTS = Sizes(
    bases.KNOTS,
    [_abscissae, _count],
    {
        "rows": at(rows=LONGEST, placement="quantile"),
        "equal-rows": at(rows=LONGEST),
        "knots": at(rows=THOUSANDS, knots=POINTS, placement="quantile"),
        "equal-knots": at(rows=301, knots=POINTS),
    },
)

_MODEL = [parts.regression, _basis, parts.points]
_FITS = {
    "rows": at(rows=LONG, knots=3, degree=1),
    "terms": at(rows=AMPLE, terms=LAGS, knots=3, degree=1, basis="truncated-power"),
    "knots": at(rows=THOUSANDS, knots=67, placement="quantile"),
    "degree": at(rows=AMPLE, degree=7, points=POINTS),
}
FIT = Sizes(
    spline.SPLINE_FIT,
    [*_MODEL, _covariance],
    {
        **_FITS,
        "collinear": at(rows=LONG, knots=3, degree=1, placement="quantile", data="collinear"),
        "covariance": at(rows=521, covariance=521),
    },
)
_WITH_AR = {
    **_FITS,
    "rows": {**_FITS["rows"], "data": "feedback"},
    "ar-order": at(rows=AMPLE, ar_order=25, degree=2),
}
JOINT = Sizes(spline.SPLINE_JOINT, [*_MODEL, _ar_order], _WITH_AR)
COCHRANE_ORCUTT = Sizes(spline.SPLINE_COCHRANE_ORCUTT, [*_MODEL, _ar_order], _WITH_AR)
SELECT = Sizes(
    spline.SPLINE_SELECT,
    [_candidates, parts.regression],
    {
        "rows": at(rows=LONG, terms=1),
        "terms": at(rows=AMPLE, terms=21, criterion="bic"),
        "knots": at(rows=AMPLE, knots=35, degree=1, criterion="aicc", data="wiggly"),
        "degree": at(rows=301, degree=7, data="wavy"),
        "ar-order": at(rows=601, ar_order=17),
    },
)
FORECAST = Sizes(
    spline.SPLINE_FORECAST,
    [parts.one_even_series, _any_ar_order, parts.lags, scalars("delay"), _basis, _paths],
    {
        "rows": at(rows=LONG, lags=1, degree=1, paths=5),
        "ar-rows": at(rows=LONG, lags=1, degree=1, knots=2, ar_order=1),
        "late-discards": at(rows=601, lags=1, degree=1, paths=301, steps=37, outside="discard"),
        "lags": at(rows=AMPLE, lags=LAGS, knots=2, degree=1),
        "reach": at(rows=AMPLE, longest_lag=257, delay=67, steps=301, degree=1),
        "knots": at(rows=THOUSANDS, lags=1, knots=35, degree=5, paths=67),
        "ar-order": at(rows=AMPLE, lags=1, ar_order=13, degree=1, paths=5, steps=STEPS),
        "paths": at(rows=301, paths=PATHS, outside="discard"),
        "paths-and-steps": at(rows=601, lags=1, paths=1_201, steps=67, degree=1),
    },
)
