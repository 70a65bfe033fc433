"""The rules of rank, and of the units that a result must not depend on."""

import numpy as np
from numpy.random import Generator

from refimpl.core.types import Matrix, Vector
from refimpl_validation import samples
from refimpl_validation.operation import Values
from refimpl_validation.operations import (
    kernel,
    kernel_backfitting,
    kernel_selection,
    linear,
    smoothing,
    spline,
    threshold,
    threshold_inference,
    threshold_paths,
    transfer,
    transfer_benchmarks,
)
from refimpl_validation.rules import rule

# Ratios of singular values to either side of the cut-off, and short of the next power of ten.
BELOW, ABOVE = 3e-10, 6e-9
# Where a whole design is that near, its residuals have too few digits to judge.
WELL_ABOVE = 5e-8

_VARS = (linear.VAR_FIT, linear.VAR_SELECT, linear.VAR_BOOTSTRAP)
_WITH_INPUTS = (transfer.TRANSFER_FIT, transfer_benchmarks.TARX_FIT)
_WITH_EXOG = (threshold.FIT, threshold_paths.FORECAST)
_WINDOWS = (
    kernel.LOCAL_FIT,
    kernel.ARRANGED_FIT,
    kernel_selection.CROSS_VALIDATION,
    kernel_selection.BACKFITTED_CROSS_VALIDATION,
    kernel_backfitting.PILOT,
    kernel_backfitting.BACKFITTED_FIT,
)


def _twins(rng: Generator, rows: int, ratio: float) -> Matrix:
    """Two centred columns of unit mean square, with this ratio of singular values."""
    noise = rng.standard_normal((rows, 2))
    basis = np.linalg.qr(noise - noise.mean(axis=0))[0]
    return np.asarray(np.sqrt(rows) * basis @ [[1, 1], [ratio, -ratio]])


def _gap(twins: Matrix) -> Vector:
    """Their difference at unit size. A response that follows it fixes their coefficients well."""
    difference = twins[:, 0] - twins[:, 1]
    return np.asarray(difference / difference.std())


def _with_twin_inputs(rng: Generator, ratio: float) -> Values:
    twins = _twins(rng, 80, ratio)
    return {
        "y": samples.nonlinear(rng, 80)[:, 0] + _gap(twins),
        "exog": twins,
        "lags": [1],
        "inputs": twins,
        "terms": [[1, 0], [2, 0]],
        "knot_counts": [0, 0],
        "in_regime": [[1, 1], [1, 1]],
    }


@rule(*_WITH_EXOG, *_WITH_INPUTS, refused=True, double_only=True)
def below_the_rank_cutoff(rng: Generator) -> Values:
    """A design is singular where a singular value is at or below 1e-9 of the largest."""
    return _with_twin_inputs(rng, BELOW)


@rule(*_WITH_EXOG, *_WITH_INPUTS[1:], double_only=True)
def above_the_rank_cutoff(rng: Generator) -> Values:
    """A design is regular where every singular value is above 1e-9 of the largest."""
    return _with_twin_inputs(rng, WELL_ABOVE)


def _echo(rng: Generator, ratio: float) -> Values:
    """The second series repeats the first a step later, but for its noise."""
    first = rng.standard_normal(151)
    second = first[:-1] + 2 * ratio * rng.standard_normal(150)
    return {"y": np.column_stack([first[1:], second]), "lags": [1, 2], "max_order": 2}


@rule(*_VARS, refused=True, double_only=True)
def series_below_the_rank_cutoff(rng: Generator) -> Values:
    """A design is singular where a singular value is at or below 1e-9 of the largest."""
    return _echo(rng, BELOW)


@rule(*_VARS[1:], double_only=True)
def series_above_the_rank_cutoff(rng: Generator) -> Values:
    """A design is regular where every singular value is above 1e-9 of the largest."""
    return _echo(rng, ABOVE)


@rule(linear.VAR_FIT, double_only=True)
def series_well_above_the_rank_cutoff(rng: Generator) -> Values:
    """A design is regular where every singular value is above 1e-9 of the largest."""
    return _echo(rng, WELL_ABOVE)


def _wave(rng: Generator, ratio: float) -> Values:
    """A sinusoid is its own autoregression of order 2, so only its noise tells a third lag."""
    wave = np.sin(rng.uniform(1.4, 1.7) * np.arange(200))
    return {"y": wave + ratio * rng.standard_normal(200), "lags": [1, 2, 3], "max_order": 3}


