"""A fitted smooth transition."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from refimpl.base import ParametricResult, Summary
from refimpl.base.result import GRID_POINTS, Future
from refimpl.core.errors import warn
from refimpl.core.inputs import as_vector
from refimpl.core.types import Array, Data, Matrix, Vector
from refimpl.forecasting import engine
from refimpl.forecasting.rebuilding import ranges_from_middle
from refimpl.plain import transition
from refimpl.plain.regression import two_sided_pvalues
from refimpl.transition.estimation import LOCATED, Estimate, Rows
from refimpl.transition.specification import TransitionSpecification

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# By form: the title, and the model.
_WORDS = {
    "logistic": ("Logistic STAR", "regime 1 has the weight 1 / (1 + exp(-gamma (z - location)))"),
    "exponential": ("Exponential STAR", "regime 1 has the weight 1 - exp(-gamma (z - location)²)"),
    "expar": ("EXPAR", "each coefficient is a + b exp(-gamma z²)"),
    "expar-slope": ("EXPAR", "each coefficient is a + (b + c z) exp(-gamma z²)"),
}
_TROUBLE = {
    "step": "the transition runs to a step: too few rows lie on its slope to tell its shape. Its "
    "standard errors are infinite, and the coefficients' take it as known",
    "edge": "the transition runs to the edge of the data, or of what trim allows. The standard "
    "errors are infinite, and a regime that rests on few rows can forecast wildly",
    "flat": "the transition flattens out, so that only a polynomial in the threshold variable is "
    "left of it. The coefficients mean nothing, and the standard errors are infinite",
    "linear": "a linear model fits the data exactly, so there is no transition. Its values are "
    "arbitrary and change nothing, and the standard errors are infinite",
    "stopped": "the search stopped before it converged, so the standard errors are infinite",
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TransitionResult(ParametricResult):
    """A fitted STAR or EXPAR.

    Attributes
    ----------
    params, bse, pvalues : Series
        A row for each (part, term). The parts are "all" for what does not vary, STAR's regimes 0
        and 1 or EXPAR's "a", "b" and "c", and "transition" unless that was fixed.
    covariance : DataFrame
        Theirs, ``s² (J'J)⁻¹`` as in R's ``nls``. It is infinite where ``status`` leaves one open.
    gamma, location : float
        In the units of the threshold variable. EXPAR's location is 0.
    status : {"converged", "step", "edge", "flat", "linear", "stopped", "fixed"}
        Where the search ended. ``trouble`` explains all but the first and the last.
    threshold_values : Series
        The threshold variable of each row.
    search : str or None
        None where the transition had a start, or was fixed.
    """

    model: TransitionSpecification
    covariance: pd.DataFrame
    gamma: float
    location: float = 0.0
    status: str
    threshold_values: pd.Series
    search: str | None

    @classmethod
    def of(
        cls, model: TransitionSpecification, rows: Rows, found: Estimate, search: str | None
    ) -> Self:
        """The fit at a transition."""
        at, status = found
        coefficients, resid, root = rows.solve(found)
        params = coefficients if status == "fixed" else np.r_[coefficients, at]
        df, count = len(resid) - len(params), len(root)
        covariance = np.full((len(params), len(params)), np.inf)
        if status in ("converged", "fixed", "step"):
            covariance[:count, :count] = root @ root.T * (resid @ resid / df)
        bse, errors = np.sqrt(np.diag(covariance)), model.label(resid)
        names = model.parameter_names[: len(params)]
        index = pd.MultiIndex.from_tuples(names, names=["part", "term"])
        return cls(
            model=model,
            resid=errors,
            params=model.label(params, index),
            bse=model.label(bse, index),
            pvalues=model.label(two_sided_pvalues(params, bse, df), index),
            covariance=pd.DataFrame(covariance, index=index, columns=index),
            gamma=float(at[0]),
            location=float(at[1]) if model.form in LOCATED else 0.0,
            status=status,
            threshold_values=pd.Series(rows.z, index=errors.index, name=str(model.state)),
            search=search,
        )

    @property
    def converged(self) -> bool:
        """Whether the search ended at a smooth transition inside the data."""
        return self.status == "converged"

    @property
    def trouble(self) -> str:
        """What is wrong with the transition and what to try; empty where nothing is."""
        if self.status not in _TROUBLE:
            return ""
        advice = ['search="smooth"'] * (self.search != "smooth" and self.status != "linear")
        if self.model.form not in LOCATED:
            advice += ["centring the series"] * (self.status == "edge")
        elif self.status == "edge" and not self.model.trim:
            advice += ["trim=0.15"]
        advice += ["a TAR"] * (self.status == "step")
        text = _TROUBLE[self.status] + ". No smooth minimum was found" * (self.search == "smooth")
        return text + f". Try {' or '.join(advice)}" * bool(advice)

    @property
    def sigma2(self) -> float:
        """The error variance: the sum of squares over the rows less all parameters."""
        return self.ssr / (self.nobs - len(self.params))

    @property
    def transition_values(self) -> pd.Series:
        """For each row the weight of regime 1, or EXPAR's ``exp(-γ z²)``."""
        z = self.threshold_values
        return pd.Series(self._weights(z.to_numpy())[:, 1], index=z.index, name="transition")

    def coefficient_functions(self, points: Data | None = None) -> pd.DataFrame:
        """Each regressor's coefficient at values of the threshold variable, by default a grid."""
        z = self.threshold_values
        if points is None:
            points = np.linspace(z.min(), z.max(), GRID_POINTS)
        grid = as_vector([points] if np.isscalar(points) else points, "points")
        index = pd.Index(grid, name=z.name)
        return pd.DataFrame(self._functions(grid), index=index, columns=self.model.terms.names)

    def plot_transition(self) -> "Figure":
        """Draw the transition with the data on it, and its course in time."""
        from refimpl.plotting.transition import plot_transition

        z = self.threshold_values
        grid = np.union1d(np.linspace(z.min(), z.max(), 10 * GRID_POINTS), z)
        in_time = self._with_holes(self.transition_values.to_numpy()[:, None])[:, 0]
        return plot_transition(
            pd.Series(self._weights(grid)[:, 1], index=pd.Index(grid, name=z.name)),
            z.to_numpy(),
            pd.Series(in_time, index=self.model.data.index[-len(in_time) :]),
            label="weight of regime 1" if self.model.form in LOCATED else "exp(−γz²)",
            title=f"{_WORDS[self.model.form][0]}: {self._transition_text()} ({self.status})",
        )

    def summary(self) -> Summary:
        model, (title, formula) = self.model, _WORDS[self.model.form]
        source = "outside series" if model.outside is not None else "from the modelled series"
        how = [f"{self.search} search"] if self.search else []
        how += [f"trim {model.trim:g}"] * bool(model.trim and self.status != "fixed")
        facts = {
            **self._facts(),
            "Error variance": self.sigma2,
            "Threshold variable": f"z = {model.state} ({source})",
            "Transition": self._transition_text(),
            "Status": self.status + f" ({', '.join(how)})" * bool(how),
        }
        caution = "the p-value of gamma is no test of linearity" if self.converged else self.trouble
        notes = [f"{each[0].upper()}{each[1:]}." for each in (formula, caution) if each]
        return Summary(title, facts, self._coefficient_tables(), notes)

    def _transition_text(self) -> str:
        located = self.model.form in LOCATED
        return f"gamma {self.gamma:.5g}" + f", location {self.location:.6g}" * located

    def _weights(self, z: Vector) -> Matrix:
        return transition.weights(z, self.model.form, self.gamma, self.location)

    def _functions(self, z: Vector) -> Matrix:
        """The coefficient of each regressor, (value of z, regressor)."""
        terms, params, sets = self.model.terms, self.params.to_numpy(), len(self.model.sets)
        shared, varying = list(terms.common), list(terms.columns[0])
        own = params[len(shared) :][: sets * len(varying)].reshape(sets, -1)
        functions = np.empty((len(z), len(terms.names)))
        functions[:, shared], functions[:, varying] = params[: len(shared)], self._weights(z) @ own
        return functions

    @property
    def _error_covariance(self) -> Matrix:
        return np.array([[self.sigma2]])

    def _process(
        self, model: TransitionSpecification, steps: int, future: Future
    ) -> engine.Process:
        outside, exog = model.continued(future, steps)
        end, z, variable = len(model.data), self.threshold_values, model.anchored_state(())
        shift = self._time_shift(model) if model.trend == "linear" else 0

        def state(histories: Array, step: int) -> Vector:
            return variable.upcoming(histories, outside, end + step)

        def mean(histories: Array, state: Vector, step: int) -> Matrix:
            regressors = model.terms.upcoming(histories, exog, end + step, shift)
            return np.sum(regressors * self._functions(state), axis=1, keepdims=True)

        return engine.Process(model.values[end - model.start :], mean, state, (z.min(), z.max()))

    def _refit(self, model: TransitionSpecification) -> "TransitionResult":
        """A smooth minimum is followed. A step has no slope to follow, and is searched for."""
        rows = model.rows(model.sample())
        at = np.array([self.gamma, self.location][: 1 + (model.form in LOCATED)])
        if self.status == "fixed":
            found = Estimate(at, "fixed")
        elif self.converged or self.search is None:
            found = rows.estimate(self.model.trim, "exhaustive", at)
        else:
            found = rows.estimate(self.model.trim, self.search)
        return self.of(model, rows, found, self.search)

    def _point_forecast(
        self, model: Any, steps: int, future: Future, method: str, outside: str
    ) -> engine.Trajectories:
        return self._watched(model, super()._point_forecast(model, steps, future, method, outside))

    def _simulate(
        self, model: Any, future: Future, draws: engine.Draws, outside: str
    ) -> engine.Trajectories:
        return self._watched(model, super()._simulate(model, future, draws, outside))

    def _watched(self, model: Any, run: engine.Trajectories) -> engine.Trajectories:
        """A regime that rests on few rows can throw a path while z is still within its range."""
        wild = ranges_from_middle(run.paths, model.values) > 1.5
        if self.trouble and wild.any() and not run.left_range.any():
            warn(
                f"{wild.any(axis=(1, 2)).mean():.1%} of the forecast's paths pass the data's range "
                f"by more than its width: {self.trouble}"
            )
        return run
