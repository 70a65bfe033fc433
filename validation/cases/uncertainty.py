"""A VAR's responses against vars; forecasts by regime and with refits against our R code."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from refimpl_validation.case import Case, RCase
from refimpl_validation.cases.threshold_data import SERIES, Spec, spec
from refimpl_validation.operation import Values
from refimpl_validation.operations import uncertainty


def _series(name: str) -> Values:
    return {"y": SERIES[name]()}


def _with_uniforms(model: Spec, regimes: int) -> Values:
    uniforms = np.random.default_rng(18).random((10, 4))
    uniforms[0, :2] = 1e-4, 1 - 1e-4
    return {**model.with_future(regimes, 4), "uniforms": uniforms}


def _refits() -> Values:
    rng = np.random.default_rng(19)
    return {
        "paths": rng.standard_normal((11, 3, 2)),
        "shifts": rng.normal(0.1, 0.2, (4, 3, 2)),
        "spreads": rng.uniform(0.7, 1.2, (4, 3, 2)),
    }


def cases() -> Iterator[Case]:
    for name, order, trend, orthogonal, cumulative in [
        ("rivers", 2, "constant", True, False),
        ("rivers", 3, "linear", True, True),
        ("triple", 2, "none", False, False),
        ("triple", 1, "linear", False, True),
        ("short", 3, "none", True, False),
    ]:
        kind = "-orthogonal" * orthogonal + "-cumulative" * cumulative
        options = {"trend": trend, "orthogonal": orthogonal, "cumulative": cumulative}
        yield RCase(
            operation=uncertainty.RESPONSES,
            name=f"{name}-{trend}-{order}{kind}",
            data=partial(_series, name),
            options={"lags": range(1, order + 1), **options},
            r_function="uncertainty_responses",
            packages=["vars"],
        )
    for model, regimes in [
        (spec("lynx", 2, delay=2), 2),
        (spec("flow", 2, "outside", "exog", delay=0, exog_lags=[0, 1]), 3),
        (spec("triple", [1, 3], momentum=1, trend="common"), 2),
    ]:
        yield RCase(
            operation=uncertainty.REGIME_FORECAST,
            name=model.name,
            data=partial(_with_uniforms, model, regimes),
            options=model.options,
            r_function="uncertainty_regime_forecast",
            evidence="r-composed",
        )
    yield RCase(
        operation=uncertainty.WIDEN,
        name="simulated",
        data=_refits,
        r_function="uncertainty_widen",
        evidence="r-composed",
    )
