"""What the local, backfitted and arranged fits each add to their shared result."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from refimpl.core.errors import RefimplError
from refimpl.core.inputs import as_matrix
from refimpl.core.types import Matrix, Vector
from refimpl.functional.estimators.arranged import ArrangedSmoother
from refimpl.functional.estimators.backfitting import (
    BackfittedSmoother,
    efficiency,
    oracle_smoother,
)
from refimpl.functional.estimators.local import LocalSmoother
from refimpl.functional.results.windows import WindowResult


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LocalResult(WindowResult):
    """A local linear or local constant fit, of one series or several."""

    smoother: LocalSmoother

    @property
    def bandwidth(self) -> float | Vector:
        """A number, or one for each of several functional variables."""
        bandwidths = self.smoother.bandwidths
        return float(bandwidths[0]) if len(bandwidths) == 1 else bandwidths.copy()

    @property
    def kernel(self) -> str:
        return self.smoother.kernel.name

    def _description(self) -> tuple[str, dict[str, object]]:
        name = "local linear" if self.smoother.degree else "local constant"
        facts = {"Kernel": self.kernel, "Bandwidth": _listed(self.smoother.bandwidths)}
        return f"{name} smoothing", dict(facts)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BackfittedResult(WindowResult):
    """A spline-backfitted fit: SBLL or SBK."""

    smoother: BackfittedSmoother

    @property
    def bandwidth(self) -> pd.Series:
        """One for each term."""
        return pd.Series(self.smoother.bandwidths.copy(), index=self.model.names, name="bandwidth")

    @property
    def kernel(self) -> str:
        return self.smoother.kernel.name

    @property
    def knots(self) -> Vector:
        """The pilot's knots, both boundaries included."""
        return self.smoother.pilot.knots.copy()

    @property
    def pilot(self) -> pd.DataFrame:
        """The constant spline's coefficients at each row's functional variable."""
        return self._by_row(self.smoother.pilot.values)

    @property
    def pseudo_responses(self) -> pd.DataFrame:
        """What was smoothed for each term: the response less all the other terms."""
        return self._by_row(self.smoother.pseudo_responses)

    @property
    def bins(self) -> pd.DataFrame:
        """Each bin of the pilot: its ends, rows and rank, and whether it is deficient."""
        pilot = self.smoother.pilot
        columns = {
            "left": pilot.knots[:-1],
            "right": pilot.knots[1:],
            "rows": np.bincount(pilot.bins, minlength=len(pilot.knots) - 1),
            "rank": pilot.estimates.rank[:, 0],
            "deficient": pilot.estimates.deficient[:, 0],
        }
        return pd.DataFrame(columns).rename_axis("bin")

    def oracle(self, truth: Any) -> pd.DataFrame:
        """The oracle smoother at each row's functional variable, with this fit's bandwidths.

        It smooths each term knowing all the others. ``truth`` holds the true coefficients,
        (row, term), or is a function that gives them from the functional variable's values.
        """
        fit = self.smoother
        oracle = oracle_smoother(
            fit.sample,
            self._truth(truth),
            bandwidth=fit.bandwidths,
            kernel=self.kernel,
            degree=fit.degree,
        )
        return self._by_row(oracle.observed.coefficients[..., 0])

    def efficiency(self, truth: Any) -> pd.Series:
        """Each term's efficiency against :meth:`oracle`. Patrick, Harvill and Sims (2015), (6)."""
        known, estimate = self._truth(truth), self.smoother.observed.coefficients[..., 0]
        values = efficiency(estimate, self.oracle(known).to_numpy(), known)
        return pd.Series(values, index=self.model.names, name="efficiency")

    def _truth(self, truth: Any) -> Matrix:
        given = truth(self.model.functional_values.copy()) if callable(truth) else truth
        values, shape = as_matrix(given, "truth"), self.model.regressors.shape
        if values.shape != shape:
            raise RefimplError(f"truth must have shape {shape}, (row, term), not {values.shape}")
        return values

    def _by_row(self, values: Matrix) -> pd.DataFrame:
        return pd.DataFrame(values.copy(), index=self.resid.index, columns=self.model.names)

    def _description(self) -> tuple[str, dict[str, object]]:
        fit, bins = self.smoother, self.bins
        name = "local linear smoothing (SBLL)" if fit.degree else "kernel smoothing (SBK)"
        sparse = f"{bins['deficient'].sum()} deficient, of which {(bins['rows'] == 0).sum()} empty"
        facts: dict[str, object] = {
            "Kernel": self.kernel,
            "Bandwidths": _listed(fit.bandwidths),
            "Pilot bins": f"{len(bins)} ({sparse})",
        }
        return f"{'sequential ' * fit.sequential}spline-backfitted {name}", facts


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ArrangedResult(WindowResult):
    """An arranged local regression. Its functions are steps."""

    smoother: ArrangedSmoother

    @property
    def window(self) -> float:
        return self.smoother.window

    @property
    def min_size(self) -> int:
        return self.smoother.min_size

    @property
    def window_sizes(self) -> pd.Series:
        """The rows in each kept window, by its right end, where its estimate is placed."""
        fit = self.smoother
        return pd.Series(fit.stops - fit.starts, index=self._index(fit.ends.copy()), name="rows")

    def _description(self) -> tuple[str, dict[str, object]]:
        kept = f"{len(self.smoother.ends)}, of at least {self.min_size} rows"
        return "arranged local regression", {"Window": self.window, "Windows kept": kept}


def _listed(values: Vector) -> str:
    return ", ".join(f"{each:.5g}" for each in values)
