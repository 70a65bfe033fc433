"""The preparation at size."""

from numpy.random import Generator

from refimpl_validation.operation import Values
from refimpl_validation.operations import preparation
from refimpl_validation.operations.large import parts
from refimpl_validation.operations.large.parts import AMPLE, LAGS, LONG, PATHS, STEPS
from refimpl_validation.sizes import Sizes, at, length, part, value


@part(rows=length("y"))
def series(rng: Generator, given: Values, rows: int = 300) -> Values:
    return {"y": preparation.growing(rng, rows, given["seasonal_means"] or 4)}


@part(paths=length("indices"), steps=value("steps"))
def paths(rng: Generator, given: Values, paths: int = 0) -> Values:
    lost = sum(given[name] for name in ("seasonal_difference", "difference", "max_order"))
    return {"indices": parts.draws(rng, paths, given["steps"], len(given["y"]) - lost)}


FORECAST = Sizes(
    preparation.FORECAST,
    [series, parts.max_order, paths],
    {
        "rows": at(rows=LONG, transform="box-cox", difference=1, seasonal_means=12),
        "lags": at(rows=AMPLE, lags=LAGS, transform="sqrt", seasonal_difference=4),
        "cycle": at(rows=AMPLE, steps=2 * STEPS + 99, seasonal_difference=289, seasonal_means=337),
        "paths": at(rows=301, paths=PATHS, transform="log", difference=2),
        "steps": at(rows=301, paths=9, steps=STEPS, seasonal_difference=12, difference=1),
    },
)
