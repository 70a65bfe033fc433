"""A threshold regression as arrays, and its fit at given thresholds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from refimpl.core.errors import RefimplError
from refimpl.core.least_squares import least_squares
from refimpl.core.types import Array, Matrix, Vector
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
        Whether regressor 0 is an intercept that all regimes share.
    """

    response: Matrix
    regressors: Matrix
    state: Vector
    columns: tuple[tuple[int, ...], ...]
    common: bool

    @property
    def regimes(self) -> int:
        return len(self.columns)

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
        every = tuple(range(self.common, self.regressors.shape[1]))
        return replace(self, columns=(every,) * regimes)

    def by_regime(self, stacked: Matrix) -> Array:
        """Unstack the coefficients of :func:`fit_regimes` to (regime, regressor, equation).

        A regressor that a regime lacks has a zero.
        """
        coefficients = np.zeros((self.regimes, self.regressors.shape[1], stacked.shape[1]))
        first = int(self.common)
        coefficients[:, :first] = stacked[:first]
        for regime, columns in enumerate(self.columns):
            coefficients[regime, list(columns)] = stacked[first : first + len(columns)]
            first += len(columns)
        return coefficients


def fit_regimes(
    sample: Sample, thresholds: Vector, names: Sequence[str] | None = None
) -> Regression:
    """Least squares at given thresholds. Sims (2017), equation (2.4) and section 1.2.1.

    The coefficients are stacked: a common intercept, then those of each regime in turn.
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
    own = [sample.regressors[:, list(columns)] for columns in sample.columns]
    rows = threshold.Sample(
        sample.response, sample.state, own, sample.regressors[:, : sample.common]
    )
    return least_squares(threshold.design(rows, regime), sample.response, names)
