"""The simulations of Patrick and Harvill, section 3.1."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from refimpl.core.types import Vector
from refimpl.functional.estimators.backfitting import backfitted_smoother
from refimpl.functional.estimators.designs import LagDesign
from refimpl.functional.estimators.local import local_smoother
from refimpl.functional.estimators.smoother import Smoother
from refimpl.functional.tuned.sample import Sample
from refimpl.simulation import FCARProcess, sbk_expar2, sbk_expar6
from refimpl_validation.case import Context
from refimpl_validation.studies.replication import Replications, replicate, timed

# By the number of its equation: each process, and the lag whose function the paper plots.
EQUATIONS = {4: (sbk_expar2, 1), 5: (sbk_expar6, 2)}
LENGTHS = (100, 250, 500, 1000)
SHORT = LENGTHS[:2]
# Section 2.1 makes SBK's second stage local constant, and section 2.2 can be read as local linear.
ESTIMATORS: dict[str, Callable[[Sample], Smoother]] = {
    "SBK": partial(backfitted_smoother, degree=0),
    "SBLL": backfitted_smoother,
    "local linear": local_smoother,
}

_QUICK_REPLICATIONS, _FULL_REPLICATIONS = 12, 500


def study(equation: int, context: Context, *, printed: bool = False) -> Replications:
    """One process at all four lengths; as printed, at the short ones only."""
    make, lag = EQUATIONS[equation]
    process, lengths = make(printed=printed), SHORT if printed else LENGTHS
    return replicate(
        f"sbk-equation-{equation}" + "-printed" * printed,
        process,
        partial(measure, process, lag, lengths),
        context,
        length=lengths[-1],
        count=_FULL_REPLICATIONS if context.full else _QUICK_REPLICATIONS,
        block=25,
        settings={"lengths": lengths, "estimators": list(ESTIMATORS), "lag": lag},
    )


def measure(
    process: FCARProcess, lag: int, lengths: Sequence[int], series: Vector, rng: np.random.Generator
) -> dict[str, Any]:
    """One function's mean squared error at the observed u, as (length, estimator).

    Each length is the start of the same series. The time covers the bandwidths, the pilot and all
    the functions at every observed u.
    """
    design = LagDesign.self_exciting(process.lags, delay=process.delay)
    shape = (len(lengths), len(ESTIMATORS))
    mse, seconds, singular = np.empty(shape), np.empty(shape), np.empty(shape, dtype=bool)
    for row, length in enumerate(lengths):
        for column, estimator in enumerate(ESTIMATORS.values()):
            # A sample keeps its sorted copies, which the next estimator must not get for free.
            sample = design.sample(series[:length, None])
            estimates, seconds[row, column] = timed(partial(_fit, estimator, sample))
            truth = process.coefficient_functions(sample.u[:, 0]).to_numpy()
            mse[row, column] = np.mean((estimates.coefficients[..., 0] - truth)[:, lag - 1] ** 2)
            singular[row, column] = estimates.deficient.any()
    return {"mse": mse, "seconds": seconds, "singular_window": singular}


def _fit(estimator: Callable[[Sample], Smoother], sample: Sample) -> Any:
    return estimator(sample).observed
