"""Threshold models at size."""

import math

import numpy as np
from numpy.random import Generator

from refimpl.core.types import Matrix, Vector
from refimpl_validation.operation import Values
from refimpl_validation.operations import (
    threshold,
    threshold_inference,
    threshold_options,
    threshold_paths,
)
from refimpl_validation.operations.large import kinds, parts
from refimpl_validation.operations.large.parts import (
    AMPLE,
    LAGS,
    LONG,
    LONGEST,
    PATHS,
    SERIES,
    STEPS,
    THOUSANDS,
)
from refimpl_validation.sizes import Sizes, at, length, part, value


def _spiked(rng: Generator, rows: int, width: int, given: Values, late: bool) -> Matrix:
    """Noise whose best threshold stands alone: with one lag, its neighbours gain nothing.

    Two rows that are neighbours in z have huge responses of opposite sign. The candidate between
    them has an odd position, which a grid of every second one misses. A late one is among the
    last three, which a dropped remainder misses.
    """
    y, delay = rng.standard_normal((rows, width)), given.get("delay", 1)
    times = rows * np.array([1, 2]) // 3 + rng.integers(1 + rows // 4)
    y[times, 0] = 10 * np.sqrt(rows) * np.array([1, -1])
    y[times - delay, 0] = np.inf
    z = np.sort(
        y[rows - parts.sample_rows({"lags": None, **given, "y": y}) - delay : -delay or None, 0]
    )
    first = math.ceil(given["trim"] * len(z)) - 1
    count = len(z) - 2 * first - 1
    rank = first + ((count - 3 if late else int(rng.uniform(0.2, 0.8) * count)) | 1)
    y[times - delay, 0] = np.linspace(z[rank - 1], z[rank], 4)[1:3]
    return y


@part(rows=length("y"), series=length("y", 1))
def _series(
    rng: Generator,
    given: Values,
    rows: int = 300,
    series: int = 1,
    weights: bool = False,
    outside_series: bool = False,
    data: str = "",
) -> Values:
    """Later series weigh more. Under "ramp" the best single threshold is not in the best pair."""
    outside = rng.uniform(-2, 2, rows)
    if data.endswith("spike"):
        y = _spiked(rng, rows, series, given, data == "late-spike")
    elif data == "ramp":
        ramp = 20 * (2 + np.roll(outside, given.get("delay", 1))) ** 0.4
        y = rng.standard_normal((rows, series)) + ramp[:, None]
    else:
        y = kinds.ending_at_the_top(kinds.of_kind(rng, given, rows, series, data))
    return {
        "y": y * np.geomspace(1, series, series),
        "weights": rng.uniform(0.5, 1, series) if weights else None,
        "outside_series": outside if outside_series else None,
    }


@part(exog=length("exog", 1), exog_lags=length("exog_lags"))
def _exog(rng: Generator, given: Values, exog: int = 0, exog_lags: int = 0) -> Values:
    return {
        "exog": rng.standard_normal((len(given["y"]), exog)) if exog else None,
        "exog_lags": np.arange(exog_lags) if exog and exog_lags else None,
    }


def _variable(given: Values) -> Vector:
    y, weights, outside, m = (given[n] for n in ("y", "weights", "outside_series", "momentum"))
    z = outside if outside is not None else y[:, 0] if weights is None else y @ weights
    return np.asarray(z[m:] - z[:-m] if m else z)


def _own_orders(rng: Generator, given: Values, regimes: int) -> Values:
    most = len(given["lags"])
    return {"orders": rng.permutation([most, *rng.integers(most, size=regimes - 1) + 1])}


@part(regimes=lambda inputs: len(inputs["thresholds"]) + 1)
def _thresholds(rng: Generator, given: Values, regimes: int = 2, orders: bool = False) -> Values:
    # Off the observed values, which a path can meet again to within rounding.
    thresholds = np.quantile(_variable(given), np.arange(1, regimes) / regimes) + 1e-7
    return {"thresholds": thresholds, **(_own_orders(rng, given, regimes) if orders else {})}


