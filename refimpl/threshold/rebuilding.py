"""The sup-F and sup-LR tests, referred to series that are rebuilt from the null model's fit.

Tuned from ``plain.threshold_tests.sup_test``.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from tqdm import tqdm

from refimpl.core.checks import generator
from refimpl.core.errors import CollinearityError, RefimplError, warn
from refimpl.core.types import Array, Integers, Matrix, Seed, Vector
from refimpl.forecasting import engine
from refimpl.plain.threshold_tests import sup_statistic
from refimpl.threshold import batches
from refimpl.threshold.dynamics import Dynamics
from refimpl.threshold.hypotheses import BestFit, Hypotheses, SupTest
from refimpl.threshold.search import NoThresholdError

# A bootstrap series has exploded once it is this many of the data's ranges from their mean.
_EXPLODED = 1000
# The values of the series that are rebuilt together.
_AT_ONCE = 2**22


def residual_bootstrap_test(
    hypotheses: Hypotheses,
    kind: str,
    indices: Any,
    *,
    replications: int,
    seed: Seed,
    progress: bool,
) -> SupTest:
    """Compare two numbers of regimes, each at its least-squares delay and thresholds.

    "F" is ``n (S0 - S1) / S1``, of Hansen (1999), Journal of Economic Surveys 13, 551-576. "LR" is
    ``n (log det Σ0 - log det Σ1)``, of Lo and Zivot (2001), Macroeconomic Dynamics 5, 533-576.
    Each bootstrap series is searched afresh.
    """
    count, groups = _draws(hypotheses, indices, replications, seed)
    free, null = (hypotheses.best_fit(each) for each in (hypotheses.alternative, hypotheses.null))
    statistic = sup_statistic(null.resid, free.resid, kind)

    found: list[float] = []
    with tqdm(total=count, unit="sample", leave=False, disable=not progress) as bar:
        for draws in groups:
            series = _rebuilt_series(hypotheses, null, draws)
            bar.update(len(draws) - len(series))
            for statistics in _statistics(hypotheses, kind, series):
                found.extend(statistics)
                bar.update(len(statistics))
    replicates, notes = np.array(found)[~np.isnan(found)], []
    if len(replicates) < count:
        lost = (
            f"{count - len(replicates)} of {count} bootstrap samples are left out: "
            f"{count - len(found)} explode under the null model's fit, and "
            f"{len(found) - len(replicates)} have no admissible thresholds"
        )
        if len(replicates) == 0:
            raise RefimplError(lost)
        warn(lost)
        notes.append(f"{lost}.")
    notes += free.variance_hint(kind)
    return hypotheses.result(f"Bootstrap sup-{kind} test", statistic, replicates, free.model, notes)


def _draws(
    hypotheses: Hypotheses, indices: Any, replications: int, seed: Seed
) -> tuple[int, Iterator[Integers]]:
    """How many there are, and the draws in groups that fit in memory."""
    rows, width = hypotheses.observed[0].response.shape
    size = max(_AT_ONCE // hypotheses.models[0].data.size, 1)
    if indices is not None:
        given = engine.resampling_indices(indices, pool=rows, paths=0, steps=rows, seed=None)
        return len(given), (given[first : first + size] for first in range(0, len(given), size))
    count, rng = engine.check_size(replications, rows, width, "replications"), generator(seed)
    sizes = [min(size, count - first) for first in range(0, count, size)]
    return count, (rng.integers(rows, size=(each, rows)) for each in sizes)


def _rebuilt_series(hypotheses: Hypotheses, null: BestFit, draws: Integers) -> list[Matrix]:
    """A series for each row of draws, but for any that explode.

    The sample's rows are rebuilt with resampled, centred residuals. All other rows stay as
    observed, holes included, and so do the outside series.
    """
    model, fit, times = null.model, null.regression, hypotheses.times
    values, start = model.values, int(times[0])
    centre = np.nanmean(values, axis=0)
    reach = _EXPLODED * (np.nanmax(values, axis=0) - np.nanmin(values, axis=0))
    # The engine takes no holes. No row of the sample reads what stands in for them.
    filled, is_rebuilt = np.where(np.isnan(values), centre, values), np.bincount(times) > 0
    coefficients = null.sample.by_regime(fit.coefficients)
    state = model.anchored_state(null.thresholds)
    dynamics = Dynamics(model.terms, state, null.thresholds, coefficients)
    process = dynamics.process(filled[:start], model.outside, model.exog, start)
    low, high = centre - 2 * reach, centre + 2 * reach

    def bounded_mean(histories: Array, state: Any, step: int) -> Matrix:
        if not is_rebuilt[start + step]:
            return np.asarray(filled[start + step])
        # A path this far out is lost already, and must not stop the others by overflowing.
        return np.clip(process.mean(histories, state, step), low, high)

    errors = np.zeros((len(draws), times[-1] + 1 - start, values.shape[1]))
    errors[:, times - start] = (fit.resid - fit.resid.mean(axis=0))[draws]
    series = []
    for path in engine.advance(replace(process, mean=bounded_mean), errors).paths:
        if (np.abs(path - centre) <= reach).all():
            series.append(values.copy())
            series[-1][times] = path[times - start]
    return series


def _statistics(hypotheses: Hypotheses, kind: str, series: Sequence[Matrix]) -> Iterator[Vector]:
    """Of a few series at a time. NaN stands for one that has no admissible thresholds."""
    together = batches.batch_size(hypotheses.observed[0]) if hypotheses.alternative == 2 else 0
    for first in range(0, len(series), together or 1):
        samples = [hypotheses.samples(each) for each in series[first : first + (together or 1)]]
        statistics = np.full(1, np.nan)
        if together:
            statistics = batches.sup_statistics(samples, kind, hypotheses.trim)
        for each in np.flatnonzero(np.isnan(statistics)):
            with suppress(NoThresholdError, CollinearityError):
                free = hypotheses.best_fit(hypotheses.alternative, samples[each])
                null = hypotheses.best_fit(hypotheses.null, samples[each])
                statistics[each] = sup_statistic(null.resid, free.resid, kind)
        yield statistics
