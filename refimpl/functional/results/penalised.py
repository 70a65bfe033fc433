"""A functional-coefficient model fitted by penalised splines."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from refimpl.base import Summary
from refimpl.base.result import Future
from refimpl.core.checks import check_sample
from refimpl.core.errors import RefimplError
from refimpl.core.inference import normal_quantile
from refimpl.core.least_squares import check_full_rank
from refimpl.core.types import Array, Data, Integers, Labelled, Vector
from refimpl.forecasting import engine
from refimpl.forecasting.arma_errors import ArmaErrors
from refimpl.functional.estimators import forecasts
from refimpl.functional.estimators.penalised import InterceptFirst, PenalisedSmoother, Settings
from refimpl.functional.results.ar_errors import check_last_errors, noise_times
from refimpl.functional.results.functions import FunctionalResult
from refimpl.functional.specification import FunctionalSpecification
from refimpl.plain.series import with_trend


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PenalisedResult(FunctionalResult):
    """Penalised spline coefficient functions, of one series or several.

    The fit always has an ``intercept``, which the tables and the plot show as "const" where the
    model has ``trend="constant"``. Standard errors and conventional bands are Bayesian, at the
    chosen smoothing. Forecasts, fitted values and residuals are tempered toward the linear model's,
    unless the fit had ``temper=False``. Without AR errors ``forecast`` also takes "multistage" and
    "direct", whose refits choose the smoothing again unless it was given.

    Attributes
    ----------
    smoother : Smoother
        The fit on plain arrays, with the intercept as its first term.
    """

    smoother: PenalisedSmoother

    forecast_methods = (*FunctionalResult.forecast_methods, "multistage", "direct")

    @classmethod
    def from_model(cls, model: FunctionalSpecification, settings: Settings) -> Self:
        order = settings.ar_order
        if order and not model.univariate:
            raise RefimplError("ar_order is for one series: give a VFCAR more lags instead")
        kept = _not_ones(model)
        x, names = model.regressors[:, kept], ["const", *(model.names[j] for j in kept)]
        check_sample(len(model.data), len(model.data) - len(x), len(names))
        times = noise_times(model, order)
        if len(times) <= len(names) + order:
            raise RefimplError(
                f"ar_order={order} leaves {len(times)} rows, too few for {len(names) + order} "
                "coefficients"
            )
        # A constant column is left as it is, so that it is named together with the intercept.
        centred = x - x.mean(axis=0) * (np.ptp(x, axis=0) > 0)
        check_full_rank(with_trend(centred, "constant"), names)
        sample = InterceptFirst(model.design(0, {}), kept).sample(model.values)
        smoother = PenalisedSmoother.of(sample, settings)
        resid = model.label(smoother.resid, model.data.index[times])
        return cls(model=model, resid=resid, smoother=smoother)

    @property
    def edf(self) -> float | pd.Series:
        """The effective degrees of freedom, the intercept's included; one for each equation."""
        return self._by_equation([fit.edf for fit in self.smoother.fits], "edf")

    @property
    def smoothing(self) -> float | pd.Series:
        """The penalty's weight for each row; one for each equation. Infinity is a linear fit."""
        return self._by_equation([fit.smoothing for fit in self.smoother.fits], "smoothing")

    @property
    def share(self) -> float | pd.Series:
        """How much of the curves' departure from the linear model cross-validation bears out.

        From 0 to 1, for each equation. A tempered forecast uses this much of it at most.
        """
        return self._by_equation([share for share, _ in self.smoother.tempering], "share")

    @property
    def ar_params(self) -> pd.Series:
        """The errors' AR coefficients. Empty for independent errors."""
        ar = self.smoother.fits[0].ar
        return pd.Series(ar.copy(), index=[f"ar.L{lag}" for lag in range(1, len(ar) + 1)])

    @property
    def converged(self) -> bool:
        return self.smoother.converged

    @property
    def knots(self) -> Vector:
        """The positions of the knots, both boundaries included."""
        return self.smoother.fits[0].knots.copy()

    def intercept(self, points: Data | None = None) -> Labelled:
        """The intercept function, which the terms of ``coefficient_functions`` are added to."""
        at = self._points(points)
        values = self.model.label(self.smoother.at(at).coefficients[:, 0], self._index(at))
        return values.rename("const") if self.model.univariate else values

    def summary(self) -> Summary:
        fits, settings = self.smoother.fits, self.smoother.settings
        terms, how = len(fits[0].centre), "by REML" if settings.smoothing is None else "given"
        facts = {
            **self._facts(),
            f"Smoothing ({how})": ", ".join(f"{fit.smoothing:.4g}" for fit in fits),
            "Effective df": ", ".join(f"{fit.edf:.1f}" for fit in fits)
            + f" (a linear fit has {terms})",
        }
        if settings.temper:
            shares = (f"{share:.0%}" for share, _ in self.smoother.tempering)
            facts["Curves' share in forecasts"] = "at most " + ", ".join(shares)
        table = self._functions_at_quantiles()
        tables = {"Coefficient functions": table if self.model.univariate else table.T}
        if terms > len(self.model.names):
            tables["Intercept"] = pd.DataFrame(self.intercept(self._quantiles()))
        if settings.ar_order:
            tables["AR coefficients of the errors"] = self.ar_params.to_frame("estimate")
        notes = [] if self.converged else ["the errors' AR coefficients did not converge"]
        linear = self.model.data.columns[np.isinf([fit.smoothing for fit in fits])]
        if settings.smoothing is None and len(linear):
            names = ", ".join(map(str, linear))
            notes.append(f"REML chose constant coefficients for {names}: that fit is linear")
        return Summary(f"{type(self.model).__name__} by penalised splines", facts, tables, notes)

    def _by_equation(self, values: list[float], name: str) -> float | pd.Series:
        if self.model.univariate:
            return float(values[0])
        return pd.Series(values, index=self.model.data.columns, name=name)

    def _named(self, values: Array) -> Array:
        """From the smoother's terms to the model's."""
        kept, terms = _not_ones(self.model), np.zeros(len(self.model.names), dtype=int)
        terms[kept] = 1 + np.arange(len(kept))
        return values[:, terms]

    def _coefficients_at(self, points: Array) -> Array:
        return self._named(self.smoother.at(points).coefficients)

    def _standard_errors_at(self, points: Array) -> Array:
        return self._named(self.smoother.standard_errors(points))

    def _robust_at(self, points: Array, level: float) -> tuple[Array, Array]:
        centre, errors = map(self._named, self.smoother.robust(points))
        margin = normal_quantile(level) * errors
        return centre - margin, centre + margin

    @property
    def _without_robust_bands(self) -> str | None:
        return None

    @property
    def _error_parameters(self) -> int:
        return self.smoother.settings.ar_order

    @property
    def _times(self) -> Integers:
        return noise_times(self.model, self.smoother.settings.ar_order)

    def _refit(self, model: Any) -> Self:
        return self.from_model(model, self.smoother.settings)

    def _design(self, model: Any, steps: int, future: Future) -> InterceptFirst:
        return InterceptFirst(model.design(steps, future), _not_ones(self.model))

    def _process(self, model: Any, steps: int, future: Future) -> engine.Process:
        design, ar = self._design(model, steps, future), self.smoother.fits[0].ar
        process = forecasts.process(self.smoother, design, model.values)
        if not len(ar):
            return process
        if steps:
            check_last_errors(model, len(ar))
        last, none = design.sample(model.values)[-len(ar) :], np.empty(0)
        errors = ArmaErrors.after(ar, none, self.smoother.errors(last)[:, 0], none, steps)
        return replace(process, errors=errors)

    def _point_forecast(
        self, model: Any, steps: int, future: Future, method: str, outside: str
    ) -> engine.Trajectories:
        if method == "naive":
            return super()._point_forecast(model, steps, future, method, outside)
        if self.smoother.settings.ar_order:
            raise RefimplError(f"a fit with AR errors has no {method} forecast: use ar_order=0")
        run, reads = (forecasts.direct, 1) if method == "direct" else (forecasts.multistage, steps)
        design = self._design(model, reads, future)
        return run(self.smoother, design, model.values, steps, outside=outside)


def _not_ones(model: FunctionalSpecification) -> Integers:
    """The regressors but the first column of ones, which is the model's own intercept."""
    ones = np.flatnonzero((model.regressors == 1).all(axis=0))
    return np.delete(np.arange(len(model.names)), ones[:1])
