"""What the models that are driven by inputs share: above all, how their inputs are forecast.

The forecasts are tuned from ``plain.transfer_paths``.
"""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd

from refimpl.base import Model, ParametricResult
from refimpl.base.result import Future
from refimpl.core.checks import (
    TRENDS,
    check_choice,
    check_flag,
    check_integer,
    check_sample,
)
from refimpl.core.errors import RefimplError
from refimpl.core.lags import latest_lags
from refimpl.core.types import Array, Data, Integers, Matrix, Vector
from refimpl.forecasting import engine
from refimpl.linear.ar import AR, ARResult
from refimpl.plain.series import with_trend
from refimpl.transfer.terms import Term, by_input, term_values


class DrivenModel(Model):
    """One series, explained by terms in its inputs' lags and perhaps its own.

    Attributes
    ----------
    terms : tuple of Term
        The lagged series that the model reads.
    memory : int
        Their longest lag.
    """

    terms: tuple[Term, ...]
    memory: int

    def __init__(
        self, y: Data, inputs: Data, input_ar_order: Any, input_trend: Any, missing: str
    ) -> None:
        if inputs is None:
            raise RefimplError(f"{type(self).__name__} needs inputs")
        super().__init__(y, {"inputs": inputs}, {}, missing)
        self.inputs = self.outside_series["inputs"]
        self.name = str(self.data.columns[0])
        self.input_names = names = [str(column) for column in self.inputs.columns]
        if self.name in names:
            raise RefimplError(f"y and one of the inputs are both called {self.name!r}")
        self.input_ar_order = {
            name: check_integer(order, "input_ar_order")
            for name, order in by_input(input_ar_order, names, "input_ar_order").items()
        }
        self.input_trend = {
            name: check_choice(trend, "input_trend", TRENDS)
            for name, trend in by_input(input_trend, names, "input_trend").items()
        }

    def _specify(self, terms: Sequence[Term], noise_lags: int = 0, **options: Any) -> None:
        """Record the terms and the checked options, once the inputs' names are known."""
        if not any(term.column for term in terms):
            raise RefimplError("the model reads no input: give one of them a lag")
        self.terms = tuple(terms)
        self.memory = max(term.lag for term in terms)
        input_memory = max(term.lag for term in terms if term.column)
        self._input_reach = max(input_memory + noise_lags, *self.input_ar_order.values())
        self.earliest_origin = max(self.memory + noise_lags, self._input_reach, 1)
        self.specification = {
            **options,
            **self.specification,
            "input_ar_order": self.input_ar_order,
            "input_trend": self.input_trend,
        }
        check_sample(len(self.data), self.earliest_origin, 0)
        if self.has_holes:
            self.skip_holes(self.arguments, coefficients=len(terms))

    def _reach_of(self, name: str) -> int:
        return self._input_reach if name == "inputs" else self.earliest_origin

    @property
    def response(self) -> Vector:
        """y over the sample."""
        return self.complete(self.values[self.memory :, 0])

    @property
    def arguments(self) -> Matrix:
        """The terms' lagged series over the sample."""
        return self.complete(term_values(self._table, self.terms, self.memory))

    @property
    def _table(self) -> Matrix:
        return np.hstack([self.values, self.inputs.to_numpy()])


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DrivenResult(ParametricResult):
    """A fit whose forecasts take future inputs as ``inputs=``, or forecast them first.

    Without ``inputs=`` each input follows its own autoregression, ``input_models``. A bootstrap
    draw then takes one day's errors of y and of every input, which keeps their correlation.
    """

    model: DrivenModel

    @property
    def sigma2(self) -> float:
        """The variance of the white noise: ``ssr / nobs``."""
        return self.ssr / self.nobs

    @cached_property
    def input_models(self) -> Mapping[str, ARResult]:
        """Each input's autoregression, by least squares on the data of this fit."""
        fits, model = {}, self.model
        for name, (_, series) in zip(model.input_names, model.inputs.items(), strict=True):
            try:
                order, trend = model.input_ar_order[name], model.input_trend[name]
                fits[name] = AR(series, order, trend=trend, missing=model.missing).fit()
            except RefimplError as error:
                raise RefimplError(
                    f"the input {name!r} cannot be forecast ({error}): pass its future as inputs="
                ) from error
        return fits

    def rolling_errors(
        self,
        history: Model,
        steps: int = 1,
        *,
        start: int | None = None,
        known_inputs: bool = False,
        outside: str = "clip",
    ) -> pd.DataFrame:
        """The errors of naive forecasts from every origin, with the estimates unchanged.

        This is the post-sample scheme of the river-flow study, section 4.

        Parameters
        ----------
        history : Model
            The longer data, from ``model.with_data(...)``.
        steps : int
            How far ahead.
        start : int, optional
            How many rows the first forecast knows. By default, as many as this fit did.
        known_inputs : bool
            Read the inputs' actual future, in place of their forecasts.
        outside : {"clip", "extrapolate"}
            As in ``forecast``.

        Returns
        -------
        DataFrame
            Forecast less observed: a row for each origin, labelled by the last time that it
            knows, and a column for each step. A step beyond the data's end is NaN, so
            ``(errors**2).mean()`` is the mean squared error of the forecasts that can be judged.
            So is a step whose y, or whose known inputs, are missing. An origin whose own last
            rows are not all there has no row.
        """
        model = self._check_history(history)
        n = len(model.data)
        start = check_integer(
            len(self.model.data) if start is None else start, "start", minimum=model.earliest_origin
        )
        steps = check_integer(steps, "steps", minimum=1)
        if start + steps > n:
            raise RefimplError(
                f"history has {n} rows, too few to judge {steps} steps after the first {start}"
            )
        check_choice(outside, "outside", ("clip", "extrapolate"))
        origins = np.arange(start, n)
        if model.has_holes:
            holes = np.r_[0, np.cumsum(np.isnan(model._table).any(axis=1))]
            origins = origins[holes[origins] == holes[origins - model.earliest_origin]]
            if len(origins) == 0:
                raise RefimplError(f"no origin has its last {model.earliest_origin} rows complete")
        engine.check_size(len(origins), steps, len(model.terms), "origins")
        ahead = origins[:, None] + np.arange(steps)
        within, judged = np.minimum(ahead, n - 1), ahead < n
        if check_flag(known_inputs, "known_inputs"):
            inputs = model.inputs.to_numpy()[within]
            judged &= np.logical_and.accumulate(~np.isnan(inputs).any(axis=2), axis=1)
            inputs = np.where(np.isnan(inputs), model.inputs.mean().to_numpy(), inputs)
        else:
            shocks = np.zeros((len(origins), steps, len(model.input_names)))
            inputs = self._forecast_inputs(model, origins, shocks)
        process = self._dynamics(model, origins, inputs, steps)
        run = engine.advance(process, np.zeros((len(origins), steps, 1)), outside=outside)
        return pd.DataFrame(
            np.where(judged, (run.paths - model.values[within])[:, :, 0], np.nan),
            index=model.data.index[origins - 1],
            columns=pd.RangeIndex(1, steps + 1, name="step"),
        )

    @abstractmethod
    def _regression(self, arguments: Matrix) -> Vector:
        """The mean of y, given a row of the terms' values."""

    def _dynamics(self, model: Any, origins: Integers, ahead: Array, steps: int) -> engine.Process:
        """The process after each origin, where the inputs go on as (path, step, input) ``ahead``.

        One origin serves any number of paths.
        """
        past = model.inputs.to_numpy()

        def arguments(histories: Array, step: int) -> Matrix:
            values = np.empty((len(histories), len(model.terms)))
            for j, term in enumerate(model.terms):
                if term.column == 0:
                    values[:, j] = histories[:, -term.lag, 0]
                elif step >= term.lag:
                    values[:, j] = ahead[:, step - term.lag, term.column - 1]
                else:
                    values[:, j] = past[origins + step - term.lag, term.column - 1]
            return values

        def mean(histories: Array, state: Matrix, step: int) -> Matrix:
            return self._regression(state)[:, None]

        return engine.Process(_windows(model.values, origins, model.memory), mean, arguments)

    def _forecast_inputs(self, model: DrivenModel, origins: Integers, shocks: Array) -> Array:
        """Each input's autoregression after each origin, driven by (path, step, input) shocks."""
        fits = list(self.input_models.values())

        def mean(histories: Array, state: None, step: int) -> Matrix:
            return np.column_stack(
                [
                    with_trend(latest_lags(histories[:, :, [j]], fit.model.lags), fit.model.trend)
                    @ fit.params.to_numpy()
                    for j, fit in enumerate(fits)
                ]
            )

        past = _windows(model.inputs.to_numpy(), origins, max(model.input_ar_order.values()))
        return engine.advance(engine.Process(past, mean), shocks).paths

    def _process(self, model: DrivenModel, steps: int, future: Future) -> engine.Process:
        end = np.array([len(model.data)])
        if "inputs" in future or steps == 0:
            delay = min(term.lag for term in model.terms if term.column)
            ahead = model.extend("inputs", future, steps, delay)[None, len(model.data) :]
        else:
            ahead = self._forecast_inputs(model, end, np.zeros((1, steps, len(model.input_names))))
        return self._dynamics(model, end, ahead, steps)

    def _simulate(
        self, model: Any, future: Future, draws: engine.Draws, outside: str
    ) -> engine.Trajectories:
        if "inputs" in future:
            return super()._simulate(model, future, draws, outside)
        # The days on which y and every input have an error.
        fits = [self, *self.input_models.values()]
        days = reduce(np.intersect1d, [fit._times for fit in fits])
        errors = np.column_stack([fit.resid.to_numpy()[np.isin(fit._times, days)] for fit in fits])
        if draws.by_regime:
            shocks = draws.regime_shocks(self._pools(True), errors[:, 1:])
        else:
            shocks = draws.shocks(errors, errors.T @ errors / len(days))
        end = np.array([len(model.data)])
        of_inputs = shocks[:, :, 0, 1:] if draws.by_regime else shocks[:, :, 1:]
        ahead = self._forecast_inputs(model, end, of_inputs)
        process = self._dynamics(model, end, ahead, draws.steps)
        return engine.advance(process, shocks[..., :1], outside=outside)

    def _check_history(self, history: Model | None) -> DrivenModel:
        model = super()._check_history(history)
        assert isinstance(model, DrivenModel)
        return model

    def _facts(self) -> dict[str, object]:
        return {**super()._facts(), "Inputs": ", ".join(self.model.input_names)}


def _windows(values: Matrix, origins: Integers, length: int) -> Array:
    """The ``length`` rows before each origin: (origin, time, series)."""
    return values[origins[:, None] + np.arange(-length, 0)]
