"""Fit a result's estimator to series that are rebuilt from it. ``fit`` is any ``Result``."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from refimpl.base.model import Model
from refimpl.core.checks import generator
from refimpl.core.errors import RefimplError
from refimpl.core.types import Array, Data, Mask, Matrix
from refimpl.forecasting import rebuilding
from refimpl.forecasting.engine import Draws
from refimpl.plain.forecasting import widen

# A refit is compared with the fit on this many paths.
_COMPARED_PATHS = 100
# A path beyond the data has run away once it is so many interquartile ranges from the others.
_APART = 10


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


def widened(
    fit: Any,
    paths: Array,
    model: Model,
    future: Mapping[str, Data],
    draws: Draws,
    outside: str,
    count: int,
) -> tuple[Array, int]:
    """A forecast's paths after ``plain.forecasting.widen``, and how many refits served.

    Each refit continues the observed data with the errors of the fit's first paths. Its spread
    also counts how much smaller its residuals are than the errors that built its series. Paths
    that run away would swamp every mean and spread, so they count in none, and stay as they are.
    """
    common = draws.first(_COMPARED_PATHS)
    rule = "clip" if outside == "discard" else outside
    with rebuilding.silence():
        own = fit._simulate(model, future, common, rule).paths
        pools = fit._pools(draws.by_regime)

    def compare(refit: Any, errors: Matrix) -> Array:
        ahead = refit._simulate(model, future, common, rule).paths
        both = _tame(ahead, model.values) & _tame(own, model.values)
        if both.sum() < 2:
            raise RefimplError("the refit's paths run away")
        shrinkage = np.vstack(refit._pools(draws.by_regime)).std(axis=0) / errors.std(axis=0)
        spread = shrinkage * ahead[both].std(axis=0) / own[both].std(axis=0)
        return np.array([np.mean(ahead[both] - own[both], axis=0), spread])

    shifts, spreads = over_refits(fit, compare, count, pools, generator(draws.seed)).swapaxes(0, 1)
    paths, tame = paths.copy(), _tame(paths, model.values)
    paths[tame] = widen(paths[tame], shifts, spreads)
    return paths, len(shifts)


def _tame(paths: Array, data: Matrix) -> Mask:
    """The paths that never pass the data's range by its width and leave the others behind too."""
    beyond = rebuilding.ranges_from_middle(paths, data) > 1.5
    if beyond.any():
        low, median, high = np.quantile(paths, [0.25, 0.5, 0.75], axis=0)
        beyond &= np.abs(paths - median) > _APART * (high - low)
    return np.asarray(~beyond.any(axis=(1, 2)))
