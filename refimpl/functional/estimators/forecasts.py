"""A smoother's forecasts, on plain arrays. Patrick, Harvill and Sims (2015), section 3.

The naive and bootstrap forecasts are the engine's, run on :func:`process`.

Tuned from ``plain.functional``.
"""

from dataclasses import dataclass

import numpy as np

from refimpl.core.errors import RefimplError, warn
from refimpl.core.types import Array, Matrix
from refimpl.forecasting import engine
from refimpl.functional.estimators.designs import Design
from refimpl.functional.estimators.smoother import Smoother


@dataclass
class EmptyWindows:
    """Counts the steps of paths that met an empty window. The first warns, unless ``quiet``."""

    quiet: bool = False
    count: int = 0

    def add(self, count: int) -> None:
        if count and not self.count and not self.quiet:
            warn(
                "the forecast met an empty window, where a coefficient is taken as zero: the "
                "functional variable fell in a gap of the data or beyond them. Try a larger "
                "bandwidth"
            )
        self.count += count


def process(
    smoother: Smoother, design: Design, values: Matrix, empty: EmptyWindows | None = None
) -> engine.Process:
    """The fitted dynamics from the end of ``values``, (time, series)."""
    ahead, u = design.upcoming(values), smoother.sample.u
    tally = empty or EmptyWindows()

    def mean(histories: Array, state: Array, step: int) -> Matrix:
        means, empty_windows = smoother.ahead(state, ahead.regressors(histories, step))
        tally.add(empty_windows)
        return means

    return engine.Process(ahead.history, mean, ahead.state, (u.min(axis=0), u.max(axis=0)))


def multistage(
    smoother: Smoother,
    design: Design,
    values: Matrix,
    steps: int,
    *,
    outside: str = "clip",
    empty: EmptyWindows | None = None,
) -> engine.Trajectories:
    """After each step, add the forecast to the sample and refit with the same bandwidths."""
    tally = empty or EmptyWindows()

    def process_after(forecasts: Matrix) -> engine.Process:
        if not len(forecasts):
            return process(smoother, design, values, tally)
        longer = np.vstack([values, forecasts])
        sample = smoother.sample.followed_by(design.sample(longer)[-len(forecasts) :])
        return process(smoother.refit(sample), design, longer, tally)

    return engine.multistage(process_after, steps, values.shape[1], outside=outside)


def direct(
    smoother: Smoother,
    design: Design,
    values: Matrix,
    steps: int,
    *,
    outside: str = "clip",
    empty: EmptyWindows | None = None,
) -> engine.Trajectories:
    """For step s, fit the response s - 1 rows later. Sims (2017), section 1.3.2."""
    sample, tally = smoother.sample, empty or EmptyWindows()
    n, terms = sample.regressors.shape
    if n - steps + 1 <= terms:
        raise RefimplError(
            f"the sample is too short for a direct forecast of {steps} steps: with {n} rows and "
            f"{terms} terms it can go {n - terms} ahead"
        )
    runs = []
    for lead in range(steps):
        shifted = sample.leading(lead)
        if len(shifted) <= terms:
            raise RefimplError(
                f"the holes leave {len(shifted)} rows for step {lead + 1} of a direct forecast, "
                f"too few for {terms} terms"
            )
        fitted = process(smoother.refit(shifted) if lead else smoother, design, values, tally)
        runs.append(engine.naive(fitted, 1, outside=outside))
    return engine.Trajectories(
        np.concatenate([run.paths for run in runs], axis=1),
        np.concatenate([run.left_range for run in runs], axis=1),
    )
