"""What the local, backfitted and arranged fits each add to their shared result."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from refimpl.core.errors import RefimplError
from refimpl.core.inputs import as_matrix
from refimpl.core.types import Array, Labelled, Matrix, Vector
from refimpl.functional.estimators.arranged import ArrangedSmoother
from refimpl.functional.estimators.backfitting import (
    BackfittedSmoother,
    VectorSmoother,
    efficiency,
    oracle_smoother,
)
from refimpl.functional.estimators.bands import kernel_bands
from refimpl.functional.estimators.local import LocalSmoother
from refimpl.functional.results.windows import WindowResult


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LocalResult(WindowResult):
    """A local linear or local constant fit, of one series or several."""

    smoother: LocalSmoother

    @property
    def bandwidth(self) -> float | Vector:
        """A number; for several functional variables one each, or the matrix that was given."""
        bandwidths = self.smoother.bandwidths
        return float(bandwidths[0]) if len(bandwidths) == 1 else bandwidths.copy()

    @property
    def kernel(self) -> str:
        return self.smoother.kernel.name

    @property
    def _without_robust_bands(self) -> str | None:
        return (
            "a fit in several functional variables" if len(self.smoother.bandwidths) > 1 else None
        )

    def _robust_at(self, points: Array, level: float) -> tuple[Array, Array]:
        fit = self.smoother
        lower, upper = kernel_bands(fit.sample, points, fit.bandwidths, fit.kernel, level)
        return lower, upper

    def _description(self) -> tuple[str, dict[str, object]]:
        name = "local linear" if self.smoother.degree else "local constant"
        bandwidths = self.smoother.bandwidths
        label = "Bandwidth matrix" if bandwidths.ndim == 2 else "Bandwidth"
        return f"{name} smoothing", {"Kernel": self.kernel, label: _listed(bandwidths)}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BackfittedResult(WindowResult):
    """A spline-backfitted fit: SBLL or SBK.

    For several series, each table with a row for each row of the sample has (equation, term)
    columns.
    """

    smoother: BackfittedSmoother | VectorSmoother

    @property
    def bandwidth(self) -> Labelled:
        """One for each term. Several series have a column for each equation."""
        return self._by_term([fit.bandwidths for fit in self._equations], "bandwidth")

    @property
    def kernel(self) -> str:
        return self._equations[0].kernel.name

    @property
    def knots(self) -> Vector:
        """The pilot's knots, both boundaries included."""
        return self._equations[0].pilot.knots.copy()

    @property
    def pilot(self) -> pd.DataFrame:
        """The constant spline's coefficients at each row's functional variable."""
        return self._by_row([fit.pilot.values for fit in self._equations])

    @property
    def pseudo_responses(self) -> pd.DataFrame:
        """What was smoothed for each term: the response less all the other terms."""
        return self._by_row([fit.pseudo_responses for fit in self._equations])

    @property
    def bins(self) -> pd.DataFrame:
        """Each bin of the pilot: its ends, rows and rank, and whether it is deficient."""
        pilot = self._equations[0].pilot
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
        laid out as ``pilot``, or is a function that gives them from the functional variable's
        values.
        """
        return self._by_row(self._oracles(self._truths(truth)))

    def efficiency(self, truth: Any) -> Labelled:
        """Each term's efficiency against :meth:`oracle`. Patrick, Harvill and Sims (2015), (6)."""
        truths = self._truths(truth)
        estimates = self.smoother.observed.coefficients.transpose(2, 0, 1)
        values = map(efficiency, estimates, self._oracles(truths), truths)
        return self._by_term(list(values), "efficiency")

    @property
    def _equations(self) -> tuple[BackfittedSmoother, ...]:
        fit = self.smoother
        return fit.equations if isinstance(fit, VectorSmoother) else (fit,)

    @property
    def _without_robust_bands(self) -> None:
        return None

    def _robust_at(self, points: Array, level: float) -> tuple[Array, Array]:
        """All terms are fitted together, so that neither the pilot's bias nor its noise enters."""
        by_equation = [
            kernel_bands(fit.sample, points, fit.bandwidths, fit.kernel, level)
            for fit in self._equations
        ]
        lower, upper = np.concatenate(by_equation, axis=-1)
        return lower, upper

    def _oracles(self, truths: list[Matrix]) -> list[Matrix]:
        oracles = (
            oracle_smoother(
                fit.sample, truth, bandwidth=fit.bandwidths, kernel=self.kernel, degree=fit.degree
            )
            for fit, truth in zip(self._equations, truths, strict=True)
        )
        return [oracle.observed.coefficients[..., 0] for oracle in oracles]

    def _truths(self, truth: Any) -> list[Matrix]:
        given = truth(self.model.functional_values.copy()) if callable(truth) else truth
        values, count = as_matrix(given, "truth"), len(self._equations)
        shape = self.nobs, count * len(self.model.names)
        if values.shape != shape:
            raise RefimplError(f"truth must have shape {shape}, (row, term), not {values.shape}")
        return np.hsplit(values, count)

    def _by_row(self, equations: list[Matrix]) -> pd.DataFrame:
        table = self._table(np.stack(equations, axis=-1), self.model.functional_values)
        return table.set_axis(self.resid.index)

    def _by_term(self, equations: list[Vector], name: str) -> Labelled:
        values = self.model.label(np.column_stack(equations), pd.Index(self.model.names))
        return values.rename(name) if self.model.univariate else values

    def _description(self) -> tuple[str, dict[str, object]]:
        fit, bins = self._equations[0], self.bins
        name = "local linear smoothing (SBLL)" if fit.degree else "kernel smoothing (SBK)"
        sparse = f"{bins['deficient'].sum()} deficient, of which {(bins['rows'] == 0).sum()} empty"
        facts: dict[str, object] = {"Kernel": self.kernel}
        for series, own in zip(self.model.data.columns, self._equations, strict=True):
            label = "Bandwidths" if self.model.univariate else f"Bandwidths for {series}"
            facts[label] = _listed(own.bandwidths)
        placed = " at quantiles" * (fit.bins.placement == "quantile")
        facts["Pilot bins"] = f"{len(bins)}{placed} ({sparse})"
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

    @property
    def _without_robust_bands(self) -> str:
        return "an arranged fit"

    def _description(self) -> tuple[str, dict[str, object]]:
        kept = f"{len(self.smoother.ends)}, of at least {self.min_size} rows"
        return "arranged local regression", {"Window": self.window, "Windows kept": kept}


def _listed(values: Array) -> str:
    return "; ".join(", ".join(f"{each:.5g}" for each in row) for row in np.atleast_2d(values))
