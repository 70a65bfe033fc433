"""The sup test that allows for a changing error variance.

Tuned from ``plain.threshold_tests.robust_sup_test``.
"""

from typing import Any

import numpy as np
from tqdm import tqdm

from refimpl.base.hypothesis import wild_multipliers
from refimpl.core.errors import RefimplError
from refimpl.core.least_squares import check_full_rank
from refimpl.core.types import Integers, Matrix, Seed, Vector
from refimpl.plain.threshold import regime_of
from refimpl.threshold.hypotheses import COUNTS, BestFit, Hypotheses, SupTest
from refimpl.threshold.profile import candidate_cuts, ssr_curve, ssr_surface
from refimpl.threshold.sample import Sample
from refimpl.threshold.scores import largest_scores
from refimpl.threshold.search import MOST_CANDIDATES, NoThresholdError


def wild_bootstrap_test(
    hypotheses: Hypotheses, multipliers: Any, *, replications: int, seed: Seed, progress: bool
) -> SupTest:
    """Hansen (1996), Econometrica 64, 413-430: the largest robust score statistic.

    A replication multiplies each row's score, and keeps the regressors and the covariance.
    """
    rows = len(hypotheses.observed[0].state)
    draws = wild_multipliers(multipliers, replications=replications, rows=rows, seed=seed)
    null = hypotheses.best_fit(hypotheses.null)
    _check(hypotheses, null)
    trials = list(zip(hypotheses.models, hypotheses.observed, strict=True))
    if hypotheses.null == 2:
        trials = [(null.model, null.sample)]
    largest = np.array([_largest(hypotheses, null, each, draws, progress) for _, each in trials])
    if np.isinf(largest[:, 0]).all():
        held = ", while the null's threshold stays where it is" * (hypotheses.null == 2)
        raise NoThresholdError(
            f"the robust test finds no way to split {rows} rows into "
            f"{COUNTS[hypotheses.alternative]}, each with its share (trim={hypotheses.trim:g}), "
            f"more rows than coefficients, and regressors that are not collinear{held}"
        )
    top, winner = largest.max(axis=0), trials[int(largest[:, 0].argmax())][0]
    return hypotheses.result("Robust sup-LM test", float(top[0]), top[1:], winner)


def _check(hypotheses: Hypotheses, null: BestFit) -> None:
    added = hypotheses.alternative - hypotheses.null
    if added == 2 and hypotheses.search == "sequential":
        raise RefimplError(
            'the robust test of one regime against three has no search="sequential": test one '
            "against two, and then two against three"
        )
    scores = added * len(null.sample.columns[0]) * null.resid.shape[1]
    if scores >= null.regression.df_resid:
        raise RefimplError(
            f"the series is too short for the robust test: {null.regression.df_resid} residual "
            f"degrees of freedom for the covariance of {scores} scores. Use fewer lags or series"
        )
    check_full_rank(null.resid, [f"the errors of {name}" for name in null.model.data.columns])


def _largest(
    hypotheses: Hypotheses, null: BestFit, sample: Sample, draws: Any, progress: bool
) -> Vector:
    """At one delay, of the data and each draw. It is -inf if no threshold is admissible."""
    order = np.argsort(sample.state, kind="stable")
    sample = sample.with_regimes(hypotheses.alternative).arranged()
    own = sample.regressors[:, list(sample.columns[0])]
    regime = regime_of(sample.state, null.thresholds)
    held = sample.with_regimes(hypotheses.null).design(regime)
    cut = int(np.sum(regime == 0)) if hypotheses.null == 2 else None
    resid, columns = null.resid[order], draws.T[order]
    largest = np.full(1 + len(draws), -np.inf)
    splits = _admissible(sample, hypotheses.trim, cut)
    for lower, cuts in tqdm(splits, unit="threshold", leave=False, disable=not progress):
        if len(cuts):
            moving = np.hstack([_below(own, lower), own]) if lower else own
            largest = np.maximum(largest, largest_scores(held, moving, resid, cuts, columns))
    return largest


def _admissible(sample: Sample, trim: float, held: int | None) -> list[tuple[int, Integers]]:
    """The cuts that the alternative may add: each lower one, or 0, with all that go above it."""
    cuts = candidate_cuts(sample, trim)
    if len(cuts) < sample.regimes - 1:
        return []
    if sample.regimes == 2:
        return [(0, cuts[np.isfinite(ssr_curve(sample, cuts, trim))])]
    if held is not None:
        either_side = [ssr_curve(sample, cuts, trim, which, [held]) for which in (0, 1)]
        return [(0, cuts[np.isfinite(either_side).any(axis=0)])]
    if len(cuts) > MOST_CANDIDATES:
        raise RefimplError(
            f"the robust test of one regime against three takes at most {MOST_CANDIDATES:,} "
            f"candidates, and there are {len(cuts):,}: test one against two, and then two "
            "against three"
        )
    pairs = np.isfinite(ssr_surface(sample, cuts, trim))
    return [(lower, cuts[upper]) for lower, upper in zip(cuts, pairs, strict=True)]


def _below(regressors: Matrix, cut: int) -> Matrix:
    return regressors * (np.arange(len(regressors)) < cut)[:, None]
