"""A threshold regression as arrays, and its fit at given thresholds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from refimpl.core.errors import RefimplError
from refimpl.core.least_squares import least_squares
from refimpl.core.types import Array, Integers, Matrix, Vector
from refimpl.plain import threshold
from refimpl.plain.regression import Regression


@dataclass(frozen=True, eq=False)
class Sample:
    """The rows of a threshold regression.

    Attributes
    ----------
    response, regressors, state
        (row, equation), (row, regressor), and the threshold variable of each row.
    columns
        For each regime, lowest first, the regressors that have a coefficient of its own.
    common
        The regressors whose coefficients all regimes share.
    """

    response: Matrix
    regressors: Matrix
    state: Vector
    columns: tuple[tuple[int, ...], ...]
    common: tuple[int, ...]

    @property
    def regimes(self) -> int:
        return len(self.columns)

    @cached_property
    def common_lengths(self) -> Vector:
        """Of the common regressors' columns, by which a search judges their rank."""
        return np.asarray(np.linalg.norm(self.regressors[:, list(self.common)], axis=0))

    def arranged(self) -> Self:
        """The rows in increasing order of the threshold variable; equal values keep their order."""
        order = np.argsort(self.state, kind="stable")
        return replace(
            self,
            response=self.response[order],
            regressors=self.regressors[order],
            state=self.state[order],
        )

    def with_regimes(self, regimes: int) -> Self:
        """The same rows with so many regimes, each of which has every regressor."""
        every = tuple(j for j in range(self.regressors.shape[1]) if j not in self.common)
        return replace(self, columns=(every,) * regimes)

    def design(self, regime: Integers) -> Matrix:
        """The common regressors, then each regime's own, with zeros in the other regimes' rows."""
        common, *own = (self.regressors[:, list(each)] for each in (self.common, *self.columns))
        return threshold.design(threshold.Sample(self.response, self.state, own, common), regime)

    def by_regime(self, stacked: Matrix) -> Array:
        """Unstack the coefficients of :func:`fit_regimes` to (regime, regressor, equation).

        A regressor that a regime lacks has a zero.
        """
        coefficients = np.zeros((self.regimes, self.regressors.shape[1], stacked.shape[1]))
        first = len(self.common)
        coefficients[:, list(self.common)] = stacked[:first]
        for regime, columns in enumerate(self.columns):
            coefficients[regime, list(columns)] = stacked[first : first + len(columns)]
            first += len(columns)
        return coefficients


def fit_regimes(
    sample: Sample, thresholds: Vector, names: Sequence[str] | None = None
) -> Regression:
    """Least squares at given thresholds. Sims (2017), equation (2.4) and section 1.2.1.

    The coefficients are stacked: the common ones, then those of each regime in turn.
    """
    regime = threshold.regime_of(sample.state, thresholds)
    for number, columns in enumerate(sample.columns):
        inside = regime == number
        if inside.sum() <= len(columns):
            raise RefimplError(
                f"regime {number} has {inside.sum()} rows, and its {len(columns)} coefficients "
                f"need at least {len(columns) + 1}: the threshold variable runs from "
                f"{sample.state.min():g} to {sample.state.max():g}"
            )
    return least_squares(sample.design(regime), sample.response, names)
