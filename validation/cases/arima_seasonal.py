"""ARIMA with seasons, a drift and holes, against stats::arima."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from refimpl import datasets
from refimpl_validation import samples
from refimpl_validation.case import Case, RCase
from refimpl_validation.operation import Values
from refimpl_validation.operations.arima_seasonal import SEASONAL_EVALUATE, SEASONAL_FIT
from refimpl_validation.tolerances import DIFFUSE_START

_NONE = (0, 0, 0, 1)
_HOLES = {
    "scattered": [17, 18, 40, 61, 90],
    "ends": [0, 1, 4, 16, -5, -2, -1],
    "outage": list(range(50, 80)),
}
# The series, the two orders, the drift, the holes and the methods. R's CSS cannot carry a moving
# average past a hole, and with holes its CSS-ML is ML.
_MODELS = [
    ("passengers", (0, 1, 1), (0, 1, 1, 12), False, "", "css ml css-ml"),
    ("passengers", (1, 0, 0), (1, 1, 0, 12), True, "", "css css-ml"),
    ("passengers", (0, 1, 1), (0, 1, 1, 12), False, "ends", "css-ml"),
    ("passengers", (1, 0, 0), (0, 1, 1, 12), True, "outage", "ml"),
    ("passengers", (1, 1, 0), (1, 0, 0, 12), False, "scattered", "css"),
    ("lynx", (0, 1, 1), _NONE, True, "", "css-ml"),
    ("lynx", (2, 0, 0), (1, 0, 1, 10), False, "", "css-ml"),
    ("lynx", (2, 0, 1), _NONE, True, "ends", "css-ml"),
    ("flow+weather", (1, 0, 0), (0, 0, 1, 7), False, "", "css ml"),
    ("flow+weather", (1, 1, 0), _NONE, False, "scattered", "css css-ml"),
]


def cases() -> Iterator[Case]:
    for series, order, season, drift, holes, methods in _MODELS:
        differenced = order[1] + season[1] > 0
        trend = "none" if differenced else "constant"
        model = {"order": order, "seasonal_order": season, "trend": trend, "drift": drift}
        digits = ["".join(map(str, each[:3])) for each in (order, season)]
        label = "-".join([series, *digits, *["drift"] * drift, *[holes] * bool(holes)])
        for method in methods.split():
            diffuse = differenced and method != "css"
            case = partial(RCase, name=f"{label}-{method}", options={**model, "method": method})
            yield case(
                operation=SEASONAL_FIT,
                data=partial(_data, series, holes),
                r_function="arima_seasonal_fit",
                tolerances={"log_likelihood": DIFFUSE_START} if diffuse else {},
            )
            # predict() filters from the diffuse start even after a CSS fit.
            loose = ["*"] if diffuse else ["forecast", "forecast_se"] * differenced
            yield case(
                operation=SEASONAL_EVALUATE,
                data=partial(_at_fixed_coefficients, series, holes, model),
                r_function="arima_seasonal_evaluate",
                tolerances=dict.fromkeys(loose, DIFFUSE_START),
            )


def _data(series: str, holes: str) -> Values:
    if series == "flow+weather":
        data = {"y": samples.SERIES["flow"](), "exog": samples.river("prec", "temp")}
    else:
        data = {
            "y": samples.lynx() if series == "lynx" else np.log(datasets.air_passengers().values)
        }
    missing = np.zeros(len(data["y"]), dtype=int)
    missing[_HOLES.get(holes, [])] = 1
    return {**data, "missing": missing} if holes else data


def _at_fixed_coefficients(series: str, holes: str, model: Values) -> Values:
    data, (p, _, q), (sp, _, sq, _) = _data(series, holes), model["order"], model["seasonal_order"]
    arma = [*[0.7, -0.3][:p], *[-0.4][:q], *[0.5][:sp], *[-0.9][:sq]]
    params = (
        arma + [np.median(data["y"])] * (model["trend"] == "constant") + [0.01] * model["drift"]
    )
    if "exog" not in data:
        return {**data, "params": params, "steps": 26}
    future = samples.river("prec", "temp", days=205)[200:]
    return {**data, "params": [*params, 0.3, 1.5], "future_exog": future}
