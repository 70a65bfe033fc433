"""The rules of linear models, of splines and of the models with inputs."""

import numpy as np
from numpy.random import Generator

from refimpl_validation import samples
from refimpl_validation.operation import Values
from refimpl_validation.operations import (
    linear,
    spline,
    threshold,
    threshold_inference,
    transfer,
    transfer_benchmarks,
)
from refimpl_validation.operations.transfer_identification import TRANSFER_ADF, TRANSFER_SELECT
from refimpl_validation.rules import rule

_SPLINES = (spline.SPLINE_FIT, spline.SPLINE_JOINT, spline.SPLINE_COCHRANE_ORCUTT)


@rule(*_SPLINES)
def row_on_a_knot(rng: Generator) -> Values:
    """Intervals are closed on the left, and the last on the right too."""
    x, u = rng.standard_normal(54), rng.permutation(np.arange(54) % 9) / 4 - 1
    y = x * u + 0.3 * samples.arma(rng, 54, (0.5,))
    return {"response": y, "regressors": x, "functional_variable": u, "degree": 0, "knots": 5}


def _with_a_gap(rng: Generator) -> Values:
    x, u = rng.standard_normal(80), rng.uniform(0.6, 1, 80) * np.tile([-1, 1], 40)
    y = x * np.sin(3 * u) + 0.3 * samples.arma(rng, 80, (0.5,))
    return {"response": y, "regressors": x, "functional_variable": u}


@rule(*_SPLINES)
def empty_intervals(rng: Generator) -> Values:
    """What empty intervals leave open has an infinite standard error."""
    return {**_with_a_gap(rng), "degree": 1, "knots": 5, "points": [-0.8, 0.1, 0.8]}


@rule(spline.SPLINE_SELECT)
def criterion_counts_the_rank(rng: Generator) -> Values:
    """A criterion counts the rank of the design, not its columns."""
    return {**_with_a_gap(rng), "degrees": [1], "knots": [2, 5]}


@rule(TRANSFER_ADF)
def lags_of_a_whole_cube(rng: Generator) -> Values:
    """The default lags are the whole part of pow(n - 1, 1/3) as it rounds: 3 for n = 65."""
    return {"y": samples.arma(rng, 65, (0.8,))}


@rule(TRANSFER_SELECT)
def too_many_columns(rng: Generator) -> Values:
    """A score is infinite where k >= n, and under "aicc" unless n > k + 2."""
    x = rng.permutation(np.linspace(-1, 1, 24))
    y = np.abs(x) + 0.1 * rng.standard_normal(24)
    candidates = {"knot_counts": [1, 21, 30], "criterion": "aicc"}
    return {"y": y, "inputs": x, "terms": [[1, 0]], **candidates}


@rule(TRANSFER_SELECT)
def singular_candidate(rng: Generator) -> Values:
    """A score is infinite where the columns are dependent."""
    x = rng.permutation(np.arange(60) % 4) - 1.0
    y = np.abs(x) + 0.3 * rng.standard_normal(60)
    return {"y": y, "inputs": x, "terms": [[1, 0]], "degrees": [1, 3], "knot_counts": [1]}


@rule(transfer.TRANSFER_DESIGN, refused=True)
def knot_on_an_end(rng: Generator) -> Values:
    """Given knots lie strictly inside the range of x."""
    x = rng.standard_normal(40)
    return {"y": np.cos(x), "inputs": x, "terms": [[1, 0]], "knots": [x.min()]}


@rule(transfer.TRANSFER_DESIGN, transfer.TRANSFER_FIT)
def percentiles_on_the_ends(rng: Generator) -> Values:
    """A percentile that equals the least or the greatest x is no knot."""
    x = np.clip(rng.permutation(np.linspace(-2, 2, 60)), -0.8, 0.8)
    y = np.abs(x) + 0.3 * rng.standard_normal(60)
    return {"y": y, "inputs": x, "terms": [[1, 0]], "knot_counts": [3]}


