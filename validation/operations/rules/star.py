"""The rules of STAR and EXPAR."""

import numpy as np
from numpy.random import Generator

from refimpl_validation.operation import Values
from refimpl_validation.operations.rules.forecasts import ending_with
from refimpl_validation.operations.star import EVALUATE, FIT
from refimpl_validation.rules import rule


def _driven(rng: Generator, z: np.ndarray, intercept: np.ndarray) -> Values:
    y = intercept + 0.2 * rng.standard_normal(len(z))
    return {"y": y, "outside_series": z, "delay": 0, "lags": [len(z) // 2 + 1]}


@rule(EVALUATE)
def clipped(rng: Generator) -> Values:
    """Under "clip" the weights are taken at the nearest end, and the lags stay as they are."""
    return ending_with(rng, 1.5)


@rule(EVALUATE)
def extrapolated(rng: Generator) -> Values:
    """Under "extrapolate" the weights are taken at z itself, beyond the sample's range."""
    return {**ending_with(rng, 1.5), "outside": "extrapolate", "steps": 2}


@rule(EVALUATE)
def steep_transition(rng: Generator) -> Values:
    """The logistic weights are 0 and 1 where exp(γ (z - c)) overflows."""
    return {**ending_with(rng, 0.5), "transition": [1e5, 0.0]}


@rule(EVALUATE, double_only=True)
def location_beyond_the_data(rng: Generator) -> Values:
    """A weight near 0 keeps its digits, which 1 less the other weight would lose."""
    return {**ending_with(rng, 0.5), "transition": [2.0, -15.0]}


@rule(FIT)
def lowest_of_two_transitions(rng: Generator) -> Values:
    """The lowest minimum wins, also where a descent from the middle of the data finds another."""
    z = rng.permutation(np.linspace(-1, 1, 400))
    notches = 1.5 * np.exp(-40 * z**2) + 3 * np.exp(-40 * (z - 0.7) ** 2)
    return {**_driven(rng, z, notches), "form": "exponential"}


@rule(FIT)
def variable_in_small_units(rng: Generator) -> Values:
    """γ has the units of z, and no fixed range."""
    z = rng.standard_normal(400)
    return _driven(rng, 1e-9 * z, 2 * np.tanh(2 * z - 1))
