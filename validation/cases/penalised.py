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

_SETTINGS: dict[str, Values] = {
    "reml": {"smoothing": None},
    "given": {"smoothing": 0.02},
    "untempered": {"smoothing": 0.02, "temper": False},
    "ar1": {"smoothing": None, "ar_order": 1},
    "ar2": {"smoothing": 0.02, "ar_order": 2},
}
_USUAL = ("reml", "given")
_PACKAGES = ("mgcv", "splines")
_MODELS: dict[str, Values] = {
    "lynx": {"lags": [1, 2], "delay": 2},
    "driven": {"lags": [1], "delay": 0, "exog_lags": [0]},
    "pair": {"lags": [1], "weights": [0.5, 0.5], "exog_lags": [1]},
}
_SERIES = ("lynx", "sunspots", "simulated", "tiny-units", "huge-units", "near-unit-root")
_REGRESSIONS = ("plain", "ties", "sparse", "own-term")


def cases() -> Iterator[Case]:
    others = product(["plain"], ["untempered", "ar1", "ar2"])
    for name, how in [*product(_SERIES + _REGRESSIONS, _USUAL), *others]:
        yield RCase(
            operation=FIT,
            name=f"{name}-{how}",
            data=partial(_sample, name),
            options=_SETTINGS[how],
            r_function="penalised_fit",
            packages=_PACKAGES,
            tolerances=_tolerances(FIT, how),
        )
    more = [("lynx", "naive", "untempered"), ("lynx", "bootstrap", "ar2")]
    for name, method, how in [*product(_MODELS, METHODS, _USUAL), *more]:
        yield RCase(
            operation=FORECAST,
            name=f"{name}-{method}-{how}",
            data=partial(_with_future, name, method, how),
            options={**_MODELS[name], "method": method, "steps": 4, **_SETTINGS[how]},
            r_function="penalised_forecast",
            packages=_PACKAGES,
            evidence="r-composed",
            tolerances=_tolerances(FORECAST, how),
        )


def _sample(name: str) -> Values:
    if name in _SERIES:
        return kernel_data.with_points(name)
    sample = shared.with_points(shared.regression(np.random.default_rng(70), name))
    if name == "own-term":
        sample["regressors"][:, 0] = 2 * sample["functional_variable"] + 0.5
        sample["points"][2] = 0
    return sample


def _with_future(name: str, method: str, how: str) -> Values:
    """AR errors leave fewer residuals to draw from."""
    data = fcar.with_future(name, bootstrap=method == "bootstrap")
    return {**data, "indices": data["indices"] // 2} if how == "ar2" else data


def _tolerances(operation: Operation, how: str) -> dict[str, Tolerance]:
    """Where anything is iterated, mgcv's optimiser or the AR's last step sets the limit."""
    names = operation.outputs.keys() - {"outside_share"}
    return dict.fromkeys(names, CLOSED_FORM if how in ("given", "untempered") else AT_OPTIMUM)
