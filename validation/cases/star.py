"""STAR and EXPAR against tsDyn's lstar and nls, and against lm at a given transition."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from refimpl.core.types import Vector
from refimpl_validation import samples
from refimpl_validation.case import Case, RCase
from refimpl_validation.operation import Values
from refimpl_validation.operations.star import EVALUATE, FIT, FORMS, SELECT, smooth_series

_SERIES: dict[str, Callable[[], Vector]] = {
    **samples.SERIES,
    "centred-lynx": lambda: samples.lynx() - 2.9,
    "centred-sunspots": lambda: samples.sunspots() - 10.8,
}
_SIMULATED = {"lags": [1, 2], "delay": 1, "momentum": 0, "trend": "constant"}
# Where lstar ends at a smooth minimum.
_LSTAR: dict[str, tuple[str, Values]] = {
    "lynx": ("lynx", {"lags": [1, 2], "delay": 2, "search": "smooth"}),
    "sunspots": ("sunspots", {"lags": [1, 2, 3], "delay": 2, "search": "smooth"}),
    "simulated": ("", _SIMULATED),
    "no-intercept": ("", {**_SIMULATED, "trend": "none", "delay": 2}),
}
_NLS: dict[str, tuple[str, Values]] = {
    "lynx": _LSTAR["lynx"],
    "lynx-later": ("lynx", {"lags": [1], "delay": 3}),
    "lynx-exponential": ("lynx", {"lags": [1, 2], "delay": 2, "form": "exponential"}),
    "lynx-expar": ("centred-lynx", {"lags": [1, 2], "form": "expar-slope", "trend": "none"}),
    "sunspots-expar": ("centred-sunspots", {"lags": [1, 2], "delay": 2, "form": "expar"}),
    "momentum": ("", {**_SIMULATED, "momentum": 1, "trend": "common", "form": "exponential"}),
    "driven": ("", {**_SIMULATED, "delay": 0, "exog_lags": [0, 1]}),
}
# The simulated series have one lag that matters, and the delay 1.
_SELECTIONS: dict[str, tuple[str, Values]] = {
    "lynx": ("lynx", {"lags": [1], "delays": [1, 2, 3]}),
    "lynx-expar": (_NLS["lynx-expar"][0], {**_NLS["lynx-expar"][1], "delays": [1, 2]}),
    "simulated": ("", {"lags": [1, 2, 3], "delays": [1, 2], "criterion": "bic"}),
    "exponential": (
        "",
        {"lags": [1, 2], "delays": [1, 3], "criterion": "aicc", "form": "exponential"},
    ),
}


def cases() -> Iterator[Case]:
    for name, (series, options) in _LSTAR.items():
        yield RCase(
            operation=FIT,
            name=f"lstar-{name}",
            data=partial(_data, series, options),
            options=options,
            r_function="star_lstar",
            packages=("tsDyn",),
            omits=("standard_errors",),
        )
    for name, (series, options) in _NLS.items():
        data = partial(_data, series, options)
        yield RCase(
            operation=FIT, name=f"nls-{name}", data=data, options=options, r_function="star_nls"
        )
    for name, (series, options) in _SELECTIONS.items():
        yield RCase(
            operation=SELECT,
            name=name,
            data=partial(_data, series, {**_SIMULATED, **options}),
            options=options,
            r_function="star_select",
            evidence="r-composed",
        )
    variants: list[Values] = [
        {"delay": 0, "exog_lags": [0, 1]},
        {"momentum": 2, "trend": "common", "outside": "extrapolate"},
        {"lags": [1, 3], "trend": "none", "outside": "discard"},
        {"delay": 2},
    ]
    for form, variant in zip(FORMS, variants, strict=True):
        at = [1.5, 0.2][: 1 if form.startswith("expar") else 2]
        options = {**_SIMULATED, **variant, "form": form}
        for method in ("naive", "bootstrap"):
            yield RCase(
                operation=EVALUATE,
                name=f"{form}-{method}",
                data=partial(_with_future, options, method),
                options={**options, "transition": at, "steps": 4},
                r_function="star_evaluate",
                evidence="r-composed",
            )


def _data(series: str, options: Values, rows: int = 300) -> Values:
    if series:
        return {"y": _SERIES[series]()}
    rng, driven = np.random.default_rng(16), "exog_lags" in options
    outside = {
        "outside_series": rng.standard_normal(rows) if driven else None,
        "exog": rng.standard_normal((rows, 1)) if driven else None,
    }
    return {"y": smooth_series(rng, rows, {"form": "logistic", **options, **outside}), **outside}


def _with_future(options: Values, method: str) -> Values:
    data, rng = _data("", options, rows=60), np.random.default_rng(17)
    if data["exog"] is not None:
        data["future_outside_series"] = [0.5, 4.0, -1.0, 0.0]
        data["future_exog"] = rng.standard_normal((4, 1))
    return {**data, "indices": rng.integers(55, size=(30, 4)) if method == "bootstrap" else None}
