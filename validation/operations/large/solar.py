"""The solar application, and the papers' processes, at size."""

import numpy as np
from numpy.random import Generator

from refimpl_validation.operation import Values
from refimpl_validation.operations import simulation, solar, solar_sensors
from refimpl_validation.operations.large import kinds, parts
from refimpl_validation.operations.large.parts import (
    AMPLE,
    LAGS,
    LONG,
    LONGEST,
    POINTS,
    QUADRATIC,
    SERIES,
    THOUSANDS,
)
from refimpl_validation.sizes import Sizes, at, length, part, value

# The last midnight before times in seconds outgrow 32 bits, which they do at a quarter past three.
_MIDNIGHT = 2**31 // 86_400 * 86_400


@part(rows=length("seconds"))
def _log(rng: Generator, given: Values, rows: int = 300, data: str = "") -> Values:
    """A reading a second. Under "gappy" some are absent, and the first third are sparser."""
    steps = 1 + (data == "gappy") * (rng.random(rows) < 0.2) * rng.integers(9, size=rows)
    steps[: rows // 3] += 2 * (data == "gappy")
    return {"seconds": _MIDNIGHT + np.cumsum(steps), "readings": solar.cloudy_day(rng, rows)[:, 0]}


@part(rows=length("seconds"), series=length("readings", 1))
def _day(rng: Generator, given: Values, rows: int = 300, series: int = 1) -> Values:
    """Dusk is past row 65,535 of 70,000. Each sensor sees dawn later than the one before."""
    dawn, dusk = rows // 5, rows * 96 // 100
    readings = rng.uniform(-3, 1, (rows, series))
    readings[dawn:dusk] = solar.cloudy_day(rng, dusk - dawn, series)
    readings[dawn:] *= np.arange(rows - dawn)[:, None] >= 3 * np.arange(series)
    seconds = np.linspace(0, 86_399, rows).astype(int)
    return {"seconds": _MIDNIGHT + seconds, "readings": readings}


def _extended(inputs: Values) -> int:
    return 0 if inputs["known"] is None else int(len(inputs["irradiance"]) - inputs["known"])


@part(rows=length("irradiance"), steps=_extended)
def _irradiance(rng: Generator, given: Values, rows: int = 300, steps: int = 0) -> Values:
    return {
        "irradiance": solar.cloudy_day(rng, rows)[:, 0],
        "known": rows - steps if steps else None,
    }


@part(lags=value("orders"), ar_order=value("ar_lags"), steps=value("steps"))
def _comparison(rng: Generator, given: Values, lags: int = 2, ar_order: int = 4) -> Values:
    return {"orders": sorted({1, lags}), "ar_lags": ar_order}


@part(
    rows=length("detrended"),
    series=length("detrended", 1),
    grid=length("grid"),
    paths=length("indices"),
    steps=length("indices", 1),
)
def _subset(
    rng: Generator,
    given: Values,
    rows: int = 300,
    series: int = 2,
    grid: int = 2,
    paths: int = 5,
    steps: int = 3,
) -> Values:
    return {
        "detrended": 50 * kinds.even(kinds.persistent(rng, rows, series, root=0.9)),
        "grid": kinds.in_no_order(rng, grid),
        "indices": parts.draws(rng, paths, steps, 3 * rows // 4 - 2),
    }


@part(rows=length("ratios"), days=length("ratios", 1))
def _ratios(rng: Generator, given: Values, rows: int = 300, days: int = 3) -> Values:
    shape = rows, days
    return {"ratios": np.exp(rng.standard_normal(shape)), "failed": 1 * (rng.random(shape) < 0.1)}


@part(rows=length("shocks"))
def _shocks(
    rng: Generator, given: Values, rows: int = 300, process: str = "sbll-setar-4"
) -> Values:
    return {"process": process, "shocks": rng.standard_normal(rows)}


TIME_AVERAGE = Sizes(
    solar.TIME_AVERAGE,
    [_log],
    {
        "rows": at(rows=LONGEST),
        "long-intervals": at(rows=LONGEST, interval=72_000, coverage=0.25),
        "short-intervals": at(rows=LONG, interval=1, stamp="end"),
        "gaps": at(rows=LONG, interval=60, stamp="end", data="gappy"),
    },
)
DAYLIGHT = Sizes(
    solar.DAYLIGHT, [_day], {"rows": at(rows=LONG), "series": at(rows=AMPLE, series=34, margin=0)}
)
DETREND = Sizes(
    solar.DETREND,
    [_irradiance],
    {
        "rows": at(rows=LONG, bandwidth=1.3),
        "wide-windows": at(rows=AMPLE, bandwidth=151.3),
        "plug-in": at(rows=THOUSANDS, steps=POINTS),
    },
    kept=("bandwidth",),
)
COMPARE = Sizes(
    solar.COMPARE,
    [_comparison, parts.delays, parts.one_even_series],
    {
        "rows": at(rows=4_201, lags=1, steps=1),
        "lags": at(rows=301, lags=21, ar_order=LAGS, steps=2, degree=0, data="last-lag"),
        "delays": at(rows=301, lags=1, delays=21, steps=2, data="last-delay"),
        "steps": at(rows=201, steps=67),
    },
    QUADRATIC,
)
SUBSET = Sizes(
    solar_sensors.SUBSET,
    [_subset],
    {
        "rows": at(rows=4_201, series=1),
        "series": at(rows=301, series=SERIES, score="last-step"),
        "grid": at(rows=61, series=1, grid=POINTS),
        "paths": at(rows=101, paths=2_051),
        "steps": at(rows=301, steps=67),
    },
    QUADRATIC,
)
RANK = Sizes(
    solar_sensors.RANK, [_ratios], {"rows": at(rows=LONG), "days": at(rows=35, days=POINTS)}
)
PAPER_PROCESS = Sizes(
    simulation.PAPER_PROCESS,
    [_shocks, parts.points],
    {
        "rows": at(rows=LONG),
        "burn-in": at(rows=THOUSANDS, burn_in=4_201, process="spline-expar", printed=True),
        "points": at(rows=301, points=POINTS, process="sbll-setar-10"),
    },
)
