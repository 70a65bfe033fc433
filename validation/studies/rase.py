"""The simulation of Montoril, Morettin and Chiann, section 3.1."""

from functools import partial
from typing import Any

import numpy as np

from refimpl.core.bases import SplineBasis, place_knots
from refimpl.core.criteria import CRITERIA
from refimpl.core.types import Integers, Matrix, Vector
from refimpl.functional.estimators.designs import LagDesign
from refimpl.plain.bases import by_term
from refimpl.plain.regression import RANK_CUTOFF, column_scale, information_criterion
from refimpl.simulation import spline_expar
from refimpl_validation.case import Context
from refimpl_validation.studies.replication import Measure, Replications, replicate, series_count

DEGREES = (2, 3)
KNOTS = range(2, 11)
LENGTH = 400
FULL_REPLICATIONS = 10_000
# The paper gives no size for its grid.
GRID_POINTS = 101
# The paper says neither which fit its criteria score, given here with its AR order, nor what its
# "residual mean square" is divided by.
SCORED = {"equation (7)": 1, "OLS": 0}
DIVISORS = ("n", "n - p")

# The printed sign is so far from the table that a tenth of the series is ample.
_QUICK_REPLICATIONS, _PRINTED_REPLICATIONS = 5, 1000

Interval = tuple[float, float]


def common_interval(printed: bool, context: Context) -> Interval:
    """From the largest 2.5th percentile of the paper's 10,000 series to the smallest 97.5th."""
    runs = _replicate("rase-interval", printed, _percentiles, context, FULL_REPLICATIONS, {})
    return float(runs["percentiles"][:, 0].max()), float(runs["percentiles"][:, 1].min())


def study(printed: bool, interval: Interval, context: Context) -> Replications:
    """Every candidate fit of every series, with the sign of f2 as printed or corrected."""
    grid = np.linspace(*interval, GRID_POINTS)
    truth = spline_expar(printed=printed).coefficient_functions(grid).to_numpy()
    # Rounded, so that a checkpoint outlives a change in the last digits.
    settings = {"grid": grid.round(9), "degrees": DEGREES, "knots": KNOTS}
    full = _PRINTED_REPLICATIONS if printed else FULL_REPLICATIONS
    count = series_count(context, quick=_QUICK_REPLICATIONS, full=full)
    each = partial(measure, grid, truth)
    return _replicate("rase-candidates", printed, each, context, count, settings)


def measure(
    grid: Vector, truth: Matrix, series: Vector, rng: np.random.Generator
) -> dict[str, Any]:
    """For each (degree, number of knots): the RASE² of equation (7), and what a criterion needs.

    ``ssr`` has a last axis for the fits of ``SCORED``. All readings share these fits.
    """
    sample = LagDesign.self_exciting([1, 2]).sample(series[:, None])
    y, u = sample.response[:, 0], sample.u[:, 0]
    shape = (len(DEGREES), len(KNOTS))
    rase, ssr = np.empty(shape), np.empty((*shape, len(SCORED)))
    rank = np.empty(shape, dtype=int)
    for cell in np.ndindex(shape):
        basis = SplineBasis(place_knots(u, KNOTS[cell[1]]), DEGREES[cell[0]], "b-spline")
        values = basis(np.concatenate([grid, u]))
        design = by_term(sample.regressors, values[len(grid) :])
        coefficients, ssr[cell], rank[cell] = _both_fits(y, design)
        estimate = values[: len(grid)] @ coefficients.reshape(2, -1).T
        rase[cell] = np.mean((estimate - truth) ** 2, axis=0).sum()
    return {"rase": rase, "ssr": ssr, "rank": rank}


def chosen(runs: Replications, scored: str, divisor: str) -> Integers:
    """The position in ``KNOTS`` that wins, as (series, degree, criterion). Section 2.1."""
    ar_order = SCORED[scored]
    rows, parameters = LENGTH - 2 - ar_order, runs["rank"].astype(int) + ar_order
    ssr = runs["ssr"][..., list(SCORED).index(scored)]
    log_rms = np.log(ssr / (rows if divisor == "n" else rows - parameters))
    counts, winners = range(parameters.max() + 1), []
    for name in CRITERIA:
        penalties = np.array([information_criterion(name, 0, rows, count) for count in counts])
        winners.append(np.argmin(log_rms + penalties[parameters], axis=-1))
    return np.stack(winners, axis=-1)


def _both_fits(y: Vector, design: Matrix) -> tuple[Vector, tuple[float, float], int]:
    """The coefficients of equation (7), the sums of squares of ``SCORED``, and the rank.

    These are ``fit_spline``'s estimates. With AR(1) errors its search comes down to one equation
    in φ, which is several times faster to solve, and Table 1 needs 180,000 fits.
    """
    from scipy.optimize import brentq

    scale = column_scale(design)
    left, singular, right = np.linalg.svd(design / scale, full_matrices=False)
    rank = int(np.sum(singular > RANK_CUTOFF * singular[0]))
    span = left[:, :rank]
    table = np.column_stack([span, y])
    now, before = table[1:], table[:-1]
    squares, cross, lagged = now.T @ now, now.T @ before, before.T @ before

    def weights(phi: float) -> Vector:
        """Of the table's columns in the errors, after least squares on the filtered data."""
        gram = squares - phi * (cross + cross.T) + phi**2 * lagged
        return np.append(-np.linalg.solve(gram[:-1, :-1], gram[:-1, -1]), 1)

    def slope(phi: float) -> float:
        """Half the derivative of equation (7)."""
        errors = weights(phi)
        return float(errors @ (phi * lagged - cross) @ errors)

    phi = brentq(slope, -0.99, 0.99, xtol=1e-10)
    best = weights(phi)
    noise, resid = (now - phi * before) @ best, y - span @ (span.T @ y)
    coefficients = right[:rank].T @ (-best[:-1] / singular[:rank]) / scale
    return coefficients, (noise @ noise, resid @ resid), rank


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
        block=1000,
        settings=settings,
    )
