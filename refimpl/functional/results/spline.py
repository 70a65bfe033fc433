"""A functional-coefficient model fitted by splines."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from refimpl.base import ParametricResult, Summary
from refimpl.base.result import Future
from refimpl.core.bases import SplineBasis, distinct_knots
from refimpl.core.errors import RefimplError, warn
from refimpl.core.lags import rows_after
from refimpl.core.types import Array, Integers, Matrix, Vector
from refimpl.forecasting.arma_errors import ArmaErrors
from refimpl.forecasting.engine import Process
from refimpl.functional.estimators.spline import (
    Bases,
    SplineFit,
    design_of,
    fit_spline_coefficients,
)
from refimpl.functional.results.ar_errors import check_last_errors, noise_times
from refimpl.functional.results.functions import FunctionalResult
from refimpl.functional.specification import FunctionalSpecification
from refimpl.plain import splines
from refimpl.plain.regression import two_sided_pvalues

_TITLES = {
    "ols": "least squares",
    "gls": "generalised least squares",
    "joint": "joint least squares",
    "cochrane-orcutt": "Cochrane-Orcutt iteration",
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SplineResult(FunctionalResult, ParametricResult):
    """Spline coefficient functions, and the AR process of their errors.

    Attributes
    ----------
    params : Series
        The spline coefficients, by term and basis function.
    ar_params, ar_bse : Series
        The errors' AR coefficients and their standard errors. Empty for independent errors.
    method : {"ols", "gls", "joint", "cochrane-orcutt"}
    selection, ar_selection : DataFrame or None
        The criterion of each degree and number of knots, and of each AR order, where searched.
        With ``select_with_ar``, ``selection`` has each order too.
    """

    basis: Bases
    method: str
    ar_params: pd.Series
    ar_bse: pd.Series
    ar_selection: pd.DataFrame | None
    _fit: SplineFit
    _placement: str | None = None

    @classmethod
    def from_fit(
        cls,
        model: FunctionalSpecification,
        basis: Bases,
        fit: SplineFit,
        method: str,
        placement: str | None,
        selection: pd.DataFrame | None = None,
        ar_selection: pd.DataFrame | None = None,
    ) -> Self:
        bases = _by_term(model, basis)
        names = pd.MultiIndex.from_tuples(
            [(term, number) for term, own in bases.items() for number in range(own.size)],
            names=["term", "basis"],
        )
        lags = [f"ar.L{lag}" for lag in range(1, len(fit.ar) + 1)]
        bse = fit.standard_errors(np.eye(len(names)))
        result = cls(
            model=model,
            resid=model.label(fit.noise, model.data.index[noise_times(model, len(lags))]),
            params=pd.Series(fit.coefficients, index=names),
            bse=pd.Series(bse, index=names),
            pvalues=pd.Series(two_sided_pvalues(fit.coefficients, bse, fit.df_resid), index=names),
            basis=basis,
            method=method,
            ar_params=pd.Series(fit.ar, index=lags),
            ar_bse=pd.Series(fit.ar_standard_errors, index=lags),
            selection=selection,
            ar_selection=ar_selection,
            _fit=fit,
            _placement=placement,
        )
        for note in result._notes():
            warn(note)
        return result

    @property
    def covariance(self) -> pd.DataFrame:
        """Of ``params``. The ``unidentified`` have an infinite variance, and no covariances."""
        open_ = np.isinf(self.bse.to_numpy())
        values = np.where(open_[:, None] | open_, np.nan, self._fit.covariance)
        values[open_, open_] = np.inf
        return pd.DataFrame(values, index=self.params.index, columns=self.params.index)

    @property
    def degree(self) -> int:
        return self._first_basis.degree

    @property
    def knots(self) -> Vector | dict[str, Vector]:
        """The positions of the knots, both boundaries included; by term, if given by term."""
        if isinstance(self.basis, SplineBasis):
            return self.basis.knots.copy()
        return {term: own.knots.copy() for term, own in _by_term(self.model, self.basis).items()}

    @property
    def ar_order(self) -> int:
        return len(self.ar_params)

    @property
    def converged(self) -> bool:
        return self._fit.converged

    @property
    def unidentified(self) -> pd.Index:
        """The coefficients that sparse intervals leave open. They take the minimum norm."""
        return self.params.index[np.isinf(self.bse.to_numpy())]

    @property
    def errors(self) -> pd.Series:
        """The data less the regression, before the AR filter."""
        return self.model.label(self._regression_errors(self.model))

    @property
    def llf(self) -> float:
        """The Gaussian log likelihood, conditional on the first ``ar_order`` errors."""
        return self._fit.log_likelihood

    @property
    def parameter_count(self) -> int:
        return self._fit.rank + self.ar_order + 1

    def summary(self) -> Summary:
        facts = {**self._facts(), "Basis": f"{self._first_basis.kind}, degree {self.degree}"}
        knots = self.knots
        for term, own in knots.items() if isinstance(knots, dict) else [("", knots)]:
            facts[f"Knots of {term}" if term else "Knots"] = ", ".join(f"{at:.5g}" for at in own)
        tables = {"Coefficient functions": self._functions_at_quantiles()}
        if self.ar_order:
            columns = {"estimate": self.ar_params, "std. error": self.ar_bse}
            tables["AR coefficients of the errors"] = pd.DataFrame(columns)
        title = f"{type(self.model).__name__} by splines and {_TITLES[self.method]}"
        return Summary(title, facts, tables, self._notes())

    def _notes(self) -> list[str]:
        notes = []
        if len(self.unidentified):
            notes.append(
                f"{len(self.unidentified)} spline coefficients are not determined, as some "
                "intervals between knots hold too few rows. They take the minimum-norm solution "
                'and are listed in .unidentified; try fewer knots or placement="quantile"'
            )
        if not self.converged:
            notes.append(f"the {_TITLES[self.method]} did not converge")
        return notes

    @property
    def _first_basis(self) -> SplineBasis:
        return self.basis if isinstance(self.basis, SplineBasis) else self.basis[0]

    def _coefficients_at(self, points: Vector) -> Matrix:
        if isinstance(self.basis, SplineBasis):
            return self.basis(points) @ self._fit.coefficients.reshape(-1, self.basis.size).T
        parts = np.split(self._fit.coefficients, np.cumsum([own.size for own in self.basis])[:-1])
        return np.column_stack([own(points) @ b for own, b in zip(self.basis, parts, strict=True)])

    def _standard_errors_at(self, points: Vector) -> Matrix:
        terms = np.eye(len(self.model.names))
        weights = (design_of(self.basis, np.tile(term, (len(points), 1)), points) for term in terms)
        return np.column_stack([self._fit.standard_errors(each) for each in weights])

    @property
    def _finer_basis(self) -> splines.Basis:
        knots = max(len(own.knots) for own in _by_term(self.model, self.basis).values())
        return splines.finer_basis(self.model.functional_values, knots, self.degree)

    @property
    def _without_robust_bands(self) -> str | None:
        if self.method == "gls":
            return "a spline fit with a known error covariance"
        knots, degree, _ = self._finer_basis
        needed = len(self.model.names) * (len(knots) + degree - 1) + self.ar_order
        return (
            f"a spline fit of this size on {needed} rows or fewer" if self.nobs <= needed else None
        )

    def _robust_at(self, points: Array, level: float) -> tuple[Array, Array]:
        basis, terms = self._finer_basis, len(self.model.names)
        y, design, times = _regression(
            self.model, SplineBasis(*basis), self.ar_order, self.ar_order
        )
        with np.errstate(over="ignore", invalid="ignore"):
            weights = splines.function_weights(points, terms, basis)
            limits = splines.robust_bands(y, design, weights, self.ar_order, level, times)
        if np.isnan(limits).any():
            raise RefimplError("the points lie so far from the data that the bands overflow")
        lower, upper = limits.reshape(2, len(points), terms)
        return lower, upper

    def _regression_errors(self, model: FunctionalSpecification) -> Vector:
        terms = self._coefficients_at(model.functional_values) * model.regressors
        return np.asarray(model.response - terms.sum(axis=1))

    @property
    def _error_parameters(self) -> int:
        return self.ar_order

    @property
    def _times(self) -> Integers:
        return noise_times(self.model, self.ar_order)

    def _refit(self, model: Any) -> Self:
        if self.method == "gls":
            raise RefimplError("a spline fit with a known error covariance takes no refits")

        def placed(own: SplineBasis) -> SplineBasis:
            if self._placement is None:
                return own
            knots = distinct_knots(model.functional_values, len(own.knots), self._placement)
            return replace(own, knots=knots)

        old = self.basis
        basis = placed(old) if isinstance(old, SplineBasis) else tuple(map(placed, old))
        fit = fit_model(model, basis, self.ar_order, self.method, highest=self.ar_order)
        return self.from_fit(model, basis, fit, self.method, self._placement)

    def _process(self, model: Any, steps: int, future: Future) -> Process:
        process = super()._process(model, steps, future)
        if not self.ar_order:
            return process
        if steps:
            check_last_errors(model, self.ar_order)
        none = np.empty(0)
        errors = ArmaErrors.after(self._fit.ar, none, self._regression_errors(model), none, steps)
        return replace(process, errors=errors)


def fit_model(
    model: FunctionalSpecification,
    basis: Bases,
    ar_order: int,
    method: str,
    *,
    highest: int,
    factor: Matrix | None = None,
) -> SplineFit:
    """Fit so as to leave white noise on the rows where the ``highest`` AR order leaves it."""
    y, design, times = _regression(model, basis, ar_order, highest)
    return fit_spline_coefficients(
        y, design, ar_order=ar_order, method=method, covariance_factor=factor, times=times
    )


def _regression(
    model: FunctionalSpecification, basis: Bases, ar_order: int, highest: int
) -> tuple[Vector, Matrix, Integers | None]:
    """The response and the design, and their times where an AR filter must avoid holes."""
    times = model.sample_times(len(model.response))
    rows = rows_after(times, highest, lead_in=ar_order)
    design = design_of(basis, model.regressors[rows], model.functional_values[rows])
    return model.response[rows], design, times[rows] if ar_order and model.has_holes else None


def _by_term(model: FunctionalSpecification, bases: Bases) -> dict[str, SplineBasis]:
    if isinstance(bases, SplineBasis):
        return dict.fromkeys(model.names, bases)
    return dict(zip(model.names, bases, strict=True))
