"""The preparation against R's transforms, differences and their inverses."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from refimpl import datasets
from refimpl_validation.case import Case, RCase
from refimpl_validation.operation import Values
from refimpl_validation.operations.preparation import FORECAST, growing

_STEPS = 14
# The series, and how it is prepared.
_SETTINGS: dict[str, tuple[str, Values]] = {
    "log": ("lynx", {"transform": "log"}),
    "estimated-power": ("lynx", {"transform": "box-cox", "max_order": 4, "select": True}),
    "root-with-zeros": ("sunspots", {"transform": "sqrt"}),
    "power-with-zeros": ("sunspots", {"transform": "box-cox", "power": 0.8, "difference": 1}),
    "two-differences": ("lynx", {"difference": 2}),
    "both-differences": (
        "growing",
        {"transform": "log", "seasonal_difference": 12, "difference": 1},
    ),
    "power-and-means": ("growing", {"transform": "box-cox", "seasonal_means": 12}),
    "every-step": (
        "flow",
        {"transform": "box-cox", "seasonal_difference": 3, "difference": 1, "seasonal_means": 7},
    ),
    "power-of-changes": ("squares", {"transform": "box-cox", "seasonal_difference": 12}),
}


def cases() -> Iterator[Case]:
    for name, (series, options) in _SETTINGS.items():
        for method in ("formula", "bootstrap"):
            yield RCase(
                operation=FORECAST,
                name=f"{name}-{method}",
                data=partial(_data, series, bootstrap=method == "bootstrap"),
                options={"max_order": 2, "steps": _STEPS, **options},
                r_function="preparation_forecast",
                packages=("MASS", "forecast"),
                evidence="r-composed",
            )


def _data(name: str, *, bootstrap: bool) -> Values:
    rng = np.random.default_rng(15)
    if name == "flow":
        y = datasets.ice_river()["flow.jok"].to_numpy()[:150]
    elif name in ("lynx", "sunspots"):
        y = getattr(datasets, name)().to_numpy()[:113]
    else:
        y = growing(rng, 101, 12)
        y = np.round((2 + np.log(y)) ** 2 if name == "squares" else y, 3)
    return {"y": y, "indices": rng.integers(80, size=(9, _STEPS)) if bootstrap else None}
