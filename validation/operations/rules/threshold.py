"""The rules of the threshold variable, of regimes and of the tests."""

from fractions import Fraction

import numpy as np
from numpy.random import Generator

from refimpl.core.types import Vector
from refimpl_validation import samples
from refimpl_validation.operation import Values
from refimpl_validation.operations import kernel_forecasts
from refimpl_validation.operations.threshold import FIT, PROFILE, SEARCH, SELECT, VARIABLE
from refimpl_validation.operations.threshold_inference import CONFIDENCE_SET, SUP_TEST, TSAY
from refimpl_validation.operations.threshold_options import LINEAR, REGRESSION, SELECT_ORDERS
from refimpl_validation.operations.threshold_paths import FORECAST, IMPULSE_RESPONSES, SIMULATE
from refimpl_validation.operations.threshold_sup import OVER_DELAYS
from refimpl_validation.operations.uncertainty import REGIME_FORECAST
from refimpl_validation.rules import rule

SEARCHES = (PROFILE, SEARCH, SELECT, CONFIDENCE_SET, SUP_TEST)
_WEIGHTS = np.array([0.3, 0.6, 0.7])


def _weighted(row: Vector) -> float:
    a, b, c = row * _WEIGHTS
    return float(a + b + c)


def _is_lowest_in_order(row: Vector) -> bool:
    """Whether the weighted sum rounds higher in every other order, and with fused operations."""
    a, b, c = row * _WEIGHTS
    fused = a
    for value, weight in zip(row[1:], _WEIGHTS[1:], strict=True):
        fused = float(Fraction(fused) + Fraction(value) * Fraction(weight))
    return bool(a + b + c < min(a + (b + c), a + c + b, fused))


@rule(VARIABLE, PROFILE, SEARCH, CONFIDENCE_SET, double_only=True)
def order_of_a_weighted_sum(rng: Generator) -> Values:
    """A weighted sum is added from the first column to the last, without fused operations."""
    rows: list[Vector] = []
    while len(rows) < 41:
        row = rng.standard_normal(3)
        rows += [row] * _is_lowest_in_order(row)
    return {"y": rows, "weights": _WEIGHTS, "lags": [1]}


@rule(VARIABLE, PROFILE, SEARCH, CONFIDENCE_SET, double_only=True)
def momentum_of_a_weighted_sum(rng: Generator) -> Values:
    """A momentum is the difference of two rounded sums, not the sum of the columns' differences."""
    rows = [rng.standard_normal(3)]
    while len(rows) < 42:
        row = rng.standard_normal(3)
        if _weighted(row) - _weighted(rows[-1]) < _weighted(row - rows[-1]):
            rows.append(row)
    return {"y": rows, "weights": _WEIGHTS, "momentum": 1, "lags": [1]}


def _tenths(rng: Generator, rows: int) -> Vector:
    """Data with one decimal, whose changes take few values and round in many ways."""
    return np.asarray(np.cumsum(rng.choice([-3, -1, 1, 3], rows)) + 80) / 10


@rule(VARIABLE, PROFILE, SEARCH, CONFIDENCE_SET, TSAY, double_only=True)
def equal_changes_are_tied(rng: Generator) -> Values:
    """Changes that differ only by rounding are one value of z: that of the earliest."""
    return {"y": _tenths(rng, 90), "momentum": 1, "lags": [1]}


@rule(VARIABLE, PROFILE, double_only=True)
def equal_sums_are_tied(rng: Generator) -> Values:
    """Weighted sums that differ only by rounding are one value of z: that of the earliest."""
    whole = rng.integers(10, 90, 70)
    y = np.column_stack([whole, whole - rng.integers(4, size=70)]) / 10
    return {"y": y, "weights": [1, -1], "lags": [1]}


@rule(VARIABLE, double_only=True)
def margin_of_a_small_value(rng: Generator) -> Values:
    """The size that sets a margin is at least the median size, so that centred data keep ties."""
    y = np.r_[99:105, rng.uniform(0, 200, 40)] / 10
    return {"y": y - 10.1, "momentum": 1}


@rule(FIT, REGRESSION, FORECAST, REGIME_FORECAST, SIMULATE, double_only=True)
def change_tied_with_a_threshold(rng: Generator) -> Values:
    """A change that exceeds a given threshold by rounding alone is in the lower regime."""
    return {
        "y": np.r_[0.1, 0.4, rng.standard_normal(40), 0.1, 0.4],
        "momentum": 1,
        "lags": [1],
        "thresholds": [0.3],
        "coefficients": np.reshape([0.5, -0.5], (2, 1, 1, 1)),
        "intercepts": [0, 1],
        "initial": [0.1, 0.4],
        "errors": rng.standard_normal(3),
    }


