"""Measure given samples through the task runner, with draws that come from a single stream."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np

from refimpl.core.errors import RefimplWarning
from refimpl.core.types import Matrix
from refimpl.parallel import map_tasks
from refimpl_validation.case import Context

Measure = Callable[[Any, np.random.Generator], Any]
"""From a sample, a number or a few of them."""
Draws = Callable[[np.random.Generator], object]
"""Makes the draws that one measurement makes, and nothing else."""

_BLOCK = 25


def no_draws(rng: np.random.Generator) -> None:
    """For a measurement that draws nothing."""


def measure_each(
    name: str,
    measure: Measure,
    samples: Sequence[Any],
    context: Context,
    *,
    rng: np.random.Generator,
    draws: Draws,
    settings: Mapping[str, Any],
) -> Matrix:
    """A row of ``measure(sample, rng)`` for each sample, just as a loop over them would give.

    Each block of samples gets the generator as the blocks before it leave it, which ``draws``
    finds without their work. ``settings`` is all that the samples and the measure depend on.
    """
    settings = {**settings, "block": _BLOCK, "stream": rng.bit_generator.state}
    blocks = []
    for first in range(0, len(samples), _BLOCK):
        block, start = samples[first : first + _BLOCK], deepcopy(rng)
        for _ in block:
            draws(rng)
        blocks.append((block, start, rng.bit_generator.state))
    results = map_tasks(
        partial(_measure_block, measure),
        blocks,
        seed=0,
        jobs=context.jobs,
        dask=context.dask,
        progress=context.progress and context.full,
        checkpoint=context.checkpoint and context.checkpoint / f"{name}-{len(samples)}",
        settings=settings,
        unit="block",
    )
    return np.concatenate([each["values"] for each in results])


def _measure_block(measure: Measure, block: Any, _: np.random.Generator) -> dict[str, Matrix]:
    samples, rng, end = block
    with warnings.catch_warnings():
        # Among many samples some fits warn, and a worker would print each warning.
        warnings.simplefilter("ignore", RefimplWarning)
        values = np.array([np.ravel(measure(sample, rng)) for sample in samples], dtype=float)
    if rng.bit_generator.state != end:
        raise ValueError("a measurement made other draws than it declares, so blocks may overlap")
    return {"values": values}
