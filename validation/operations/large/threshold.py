"""Threshold models at size."""

import numpy as np

from refimpl_validation import samples
from refimpl_validation.operation import Values
from refimpl_validation.operations import threshold
from refimpl_validation.sizes import Sizes, length, value


def search(
    rng: np.random.Generator,
    rows: int = 300,
    lags: int = 2,
    series: int = 1,
    regimes: int = 2,
    delay: int = 1,
    momentum: int = 0,
    outside_series: bool = False,
) -> Values:
    values = samples.nonlinear(rng, rows, series + 1)
    return {
        "y": values[:, :series],
        "outside_series": values[:, series] if outside_series else None,
        "lags": np.arange(1, lags + 1),
        "regimes": regimes,
        "delay": delay,
        "momentum": momentum,
    }


SEARCH = Sizes(
    threshold.SEARCH,
    search,
    {
        "rows": length("y"),
        "lags": length("lags"),
        "series": length("y", 1),
        "delay": value("delay"),
    },
    {
        "rows": {"rows": 70_001},
        "lags": {"rows": 1_100, "lags": 33, "trend": "common"},
        "series": {"rows": 1_100, "series": 17, "outside_series": True},
    },
)
