"""Fit a result's estimator to series that are rebuilt from it. ``fit`` is any ``Result``."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from refimpl.base.model import Model
from refimpl.core.checks import generator
from refimpl.core.types import Array, Data, Matrix
from refimpl.forecasting import rebuilding
from refimpl.forecasting.engine import Draws

# A refit is compared with the fit on this many paths.
_COMPARED_PATHS = 100


def over_refits(
    fit: Any,
    measure: Callable[[Any, Matrix], Array],
    count: int,
    pools: list[Matrix],
    rng: np.random.Generator,
) -> Array:
    """``measure(refit, errors)`` on series rebuilt with errors from the pools, stacked.

    There is one pool, or one for each regime. Outside series and holes stay as they are.
    """
    model = fit.model
    with rebuilding.silence():
        fit._refit(model)  # A fit that cannot be refitted says so here, before any work.

    def rebuild(size: int) -> tuple[Array, Array]:
        shocks = rebuilding.resample(pools, size, fit.nobs, rng)
        if len(pools) == 1:
            return fit._rebuild(shocks[:, :, 0]), shocks[:, :, 0]
        return rebuilding.retrace(fit._own_process, model.values, fit._times, shocks)

    def measured(series: Matrix, errors: Matrix) -> Array:
        rebuilt = model.with_data(model.label(series, model.data.index), **model.outside_series)
        return measure(fit._refit(rebuilt), errors)

    return rebuilding.measure_each(rebuild, measured, count, model.values)


def refitted_forecasts(
    fit: Any, model: Model, future: Mapping[str, Data], draws: Draws, outside: str, count: int
) -> Array:
    """The shifts and the spreads of ``plain.forecasting.widen``.

    Each refit continues the observed data with the errors of the fit's first paths. Its spread
    also counts how much smaller its residuals are than the errors that built its series.
    """
    common = draws.first(_COMPARED_PATHS)
    rule = "clip" if outside == "discard" else outside
    with rebuilding.silence():
        own = fit._simulate(model, future, common, rule).paths
        pools = fit._pools(draws.by_regime)

    def compare(refit: Any, errors: Matrix) -> Array:
        paths = refit._simulate(model, future, common, rule).paths
        shrinkage = np.vstack(refit._pools(draws.by_regime)).std(axis=0) / errors.std(axis=0)
        spread = shrinkage * paths.std(axis=0) / own.std(axis=0)
        return np.array([paths.mean(axis=0) - own.mean(axis=0), spread])

    return over_refits(fit, compare, count, pools, generator(draws.seed)).swapaxes(0, 1)
