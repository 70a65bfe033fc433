"""The rules of local polynomials, of binning and of the plug-in bandwidth."""

import numpy as np
from numpy.random import Generator

from refimpl_validation.operation import Values
from refimpl_validation.operations.smoothing import (
    BIN,
    DPILL,
    LOCAL_POLYNOMIAL,
    LOCPOLY,
    QUARTICS,
    scatter,
)
from refimpl_validation.operations.smoothing_additive import ADDITIVE, additive_sample
from refimpl_validation.rules import rule


@rule(LOCAL_POLYNOMIAL, LOCPOLY)
def bandwidth_beyond_the_range(rng: Generator) -> Values:
    """The powers are of (x - point) / min(h, range), so a huge bandwidth loses no rank."""
    return {**scatter(rng, "short"), "bandwidth": 1e5, "degree": 3, "grid_size": 21}


@rule(ADDITIVE)
def component_bandwidth_beyond_the_range(rng: Generator) -> Values:
    """The powers are of (x - point) / min(h, range), so a huge bandwidth loses no rank."""
    return {**additive_sample(rng, "short", 1), "bandwidth": 1e12, "smoother": "local-linear"}


@rule(BIN, LOCPOLY, double_only=True)
def faint_bins(rng: Generator) -> Values:
    """A bin of weight 1e-9 or less is empty, and one of more is not."""
    x = np.array([0, 1, 2, 8 + 2.0**-31, 14 + 2.0**-29, 20])
    return {"x": x, "y": rng.uniform(1, 2, 6), "grid_size": 21, "bandwidth": 0.3, "degree": 0}


@rule(LOCPOLY)
def one_bandwidth_level(rng: Generator) -> Values:
    """With one level, every grid point takes the least of the bandwidths."""
    bandwidths = rng.uniform(0.4, 0.9, 21)
    return {
        **scatter(rng, "short"),
        "grid_size": 21,
        "bandwidth": bandwidths,
        "bandwidth_levels": 1,
    }


@rule(QUARTICS)
def blocks_too_small(rng: Generator) -> Values:
    """A number of blocks is skipped if it leaves a block fewer than six rows."""
    x = rng.permutation(np.linspace(0, 4, 27))
    return {"x": x, "y": np.where(x < 2.5, 1, 0.01) * rng.standard_normal(27), "most": 5}


@rule(QUARTICS, DPILL)
def blocks_with_few_values(rng: Generator) -> Values:
    """A number of blocks is skipped if it leaves a block fewer than five distinct x."""
    x = rng.permutation(np.r_[np.zeros(30), np.linspace(0.1, 4, 90)])
    return {"x": x, "y": np.sin(2 * x) + 0.3 * rng.standard_normal(120), "trim": 0.0}


@rule(DPILL, double_only=True)
def shares_rounded_down(rng: Generator) -> Values:
    """floor(trim n) and floor(edge M) take the product as it rounds: 28 for 0.29 of 100."""
    x = rng.uniform(0, 8, 100)
    return {
        "x": x,
        "y": np.sin(2 * x) + 0.3 * rng.standard_normal(100),
        "trim": 0.29,
        "edge": 0.29,
        "grid_size": 100,
    }
