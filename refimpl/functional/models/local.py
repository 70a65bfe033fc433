"""What the functional-coefficient models of one series and of several share."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Self

import pandas as pd

from refimpl.base.result import Future
from refimpl.core.bases import PLACEMENTS
from refimpl.core.checks import (
    check_candidates,
    check_choice,
    check_flag,
    check_integer,
    check_number,
    check_sample,
)
from refimpl.core.errors import RefimplError
from refimpl.core.kernels import DEGREES, get_kernel
from refimpl.core.lags import check_exog, exog_names, exog_pairs, lag_names, optional_lags
from refimpl.core.least_squares import check_full_rank
from refimpl.core.state import StateVariable
from refimpl.core.types import Data, Vector
from refimpl.functional.estimators.designs import LagDesign
from refimpl.functional.estimators.penalised import Settings
from refimpl.functional.models.bandwidth_search import Estimator, Search
from refimpl.functional.models.order_search import search_orders
from refimpl.functional.results.penalised import PenalisedResult
from refimpl.functional.results.smoothers import BackfittedResult, LocalResult
from refimpl.functional.specification import FunctionalSpecification
from refimpl.plain.backfitting import Bins
from refimpl.plain.penalised import GRID

Bandwidth = float | str | Data
KNOT_RULES = ("sbll", "sbk")
_MOST_KNOTS = 100_000


class FunctionalModel(FunctionalSpecification):
    """The penalised, local and backfitted estimators, which every model has."""

    def fit(
        self, *, smoothing: float | None = None, ar_order: int = 0, temper: bool = True
    ) -> PenalisedResult:
        """Fit penalised splines that shrink to the linear model. Ours, and the one to try first.

        The fit always has an intercept, whatever ``trend`` is, and does not depend on the level or
        the units of any series. Of several series, each equation is fitted by itself.

        Parameters
        ----------
        smoothing : float, optional
            The penalty's weight for each row, from 1e-8 to infinity, which is the linear model.
            By default REML chooses it.
        ar_order : int
            The order of the errors' autoregression, for one series.
        temper : bool
            Draw forecasts and fitted values toward the linear model's, wherever the data say
            little about the curves. Otherwise they follow the functions as they are.
        """
        self._check_one_variable("a penalised fit")
        if smoothing is not None and not (isinstance(smoothing, float) and smoothing == math.inf):
            smoothing = check_number(smoothing, "smoothing")
            if smoothing < GRID[0]:
                raise RefimplError(f"smoothing must be at least {GRID[0]:g}, not {smoothing:g}")
        settings = Settings(
            smoothing, check_integer(ar_order, "ar_order"), check_flag(temper, "temper")
        )
        return PenalisedResult.from_model(self, settings)

    def fit_local_linear(
        self,
        *,
        bandwidth: Bandwidth = "rule-of-thumb",
        kernel: str = "epanechnikov",
        grid: Data | None = None,
        folds: int | None = None,
        fold_size: int | None = None,
    ) -> LocalResult:
        """Fit a line to each function around each point. Sims (2017), (1.6) and (3.4).

        Parameters
        ----------
        bandwidth : float, "rule-of-thumb" or "cross-validation"
            The kernel's half-width, or the Gaussian's standard deviation. Several functional
            variables may have one each, or a matrix H: the kernel then weighs H⁻¹(u - point).
        kernel : {"epanechnikov", "quartic", "triweight", "uniform", "gaussian"}
        grid : array_like, optional
            The bandwidths to cross-validate, a row or a matrix for each. By default 16, from about
            a sixteenth of the functional variable's range to twice that range.
        folds, fold_size : int, optional
            By default 4 folds, each a tenth of the sample.
        """
        estimator = Estimator(kernel=kernel, degree=1)
        return self._fit(estimator, bandwidth, Search(grid, folds, fold_size))

    def fit_local_constant(
        self,
        *,
        bandwidth: Bandwidth = "rule-of-thumb",
        kernel: str = "epanechnikov",
        grid: Data | None = None,
        folds: int | None = None,
        fold_size: int | None = None,
    ) -> LocalResult:
        """Fit constant coefficients around each point. Options are as in ``fit_local_linear``."""
        estimator = Estimator(kernel=kernel, degree=0)
        return self._fit(estimator, bandwidth, Search(grid, folds, fold_size))

    def fit_backfitted(
        self,
        *,
        smoother: str = "local-linear",
        kernel: str = "quartic",
        bandwidth: Bandwidth = "rule-of-thumb",
        sequential: bool = False,
        knots: int | str = "sbll",
        placement: str = "equal",
        grid: Data | None = None,
        folds: int | None = None,
        fold_size: int | None = None,
    ) -> BackfittedResult:
        """Smooth each term once a spline pilot has removed the others.

        Patrick, Harvill and Sims (2015), section 2. Of several series, each equation is fitted by
        itself.

        Parameters
        ----------
        smoother : {"local-linear", "local-constant"}
            SBLL or SBK.
        kernel : {"quartic", "epanechnikov", "triweight", "uniform", "gaussian"}
        bandwidth : float, one for each term, "rule-of-thumb" or "cross-validation"
            The rule of thumb gives each term of each equation its own, and several series may
            take such a table, (term, equation). Cross-validation gives them all the same, unless
            ``grid`` has a column for each term.
        sequential : bool
            Replace each term's pilot by its kernel estimate before going on to the next term,
            as in Sims (2017), section 1.3.1.
        knots : {"sbll", "sbk"} or int
            The pilot's knots: by the rule of either paper, or how many, both boundaries included.
        placement : {"equal", "quantile"}
            Bins of equal width, as in the papers, or of equally many rows, which is ours.
        grid, folds, fold_size
            As in ``fit_local_linear``.
        """
        estimator = self._backfitted(smoother, kernel, sequential, knots, placement)
        return self._fit(estimator, self._in_order(bandwidth), Search(grid, folds, fold_size))

    def _in_order(self, bandwidth: Any) -> Any:
        """Bandwidths that are labelled by term, or by equation, go by their labels."""
        if isinstance(bandwidth, pd.DataFrame) and set(bandwidth) == set(self.data):
            bandwidth = bandwidth[self.data.columns]
        labels = bandwidth.index if isinstance(bandwidth, pd.Series | pd.DataFrame) else ()
        return bandwidth.loc[self.names] if set(labels) == set(self.names) else bandwidth

    def _check_one_variable(self, estimator: str) -> None:
        if len(self.functional_names) > 1:
            raise RefimplError(
                f"{estimator} takes one functional variable, and this model has "
                f"{len(self.functional_names)}: use a local fit"
            )

    def _backfitted(
        self, smoother: str, kernel: str, sequential: bool, knots: int | str, placement: str
    ) -> Estimator:
        self._check_one_variable("backfitting")
        if isinstance(knots, str):
            knots = check_choice(knots, "knots, if not a count,", KNOT_RULES)
        else:
            knots = check_integer(knots, "knots (a count)", minimum=2, maximum=_MOST_KNOTS)
        return Estimator(
            kernel=kernel,
            degree=DEGREES[check_choice(smoother, "smoother", DEGREES)],
            backfitted=True,
            sequential=check_flag(sequential, "sequential"),
            bins=Bins(knots, check_choice(placement, "placement", PLACEMENTS)),
            vector=not self.univariate,
        )

    def _fit(self, estimator: Estimator, bandwidth: Bandwidth, search: Search) -> Any:
        get_kernel(estimator.kernel)
        check_full_rank(self.regressors, self.names)
        smoother, candidates = estimator.tune(self.sample, bandwidth, search)
        found = () if candidates is None else (candidates.table, candidates.warnings)
        return _result_type(estimator).from_smoother(self, smoother, *found)


class FunctionalAutoregression(FunctionalModel):
    """The regressors are lags, and each of ``states`` is a dimension of the functional variable."""

    lags: tuple[int, ...]
    trend: str
    states: Sequence[StateVariable]
    exog_terms: tuple[tuple[int, int], ...] = ()

    def __init__(
        self,
        y: Data,
        outside: Any,
        exog: Data | None,
        exog_lags: Any,
        options: dict[str, Any],
        missing: str,
    ) -> None:
        exog_lags = optional_lags(exog_lags, "exog_lags", minimum=0)
        if exog is not None:
            options = {**options, "exog_lags": exog_lags}
        elif exog_lags != (0,):
            raise RefimplError("exog_lags needs exog")
        super().__init__(y, {"functional_variable": outside, "exog": exog}, options, missing)
        self.names = lag_names(self.data.columns, self.lags, self.trend)
        if exog is not None:
            columns = list(self.outside_series["exog"].columns)
            self.exog_terms = tuple(sorted(exog_pairs(exog_lags, columns)))
            self.names += exog_names(self.exog_terms, columns)
            check_exog(self.exog_terms, columns, self.names)

    def design(self, steps: int, future: Future) -> LagDesign:
        delays = [state.delay for state in self.states if state.weights is None]
        given = self.extend("functional_variable", future, steps, min(delays)).T if delays else ()
        columns = iter(given)
        outside: list[Vector | None] = [
            next(columns) if state.weights is None else None for state in self.states
        ]
        exog = None
        if self.exog_terms:
            exog = self.extend("exog", future, steps, min(lag for lag, _ in self.exog_terms))
        return LagDesign(self.lags, self.trend, self.states, outside, exog, self.exog_terms)

    def select(
        self,
        *,
        delays: int | Iterable[int] | None = None,
        estimator: str = "local-linear",
        smoother: str | None = None,
        sequential: bool = False,
        knots: int | str | None = None,
        placement: str | None = None,
        kernel: str | None = None,
        grid: Data | None = None,
        folds: int | None = None,
        fold_size: int | None = None,
        progress: bool = False,
    ) -> LocalResult | BackfittedResult:
        """Choose the order, the delay and the bandwidth by multifold cross-validation.

        The orders are the model's first lag, its first two, and so on. All candidates are scored
        on one sample, and the winner is refitted on all of its own. Its ``model`` has the chosen
        lags and delay, and its ``selection`` the scores. Every candidate has all of ``exog``.
        One whose windows are so narrow that its error covariance is singular is passed over.

        Parameters
        ----------
        delays : int or several, optional
            The delays to try. By default the model's own and 1 to its largest lag. Several
            functional variables keep their delays.
        estimator : {"local-linear", "local-constant", "backfitted"}
        smoother, sequential, knots, placement
            For "backfitted", as in ``fit_backfitted``. Its terms share one bandwidth.
        kernel, grid, folds, fold_size
            As in the estimator's own method.
        progress : bool
        """
        if check_choice(estimator, "estimator", (*DEGREES, "backfitted")) == "backfitted":
            chosen = self._backfitted(
                smoother or "local-linear",
                "quartic" if kernel is None else kernel,
                sequential,
                "sbll" if knots is None else knots,
                "equal" if placement is None else placement,
            )
        elif sequential or any(each is not None for each in (smoother, knots, placement)):
            raise RefimplError(
                'smoother, sequential, knots and placement need estimator="backfitted"'
            )
        else:
            kernel = "epanechnikov" if kernel is None else kernel
            chosen = Estimator(kernel=kernel, degree=DEGREES[estimator])
        check_full_rank(self.regressors, self.names)
        lags, delay, candidates, table = search_orders(
            self.design(0, {}),
            self.values,
            self._delays(delays),
            chosen,
            Search(grid, folds, fold_size),
            progress=progress,
        )
        model = self._respecified(lags=lags, **({} if len(self.states) > 1 else {"delay": delay}))
        fit = chosen.fit(model.sample, candidates.best)
        return _result_type(chosen).from_smoother(model, fit, table, candidates.warnings)

    def _take_sample(self) -> None:
        self.functional_names = [str(state) for state in self.states]
        self.memory = self.design(0, {}).memory
        check_sample(len(self.data), self.memory, len(self.names))
        super()._take_sample()

    def _reach_of(self, name: str) -> int:
        if name == "functional_variable":
            return max(state.memory for state in self.states if state.weights is None)
        return max(lag for lag, _ in self.exog_terms) if name == "exog" else self.memory

    def _delays(self, delays: int | Iterable[int] | None) -> Sequence[int]:
        first, *others = self.states
        if delays is None:
            return sorted({first.delay, *(() if others else range(1, self.lags[-1] + 1))})
        if others:
            raise RefimplError("delays can be searched for one functional variable only")
        return check_candidates(delays, "delays", minimum=int(first.weights is not None))

    def _respecified(self, **changes: Any) -> Self:
        return self._rebuilt(self.data, {**self.outside_series, **changes})

    def _rebuilt(self, y: Data, keywords: dict[str, Any]) -> Self:
        return type(self)(y, **{**self.specification, **keywords})


def _result_type(estimator: Estimator) -> type[LocalResult | BackfittedResult]:
    return BackfittedResult if estimator.backfitted else LocalResult
