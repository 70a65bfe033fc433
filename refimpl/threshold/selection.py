"""Choose the order, the delay and the number of regimes on one sample.

Tuned from ``plain.threshold.selection_scores`` and ``plain.threshold_tests.log_pvalues``.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from refimpl.core.criteria import log_variance
from refimpl.core.errors import RefimplError, warn
from refimpl.plain.regression import information_criterion
from refimpl.plain.threshold_tests import log_pvalue
from refimpl.threshold.linearity import tsay_test
from refimpl.threshold.profile import candidate_cuts
from refimpl.threshold.sample import Sample, fit_regimes
from refimpl.threshold.search import NoThresholdError, check_search_size, search_thresholds
from refimpl.threshold.specification import ThresholdSpecification, shared_times

_LEVEL = 0.05


def score(sample: Sample, trim: float, search: str, criterion: str) -> float:
    """The criterion at the least-squares thresholds, each of which counts as a parameter.

    It is infinite where the rows cannot be split into so many regimes.
    """
    try:
        thresholds = search_thresholds(sample, trim, search).thresholds
    except NoThresholdError:
        return np.inf
    fit = fit_regimes(sample, thresholds)
    parameters = fit.coefficients.size + len(thresholds)
    return information_criterion(criterion, log_variance(fit.resid), len(fit.resid), parameters)


def selection_table(
    model: ThresholdSpecification,
    delays: Sequence[int],
    regimes: Sequence[int],
    search: str,
    criterion: str,
) -> pd.DataFrame:
    """Score each specification on the rows that the largest order and delay leave.

    One regime has no use for a delay, so it is listed under the first only.
    """
    samples = _samples(model, delays)
    if 3 in regimes and search == "exhaustive":
        check_search_size(len(candidate_cuts([*samples.values()][-1].arranged(), model.trim)))
    scores = {
        (count, order, delay): score(sample.with_regimes(count), model.trim, search, criterion)
        for count in regimes
        for (order, delay), sample in samples.items()
        if count > 1 or delay == delays[0]
    }
    if np.isinf(min(scores.values())):
        raise RefimplError("no specification leaves every regime enough rows and a regular design")
    index = pd.MultiIndex.from_tuples(list(scores), names=["regimes", "lags", "delay"])
    return pd.DataFrame({criterion: list(scores.values())}, index=index)


def linearity_table(model: ThresholdSpecification, delays: Sequence[int]) -> pd.DataFrame:
    """Tsay's test of each order and delay, on the rows that the largest of both leave."""
    samples = _samples(model, delays)
    tests = [tsay_test(sample, None) for sample in samples.values()]
    table = pd.DataFrame(
        [(t.statistic, t.pvalue, log_pvalue(t.statistic, t.df, t.pvalue)) for t in tests],
        index=pd.MultiIndex.from_tuples(list(samples), names=["lags", "delay"]),
        columns=["statistic", "pvalue", "log_pvalue"],
    )
    if (smallest := table["pvalue"].min()) > _LEVEL:
        warn(
            f"no order and delay rejects linearity at {_LEVEL:.0%}: the smallest p-value is "
            f"{smallest:.2g}, so a linear model may do"
        )
    return table


def _samples(model: ThresholdSpecification, delays: Sequence[int]) -> dict[tuple[int, int], Sample]:
    model.respecified(delay=max(delays))  # The longest is the first to be refused as too long.
    models = {
        (order, delay): model.respecified(lags=order, delay=delay, regimes=1)
        for order in model.terms.lags
        for delay in delays
    }
    times = shared_times(list(models.values()))
    return {key: each.sample(times=times) for key, each in models.items()}
