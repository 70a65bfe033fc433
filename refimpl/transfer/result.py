"""A fitted transfer function."""

from dataclasses import dataclass, replace
from functools import wraps
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from refimpl.base import Result, Summary
from refimpl.base.result import GRID_POINTS
from refimpl.core.checks import check_choice
from refimpl.core.errors import RefimplError
from refimpl.core.inference import normal_quantile
from refimpl.core.inputs import as_vector
from refimpl.core.types import Array, Data, Integers, Matrix, Vector
from refimpl.forecasting.arma_errors import ArmaErrors
from refimpl.forecasting.engine import Process
from refimpl.forecasting.forecast import Forecast
from refimpl.plain.arma import stretches, white_noise
from refimpl.transfer.additive import Spline, additive_design
from refimpl.transfer.driven import DrivenResult
from refimpl.transfer.specification import TransferSpecification

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TransferResult(DrivenResult):
    """A fitted transfer function. ``resid`` is the white noise, and ``noise`` the ARMA process.

    Attributes
    ----------
    params : Series
        The intercept, each term's truncated powers, the AR and the MA coefficients.
    covariance : DataFrame
        Theirs, ``s² (J'J)⁻¹`` with s² over the residual degrees of freedom, as in R's ``nls``.
    covariance_root : numpy.ndarray
        L with ``covariance = L L'``, from which a sum's standard error keeps more digits.
    splines : tuple of Spline
        Each term's degree and knots, as they were fitted.
    ar_selection : DataFrame or None
        The score of each AR order, after ``select``.
    knot_trim : float or None
        The ``trim`` within which the knots were moved, if they were.
    """

    model: TransferSpecification
    method: str
    covariance: pd.DataFrame
    covariance_root: Matrix
    splines: tuple[Spline, ...]
    converged: bool
    ar_selection: pd.DataFrame | None = None
    knot_trim: float | None = None

    @property
    def knots(self) -> dict[str, list[float]]:
        """Each spline's interior knots, in the form that ``interior_knots=`` takes."""
        pairs = zip(self.model.terms, self.splines, strict=True)
        return {t.name: spline.knots.tolist() for t, spline in pairs if t.name in self.model.degree}

    @property
    def ar_params(self) -> pd.Series:
        return self.params.iloc[self._width : self._width + self.model.ar_order]

    @property
    def ma_params(self) -> pd.Series:
        return self.params.iloc[self._width + self.model.ar_order :]

    @property
    def noise(self) -> pd.Series:
        """y less the transfer function: the study's partial residuals."""
        return self.model.label(self._noise(self.model))

    def effect(self, term: str, points: Data | None = None, *, level: float = 0.95) -> pd.DataFrame:
        """One term's fitted function, centred to average zero over the sample.

        Parameters
        ----------
        term : str
            Such as "temp.L1".
        points : array_like, optional
            Where to evaluate it. The default is a grid over the observed range, with the knots.
        level : float
            The coverage of the pointwise normal band.

        Returns
        -------
        DataFrame
            The columns ``estimate``, ``se``, ``lower`` and ``upper``, indexed by the points.
        """
        names = [each.name for each in self.model.terms]
        j = names.index(check_choice(term, "term", names))
        spline, x = self.splines[j], self.model.arguments[:, j]
        if points is None:
            points = np.union1d(np.linspace(x.min(), x.max(), GRID_POINTS), spline.knots)
        grid = as_vector(points, "points")
        weights = spline(grid) - spline(x).mean(axis=0)
        first = (self.model.trend == "constant") + sum(each.size for each in self.splines[:j])
        own = slice(first, first + spline.size)
        estimate = weights @ self.params.to_numpy()[own]
        se = np.linalg.norm(weights @ self.covariance_root[own], axis=1)
        margin = normal_quantile(level) * se
        band = {"lower": estimate - margin, "upper": estimate + margin}
        return pd.DataFrame({"estimate": estimate, "se": se, **band}, pd.Index(grid, name=term))

    def summary(self) -> Summary:
        model = self.model
        facts = {**self._facts(), "Error variance": self.sigma2, "Converged": self.converged}
        tables = self._coefficient_tables()
        if self.knots:
            listed = {name: ", ".join(f"{k:.5g}" for k in at) for name, at in self.knots.items()}
            tables["Splines"] = pd.DataFrame({"degree": model.degree, "interior knots": listed})
        noise = f"AR({model.ar_order})" if model.ar_order else "white"
        noise = f"ARMA({model.ar_order}, {model.ma_order})" if model.ma_order else noise
        title = f"Transfer function with {noise} noise, by {self.method} least squares"
        return Summary(title, facts, tables)

    def plot(self, *, level: float = 0.95) -> "Figure":
        """Draw each term's effect with its pointwise band."""
        from refimpl.plotting.transfer import plot_effects

        model, knots = self.model, [spline.knots for spline in self.splines]
        effects = [self.effect(term.name, level=level) for term in model.terms]
        labels = [f"{term.series} at lag {term.lag}" for term in model.terms]
        arguments = pd.DataFrame(model.arguments, columns=labels)
        return plot_effects(effects, knots, arguments, model.name, level)

    @wraps(Result.forecast)
    def forecast(self, steps: int = 1, **options: Any) -> Forecast:
        forecast = super().forecast(steps, **options)
        # The formula is for the noise alone, and would understate a forecast of the inputs too.
        if forecast.method == "naive" and options.get("inputs") is None:
            return replace(forecast, se=None)
        return forecast

    @property
    def _width(self) -> int:
        return len(self.params) - self._error_parameters

    @property
    def _error_parameters(self) -> int:
        return self.model.ar_order + self.model.ma_order

    def _regression(self, arguments: Matrix) -> Vector:
        design = additive_design(arguments, self.splines, self.model.trend)
        return design @ self.params.to_numpy()[: self._width]

    def _noise(self, model: TransferSpecification) -> Vector:
        return model.response - self._regression(model.arguments)

    def _noise_from_rest(self, steps: int) -> ArmaErrors:
        return ArmaErrors(self.ar_params.to_numpy(), self.ma_params.to_numpy(), np.zeros(steps))

    def _expected_noise(self, model: Any, origins: Integers, steps: int) -> Matrix:
        """After each origin, from the unbroken stretch that ends there: (origin, step)."""
        ar, ma, errors = self.ar_params.to_numpy(), self.ma_params.to_numpy(), self._noise(model)
        times, expected = model.sample_times(len(errors)), np.zeros((len(origins), steps))
        for rows in stretches(times, max(len(ar) - 1, 0)):
            own, first = errors[rows], times[rows[0]]
            noise = white_noise(own, ar, ma) if len(own) > len(ar) else own[:0]
            white = np.r_[np.zeros(len(ma) + len(ar)), noise]
            for place in np.flatnonzero((first < origins) & (origins <= first + len(own))):
                end = origins[place] - first
                after = ArmaErrors.after(ar, ma, own[:end], white[: len(ma) + end], steps)
                expected[place] = after.expected
        return expected

    def _refit(self, model: Any) -> Result:
        if not self.covariance_root.any():
            raise RefimplError("fixed coefficients were not estimated, so they take no refits")
        moved = {} if self.knot_trim is None else {"optimise_knots": True, "trim": self.knot_trim}
        return model.fit(method=self.method, **moved)

    @property
    def _times(self) -> Integers:
        return self.model._noise_times(self.model.ar_order)

    def _dynamics(self, model: Any, origins: Integers, ahead: Array, steps: int) -> Process:
        process = super()._dynamics(model, origins, ahead, steps)
        rest = self._noise_from_rest(steps)
        expected = self._expected_noise(model, origins, steps) if steps else np.empty((1, 0))

        def mean(histories: Array, state: Matrix, step: int) -> Matrix:
            # A rebuilt series has negative steps, and brings its own noise.
            return process.mean(histories, state, step) + (expected[:, [step]] if step >= 0 else 0)

        # A line holds everywhere, so the rule for values outside the data is for splines only.
        seen, curved = self.model.arguments, [spline.size > 1 for spline in self.splines]
        low, high = np.where(curved, seen.min(0), -np.inf), np.where(curved, seen.max(0), np.inf)
        return replace(process, mean=mean, state_range=(low, high), errors=rest)

    def _forecast_standard_errors(self, model: Any, steps: int) -> Vector:
        return self._noise_from_rest(steps).standard_errors(self.sigma2)
