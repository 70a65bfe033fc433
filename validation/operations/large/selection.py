"""Knots by term, the search with AR errors and the choice by Tsay's test at size."""

import numpy as np
from numpy.random import Generator

from refimpl_validation.operation import Values
from refimpl_validation.operations import spline_terms, threshold_by_test
from refimpl_validation.operations.large import parts
from refimpl_validation.operations.large.fcar import exogenous, series_and_variable
from refimpl_validation.operations.large.parts import (
    AMPLE,
    LAGS,
    LONG,
    POINTS,
    SERIES,
    THOUSANDS,
)
from refimpl_validation.operations.large.threshold import consecutive_lags
from refimpl_validation.sizes import Sizes, at, part, value


@part(knots=value("knots"), degree=value("degree"))
def _counts(rng: Generator, given: Values, knots: int = 4) -> Values:
    others = rng.integers(2, knots + 1, given["regressors"].shape[1] - 1)
    return {"knots": rng.permutation([knots, *others])}


@part(knots=value("knots"), degree=value("degrees"), ar_order=value("ar_orders"))
def _candidates(
    rng: Generator, given: Values, knots: int = 3, degree: int = 1, ar_order: int = 1
) -> Values:
    """Up to five terms have their own counts, and more share theirs."""
    terms = given["regressors"].shape[1]
    return {
        "degrees": np.unique([1, degree]),
        "knots": [[2, max(knots, 3)]] * (terms if terms <= 5 else 1),
        "ar_orders": np.unique([0, ar_order]),
    }


FIT_BY_TERM = Sizes(
    spline_terms.FIT_BY_TERM,
    [parts.regression, _counts, parts.points],
    {
        "rows": at(rows=LONG, degree=1),
        "terms": at(rows=AMPLE, terms=LAGS, degree=1, basis="truncated-power"),
        "knots": at(rows=THOUSANDS, knots=67, placement="quantile"),
        "degree": at(rows=AMPLE, degree=7, points=POINTS),
    },
)
SEARCH = Sizes(
    spline_terms.SEARCH,
    [parts.regression, _candidates],
    {
        "rows": at(rows=LONG, terms=1),
        "terms": at(rows=AMPLE, terms=21, criterion="bic"),
        "combinations": at(rows=301, terms=5, degree=2, criterion="aicc"),
        "knots": at(rows=AMPLE, knots=35, placement="quantile"),
        "degree": at(rows=301, degree=7),
        "ar-order": at(rows=601, ar_order=17),
    },
)


SELECT_BY_TEST = Sizes(
    threshold_by_test.SELECT_BY_TEST,
    [consecutive_lags, parts.delays, series_and_variable, exogenous],
    {
        "rows": at(rows=LONG),
        "lags": at(rows=401, lags=21, trend="none", momentum=1),
        "delays": at(rows=301, delays=LAGS, data="last-delay"),
        "series": at(rows=601, series=SERIES, weights=True),
        "exog": at(rows=601, exog=11, outside_series=True),
        "exog-lags": at(rows=601, exog=1, exog_lags=21),
    },
)
