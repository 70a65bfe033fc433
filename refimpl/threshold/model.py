"""Fit a threshold model, and select one."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from refimpl.core.checks import check_candidates, check_choice, check_integer
from refimpl.core.covariance import STANDARD_ERRORS
from refimpl.core.criteria import CRITERIA
from refimpl.core.errors import RefimplError
from refimpl.core.least_squares import check_full_rank
from refimpl.core.types import Data
from refimpl.threshold.result import ThresholdResult
from refimpl.threshold.search import OBJECTIVES, SEARCHES, NoThresholdError, search_thresholds
from refimpl.threshold.selection import (
    has_singular_errors,
    linearity_table,
    list_trials,
    trial_scores,
)
from refimpl.threshold.simulation import check_thresholds
from refimpl.threshold.terms import is_per_regime
from refimpl.threshold.testing import ThresholdTests

Fit = TypeVar("Fit", bound=ThresholdResult)


class ThresholdModel(ThresholdTests, Generic[Fit]):
    """What TAR and TVAR share."""

    _result: type[Fit]

    def fit(
        self,
        *,
        thresholds: Data | None = None,
        search: str = "exhaustive",
        objective: str = "ssr",
        standard_errors: str = "classical",
    ) -> Fit:
        """Estimate by least squares, summed over the equations.

        Parameters
        ----------
        thresholds : array_like, optional
            Increasing values to use as they are. Each regime then needs more rows than
            coefficients, and ``trim`` does not apply. By default they are searched for.
        search : {"exhaustive", "sequential"}
            For three regimes: try every pair of at most 5,000 candidates, or keep the best single
            threshold and add the best second one, as Sims (2017), section 1.2.1, does.
        objective : {"ssr", "likelihood"}
            What the thresholds are best for: the sum of squares, or the Gaussian likelihood with
            an error covariance in each regime, as in R's TSA and NTS.
        standard_errors : {"classical", "regime", "robust", "hc0", "hc1"}
            For one error variance, for one in each regime, or for any: "robust" is HC3.
        """
        self._check_options(search, objective, standard_errors)
        if thresholds is not None:
            given = check_thresholds(thresholds, self.specification["regimes"])
            regimes = len(given) + 1
            model = self if regimes == self.regimes else self.respecified(regimes=regimes)
            fit = self._result.at_thresholds(model, given, standard_errors)
            return replace(fit, objective=objective)
        sample = self.sample(objective=objective)
        try:
            found = search_thresholds(sample, self.trim, search)
        except NoThresholdError:
            check_full_rank(sample.regressors, self.terms.names)
            raise
        fit = self._result.at_thresholds(self, found.thresholds, standard_errors)
        if self.regimes == 1:
            return fit
        profile = pd.DataFrame(found.curves, index=pd.Index(found.candidates, name="threshold"))
        return replace(fit, search=search, profile=profile, objective=objective)

    def select(
        self,
        *,
        criterion: str = "aic",
        delays: int | Iterable[int] | None = None,
        regimes: int | Iterable[int] | None = None,
        regime_orders: Iterable[int] | None = None,
        search: str = "exhaustive",
        objective: str = "ssr",
        standard_errors: str = "classical",
    ) -> Fit:
        """Fit the order from 1 to ``lags``, the delay and the regimes with the lowest criterion.

        All are compared on one sample, and the winner is refitted on all of its own. Among equals
        the fewest regimes win, then the lowest order, then the shortest delay. A model whose
        error covariance is singular is left out, with a warning.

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
        regime_orders : list of int, optional
            Give each regime its own order, in place of 1 to ``lags``: every combination of these
            is tried. 0 is a regime without lags.
        search, objective, standard_errors
            As for :meth:`fit`. Under "likelihood" a criterion is the sum of the regimes' own.
        """
        check_choice(criterion, "criterion", (*CRITERIA, "tsay"))
        self._check_options(search, objective, standard_errors)
        orders = self._orders(regime_orders, criterion)
        if regimes is None:
            regimes = self.regimes if criterion == "tsay" else range(1, self.regimes + 1)
        counts = check_candidates(regimes, "regimes", minimum=1)
        check_integer(counts[-1], "the regimes to select among", maximum=3)
        if criterion == "tsay" and counts not in ((2,), (3,)):
            raise RefimplError(
                'criterion="tsay" chooses the order and the delay, not the regimes: they must be '
                f"either 2 or 3, not {', '.join(map(str, counts))}"
            )
        by_regime = regime_orders is not None
        trials = list_trials(counts, orders, self._delays(delays, max(orders)), by_regime=by_regime)
        if criterion == "tsay":
            trials = [trial for trial in trials if trial.switches(self)]
            table = linearity_table(self._checked(), trials)
        else:
            scores = trial_scores(self._checked(), trials, criterion, search, objective)
            labels = [
                (len(t.orders), ",".join(map(str, t.orders)) if by_regime else t.orders[0], t.delay)
                for t in trials
            ]
            index = pd.MultiIndex.from_tuples(labels, names=["regimes", "lags", "delay"])
            table = pd.DataFrame({criterion: scores}, index=index)
        best = trials[int(np.argmin(table.iloc[:, -1]))]
        model = best.model(self)
        fit = model.fit(search=search, objective=objective, standard_errors=standard_errors)
        response = model.values[model.times]
        if has_singular_errors(fit.resid.to_numpy(), response, len(fit.params)):
            raise RefimplError(f"the error covariance of {best} is singular: try fewer lags")
        return replace(fit, selection=table)

    def _orders(self, regime_orders: Iterable[int] | None, criterion: str) -> tuple[int, ...]:
        """Those that a selection tries."""
        if is_per_regime(self.specification.get("exog_lags")):
            raise RefimplError("select() needs the same exog_lags in every regime")
        if regime_orders is None:
            if self.lags != tuple(range(1, max(len(self.terms.lags), 1) + 1)):
                raise RefimplError(
                    "select() tries the orders 1 to p: give lags as the number p, or regime_orders"
                )
            return self.terms.lags
        if criterion == "tsay":
            raise RefimplError('criterion="tsay" tests one order, so it takes no regime_orders')
        return check_candidates(regime_orders, "regime_orders")

    def _check_options(self, search: str, objective: str, standard_errors: str) -> None:
        check_choice(search, "search", SEARCHES)
        check_choice(standard_errors, "standard_errors", (*STANDARD_ERRORS, "regime"))
        if check_choice(objective, "objective", OBJECTIVES) == "likelihood" and self.terms.common:
            raise RefimplError(
                'objective="likelihood" fits each regime alone, so no term can be common to them'
            )
