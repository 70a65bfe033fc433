"""Tests of the number of regimes.

Tuned from ``plain.threshold_tests.tsay_test`` and ``plain.threshold_tests.sup_test``.
"""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special
from tqdm import tqdm

from refimpl.base.hypothesis import HypothesisTest, check_inexact
from refimpl.core.checks import check_integer
from refimpl.core.criteria import log_variance
from refimpl.core.errors import CollinearityError, RefimplError, warn
from refimpl.core.least_squares import least_squares
from refimpl.core.types import Array, Integers, Matrix, Seed
from refimpl.forecasting import engine
from refimpl.plain import threshold_tests
from refimpl.plain.regression import bootstrap_pvalue
from refimpl.threshold.dynamics import Dynamics
from refimpl.threshold.sample import Sample, fit_regimes
from refimpl.threshold.search import NoThresholdError, search_thresholds
from refimpl.threshold.specification import ThresholdSpecification
from refimpl.threshold.updating import growing_fits

_COUNTS = {1: "one regime (a linear model)", 2: "two regimes", 3: "three regimes"}
# A bootstrap series has exploded once it is this many of the data's ranges from their mean.
_EXPLODED = 1000


def tsay_test(sample: Sample, initial: int | None) -> HypothesisTest:
    """Regress the predictive residuals of the arranged regression on its regressors.

    Tsay (1989), Journal of the American Statistical Association 84, 231-240, for one series;
    Tsay (1998), the same journal, 93, 1188-1202, for several. Under linearity the residuals are
    white noise, orthogonal to the regressors.
    """
    arranged = sample.arranged()
    (rows, count), width = arranged.regressors.shape, arranged.response.shape[1]
    fits = growing_fits(np.hstack([arranged.regressors, arranged.response]), count)
    regular = fits.independent.all(axis=0)
    shortest = int(np.argmax(regular)) + 1 if regular.any() else rows
    if initial is None:
        initial = max(math.ceil(3 * math.sqrt(rows)), shortest)
    elif check_integer(initial, "initial", minimum=1) < shortest:
        raise RefimplError(
            f"the first {initial} arranged rows do not determine the coefficients: initial must "
            f"be at least {shortest}"
        )
    spare = int(rows - initial - count)
    if spare < width:
        raise RefimplError(
            f"the series is too short for Tsay's test: {rows} rows, of which {initial} start the "
            f"recursion, for {count} coefficients"
        )
    predictive = check_inexact(fits.resid[initial:], sample.response)
    resid = least_squares(arranged.regressors[initial:], predictive).resid
    gain = log_variance(predictive) - log_variance(resid)
    df: tuple[int, ...]
    if width == 1:
        statistic, df = math.expm1(gain) * spare / count, (count, spare)
        pvalue = special.fdtrc(count, spare, statistic)
    else:
        statistic, df = spare * gain, (width * count,)
        pvalue = special.chdtrc(width * count, statistic)
    return HypothesisTest(
        name=f"Tsay's arranged-regression {'F' if width == 1 else 'chi-squared'} test",
        null=_COUNTS[1],
        statistic=statistic,
        pvalue=float(pvalue),
        df=df,
        notes=(f"The recursion starts from {initial} rows.",),
    )


def sup_statistic(
    sample: Sample, kind: str, null: int, alternative: int, trim: float, search: str
) -> float:
    """Compare two numbers of regimes, each at its least-squares thresholds.

    "F" is ``n (S0 - S1) / S1``, of Hansen (1999), Journal of Economic Surveys 13, 551-576. "LR" is
    ``n (log det Σ0 - log det Σ1)``, of Lo and Zivot (2001), Macroeconomic Dynamics 5, 533-576.
    """

    def resid_with(regimes: int) -> Matrix:
        nested = sample.with_regimes(regimes)
        thresholds = search_thresholds(nested, trim, search).thresholds
        return check_inexact(fit_regimes(nested, thresholds).resid, sample.response)

    free, restricted = resid_with(alternative), resid_with(null)
    return threshold_tests.sup_statistic(restricted, free, kind)


def bootstrap_test(
    model: ThresholdSpecification,
    kind: str,
    *,
    null: int,
    alternative: int | None,
    search: str,
    replications: int,
    seed: Seed,
    indices: Any,
    progress: bool,
) -> HypothesisTest:
    """Refer :func:`sup_statistic` to its values on series rebuilt from the null model's fit.

    Each series starts from the observed first rows and adds resampled, centred residuals. The
    outside series stay as observed, and the thresholds are searched for afresh every time.
    """
    null = check_integer(null, "null", minimum=1, maximum=2)
    alternative = null + 1 if alternative is None else alternative
    alternative = check_integer(alternative, "alternative", minimum=null + 1, maximum=3)
    sample = model.sample().with_regimes(null)
    rows, width = sample.response.shape
    draws = engine.resampling_indices(
        indices,
        pool=rows,
        paths=replications,
        steps=rows,
        seed=seed,
        width=width,
        name="replications",
    )
    statistic = sup_statistic(sample, kind, null, alternative, model.trim, search)

    replicates = []
    series = _bootstrap_series(model, sample, draws)
    for values in tqdm(series, unit="sample", leave=False, disable=not progress):
        with suppress(NoThresholdError, CollinearityError):
            rebuilt = model.sample(values)
            replicates.append(sup_statistic(rebuilt, kind, null, alternative, model.trim, search))
    notes = [f"The threshold variable is {model.state}."]
    if len(replicates) < len(draws):
        lost = (
            f"{len(draws) - len(replicates)} of {len(draws)} bootstrap samples are left out: "
            f"{len(draws) - len(series)} explode under the null model's fit, and "
            f"{len(series) - len(replicates)} have no admissible thresholds"
        )
        if not replicates:
            raise RefimplError(lost)
        warn(lost)
        notes.append(f"{lost}.")
    return HypothesisTest(
        name=f"Bootstrap sup-{kind} test against {_COUNTS[alternative]}",
        null=_COUNTS[null],
        statistic=statistic,
        pvalue=bootstrap_pvalue(statistic, np.array(replicates)),
        replicates=np.array(replicates),
        notes=tuple(notes),
    )


def _bootstrap_series(
    model: ThresholdSpecification, sample: Sample, draws: Integers
) -> list[Matrix]:
    """Rebuild the series from the sample's fit with each row of draws, but for any that explode."""
    thresholds = search_thresholds(sample, model.trim).thresholds
    fit = fit_regimes(sample, thresholds)
    dynamics = Dynamics(model.terms, model.state, thresholds, sample.by_regime(fit.coefficients))
    first_rows = model.values[: model.start]
    process = dynamics.process(first_rows, model.outside, model.exog, model.start)
    centre, reach = model.values.mean(axis=0), _EXPLODED * np.ptp(model.values, axis=0)

    def bounded_mean(histories: Array, state: Any, step: int) -> Matrix:
        # A path this far out is lost already, and must not stop the others by overflowing.
        return np.clip(process.mean(histories, state, step), centre - 2 * reach, centre + 2 * reach)

    centred = fit.resid - fit.resid.mean(axis=0)
    paths = engine.bootstrap(replace(process, mean=bounded_mean), centred, draws).paths
    return [np.vstack([first_rows, path]) for path in paths if (abs(path - centre) <= reach).all()]
