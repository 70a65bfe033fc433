"""Rebuild series from a fit, and measure something on each: the bootstrap of the estimates."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from refimpl.core.errors import RefimplError, RefimplWarning, warn
from refimpl.core.types import Array, Integers, Matrix
from refimpl.forecasting.engine import Process

FEWEST_REFITS = 10
# A series has exploded once it is this many times the data's range from their middle.
_STRAYED = 1000
_TOLERATED_FAILURES = 0.05
_VALUES_AT_ONCE = 2_000_000


@contextmanager
def silence() -> Iterator[None]:
    """What a refit would warn of concerns a series that the caller never sees."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RefimplWarning)
        yield


def ranges_from_middle(values: Array, data: Matrix) -> Array:
    """How far values lie from the middle of their series' data, in widths of its range."""
    low, high = np.nanmin(data, axis=0), np.nanmax(data, axis=0)
    return np.asarray(np.abs(values - (low + high) / 2) / (high - low))


def resample(pools: Sequence[Matrix], count: int, rows: int, rng: np.random.Generator) -> Array:
    """Whole rows of each pool, centred: (count, row, pool, series)."""
    uniforms = rng.random((count, rows))
    drawn = [(pool - pool.mean(axis=0))[(len(pool) * uniforms).astype(int)] for pool in pools]
    return np.stack(drawn, axis=2)


def retrace(process: Process, data: Matrix, times: Integers, shocks: Array) -> tuple[Array, Array]:
    """Run a process over its own data: the series, and the shocks that their rows took.

    Rows at ``times`` follow the process, with shocks shaped as for ``engine.advance``. The others
    stay as observed, so that a series starts afresh after each hole. So do correlated errors,
    from the observed ones. A series that explodes is held where ``measure_each`` leaves it out.
    """
    memory, length = process.history.shape[-2], len(data)
    series = np.tile(data, (len(shocks), 1, 1))
    errors, noise = np.zeros_like(series), np.zeros_like(series)
    ar = ma = np.empty(0)
    if process.errors is not None:
        ar, ma = process.errors.ar, process.errors.ma
    draw_of = {time: row for row, time in enumerate(times.tolist())}
    reach = 2 * _STRAYED * (np.nanmax(data, axis=0) - np.nanmin(data, axis=0))
    low, high = np.nanmin(data, axis=0) - reach, np.nanmax(data, axis=0) + reach

    for time in np.unique(times[:, None] - np.arange(len(ar) + 1)).tolist():
        histories, state = series[:, time - memory : time], None
        if process.state is not None:
            state = np.clip(process.state(histories, time - length), *process.state_range)
        mean = process.mean(histories, state, time - length)
        if time not in draw_of:
            errors[:, time] = series[:, time] - mean
            continue
        errors[:, time] = noise[:, time] = process.chosen(shocks[:, draw_of[time]], state)
        for coefficients, past in ((ar, errors), (ma, noise)):
            for lag, coefficient in enumerate(coefficients[:time], 1):
                errors[:, time] += coefficient * past[:, time - lag]
        series[:, time] = np.clip(mean + errors[:, time], low, high)
    return series, noise[:, times]


def measure_each(
    rebuild: Callable[[int], tuple[Array, Array]],
    measure: Callable[[Matrix, Matrix], Array],
    count: int,
    data: Matrix,
) -> Array:
    """``measure(series, errors)`` of ``count`` series, of which ``rebuild(size)`` gives a batch.

    Those that explode or fail are left out. Over a twentieth warns, and over half is refused.
    """
    measures, causes = [], []
    batch = _VALUES_AT_ONCE // data.size + 1
    with silence():
        for first in range(0, count, batch):
            for series, errors in zip(*rebuild(min(batch, count - first)), strict=True):
                try:
                    if not (ranges_from_middle(series, data) < _STRAYED)[~np.isnan(data)].all():
                        raise RefimplError("the rebuilt series explodes, as the fit is unstable")
                    if not np.isfinite(value := measure(series, errors)).all():
                        raise RefimplError("the refit explodes, or has no errors")
                    measures.append(value)
                except RefimplError as error:
                    causes.append(str(error))
    if len(causes) > _TOLERATED_FAILURES * count:
        failed = f"{len(causes):,} of {count:,} refits failed"
        cause = max(causes, key=causes.count)
        if len(causes) > count / 2:
            raise RefimplError(f"{failed}, too many to go on: {cause}")
        warn(f"{failed} and are left out, so the limits may be too narrow: {cause}")
    return np.array(measures)
