"""Penalised splines against mgcv, at a given smoothing and at mgcv's own choice of it."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from refimpl_validation.case import Case, RCase
from refimpl_validation.cases import fcar, kernel_data
from refimpl_validation.operation import Operation, Values
from refimpl_validation.operations import kernel_parts as shared
from refimpl_validation.operations.kernel_forecasts import METHODS
from refimpl_validation.operations.penalised import FIT, FORECAST
from refimpl_validation.tolerances import AT_OPTIMUM, CLOSED_FORM, Tolerance

_SMOOTHING = {"reml": None, "given": 0.02}
_PACKAGES = ("mgcv", "splines")
_MODELS: dict[str, Values] = {
    "lynx": {"lags": [1, 2], "delay": 2},
    "driven": {"lags": [1], "delay": 0, "exog_lags": [0]},
    "pair": {"lags": [1], "weights": [0.5, 0.5], "exog_lags": [1]},
}
_SERIES = ("lynx", "sunspots", "simulated", "tiny-units", "huge-units", "near-unit-root")
_REGRESSIONS = ("plain", "ties", "sparse")


def cases() -> Iterator[Case]:
    for name, (how, smoothing) in product(_SERIES + _REGRESSIONS, _SMOOTHING.items()):
        yield RCase(
            operation=FIT,
            name=f"{name}-{how}",
            data=partial(_sample, name),
            options={"smoothing": smoothing},
            r_function="penalised_fit",
            packages=_PACKAGES,
            tolerances=_tolerances(FIT, smoothing),
        )
    for name, method, (how, smoothing) in product(_MODELS, METHODS, _SMOOTHING.items()):
        yield RCase(
            operation=FORECAST,
            name=f"{name}-{method}-{how}",
            data=partial(fcar.with_future, name, bootstrap=method == "bootstrap"),
            options={**_MODELS[name], "method": method, "steps": 4, "smoothing": smoothing},
            r_function="penalised_forecast",
            packages=_PACKAGES,
            evidence="r-composed",
            tolerances=_tolerances(FORECAST, smoothing),
        )


def _sample(name: str) -> Values:
    if name in _SERIES:
        return kernel_data.with_points(name)
    return shared.with_points(shared.regression(np.random.default_rng(70), name))


def _tolerances(operation: Operation, smoothing: float | None) -> dict[str, Tolerance]:
    """At a given smoothing nothing is iterated. Otherwise mgcv's optimiser sets the limit."""
    names = operation.outputs.keys() - {"outside_share"}
    return dict.fromkeys(names, AT_OPTIMUM if smoothing is None else CLOSED_FORM)
