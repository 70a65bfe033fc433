"""Which regressors each regime has."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from refimpl.core.checks import check_choice, check_integer
from refimpl.core.errors import RefimplError
from refimpl.core.lags import (
    check_exog,
    exog_names,
    exog_pairs,
    lag_names,
    latest_lags,
    optional_lags,
)
from refimpl.core.types import Array, Integers, Matrix
from refimpl.plain.series import TREND_TERMS, lag_matrix, with_trend

TRENDS = ("constant", "common", "none", "linear")
_GROUPS = ("const", "trend", "lags", "exog")


class NoCoefficientError(RefimplError):
    """No regime has a coefficient of its own."""


@dataclass(frozen=True, eq=False)
class Terms:
    """The regressors of all regimes together: the trend, the lags, then the exogenous ones.

    Attributes
    ----------
    exog
        The (lag, column) of each exogenous regressor, in that order.
    columns
        For each regime, the positions of the regressors that have a coefficient of its own.
    """

    trend: str
    lags: tuple[int, ...]
    exog: tuple[tuple[int, int], ...]
    names: tuple[str, ...]
    columns: tuple[tuple[int, ...], ...]

    @property
    def memory(self) -> int:
        return max([0, *self.lags, *(lag for lag, _ in self.exog)])

    @property
    def common(self) -> tuple[int, ...]:
        """The positions of the regressors whose coefficients all regimes share."""
        return tuple(sorted(set(range(len(self.names))).difference(*self.columns)))

    def observed(self, values: Matrix, exog: Matrix | None, start: int) -> Matrix:
        """The regressors at every time from ``start`` on."""
        times = np.arange(start, len(values))
        return self._beside(lag_matrix(values, self.lags, start), exog, times, 0)

    def upcoming(
        self, histories: Array, exog: Matrix | None, time: int | Integers, shift: int = 0
    ) -> Matrix:
        """The regressors of the step after each history, which is row ``time`` of ``exog``.

        A time trend takes it as row ``time + shift`` of the data that were fitted.
        """
        return self._beside(latest_lags(histories, self.lags), exog, time, shift)

    def _beside(
        self, lagged: Matrix, exog: Matrix | None, time: int | Integers, shift: int
    ) -> Matrix:
        design = with_trend(lagged, _columns_of(self.trend), time + shift)
        if exog is None or not self.exog:
            return design
        outer = [np.broadcast_to(exog[time - lag, j], len(design)) for lag, j in self.exog]
        return np.column_stack([design, *outer])


def is_per_regime(lags: Any) -> bool:
    """Whether this is a list with an entry for each regime: it then holds a list or a mapping."""
    return isinstance(lags, list | tuple) and any(_is_collection(each) for each in lags)


def plain_lags(lags: Any, name: str, minimum: int) -> Any:
    """Checked lags as tuples of numbers, in the nesting in which they were given."""
    if is_per_regime(lags):
        return tuple(optional_lags(each, name, minimum) for each in lags)
    return optional_lags(lags, name, minimum)


def plain_common(common: Any) -> tuple[str | int, ...]:
    """The checked words and lags of ``common=``."""
    if common is None:
        return ()
    return tuple(
        check_choice(each, "a word in common", _GROUPS)
        if isinstance(each, str)
        else check_integer(each, "a lag in common", minimum=1)
        for each in (common if _is_collection(common) else [common])
    )


def common_up_to(order: int, common: Sequence[str | int]) -> list[str | int]:
    """What is left of ``common`` where a selection gives a regime the lags 1 to ``order``."""
    return [
        each
        for each in common
        if (each <= order if isinstance(each, int) else each != "lags" or order)
    ]


def build_terms(
    series: Sequence[Hashable],
    exog_columns: Sequence[Hashable],
    lags: Any,
    exog_lags: Any,
    trend: str,
    regimes: int,
    common: Sequence[str | int] = (),
) -> Terms:
    """Lay out the regressors. Both kinds of lags come from :func:`plain_lags`."""
    own = _for_each_regime(lags, regimes, "lags")
    outer = [
        exog_pairs(each, exog_columns) for each in _for_each_regime(exog_lags, regimes, "exog_lags")
    ]
    all_lags, all_exog = tuple(sorted(set().union(*own))), tuple(sorted(set().union(*outer)))

    def names_of(lags: Sequence[int], pairs: Iterable[tuple[int, int]]) -> list[str]:
        return [*lag_names(series, lags, _columns_of(trend)), *exog_names(pairs, exog_columns)]

    names = names_of(all_lags, all_exog)
    check_exog(all_exog, exog_columns, names)
    in_regimes = [names_of(*each) for each in zip(own, outer, strict=True)]
    groups: dict[str | int, Sequence[str]] = {
        **{name: [name] for name in TREND_TERMS[_columns_of(trend)]},
        **{lag: lag_names(series, [lag]) for lag in all_lags},
        "lags": lag_names(series, all_lags),
        "exog": exog_names(all_exog, exog_columns),
    }
    shared = {"const"} if trend == "common" else set()
    for key in common:
        if not (found := set(groups.get(key, ())).intersection(*in_regimes)):
            raise RefimplError(f"common names {key!r}, which is not a term of every regime")
        shared |= found
    place = {name: position for position, name in enumerate(names)}
    columns = tuple(
        tuple(place[name] for name in each if name not in shared) for each in in_regimes
    )
    if not any(columns):
        raise NoCoefficientError(
            "every coefficient is common, so nothing changes with the regime"
            if common
            else 'the regimes have no coefficients: give lags, exog or trend="constant"'
        )
    return Terms(trend, all_lags, all_exog, tuple(names), columns)


def _columns_of(trend: str) -> str:
    """A common intercept is the same regressor as any other."""
    return "constant" if trend == "common" else trend


def _is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _for_each_regime(lags: Any, regimes: int, name: str) -> Sequence[Any]:
    if not is_per_regime(lags):
        return [lags] * regimes
    if len(lags) != regimes:
        raise RefimplError(f"{name} has entries for {len(lags)} regimes, but there are {regimes}")
    return list(lags)