@rule(FORECAST, kernel_forecasts.LOCAL_FORECAST, double_only=True)
def change_tied_with_the_largest(rng: Generator) -> Values:
    """A change that exceeds the sample's largest by rounding alone is not out of range."""
    y = np.r_[0, 0.3, rng.uniform(0.1, 0.3, 50), 0.1, 0.4]
    return {"y": y, "momentum": 1, "lags": [1], "thresholds": [0], "bandwidth": 0.5, "steps": 1}


@rule(VARIABLE, refused=True)
def delay_of_zero(rng: Generator) -> Values:
    """A delay of 0 needs an outside series."""
    return {"delay": 0}


def _with_a_low_regime(rng: Generator, size: int) -> Vector:
    """101 values, of which so many are far below the rest and are followed by a leap."""
    y, times = rng.standard_normal(101), 5 + 11 * np.arange(size)
    y[times], y[times + 1] = np.linspace(-9, -6, size), rng.uniform(99, 101, size)
    return y


@rule(*SEARCHES, double_only=True)
def trim_of_a_whole_number(rng: Generator) -> Values:
    """A regime needs ceil(trim n - 1e-9) rows: 7 for 0.07 of 100, whose product rounds above 7."""
    return {"y": _with_a_low_regime(rng, 7), "lags": [1], "trim": 0.07}


@rule(*SEARCHES)
def trim_rounded_up(rng: Generator) -> Values:
    """A regime needs ceil(trim n - 1e-9) rows: 8 for 0.072 of 100."""
    return {"y": _with_a_low_regime(rng, 7), "lags": [1], "trim": 0.072}


@rule(*SEARCHES)
def more_rows_than_regressors(rng: Generator) -> Values:
    """Whatever the trim, a regime needs more rows than it has regressors."""
    return {"y": _with_a_low_regime(rng, 2), "lags": [1], "trim": 0.015}


@rule(FIT, refused=True)
def as_many_rows_as_regressors(rng: Generator) -> Values:
    """A regime with no more rows than regressors is refused."""
    return {"y": _with_a_low_regime(rng, 2), "lags": [1], "thresholds": [-5.5]}


@rule(FIT, FORECAST)
def given_thresholds_are_not_trimmed(rng: Generator) -> Values:
    """Trimming belongs to a search: a given threshold may leave a regime 4 rows of 100."""
    return {"y": _with_a_low_regime(rng, 4), "lags": [1], "thresholds": [-5.5]}


@rule(*SEARCHES)
def singular_regime(rng: Generator) -> Values:
    """A candidate is not admissible where a regime's design is singular, however well it fits."""
    y, z = rng.standard_normal(65), np.arange(65) % 4
    y[3::4], y[4::4] = 1, y[4::4] + 9
    return {"y": y, "outside_series": z, "delay": 0, "delays": [0], "lags": [1]}


@rule(*SEARCHES, FIT, double_only=True)
def close_candidates(rng: Generator) -> Values:
    """Distinct levels of a series are distinct candidates, though they differ in the last bit."""
    group = rng.permutation(np.arange(60) % 4)
    return {
        "y": rng.standard_normal(60) + 5 * (group >= 2),
        "outside_series": np.array([0.25, 0.7, np.nextafter(0.7, 1), 2])[group],
        "delay": 0,
        "delays": [0],
        "lags": [1],
        "thresholds": [0.7],
    }


@rule(FIT, PROFILE, SEARCH, CONFIDENCE_SET, FORECAST)
def lags_in_use(rng: Generator) -> Values:
    """The sample starts at the largest lag that some regime has, not at the last of lags."""
    return {"y": samples.nonlinear(rng, 60), "lags": [1, 2, 9], "orders": [2, 1]}


def _broken_in_the_second_lag(rng: Generator) -> Values:
    z, y = rng.permutation(90) / 90, 0.1 * rng.standard_normal(90)
    # Only the second lag shows the break at 0.5. Without it, the step at 0.6 seems the best.
    for t in range(2, 90):
        y[t] += (0.95 if z[t] > 0.5 else -0.95) * y[t - 2] + 0.3 * (z[t] > 0.6) - 0.12
    options = {"regimes": 3, "search": "sequential", "trim": 0.25}
    return {"y": y, "outside_series": z, "delay": 0, "lags": [1, 2], **options}


