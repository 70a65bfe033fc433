"""Covariates, bins, vector backfitting and the bandwidth matrix, against composed R."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from refimpl_validation import samples
from refimpl_validation.case import Case, RCase
from refimpl_validation.operation import Values
from refimpl_validation.operations import fcar
from refimpl_validation.operations.kernel_forecasts import METHODS
from refimpl_validation.operations.kernel_matrix import MATRIX_FIT

_STEPS, _DAYS = 4, 120
_QUANTILE = {"placement": "quantile"}
_LYNX = {"lags": [1, 2], "delay": 2}
_DRIVEN = {"lags": [1, 2], "delay": 0, "trend": "constant", "exog_lags": [0, 3], "bandwidth": 2.0}
_PAIR = {"lags": [1], "weights": [0.5, 0.5], "exog_lags": [1]}

# The data and the options, by name.
_FITS: dict[str, tuple[str, Values]] = {
    "sunspots-sbk-rule": (
        "sunspots",
        {"lags": [1, 2], "delay": 3, "knot_rule": "sbk", "degree": 0},
    ),
    "lynx-given-knots": ("lynx", {**_LYNX, "knots": 7}),
    "lynx-quantile": ("lynx", {**_LYNX, **_QUANTILE}),
    "tied-quantile": ("tied", {"lags": [1, 2], "knots": 30, "bandwidth": 1.5, **_QUANTILE}),
    "driven-local": ("driven", {**_DRIVEN, "estimator": "local", "kernel": "gaussian"}),
    "driven-sequential": ("driven", {**_DRIVEN, "sequential": True, "knots": 4}),
    "pair-sbll": ("pair", {**_PAIR, **_QUANTILE}),
    "pair-sbk": ("pair", {**_PAIR, "momentum": 1, "degree": 0, "knot_rule": "sbk"}),
    "pair-local": ("pair", {**_PAIR, "estimator": "local", "degree": 0, "kernel": "gaussian"}),
    "rivers": ("rivers", {"lags": [1], "exog_lags": [0, 1], "bandwidth": 9.0, **_QUANTILE}),
}
_FORECASTS = {
    **{name: _FITS[name] for name in ("lynx-quantile", "driven-local", "pair-sbll", "pair-local")},
    "driven-given-knots": ("driven", {**_DRIVEN, "knots": 4}),
    "driven-arranged": (
        "driven",
        {**_DRIVEN, "estimator": "arranged", "window": 1.2, "min_size": 30},
    ),
    "driven-spline": ("driven", {**_DRIVEN, "estimator": "spline", "knots": 3, "degree": 2}),
}
_SEARCHES: dict[str, tuple[str, Values]] = {
    "lynx-quantile": ("lynx", {"grid": [0.6, 1.2], **_QUANTILE}),
    "driven-local": ("driven", {"grid": [1.5, 3.0], "exog_lags": [0, 4], "estimator": "local"}),
    "pair-sbk": ("pair", {"grid": [2.0, 4.0], "exog_lags": [1], "degree": 0, "knots": 4}),
}
_MATRICES: dict[str, Values] = {
    "symmetric": {"bandwidth": [[4.0, 1.5], [1.5, 3.0]], "kernel": "epanechnikov"},
    "triangular": {
        "bandwidth": [[1.0, 0.0], [-0.6, 0.8]],
        "kernel": "gaussian",
        "momentum": [1, 0],
    },
    "sheared": {"bandwidth": [[2.0, -2.5], [0.25, 2.0]], "kernel": "uniform", "degree": 0},
}


def cases() -> Iterator[Case]:
    case = partial(RCase, evidence="r-composed")
    for name, (data, options) in _FITS.items():
        yield case(
            operation=fcar.FIT,
            name=name,
            data=partial(_with_points, data),
            options=options,
            r_function="fcar_fit",
        )
    for name, (data, options) in _FORECASTS.items():
        for method in METHODS[:2] if "spline" in name else METHODS:
            yield case(
                operation=fcar.FORECAST,
                name=f"{name}-{method}",
                data=partial(with_future, data, bootstrap=method == "bootstrap"),
                options={**options, "method": method, "steps": _STEPS},
                r_function="fcar_forecast",
                packages=["stats", "splines"],
            )
    for name, (data, options) in _SEARCHES.items():
        yield case(
            operation=fcar.SELECT,
            name=name,
            data=partial(_past, data),
            options={**options, "max_order": 2, "delays": [1, 2], "folds": 2},
            r_function="fcar_select",
        )
    for name, options in _MATRICES.items():
        yield case(
            operation=MATRIX_FIT,
            name=name,
            data=_two_dimensions,
            options={"lags": [1], "delay": [2, 0], "momentum": [0, 0], **options},
            r_function="kernel_matrix_fit",
        )


def _whole(name: str) -> Values:
    """The series, with the rows that a forecast takes for its future."""
    if name in samples.SERIES:
        return {"y": samples.SERIES[name]()[:, None]}
    if name == "rivers":
        days = samples.river("flow.jok", "flow.vat", "temp", "prec", days=_DAYS + 100)[100:]
        return {"y": np.log(days[:, :2]), "outside_series": days[:, 2], "exog": days[:, 3:]}
    rng = np.random.default_rng(60)
    y = 2 * np.tanh(samples.nonlinear(rng, 90, 2 if name == "pair" else 1) / 2)
    if name == "tied":
        return {"y": np.round(4 * y) / 4}
    exog, z = rng.standard_normal((90, 2)), rng.uniform(-1, 1, 90)
    if name == "pair":
        return {"y": y + 0.2 * np.roll(exog[:, :1], 1), "exog": exog[:, :1]}
    return {"y": y + z[:, None] * exog[:, :1], "outside_series": z, "exog": exog}


def _past(name: str) -> Values:
    return {key: values[:-_STEPS] for key, values in _whole(name).items()}


def _with_points(name: str) -> Values:
    data = _past(name)
    z = data.get("outside_series", data["y"][:, 0])
    return {**data, "points": z.min() + np.ptp(z) * np.array([0, 0.2, 0.45, 0.7, 1])}


def with_future(name: str, *, bootstrap: bool) -> Values:
    data = _past(name)
    future = {f"future_{key}": each[-_STEPS:] for key, each in _whole(name).items() if key != "y"}
    indices = np.random.default_rng(61).integers(len(data["y"]) - 3, size=(8, _STEPS))
    return {**data, **future, "indices": indices if bootstrap else None}


def _two_dimensions() -> Values:
    y, rng = _past("pair")["y"], np.random.default_rng(62)
    return {
        "y": y,
        "weights": [[1.0, 0.0]],
        "outside_series": 0.5 * np.roll(y[:, :1], 2) + rng.uniform(-1, 1, (len(y), 1)),
        "points": rng.uniform(-1, 1, (4, 2)),
    }
