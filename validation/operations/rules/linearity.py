"""The rules of the tests of linearity."""

import numpy as np
from numpy.random import Generator

from refimpl.plain.linear import yule_walker_scores
from refimpl_validation import samples
from refimpl_validation.operation import Values
from refimpl_validation.operations.linearity import MCLEOD_LI, POLYNOMIAL
from refimpl_validation.operations.threshold_sup import OVER_DELAYS, ROBUST
from refimpl_validation.rules import rule


@rule(POLYNOMIAL, MCLEOD_LI)
def longest_default_order(rng: Generator) -> Values:
    """The default order is searched up to 10 log10 N, rounded down: to 26 for 450 values."""
    return {"y": samples.arma(rng, 450, (*np.zeros(25), 0.85))}


@rule(POLYNOMIAL, MCLEOD_LI)
def default_order_of_zero(rng: Generator) -> Values:
    """Where 0 is the best order, McLeod and Li's test takes it, and the others take 1."""
    while True:
        y = rng.standard_normal(60)
        scores = yule_walker_scores(y, 17, "constant", "aic")
        if scores[0] < min(scores[2:]) < scores[1]:
            return {"y": y}


@rule(POLYNOMIAL, MCLEOD_LI)
def default_order_about_the_mean(rng: Generator) -> Values:
    """The default order is chosen about the mean, even for a test without an intercept."""
    return {"y": 25 + samples.arma(rng, 300, (0, 0, 0.8)), "trend": "none"}


@rule(MCLEOD_LI)
def default_lags_of_a_short_series(rng: Generator) -> Values:
    """The default last lag is below n: 7 for 8 residuals, where 10 log10 n is 9."""
    return {"y": rng.standard_normal(8), "order": 0}


@rule(POLYNOMIAL, double_only=True)
def far_tail_of_a_square(rng: Generator) -> Values:
    """A p-value is the tail itself, and not 1 less the rest, which leaves this one no digit."""
    y = 0.1 * rng.standard_normal(100)
    for t in range(1, 100):
        y[t] += 1 - 1.7 * min(y[t - 1] ** 2, 1)
    return {"y": y, "order": 1, "kind": "tsay"}


@rule(OVER_DELAYS)
def delay_by_least_squares(rng: Generator) -> Values:
    """The delay is that of the least sum of squares, even where another has a higher "LR"."""
    z = rng.standard_normal(50)
    y = rng.standard_normal((50, 2)) * [1, 0.001]
    y += np.column_stack([3 * (z > 0), 0.1 * np.roll(z > 0, 1)])
    return {"y": y, "outside_series": z, "delays": [0, 1], "lags": [2], "kind": "LR"}


@rule(ROBUST)
def robust_trials_are_admissible(rng: Generator) -> Values:
    """A threshold is no trial where a regime's design is singular, however high it scores."""
    y, z = rng.standard_normal(65), np.arange(65) % 4
    y[3::4], y[4::4] = 1, y[4::4] + 9
    return {"y": y, "outside_series": z, "delays": [0], "lags": [1]}


@rule(ROBUST)
def null_keeps_its_delay(rng: Generator) -> Values:
    """Against three regimes, a null of two holds its delay, though another would score higher."""
    z = rng.standard_normal(80)
    y = 0.2 * rng.standard_normal(80) + 3 * (z > 0) + np.roll(z > 0.7, 1) + np.roll(z > -0.7, 1)
    options = {"delays": [0, 1], "null": 2, "alternative": 3}
    return {"y": y, "outside_series": z, "lags": [2], **options}


@rule(OVER_DELAYS, ROBUST)
def null_has_its_own_delay(rng: Generator) -> Values:
    """A null of two regimes takes its own best delay, not the first or the alternative's."""
    z = rng.permutation(120) / 120
    y = 0.2 * rng.standard_normal(120) + 2 * np.roll(z > 0.5, 1) + 3 * (np.abs(z - 0.5) < 1 / 6)
    options = {"delays": [0, 1], "null": 2, "alternative": 3, "trim": 0.2}
    return {"y": y, "outside_series": z, "lags": [2], **options}


@rule(OVER_DELAYS)
def delay_without_thresholds(rng: Generator) -> Values:
    """A delay is passed over where no threshold is admissible: here one leaves 9 rows of 40."""
    z = np.r_[0, rng.permutation(39) < 9, 1]
    options = {"delays": [0, 1], "trim": 0.25}
    return {"y": rng.standard_normal(41), "outside_series": z, "lags": [1], **options}
