"""The solar applications against KernSmooth and R composed from the papers."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import refimpl as ri
from refimpl_validation.case import Case, RCase
from refimpl_validation.operation import Operation, Values
from refimpl_validation.operations import solar, solar_sensors

_DAYS = {"overcast": "2022-01-01", "clear": "2022-01-02", "broken-cloud": "2022-01-03"}


def _nrel(sky: str) -> pd.Series:
    return ri.datasets.nrel_irradiance().loc[_DAYS[sky]].dropna()


def _timed(sky: str, *, as_table: bool = False) -> Values:
    day = _nrel(sky).tz_localize(None)
    seconds = (day.index - pd.Timestamp("1970-01-01")).total_seconds().astype(int)
    return {"seconds": seconds, "readings": day.to_frame() if as_table else day}


def _daytime(sky: str) -> Values:
    """Ten-minute means, from half an hour before the light to half an hour after it."""
    means = _nrel(sky).resample("10min").mean()
    lit, margin = means.index[means > 0.01 * means.max()], pd.Timedelta(minutes=30)
    return {"irradiance": means[lit[0] - margin : lit[-1] + margin]}


def _index(sky: str) -> Values:
    """A clear-sky index, with the clear day's readings for the clear sky."""
    day, clear = (_nrel(each).between_time("08:00", "14:20") for each in (sky, "clear"))
    return {"y": day.to_numpy() / clear.to_numpy()}


def network_day(sensors: int, *, rows: int = 72, paths: int = 40, causal: bool = False) -> Values:
    """A simulated day of ten-minute means less its true trend, and the bootstrap's draws for it.

    A causal trend runs straight on through the last quarter.
    """
    rng = np.random.default_rng(sensors)
    trend = 585 * np.sin(np.pi * (np.arange(rows) + 0.5) / rows)
    if causal:
        last = 3 * rows // 4 - 1
        trend[last:] = trend[last] + (trend[last] - trend[last - 1]) * np.arange(rows - last)
    detrended = solar.cloudy_day(rng, rows, sensors) - trend[:, None]
    return {"detrended": detrended, "indices": solar_sensors.draws(rng, rows, paths)}


def _drawn(make: Callable[[np.random.Generator, str], Values], difficulty: str) -> Any:
    return lambda: make(np.random.default_rng(0), difficulty)


def _case(operation: Operation, name: str, data: Callable[[], Values], **options: Any) -> RCase:
    from_package = operation is solar.DETREND
    return RCase(
        operation=operation,
        name=name,
        data=data,
        options=options,
        r_function=operation.name.replace(".", "_"),
        packages=["KernSmooth" if from_package else "stats"],
        evidence="r-package" if from_package else "r-composed",
    )


def cases() -> Iterator[Case]:
    for stamp in ("start", "end"):
        yield _case(solar.TIME_AVERAGE, f"nrel-{stamp}", partial(_timed, "overcast"), stamp=stamp)
        gaps = _drawn(solar.logged, "sparse")
        yield _case(solar.TIME_AVERAGE, f"gaps-{stamp}", gaps, stamp=stamp, coverage=0.7)

    yield _case(solar.DAYLIGHT, "nrel", partial(_timed, "overcast", as_table=True))
    for difficulty, margin in (("plain", 1000), ("ties", 0)):
        data = _drawn(solar.day_and_night, difficulty)
        yield _case(solar.DAYLIGHT, f"lamp-{difficulty}", data, margin=margin)

    for sky, (how, known) in product(_DAYS, {"whole-day": None, "causal": 45}.items()):
        yield _case(solar.DETREND, f"{sky}-{how}", partial(_daytime, sky), known=known)
        if sky == "overcast":
            options = {"known": known, "bandwidth": 6.0}
            yield _case(solar.DETREND, f"{sky}-{how}-one-hour", partial(_daytime, sky), **options)

    search = {"steps": 10, "orders": [1, 2, 3], "delays": [1, 3, 5]}
    for sky, degree in (("overcast", 1), ("broken-cloud", 1), ("broken-cloud", 0)):
        name = f"{sky}-{'sbll' if degree else 'sbk'}"
        yield _case(solar.COMPARE, name, partial(_index, sky), degree=degree, **search)

    subset = partial(_case, solar_sensors.SUBSET)
    for sensors in (1, 2, 3, 4):
        yield subset(f"{sensors}-sensors", partial(network_day, sensors))
    yield subset("500-paths", partial(network_day, 2, rows=80, paths=500))
    yield subset("causal", partial(network_day, 2, causal=True))
    yield subset("last-step", partial(network_day, 3), score="last-step")
    yield subset("narrow-windows", partial(network_day, 2), grid=[0.05, 0.1])

    for difficulty in solar_sensors.RANK.difficulties:
        yield _case(solar_sensors.RANK, difficulty, _drawn(solar_sensors.daily_ratios, difficulty))