@rule(linear.AR_FIT, linear.AR_SELECT, refused=True, double_only=True)
def lags_below_the_rank_cutoff(rng: Generator) -> Values:
    """A design is singular where a singular value is at or below 1e-9 of the largest."""
    return _wave(rng, BELOW)


@rule(linear.AR_FIT, linear.AR_SELECT, double_only=True)
def lags_above_the_rank_cutoff(rng: Generator) -> Values:
    """A design is regular where every singular value is above 1e-9 of the largest."""
    return _wave(rng, WELL_ABOVE)


def _with_a_twin_window(rng: Generator, ratio: float) -> Values:
    """u takes three values, each a window or bin of its own. In one the regressors are twins.

    That one has most of the rows. Their residuals round coarsely, and the oracle sees how coarsely
    only in the median row.
    """
    u = np.tile([-1, 0.13, 0.13, 0.13, 1], 18)
    x = np.empty((90, 2))
    for level, own in ((-1, 1.0), (0.13, ratio), (1, 1.0)):
        x[u == level] = _twins(rng, int(np.sum(u == level)), own)
    y = 0.5 * rng.standard_normal(90)
    y[u == 0.13] += _gap(x[u == 0.13]) / 2 if ratio else 0
    sample = {"response": y, "regressors": x, "functional_variable": u}
    windows = {"bandwidth": 0.5, "grid": [0.5], "window": 0.5, "min_size": 10, "knots": 4}
    return {**sample, **windows, "degree": 0, "points": [-1, 0.13, 1], "folds": 2}


@rule(*_WINDOWS, spline.SPLINE_FIT, double_only=True)
def window_below_the_rank_cutoff(rng: Generator) -> Values:
    """A window, bin or interval drops its singular values at or below 1e-9 of the largest."""
    return _with_a_twin_window(rng, BELOW)


@rule(*_WINDOWS, double_only=True)
def window_above_the_rank_cutoff(rng: Generator) -> Values:
    """A window or bin keeps its singular values above 1e-9 of the largest."""
    inputs = _with_a_twin_window(rng, ABOVE)
    # Beside one large residual, in another window, the twins' need fewer digits.
    inputs["response"][0] += 50
    return inputs


@rule(spline.SPLINE_FIT, double_only=True)
def interval_above_the_rank_cutoff(rng: Generator) -> Values:
    """A spline's design keeps its singular values above 1e-9 of the largest."""
    return _with_a_twin_window(rng, WELL_ABOVE)


@rule(smoothing.LOCAL_POLYNOMIAL, double_only=True)
def rows_about_the_rank_cutoff(rng: Generator) -> Values:
    """A window drops its singular values at or below 1e-9 of the largest, and keeps the others."""
    x = np.r_[-ABOVE, ABOVE, 3 - BELOW, 3 + BELOW, 5.5, 6, 6.5]
    return {
        "x": x,
        "y": rng.uniform(1, 2, 7),
        "points": [0, 3, 6],
        "bandwidth": 1,
        "kernel": "uniform",
    }


@rule(
    kernel.LOCAL_FIT,
    kernel.ARRANGED_FIT,
    kernel_backfitting.PILOT,
    spline.SPLINE_FIT,
    double_only=True,
)
def minimum_norm_of_scaled_columns(rng: Generator) -> Values:
    """The minimum norm is that of regressors divided by their root mean square."""
    inputs = _with_a_twin_window(rng, 0.0)
    return {**inputs, "regressors": inputs["regressors"] * [1, 64]}


def _in_units(rng: Generator, unit: float) -> Values:
    return {
        "y": unit * rng.standard_normal((60, 5)),
        "lags": [1],
        "thresholds": [0],
        "kind": "LR",
        "trim": 0.3,
    }


_DETERMINANTS = (
    *_VARS[:2],
    threshold.FIT,
    threshold.SELECT,
    threshold_inference.TSAY,
    threshold_inference.SUP_TEST,
)


@rule(*_DETERMINANTS, double_only=True)
def determinant_underflows(rng: Generator) -> Values:
    """A log determinant is a sum of logarithms: in these units the determinant is 1e-400."""
    return _in_units(rng, 1e-40)


@rule(*_DETERMINANTS, double_only=True)
def determinant_overflows(rng: Generator) -> Values:
    """A log determinant is a sum of logarithms: in these units the determinant is 1e400."""
    return _in_units(rng, 1e40)