@part(regimes=value("regimes"))
def _orders(rng: Generator, given: Values, orders: bool = False) -> Values:
    return _own_orders(rng, given, given["regimes"]) if orders else {}


@part(regimes=value("regimes"))
def _regimes_tried(rng: Generator, given: Values, regimes: int = 2) -> Values:
    return {"regimes": np.arange(1, regimes + 1)}


@part(regimes=value("alternative"))
def _hypotheses(rng: Generator, given: Values, regimes: int = 2) -> Values:
    return {"alternative": regimes}


@part(lags=length("lags"))
def consecutive_lags(rng: Generator, given: Values, lags: int = 1) -> Values:
    return {"lags": np.arange(1, lags + 1)}


@part(paths=lambda x: length("indices")(x) + length("normals")(x), steps=value("steps"))
def _future(rng: Generator, given: Values, paths: int = 0, normals: bool = False) -> Values:
    steps, exog, width = given["steps"], given["exog"], given["y"].shape[1]
    outside = given["outside_series"] is not None
    return {
        "future_outside_series": rng.standard_normal(steps) if outside else None,
        "future_exog": None if exog is None else rng.standard_normal((steps, exog.shape[1])),
        "indices": None if normals else parts.draws(rng, paths, steps, parts.sample_rows(given)),
        "normals": rng.standard_normal((paths, steps, width)) if normals else None,
    }


@part()
def _shock(rng: Generator, given: Values, shock: bool = False) -> Values:
    return {"shock": rng.standard_normal(given["y"].shape[1]) if shock else None}


@part(
    rows=length("errors"),
    regimes=length("coefficients"),
    lags=length("coefficients", 1),
    series=length("errors", 1),
)
def _process(
    rng: Generator,
    given: Values,
    rows: int = 300,
    regimes: int = 2,
    lags: int = 2,
    series: int = 1,
    weights: bool = False,
    outside_series: bool = False,
) -> Values:
    start = max(lags, given["delay"] + given["momentum"])
    return {
        "coefficients": rng.uniform(-0.9, 0.9, (regimes, lags, series, series)) / (lags * series),
        "intercepts": rng.normal(0, 0.5, (regimes, series)),
        "thresholds": np.linspace(-1.5, 1.5, regimes + 1)[1:-1],
        "weights": rng.normal(size=series) / np.sqrt(series) if weights else None,
        "outside_series": rng.standard_normal(start + rows) if outside_series else None,
        "initial": rng.standard_normal((start, series)),
        "errors": rng.standard_normal((rows, series)),
    }