def _breaking_at(rng: Generator, rank: int) -> Values:
    """64 rows after the first, whose slope changes sharply at the x of this 0-based rank."""
    x = 1 + (rng.permutation(64) + rng.uniform(0, 0.5, 64)) / 16
    at = np.sort(x)[rank]
    y = 9 * np.maximum(x - at, 0) + 0.01 * rng.standard_normal(64)
    return {"y": np.r_[0, y], "inputs": np.r_[x, 1], "terms": [[1, 1]], "trim": 0.125}


def _leaping_at(rng: Generator, rank: int) -> Values:
    inputs = _breaking_at(rng, rank)
    x = inputs["inputs"][:-1]
    y = np.r_[0, x * (x >= np.sort(x)[rank]) + 0.01 * rng.standard_normal(64)]
    return {**inputs, "y": y, "terms": [[0, 1], [1, 1]]}


@rule(transfer.TRANSFER_KNOTS)
def rows_strictly_below_a_knot(rng: Generator) -> Values:
    """A candidate has trim n rows strictly below it."""
    return _breaking_at(rng, 7)


@rule(transfer.TRANSFER_KNOTS)
def rows_strictly_above_a_knot(rng: Generator) -> Values:
    """A candidate has trim n rows strictly above it."""
    return _breaking_at(rng, 56)


@rule(transfer_benchmarks.NAARX_FIT)
def rows_strictly_below_a_cutoff(rng: Generator) -> Values:
    """A candidate has trim n rows strictly below it."""
    return _leaping_at(rng, 7)


@rule(transfer_benchmarks.NAARX_FIT)
def rows_strictly_above_a_cutoff(rng: Generator) -> Values:
    """A candidate has trim n rows strictly above it."""
    return _leaping_at(rng, 56)


@rule(transfer_benchmarks.NAARX_FIT)
def cutoffs_keep_apart(rng: Generator) -> Values:
    """A candidate is trim n rows from each other cut-off of its term."""
    inputs = _leaping_at(rng, 30)
    x = inputs["inputs"][:-1]
    inputs["y"][1:] += x * (x >= np.sort(x)[35])
    return {**inputs, "cutoff_counts": [0, 2]}


@rule(transfer_benchmarks.NAARX_FIT)
def dependent_column_is_passed_over(rng: Generator) -> Values:
    """A candidate whose column the others explain is passed over: here, the least x above 0."""
    x = np.maximum(rng.permutation(np.linspace(-1, 3, 60)), 0)
    y = x + x * (x > 1.6) + 0.3 * rng.standard_normal(60)
    return {"y": y, "inputs": x, "terms": [[0, 1], [1, 0]]}


@rule(spline.SPLINE_FIT, double_only=True)
def determinant_of_a_covariance(rng: Generator) -> Values:
    """A log determinant is a sum of logarithms: this covariance's determinant is about 1e-960."""
    covariance = np.diag(1e-12 * rng.uniform(0.5, 2, 80))
    return {**_with_a_gap(rng), "degree": 1, "knots": 2, "covariance": covariance}


@rule(linear.VAR_FIT, threshold.FIT, linear.AUTOCORRELATIONS, double_only=True)
def far_tails(rng: Generator) -> Values:
    """A p-value is the tail itself, and not 1 less the rest, which leaves these no digit."""
    y = rng.standard_normal((150, 2))
    for t in range(1, 150):
        y[t] += np.array([[0.66, 0.66], [-0.66, 0.66]]) @ y[t - 1]
    return {"y": y, "x": y[:, 0], "lags": 1, "trend": "none"}


@rule(spline.SPLINE_FIT, threshold_inference.TSAY, double_only=True)
def far_tails_of_a_curve(rng: Generator) -> Values:
    """A p-value is the tail itself, and not 1 less the rest, which leaves these no digit."""
    x, u = rng.standard_normal(100), rng.uniform(-1, 1, 100)
    y = (3 + u) * x + rng.standard_normal(100)
    sample = {"response": y, "regressors": x, "functional_variable": u, "degree": 1, "knots": 2}
    return {**sample, "y": 9 * u + y / 9, "outside_series": u, "delay": 0, "lags": 1}
