"""A threshold regression as arrays, and its fit at given thresholds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.linalg import block_diag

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
    own_variances
        Whether a search maximises the likelihood of a covariance in each regime.
    """

    response: Matrix
    regressors: Matrix
    state: Vector
    columns: tuple[tuple[int, ...], ...]
    common: tuple[int, ...]
    own_variances: bool = False

    @property
    def regimes(self) -> int:
        return len(self.columns)

    @cached_property
    def common_lengths(self) -> Vector:
        """Of the common regressors' columns, by which a search judges their rank."""
        return np.asarray(np.linalg.norm(self.regressors[:, list(self.common)], axis=0))

    def arranged(self) -> Self:
        """The rows in increasing order of the threshold variable; equal values keep their order."""
        order = np.argsort(self.state)
        if not np.diff(self.state[order]).all():  # Only ties need the slower, stable sort.
            order = np.argsort(self.state, kind="stable")
        return replace(
            self,
            response=self.response.take(order, axis=0),
            regressors=self.regressors.take(order, axis=0),
            state=self.state[order],
        )

    def with_regimes(self, regimes: int) -> Self:
        """The same rows with so many regimes, each of which has every regressor."""
        every = tuple(j for j in range(self.regressors.shape[1]) if j not in self.common)
        return replace(self, columns=(every,) * regimes)

    def design(self, regime: Integers) -> Matrix:
        """The common regressors, then each regime's own, with zeros in the other regimes' rows."""
        columns = [self.regressors[:, j] for j in self.common]
        for number, own in enumerate(self.columns):
            inside = (regime == number).astype(float)
            columns += [self.regressors[:, j] * inside for j in own]
        return np.array(columns).reshape(len(columns), len(regime)).T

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
    if sample.common:
        return least_squares(sample.design(regime), sample.response, names)
    # Regimes that share nothing are regressions of their own, which are far smaller.
    fits, resid, first = [], np.empty_like(sample.response), 0
    for number, columns in enumerate(sample.columns):
        rows = np.flatnonzero(regime == number)
        x = np.asfortranarray(sample.regressors.take(rows, axis=0)[:, list(columns)])
        fits.append(least_squares(x, sample.response.take(rows, axis=0), names and names[first:]))
        resid[rows], first = fits[-1].resid, first + len(columns)
    root = block_diag(*(fit.root for fit in fits))
    return Regression(np.vstack([fit.coefficients for fit in fits]), resid, root)
