"""The data and the specification of a threshold model, checked and laid out as a regression."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from refimpl.base import Model
from refimpl.core.checks import (
    check_candidates,
    check_choice,
    check_integer,
    check_number,
    check_sample,
)
from refimpl.core.errors import RefimplError
from refimpl.core.inputs import as_frame
from refimpl.core.state import StateVariable, resolve_state
from refimpl.core.types import Data, Integers, Matrix, Vector
from refimpl.plain.series import Thresholds
from refimpl.threshold.sample import Sample
from refimpl.threshold.terms import TRENDS, build_terms, is_per_regime, plain_common, plain_lags

_MOST_REGIMES = 1000


class ThresholdSpecification(Model):
    """All of a threshold model that its fits, tests and selection read."""

    def __init__(
        self,
        y: Data,
        lags: Any = 1,
        *,
        regimes: int | None = None,
        threshold_variable: Any = None,
        delay: int = 1,
        momentum: int = 0,
        trend: str = "constant",
        trim: float = 0.15,
        exog: Data | None = None,
        exog_lags: Any = 0,
        common: Any = None,
        missing: str = "refuse",
    ) -> None:
        self.lags = plain_lags(lags, "lags", minimum=1)
        exog_lags = plain_lags(exog_lags, "exog_lags", minimum=0)
        if exog is None and exog_lags != (0,):
            raise RefimplError("exog_lags needs exog")
        if regimes is None:
            regimes = next(
                (len(each) for each in (self.lags, exog_lags) if is_per_regime(each)), None
            )
        else:
            regimes = check_integer(regimes, "regimes", minimum=1, maximum=_MOST_REGIMES)
        self.regimes = regimes or 2
        self.trend = check_choice(trend, "trend", TRENDS)
        self.trim = check_number(trim, "trim", above=0, below=0.5)
        self.state = resolve_state(
            threshold_variable,
            as_frame(y, "y", holes=True),
            "threshold_variable",
            delay=delay,
            momentum=momentum,
        )
        specification: dict[str, Any] = {
            "lags": self.lags,
            "regimes": regimes,
            "delay": self.state.delay,
            "momentum": self.state.momentum,
            "trend": trend,
            "trim": self.trim,
        }
        if exog is not None:
            specification["exog_lags"] = exog_lags
        if common := plain_common(common):
            specification["common"] = common
        is_outside = self.state.weights is None
        if not is_outside:
            specification["threshold_variable"] = _plain_choice(threshold_variable, self.state)
        outside = {"threshold_variable": threshold_variable if is_outside else None, "exog": exog}
        super().__init__(y, outside, specification, missing)
        if is_outside:
            self.outside_series["threshold_variable"].columns = [self.state.name]

        exog_names = [] if exog is None else list(self.outside_series["exog"].columns)
        self.terms = build_terms(
            list(self.data.columns), exog_names, self.lags, exog_lags, trend, self.regimes, common
        )
        self.start = max(self.terms.memory, self.state.memory)
        check_sample(len(self.data), self.start, len(self.terms.names))
        if self.has_holes:
            rows = self.sample()
            self.skip_holes(rows.regressors, rows.state, coefficients=len(self.terms.names))

    @property
    def outside(self) -> Vector | None:
        """The outside series that the threshold variable is made from, if there is one."""
        frame = self.outside_series.get("threshold_variable")
        return None if frame is None else frame.to_numpy()[:, 0]

    @property
    def exog(self) -> Matrix | None:
        frame = self.outside_series.get("exog")
        return None if frame is None else frame.to_numpy()

    @property
    def times(self) -> Integers:
        """The position in the data of each row of the sample."""
        times = np.arange(self.start, len(self.data))
        return times if self._usable is None else times[self._usable[self.start :]]

    def sample(
        self,
        values: Matrix | None = None,
        *,
        start: int | None = None,
        times: Integers | None = None,
        thresholds: Thresholds = (),
        objective: str = "ssr",
    ) -> Sample:
        """The regression as arrays: of the data, or of other values of the modelled series.

        It has the rows of ``self.times``, or those from ``start`` on, or those at ``times``. A
        threshold variable that is tied with one of ``thresholds`` takes that value.
        ``objective`` is that of a search on it.
        """
        values = self.values if values is None else values
        start = self.start if start is None else start
        parts = (
            values[start:],
            self.terms.observed(values, self.exog, start),
            self.state.observed(values, self.outside, start, thresholds),
        )
        response, regressors, state = (
            self.complete(each) if times is None else each[times - start] for each in parts
        )
        columns, common = self.terms.columns, self.terms.common
        return Sample(response, regressors, state, columns, common, objective == "likelihood")

    def anchored_state(self, thresholds: Thresholds) -> StateVariable:
        """The threshold variable of paths, which keeps its ties with the data and thresholds."""
        return self.state.anchored(self.values, self.outside, thresholds)

    def continued(
        self, future: Mapping[str, Data], steps: int, *, switching: bool = True
    ) -> tuple[Vector | None, Matrix | None]:
        """``outside`` and ``exog``, with as much of their future as a forecast reads."""
        outside = exog = None
        if self.outside is not None and switching:
            outside = self.extend("threshold_variable", future, steps, self.state.delay)[:, 0]
        if self.exog is not None:
            exog = self.extend("exog", future, steps, min(lag for lag, _ in self.terms.exog))
        return outside, exog

    def _reach_of(self, name: str) -> int:
        if name == "threshold_variable":
            return self.state.memory
        return max(lag for lag, _ in self.terms.exog) if name == "exog" else self.start

    def respecified(self, **changes: Any) -> Self:
        """The same data with some keywords changed."""
        return type(self)(self.data, **{**self.specification, **self.outside_series, **changes})

    def _delays(self, delays: int | Iterable[int] | None, order: int) -> tuple[int, ...]:
        """Those that a selection up to this order tries."""
        own = self.state.delay
        default = range(min(own, 1), max(order, own) + 1)
        return check_candidates(default if delays is None else delays, "delays")


def shared_times(models: Sequence[ThresholdSpecification]) -> Integers:
    """The rows that all of these models of the same data can use, to compare them on."""
    counts = np.bincount(np.concatenate([model.times for model in models]))
    times = np.flatnonzero(counts == len(models))
    if len(times) <= (most := max(len(model.terms.names) for model in models)):
        raise RefimplError(
            f"the holes leave {len(times)} rows that every order and delay can use, and {most} "
            f"coefficients need at least {most + 1}: try fewer lags or delays"
        )
    return times


def _plain_choice(given: Any, state: StateVariable) -> Any:
    """A column's name or the weights, in a form that the caller cannot change afterwards."""
    if given is None or np.isscalar(given):
        return given
    if isinstance(given, Mapping | pd.Series):
        return {name: float(weight) for name, weight in given.items()}
    assert state.weights is not None
    return tuple(state.weights.tolist())
