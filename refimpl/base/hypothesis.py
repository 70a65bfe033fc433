"""The result of a hypothesis test, and the checks and draws that tests share."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from refimpl.core.checks import generator
from refimpl.core.errors import RefimplError, warn
from refimpl.core.inputs import as_array
from refimpl.core.summary import Summarised, Summary
from refimpl.core.types import Array, Seed, Vector
from refimpl.forecasting.engine import check_size

# Residuals below this share of the responses' size are the rounding of an exact fit.
_ROUNDING = 1e-13
# The variance "clearly changes" below this p-value.
_CLEAR = 0.005
# The weights of the last rows in the recent size of the residuals.
_RECENT = 0.7 ** np.arange(10)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class HypothesisTest(Summarised):
    """A statistic and its p-value.

    Attributes
    ----------
    null : str
        The hypothesis that a small p-value rejects.
    df : tuple of int
        The degrees of freedom of a tabulated distribution; empty for a bootstrap.
    replicates : numpy.ndarray or None
        The statistic of each bootstrap sample.
    """

    name: str
    null: str
    statistic: float
    pvalue: float
    df: tuple[int, ...] = ()
    replicates: Vector | None = None
    notes: tuple[str, ...] = ()

    def summary(self) -> Summary:
        facts: dict[str, object] = {"Null hypothesis": self.null, "Statistic": self.statistic}
        if self.df:
            facts["Degrees of freedom"] = ", ".join(map(str, self.df))
        if self.replicates is not None:
            facts["Bootstrap samples"] = len(self.replicates)
        return Summary(self.name, {**facts, "P-value": self.pvalue}, notes=self.notes)


def wild_multipliers(multipliers: Any, *, replications: int, rows: int, seed: Seed) -> Any:
    """A wild bootstrap's draws, (replication, row): the caller's, checked, or random signs.

    The signs take one byte each.
    """
    if multipliers is None:
        size = check_size(replications, rows, 1, "replications"), rows
        return 2 * generator(seed).integers(2, size=size, dtype=np.int8) - 1
    given = as_array(multipliers, "multipliers")
    if given.ndim != 2 or given.shape[1] != rows or len(given) == 0:
        raise RefimplError(f"multipliers must have shape (replications, {rows}), not {given.shape}")
    return given


def check_inexact(resid: Array, response: Array) -> Array:
    """The residuals, unless those of some series are only rounding."""
    if np.any(np.abs(resid).max(axis=0) <= _ROUNDING * np.abs(response).max(axis=0)):
        raise RefimplError("the model fits the data exactly, so there are no errors to test")
    return resid


def variance_hint(resid: Array, variable: Array, remedy: str) -> tuple[str, ...]:
    """Warn, and return the same words as a note, if the residuals' variance clearly changes.

    Their size is regressed on its recent values, and on quadratics in time and in ``variable``.
    Sizes are squared normal scores, so heavy tails alone raise no alarm. Pass the residuals of the
    alternative, in order of time: those of the null hold any neglected nonlinearity too.
    """
    rows = len(resid)
    sizes = _ranks(np.abs(resid - np.median(resid, axis=0)))
    size = np.sum(special.ndtri((1 + sizes) / 2) ** 2, axis=1)
    size -= size.mean()
    places = np.column_stack([np.arange(rows) / rows, _ranks(variable)])
    design = np.column_stack([np.convolve(size, np.r_[0, _RECENT])[:rows], places, places**2])
    design -= design.mean(axis=0)
    slopes, _, rank, _ = np.linalg.lstsq(design, size, rcond=1e-9)
    if rows * np.sum((design @ slopes) ** 2) <= special.chdtri(rank, _CLEAR) * (size @ size):
        return ()
    message = (
        "the residuals' variance clearly changes, and this test can mistake that for a nonlinear "
        f"mean: use {remedy}"
    )
    warn(message)
    return (f"T{message[1:]}.",)


def _ranks(values: Array) -> Array:
    """Of each column, as shares strictly between 0 and 1. Equal values share their mean rank."""
    ranks = []
    for column in values.reshape(len(values), -1).T:
        _, which, counts = np.unique(column, return_inverse=True, return_counts=True)
        ranks.append((np.cumsum(counts) - (counts - 1) / 2)[which])
    return np.column_stack(ranks) / (len(values) + 1)
