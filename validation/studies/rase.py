"""The simulation of Montoril, Morettin and Chiann, section 3.1."""

from functools import partial
from typing import Any

import numpy as np

from refimpl.core.bases import SplineBasis, place_knots
from refimpl.core.criteria import CRITERIA, log_variance
from refimpl.core.types import Matrix, Vector
from refimpl.functional.estimators.designs import LagDesign
from refimpl.functional.estimators.spline import fit_spline_coefficients, spline_design
from refimpl.plain.regression import RANK_CUTOFF, column_scale, information_criterion
from refimpl.simulation import spline_expar
from refimpl_validation.case import Context
from refimpl_validation.studies.replication import Measure, Replications, replicate

DEGREES = (2, 3)
KNOTS = range(2, 11)
LENGTH = 400
FULL_REPLICATIONS = 10_000
# The paper gives no size for its grid.
GRID_POINTS = 101

Interval = tuple[float, float]


def common_interval(printed: bool, context: Context) -> Interval:
    """From the largest 2.5th percentile of the paper's 10,000 series to the smallest 97.5th."""
    runs = _replicate("rase-interval", printed, _percentiles, context, FULL_REPLICATIONS, {})
    return float(runs["percentiles"][:, 0].max()), float(runs["percentiles"][:, 1].min())


def study(
    printed: bool, interval: Interval, count: int, context: Context, basis: str = "b-spline"
) -> Replications:
    """RASE² over the interval, with the sign of f2 as printed or corrected."""
    grid = np.linspace(*interval, GRID_POINTS)
    truth = spline_expar(printed=printed).coefficient_functions(grid).to_numpy()
    # Rounded, so that a checkpoint outlives a change in the last digits.
    settings = {"grid": grid.round(9), "degrees": DEGREES, "knots": KNOTS}
    each = partial(measure, grid, truth, basis)
    return _replicate(f"rase-{basis}", printed, each, context, count, settings)


def measure(
    grid: Vector, truth: Matrix, basis: str, series: Vector, rng: np.random.Generator
) -> dict[str, Any]:
    """RASE² and the number of knots, as (degree, criterion).

    As in ``fit_spline``, the criteria compare fits without AR errors, and the winner is refitted
    by equation (7). Here the three criteria share those fits.
    """
    sample = LagDesign.self_exciting([1, 2]).sample(series[:, None])
    y, u = sample.response[:, 0], sample.u[:, 0]
    shape = (len(DEGREES), len(CRITERIA))
    rase, knots, converged = np.empty(shape), np.empty(shape, dtype=int), np.empty(shape, bool)
    for row, degree in enumerate(DEGREES):
        bases = [SplineBasis(place_knots(u, count), degree, basis) for count in KNOTS]
        designs = [spline_design(each(u), sample.regressors) for each in bases]
        best = np.argmin([_criteria(y, design) for design in designs], axis=0)
        for choice in np.unique(best):
            fit = fit_spline_coefficients(y, designs[choice], ar_order=1)
            estimate = bases[choice](grid) @ fit.coefficients.reshape(2, -1).T
            cells = row, best == choice
            rase[cells] = np.mean((estimate - truth) ** 2, axis=0).sum()
            knots[cells], converged[cells] = KNOTS[choice], fit.converged
    return {"rase": rase, "knots": knots, "converged": converged}


def _criteria(y: Vector, design: Matrix) -> list[float]:
    """Of the fit without AR errors. It needs no covariance, which would double the time."""
    scaled = design / column_scale(design)
    coefficients, _, rank, _ = np.linalg.lstsq(scaled, y, rcond=RANK_CUTOFF)
    variance = log_variance(y - scaled @ coefficients)
    return [information_criterion(name, variance, len(y), int(rank)) for name in CRITERIA]


def _percentiles(series: Vector, rng: np.random.Generator) -> dict[str, Any]:
    return {"percentiles": np.percentile(series, [2.5, 97.5])}


def _replicate(
    name: str, printed: bool, each: Measure, context: Context, count: int, settings: dict[str, Any]
) -> Replications:
    return replicate(
        f"{name}-{'printed' if printed else 'corrected'}",
        spline_expar(printed=printed),
        each,
        context,
        length=LENGTH,
        count=count,
        block=200,
        settings=settings,
    )
