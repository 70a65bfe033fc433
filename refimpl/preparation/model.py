"""Any model, of the prepared series."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
import pandas as pd

from refimpl.base import Model
from refimpl.core.checks import check_flag, check_integer
from refimpl.core.errors import RefimplError
from refimpl.core.types import Data
from refimpl.preparation.result import PreparedResult
from refimpl.preparation.seasons import check_season
from refimpl.preparation.steps import Steps
from refimpl.preparation.transforms import check_domain, check_transform

# The outside series that enter a model's mean as y does. The others only pick its coefficients.
_REGRESSORS = ("exog", "regressors", "inputs")
_MOST_DIFFERENCES = 5


class Prepared(Model):
    """A model of the prepared series, whose forecasts come back in the original units.

    The steps are taken in the order below. ``fit``, ``select`` and every ``fit_…`` of the model
    work here too, and return a :class:`PreparedResult`.

    Parameters
    ----------
    model : Model
        Any model, of the series as they are.
    transform : {"log", "sqrt", "box-cox"} or float, optional
        Of the modelled series. A number is a Box-Cox power, and "box-cox" estimates one from 0
        to 2 for each series.
    seasonal_difference : int, optional
        Subtract the value this many rows before.
    difference : int
        How many times to subtract the value before.
    seasonal_means : str or int, optional
        Subtract the mean of each "month", "quarter", "week", "day-of-year", "day-of-week",
        "time-of-day" or "time-of-week"; or of each place in a cycle of this many rows.
    raw_regressors : bool
        Leave ``exog``, ``regressors`` and ``inputs`` as they are. By default they take the same
        differences and lose their own seasonal means, which keeps a linear relation. No outside
        series is transformed, and an outside threshold or functional variable is never changed.
    """

    def __init__(
        self,
        model: Model,
        *,
        transform: str | float | None = None,
        seasonal_difference: int | None = None,
        difference: int = 0,
        seasonal_means: str | int | None = None,
        raw_regressors: bool = False,
    ) -> None:
        if not isinstance(model, Model) or isinstance(model, Prepared):
            raise RefimplError(
                f"Prepared takes a model such as TAR(y, lags=2), not a {type(model).__name__}"
            )
        # The model has checked the data, so Model.__init__ is not run on them again.
        self._raw, self.missing = model, model.missing
        self.data, self.outside_series = model.data, model.outside_series
        if seasonal_difference is not None:
            check_integer(seasonal_difference, "seasonal_difference", minimum=2)
        self.specification = {
            "transform": check_transform(transform),
            "seasonal_difference": seasonal_difference and int(seasonal_difference),
            "difference": check_integer(difference, "difference", maximum=_MOST_DIFFERENCES),
            "seasonal_means": check_season(seasonal_means),
            "raw_regressors": check_flag(raw_regressors, "raw_regressors"),
        }
        self._lags = [int(seasonal_difference)] if seasonal_difference else []
        self._lags += [1] * difference
        if len(self.data) < sum(self._lags) + 3:
            raise RefimplError(
                f"the series is too short: it has {len(self.data)} observations, and the "
                f"differences take {sum(self._lags)}"
            )
        check_domain(self.data, self.specification["transform"])

    @property
    def univariate(self) -> bool:  # type: ignore[override]
        return self._raw.univariate

    @cached_property
    def inner(self) -> Any:
        """The model of the prepared series, for its ``data`` and its tests."""
        return self._applied(self, self._raw)

    def fit(self, **options: Any) -> PreparedResult:
        """The model's ``fit``, of the prepared series."""
        return self._fitted("fit", **options)

    def select(self, **options: Any) -> PreparedResult:
        """The model's ``select``, of the prepared series."""
        return self._fitted("select", **options)

    def __getattr__(self, name: str) -> Callable[..., PreparedResult]:
        if not name.startswith("fit_") or not hasattr(self._raw, name):
            raise AttributeError(f"'Prepared' object has no attribute {name!r}")
        return partial(self._fitted, name)

    def check_end(self) -> None:
        self.inner.check_end()
        self._steps["y"].undo(self.data, np.zeros((1, 1, self.data.shape[1])))

    def with_data(self, y: Data, **outside_series: Data) -> Self:
        return type(self)(self._raw.with_data(y, **outside_series), **self.specification)

    def __repr__(self) -> str:
        options = "".join(f", {name}={value!r}" for name, value in self.specification.items())
        return f"Prepared({self._raw!r}{options})"

    @cached_property
    def _steps(self) -> Mapping[str, Steps]:
        """For "y", and for each outside series that is prepared."""
        transform, kind = self.specification["transform"], self.specification["seasonal_means"]
        steps = {"y": Steps.estimate(self.data, transform, self._lags, kind)}
        for name, frame in self.outside_series.items():
            if name in _REGRESSORS and not self.specification["raw_regressors"]:
                steps[name] = Steps.estimate(frame, "none", self._lags, kind)
        return steps

    def _applied(self, source: Model, model: Model) -> Model:
        """``model``'s specification on the data of ``source``, prepared by the estimates here."""

        def prepared(name: str, frame: pd.DataFrame) -> pd.DataFrame:
            steps = self._steps.get(name)
            return frame.iloc[sum(self._lags) :] if steps is None else steps.apply(frame)

        y = prepared("y", source.data)
        outside = {name: prepared(name, frame) for name, frame in source.outside_series.items()}
        try:
            return model.with_data(y, **outside)
        except RefimplError as error:
            raise RefimplError(f"once prepared, {error}") from None

    def _fitted(self, name: str, /, *arguments: Any, **options: Any) -> PreparedResult:
        return PreparedResult(model=self, inner=getattr(self.inner, name)(*arguments, **options))
