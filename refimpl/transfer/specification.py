"""The data and the specification of a transfer function, checked."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from refimpl.core.bases import HIGHEST_DEGREE
from refimpl.core.checks import (
    TRENDS,
    check_choice,
    check_integer,
)
from refimpl.core.errors import RefimplError
from refimpl.core.lags import rows_after
from refimpl.core.types import Data, Integers
from refimpl.transfer.driven import DrivenModel
from refimpl.transfer.terms import Term, by_term, check_breaks, input_terms, lags_by_input


class TransferSpecification(DrivenModel):
    """All of a transfer function that its fit reads. ``TransferFunction`` has the parameters."""

    def __init__(
        self,
        y: Data,
        inputs: Data,
        lags: int | Iterable[int] | Mapping[Any, Any] = 0,
        *,
        splines: bool | str | Iterable[str] = True,
        degree: int | Mapping[str, int] = 1,
        interior_knots: int | Iterable[float] | Mapping[str, Any] = 1,
        ar_order: int = 0,
        ma_order: int = 0,
        trend: str = "constant",
        input_ar_order: int | Mapping[Any, int] = 1,
        input_trend: str | Mapping[Any, str] = "constant",
        missing: str = "refuse",
    ) -> None:
        super().__init__(y, inputs, input_ar_order, input_trend, missing)
        self.lags = lags_by_input(lags, self.input_names, "lags")
        terms = input_terms(self.lags)
        curved = _spline_terms(splines, terms)
        self.degree = {
            name: check_integer(each, "degree", minimum=1, maximum=HIGHEST_DEGREE)
            for name, each in _for_each(degree, curved, "degree").items()
        }
        self.interior_knots = {
            name: check_breaks(each, "interior_knots")
            for name, each in _for_each(interior_knots, curved, "interior_knots").items()
        }
        self.ar_order = check_integer(ar_order, "ar_order", maximum=1000)
        self.ma_order = check_integer(ma_order, "ma_order", maximum=1000)
        self.trend = check_choice(trend, "trend", TRENDS)
        self._specify(
            terms,
            self.ar_order,
            lags=self.lags,
            splines=[term.name for term in curved],
            degree=self.degree,
            interior_knots=self.interior_knots,
            ar_order=self.ar_order,
            ma_order=self.ma_order,
            trend=trend,
        )

    @property
    def _gaps(self) -> Integers | None:
        """The time of each row of the sample, where holes may lie between them."""
        return self.sample_times(len(self.response)) if self.has_holes else None

    def _noise_times(self, ar_order: int) -> Integers:
        """The rows that have white noise: those past the first few of each unbroken stretch."""
        times = self.sample_times(len(self.response))
        return times[rows_after(times, ar_order)]


def _spline_terms(splines: Any, terms: Sequence[Term]) -> list[Term]:
    if isinstance(splines, Mapping) or not isinstance(splines, Iterable):
        if not isinstance(splines, bool | np.bool_):
            raise RefimplError(f"splines must be True, False or a list of names, not {splines!r}")
        return list(terms) if splines else []
    names = [splines] if isinstance(splines, str) else map(str, splines)
    chosen = by_term(dict.fromkeys(names), terms, "splines")
    return [term for term in terms if term.name in chosen]


def _for_each(option: Any, terms: Sequence[Term], argument: str) -> dict[str, Any]:
    """A value for each spline. Both options that are read so default to 1."""
    if not isinstance(option, Mapping):
        return {term.name: option for term in terms}
    return {term.name: 1 for term in terms} | by_term(option, terms, argument)
