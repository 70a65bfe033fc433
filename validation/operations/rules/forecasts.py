"""The rules for a forecast that leaves the data."""

import numpy as np
from numpy.random import Generator

from refimpl_validation.operation import Values
from refimpl_validation.operations import (
    kernel_forecasts,
    penalised,
    spline,
    star,
    threshold_paths,
    transfer,
)
from refimpl_validation.operations.large import kinds
from refimpl_validation.rules import rule

_KERNELS = (
    kernel_forecasts.LOCAL_FORECAST,
    kernel_forecasts.VECTOR_FORECAST,
    kernel_forecasts.BACKFITTED_FORECAST,
)
_REFITTED = (*_KERNELS, kernel_forecasts.ARRANGED_FORECAST, penalised.FORECAST)
_ALL = (*_REFITTED, spline.SPLINE_FORECAST, star.EVALUATE)


def ending_with(rng: Generator, *last: float) -> Values:
    """A persistent series that spans -1 to 1 before its last values."""
    y = kinds.even(kinds.persistent(rng, 100, root=0.9))[:, 0]
    y = 2 * (y - y.min()) / np.ptp(y) - 1
    smooth = {"bandwidth": 2.5, "window": 1.5, "knots": 2, "degree": 1}
    return {"y": np.r_[y, last], "lags": [1], "steps": 3, **smooth}


@rule(*_ALL, threshold_paths.FORECAST)
def end_of_the_range(rng: Generator) -> Values:
    """A step is outside only when it is strictly beyond the sample's range."""
    return {**ending_with(rng, 1.0), "steps": 1}


@rule(*_KERNELS, spline.SPLINE_FORECAST)
def clipped(rng: Generator) -> Values:
    """Under "clip" the functions are taken at the nearest end, and the lags stay as they are."""
    return ending_with(rng, 1.5)


@rule(*_KERNELS, spline.SPLINE_FORECAST)
def extrapolated(rng: Generator) -> Values:
    """Under "extrapolate" the functions are taken at u itself, beyond the sample's range."""
    return {**ending_with(rng, 1.5), "outside": "extrapolate", "steps": 2}


@rule(*_ALL)
def discarded(rng: Generator) -> Values:
    """A discarded path still counts towards outside_share, as if it were clipped."""
    indices = rng.integers(100, size=(40, 3))
    return {
        **ending_with(rng, 0.99),
        "outside": "discard",
        "method": "bootstrap",
        "indices": indices,
    }


@rule(*_REFITTED)
def range_of_a_multistage_step(rng: Generator) -> Values:
    """A multistage step is outside by the range of its own sample, which earlier steps extend."""
    return {**ending_with(rng, 1, 2), "method": "multistage", "degree": 0, "steps": 2}


@rule(*_REFITTED)
def range_of_a_direct_step(rng: Generator) -> Values:
    """A direct step is outside by the range of its own sample, which lacks the last rows."""
    return {**ending_with(rng, 1.5, 1.25), "method": "direct"}


@rule(transfer.TRANSFER_FORECAST)
def ends_of_splines_and_lines(rng: Generator) -> Values:
    """A spline is out of range only strictly beyond its sample, and a line never."""
    inputs = rng.uniform(-1, 1, (60, 2))
    return {
        "y": inputs.sum(axis=1) + rng.standard_normal(60),
        "inputs": inputs,
        "terms": [[1, 0], [2, 0]],
        "knot_counts": [1, 0],
        "steps": 4,
        "future_inputs": [[inputs[:, 0].max(), 0], [inputs[:, 0].min(), 0], [0, 2], [2, 0]],
    }
