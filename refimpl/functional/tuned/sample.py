"""A sample in plain arrays, which keeps its rows sorted by u for the windows to run along.

The definitions in ``plain.local`` weigh every row instead.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from refimpl.core.types import Array, Integers, Mask, Matrix, Vector
from refimpl.plain.regression import column_scale


@dataclass(frozen=True, eq=False)
class Sample:
    """``response`` (row, equation), ``regressors`` (row, term) and ``u`` (row, dimension).

    Where holes have taken rows out, ``times`` says when each of the others was.
    """

    response: Matrix
    regressors: Matrix
    u: Matrix
    times: Integers | None = None

    @classmethod
    def of(cls, response: Array, regressors: Array, u: Array) -> Self:
        """From finite float64 arrays, which are not checked. A vector becomes one column."""
        y, x, z = (each.reshape(len(each), -1) for each in (response, regressors, u))
        return cls(y, x, z)

    def __len__(self) -> int:
        return len(self.response)

    def __getitem__(self, rows: slice | Mask) -> Self:
        times = None if self.times is None else self.times[rows]
        return type(self)(self.response[rows], self.regressors[rows], self.u[rows], times)

    @property
    def holes(self) -> Mask:
        """The rows that read a missing value."""
        return np.asarray(np.isnan(np.hstack([self.response, self.regressors, self.u])).any(axis=1))

    def without(self, holes: Mask) -> Self:
        return replace(self, times=np.arange(len(self)))[~holes] if holes.any() else self

    def leading(self, lead: int) -> Self:
        """Each row with the response of ``lead`` steps later, where that row is here too."""
        times = np.arange(len(self)) if self.times is None else self.times
        _, now, later = np.intersect1d(times + lead, times, return_indices=True)
        return type(self)(self.response[later], self.regressors[now], self.u[now])

    def followed_by(self, more: Self) -> Self:
        return type(self)(
            np.vstack([self.response, more.response]),
            np.vstack([self.regressors, more.regressors]),
            np.vstack([self.u, more.u]),
        )

    @cached_property
    def order(self) -> Integers:
        """The rows by increasing u, in its first dimension."""
        return np.argsort(self.u[:, 0], kind="stable")

    @cached_property
    def scale(self) -> Vector:
        return column_scale(self.regressors)

    @cached_property
    def sorted_u(self) -> Matrix:
        return self.sort(self.u)

    @cached_property
    def sorted_regressors(self) -> Matrix:
        """Divided by ``scale``, which frees a minimum-norm solution of the data's units."""
        return self.sort(self.regressors / self.scale)

    def sort(self, values: Matrix) -> Matrix:
        """Lay a (row, column) array out as (column, row), in the order of u."""
        return np.ascontiguousarray(values[self.order].T)
