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
    count, groups = _draws(indices, replications, seed, *hypotheses.observed[0].response.shape)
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
    indices: Any, replications: int, seed: Seed, rows: int, width: int
) -> tuple[int, Iterator[Integers]]:
    """How many there are, and the draws in groups that fit in memory."""
    size = max(_AT_ONCE // (rows * width), 1)
    if indices is not None:
        given = engine.resampling_indices(indices, pool=rows, paths=0, steps=rows, seed=None)
        return len(given), (given[first : first + size] for first in range(0, len(given), size))
    count, rng = engine.check_size(replications, rows, width, "replications"), generator(seed)
    sizes = [min(size, count - first) for first in range(0, count, size)]
    return count, (rng.integers(rows, size=(each, rows)) for each in sizes)


def _rebuilt_series(hypotheses: Hypotheses, null: BestFit, draws: Integers) -> list[Matrix]:
    """A series for each row of draws, but for any that explode.

    Each starts from the observed first rows and adds resampled, centred residuals. The outside
    series stay as observed.
    """
    model, fit, start = null.model, null.regression, hypotheses.start
    coefficients = null.sample.by_regime(fit.coefficients)
    state = model.anchored_state(null.thresholds)
    dynamics = Dynamics(model.terms, state, null.thresholds, coefficients)
    first_rows = model.values[:start]
    process = dynamics.process(first_rows, model.outside, model.exog, start)
    centre, reach = model.values.mean(axis=0), _EXPLODED * np.ptp(model.values, axis=0)
    low, high = centre - 2 * reach, centre + 2 * reach

    def bounded_mean(histories: Array, state: Any, step: int) -> Matrix:
        # A path this far out is lost already, and must not stop the others by overflowing.
        return np.clip(process.mean(histories, state, step), low, high)

    centred = fit.resid - fit.resid.mean(axis=0)
    paths = engine.bootstrap(replace(process, mean=bounded_mean), centred, draws).paths
    kept = (np.abs(paths - centre) <= reach).all(axis=(1, 2))
    return [np.vstack([first_rows, paths[each]]) for each in np.flatnonzero(kept)]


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
