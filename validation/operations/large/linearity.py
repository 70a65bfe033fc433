"""Tests of linearity at size."""

from numpy.random import Generator

from refimpl_validation.operation import Values
from refimpl_validation.operations import linearity, threshold_sup
from refimpl_validation.operations.large import parts, threshold
from refimpl_validation.operations.large.parts import AMPLE, LAGS, LONG, THOUSANDS
from refimpl_validation.sizes import Sizes, at, length, part, scalars, value


def _rows(given: Values) -> int:
    return parts.sample_rows({**given, "delay": max(given["delays"])})


@part(replications=length("indices"))
def _indices(rng: Generator, given: Values, replications: int = 2) -> Values:
    return {"indices": rng.integers(_rows(given), size=(replications, _rows(given)))}


@part(replications=length("multipliers"))
def _multipliers(rng: Generator, given: Values, replications: int = 3) -> Values:
    return {"multipliers": rng.choice([-1.0, 1.0], size=(replications, _rows(given)))}


@part(order=value("order"))
def _order(rng: Generator, given: Values, order: int = 0) -> Values:
    return {"order": order or None}


@part(lags=value("lags"))
def _last_lag(rng: Generator, given: Values, lags: int = 0) -> Values:
    return {"lags": lags or None}


# The released test's parts, which make the series, the exogenous ones and the hypotheses.
_MODEL = [parts.lags, parts.delays, scalars("momentum"), *threshold.SUP_TEST.parts[2:-1]]
_THREE = {"regimes": "the tests are defined for two regimes or three"}
_SUP_TESTS = {
    "rows": at(rows=LONG, lags=1, replications=1, trim=0.4995),
    "replications": at(rows=51, lags=1, replications=1_201, trim=0.45),
    "delays": at(rows=301, delays=LAGS, replications=1, trim=0.4, data="last-delay"),
    "candidates": at(rows=THOUSANDS, lags=1, replications=1, trim=0.02, data="late-spike"),
    "pairs": at(rows=301, lags=1, regimes=3, replications=1, trim=0.3, outside_series=True),
    "lags": at(rows=601, lags=21, longest_lag=131, momentum=67, replications=1, trend="common"),
    "series": at(rows=AMPLE, series=10, lags=1, weights=True, replications=1, trim=0.45),
    "exog": at(rows=601, exog=11, exog_lags=2, replications=1, trend="none"),
}

OVER_DELAYS = Sizes(
    threshold_sup.OVER_DELAYS,
    [*_MODEL, _indices],
    {
        **_SUP_TESTS,
        "held": at(rows=601, delays=3, null=2, regimes=3, kind="LR", search="sequential"),
    },
    _THREE,
)
ROBUST = Sizes(
    threshold_sup.ROBUST,
    [*_MODEL, _multipliers],
    {
        **_SUP_TESTS,
        "held": at(rows=AMPLE, delays=3, null=2, regimes=3),
        "level": at(rows=THOUSANDS, trim=0.4, data="level"),
    },
    _THREE,
)
POLYNOMIAL = Sizes(
    linearity.POLYNOMIAL,
    [parts.one_series, _order],
    {
        "rows": at(rows=LONG),
        "level": at(rows=LONG, order=3, kind="terasvirta", form="chi-squared", data="level"),
        "order": at(rows=AMPLE, order=67, trend="none"),
        "squares": at(rows=THOUSANDS, order=21, kind="tsay"),
        "cubes": at(rows=THOUSANDS, order=9, kind="terasvirta"),
    },
)
MCLEOD_LI = Sizes(
    linearity.MCLEOD_LI,
    [parts.one_series, _order, _last_lag],
    {
        "rows": at(rows=LONG),
        "level": at(rows=LONG, order=2, data="level"),
        "lags": at(rows=AMPLE, order=LAGS, lags=257, trend="none"),
    },
)