@rule(PROFILE, SEARCH)
def first_step_has_every_lag(rng: Generator) -> Values:
    """The sequential search's first step gives both of its regimes every lag in use."""
    return {**_broken_in_the_second_lag(rng), "orders": [1, 1, 2]}


@rule(SELECT_ORDERS)
def first_step_has_the_largest_order(rng: Generator) -> Values:
    """Each combination is searched in turn, from two regimes that have its largest order."""
    return {**_broken_in_the_second_lag(rng), "orders": [1, 2]}


@rule(SELECT)
def no_admissible_thresholds(rng: Generator) -> Values:
    """A model without admissible thresholds scores infinity, and the others are still compared."""
    return {"y": samples.nonlinear(rng, 50), "regimes": [1, 2, 3], "trim": 0.4}


@rule(IMPULSE_RESPONSES, FORECAST)
def tie_at_a_threshold(rng: Generator) -> Values:
    """A value equal to a threshold is in the lower regime."""
    return {
        "y": samples.nonlinear(rng, 50),
        "outside_series": rng.permutation(np.arange(50) % 3),
        "future_outside_series": np.ones(5),
        "lags": [1],
        "thresholds": [1],
    }


@rule(FORECAST)
def one_regime_is_never_outside(rng: Generator) -> Values:
    """With one regime no step is out of range."""
    return {"y": np.r_[rng.uniform(-1, 1, 40), 3], "thresholds": []}


@rule(TSAY)
def start_at_a_whole_root(rng: Generator) -> Values:
    """The recursion starts from the smallest count of at least 3√n: 30 rows of 100."""
    return {"y": samples.nonlinear(rng, 101), "lags": [1]}


@rule(TSAY)
def start_at_full_rank(rng: Generator) -> Values:
    """The recursion starts from more than 3√n rows where those leave the design singular."""
    y = np.abs(rng.standard_normal(101)) + 0.5
    y[rng.choice(100, 40, replace=False)] = 0
    return {"y": y, "lags": [1]}


@rule(SUP_TEST, OVER_DELAYS, double_only=True)
def exploding_replicates(rng: Generator) -> Values:
    """A bootstrap series over 1,000 observed ranges from the observed mean is left out."""
    # The root is 1.25. The data stay small because their first value offsets all later errors.
    rows, root = 56, 1.25
    errors = rng.standard_normal(rows)
    y = np.r_[5e-4 - errors @ root ** -np.arange(1.0, rows + 1), errors]
    for t in range(rows):
        y[t + 1] += root * y[t]
    indices = np.tile(np.arange(rows), (3, 1))
    indices[0, -9:], indices[2, -5:] = rng.integers(rows, size=9), np.arange(5)
    indices[1, :9] = np.argmax(errors if y[0] > 0 else -errors)
    return {
        "y": y,
        "lags": [1],
        "outside_series": rng.standard_normal(rows + 1),
        "delays": [1],
        "indices": indices,
    }


@rule(LINEAR, REGRESSION)
def time_runs_through_holes(rng: Generator) -> Values:
    """Time is 1 at the first row of y, and counts the rows that lags and holes leave out."""
    y = samples.nonlinear(rng, 60)
    y[20:25] = np.nan
    return {"y": y, "lags": [1, 2], "trend": "linear", "thresholds": [np.nanmedian(y)]}


@rule(SELECT_ORDERS)
def singular_covariance(rng: Generator) -> Values:
    """Orders that fit a mix of the series exactly score infinity."""
    y = samples.nonlinear(rng, 62)[:, 0]
    return {"y": np.column_stack([y[2:], y[:-2]]), "orders": [1, 2], "trim": 0.4}


@rule(SELECT_ORDERS)
def regime_without_variance(rng: Generator) -> Values:
    """Under the likelihood, a regime that is fitted exactly is not admissible."""
    z = rng.permutation(60) / 60
    y = np.where(z < 0.3, 0.7, rng.standard_normal(60))
    return {"y": y, "outside_series": z, "delay": 0, "orders": [1], "objective": "likelihood"}


@rule(SELECT_ORDERS)
def thresholds_from_all_rows(rng: Generator) -> Values:
    """The chosen orders are searched again on all their rows, where an early z is the threshold."""
    z = np.r_[1, 1, 0.5, rng.permutation(90) / 89]
    y = rng.standard_normal(93) + 20 * (z > 0.5)
    return {"y": y, "outside_series": z, "delay": 0, "orders": [1, 9], "criterion": "bic"}
