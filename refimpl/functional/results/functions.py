"""What every functional-coefficient fit offers, however it was estimated."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from refimpl.base.result import GRID_POINTS, Future, Result
from refimpl.core.checks import check_choice, check_integer
from refimpl.core.errors import RefimplError
from refimpl.core.inference import normal_quantile
from refimpl.core.inputs import as_matrix, as_vector
from refimpl.core.types import Array, Data, Matrix, Vector
from refimpl.forecasting.engine import Process
from refimpl.functional.specification import FunctionalSpecification

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BAND_METHODS = ("conventional", "robust")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FunctionalResult(Result):
    """Estimated coefficient functions."""

    model: FunctionalSpecification

    def coefficient_functions(self, points: Data | None = None) -> pd.DataFrame:
        """The functions' values: a row for each point, a column for each term.

        The default points are an even grid over the range of the functional variable; where it
        has several dimensions, a point is a row. Several series have (equation, term) columns.
        """
        at = self._points(points)
        with np.errstate(over="ignore", invalid="ignore"):
            values = self._coefficients_at(at)
        if not np.isfinite(values).all():
            raise RefimplError("the points lie so far from the data that the functions overflow")
        return self._table(values, at)

    def standard_errors(self, points: Data | None = None) -> pd.DataFrame:
        """The pointwise standard errors of :meth:`coefficient_functions`."""
        at = self._points(points)
        return self._table(self._standard_errors_at(at), at)

    @property
    def band_method(self) -> str:
        """The bands that ``plot`` draws: "robust", or "conventional" where the fit has none."""
        return "conventional" if self._without_robust_bands else "robust"

    def bands(
        self, points: Data | None = None, *, level: float = 0.95, method: str = "conventional"
    ) -> pd.DataFrame:
        """Pointwise confidence bands, as the tables ``lower`` and ``upper``.

        Parameters
        ----------
        points : array_like, optional
        level : float
        method : {"conventional", "robust"}
            "conventional" is the estimate plus and minus a normal multiple of its standard error,
            and mostly covers less than it says. "robust" allows for smoothing bias and for a
            changing variance. It is centred on a less biased estimate, and is infinite where the
            data are too few.
        """
        at, quantile = self._points(points), normal_quantile(level)
        if self._checked_method(method) == "robust":
            limits = [self._table(each, at) for each in self._robust_at(at, level)]
        else:
            centre, errors = self.coefficient_functions(at), self.standard_errors(at).to_numpy()
            limits = [centre - quantile * errors, centre + quantile * errors]
        return pd.concat(limits, axis=1, keys=["lower", "upper"])

    def plot(self, *, level: float = 0.95, along: int = 0, method: str | None = None) -> "Figure":
        """Draw each coefficient function with its band, over a rug of the data.

        Of several functional variables, number ``along`` varies and the rest are at their medians.
        A curve breaks where its window is empty, and a band where the data do not determine it.
        ``method`` is that of :meth:`bands`, and by default ``band_method``. The title names it.
        """
        from refimpl.plotting.functions import plot_coefficient_functions

        u = self.model.sample.u
        method = self.band_method if method is None else self._checked_method(method)
        along = check_integer(along, "along", maximum=u.shape[1] - 1)
        grid = np.linspace(u[:, along].min(), u[:, along].max(), 201)
        points = np.tile(np.median(u, axis=0), (len(grid), 1))
        points[:, along] = grid
        return plot_coefficient_functions(
            grid,
            *self._drawn(points if u.shape[1] > 1 else grid, level, method),
            u[:, along],
            name=self.model.functional_names[along],
            level=level,
            method=method,
            others_held=u.shape[1] > 1,
        )

    @abstractmethod
    def _coefficients_at(self, points: Array) -> Array:
        """(point, term), or (point, term, equation)."""

    @abstractmethod
    def _standard_errors_at(self, points: Array) -> Array:
        """Shaped like the coefficients."""

    def _robust_at(self, points: Array, level: float) -> tuple[Array, Array]:
        """The robust band's lower and upper limits, shaped like the coefficients."""
        raise NotImplementedError

    @property
    def _without_robust_bands(self) -> str | None:
        """What kind of fit this is, if it has no robust bands."""
        return "this fit"

    def _checked_method(self, method: str) -> str:
        if check_choice(method, "method", BAND_METHODS) == "robust" and self._without_robust_bands:
            raise RefimplError(
                f'{self._without_robust_bands} has no robust bands: use method="conventional"'
            )
        return method

    def _drawn(
        self, points: Array, level: float, method: str
    ) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
        """The functions and the limits of their bands, for a plot."""
        functions, errors = self._curves(points)
        margin = normal_quantile(level) * errors
        lower, upper = functions - margin, functions + margin
        if method == "robust":
            lower, upper = self._robust_at(points, level)
        table = partial(self._table, points=points)
        return table(functions), table(lower), table(upper)

    def _curves(self, points: Array) -> tuple[Array, Array]:
        """The functions and their standard errors for a plot, which omits what is not finite."""
        return self._coefficients_at(points), self._standard_errors_at(points)

    def _process(self, model: Any, steps: int, future: Future) -> Process:
        ahead = model.upcoming(steps, future)

        def mean(histories: Array, state: Vector, step: int) -> Matrix:
            terms = self._coefficients_at(state) * ahead.regressors(histories, step)
            return np.asarray(terms.sum(axis=1, keepdims=True))

        observed = self.model.functional_values
        return Process(ahead.history, mean, ahead.state, (observed.min(), observed.max()))

    def _points(self, points: Data | None) -> Array:
        observed = self.model.functional_values
        if observed.ndim == 1:
            if points is None:
                return np.linspace(observed.min(), observed.max(), GRID_POINTS)
            return as_vector(points, "points")
        dimensions = observed.shape[1]
        if points is None:
            count = max(round(GRID_POINTS ** (1 / dimensions)), 2)
            axes = np.linspace(observed.min(axis=0), observed.max(axis=0), count).T
            return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, dimensions)
        rows = as_matrix(points, "points")
        rows = rows.T if np.ndim(points) == 1 else rows
        if rows.shape[1] != dimensions:
            raise RefimplError(
                f"a point needs {dimensions} values, for {self.model.functional_name}, "
                f"not {rows.shape[1]}"
            )
        return rows

    def _index(self, points: Array) -> pd.Index:
        if points.ndim == 1:
            return pd.Index(points, name=self.model.functional_name)
        return pd.MultiIndex.from_arrays(list(points.T), names=self.model.functional_names)

    def _table(self, values: Array, points: Array) -> pd.DataFrame:
        columns = pd.Index(self.model.names)
        if not self.model.univariate:
            levels = [self.model.data.columns.to_flat_index(), columns]
            columns = pd.MultiIndex.from_product(levels, names=["equation", "term"])
            values = values.transpose(0, 2, 1)
        flat = values.reshape(len(points), len(columns))
        return pd.DataFrame(flat, index=self._index(points), columns=columns)

    def _quantiles(self) -> Array:
        return np.quantile(self.model.functional_values, [0.05, 0.25, 0.5, 0.75, 0.95], axis=0)

    def _functions_at_quantiles(self) -> pd.DataFrame:
        return self.coefficient_functions(self._quantiles())

    def _facts(self) -> dict[str, object]:
        return {**super()._facts(), "Functional variable": self.model.functional_name}