@part()
def _holes(rng: Generator, given: Values, holes: int = 0) -> Values:
    y = np.array(given["y"])
    y[rng.choice(len(y) // 2, holes, replace=False), -1] = np.nan
    return {"y": y}


@part()
def _common_lags(rng: Generator, given: Values, common_lags: bool = False) -> Values:
    """Every second one, from the first."""
    lags = given["lags"] if "lags" in given else np.arange(1, given["orders"][-1] + 1)
    return {"common_lags": lags[::2] if common_lags else None}


@part(lags=value("orders"), regimes=value("regimes"))
def _orders_tried(rng: Generator, given: Values, lags: int = 2) -> Values:
    return {"orders": np.unique([1, lags])}


_MODEL = [parts.lags, parts.delay, _series, _exog]
_WIDE = {
    "lags": at(rows=AMPLE, lags=LAGS, trend="common"),
    "series": at(rows=AMPLE, series=SERIES, lags=1, weights=True),
    "exog": at(rows=AMPLE, exog=11, outside_series=True, delay=0, trend="none"),
    "reach": at(rows=AMPLE, longest_lag=257, delay=67, momentum=67, exog=1, exog_lags=21),
}
_LONG = {
    "level": at(rows=LONG, lags=2, data="level"),
    "options-rows": at(
        rows=LONG, lags=1, series=2, exog=1, weights=True, momentum=1, trend="common"
    ),
}
_FITS = {
    "rows": at(rows=LONG),
    **_LONG,
    **_WIDE,
    "regimes": at(rows=THOUSANDS, regimes=17, lags=3, series=2, orders=True),
}
_THREE = {"regimes": "a search is defined for two regimes or three"}
_PAIRS = at(regimes=3, trim=0.3, outside_series=True, data="ramp")
# A wide trim spares a port that fits each candidate afresh, and leaves it every row.
_LONG_SEARCHES = {name: {**each, "trim": 0.495} for name, each in _LONG.items()}
_SEARCHES = {
    "rows": at(rows=LONG, lags=1, trim=0.45, data="late-spike"),
    **_LONG_SEARCHES,
    "candidates": at(rows=10_301, lags=1, trim=0.01, data="spike"),
    "pairs": at(rows=4_201, lags=1, **_PAIRS),
    "sequential": at(rows=THOUSANDS, series=2, regimes=3, search="sequential", orders=True),
    **{name: {**each, "rows": 601} for name, each in _WIDE.items()},
}
# This one cannot spare it: the best of its candidates has a number beyond 65,535.
_MOST = {"most-candidates": at(rows=LONG, lags=1, trim=0.02, data="late-spike")}

VARIABLE = Sizes(
    threshold.VARIABLE,
    [parts.delay, _series],
    {
        "rows": at(rows=LONGEST, momentum=1),
        "series": at(rows=AMPLE, series=67, weights=True),
        "reach": at(rows=AMPLE, delay=257, momentum=257, outside_series=True),
    },
)
FIT = Sizes(threshold.FIT, [*_MODEL, _thresholds], _FITS)
PROFILE = Sizes(threshold.PROFILE, [*_MODEL, _orders], {**_SEARCHES, **_MOST}, _THREE)
SEARCH = Sizes(threshold.SEARCH, [*_MODEL, _orders], {**_SEARCHES, **_MOST}, _THREE)
CONFIDENCE_SET = Sizes(
    threshold_inference.CONFIDENCE_SET,
    [*_MODEL, _orders],
    {
        # A statistic is n times a difference of sums, of which a large mean leaves too few digits.
        **{name: each for name, each in _SEARCHES.items() if name != "level"},
        "rows": at(rows=LONG, trim=0.45),
        "pairs": {**_SEARCHES["pairs"], "which": 1},
    },
    _THREE,
)
SELECT = Sizes(
    threshold.SELECT,
    [consecutive_lags, parts.delays, _series, _exog, _regimes_tried],
    {
        "rows": at(rows=LONG, trim=0.45, data="late-spike"),
        **_LONG_SEARCHES,
        "candidates": at(rows=THOUSANDS, regimes=3, search="sequential", criterion="aicc"),
        "pairs": at(rows=2_101, **_PAIRS),
        "lags": at(rows=301, lags=21, trim=0.3, data="last-lag"),
        "delays": at(rows=301, delays=LAGS, trend="common", data="last-delay"),
        "series": at(rows=601, series=SERIES, weights=True, criterion="bic"),
        "exog": at(rows=601, exog=11, outside_series=True, trend="none"),
        "exog-lags": at(rows=601, exog=1, exog_lags=21),
    },
    _THREE,
)
TSAY = Sizes(
    threshold_inference.TSAY,
    _MODEL,
    {
        "rows": at(rows=LONG),
        **_LONG,
        **_WIDE,
        "initial": at(rows=THOUSANDS, series=2, initial=1_031),
    },
)
SUP_TEST = Sizes(
    threshold_inference.SUP_TEST,
    [*_MODEL, _hypotheses, parts.replications],
    {
        "rows": at(rows=LONG, lags=1, replications=1, trim=0.48),
        "replications": at(rows=51, lags=1, replications=1_201, trim=0.3),
        "candidates": at(rows=THOUSANDS, replications=1, null=2, regimes=3, search="sequential"),
        "pairs": at(rows=2_101, replications=1, kind="LR", **_PAIRS),
        **{name: {**each, "rows": 601, "replications": 1} for name, each in _WIDE.items()},
        "series": at(rows=601, series=SERIES, lags=1, replications=1, kind="LR"),
    },
    _THREE,
)
FORECAST = Sizes(
    threshold_paths.FORECAST,
    [*_MODEL, _thresholds, _future],
    {
        **{name: {**each, "paths": 5} for name, each in _FITS.items()},
        "reach": {**_WIDE["reach"], "steps": 301},
        "steps": at(rows=301, steps=STEPS),
        "paths": at(rows=301, paths=1_201, steps=67),
        "normals": at(rows=301, paths=PATHS, series=2, regimes=3, normals=True),
        "normal-series": at(rows=601, series=11, lags=1, paths=3, steps=67, normals=True),
    },
)
IMPULSE_RESPONSES = Sizes(
    threshold_paths.IMPULSE_RESPONSES,
    [*_MODEL, _thresholds, _shock, parts.only_paths],
    {
        **{name: {**each, "paths": 2, "steps": 3} for name, each in _FITS.items()},
        "steps": at(rows=301, steps=STEPS, paths=2, shock=True, size=-2.0),
        "paths": at(rows=101, paths=1_201, steps=3),
    },
)
SIMULATE = Sizes(
    threshold_paths.SIMULATE,
    [parts.delay, _process],
    {
        "rows": at(rows=LONG),
        "lags": at(rows=AMPLE, lags=67, delay=67, momentum=67),
        "series": at(rows=AMPLE, series=SERIES, weights=True),
        "regimes": at(rows=AMPLE, regimes=17, outside_series=True),
    },
)
LINEAR_REGRESSION = Sizes(
    threshold_options.LINEAR,
    [parts.lags, parts.several_series, _holes, parts.steps],
    {
        "rows": at(rows=LONG, trend="linear", holes=301, standard_errors="robust"),
        "lags": at(rows=AMPLE, lags=LAGS, steps=STEPS, trend="linear", standard_errors="hc1"),
        "series": at(rows=AMPLE, series=11, lags=1, holes=11, standard_errors="hc0"),
    },
)
REGRESSION = Sizes(
    threshold_options.REGRESSION,
    [*_MODEL, _thresholds, _common_lags, _holes, parts.steps],
    {
        "rows": at(rows=LONG, trend="linear", holes=301, standard_errors="robust"),
        "lags": at(rows=AMPLE, lags=LAGS, common_lags=True, steps=67, standard_errors="regime"),
        "series": at(rows=AMPLE, series=11, lags=1, trend="linear", common_trend=True, holes=11),
        "exog": at(rows=AMPLE, exog=11, regimes=7, delay=67, momentum=2, standard_errors="hc1"),
        "exog-lags": at(rows=AMPLE, exog=1, exog_lags=21, outside_series=True, trend="none"),
    },
)
SELECT_ORDERS = Sizes(
    threshold_options.SELECT_ORDERS,
    [parts.delay, _orders_tried, _series, _common_lags],
    {
        "rows": at(rows=LONG, lags=1, trim=0.495, trend="linear"),
        "lags": at(
            rows=601, lags=21, delay=9, momentum=2, common_lags=True, trim=0.4, criterion="bic"
        ),
        "likelihood-rows": at(rows=LONG, lags=1, trim=0.495, objective="likelihood"),
        "series": at(rows=601, series=11, lags=1, trim=0.4, objective="likelihood"),
        "pairs": at(rows=601, lags=1, trend="linear", common_trend=True, **_PAIRS),
    },
    _THREE,
)
