"""The rules of the solar application."""

import numpy as np
from numpy.random import Generator

from refimpl_validation.operation import Values
from refimpl_validation.operations.solar import DAYLIGHT, TIME_AVERAGE
from refimpl_validation.operations.solar_sensors import RANK, SUBSET
from refimpl_validation.rules import rule


@rule(TIME_AVERAGE)
def intervals_count_from_1970(rng: Generator) -> Values:
    """An interval is named w floor(s/w), also before 1970 and where w does not divide a day."""
    return {"seconds": -90_000 + 60 * np.arange(40), "readings": rng.random(40), "interval": 420}


@rule(TIME_AVERAGE)
def coverage_just_met(rng: Generator) -> Values:
    """An interval needs at least coverage · w / δ readings, δ being the median step."""
    seconds = np.r_[0:600:60, 600:900:60, 1200:1440:60, 6000, 6001, 6002:6600:60]
    return {"seconds": seconds, "readings": rng.random(len(seconds))}


def _hours(count: int) -> Values:
    return {"seconds": 86_400 * 17_000 + 3600 * np.arange(6, 6 + count), "margin": 0}


@rule(DAYLIGHT)
def first_greatest_light(rng: Generator) -> Values:
    """Daylight is the run around the first row of greatest light, even if another is longer."""
    light = [0, 300, 800, 200, 0, 100, 500, 800, 500, 100, 0]
    return {**_hours(len(light)), "readings": light}


@rule(DAYLIGHT)
def median_of_an_even_count(rng: Generator) -> Values:
    """A row's light is the median of its sensors: of four, the mean of the middle two."""
    edge = [[0, 0, 18, 900], [0, 2, 20, 20]]
    readings = rng.permuted([[0] * 4, *edge, [1000] * 4, *edge[::-1], [0] * 4], axis=1)
    return {**_hours(len(readings)), "readings": readings}


@rule(RANK)
def half_of_the_days(rng: Generator) -> Values:
    """A subset is ranked with at least half as many scored days as the one with the most."""
    return {"ratios": rng.random((4, 9)), "failed": 1 * (np.arange(9) >= np.c_[[8, 4, 3, 5]])}


@rule(RANK)
def half_of_an_odd_count(rng: Generator) -> Values:
    """A subset is ranked with at least half as many scored days as the one with the most."""
    return {"ratios": rng.random((3, 9)), "failed": 1 * (np.arange(9) >= np.c_[[9, 4, 5]])}


@rule(RANK)
def first_among_equal_medians(rng: Generator) -> Values:
    """Subsets with equal medians keep their order."""
    return {"ratios": rng.integers(1, 4, (41, 1)), "failed": np.zeros((41, 1), dtype=int)}


@rule(SUBSET, refused=True)
def eleven_training_rows(rng: Generator) -> Values:
    """The training rows must be 12 or more."""
    return {"detrended": rng.standard_normal(15), "indices": [[0]]}
