"""Run a study's replications in blocks, through the task runner."""

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np

from refimpl.core.errors import DivergenceError, RefimplError
from refimpl.core.types import Array, Mask, Matrix, Vector
from refimpl.parallel import map_tasks
from refimpl.parallel.fingerprint import fingerprint
from refimpl.simulation import FCARProcess
from refimpl.simulation.known import BURN_IN
from refimpl_validation.case import Context

SEED = 0

Measure = Callable[[Vector, np.random.Generator], Mapping[str, Any]]
"""From one series, numbers and arrays by name. Their shapes do not depend on the series."""

_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False)
class Replications:
    """Each measurement, with a row for each series that could be measured.

    Of the ``asked`` series, ``diverged`` grew without bound and an estimator refused ``failed``.
    """

    values: Mapping[str, Array]
    asked: int
    diverged: int
    failed: int

    def __getitem__(self, name: str) -> Array:
        if not self.values:
            raise RefimplError(
                f"of {self.asked} series, {self.diverged} diverged and {self.failed} failed"
            )
        return self.values[name]

    @property
    def counts(self) -> dict[str, int]:
        return {"series": self.asked, "diverged": self.diverged, "failed": self.failed}


_KEPT: dict[str, Replications] = {}


def series_count(context: Context, *, quick: int, full: int) -> int:
    """How many series the run asks of a study that has these two sizes."""
    return context.replications or (full if context.full else quick)


def central(u: Vector, share: float) -> Mask:
    """The rows whose u lies in the middle ``share`` of its values."""
    low, high = np.quantile(u, [(1 - share) / 2, (1 + share) / 2])
    return np.asarray((low <= u) & (u <= high))


def replicate(
    name: str,
    process: FCARProcess,
    measure: Measure,
    context: Context,
    *,
    length: int,
    count: int,
    block: int,
    settings: Mapping[str, Any],
) -> Replications:
    """Measure ``count`` series of a process. A smaller count takes the first of the same series.

    A task is a ``block`` of series, which are simulated together. ``settings`` is all that the
    measure depends on. With ``name`` it identifies the checkpoint, and the results, which are kept
    for the next case that asks.
    """
    settings = {"process": process.name, "length": length, "block": block, **settings}
    folder = None if context.checkpoint is None else context.checkpoint / f"{name}-{count}"
    key = fingerprint([name, count, settings, folder])
    if key not in _KEPT:
        blocks = map_tasks(
            partial(_run_block, process, measure, length),
            [min(block, count - first) for first in range(0, count, block)],
            seed=SEED,
            jobs=context.jobs,
            dask=context.dask,
            progress=context.progress,
            checkpoint=folder,
            settings=settings,
            unit="block",
        )
        _KEPT[key] = _gather(blocks, count)
    return _KEPT[key]


def simulate_stable(process: FCARProcess, length: int, shocks: Matrix) -> list[Vector]:
    """A series for each row of shocks, less those that diverge."""
    try:
        return list(np.asarray(process.simulate(length, shocks=shocks)).T)
    except DivergenceError:
        if len(shocks) == 1:
            return []
    return [y for row in shocks for y in simulate_stable(process, length, row[None])]


def timed(work: Callable[[], _Result]) -> tuple[_Result, float]:
    """The result, and the CPU seconds of this thread. No status may depend on them."""
    started = time.thread_time()
    return work(), time.thread_time() - started


def _run_block(
    process: FCARProcess, measure: Measure, length: int, size: int, rng: np.random.Generator
) -> dict[str, Any]:
    series = simulate_stable(process, length, rng.standard_normal((size, BURN_IN + length)))
    rows = []
    for y in series:
        try:
            rows.append(measure(y, rng))
        except RefimplError:
            continue
    stacked = {key: np.array([row[key] for row in rows]) for key in (rows[0] if rows else ())}
    return {**stacked, "diverged": size - len(series), "failed": len(series) - len(rows)}


def _gather(blocks: Iterable[Mapping[str, Array]], count: int) -> Replications:
    parts: dict[str, list[Array]] = {}
    for result in blocks:
        for key, value in result.items():
            parts.setdefault(key, []).append(value)
    diverged, failed = (int(np.sum(parts.pop(key))) for key in ("diverged", "failed"))
    values = {key: np.concatenate(arrays) for key, arrays in parts.items()}
    return Replications(values, count, diverged, failed)
