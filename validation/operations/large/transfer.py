"""The models with inputs at size."""

import numpy as np
from numpy.random import Generator

from refimpl.core.types import Integers
from refimpl_validation import samples
from refimpl_validation.operation import Values
from refimpl_validation.operations import transfer, transfer_benchmarks, transfer_identification
from refimpl_validation.operations.large import kinds, parts
from refimpl_validation.operations.large.parts import (
    AMPLE,
    LAGS,
    LONG,
    LONGEST,
    PATHS,
    POINTS,
    SERIES,
    STEPS,
    THOUSANDS,
)
from refimpl_validation.sizes import Sizes, at, length, part, scalars, value

_TERMS = {"terms": length("terms"), "longest_lag": lambda inputs: inputs["terms"][:, 1].max()}


@part(rows=length("y"), series=length("inputs", 1))
def _driven(
    rng: Generator, given: Values, rows: int = 300, series: int = 1, data: str = ""
) -> Values:
    """Persistent inputs. y bends with the first, and its noise has the orders that are given.

    ``data`` is as for ``parts.regression``, or "level".
    """
    inputs = kinds.ending_at_the_top(kinds.persistent(rng, rows, series, root=0.9))
    noise = 0.4 * kinds.noise(rng, rows, given.get("ar_order", 1), given.get("ma_order", 0))
    if data == "feedback":
        inputs[1:, 0] += 2 * noise[:-1]
    bend = 2 * np.maximum(inputs[:, 0] - 0.3, 0)
    if data in kinds.FREQUENCIES:
        bend = 3 * np.sin(kinds.FREQUENCIES[data] / 4 * inputs[:, 0])
    y = 3 + bend + inputs.sum(axis=1) + noise
    return {"y": y, "inputs": inputs + kinds.LEVEL * (data == "level")}


