"""Preparing a day of irradiance, and the forecast comparison on it."""

from typing import Any

import numpy as np
import pandas as pd

import refimpl as ri
from refimpl.core.inputs import as_matrix
from refimpl.core.types import Integers, Matrix, Vector
from refimpl_validation.operation import Input, Operation, Output, Refusal, Stage, Values
from refimpl_validation.operations import kernel_parts, parts
from refimpl_validation.operations.kernel_backfitting import BACKFITTED_FIT
from refimpl_validation.operations.parts import pick
from refimpl_validation.operations.smoothing import DPILL
from refimpl_validation.samples import arma

_PREPARATION = "Solar preparation"
_EPOCH = pd.Timestamp("1970-01-01")
_SECONDS = Input("Each row's time in seconds since 1970, increasing.", "int", 1, rows=True)
_BACKWARD = Refusal("times that run backward", lambda inputs: {"seconds": inputs["seconds"][::-1]})


def cloudy_day(rng: np.random.Generator, rows: int, sensors: int = 1) -> Matrix:
    """Irradiance from dawn to dusk under clouds that the sensors partly share."""
    sun = 900 * np.sin(np.pi * (np.arange(rows) + 0.5) / rows)
    own = np.column_stack([arma(rng, rows, (0.4,)) for _ in range(sensors)])
    cloud = arma(rng, rows, (0.6,))[:, None] + 0.6 * own
    return np.asarray(sun[:, None] * (0.65 + 0.3 * np.tanh(cloud / 2)))


def _timed(seconds: Integers, values: Any) -> pd.DataFrame:
    if len(seconds) != len(values):
        raise ri.RefimplError(f"there are {len(seconds)} times for {len(values)} rows")
    table = as_matrix(values, "readings")
    return pd.DataFrame(table, index=_EPOCH + pd.to_timedelta(seconds, unit="s"))


def _seconds(times: pd.Index) -> Any:
    return (times - _EPOCH).total_seconds()


def _time_average(seconds: Integers, readings: Vector, interval: int, **options: Any) -> Values:
    means = ri.solar.time_average(_timed(seconds, readings)[0], f"{interval}s", **options).dropna()
    return {"seconds": _seconds(means.index), "means": means}


def logged(rng: np.random.Generator, difficulty: str) -> Values:
    """Readings a minute apart. Under "sparse" a third are absent, and a whole half hour.

    Under "ties" they fall on the full minute, and so on the ends of the intervals.
    """
    rows = 14 if difficulty == "short" else 150
    seconds = 1_500_000_000 + pick(rng, 0, 0, 17) * (difficulty != "ties") + 60 * np.arange(rows)
    kept = np.ones(rows, dtype=bool)
    if difficulty == "sparse":
        kept = rng.random(rows) > 0.3
        kept[60:90] = False
    return {"seconds": seconds[kept], "readings": cloudy_day(rng, rows)[kept, 0]}


TIME_AVERAGE = Operation(
    name="solar.time_average",
    method=_PREPARATION,
    definition="""Sims (2017), section 3.4.1. With w the interval, a reading at time s belongs to
    the interval named w floor(s/w) under the stamp "start", and w ceil(s/w) under "end". An
    interval is kept if it holds a reading, and at least coverage · w / δ of them, δ being the
    median step between the times. Its value is their mean.
    Not binding: the count may fall short by 1e-9, and an interval of a day or more is refused.""",
    covers=["solar.time_average"],
    inputs={
        "seconds": _SECONDS,
        "readings": Input("The irradiance.", ndim=1, rows=True),
        "interval": Input("w, in seconds.", "int", default=600),
        "stamp": Input("The end that a time names.", "str", 0, "start", ("start", "end")),
        "coverage": Input("The share of its readings that an interval needs.", default=0.5),
    },
    outputs={
        "seconds": parts.choice("The names of the kept intervals, increasing.", 1),
        "means": Output("Of each.", 1),
    },
    reference=_time_average,
    generate=lambda rng, difficulty: {
        **logged(rng, difficulty),
        "interval": pick(rng, 120, 300, 600),
        "stamp": "end" if difficulty == "ties" else pick(rng, "start", "end"),
        "coverage": pick(rng, 0.0, 0.5, 0.75),
    },
    difficulties=("plain", "short", "ties", "sparse"),
    refuses=[
        *parts.not_finite("readings"),
        _BACKWARD,
        Refusal("an interval shorter than δ", lambda inputs: {"interval": 30}),
        Refusal("a coverage above 1", lambda inputs: {"coverage": 1.5}),
    ],
)


