"""Generalised impulse responses.

Tuned from ``plain.threshold_paths.impulse_responses``.
"""

import numpy as np

from refimpl.core.errors import RefimplError
from refimpl.core.types import Array, Integers, Matrix, Vector
from refimpl.forecasting.engine import advance
from refimpl.threshold.dynamics import Dynamics
from refimpl.threshold.specification import ThresholdSpecification

_VALUES_AT_ONCE = 1_000_000


def responses_by_regime(
    model: ThresholdSpecification,
    dynamics: Dynamics,
    regime: Integers,
    errors: Array,
    shock: Vector,
) -> Array:
    """Average the responses, (regime, step, series), over the sample's rows in each regime."""
    times = np.arange(model.start, len(model.data))
    last = len(model.data) - (errors.shape[1] if model.outside_series else 1)
    responses = []
    for number in range(model.regimes):
        origins = times[(regime == number) & (times <= last)]
        if len(origins) == 0:
            raise RefimplError(
                f"no row of regime {number} is followed by {errors.shape[1] - 1} observed steps "
                "of the outside series: ask for fewer steps"
            )
        histories = model.values[origins[:, None] + np.arange(-model.start, 0)]
        responses.append(
            mean_response(dynamics, histories, origins, model.outside, model.exog, errors, shock)
        )
    return np.array(responses)


def mean_response(
    dynamics: Dynamics,
    histories: Array,
    times: Integers,
    outside: Vector | None,
    exog: Matrix | None,
    errors: Array,
    shock: Vector,
) -> Matrix:
    """The mean difference that a shock makes, (step, series), from the step at which it strikes.

    Koop, Pesaran and Potter (1996), Journal of Econometrics 74, 119-147. Every history is
    continued with every path of ``errors``, (path, step, series), twice: with the shock added to
    the first error, and without.
    """
    impulse = np.zeros(errors.shape[1:])
    impulse[0] = shock
    pairs = len(histories) * len(errors)
    batch = _VALUES_AT_ONCE // impulse.size + 1
    total = np.zeros_like(impulse)
    for first in range(0, pairs, batch):
        origin, path = np.divmod(np.arange(first, min(first + batch, pairs)), len(errors))
        process = dynamics.process(histories[origin], outside, exog, times[origin])
        shocked, baseline = advance(process, errors[path] + impulse), advance(process, errors[path])
        total += np.sum(shocked.paths - baseline.paths, axis=0)
    return total / pairs
