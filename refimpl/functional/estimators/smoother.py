"""What every estimator that smooths a sample can do."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from refimpl.core.types import Array, Integers, Mask, Matrix
from refimpl.functional.tuned.sample import Sample
from refimpl.functional.tuned.windows import Estimates


@dataclass(frozen=True, kw_only=True, eq=False)
class Smoother(ABC):
    """An estimator with its sample and its settings. Windows are fitted when they are asked for."""

    sample: Sample

    several_responses: ClassVar[bool] = True

    def at(self, points: Array, *, resid: Matrix | None = None) -> Estimates:
        """The functions at the points; given the fit's residuals, their standard errors too."""
        points = points.reshape(len(points), self.sample.u.shape[1])
        if len(points) == 1:
            return self._at(points, resid)
        if points.shape[1] == 1:
            distinct, positions = np.unique(points[:, 0], return_inverse=True)
            return self._at(distinct[:, None], resid).take(positions)
        distinct, positions = np.unique(points, axis=0, return_inverse=True)
        return self._at(distinct, resid).take(positions.reshape(-1))

    def ahead(self, points: Array, regressors: Matrix) -> tuple[Matrix, int]:
        """A forecast's one-step mean, (point, equation), and how many windows were empty."""
        estimates = self.at(points)
        return estimates.predict(regressors), int(estimates.empty.any(axis=1).sum())

    @cached_property
    def observed(self) -> Estimates:
        """The functions at each row's own u."""
        return self.at(self.sample.u)

    @property
    def resid(self) -> Matrix:
        """(row, equation)."""
        return self.sample.response - self.observed.predict(self.sample.regressors)

    def resid_of(self, rows: Integers) -> Matrix:
        """Those rows of ``resid``, without fitting the others."""
        sample = self.sample
        return sample.response[rows] - self.at(sample.u[rows]).predict(sample.regressors[rows])

    @cached_property
    def sparse_rows(self) -> tuple[Mask, Mask]:
        """Which rows have a deficient window at their own u, and which an empty one."""
        doubtful = self._doubtful()
        deficient, empty = np.zeros((2, len(doubtful)), dtype=bool)
        if doubtful.any():
            found = self.observed if doubtful.all() else self.at(self.sample.u[doubtful])
            deficient[doubtful] = found.deficient.any(axis=1)
            empty[doubtful] = found.empty.any(axis=1)
        return deficient, empty

    def _doubtful(self) -> Mask:
        """The rows whose windows must be fitted to know that they are regular."""
        return np.ones(len(self.sample), dtype=bool)

    @abstractmethod
    def refit(self, sample: Sample) -> Self:
        """The same estimator, with the same bandwidths or window, on another sample."""

    @abstractmethod
    def _at(self, points: Matrix, resid: Matrix | None) -> Estimates:
        """At distinct points in increasing order, (point, dimension)."""