def _input_terms(given: Values, count: int, longest_lag: int) -> Integers:
    """The lags from 0 of every input, as far as count allows."""
    width = given["inputs"].shape[1]
    terms = np.array(sorted((1 + j % width, j // width) for j in range(max(count, width))))
    terms[-1, 1] = max(terms[-1, 1], longest_lag)
    return terms


@part(**_TERMS)
def _terms(rng: Generator, given: Values, terms: int = 2, longest_lag: int = 0) -> Values:
    return {"terms": _input_terms(given, terms, longest_lag)}


@part(**_TERMS, lags=lambda inputs: np.sum(inputs["terms"][:, 0] == 0))
def _terms_with_y(
    rng: Generator, given: Values, lags: int = 1, terms: int = 2, longest_lag: int = 0
) -> Values:
    own = np.column_stack([np.zeros(lags, dtype=int), np.arange(1, lags + 1)])
    return {"terms": np.vstack([own, _input_terms(given, terms - lags, longest_lag)])}


def _for_first(given: Values, first: int, rest: int) -> Integers:
    """A number for each term: the first input's first has its own."""
    numbers = np.full(len(given["terms"]), rest)
    numbers[np.argmax(given["terms"][:, 0] == 1)] = first
    return numbers


@part(degree=value("degrees"), knots=value("knot_counts"))
def _splines(rng: Generator, given: Values, degree: int = 1, knots: int = 1) -> Values:
    counts = _for_first(given, knots, 0)
    counts[-1] = max(counts[-1], min(knots, 1))
    return {"degrees": _for_first(given, degree, 1), "knot_counts": counts}


@part()
def _params(rng: Generator, given: Values) -> Values:
    width = (given["trend"] == "constant") + sum(given["degrees"]) + sum(given["knot_counts"])
    ar, ma = kinds.arma_of(given["ar_order"], given["ma_order"])
    return {"params": np.r_[rng.uniform(-1, 1, width), ar, ma]}


@part(knots=value("cutoff_counts"))
def _cutoffs(rng: Generator, given: Values, knots: int = 1, cutoffs: bool = False) -> Values:
    positions = np.quantile(given["inputs"][:, 0], np.arange(1, knots + 1) / (knots + 1)) + 1e-7
    return {"cutoff_counts": _for_first(given, knots, 0), "cutoffs": positions if cutoffs else None}


@part(regimes=length("in_regime"), delay=lambda inputs: inputs["switch"][1])
def _regimes(rng: Generator, given: Values, regimes: int = 2, delay: int = 1) -> Values:
    has = rng.random((regimes, len(given["terms"]))) < 0.7
    has[:, 0], has[0] = True, True
    shares = np.arange(1, regimes) / regimes
    return {
        "in_regime": 1 * has,
        "switch": [1, delay],
        "thresholds": np.quantile(given["inputs"][:, 0], shares) + 1e-7,
    }


def _origins(inputs: Values) -> int:
    start = inputs["start"]
    return 0 if start is None else int(len(inputs["y"]) - inputs["steps"] - start + 1)


@part(
    paths=length("indices"),
    steps=value("steps"),
    origins=_origins,
    input_lags=value("input_ar_order"),
)
def _future(
    rng: Generator,
    given: Values,
    paths: int = 0,
    origins: int = 0,
    input_lags: int = 1,
    future_inputs: bool = False,
) -> Values:
    (rows, width), steps = given["inputs"].shape, given["steps"]
    reach = max(given["terms"][:, 1].max(), given.get("switch", [0, 0])[1])
    count = rows - max(reach + given.get("ar_order", 0), input_lags)
    future = rng.standard_normal((steps, width))
    future[0, 0] = given["inputs"][:, 0].max() + 0.5
    return {
        "input_ar_order": input_lags,
        "future_inputs": future if future_inputs else None,
        "indices": parts.draws(rng, paths, steps, count),
        "start": rows - steps - origins + 1 if origins else None,
    }


@part(lags=value("last_lag"), ar_order=value("ar_order"))
def _last_lag(rng: Generator, given: Values, lags: int = 2) -> Values:
    return {"last_lag": lags}


@part(degree=value("degrees"), knots=value("knot_counts"), ar_order=value("ar_order"))
def _candidates(
    rng: Generator, given: Values, degree: int = 1, knots: int = 2, ar_order: int = 2
) -> Values:
    counts = np.arange(1, knots + 1) if knots else None
    return {"degrees": np.arange(1, degree + 1), "knot_counts": counts, "ar_order": ar_order}


@part(rows=length("y"), lags=value("lags"))
def _unit_root(
    rng: Generator, given: Values, rows: int = 300, lags: int = 0, data: str = ""
) -> Values:
    """Near enough to a unit root that the p-value is seldom at an end of its table."""
    return {
        "y": samples.arma(rng, rows, (1 - 8 / rows,)) + 100 * kinds.LEVEL * (data == "level"),
        "lags": lags or None,
    }


_WIDE = {
    "terms": at(rows=AMPLE, terms=LAGS, longest_lag=257, trend="none"),
    "series": at(rows=AMPLE, series=SERIES),
}
_DESIGNS = {
    "rows": at(rows=LONG),
    **_WIDE,
    "knots": at(rows=THOUSANDS, knots=35),
    "degree": at(rows=AMPLE, degree=5),
}
_ORDERS = at(rows=2_101, ar_order=13, ma_order=3)
_FORECASTS = {
    "rows": at(rows=LONG, paths=5),
    "terms": at(rows=AMPLE, terms=21, longest_lag=67, steps=71, future_inputs=True, trend="none"),
    "series": {**_WIDE["series"], "paths": 5},
    "paths": at(rows=301, paths=PATHS, future_inputs=True),
    "paths-and-steps": at(rows=301, paths=1_201, steps=67),
    "input-lags": at(rows=AMPLE, input_lags=21, steps=STEPS, input_trend="none"),
    "origins": at(rows=1_301, origins=POINTS, steps=3),
}
_MODEL = [_driven, _terms, _splines]
_NOISE = scalars("ar_order", "ma_order")

DESIGN = Sizes(transfer.TRANSFER_DESIGN, _MODEL, _DESIGNS)
FIT = Sizes(
    transfer.TRANSFER_FIT,
    [*_MODEL, _NOISE, parts.points],
    {
        **{name: {**each, "ar_order": 1} for name, each in _DESIGNS.items()},
        "terms": at(rows=AMPLE, terms=LAGS, longest_lag=257, ar_order=1, method="alternating"),
        "rows": at(rows=LONG, ar_order=1, ma_order=1, data="feedback"),
        "alternating-rows": at(rows=LONG, ar_order=1, method="alternating", data="feedback"),
        "orders": _ORDERS,
        "alternating-orders": at(rows=AMPLE, ar_order=25, method="alternating"),
        "moving-average": at(rows=THOUSANDS, ma_order=5, points=POINTS),
    },
)
KNOTS = Sizes(
    transfer.TRANSFER_KNOTS,
    [*_MODEL, _NOISE],
    {
        "rows": at(rows=LONG, terms=1),
        "rounds": at(rows=THOUSANDS, terms=1, knots=3, ar_order=1, data="wavy"),
        "terms": at(rows=601, terms=21, longest_lag=67),
        "series": at(rows=601, series=11),
        "knots": at(rows=301, terms=1, knots=21, trim=0.02),
        "degree": at(rows=601, terms=1, degree=4),
        "orders": {**_ORDERS, "terms": 1},
    },
)
FORECAST = Sizes(
    transfer.TRANSFER_FORECAST,
    [*_MODEL, _NOISE, _params, _future],
    {
        **{name: {**each, "ar_order": 1} for name, each in _FORECASTS.items()},
        "rows": at(rows=LONG, ar_order=1, ma_order=1, paths=5),
        "knots": at(rows=AMPLE, knots=35, paths=67, outside="extrapolate"),
        "degree": at(rows=AMPLE, degree=5, paths=67),
        "orders": at(rows=AMPLE, ar_order=25, ma_order=13, steps=STEPS, future_inputs=True),
    },
)

_LAGS = at(rows=AMPLE, lags=LAGS, steps=67)
_NAARX = [_driven, _terms_with_y, _cutoffs]
_CUTOFFS = at(rows=AMPLE, knots=21, cutoffs=True)
NAARX_FIT = Sizes(
    transfer_benchmarks.NAARX_FIT,
    _NAARX,
    {
        "rows": at(rows=LONG),
        **_WIDE,
        "lags": at(rows=AMPLE, lags=LAGS),
        "level": at(rows=LONG, cutoffs=True, data="level"),
        "rounds": at(rows=THOUSANDS, knots=3, data="wavy"),
        "given-cutoffs": _CUTOFFS,
        "cutoffs": at(rows=301, knots=21, trim=0.02),
    },
)
NAARX_FORECAST = Sizes(
    transfer_benchmarks.NAARX_FORECAST,
    [*_NAARX, _future],
    {
        **{name: {**each, "cutoffs": name != "series"} for name, each in _FORECASTS.items()},
        "lags": _LAGS,
        "cutoffs": {**_CUTOFFS, "paths": 67},
    },
)
_TARX = [_driven, _terms_with_y, _regimes]
_REGIMES = at(rows=THOUSANDS, regimes=17, terms=4, delay=67)
TARX_FIT = Sizes(
    transfer_benchmarks.TARX_FIT,
    _TARX,
    {
        "rows": at(rows=LONG),
        "level": at(rows=LONG, data="level"),
        **_WIDE,
        "lags": at(rows=AMPLE, lags=LAGS),
        "regimes": _REGIMES,
    },
)
TARX_FORECAST = Sizes(
    transfer_benchmarks.TARX_FORECAST,
    [*_TARX, _future],
    {**_FORECASTS, "lags": _LAGS, "regimes": {**_REGIMES, "paths": 9, "steps": STEPS}},
)

ADF = Sizes(
    transfer_identification.TRANSFER_ADF,
    [_unit_root],
    {
        "rows": at(rows=LONG),
        "level": at(rows=LONG, lags=1, data="level"),
        "past-the-table": at(rows=LONGEST, lags=1),
        "lags": at(rows=AMPLE, lags=67),
    },
)
WEIGHTS = Sizes(
    transfer_identification.TRANSFER_WEIGHTS,
    [_driven, _last_lag],
    {
        "rows": at(rows=LONG, data="feedback"),
        "lags": at(rows=AMPLE, lags=67, ar_order=0),
        "series": at(rows=AMPLE, series=SERIES),
        "orders": at(rows=AMPLE, ar_order=25),
    },
)
SELECT = Sizes(
    transfer_identification.TRANSFER_SELECT,
    [_candidates, _driven, _terms],
    {
        "rows": at(rows=LONG, terms=1),
        "level": at(rows=LONG, terms=1, knots=1, data="level"),
        "default-counts": at(rows=THOUSANDS, terms=1, degree=2, knots=0),
        "terms": at(rows=AMPLE, terms=21, longest_lag=67, criterion="aicc"),
        "series": at(rows=AMPLE, series=SERIES, criterion="aic"),
        "knots": at(rows=AMPLE, terms=1, knots=35, criterion="aic", data="wiggly"),
        "degree": at(rows=AMPLE, degree=5, data="wavy"),
        "orders": at(rows=AMPLE, ar_order=25, criterion="aic"),
    },
)
