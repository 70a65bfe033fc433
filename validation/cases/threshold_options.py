"""Trends, common terms, holes, standard errors and orders, and where R's packages differ."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from refimpl_validation import samples
from refimpl_validation.case import Case, RCase
from refimpl_validation.cases.threshold_data import Spec, simulated, spec
from refimpl_validation.operation import Operation, Values
from refimpl_validation.operations.threshold import FIT, SEARCH
from refimpl_validation.operations.threshold_options import LINEAR, REGRESSION, SELECT_ORDERS

_LYNX = spec("lynx", 2, delay=2)


def cases() -> Iterator[Case]:
    yield from _fits()
    yield from _selections()
    yield from _differences()


def _case(
    operation: Operation,
    function: str,
    package: str,
    model: Spec,
    data: Callable[[], Values] | None = None,
    gives: Sequence[str] = (),
    **more: Any,
) -> RCase:
    """``gives`` names the outputs that the package has, if not all. Our own R has no package."""
    fields = {
        "name": f"{package.lower() or 'composed'}-{model.name}",
        "packages": [package or "stats"],
        "evidence": "r-package" if package else "r-composed",
        "omits": [each for each in operation.outputs if gives and each not in gives],
        **more,
    }
    return RCase(
        operation=operation,
        data=data or model.data,
        options=model.options,
        r_function=function,
        **fields,
    )


def _with_holes(data: Callable[[], Values]) -> Values:
    inputs = data()
    y = np.array(inputs["y"])
    y[[0, 20, 21, 22, 50], -1] = np.nan
    return {**inputs, "y": y}


def _changes_of_lynx() -> Values:
    level = samples.lynx()
    return {
        "y": np.diff(level)[:, None],
        "outside_series": level[1:],
        "exog": level[1:, None],
        "thresholds": [3.0],
    }


def _fits() -> Iterator[RCase]:
    for model in (spec("rivers", 2, trend="linear"), spec("triple", 1, trend="linear")):
        yield _case(LINEAR, "options_vars", "vars", model)
    for model in (
        spec("lynx", 2, trend="linear", standard_errors="robust"),
        spec("sunspots", [1, 2, 9], standard_errors="hc1"),
        spec("pair", 2, trend="none", standard_errors="hc0"),
        spec("rivers", 1, trend="linear", standard_errors="robust"),
    ):
        yield _case(LINEAR, "options_lm", "sandwich", model, partial(_with_holes, model.data))
    for model, package in (
        (spec("lynx", 2, delay=2, trend="linear", standard_errors="robust"), "sandwich"),
        (spec("sunspots", 3, common_lags=[2, 3], standard_errors="hc1"), "sandwich"),
        (spec("rivers", 2, "outside", "exog", orders=[2, 1], standard_errors="hc0"), "sandwich"),
        (spec("pair", 2, trend="linear", common_lags=[1], standard_errors="regime"), ""),
        (spec("rivers", 1, momentum=1, trend="linear", common_trend=True), ""),
    ):
        data = partial(_with_holes, partial(model.with_thresholds, 2))
        yield _case(REGRESSION, "options_lm", package, model, data)
    fitted = ("coefficients", "resid")
    for model, regimes in (
        (spec("lynx", 2, delay=2, trend="linear"), 3),
        (spec("lynx", 2, trend="linear", common_trend=True), 2),
        (spec("rivers", 2, trend="linear"), 2),
    ):
        data = partial(model.with_thresholds, regimes)
        yield _case(REGRESSION, "options_tsdyn", "tsDyn", model, data, fitted)
    model = spec("lynx", 2, exog_lags=[1], common_trend=True, common_lags=[1, 2])
    yield _case(REGRESSION, "options_tsdyn_adf", "tsDyn", model, _changes_of_lynx, fitted)
    model = spec("lynx", 4, delay=2, orders=[4, 2], standard_errors="regime")
    errors = ("coefficients", "covariance", "pvalues")
    yield _case(REGRESSION, "options_tsa", "TSA", model, partial(model.with_thresholds, 2), errors)


def _selections() -> Iterator[RCase]:
    for model in (
        Spec("lynx", {"orders": [0, 1, 2], "objective": "likelihood", "trend": "linear"}),
        Spec("pair", {"orders": [1, 2], "common_lags": [2], "momentum": 1, "criterion": "bic"}),
        Spec("short", {"orders": [1], "regimes": 3, "trim": 0.25, "objective": "likelihood"}),
    ):
        yield _case(SELECT_ORDERS, "options_select", "", model)
    chosen, likelihood = ("orders", "thresholds"), {"objective": "likelihood"}
    model = Spec("lynx", {"orders": [0, 1, 2, 3, 4], "delay": 2, **likelihood})
    yield _case(SELECT_ORDERS, "options_tsa_select", "TSA", model, gives=chosen)
    model = Spec("lynx", {"orders": [1, 2, 3, 4], "delay": 2, "criterion": "aic"})
    yield _case(SELECT_ORDERS, "options_tsdyn_select", "tsDyn", model, gives=chosen)
    model = Spec("rivers", {"orders": [2], **likelihood})
    yield _case(SELECT_ORDERS, "options_nts_select", "NTS", model, _year_of_flows, ["thresholds"])


def _year_of_flows() -> Values:
    """mTAR stops with an error on the 180 days of the other cases."""
    return {"y": samples.river("flow.jok", "flow.vat", days=365)}


def _few_at_the_top(rows: int, count: int, width: int) -> Values:
    """Noise that leaps after each of the highest ``count`` values of an outside series."""
    rng = np.random.default_rng(2)
    z, y = rng.standard_normal(rows + 1), rng.standard_normal((rows + 1, width))
    y[1 + np.argsort(z[:-1])[-count:]] += 30
    return {"y": y, "outside_series": z}


def _tied_at_the_top() -> Values:
    """The same, where the 20 values below those are equal."""
    data = _few_at_the_top(100, 6, 1)
    z = data["outside_series"]
    z[np.argsort(z[:-1])[-26:-6]] = np.sort(z[:-1])[-7]
    return data


def _differences() -> Iterator[RCase]:
    search = partial(_case, SEARCH, "threshold_fault_search", "tsDyn")
    yield _case(
        SEARCH,
        "options_differs_mtar",
        "NTS",
        spec("rivers", 2),
        _year_of_flows,
        gives=["thresholds"],
        name="nts-differs-criterion",
        known="mTAR minimises the sum of the regimes' AIC, each with its own covariance.",
    )
    yield _case(
        FIT,
        "options_differs_tsa",
        "TSA",
        _LYNX,
        partial(_LYNX.with_thresholds, 2),
        ("coefficients", "standard_errors", "pvalues"),
        name="tsa-differs-standard-errors",
        known="tar gives each regime its own variance and degrees of freedom.",
    )
    yield search(
        spec("single", 1),
        _tied_at_the_top,
        name="tsdyn-fault-ties-break-trim",
        known="setar takes a tied value that leaves 6 of 100 rows above it, at trim=0.15.",
    )
    yield search(
        spec("pair", 1),
        partial(_few_at_the_top, 98, 15, 2),
        name="tsdyn-fault-trim-boundary",
        known="TVAR passes over the threshold that leaves 15 of 98 rows above it, at trim=0.15.",
    )
    yield search(
        spec("single", 2, momentum=1),
        lambda: {"y": np.round(simulated(100, 1, seed=15) + 20, 1)},
        name="tsdyn-differs-rounded-momentum",
        known="setar splits equal changes of rounded data where their doubles differ.",
    )
    yield _case(
        SELECT_ORDERS,
        "options_differs_select",
        "tsDyn",
        Spec("lynx", {"orders": [1, 2, 3, 4], "delay": 2, "objective": "likelihood"}),
        gives=("orders", "thresholds"),
        name="tsdyn-differs-samples",
        known="selectSETAR scores each pair of orders on its own sample.",
    )
    model = spec("lynx", 2, delay=2, trend="linear")
    yield _case(
        REGRESSION,
        "options_differs_predict",
        "tsDyn",
        model,
        partial(model.with_thresholds, 2),
        ["forecast"],
        name="tsdyn-fault-trend-forecast",
        known="predict on a setar with a time trend does not follow the fitted equation.",
    )
