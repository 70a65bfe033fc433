"""The simulations of Patrick, Harvill and Sims (2015), section 4."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from refimpl.core.errors import DivergenceError
from refimpl.core.types import Array, Matrix, Vector
from refimpl.forecasting import engine
from refimpl.functional.estimators import forecasts
from refimpl.functional.estimators.backfitting import (
    BackfittedSmoother,
    TermSmoother,
    backfitted_smoother,
    efficiency,
    oracle_smoother,
)
from refimpl.functional.estimators.designs import LagDesign
from refimpl.simulation import FCARProcess, sbll_expar, sbll_setar, sbll_sine
from refimpl_validation.case import Context
from refimpl_validation.studies.replication import Replications, replicate, timed

EXAMPLES = {"4.1": sbll_sine, "4.2": sbll_expar, "4.3": sbll_setar}
ORDERS = (4, 10)
LENGTHS = (75, 150, 250, 500)
METHODS = ("naive", "bootstrap", "multistage")
STEPS = 10
# Example 4.3's threshold for lag 2, at which the paper sees a bias.
THRESHOLD = -0.1
# In standard deviations of the series. A sound forecast is practically never this far out.
CAP = 5.0

_QUICK_REPLICATIONS, _FULL_REPLICATIONS = 12, 500


def bootstrap_paths(context: Context) -> int:
    """The paper gives no number. 400 is that of the study by Harvill and Ray that it builds on."""
    return 400 if context.full else 50


def study(example: str, order: int, context: Context) -> Replications:
    """One process at all four lengths."""
    process = EXAMPLES[example](order)
    paths = bootstrap_paths(context)
    return replicate(
        f"sbll-example-{example}-p{order}",
        process,
        partial(measure, process, paths),
        context,
        length=LENGTHS[-1] + STEPS,
        count=_FULL_REPLICATIONS if context.full else _QUICK_REPLICATIONS,
        block=20,
        settings={"lengths": LENGTHS, "paths": paths, "threshold": THRESHOLD},
    )


def measure(
    process: FCARProcess, paths: int, series: Vector, rng: np.random.Generator
) -> dict[str, Any]:
    """Fit and forecast at each length, which is the first axis of all but ``series``.

    The lengths end at one origin and forecast the same values, so they are paired too.
    """
    by_length = [
        _one_length(process, observed(series, length), series[-STEPS:], paths, rng)
        for length in LENGTHS
    ]
    return {"series": series, **{key: [row[key] for row in by_length] for key in by_length[0]}}


def observed(series: Vector, length: int) -> Vector:
    """The values that are fitted: those just before the ones held out."""
    return series[-STEPS - length : -STEPS]


def fit_with_oracle(
    process: FCARProcess, y: Vector
) -> tuple[BackfittedSmoother, TermSmoother, Matrix]:
    """SBLL, the oracle smoother with the same bandwidths, and the truth at the observed u."""
    sample = _design(process).sample(y[:, None])
    truth = process.coefficient_functions(sample.u[:, 0]).to_numpy()
    fit = backfitted_smoother(sample)
    return fit, oracle_smoother(sample, truth, bandwidth=fit.bandwidths), truth


def rmpe(runs: Replications) -> Array:
    """Equation (9), as (length, method, lead). It is infinite where a forecast diverged."""
    return np.asarray(np.sqrt(np.mean(runs["errors"] ** 2, axis=0)))


def capped_losses(runs: Replications) -> Array:
    """Squared errors in units of each series' variance, and at most ``CAP`` squared.

    One exploding forecast can outweigh all the others in (9), which then has no usable standard
    error. With a bound it has one, and a forecast that diverges is kept, at the bound.
    """
    scaled = np.abs(runs["errors"]) / runs["series"].std(axis=1)[:, None, None, None]
    return np.asarray(np.minimum(scaled, CAP) ** 2)


def _design(process: FCARProcess) -> LagDesign:
    return LagDesign.self_exciting(process.lags, delay=process.delay)


def _one_length(
    process: FCARProcess, y: Vector, future: Vector, paths: int, rng: np.random.Generator
) -> dict[str, Any]:
    fit, oracle, truth = fit_with_oracle(process, y)
    design, values, resid = _design(process), y[:, None], fit.resid
    empty = forecasts.EmptyWindows(quiet=True)
    fitted = forecasts.process(fit, design, values, empty)
    draws = rng.integers(len(resid), size=(paths, STEPS))
    forecasters = (
        partial(engine.naive, fitted, STEPS),
        partial(engine.bootstrap, fitted, resid, draws),
        partial(forecasts.multistage, fit, design, values, STEPS, empty=empty),
    )
    results = [timed(partial(_errors, forecaster, future)) for forecaster in forecasters]
    estimates = (smoother.observed.coefficients[..., 0] for smoother in (fit, oracle))
    return {
        "efficiency": efficiency(next(estimates), next(estimates), truth),
        "errors": [errors for errors, _ in results],
        "seconds": [seconds for _, seconds in results],
        "at_threshold": fit.at(np.array([THRESHOLD])).coefficients[0, 1, 0],
        "singular_pilot": fit.pilot.estimates.deficient.any(),
        "empty_window": empty.count > 0,
    }


def _errors(forecaster: Callable[[], engine.Trajectories], future: Vector) -> Vector:
    try:
        return forecaster().mean[:, 0] - future
    except DivergenceError:
        return np.full(len(future), np.inf)
