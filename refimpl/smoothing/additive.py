"""The additive model, by spline-backfitted kernel smoothing."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from refimpl.base import Model, Result, Summary
from refimpl.base.result import GRID_POINTS, Future
from refimpl.core.checks import check_choice, check_integer, check_sample
from refimpl.core.errors import RefimplError, warn
from refimpl.core.inference import normal_quantile
from refimpl.core.inputs import as_matrix, as_vector, check_varies
from refimpl.core.kernels import DEGREES, get_kernel
from refimpl.core.least_squares import check_full_rank
from refimpl.core.types import Array, Data, Mask, Matrix, Vector
from refimpl.forecasting.engine import Process
from refimpl.plain import additive
from refimpl.smoothing import additive_pilot as first_stage
from refimpl.smoothing.arguments import check_bandwidths
from refimpl.smoothing.exact import exact_fit, local_fits

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def second_stage(
    regressors: Matrix, pseudo: Matrix, points: Matrix, bandwidth: Vector, kernel: str, degree: int
) -> tuple[Matrix, Mask]:
    """Smooth each pseudo-response on its own regressor. Patrick and Harvill, section 2.1."""
    fits = [
        exact_fit(x, y, at, np.full(len(at), width), get_kernel(kernel), degree)
        for x, y, at, width in zip(regressors.T, pseudo.T, points.T, bandwidth, strict=True)
    ]
    return np.column_stack([fit[0] for fit in fits]), np.column_stack([fit[1] for fit in fits])


class AdditiveModel(Model):
    """``y = c + Σ m_j(x_j) + error``, each m_j of mean 0. Patrick and Harvill, equation (1).

    Rows are paired as given, with no lags. A forecast takes the future rows as ``regressors=``.

    Parameters
    ----------
    y : array_like or Series
    regressors : array_like or DataFrame
        A column for each component.
    missing : {"refuse", "skip"}
        "skip" leaves out the rows that lack y or a regressor.
    """

    def __init__(self, y: Data, regressors: Data, *, missing: str = "refuse") -> None:
        if regressors is None:
            raise RefimplError("AdditiveModel needs regressors")
        super().__init__(y, {"regressors": regressors}, {}, missing)
        self.regressors = self.outside_series["regressors"]
        coefficients = 2 * self.regressors.shape[1] + 1
        check_sample(len(self.data), 0, coefficients)
        if self.has_holes:
            self.skip_holes(self.regressors.to_numpy(), coefficients=coefficients)
            rows = len(self.complete(self.values))
            self.regressors = self.regressors.iloc[self.sample_times(rows)]
        for name, column in self.regressors.items():
            check_varies(column.to_numpy(), f"the regressor {name!r}")
        # Regressors that determine each other leave their components undefined.
        centred = (self.regressors - self.regressors.mean()).to_numpy()
        check_full_rank(centred, [str(name) for name in self.regressors.columns])

    def fit(
        self,
        *,
        smoother: str = "local-constant",
        bandwidth: float | str | Data = "rule-of-thumb",
        kernel: str = "quartic",
        interior_knots: int | None = None,
    ) -> "AdditiveResult":
        """Remove the other components by a constant spline, then smooth each one alone.

        Parameters
        ----------
        smoother : {"local-constant", "local-linear"}
            The first is the paper's SBK, and the second SBLL.
        bandwidth : float, one for each regressor, or "rule-of-thumb"
            The rule of thumb gives each regressor its own.
        kernel : {"quartic", "epanechnikov", "triweight", "uniform", "gaussian"}
        interior_knots : int, optional
            Of the pilot. By default ``min(n^(2/5) ln n, (n/2 - 1) / d)`` for d regressors.

        Warns
        -----
        RefimplWarning
            Where the window about an observation is deficient.
        """
        degree = DEGREES[check_choice(smoother, "smoother", DEGREES)]
        weight = get_kernel(kernel)
        x, y = self.regressors.to_numpy(), self.complete(self.values)[:, 0]
        names = self.regressors.columns
        if interior_knots is None:
            interior_knots = additive.interior_knots(*x.shape)
        knots = check_integer(interior_knots, "interior_knots", maximum=len(y))
        if isinstance(bandwidth, pd.Series) and set(bandwidth.index) == set(names):
            bandwidth = bandwidth[names]
        widths = None
        if isinstance(bandwidth, str):
            check_choice(bandwidth, "bandwidth, if not a number,", ["rule-of-thumb"])
        else:
            widths = check_bandwidths(bandwidth, len(names), "regressor")

        pilot, lacking = first_stage.additive_pilot(y, x, knots)
        pseudo = additive.pseudo_responses(y, pilot)
        if widths is None:
            pairs = zip(x.T, pseudo.T, strict=True)
            widths = np.array([first_stage.default_bandwidth(*pair, weight) for pair in pairs])
        terms, deficient = second_stage(x, pseudo, x, widths, kernel, degree)
        _warn_of(deficient, names)

        def table(values: Any) -> pd.DataFrame:
            return pd.DataFrame(values, index=self.regressors.index, columns=names)

        return AdditiveResult(
            model=self,
            resid=self.label(y - y.mean() - terms.sum(axis=1)),
            constant=float(y.mean()),
            terms=table(terms),
            deficient=table(deficient),
            pilot=table(pilot),
            pseudo_responses=table(pseudo),
            pilot_deficiency=lacking,
            interior_knots=knots,
            bandwidth=pd.Series(widths, index=names, name="bandwidth"),
            kernel=kernel,
            smoother=smoother,
        )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class AdditiveResult(Result):
    """A fitted additive model. Its tables have a row for each row of the sample.

    Attributes
    ----------
    constant : float
        The mean of y.
    terms : DataFrame
        Each component at the observed regressors.
    deficient : DataFrame of bool
        Where a term's window was rank deficient, and took the solution of minimum norm.
    pilot, pseudo_responses : DataFrame
        The first stage's components, and what the second stage smoothed.
    pilot_deficiency : int
        The pilot's columns less its rank. Each empty bin adds one.
    interior_knots : int
    bandwidth : Series
    kernel, smoother : str
    """

    model: AdditiveModel
    constant: float
    terms: pd.DataFrame
    deficient: pd.DataFrame
    pilot: pd.DataFrame
    pseudo_responses: pd.DataFrame
    pilot_deficiency: int
    interior_knots: int
    bandwidth: pd.Series
    kernel: str
    smoother: str

    def effect(
        self, term: Hashable, points: Data | None = None, *, level: float = 0.95
    ) -> pd.DataFrame:
        """One regressor's function, by default on an even grid over its range.

        The columns are ``estimate``, ``se``, the pointwise band ``lower`` and ``upper``, and
        ``deficient``. The band allows for neither smoothing bias nor error in the pilot. In an
        empty window it is infinite.
        """
        names = list(self.model.regressors.columns)
        if term not in names:
            raise RefimplError(f"there is no regressor {term!r}: they are {names}")
        x, y = self.model.regressors[term].to_numpy(), self.pseudo_responses[term].to_numpy()
        grid = np.linspace(x.min(), x.max(), GRID_POINTS)
        at = grid if points is None else as_vector(points, "points")
        widths, resid = np.full(len(at), self.bandwidth[term]), self.resid.to_numpy()
        estimate, se, deficient = np.empty(len(at)), np.empty(len(at)), np.empty(len(at), bool)
        for block, rows, weights, lacking in local_fits(
            x, at, widths, get_kernel(self.kernel), DEGREES[self.smoother]
        ):
            estimate[block], deficient[block] = weights @ y[rows], lacking
            se[block] = np.where(
                weights.any(axis=1), np.sqrt(weights**2 @ resid[rows] ** 2), np.inf
            )
        margin = normal_quantile(level) * se
        band = {"lower": estimate - margin, "upper": estimate + margin}
        columns = {"estimate": estimate, "se": se, **band, "deficient": deficient}
        return pd.DataFrame(columns, index=pd.Index(at, name=term))

    def predict(self, regressors: Data) -> pd.Series:
        """The fitted mean at new rows of the regressors. A deficient window warns."""
        names = self.model.regressors.columns
        if isinstance(regressors, pd.DataFrame):
            if set(regressors.columns) != set(names):
                raise RefimplError(f"regressors needs the columns {list(names)}")
            regressors = regressors[names]
        points = as_matrix(regressors, "regressors")
        if points.shape[1] != len(names):
            raise RefimplError(f"regressors needs {len(names)} columns, not {points.shape[1]}")
        index = regressors.index if isinstance(regressors, pd.Series | pd.DataFrame) else None
        return pd.Series(self._mean_at(points), index=index, name=self.model.data.columns[0])

    def summary(self) -> Summary:
        facts = {
            **self._facts(),
            "Constant": self.constant,
            "Kernel": self.kernel,
            "Pilot's interior knots": self.interior_knots,
        }
        table = {
            "bandwidth": self.bandwidth,
            "std. deviation": self.terms.std(),
            "deficient windows": self.deficient.sum(),
        }
        singular = (
            f"the pilot is {self.pilot_deficiency} short of full rank, as when bins are empty, "
            "and took the solution of minimum norm."
        )
        title = f"Additive model by spline backfitting, {self.smoother.replace('-', ' ')}"
        notes = [singular] if self.pilot_deficiency else []
        return Summary(title, facts, {"Components": pd.DataFrame(table)}, notes)

    def plot(self, *, level: float = 0.95) -> "Figure":
        """Draw each component with its band, over a rug of the data."""
        from refimpl.plotting.smoothing import plot_components

        regressors = self.model.regressors
        effects = [self.effect(name, level=level) for name in regressors.columns]
        return plot_components(effects, regressors, level)

    def _refit(self, model: Any) -> Result:
        options = {"smoother": self.smoother, "kernel": self.kernel, "bandwidth": self.bandwidth}
        return model.fit(**options, interior_knots=self.interior_knots)

    def _mean_at(self, points: Matrix) -> Vector:
        x, pseudo = self.model.regressors, self.pseudo_responses.to_numpy()
        widths, degree = self.bandwidth.to_numpy(), DEGREES[self.smoother]
        terms, deficient = second_stage(x.to_numpy(), pseudo, points, widths, self.kernel, degree)
        _warn_of(deficient, x.columns)
        return np.asarray(self.constant + terms.sum(axis=1))

    def _process(self, model: Any, steps: int, future: Future) -> Process:
        regressors = model.extend("regressors", future, steps)
        observed = self.model.regressors.to_numpy()

        def state(histories: Array, step: int) -> Matrix:
            return np.tile(regressors[len(model.data) + step], (len(histories), 1))

        def mean(histories: Array, state: Matrix, step: int) -> Matrix:
            # Every path has the same regressors.
            return np.tile(self._mean_at(state[:1]), (len(histories), 1))

        return Process(np.empty((0, 1)), mean, state, (observed.min(axis=0), observed.max(axis=0)))


def _warn_of(deficient: Mask, names: pd.Index) -> None:
    if deficient.any():
        counts = zip(names, deficient.sum(axis=0), strict=True)
        listed = ", ".join(f"{count} of {name!r}" for name, count in counts if count)
        warn(
            f"some windows hold too few distinct values ({listed}), and took the solution of "
            "minimum norm: a larger bandwidth avoids it"
        )
