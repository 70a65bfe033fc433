"""Local polynomials, the plug-in bandwidth and additive models at size."""

import numpy as np
from numpy.random import Generator

from refimpl_validation.operation import Values
from refimpl_validation.operations import smoothing, smoothing_additive
from refimpl_validation.operations.large import kinds, parts
from refimpl_validation.operations.large.parts import (
    AMPLE,
    LONG,
    LONGEST,
    POINTS,
    QUADRATIC,
    THOUSANDS,
)
from refimpl_validation.sizes import Sizes, at, length, part, value


@part(rows=length("x"))
def _scatter(
    rng: Generator, given: Values, rows: int = 300, y: bool = True, data: str = ""
) -> Values:
    """Under "ripples" the curve needs as many blocks as it is allowed."""
    x = kinds.scattered(rng, rows)
    curve = np.sin((90 if data == "ripples" else 4) * x)
    x += kinds.LEVEL * (data == "level")
    return {"x": x, "y": curve + 0.3 * rng.standard_normal(rows) if y else None}


@part(grid=value("grid_size"))
def _grid(rng: Generator, given: Values, grid: int = 101, x_range: bool = False) -> Values:
    return {"grid_size": grid, "x_range": [-0.8, 0.9] if x_range else None}


@part(degree=value("degree"), bandwidths=length("bandwidth"))
def _bandwidths(rng: Generator, given: Values, bandwidths: int = 1, about: float = 0.2) -> Values:
    """One, or else one for each point."""
    count = len(given["points"]) if "points" in given else given["grid_size"]
    return {"bandwidth": about * rng.uniform(0.7, 1.4, count if bandwidths > 1 else 1)}


@part(blocks=value("most"))
def _most(rng: Generator, given: Values, blocks: int = 5) -> Values:
    return {"most": blocks}


@part(blocks=value("max_blocks"))
def _max_blocks(rng: Generator, given: Values, blocks: int = 5) -> Values:
    return {"max_blocks": blocks}


@part(rows=length("y"), terms=length("regressors", 1))
def _additive(rng: Generator, given: Values, rows: int = 300, terms: int = 2) -> Values:
    x = np.column_stack([kinds.scattered(rng, rows) for _ in range(terms)])
    y = 2 + np.sin(3 * x + np.arange(terms)).sum(axis=1) + 0.3 * rng.standard_normal(rows)
    return {"y": y, "regressors": x}


@part(points=length("points"))
def _components(
    rng: Generator, given: Values, points: int = 7, bandwidth: bool = True, about: float = 0.5
) -> Values:
    terms = given["regressors"].shape[1]
    return {
        "points": rng.uniform(-1.02, 1.02, (points, terms)),
        "bandwidth": about * rng.uniform(0.9, 1.1, terms) if bandwidth else None,
    }


BIN = Sizes(
    smoothing.BIN,
    [_scatter, _grid],
    {
        "rows": at(rows=LONGEST),
        "crowded-ends": at(rows=LONGEST, grid=2, x_range=True, truncate=False),
        # So far along a grid a share has 11 decimals. The heaps at the ends set a scale above that.
        "grid": at(rows=THOUSANDS, grid=LONG, x_range=True, truncate=False),
    },
)
LOCPOLY = Sizes(
    smoothing.LOCPOLY,
    [_scatter, _grid, _bandwidths],
    {
        "rows": at(rows=LONGEST),
        "density-rows": at(rows=LONG, y=False, degree=0),
        "grid": at(rows=THOUSANDS, grid=2_051, about=0.15),
        "bandwidths": at(
            rows=AMPLE, grid=POINTS, bandwidths=POINTS, bandwidth_levels=67, about=0.05
        ),
        "degree": at(rows=AMPLE, degree=5, derivative=4, about=0.3, x_range=True),
    },
)
LOCAL_POLYNOMIAL = Sizes(
    smoothing.LOCAL_POLYNOMIAL,
    [_scatter, parts.points, _bandwidths],
    {
        "rows": at(rows=LONGEST),
        "compact-rows": at(rows=LONG, kernel="epanechnikov", about=3.0, degree=2),
        "points": at(rows=AMPLE, points=POINTS),
        "bandwidths": at(rows=301, points=POINTS, bandwidths=POINTS, kernel="quartic", degree=0),
        "degree": at(rows=AMPLE, degree=5, derivative=4, kernel="triweight", about=0.7),
    },
)
QUARTICS = Sizes(
    smoothing.QUARTICS,
    [_scatter, _most],
    {
        "rows": at(rows=LONG),
        "level": at(rows=LONG, data="level"),
        "blocks": at(rows=THOUSANDS, blocks=35, data="ripples"),
    },
)
DPILL = Sizes(
    smoothing.DPILL,
    [_scatter, _grid, _max_blocks],
    {
        "rows": at(rows=LONG, grid=401),
        "grid": at(rows=AMPLE, grid=POINTS, x_range=True, truncate=False),
        "blocks": at(rows=THOUSANDS, blocks=35, grid=401, data="ripples"),
    },
)
_BINS = {"rows": "the pilot has a column for each of some n^(2/5) ln n bins"}
PILOT = Sizes(
    smoothing_additive.PILOT,
    [_additive],
    {
        "rows": at(rows=THOUSANDS, terms=1),
        "columns": at(rows=AMPLE),
        "terms": at(rows=601, terms=21),
    },
    _BINS,
)
ADDITIVE = Sizes(
    smoothing_additive.ADDITIVE,
    [_additive, _components],
    {
        "rows": at(rows=THOUSANDS, terms=1),
        "wide-windows": at(rows=2_101, kernel="gaussian", about=0.2),
        "terms": at(rows=301, terms=21, smoother="local-linear", kernel="epanechnikov"),
        "points": at(rows=301, points=POINTS, smoother="local-linear", bandwidth=False),
    },
    QUADRATIC,
)
