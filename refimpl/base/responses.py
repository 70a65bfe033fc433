"""What the impulse responses of linear and threshold fits share: the shock, bands and a plot."""

from abc import abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from refimpl.base.refitting import over_refits
from refimpl.base.result import ParametricResult
from refimpl.core.checks import check_flag, check_integer, check_level, generator
from refimpl.core.errors import RefimplError
from refimpl.core.inputs import as_vector
from refimpl.core.types import Array, Data, Labelled, Matrix, Seed, Vector
from refimpl.forecasting import engine, rebuilding
from refimpl.plain.forecasting import interval

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A root of modulus 1, to rounding, does not explode.
EXPLOSIVE = 1 + 1e-8
# Stacks what a function gives on each refit.
OverRefits = Callable[[Callable[[Any], Array]], Array]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ResponseBands:
    """Impulse responses with pointwise bootstrap bands.

    Attributes
    ----------
    responses, lower, upper : Series or DataFrame
        Laid out as ``impulse_responses`` gives them.
    refits, failed_refits : int
        How many refits the bands rest on, and how many more failed and were left out.
    """

    responses: Labelled
    lower: Labelled
    upper: Labelled
    level: float
    cumulative: bool
    refits: int
    failed_refits: int

    def to_frame(self) -> pd.DataFrame:
        """The columns ``response``, ``lower`` and ``upper``; for several series each is a table."""
        parts = {"response": self.responses, "lower": self.lower, "upper": self.upper}
        return pd.concat(parts, axis=1)

    def plot(self) -> "Figure":
        """Draw a row of panels for each series that responds, by impulse or by regime."""
        from refimpl.plotting.responses import plot_responses

        tables = (pd.DataFrame(each) for each in (self.responses, self.lower, self.upper))
        return plot_responses(*tables, level=self.level, cumulative=self.cumulative)

    def __repr__(self) -> str:
        return f"{self._caption()}\n{self.to_frame()}"

    def _repr_html_(self) -> str:
        return f"<p>{self._caption()}</p>{self.to_frame().to_html(max_rows=60)}"

    def _caption(self) -> str:
        kind = "Cumulative impulse" if self.cumulative else "Impulse"
        failed = f" ({self.failed_refits:,} more failed)" * bool(self.failed_refits)
        return f"{kind} responses, {100 * self.level:g}% bands from {self.refits:,} refits{failed}"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Responsive(ParametricResult):
    """A fit whose ``impulse_responses`` have a row for each (impulse or regime, step)."""

    def impulse_response_bands(
        self,
        steps: int = 10,
        *,
        level: float = 0.95,
        cumulative: bool = False,
        refits: int = 500,
        seed: Seed = None,
        **options: Any,
    ) -> ResponseBands:
        """:meth:`impulse_responses` with bootstrap percentile bands, and a plot.

        Parameters
        ----------
        steps : int
            The last step; the shock strikes at step 0.
        level : float
            The coverage at each step.
        cumulative : bool
            Add the responses up over the steps.
        refits : int
            How many series are rebuilt from the fit and its residuals, and fitted again. A
            threshold model draws within each regime, and searches again if it searched. A linear
            model's refits are corrected for the bias of least squares.
        seed : int or numpy.random.Generator, optional
        **options
            Those of :meth:`impulse_responses`, such as ``impulse`` and ``size``.
        """
        level, rng = check_level(level), generator(seed)
        cumulative = check_flag(cumulative, "cumulative")
        refits = check_integer(refits, "refits", minimum=rebuilding.FEWEST_REFITS)
        table = self._responses(steps, rng, options)
        engine.check_size(refits, steps + 1, table.size // (steps + 1), "refits")

        # Errors of the fit's own covariance, so that a shock of one deviation keeps its size.
        pools = self._pools(self.has_regimes)
        scale = np.sqrt(np.diag(self._error_covariance)) / np.vstack(pools).std(axis=0)
        pools = [scale * pool for pool in pools]

        def over(measure: Callable[[Any], Array]) -> Array:
            return over_refits(self, lambda refit, errors: measure(refit), refits, pools, rng)

        replicates = self._replicated_responses(steps, rng, options, over)
        responses = table.to_numpy().reshape(replicates.shape[1:])
        if cumulative:
            responses, replicates = responses.cumsum(axis=-2), replicates.cumsum(axis=-2)
        lower, upper = interval(replicates, level)
        return ResponseBands(
            responses=self.model.label(responses, table.index),
            lower=self.model.label(lower, table.index),
            upper=self.model.label(upper, table.index),
            level=level,
            cumulative=cumulative,
            refits=len(replicates),
            failed_refits=refits - len(replicates),
        )

    @abstractmethod
    def _responses(self, steps: int, rng: np.random.Generator, options: dict[str, Any]) -> Labelled:
        """``impulse_responses``, whether or not it draws."""

    @abstractmethod
    def _replicated_responses(
        self, steps: int, rng: np.random.Generator, options: dict[str, Any], over: OverRefits
    ) -> Array:
        """Those of the refits: (refit, impulse or regime, step, series)."""

    def _given_shock(self, impulse: Hashable | None, shock: Data | None) -> Vector | None:
        """The checked ``shock``, or None once ``impulse`` is known to be null or a column."""
        columns = list(self.model.data.columns)
        if shock is not None:
            moved = as_vector(shock, "shock")
            if impulse is not None or len(moved) != len(columns):
                raise RefimplError(f"give either impulse, or shock with a number for {columns}")
            return moved
        if impulse is not None and not (isinstance(impulse, Hashable) and impulse in columns):
            raise RefimplError(f"impulse names {impulse!r}, but the columns are {columns}")
        return None


def largest_root(slopes: Matrix, lags: Sequence[int]) -> float:
    """The greatest modulus among the eigenvalues of an autoregression's companion matrix.

    ``slopes`` has a row for each lag and series, and a column for each equation.
    """
    width = slopes.shape[1]
    companion = np.eye(width * max(lags, default=1), k=-width)
    for lag, block in zip(lags, slopes.reshape(len(lags), width, width), strict=True):
        companion[:width, (lag - 1) * width : lag * width] = block.T
    return float(np.abs(np.linalg.eigvals(companion)).max())
