"""STAR and EXPAR: fit one, and select one."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from refimpl.core.checks import (
    check_choice,
    check_integer,
    check_number,
)
from refimpl.core.criteria import CRITERIA, log_variance
from refimpl.core.errors import RefimplError, warn
from refimpl.core.inputs import as_vector
from refimpl.core.least_squares import check_full_rank
from refimpl.core.types import Data, Vector
from refimpl.plain import transition as definition
from refimpl.plain.regression import information_criterion
from refimpl.threshold.specification import shared_times
from refimpl.threshold.terms import NoCoefficientError, common_up_to
from refimpl.transition.estimation import LOCATED, SEARCHES, Estimate
from refimpl.transition.result import TransitionResult
from refimpl.transition.specification import TransitionSpecification


class TransitionModel(TransitionSpecification):
    """What STAR and EXPAR share."""

    def fit(
        self,
        *,
        search: str = "exhaustive",
        start: Data | None = None,
        fixed: Data | None = None,
    ) -> TransitionResult:
        """Estimate by least squares. It warns unless the transition is smooth and inside the data.

        Parameters
        ----------
        search : {"exhaustive", "smooth"}
            Take the lowest sum of squares, which on real series is often at a step or at the edge
            of the data. Or take the lowest local minimum that is neither, if there is one.
        start : array_like, optional
            gamma and, for STAR, the location: descend from there, and search no further.
        fixed : array_like, optional
            The same, to use as they are.
        """
        check_choice(search, "search", SEARCHES)
        if (search != "exhaustive") + (start is not None) + (fixed is not None) > 1:
            raise RefimplError("give only one of search, start and fixed")
        rows = self.rows(self.sample())
        if fixed is None:
            start = None if start is None else self._check_transition(start, "start")
            found = rows.estimate(self.trim, search, start)
        else:
            found = Estimate(self._check_transition(fixed, "fixed"), "fixed")
            weights = definition.weights(rows.z, self.form, *found.at)
            names = [f"{name} ({part})" for part, name in self.parameter_names]
            check_full_rank(definition.design(rows.x, rows.shared, weights), names)
        searched = search if start is None and fixed is None else None
        fit = TransitionResult.of(self, rows, found, searched)
        if fit.trouble:
            warn(fit.trouble)
        return fit

    def select(
        self,
        *,
        criterion: str = "aic",
        delays: int | Iterable[int] | None = None,
        search: str = "exhaustive",
    ) -> TransitionResult:
        """Fit the order from 1 to ``lags`` and the delay with the lowest criterion.

        All are compared on one sample, and the winner is refitted on all of its own. Among equals
        the lowest order wins, then the shortest delay. An order that has common terms alone is
        passed over.

        Parameters
        ----------
        criterion : {"aic", "aicc", "bic"}
        delays : int or list of int, optional
            By default 1 to the larger of ``lags`` and ``delay``; from 0 if ``delay`` is 0.
        search : {"exhaustive", "smooth"}
            As for :meth:`fit`.
        """
        check_choice(criterion, "criterion", CRITERIA)
        check_choice(search, "search", SEARCHES)
        if self.lags != tuple(range(1, max(len(self.lags), 1) + 1)):
            raise RefimplError("select() tries the orders 1 to p: give lags as the number p")
        models = {}
        for order, delay in product(self.lags, self._delays(delays, len(self.lags))):
            common = common_up_to(order, self.specification.get("common", ()))
            with suppress(NoCoefficientError):
                models[order, delay] = self.respecified(lags=order, delay=delay, common=common)
        times, scores = shared_times(list(models.values())), {}
        for key, model in models.items():
            rows = model.rows(model.sample(times=times))
            found = rows.estimate(self.trim, search)
            resid, count = rows.solve(found)[1], len(model.parameter_names)
            score = information_criterion(criterion, log_variance(resid), len(resid), count)
            scores[key] = (found.status, score)
        index = pd.MultiIndex.from_tuples(list(scores), names=["lags", "delay"])
        table = pd.DataFrame(list(scores.values()), index=index, columns=["status", criterion])
        best = min(scores, key=lambda key: scores[key][1])
        return replace(models[best].fit(search=search), selection=table)

    def _check_transition(self, given: Any, name: str) -> Vector:
        values = as_vector([given] if np.isscalar(given) else given, name)
        located = self.form in LOCATED
        if len(values) != 1 + located:
            wanted = "two numbers, gamma and the location" if located else "one number, gamma"
            raise RefimplError(f"{name} takes {wanted}, not {len(values)}")
        check_number(float(values[0]), f"the gamma of {name}", above=0)
        return values


class STAR(TransitionModel):
    """One series whose autoregression moves smoothly between two regimes.

    ``y[t] = (1 - G) x[t] · θ₀ + G x[t] · θ₁ + e[t]``, where G depends on the threshold variable z.

    Parameters
    ----------
    y : array_like
    lags : int or list of int
        The same in both regimes.
    transition : {"logistic", "exponential"}
        ``G = 1 / (1 + exp(-γ (z - c)))`` or ``G = 1 - exp(-γ (z - c)²)``. c is the location.
    trim : float
        Above 0, a search keeps c between this quantile of z and 1 less it, and a logistic γ at or
        above 1 over the standard deviation of z.
    threshold_variable, delay, momentum, trend, exog, exog_lags, common, missing
        As for :class:`TAR`.
    """

    def __init__(
        self,
        y: Data,
        lags: Any = 1,
        *,
        transition: str = "logistic",
        threshold_variable: Any = None,
        delay: int = 1,
        momentum: int = 0,
        trend: str = "constant",
        trim: float = 0.0,
        exog: Data | None = None,
        exog_lags: Any = 0,
        common: Any = None,
        missing: str = "refuse",
    ) -> None:
        super().__init__(
            y,
            check_choice(transition, "transition", LOCATED),
            trim,
            lags=lags,
            threshold_variable=threshold_variable,
            delay=delay,
            momentum=momentum,
            trend=trend,
            exog=exog,
            exog_lags=exog_lags,
            common=common,
            missing=missing,
        )
        self.specification |= {"transition": transition, "trim": self.trim}


class EXPAR(TransitionModel):
    """The exponential autoregression: each coefficient is ``a + (b + c z) exp(-γ z²)``.

    Patrick and Harvill, equation (4). The curve is centred on 0, so the series should be too.

    Parameters
    ----------
    y : array_like
    lags : int or list of int
    degree : {1, 0}
        0 leaves c out, as Patrick, Harvill and Sims (2015), Example 4.2, does.
    trend : {"none", "constant"}
        The intercept does not vary.
    threshold_variable, delay, momentum, exog, exog_lags, common, missing
        As for :class:`TAR`.
    """

    def __init__(
        self,
        y: Data,
        lags: Any = 1,
        *,
        degree: int = 1,
        threshold_variable: Any = None,
        delay: int = 1,
        momentum: int = 0,
        trend: str = "none",
        exog: Data | None = None,
        exog_lags: Any = 0,
        common: Any = None,
        missing: str = "refuse",
    ) -> None:
        degree = check_integer(degree, "degree", maximum=1)
        super().__init__(
            y,
            "expar-slope" if degree else "expar",
            0.0,
            lags=lags,
            threshold_variable=threshold_variable,
            delay=delay,
            momentum=momentum,
            trend="none"
            if check_choice(trend, "trend", ("none", "constant")) == "none"
            else "common",
            exog=exog,
            exog_lags=exog_lags,
            common=common,
            missing=missing,
        )
        self.specification |= {"degree": degree, "trend": trend}
