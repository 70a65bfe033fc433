"""The rules of the preparation."""

import numpy as np
from numpy.random import Generator

from refimpl_validation.operation import Values
from refimpl_validation.operations.preparation import FORECAST, growing
from refimpl_validation.rules import rule


@rule(FORECAST)
def below_the_range_of_box_cox(rng: Generator) -> Values:
    """A Box-Cox value below -1 / λ comes back as 0."""
    y = np.r_[rng.exponential(size=79) ** 2, 0]
    draws = rng.integers(70, size=(21, 5))
    return {"y": y, "transform": "box-cox", "power": 0.5, "difference": 1, "indices": draws}


@rule(FORECAST)
def geometric_mean_of_the_remaining_rows(rng: Generator) -> Values:
    """To estimate λ, y is divided by the geometric mean of the rows that the differences leave."""
    y = (2 + np.log(growing(rng, 60, 12))) ** 2
    return {"y": y, "transform": "box-cox", "seasonal_difference": 12}


@rule(FORECAST)
def no_negative_estimate(rng: Generator) -> Values:
    """The estimate of λ is at least 0, where the mean of a forecast exists."""
    return {"y": 1 / (4 + rng.standard_normal(200).clip(-3, 3)) ** 2, "transform": "box-cox"}


@rule(FORECAST)
def largest_estimate(rng: Generator) -> Values:
    """The estimate of λ goes up to 2, and no further."""
    return {"y": rng.uniform(size=200) ** 0.125, "transform": "box-cox"}


@rule(FORECAST)
def median_once_the_paths_are_back(rng: Generator) -> Values:
    """The median of an even number of paths is midway between two in the units of y."""
    return {"y": growing(rng, 60), "transform": "log", "indices": rng.integers(50, size=(4, 5))}
