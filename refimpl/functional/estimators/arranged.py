"""Arranged local regression, as Sims (2017), section 1.3.1, describes Chen and Tsay's method.

Tuned from ``plain.local.arranged``.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from refimpl.core.errors import RefimplError
from refimpl.core.types import Integers, Matrix, Vector
from refimpl.functional.estimators.smoother import Smoother
from refimpl.functional.tuned.sample import Sample
from refimpl.functional.tuned.windows import Estimates, regress_windows


@dataclass(frozen=True, kw_only=True, eq=False)
class ArrangedSmoother(Smoother):
    """The kept windows: their right ``ends``, and their runs of the rows sorted by u."""

    window: float
    min_size: int
    ends: Vector
    starts: Integers
    stops: Integers

    def refit(self, sample: Sample) -> Any:
        return arranged_smoother(sample, window=self.window, min_size=self.min_size)

    def _at(self, points: Matrix, resid: Matrix | None) -> Estimates:
        latest = np.maximum(self.ends.searchsorted(points[:, 0], "right") - 1, 0)
        used, positions = np.unique(latest, return_inverse=True)
        sample = self.sample
        estimates = regress_windows(
            sample.sort(sample.response),
            sample.sorted_regressors,
            self.starts[used],
            self.stops[used],
            resid=None if resid is None else sample.sort(resid),
        )
        return estimates.unscaled(sample.scale).take(positions)


def arranged_smoother(sample: Sample, *, window: float, min_size: int) -> ArrangedSmoother:
    """Slide a window along u, stopping wherever a row enters or leaves it.

    Row i is in the window that ends at e when ``u[i] <= e < u[i] + window``; the first window
    also holds its left end. A point takes the last window of ``min_size`` rows that ends at or
    before it, or else the first.
    """
    enters = sample.sorted_u[0]
    leaves = enters + window
    ends = np.unique(np.concatenate([enters, leaves]))
    ends = ends[(ends >= leaves[0]) & (ends <= max(enters[-1], leaves[0]))]
    starts, stops = leaves.searchsorted(ends, "right"), enters.searchsorted(ends, "right")
    starts[0] = 0
    kept = stops - starts >= min_size
    if not kept.any():
        raise RefimplError(
            f"no window of length {window:g} holds min_size={min_size} rows: the fullest has "
            f"{np.max(stops - starts)}"
        )
    return ArrangedSmoother(
        sample=sample,
        window=window,
        min_size=min_size,
        ends=ends[kept],
        starts=starts[kept],
        stops=stops[kept],
    )
