"""Choose the order, the delay and the number of regimes on one sample.

Tuned from ``plain.threshold.score`` and ``plain.threshold_tests.log_pvalue``.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import TypeVar

import numpy as np
import pandas as pd

from refimpl.core.criteria import log_variance, warn_of_singular
from refimpl.core.errors import RefimplError, warn
from refimpl.core.types import Integers, Matrix, Vector
from refimpl.plain.regression import information_criterion, is_singular
from refimpl.plain.threshold import regime_of
from refimpl.plain.threshold_tests import log_pvalue
from refimpl.threshold.linearity import tsay_test
from refimpl.threshold.profile import candidate_cuts
from refimpl.threshold.sample import fit_regimes
from refimpl.threshold.search import NoThresholdError, check_search_size, search_thresholds
from refimpl.threshold.specification import ThresholdSpecification, shared_times
from refimpl.threshold.terms import NoCoefficientError, common_up_to

_LEVEL = 0.05
_MOST_TRIALS = 20_000

Specification = TypeVar("Specification", bound=ThresholdSpecification)


@dataclass(frozen=True)
class Trial:
    """A specification to compare: the order of each regime, and the delay."""

    orders: tuple[int, ...]
    delay: int

    def model(self, base: Specification) -> Specification:
        """A common lag is common only in the trials whose regimes all have it."""
        lowest, same = min(self.orders), len(set(self.orders)) == 1
        common = common_up_to(lowest, base.specification.get("common", ()))
        return base.respecified(
            regimes=len(self.orders),
            lags=lowest if same else [range(1, order + 1) for order in self.orders],
            delay=self.delay,
            common=common if len(self.orders) > 1 else None,
        )

    def switches(self, base: ThresholdSpecification) -> bool:
        """Whether the common terms leave any coefficient to the regimes."""
        try:
            self.model(base)
        except NoCoefficientError:
            return False
        return True

    def __str__(self) -> str:
        return f"the orders {', '.join(map(str, self.orders))} at delay {self.delay}"


def list_trials(
    regimes: Sequence[int], orders: Sequence[int], delays: Sequence[int], *, by_regime: bool
) -> list[Trial]:
    """Simplest first. One regime has no use for a delay, so it is listed under the first only."""
    size = sum(len(orders) ** (count if by_regime else 1) for count in regimes) * len(delays)
    if size > _MOST_TRIALS:
        raise RefimplError(
            f"select would compare about {size:,} models, and takes at most {_MOST_TRIALS:,}: give "
            "fewer orders or delays"
        )
    return [
        Trial(each, delay)
        for count in regimes
        for each in (product(orders, repeat=count) if by_regime else [(p,) * count for p in orders])
        for delay in delays[: None if count > 1 else 1]
    ]


def trial_scores(
    model: ThresholdSpecification,
    trials: Sequence[Trial],
    criterion: str,
    search: str,
    objective: str,
) -> Vector:
    """The criterion of each, on the rows that all can use.

    It is infinite where the rows cannot be split so, or the error covariance is singular.
    """
    times = _times(model, trials)
    if len(trials[-1].orders) == 3 and search == "exhaustive":
        widest = Trial((1,), trials[-1].delay).model(model).sample(times=times)
        check_search_size(len(candidate_cuts(widest.arranged(), model.trim)))
    scores, singular = np.full(len(trials), np.inf), []
    for place, trial in enumerate(trials):
        try:
            sample = trial.model(model).sample(times=times, objective=objective)
            thresholds = search_thresholds(sample, model.trim, search).thresholds
        except (NoThresholdError, NoCoefficientError):
            continue
        fit, (rows, width) = fit_regimes(sample, thresholds), sample.response.shape
        if has_singular_errors(fit.resid, sample.response, len(fit.coefficients)):
            singular.append(str(trial))
            continue
        group = regime_of(sample.state, thresholds) * sample.own_variances
        parts = [fit.resid[group == each] for each in range(group.max() + 1)]
        spread = sum(len(part) / rows * log_variance(part) for part in parts)
        covariances = (len(parts) - 1) * width * (width + 1) // 2
        parameters = fit.coefficients.size + len(thresholds) + covariances
        scores[place] = information_criterion(criterion, spread, rows, parameters)
    if np.isinf(scores).all():
        raise RefimplError(
            "no specification leaves every regime enough rows and a regular design"
            + ", with an error covariance that is not singular" * bool(singular)
        )
    warn_of_singular(singular)
    return scores


def has_singular_errors(resid: Matrix, response: Matrix, coefficients: int) -> bool:
    """Of several series. For one, a fit that is exact to rounding is the best there is."""
    rows, width = response.shape
    return width > 1 and (rows - coefficients < width or is_singular(resid, response))


def linearity_table(model: ThresholdSpecification, trials: Sequence[Trial]) -> pd.DataFrame:
    """Tsay's test of each order and delay, on the rows that all can use."""
    times = _times(model, trials)
    linear = [Trial(trial.orders[:1], trial.delay) for trial in trials]
    tests = [tsay_test(trial.model(model).sample(times=times), None) for trial in linear]
    labels = [(trial.orders[0], trial.delay) for trial in trials]
    table = pd.DataFrame(
        [(t.statistic, t.pvalue, log_pvalue(t.statistic, t.df, t.pvalue)) for t in tests],
        index=pd.MultiIndex.from_tuples(labels, names=["lags", "delay"]),
        columns=["statistic", "pvalue", "log_pvalue"],
    )
    if (smallest := table["pvalue"].min()) > _LEVEL:
        warn(
            f"no order and delay rejects linearity at {_LEVEL:.0%}: the smallest p-value is "
            f"{smallest:.2g}, so a linear model may do"
        )
    return table


def _times(model: ThresholdSpecification, trials: Sequence[Trial]) -> Integers:
    order = max(max(trial.orders) for trial in trials)
    # The longest delay comes first, so that a series too short is refused for that one.
    delays = sorted({trial.delay for trial in trials}, reverse=True)
    return shared_times([Trial((order,), delay).model(model) for delay in delays])
