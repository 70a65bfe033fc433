"""AR, VAR, ARIMA, the diagnostics and the evaluation of forecasts at size."""

import numpy as np
from numpy.random import Generator

from refimpl_validation import samples
from refimpl_validation.operation import Values
from refimpl_validation.operations import arima, linear, measures, rolling
from refimpl_validation.operations.large import kinds, parts
from refimpl_validation.operations.large.parts import (
    AMPLE,
    LAGS,
    LONG,
    LONGEST,
    SERIES,
    STEPS,
    THOUSANDS,
)
from refimpl_validation.sizes import Sizes, at, length, part, value


@part(rows=length("x"), lags=value("lags"))
def _residuals(
    rng: Generator, given: Values, rows: int = 300, lags: int = 5, data: str = ""
) -> Values:
    # Faint enough that the p-values are neither 0 nor 1.
    return {
        "x": samples.arma(rng, rows, (1 / np.sqrt(rows),)) + kinds.LEVEL * (data == "level"),
        "lags": lags,
    }


@part(
    rows=length("y"),
    ar_order=lambda inputs: inputs["order"][0],
    differences=lambda inputs: inputs["order"][1],
    ma_order=lambda inputs: inputs["order"][2],
    exog=length("exog", 1),
)
def _arima(
    rng: Generator,
    given: Values,
    rows: int = 300,
    ar_order: int = 1,
    differences: int = 0,
    ma_order: int = 1,
    exog: int = 0,
    trend: str = "constant",
    data: str = "",
) -> Values:
    """Under "slow" the first errors fade so slowly that CSS is not ML however many rows follow."""
    ar, ma = kinds.arma_of(ar_order, ma_order)
    if data == "slow":
        ar, ma = ar / 3, -0.95 * np.eye(1, ma_order)[0]
    y, x = samples.arma(rng, rows, tuple(ar), tuple(ma)), rng.standard_normal((rows, exog))
    if data == "slow":
        y[0] += 8  # A large error before the sample, which CSS takes to be zero.
    for _ in range(differences):
        y = np.cumsum(y)
    trend = "none" if differences else trend
    return {
        "y": y + 3 * (trend == "constant") + x.sum(axis=1),
        "order": [ar_order, differences, ma_order],
        "trend": trend,
        "exog": x if exog else None,
    }


@part(steps=value("steps"))
def _coefficients(rng: Generator, given: Values, data: str = "") -> Values:
    """Under "slow" an MA root is so near the unit circle that the exact filter never settles."""
    (p, _, q), exog = given["order"], given["exog"]
    ar, ma = kinds.arma_of(p, q)
    if data == "slow":
        ma = np.r_[-0.9995, np.zeros(q)][:q]
    width = 0 if exog is None else exog.shape[1]
    return {
        "params": np.r_[ar, ma, [3.0] * (given["trend"] == "constant"), np.ones(width)],
        "future_exog": None if exog is None else rng.standard_normal((given["steps"], width)),
    }


