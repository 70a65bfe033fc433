"""The rules of kernels, windows and bins."""

import numpy as np
from numpy.random import Generator

from refimpl.core.types import Vector
from refimpl_validation.operation import Values
from refimpl_validation.operations import kernel_forecasts, kernel_parts, kernel_selection
from refimpl_validation.operations.functional_robust import WILD_CONSTANCY_TEST
from refimpl_validation.operations.kernel import ARRANGED_FIT, CONSTANCY_TEST, LOCAL_FIT, VECTOR_FIT
from refimpl_validation.operations.kernel_backfitting import (
    BACKFITTED_FIT,
    ORACLE,
    PILOT,
    SECOND_STAGE,
)
from refimpl_validation.operations.parts import pick
from refimpl_validation.operations.smoothing import LOCAL_POLYNOMIAL
from refimpl_validation.operations.smoothing_additive import ADDITIVE
from refimpl_validation.operations.smoothing_additive import PILOT as ADDITIVE_PILOT
from refimpl_validation.rules import rule

_FORECASTS = (
    kernel_forecasts.LOCAL_FORECAST,
    kernel_forecasts.VECTOR_FORECAST,
    kernel_forecasts.BACKFITTED_FORECAST,
)
_FOLDS = (kernel_selection.CROSS_VALIDATION, kernel_selection.BACKFITTED_CROSS_VALIDATION)
_SMOOTHERS = (LOCAL_FIT, VECTOR_FIT, SECOND_STAGE, BACKFITTED_FIT, LOCAL_POLYNOMIAL)
_GAUSSIAN = {"kernel": "gaussian", "degree": 0, "bandwidth": 1.0}


def _smoothing_over(rng: Generator, u: Vector) -> Values:
    """One term and this u, by the names of every smoother."""
    x = rng.uniform(0.5, 1.5, len(u))
    y = x * np.sin(2 * u) + 0.3 * rng.standard_normal(len(u))
    regression = {"response": y, "pseudo_responses": y, "regressors": x, "functional_variable": u}
    series = {"y": y, "lags": [1], "outside_series": u, "weights": None, "delay": 0}
    return {**regression, **series, "x": u}


def _additive_over(rng: Generator, u: Vector) -> Values:
    return {**_smoothing_over(rng, u), "regressors": u}


@rule(*_SMOOTHERS, double_only=True)
def gaussian_has_no_end(rng: Generator) -> Values:
    """The Gaussian kernel is never cut off: these points are 6 to 24 bandwidths from the data."""
    return {**_smoothing_over(rng, rng.uniform(-1, 1, 60)), **_GAUSSIAN, "points": [7, -11, 25]}


@rule(ADDITIVE, double_only=True)
def gaussian_component_has_no_end(rng: Generator) -> Values:
    """The Gaussian kernel is never cut off: these points are 6 to 24 bandwidths from the data."""
    return {**_additive_over(rng, rng.uniform(-1, 1, 60)), **_GAUSSIAN, "points": [7, -11, 25]}


@rule(*_FOLDS, double_only=True)
def gaussian_reaches_a_far_row(rng: Generator) -> Values:
    """The Gaussian kernel is never cut off: a row to predict is 20 bandwidths from the others."""
    return {
        **_smoothing_over(rng, np.r_[rng.uniform(-1, 1, 59), 21]),
        **_GAUSSIAN,
        "grid": [1, 1.1],
    }


@rule(kernel_selection.SELECT, kernel_selection.BACKFITTED_SELECT, double_only=True)
def gaussian_reaches_a_far_value(rng: Generator) -> Values:
    """The Gaussian kernel is never cut off: a row to predict is 20 bandwidths from the others."""
    return {
        "y": np.r_[rng.uniform(-1, 1, 58), 21, 1],
        **_GAUSSIAN,
        "max_order": 1,
        "grid": [1, 1.1],
    }


@rule(*_FORECASTS, double_only=True)
def gaussian_extrapolates(rng: Generator) -> Values:
    """The Gaussian kernel is never cut off: the first step is 20 bandwidths from the data."""
    y = np.r_[rng.uniform(-1, 1, 59), 21]
    return {"y": y, "lags": [1], **_GAUSSIAN, "outside": "extrapolate", "steps": 1}


def _on_edges(rng: Generator) -> Vector:
    return np.asarray(rng.permutation(np.arange(54) % 9) / 4 - 1)


_UNIFORM = {"kernel": "uniform", "bandwidth": 0.5, "points": [-0.25, 0, 0.5]}


@rule(*_SMOOTHERS, ORACLE)
def window_includes_its_ends(rng: Generator) -> Values:
    """A row exactly one bandwidth from the point is in a compact kernel's window."""
    return {**_smoothing_over(rng, _on_edges(rng)), **_UNIFORM}


@rule(*_SMOOTHERS, double_only=True)
def just_beyond_a_window(rng: Generator) -> Values:
    """v is (u - point) divided by h. Times 1/h, a row just beyond the window would come in."""
    h = pick(rng, 0.36, 0.39, 0.41)
    u = np.r_[rng.uniform(-0.7, 0.7, 40), np.nextafter(h, 1), -np.nextafter(h, 1)]
    return {**_smoothing_over(rng, u), "kernel": "uniform", "bandwidth": h, "points": [0]}


@rule(ADDITIVE)
def component_window_includes_its_ends(rng: Generator) -> Values:
    """A row exactly one bandwidth from the point is in a compact kernel's window."""
    return {**_additive_over(rng, _on_edges(rng)), **_UNIFORM}


