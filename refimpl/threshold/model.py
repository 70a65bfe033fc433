"""Fit a threshold model, and select one."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Generic, TypeVar

import pandas as pd

from refimpl.core.checks import (
    check_candidates,
    check_choice,
    check_integer,
)
from refimpl.core.criteria import CRITERIA
from refimpl.core.errors import RefimplError
from refimpl.core.least_squares import check_full_rank
from refimpl.core.types import Data
from refimpl.threshold.result import ThresholdResult
from refimpl.threshold.search import SEARCHES, NoThresholdError, search_thresholds
from refimpl.threshold.selection import linearity_table, selection_table
from refimpl.threshold.simulation import check_thresholds
from refimpl.threshold.terms import is_per_regime
from refimpl.threshold.testing import ThresholdTests

Fit = TypeVar("Fit", bound=ThresholdResult)


class ThresholdModel(ThresholdTests, Generic[Fit]):
    """What TAR and TVAR share."""

    _result: type[Fit]

    def fit(self, *, thresholds: Data | None = None, search: str = "exhaustive") -> Fit:
        """Estimate by least squares, summed over the equations.

        Parameters
        ----------
        thresholds : array_like, optional
            Increasing values to use as they are. Each regime then needs more rows than
            coefficients, and ``trim`` does not apply. By default they are searched for.
        search : {"exhaustive", "sequential"}
            For three regimes: try every pair of at most 5,000 candidates, or keep the best single
            threshold and add the best second one, as Sims (2017), section 1.2.1, does.
        """
        check_choice(search, "search", SEARCHES)
        if thresholds is not None:
            given = check_thresholds(thresholds, self.specification["regimes"])
            regimes = len(given) + 1
            model = self if regimes == self.regimes else self.respecified(regimes=regimes)
            return self._result.at_thresholds(model, given)
        sample = self.sample()
        try:
            found = search_thresholds(sample, self.trim, search)
        except NoThresholdError:
            check_full_rank(sample.regressors, self.terms.names)
            raise
        fit = self._result.at_thresholds(self, found.thresholds)
        if self.regimes == 1:
            return fit
        profile = pd.DataFrame(found.curves, index=pd.Index(found.candidates, name="threshold"))
        return replace(fit, search=search, profile=profile)

    def select(
        self,
        *,
        criterion: str = "aic",
        delays: int | Iterable[int] | None = None,
        regimes: int | Iterable[int] | None = None,
        search: str = "exhaustive",
    ) -> Fit:
        """Fit the order from 1 to ``lags``, the delay and the regimes with the lowest criterion.

        All are compared on one sample, and the winner is refitted on all of its own. Among equals
        the fewest regimes win, then the lowest order, then the shortest delay.

        Parameters
        ----------
        criterion : {"aic", "aicc", "bic", "tsay"}
            "tsay" takes the order and delay at which :meth:`tsay_test` has the smallest p-value,
            as in Sims (2017), section 1.2.1, and warns if that is above 5%.
        delays : int or list of int, optional
            By default 1 to the larger of ``lags`` and ``delay``; from 0 if ``delay`` is 0.
        regimes : int or list of int, optional
            Among 1, 2 and 3. By default 1 to the model's. "tsay" does not choose them: it takes
            one number, by default the model's.
        search : {"exhaustive", "sequential"}
        """
        check_choice(criterion, "criterion", (*CRITERIA, "tsay"))
        order, delay = len(self.terms.lags), self.state.delay
        if self.lags != tuple(range(1, max(order, 1) + 1)):
            raise RefimplError("select() tries the orders 1 to p: give lags as the number p")
        if is_per_regime(self.specification.get("exog_lags")):
            raise RefimplError("select() needs the same exog_lags in every regime")
        if delays is None:
            delays = range(min(delay, 1), max(order, delay) + 1)
        if regimes is None:
            regimes = self.regimes if criterion == "tsay" else range(1, self.regimes + 1)
        counts = check_candidates(regimes, "regimes", minimum=1)
        check_integer(counts[-1], "the regimes to select among", maximum=3)
        delays = check_candidates(delays, "delays")
        if criterion != "tsay":
            table = selection_table(self._checked(search), delays, counts, search, criterion)
        elif counts in ((2,), (3,)):
            table = linearity_table(self._checked(search), delays)
        else:
            raise RefimplError(
                'criterion="tsay" chooses the order and the delay, not the regimes: they must be '
                f"either 2 or 3, not {', '.join(map(str, counts))}"
            )
        lowest = dict(zip(table.index.names, table.iloc[:, -1].idxmin(), strict=True))
        best = {"regimes": counts[0], **lowest}
        return replace(self.respecified(**best).fit(search=search), selection=table)