def _origins(inputs: Values) -> int:
    return int((len(inputs["y"]) - inputs["steps"] - inputs["train_size"]) // inputs["stride"] + 1)


@part(lags=value("order"), origins=_origins, steps=value("steps"))
def _evaluation(rng: Generator, given: Values, lags: int = 2, origins: int = 3) -> Values:
    span = given["steps"] + (origins - 1) * given["stride"]
    return {"order": lags, "train_size": len(given["y"]) - span}


@part(rows=length("truth"), series=length("truth", 1))
def _errors(rng: Generator, given: Values, rows: int = 300, series: int = 1) -> Values:
    return {name: rng.standard_normal((rows, series)) for name in ("truth", "estimate")}


_LEVELS = {
    "level": at(rows=LONG, data="level"),
    "yule-walker-level": at(rows=LONG, method="yule-walker", data="level"),
}
AR_FIT = Sizes(
    linear.AR_FIT,
    [parts.one_series, parts.lags, parts.steps],
    {
        "rows": at(rows=LONGEST),
        "yule-walker-rows": at(rows=LONG, method="yule-walker"),
        **_LEVELS,
        "lags": at(rows=THOUSANDS, lags=67, trend="none"),
        "yule-walker-lags": at(rows=AMPLE, lags=67, steps=STEPS, method="yule-walker"),
        "steps": at(rows=AMPLE, steps=1_031, longest_lag=367),
    },
)
AR_SELECT = Sizes(
    linear.AR_SELECT,
    [parts.max_order, parts.one_series],
    {
        "rows": at(rows=LONGEST),
        "yule-walker-rows": at(rows=LONG, method="yule-walker", criterion="bic"),
        **_LEVELS,
        "lags": at(rows=AMPLE, lags=67, criterion="aicc", trend="none", data="last-lag"),
        "yule-walker-lags": at(rows=AMPLE, lags=67, method="yule-walker", data="last-lag"),
    },
)
_VAR = {
    "rows": at(rows=LONG),
    "level": _LEVELS["level"],
    "lags": at(rows=AMPLE, lags=LAGS, trend="none"),
    "series": at(rows=AMPLE, series=SERIES, data="tiny"),
    "regressors": at(rows=2_101, series=11, lags=13),
}
VAR_FIT = Sizes(
    linear.VAR_FIT,
    [parts.several_series, parts.lags, parts.steps],
    {**_VAR, "steps": at(rows=AMPLE, steps=301, longest_lag=257)},
)
VAR_SELECT = Sizes(
    linear.VAR_SELECT,
    [parts.max_order, parts.several_series],
    {
        **_VAR,
        "lags": {**_VAR["lags"], "criterion": "aicc", "data": "last-lag"},
        "regressors": {**_VAR["regressors"], "criterion": "bic"},
    },
)
VAR_BOOTSTRAP = Sizes(
    linear.VAR_BOOTSTRAP,
    [parts.several_series, parts.lags, parts.only_paths],
    {
        **_VAR,
        "steps": at(rows=AMPLE, steps=301, longest_lag=257),
        "paths": at(rows=301, paths=10_007, steps=2),
        "paths-and-steps": at(rows=301, paths=1_201, steps=67),
    },
)
AUTOCORRELATIONS = Sizes(
    linear.AUTOCORRELATIONS,
    [_residuals],
    {
        "rows": at(rows=LONG),
        "level": at(rows=LONG, data="level"),
        "lags": at(rows=THOUSANDS, lags=521, fitted_parameters=17),
    },
)
ARIMA_EVALUATE = Sizes(
    arima.ARIMA_EVALUATE,
    [_arima, _coefficients],
    {
        "rows": at(rows=LONG),
        "css-rows": at(rows=LONG, differences=1, method="css"),
        "exog-rows": at(rows=LONG, ar_order=2, ma_order=2, differences=1, exog=1, method="ml"),
        "slow-filter": at(rows=THOUSANDS, data="slow", method="ml"),
        "orders": at(rows=AMPLE, ar_order=25, ma_order=13, steps=STEPS, method="ml"),
        "css-orders": at(rows=AMPLE, ar_order=25, ma_order=13, method="css"),
        "steps": at(rows=301, differences=2, steps=301),
        "exog": at(rows=AMPLE, exog=21, differences=1),
    },
)
ARIMA_FIT = Sizes(
    arima.ARIMA_FIT,
    [_arima],
    {
        "rows": at(rows=LONG, ma_order=0),
        "css-rows": at(rows=LONG, differences=1, method="css"),
        "slow-rows": at(rows=LONG, ar_order=0, exog=1, trend="none", method="ml", data="slow"),
        "moving-average": at(rows=THOUSANDS, ar_order=0, ma_order=5, method="ml"),
        "orders": at(rows=AMPLE, ar_order=13, ma_order=3),
        "css-orders": at(rows=2_101, ar_order=13, ma_order=3, differences=2, method="css"),
        "exog": at(rows=601, exog=21),
    },
)
ROLLING = Sizes(
    rolling.ROLLING,
    [parts.several_series, _evaluation],
    {
        "rows": at(rows=LONG, origins=2, stride=1_031),
        "level": at(rows=LONG, origins=2, stride=1_031, series=1, window="fixed", data="level"),
        "origins": at(rows=401, series=1, origins=261, steps=1),
        "kept-fit": at(rows=401, series=1, origins=261, steps=1, refit=False),
        "lags": at(rows=AMPLE, lags=LAGS, window="fixed", stride=67),
        "series": at(rows=AMPLE, series=SERIES, refit=False),
        "steps": at(rows=AMPLE, steps=STEPS, series=1, window="fixed"),
    },
)
MEASURES = Sizes(
    measures.MEASURES, [_errors], {"rows": at(rows=LONGEST), "series": at(rows=67, series=261)}
)