@rule(*_FORECASTS, CONSTANCY_TEST)
def series_window_includes_its_ends(rng: Generator) -> Values:
    """A row exactly one bandwidth from the point is in a compact kernel's window."""
    return {
        "y": np.r_[_on_edges(rng), 0.75],
        "lags": [1],
        **_UNIFORM,
        "degree": 0,
        "steps": 1,
        "delay": 2,
    }


@rule(LOCAL_FIT, VECTOR_FIT, BACKFITTED_FIT)
def empty_window(rng: Generator) -> Values:
    """An empty window has coefficients of 0 and infinite standard errors."""
    return {**_smoothing_over(rng, rng.uniform(-1, 1, 50)), "bandwidth": 0.75, "points": [0, 3]}


@rule(ARRANGED_FIT)
def window_of_zero_regressors(rng: Generator) -> Values:
    """A window of rank 0 is empty: its coefficients are 0, and its standard errors infinite."""
    inputs = _smoothing_over(rng, rng.permutation(np.linspace(-1, 1, 50)))
    inputs["regressors"][inputs["functional_variable"] < -0.2] = 0
    return {**inputs, "window": 0.5, "points": [-0.4, 0.8]}


def _almost_straight(rng: Generator) -> Values:
    u, noise = rng.uniform(-1, 1, 40), rng.standard_normal(40)
    y = u + noise - 0.999 * np.polyval(np.polyfit(u, noise, 4), u)
    return {"y": y, "response": y, "functional_variable": u, "regressors": u, "bandwidth": None}


@rule(LOCAL_FIT, BACKFITTED_FIT)
def rule_of_thumb_stops_at_the_range(rng: Generator) -> Values:
    """A bandwidth by the rule of thumb is at most the range."""
    return {**_almost_straight(rng), "regressors": np.ones(40)}


@rule(ADDITIVE)
def component_rule_of_thumb_stops_at_the_range(rng: Generator) -> Values:
    """A bandwidth by the rule of thumb is at most the range."""
    return _almost_straight(rng)


@rule(VECTOR_FIT)
def rule_of_thumb_in_two_dimensions(rng: Generator) -> Values:
    """In d dimensions each has its own rule times n^(1/5 - 1/(4+d)), and at most its range."""
    u = rng.uniform(-1, 1, (70, 2))
    y = 3 * np.cos(3 * u[:, 0]) + 0.1 * rng.standard_normal(70)
    # Taking the quartic in the second dimension out of y leaves that one no curvature.
    for _ in range(9):
        x = np.column_stack([np.ones(69), y[:-1]])
        design = np.hstack([x * u[1:, 1:] ** power for power in range(5)])
        y[1:] -= design[:, 4:] @ np.linalg.lstsq(design, y[1:], rcond=None)[0][4:]
    return {
        "y": y,
        "lags": [1],
        "trend": "constant",
        "weights": None,
        "outside_series": u,
        "delay": [0, 0],
        "momentum": [0, 0],
        "points": u[:4],
        "bandwidth": None,
        "kernel": "quartic",
        "degree": 0,
    }


@rule(ARRANGED_FIT)
def window_longer_than_the_range(rng: Generator) -> Values:
    """A window longer than the range of u is the only one, and holds every row."""
    return {**kernel_parts.regression(rng, "short"), "window": 3.0}


def _around_the_knots(rng: Generator, rows: int, count: int) -> Vector:
    """A value on each knot and the next double below it, in a range where the order matters."""
    places, bins = np.arange(1, count + 1), count + 1
    while True:
        low, high = rng.uniform(-2, -1), rng.uniform(1, 2)
        span = high - low
        knots = low + span * places / bins
        others = low + span / bins * places, low + span * (places / bins)
        if all((knots != each).any() for each in others):
            break
    rest = rng.uniform(low, high, rows - 2 * count - 2)
    return np.asarray(rng.permutation(np.r_[low, high, knots, np.nextafter(knots, low), rest]))


@rule(PILOT, BACKFITTED_FIT, double_only=True)
def order_of_a_knot_formula(rng: Generator) -> Values:
    """A knot is a + (b - a) * J / (N + 1), evaluated in that order; a row on it goes up."""
    return _smoothing_over(rng, _around_the_knots(rng, 200, 19))


@rule(CONSTANCY_TEST, WILD_CONSTANCY_TEST, double_only=True)
def pilot_of_a_test(rng: Generator) -> Values:
    """A test's pilot has the knots of backfit.pilot, and a row on a knot goes up."""
    y = np.r_[0, _around_the_knots(rng, 200, 19), 0]
    return {"y": y, "lags": [1, 2], "delay": 1, "estimator": "backfitted"}


@rule(ADDITIVE_PILOT, ADDITIVE, double_only=True)
def order_of_a_component_knot_formula(rng: Generator) -> Values:
    """A knot is a + (b - a) * J / (N + 1), evaluated in that order; a row on it goes up."""
    x = np.column_stack([_around_the_knots(rng, 100, 24), rng.uniform(-1, 1, 100)])
    return {"y": rng.standard_normal(100), "regressors": x}


@rule(PILOT, BACKFITTED_FIT)
def no_interior_knots(rng: Generator) -> Values:
    """With fewer rows than four times the terms, the pilot has one bin."""
    x, u = rng.standard_normal((23, 6)), rng.uniform(-1, 1, 23)
    return {"response": x @ u[:6] + u, "regressors": x, "functional_variable": u, "bandwidth": 3}
