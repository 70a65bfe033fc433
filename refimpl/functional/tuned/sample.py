"""A sample in plain arrays, which keeps its rows sorted by u for the windows to run along.

The definitions in ``plain.local`` weigh every row instead.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from refimpl.core.types import Array, Integers, Matrix, Vector
from refimpl.plain.regression import column_scale


@dataclass(frozen=True, eq=False)
class Sample:
    """``response`` (row, equation), ``regressors`` (row, term) and ``u`` (row, dimension)."""

    response: Matrix
    regressors: Matrix
    u: Matrix

    @classmethod
    def of(cls, response: Array, regressors: Array, u: Array) -> Self:
        """From finite float64 arrays, which are not checked. A vector becomes one column."""
        return cls(*(each.reshape(len(each), -1) for each in (response, regressors, u)))

    def __len__(self) -> int:
        return len(self.response)

    def __getitem__(self, rows: slice) -> Self:
        return type(self)(self.response[rows], self.regressors[rows], self.u[rows])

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
