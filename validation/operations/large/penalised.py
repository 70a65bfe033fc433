"""Penalised splines at size."""

from refimpl_validation.operations import penalised
from refimpl_validation.operations.large import fcar, parts
from refimpl_validation.operations.large.parts import AMPLE, LAGS, LONG, PATHS, POINTS, STEPS
from refimpl_validation.sizes import Sizes, at, scalars

FIT = Sizes(
    penalised.FIT,
    [parts.regression, parts.points, scalars("ar_order")],
    {
        "rows": at(rows=LONG, terms=1),
        "terms": at(rows=AMPLE, terms=21),
        "points": at(rows=301, points=POINTS, smoothing=0.01),
        "ar-order": at(rows=601, terms=1, ar_order=21),
    },
)
FORECAST = Sizes(
    penalised.FORECAST,
    [
        fcar.series_and_variable,
        parts.lags,
        parts.delay,
        fcar.exogenous,
        fcar.future,
        scalars("ar_order"),
    ],
    {
        "rows": at(rows=LONG, lags=1, exog=1, paths=5),
        "lags": at(rows=301, lags=21, smoothing=0.5),
        "series": at(rows=301, series=11, lags=1, weights=True),
        "exog": at(rows=301, exog=11, outside_series=True),
        "exog-lags": at(rows=301, exog=1, exog_lags=21),
        "reach": at(rows=601, longest_lag=257, delay=67, momentum=LAGS, smoothing=0.5),
        "paths": at(rows=101, series=2, lags=1, exog=1, paths=PATHS, steps=3, outside="discard"),
        "steps": at(rows=301, exog=1, paths=9, steps=STEPS),
        # The AR could stand in for a lag within its reach, and would then take long to settle.
        "ar-order": at(rows=601, lags=1, longest_lag=67, ar_order=21, smoothing=0.5),
        "multistage": at(rows=151, lags=1, exog=1, steps=67, method="multistage"),
        "direct": at(rows=301, lags=1, steps=67, method="direct"),
    },
)
