"""A functional-coefficient model fitted by penalised splines."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from refimpl.base import Summary
from refimpl.base.result import Future
from refimpl.core.checks import check_sample
from refimpl.core.least_squares import check_full_rank
from refimpl.core.types import Array, Data, Integers, Labelled, Vector
from refimpl.forecasting import engine
from refimpl.functional.estimators import forecasts
from refimpl.functional.estimators.penalised import InterceptFirst, PenalisedSmoother
from refimpl.functional.results.functions import FunctionalResult
from refimpl.functional.specification import FunctionalSpecification
from refimpl.plain.series import with_trend


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PenalisedResult(FunctionalResult):
    """Penalised spline coefficient functions, of one series or several.

    The fit always has an ``intercept``, which the tables and the plot show as "const" where the
    model has ``trend="constant"``. Standard errors and bands are Bayesian, at the chosen
    smoothing. ``forecast`` also takes "multistage" and "direct", whose refits choose the smoothing
    again unless it was given.

    Attributes
    ----------
    smoother : Smoother
        The fit on plain arrays, with the intercept as its first term.
    """

    smoother: PenalisedSmoother

    forecast_methods = (*FunctionalResult.forecast_methods, "multistage", "direct")

    @classmethod
    def from_model(cls, model: FunctionalSpecification, smoothing: float | None) -> Self:
        kept = _not_ones(model)
        x, names = model.regressors[:, kept], ["const", *(model.names[j] for j in kept)]
        check_sample(len(model.data), len(model.data) - len(x), len(names))
        # A constant column is left as it is, so that it is named together with the intercept.
        centred = x - x.mean(axis=0) * (np.ptp(x, axis=0) > 0)
        check_full_rank(with_trend(centred, "constant"), names)
        sample = InterceptFirst(model.design(0, {}), kept).sample(model.values)
        smoother = PenalisedSmoother.of(sample, smoothing)
        return cls(model=model, resid=model.label(smoother.resid), smoother=smoother)

    @property
    def edf(self) -> float | pd.Series:
        """The effective degrees of freedom, the intercept's included; one for each equation."""
        return self._by_equation(self.smoother.edf, "edf")

    @property
    def smoothing(self) -> float | pd.Series:
        """The penalty's weight for each row; one for each equation. Infinity is a linear fit."""
        return self._by_equation(self.smoother.smoothing, "smoothing")

    @property
    def knots(self) -> Vector:
        """The positions of the knots, both boundaries included."""
        return self.smoother.basis.knots.copy()

    def intercept(self, points: Data | None = None) -> Labelled:
        """The intercept function, which the terms of ``coefficient_functions`` are added to."""
        at = self._points(points)
        values = self.model.label(self.smoother.at(at).coefficients[:, 0], self._index(at))
        return values.rename("const") if self.model.univariate else values

    def summary(self) -> Summary:
        fit, points, notes = self.smoother, self._quantiles(), []
        how = "by REML" if fit.given is None else "given"
        facts = {
            **self._facts(),
            f"Smoothing ({how})": ", ".join(f"{each:.4g}" for each in fit.smoothing),
            "Effective df": ", ".join(f"{each:.1f}" for each in fit.edf)
            + f" (a linear fit has {len(fit.coefficients)})",
        }
        table = self._functions_at_quantiles()
        tables = {"Coefficient functions": table if self.model.univariate else table.T}
        if len(fit.coefficients) > len(self.model.names):
            tables["Intercept"] = pd.DataFrame(self.intercept(points))
        if fit.given is None and np.isinf(fit.smoothing).any():
            linear = ", ".join(map(str, self.model.data.columns[np.isinf(fit.smoothing)]))
            notes.append(f"REML chose constant coefficients for {linear}: that fit is linear")
        return Summary(f"{type(self.model).__name__} by penalised splines", facts, tables, notes)

    def _by_equation(self, values: Vector, name: str) -> float | pd.Series:
        if self.model.univariate:
            return float(values[0])
        return pd.Series(values.copy(), index=self.model.data.columns, name=name)

    def _named(self, values: Array) -> Array:
        """From the smoother's terms to the model's."""
        kept, terms = _not_ones(self.model), np.zeros(len(self.model.names), dtype=int)
        terms[kept] = 1 + np.arange(len(kept))
        return values[:, terms]

    def _coefficients_at(self, points: Array) -> Array:
        return self._named(self.smoother.at(points).coefficients)

    def _standard_errors_at(self, points: Array) -> Array:
        return self._named(self.smoother.standard_errors(points))

    def _design(self, model: Any, steps: int, future: Future) -> InterceptFirst:
        return InterceptFirst(model.design(steps, future), _not_ones(self.model))

    def _process(self, model: Any, steps: int, future: Future) -> engine.Process:
        return forecasts.process(self.smoother, self._design(model, steps, future), model.values)

    def _point_forecast(
        self, model: Any, steps: int, future: Future, method: str, outside: str
    ) -> engine.Trajectories:
        if method == "naive":
            return super()._point_forecast(model, steps, future, method, outside)
        run, reads = (forecasts.direct, 1) if method == "direct" else (forecasts.multistage, steps)
        design = self._design(model, reads, future)
        return run(self.smoother, design, model.values, steps, outside=outside)


def _not_ones(model: FunctionalSpecification) -> Integers:
    """The regressors but the first column of ones, which is the model's own intercept."""
    ones = np.flatnonzero((model.regressors == 1).all(axis=0))
    return np.delete(np.arange(len(model.names)), ones[:1])
