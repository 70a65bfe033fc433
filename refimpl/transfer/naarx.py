"""The nonlinear additive ARX model. The river-flow study, equation (7)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from refimpl.base import Summary
from refimpl.core.checks import TRENDS, check_choice, check_lags, check_sample, check_tail_share
from refimpl.core.errors import RefimplError
from refimpl.core.least_squares import least_squares
from refimpl.core.types import Data, Matrix, Vector
from refimpl.plain import transfer
from refimpl.plain.regression import two_sided_pvalues
from refimpl.transfer.breaks import best_position, break_candidates, free_candidates
from refimpl.transfer.driven import DrivenModel, DrivenResult
from refimpl.transfer.terms import Term, by_term, check_breaks, input_terms, lags_by_input


def slope_changes(x: Vector, cutoffs: Vector) -> Matrix:
    """``x I(x >= cutoff)`` for each cut-off."""
    return transfer.columns(x, transfer.Term(0, 0, None, cutoffs.tolist()))[:, 1:]


def naarx_design(arguments: Matrix, cutoffs: Sequence[Vector], trend: str) -> Matrix:
    """The intercept, then each term followed by its changes of slope."""
    terms = [transfer.Term(0, 0, None, each.tolist()) for each in cutoffs]
    return transfer.design(arguments, terms, trend)


def estimated_cutoffs(
    response: Vector,
    arguments: Matrix,
    start: Sequence[Vector],
    free: Sequence[int],
    trend: str,
    trim: float,
) -> list[Vector]:
    """Move each cut-off of the ``free`` terms in turn, until none can lower the sum of squares."""
    cutoffs, moved = list(start), True
    while moved:
        moved = False
        for j in free:
            x, positions = arguments[:, j], cutoffs[j].copy()
            for k, current in enumerate(cutoffs[j]):
                cutoffs[j] = np.delete(positions, k)
                positions[k] = best_position(
                    response,
                    naarx_design(arguments, cutoffs, trend),
                    partial(slope_changes, x),
                    current,
                    free_candidates(x, trim, cutoffs[j]),
                )
                moved |= bool(positions[k] != current)
            cutoffs[j] = np.sort(positions)
    return cutoffs


class NAARX(DrivenModel):
    """An autoregression with inputs, in which a term's slope may change at cut-offs.

    A term x with cut-offs c enters as ``a x + Σ b x I(x >= c)``, so its effect may jump.

    Parameters
    ----------
    y : array_like or Series
        Oldest first.
    inputs : array_like, Series or DataFrame
        A column for each input. A forecast takes their future values as ``inputs=``.
    lags : int or list of int
        Of y. A number p means the lags 1 to p.
    input_lags : int, list of int, or a mapping of those by input
        A number p means the lags 0 to p.
    cutoffs : mapping, optional
        By term, such as "temp.L1", or by series for all its terms: a list of positions, or how
        many to estimate.
    trend : {"constant", "none"}
    input_ar_order, input_trend, missing
        As in :class:`TransferFunction`.
    """

    def __init__(
        self,
        y: Data,
        inputs: Data,
        lags: int | Iterable[int] = 1,
        *,
        input_lags: int | Iterable[int] | Mapping[Any, Any] = 0,
        cutoffs: Mapping[str, Any] | None = None,
        trend: str = "constant",
        input_ar_order: int | Mapping[Any, int] = 1,
        input_trend: str | Mapping[Any, str] = "constant",
        missing: str = "refuse",
    ) -> None:
        super().__init__(y, inputs, input_ar_order, input_trend, missing)
        self.lags = check_lags(lags)
        self.input_lags = lags_by_input(input_lags, self.input_names, "input_lags")
        self.trend = check_choice(trend, "trend", TRENDS)
        terms = [Term(self.name, 0, lag) for lag in self.lags] + input_terms(self.input_lags)
        if not isinstance(cutoffs, Mapping | None):
            raise RefimplError(f"cutoffs must be a mapping such as {{{terms[0].name!r}: 1}}")
        self.cutoffs = {
            name: check_breaks(each, "cutoffs")
            for name, each in by_term(cutoffs or {}, terms, "cutoffs").items()
        }
        self._specify(
            terms, lags=self.lags, input_lags=self.input_lags, cutoffs=self.cutoffs, trend=trend
        )

    def fit(self, *, trim: float = 0.05) -> "NAARXResult":
        """Least squares, over the cut-offs too where only their number is given.

        An estimated cut-off is an observed value, and moves only where it leaves ``trim`` of the
        rows on each side. Standard errors and criteria take the cut-offs as given.
        """
        trim, arguments = check_tail_share(trim, "trim"), self.arguments
        given = [self.cutoffs.get(term.name, []) for term in self.terms]
        names = ["const"] * (self.trend == "constant")
        for term, each in zip(self.terms, given, strict=True):
            count = each if isinstance(each, int) else len(each)
            names += [term.name, *(f"{term.name}:cutoff{k + 1}" for k in range(count))]
        check_sample(self.memory + len(arguments), self.memory, len(names))
        cutoffs = [
            _spread(term.name, x, each, trim) if isinstance(each, int) else np.array(each)
            for term, x, each in zip(self.terms, arguments.T, given, strict=True)
        ]
        free = [j for j, each in enumerate(given) if isinstance(each, int)]
        cutoffs = estimated_cutoffs(self.response, arguments, cutoffs, free, self.trend, trim)

        fit = least_squares(naarx_design(arguments, cutoffs, self.trend), self.response, names)
        bse = fit.standard_errors
        return NAARXResult(
            model=self,
            resid=self.label(fit.resid),
            params=pd.Series(fit.coefficients, index=names),
            bse=pd.Series(bse, index=names),
            pvalues=pd.Series(two_sided_pvalues(fit.coefficients, bse, fit.df_resid), index=names),
            trim=trim,
            cutoffs={
                t.name: at.tolist() for t, at in zip(self.terms, cutoffs, strict=True) if len(at)
            },
        )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class NAARXResult(DrivenResult):
    """A fitted NAARX. ``cutoffs`` holds their positions by term, as ``cutoffs=`` takes them."""

    model: NAARX
    cutoffs: Mapping[str, list[float]]
    trim: float = 0.05

    @property
    def covariance(self) -> pd.DataFrame:
        """Of ``params``, with the cut-offs taken as given."""
        fit = least_squares(self._design(self.model.arguments), self.model.response)
        return pd.DataFrame(
            fit.covariance * fit.root @ fit.root.T, self.params.index, self.params.index
        )

    def summary(self) -> Summary:
        facts = {**self._facts(), "Error variance": self.sigma2}
        for name, positions in self.cutoffs.items():
            facts[f"Cut-offs of {name}"] = ", ".join(f"{each:.5g}" for each in positions)
        return Summary("NAARX by least squares", facts, self._coefficient_tables())

    def _design(self, arguments: Matrix) -> Matrix:
        cutoffs = [np.array(self.cutoffs.get(term.name, [])) for term in self.model.terms]
        return naarx_design(arguments, cutoffs, self.model.trend)

    def _regression(self, arguments: Matrix) -> Vector:
        return self._design(arguments) @ self.params.to_numpy()

    def _refit(self, model: NAARX) -> "NAARXResult":
        return model.fit(trim=self.trim)


def _spread(name: str, x: Vector, count: int, trim: float) -> Vector:
    """Where the search starts: at equally spaced ranks among the candidates."""
    candidates = break_candidates(x, trim)
    if len(candidates) < count:
        raise RefimplError(
            f"{name} has too few distinct values for {count} cut-offs with trim={trim:g}"
        )
    return candidates[np.arange(1, count + 1) * len(candidates) // (count + 1)]
