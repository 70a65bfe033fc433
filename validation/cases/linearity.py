"""Tests of linearity against TSA, tseries and tsDyn, and against lm and sandwich."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from refimpl_validation import samples
from refimpl_validation.case import Case, RCase
from refimpl_validation.cases.threshold_data import Spec, spec
from refimpl_validation.operation import Operation, Values
from refimpl_validation.operations.linearity import MCLEOD_LI, POLYNOMIAL
from refimpl_validation.operations.threshold_sup import OVER_DELAYS, ROBUST
from refimpl_validation.tolerances import Tolerance

_SERIES = {**samples.SERIES, "noise": lambda: np.random.default_rng(3).standard_normal(100)}
_FOUR_DIGITS = Tolerance(
    "four digits", "TSA::Tsay.test rounds what it returns to four digits.", relative=5e-4
)
_NO_INTERCEPT = (
    "TSA::Keenan.test fits no intercept, so it rejects a linear series whose mean is not zero."
)
_SPARE_ROWS = "terasvirta.test's F takes N - p - q degrees of freedom, where N - 2p - 1 - q remain."


def cases() -> Iterator[Case]:
    yield from _of_a_series()
    yield from _sup_tests()


def _case(operation: Operation, peer: str, series: str, options: Values, **rest: Any) -> RCase:
    given = {name: value for name, value in options.items() if value is not None}
    return RCase(
        operation=operation,
        name=f"{peer.replace('_', '-')}-{Spec(series, given).name}",
        data=lambda: {"y": _SERIES[series]()},
        options=options,
        r_function=f"linearity_{peer}",
        **rest,
    )


def _of_a_series() -> Iterator[RCase]:
    polynomial = partial(_case, POLYNOMIAL)
    tsa = partial(polynomial, packages=["TSA"], omits=["df"])
    for series, order in [("lynx", None), ("sunspots", None), ("short", 2), ("tiny-units", 1)]:
        yield tsa("tsa", series, {"kind": "keenan", "order": order, "trend": "none"})
        rounded = {"*": _FOUR_DIGITS}
        yield tsa("tsa", series, {"kind": "tsay", "order": order}, tolerances=rounded)
    yield tsa("tsa_fault", "lynx", {"kind": "keenan", "order": 2}, known=_NO_INTERCEPT)

    tseries = partial(polynomial, packages=["tseries"])
    for series, order in [("lynx", 1), ("simulated", 2), ("short", 2), ("huge-units", 3)]:
        yield tseries(
            "tseries", series, {"kind": "terasvirta", "order": order, "form": "chi-squared"}
        )
    yield tseries("tseries_fault", "lynx", {"kind": "terasvirta", "order": 2}, known=_SPARE_ROWS)

    for series, kind, order in [
        ("lynx", "keenan", None),
        ("noise", "keenan", None),
        ("large-mean", "keenan", 2),
        ("sunspots", "tsay", None),
        ("large-mean", "tsay", 3),
        ("flow", "terasvirta", 3),
        ("large-mean", "terasvirta", 2),
    ]:
        yield polynomial("anova", series, {"kind": kind, "order": order}, evidence="r-composed")

    choices: list[tuple[str, Values]] = [
        ("lynx", {}),
        ("noise", {}),
        ("large-mean", {"order": 2, "lags": 5}),
        ("simulated", {"order": 0, "trend": "none"}),
        ("short", {"order": 1, "trend": "none", "lags": 25}),
    ]
    for series, options in choices:
        yield _case(MCLEOD_LI, "mcleod_li", series, options, packages=["TSA"])


def _with_draws(model: Spec, name: str) -> Values:
    widest = {**model.options, "delay": max(model.options["delays"])}
    data = Spec(model.series, widest, model.extras).with_draws(3)
    if name == "multipliers":
        data[name] = np.random.default_rng(18).standard_normal(data.pop("indices").shape)
    return data


def _sup_case(operation: Operation, peer: str, model: Spec, **rest: Any) -> RCase:
    return RCase(
        operation=operation,
        name="tsdyn-" * (peer == "tsdyn") + model.name,
        data=partial(_with_draws, model, "multipliers" if operation is ROBUST else "indices"),
        options=model.options,
        r_function=f"linearity_{peer}",
        **rest,
    )


def _sup_tests() -> Iterator[RCase]:
    three: Values = {"alternative": 3, "trim": 0.25}
    for model in [
        spec("lynx", 2, delays=[1, 2]),
        spec("single", 3, delays=[1, 2, 3], trend="none"),
        spec("pair", 2, delays=[1, 2], kind="LR"),
        spec("lynx", 2, delays=[1, 2], null=2, alternative=3, search="sequential"),
    ]:
        omits = ["replicates", "pvalue", "delay"]
        yield _sup_case(OVER_DELAYS, "tsdyn", model, packages=["tsDyn"], omits=omits)
    for model in [
        spec("lynx", 1, delays=[1, 3, 5], momentum=1),
        spec("short", 1, "outside", "exog", delays=[0, 2], kind="LR", trend="common"),
        spec("short", 1, delays=[1, 2], null=2, **three),
    ]:
        yield _sup_case(OVER_DELAYS, "over_delays", model, evidence="r-composed")
    for model in [
        spec("lynx", 2, delays=[2]),
        spec("single", 1, delays=[1, 3, 5], momentum=1, trend="none"),
        spec("pair", 2, "outside", "exog", delays=[0, 2], trend="common"),
        spec("ties", 1, delays=[1], weights=[1, -1]),
        spec("short", 1, delays=[1, 2], **three),
        spec("pair", 1, delays=[1, 2], null=2, **three),
    ]:
        yield _sup_case(ROBUST, "robust", model, packages=["sandwich"], evidence="r-composed")
