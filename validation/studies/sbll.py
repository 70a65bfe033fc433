"""The simulations of Patrick, Harvill and Sims (2015), section 4."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from refimpl.core.errors import CollinearityError, DivergenceError
from refimpl.core.types import Array, Integers, Matrix, Vector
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
from refimpl_validation.studies.replication import (
    Replications,
    central,
    replicate,
    series_count,
    timed,
)

EXAMPLES = {"4.1": sbll_sine, "4.2": sbll_expar, "4.3": sbll_setar}
ORDERS = (4, 10)
LENGTHS = (75, 150, 250, 500)
# Those of Figures 2, 4 and 6.
FORECAST_LENGTHS = (75, 250, 500)
LONG_LENGTHS = (500, 2000)
METHODS = ("naive", "bootstrap", "multistage")
STEPS = 10
# The paper gives no number. These add at most a quarter of a percent to the RMPE.
PATHS = 200
# In standard deviations of the series. A sound forecast is practically never this far out.
CAP = 5.0

# The choices that the paper leaves open. The first of each is the library's default.
FORECASTING = ("u clipped, bandwidths kept", "u free, bandwidths chosen anew")
ORACLES = ("SBLL's bandwidth", "its own bandwidth")
RANGES = {"all u": 1.0, "central 95%": 0.95, "central 90%": 0.9}

_QUICK_REPLICATIONS, _FULL_REPLICATIONS, _LONG_REPLICATIONS = 3, 1000, 200


def study(example: str, order: int, context: Context) -> Replications:
    """One process at the paper's lengths."""
    process = EXAMPLES[example](order)
    return replicate(
        f"sbll-readings-{example}-p{order}",
        process,
        partial(measure, process),
        context,
        length=LENGTHS[-1] + STEPS,
        count=series_count(context, quick=_QUICK_REPLICATIONS, full=_FULL_REPLICATIONS),
        block=50,
        settings={"lengths": LENGTHS, "paths": PATHS, "ranges": list(RANGES.values())},
    )


def long_study(example: str, order: int, context: Context) -> Replications:
    """The efficiencies beyond the paper's lengths, as (length, range, lag)."""
    process = EXAMPLES[example](order)
    return replicate(
        f"sbll-long-{example}-p{order}",
        process,
        partial(_measure_long, process),
        context,
        length=LONG_LENGTHS[-1],
        count=series_count(context, quick=2, full=_LONG_REPLICATIONS),
        block=50,
        settings={"lengths": LONG_LENGTHS, "ranges": list(RANGES.values())},
    )


def measure(process: FCARProcess, series: Vector, rng: np.random.Generator) -> dict[str, Any]:
    """Fit and forecast at each length. The lengths end at one origin, so they are paired too.

    ``efficiency`` is (length, oracle, range, lag). ``errors`` is (forecast length, way of
    forecasting, method, lead), and ``seconds`` lacks the lead.
    """
    efficiencies, singular, results = [], [], []
    for length in LENGTHS:
        y = observed(series, length)
        fit, oracle, truth = fit_with_oracle(process, y)
        oracles = oracle, oracle_smoother(fit.sample, truth)
        efficiencies.append([_efficiencies(fit, each, truth) for each in oracles])
        singular.append(fit.pilot.estimates.deficient.any())
        if length in FORECAST_LENGTHS:
            draws = rng.integers(len(fit.sample), size=(PATHS, STEPS))
            for forecaster in _forecasters(fit, _design(process), y[:, None], draws):
                results.append(timed(partial(_errors, forecaster, series[-STEPS:])))
    shape = (len(FORECAST_LENGTHS), len(FORECASTING), len(METHODS))
    return {
        "series": series,
        "efficiency": efficiencies,
        "singular_pilot": singular,
        "errors": np.reshape([errors for errors, _ in results], (*shape, STEPS)),
        "seconds": np.reshape([seconds for _, seconds in results], shape),
    }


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
    """Equation (9), as (length, way of forecasting, method, lead). A divergence is infinite."""
    return np.asarray(np.sqrt(np.mean(runs["errors"] ** 2, axis=0)))


def capped_losses(runs: Replications, cap: float = CAP) -> Array:
    """Squared errors in units of each series' variance, and at most ``cap`` squared.

    One exploding forecast can outweigh all the others in (9), which then has no usable standard
    error. With a bound it has one, and a forecast that diverges is kept, at the bound.
    """
    scaled = np.abs(runs["errors"]) / runs["series"].std(axis=1)[:, None, None, None, None]
    return np.asarray(np.minimum(scaled, cap) ** 2)


def _design(process: FCARProcess) -> LagDesign:
    return LagDesign.self_exciting(process.lags, delay=process.delay)


def _measure_long(process: FCARProcess, series: Vector, rng: np.random.Generator) -> dict[str, Any]:
    fits = (fit_with_oracle(process, series[-length:]) for length in LONG_LENGTHS)
    return {"efficiency": [_efficiencies(*each) for each in fits]}


def _efficiencies(fit: TermSmoother, oracle: TermSmoother, truth: Matrix) -> list[Vector]:
    """Equation (6) on each range of u."""
    ours, theirs = (each.observed.coefficients[..., 0] for each in (fit, oracle))
    masks = (central(fit.sample.u[:, 0], share) for share in RANGES.values())
    return [efficiency(ours[rows], theirs[rows], truth[rows]) for rows in masks]


def _forecasters(
    fit: BackfittedSmoother, design: LagDesign, values: Matrix, draws: Integers
) -> list[Callable[[], engine.Trajectories]]:
    """The three methods, in the first way of ``FORECASTING`` and then in the second."""
    empty, resid = forecasts.EmptyWindows(quiet=True), fit.resid
    fitted = forecasts.process(fit, design, values, empty)

    def fitted_anew(ahead: Matrix) -> engine.Process:
        longer = np.vstack([values, ahead])
        smoother = backfitted_smoother(design.sample(longer)) if len(ahead) else fit
        return forecasts.process(smoother, design, longer, empty)

    return [
        partial(engine.naive, fitted, STEPS),
        partial(engine.bootstrap, fitted, resid, draws),
        partial(forecasts.multistage, fit, design, values, STEPS, empty=empty),
        partial(engine.naive, fitted, STEPS, outside="extrapolate"),
        partial(engine.bootstrap, fitted, resid, draws, outside="extrapolate"),
        partial(engine.multistage, fitted_anew, STEPS, 1, outside="extrapolate"),
    ]


def _errors(forecaster: Callable[[], engine.Trajectories], future: Vector) -> Vector:
    """Infinite if the forecast diverges, or runs so far out that no bandwidth can be chosen."""
    try:
        return forecaster().mean[:, 0] - future
    except (DivergenceError, CollinearityError):
        return np.full(len(future), np.inf)
