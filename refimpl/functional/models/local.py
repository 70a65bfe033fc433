"""What the functional-coefficient models of one series and of several share."""

from collections.abc import Iterable, Sequence
from typing import Any, Self

import pandas as pd

from refimpl.base.result import Future
from refimpl.core.checks import check_candidates, check_choice, check_flag, check_sample
from refimpl.core.errors import RefimplError
from refimpl.core.kernels import DEGREES, get_kernel
from refimpl.core.lags import lag_names
from refimpl.core.least_squares import check_full_rank
from refimpl.core.state import StateVariable
from refimpl.core.types import Data, Vector
from refimpl.functional.estimators.designs import LagDesign
from refimpl.functional.models.bandwidth_search import Estimator, Search
from refimpl.functional.models.order_search import search_orders
from refimpl.functional.results.smoothers import BackfittedResult, LocalResult
from refimpl.functional.specification import FunctionalSpecification

Bandwidth = float | str | Data


class FunctionalModel(FunctionalSpecification):
    """The local estimators, which every model has."""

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
            variables may have one each.
        kernel : {"epanechnikov", "quartic", "triweight", "uniform", "gaussian"}
        grid : array_like, optional
            The bandwidths to cross-validate, a row for each candidate. By default 16, from about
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

    def design(self, steps: int, future: Future) -> LagDesign:
        delays = [state.delay for state in self.states if state.weights is None]
        given = self.extend("functional_variable", future, steps, min(delays)).T if delays else ()
        columns = iter(given)
        outside: list[Vector | None] = [
            next(columns) if state.weights is None else None for state in self.states
        ]
        return LagDesign(self.lags, self.trend, self.states, outside)

    def select(
        self,
        *,
        delays: int | Iterable[int] | None = None,
        estimator: str = "local-linear",
        smoother: str | None = None,
        sequential: bool = False,
        kernel: str | None = None,
        grid: Data | None = None,
        folds: int | None = None,
        fold_size: int | None = None,
        progress: bool = False,
    ) -> LocalResult | BackfittedResult:
        """Choose the order, the delay and the bandwidth by multifold cross-validation.

        The orders are the model's first lag, its first two, and so on. All candidates are scored
        on one sample, and the winner is refitted on all of its own. Its ``model`` has the chosen
        lags and delay, and its ``selection`` the scores.

        Parameters
        ----------
        delays : int or several, optional
            The delays to try. By default the model's own and 1 to its largest lag. Several
            functional variables keep their delays.
        estimator : {"local-linear", "local-constant", "backfitted"}
        smoother, sequential
            For "backfitted", as in ``fit_backfitted``. Its terms share one bandwidth.
        kernel, grid, folds, fold_size
            As in the estimator's own method.
        progress : bool
        """
        choices = (*DEGREES, "backfitted") if self.univariate else tuple(DEGREES)
        backfitted = check_choice(estimator, "estimator", choices) == "backfitted"
        if not backfitted and (smoother is not None or sequential):
            raise RefimplError('smoother and sequential need estimator="backfitted"')
        local = (smoother or "local-linear") if backfitted else estimator
        chosen = Estimator(
            kernel=("quartic" if backfitted else "epanechnikov") if kernel is None else kernel,
            degree=DEGREES[check_choice(local, "smoother", DEGREES)],
            backfitted=backfitted,
            sequential=check_flag(sequential, "sequential"),
        )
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
        self.names = lag_names(self.data.columns, self.lags, self.trend)
        self.functional_names = [str(state) for state in self.states]
        self.memory = max(self.lags[-1], *(state.memory for state in self.states))
        check_sample(len(self.data), self.memory, len(self.names))
        super()._take_sample()

    def _delays(self, delays: int | Iterable[int] | None) -> Sequence[int]:
        first, *others = self.states
        if delays is None:
            return sorted({first.delay, *(() if others else range(1, self.lags[-1] + 1))})
        if others:
            raise RefimplError("delays can be searched for one functional variable only")
        return check_candidates(delays, "delays", minimum=int(first.weights is not None))

    def _respecified(self, **changes: Any) -> Self:
        return self._rebuilt(self.data, self.outside_series.get("functional_variable"), changes)

    def _rebuilt(self, y: Data, outside: pd.DataFrame | None, changes: dict[str, Any]) -> Self:
        given = {} if outside is None else {"functional_variable": outside}
        keywords: dict[str, Any] = {**self.specification, **given, **changes}
        return type(self)(y, **keywords)


def _result_type(estimator: Estimator) -> type[LocalResult | BackfittedResult]:
    return BackfittedResult if estimator.backfitted else LocalResult
