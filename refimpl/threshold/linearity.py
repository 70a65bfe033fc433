"""Tsay's test of linearity against a threshold.

Tuned from ``plain.threshold_tests.tsay_test``.
"""

import math

import numpy as np
from scipy import special

from refimpl.base.hypothesis import HypothesisTest, check_inexact
from refimpl.core.checks import check_integer
from refimpl.core.criteria import log_variance
from refimpl.core.errors import RefimplError
from refimpl.core.least_squares import least_squares
from refimpl.threshold.hypotheses import COUNTS
from refimpl.threshold.sample import Sample
from refimpl.threshold.updating import growing_fits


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
        null=COUNTS[1],
        statistic=statistic,
        pvalue=float(pvalue),
        df=df,
        notes=(f"The recursion starts from {initial} rows.",),
    )
