"""Impulse responses and variance decompositions of AR and VAR, as in R's vars."""

from abc import abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from refimpl.base.responses import EXPLOSIVE, OverRefits, Responsive, largest_root
from refimpl.core.checks import check_flag, check_integer, check_number
from refimpl.core.errors import DivergenceError, warn
from refimpl.core.types import Array, Data, Labelled, Matrix
from refimpl.forecasting import engine
from refimpl.plain.forecasting import linear_responses, variance_shares
from refimpl.plain.linear import moving_average


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LinearResponses(Responsive):
    """The part of an AR or VAR fit that follows a shock."""

    model: Any

    @property
    @abstractmethod
    def _slopes(self) -> Matrix:
        """A row for each lag and series, and a column for each equation."""

    def impulse_responses(
        self,
        steps: int = 10,
        *,
        impulse: Hashable | None = None,
        shock: Data | None = None,
        size: float = 1.0,
        orthogonal: bool = True,
        cumulative: bool = False,
    ) -> Labelled:
        """What a shock to one error does to each series, as ``vars::irf``.

        Parameters
        ----------
        steps : int
            The last step; the shock strikes at step 0.
        impulse : name, optional
            The series whose error is struck. By default each in turn.
        shock : array_like, optional
            In place of ``impulse``: what is added to each series' error.
        size : float
            Multiplies the shock.
        orthogonal : bool
            An impulse is a column of the error covariance's lower Cholesky factor, so the order of
            the series matters. Otherwise it is 1 in its own error and 0 in the others.
        cumulative : bool
            Add the responses up over the steps.

        Returns
        -------
        Series or DataFrame
            A row for each (impulse, step), and a column for each series that responds.

        Warns
        -----
        RefimplWarning
            If the fit is explosive.
        """
        length = check_integer(steps, "steps", maximum=engine.MOST_STEPS) + 1
        shocks = self._shocks(impulse, shock, size, orthogonal)
        responses = linear_responses(self._checked_moving_average(length), shocks)
        if check_flag(cumulative, "cumulative"):
            responses = responses.cumsum(axis=1)
        columns = list(self.model.data.columns)
        names = ["shock"] if shock is not None else columns if impulse is None else [impulse]
        return self.model.label(responses, _by_step(names, "impulse", range(length)))

    def _shocks(
        self,
        impulse: Hashable | None = None,
        shock: Data | None = None,
        size: float = 1.0,
        orthogonal: bool = True,
    ) -> Matrix:
        """A row for each impulse."""
        size, orthogonal = check_number(size, "size"), check_flag(orthogonal, "orthogonal")
        if (moved := self._given_shock(impulse, shock)) is not None:
            return size * moved[None]
        columns, covariance = list(self.model.data.columns), self._error_covariance
        shocks = engine.covariance_root(covariance).T if orthogonal else np.eye(len(columns))
        return size * (shocks if impulse is None else shocks[[columns.index(impulse)]])

    def _checked_moving_average(self, length: int) -> Array:
        width = self._slopes.shape[1]
        engine.check_size(width, length, width, "impulses")
        with np.errstate(over="ignore", invalid="ignore"):
            psi = moving_average(self._slopes, self.model.lags, length)
        if (root := largest_root(self._slopes, self.model.lags)) > EXPLOSIVE:
            cause = f"the fit is explosive, with a root of modulus {root:.5g}"
            if not (np.abs(psi) < 1e100).all():
                raise DivergenceError(f"the impulse responses diverge, as {cause}: try fewer steps")
            warn(f"the impulse responses explode: {cause}. Try differences or logs of the series")
        return psi

    def _responses(self, steps: int, rng: np.random.Generator, options: dict[str, Any]) -> Labelled:
        return self.impulse_responses(steps, **options)

    def _replicated_responses(
        self, steps: int, rng: np.random.Generator, options: dict[str, Any], over: OverRefits
    ) -> Array:
        """The bias of least squares is in the fit, and in its refits once more. Both come off.

        A refit takes only as much of that correction as leaves it stable, and none if it is not.
        """
        lags, own = self.model.lags, self._slopes
        measures = over(lambda refit: np.vstack([refit._slopes, refit._shocks(**options)]))
        all_slopes, all_shocks = np.split(measures, [len(own)], axis=1)
        bias, replicates = all_slopes.mean(axis=0) - own, []
        for slopes, shocks in zip(all_slopes, all_shocks, strict=True):
            shares = np.arange(20, 0, -1) / 10 if largest_root(slopes, lags) < 1 else np.empty(0)
            trials = (slopes - share * bias for share in shares)
            corrected = next((each for each in trials if largest_root(each, lags) < 1), slopes)
            replicates.append(linear_responses(moving_average(corrected, lags, steps + 1), shocks))
        return np.array(replicates)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class VectorResponses(LinearResponses):
    """What only several series have."""

    def variance_decomposition(self, steps: int = 10) -> pd.DataFrame:
        """Each orthogonal impulse's share in the variance of forecast errors, as ``vars::fevd``.

        There is a row for each (series, step) from step 1, and a column for each impulse. The
        order of the series matters.
        """
        steps = check_integer(steps, "steps", minimum=1, maximum=engine.MOST_STEPS)
        shares = variance_shares(self._checked_moving_average(steps), self._shocks())
        columns = self.model.data.columns
        index = _by_step(list(columns), "series", range(1, steps + 1))
        impulses = columns.to_flat_index().rename("impulse")
        return pd.DataFrame(shares.reshape(len(index), -1), index=index, columns=impulses)


def _by_step(labels: Sequence[Hashable], name: str, steps: range) -> pd.MultiIndex:
    """The labels keep their order, and the index stays sorted for slicing."""
    codes = np.divmod(np.arange(len(labels) * len(steps)), len(steps))
    return pd.MultiIndex(
        [pd.Index(list(labels), tupleize_cols=False), steps], codes, names=[name, "step"]
    )