def _daylight(seconds: Integers, readings: Matrix, margin: int) -> Values:
    kept = ri.solar.trim_to_daylight(_timed(seconds, readings), margin=f"{margin}s")
    return {"seconds": _seconds(kept.index)}


def day_and_night(rng: np.random.Generator, difficulty: str) -> Values:
    """One day by the quarter hour, with a lamp at 2:00. Under "ties" some light is at the limit."""
    sensors, first, rows = pick(rng, 1, 2, 3), pick(rng, 20, 28), pick(rng, 40, 52)
    readings = rng.uniform(-3, 1, (96, sensors))
    readings[first : first + rows] = cloudy_day(rng, rows, sensors)
    readings[8] = 40
    if difficulty == "ties":
        readings[first + rows // 2], readings[[first, first + rows]] = 1000, 10
    return {"seconds": 86_400 * 17_000 + 900 * np.arange(96), "readings": readings}


DAYLIGHT = Operation(
    name="solar.daylight",
    method=_PREPARATION,
    definition="""Step 1 of Sims (2017), section 3.3, on one calendar day and without a location.
    A row's light is the median of its sensors. Daylight is the unbroken run of rows, around the
    first of greatest light, whose light is above 0.01 times that greatest. Keep the rows from the
    margin before its first time to the margin after its last, both included.""",
    covers=["solar.trim_to_daylight"],
    inputs={
        "seconds": _SECONDS,
        "readings": Input("(time, sensor).", ndim=2, rows=True),
        "margin": Input("In seconds.", "int", default=1800),
    },
    outputs={"seconds": parts.choice("The times that are kept.", 1)},
    reference=_daylight,
    generate=lambda rng, difficulty: {
        **day_and_night(rng, difficulty),
        "margin": pick(rng, 0, 1000, 1800),
    },
    difficulties=("plain", "ties"),
    refuses=[
        _BACKWARD,
        Refusal("no light", lambda inputs: {"readings": 0 * inputs["readings"]}),
        Refusal(
            "daylight within half an hour of midnight",
            lambda inputs: {"readings": inputs["readings"] + 100},
        ),
    ],
)


def _detrend(irradiance: Vector, bandwidth: float | None, known: int | None) -> Values:
    day = ri.solar.detrend(irradiance, bandwidth=bandwidth, known=known)
    return {"trend": day.trend, "bandwidth": day.bandwidth.iloc[0]}


def _detrend_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    rows = 12 if difficulty == "short" else int(rng.integers(60, 100))
    day = cloudy_day(rng, rows)[:, 0]
    return {
        "irradiance": np.round(day, -2) if difficulty == "ties" else day,
        "bandwidth": pick(rng, 2.3, 6.1, *[None] * 2 * (difficulty != "short")),
        "known": pick(rng, None, 3 * rows // 4),
    }


def _known_scatter(inputs: Values) -> Values:
    y = inputs["irradiance"][: inputs["known"]]
    return {"x": np.arange(len(y)), "y": y}


DETREND = Operation(
    name="solar.detrend",
    method=_PREPARATION,
    definition="""Sims (2017), section 3.4.1. Over the first n = known rows, with x = 0, ..., n - 1,
    the trend is smoothing.locpoly of degree 1 on a grid of n points. A null bandwidth is
    smoothing.dpill of those rows, with its defaults. Past them the trend is a straight line: the
    level and the slope of the local line at x = n - 1. No later row is read.""",
    covers=["solar.detrend"],
    inputs={
        "irradiance": Input("One day, in even steps.", ndim=1, rows=True),
        "bandwidth": Input("In rows, or null.", default=None),
        "known": Input("How many rows are read; null for all.", "int", default=None),
    },
    outputs={"trend": Output("At every row.", 1), "bandwidth": Output("The one that was used.")},
    reference=_detrend,
    generate=_detrend_inputs,
    difficulties=("plain", "short", "ties"),
    refuses=[
        *parts.bad_series("irradiance"),
        Refusal("a bandwidth under a quarter of a row", lambda inputs: {"bandwidth": 0.2}),
        Refusal("more rows known than given", lambda inputs: {"known": 1000}),
    ],
    stages=[Stage(DPILL, _known_scatter)],
)


def _compare(y: Vector, degree: int, **options: Any) -> Values:
    study = ri.solar.compare_forecasts(y, smoother=kernel_parts.smoother(degree), **options)
    assert study.fcar.selection is not None
    return {
        "scores": study.fcar.selection["mse"].fillna(np.inf).unstack(),
        "order": study.order,
        "delay": study.delay,
        "ar_order": study.ar_order,
        "mse": study.mse,
        "forecasts": study.forecasts,
    }


def _compare_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    return {
        "y": kernel_parts.series(rng, difficulty)[:, 0],
        "steps": pick(rng, 2, 4),
        "orders": pick(rng, [1, 2], [2]),
        "delays": pick(rng, [1, 2], [1, 3]),
        "ar_lags": pick(rng, 2, 4),
        "degree": pick(rng, 0, 1, 1),
    }


def _first_candidate(inputs: Values) -> Values:
    y, order, delay = inputs["y"][: -inputs["steps"]], inputs["orders"][0], inputs["delays"][0]
    t = np.arange(max(inputs["orders"][-1], inputs["delays"][-1]), len(y))
    return {
        "response": y[t],
        "regressors": y[t[:, None] - np.arange(1, order + 1)],
        "functional_variable": y[t - delay],
        "points": y[-1:],
        "degree": inputs["degree"],
    }


def _compare_tie(inputs: Values, answer: Values) -> Values | None:
    """A port that breaks a tie otherwise is judged on the refit of its own choice."""
    scores = COMPARE.run(inputs)["scores"]
    cell = [np.flatnonzero(inputs[f"{name}s"] == answer[name]) for name in ("order", "delay")]
    if not all(map(len, cell)):
        return None
    if not parts.is_tied(scores, cell[0][0] * scores.shape[1] + cell[1][0]):
        return None
    choice = {"orders": [answer["order"]], "delays": [answer["delay"]]}
    return {**COMPARE.run({**inputs, **choice}), "scores": scores}


COMPARE: Operation = Operation(
    name="solar.compare_forecasts",
    method="Solar forecast comparison",
    definition="""Patrick, Harvill and Sims (2015), section 5. Hold out the last `steps` values.
    For each order p and delay d, apply backfit.fit (quartic kernel, rule of thumb, not sequential)
    to the lags 1 to p with u[t] = y[t-d] and no intercept, on the rows from max(the largest order,
    the largest delay) on, counting from 0. Its score is its mean squared residual. The lowest
    wins, by order and then delay among equals, and is refitted on all of its own rows; the naive
    and multistage forecasts are backfit.forecast's under "clip". The AR is ar.select's, by least
    squares and AIC with an intercept, refitted on all of its own rows and iterated.""",
    covers=["solar.compare_forecasts"],
    inputs={
        "y": parts.SERIES,
        "steps": parts.STEPS,
        "orders": Input("In increasing order.", "int", 1),
        "delays": Input("In increasing order.", "int", 1),
        "ar_lags": Input("The AR's largest order.", "int", default=8),
        "degree": kernel_parts.DEGREE,
    },
    outputs={
        "scores": Output("(order, delay); infinite where backfit.fit refuses.", 2),
        "order": parts.choice("The FCAR's."),
        "delay": parts.choice("The FCAR's."),
        "ar_order": parts.choice("The AR's."),
        "mse": Output("The FCAR's, then the AR's, over the rows that both refits have.", 1),
        "forecasts": Output("(step, method): naive, multistage, AR.", 2),
    },
    reference=_compare,
    generate=_compare_inputs,
    difficulties=("plain", "ties"),
    refuses=[*parts.bad_series(), Refusal("a delay of 0", lambda inputs: {"delays": [0, 1]})],
    stages=[Stage(BACKFITTED_FIT, _first_candidate)],
    tie=_compare_tie,
)
