"""Which regressors each regime has."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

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
from refimpl.plain.series import lag_matrix

TRENDS = ("constant", "common", "none")


@dataclass(frozen=True, eq=False)
class Terms:
    """The regressors of all regimes together: an intercept, the lags, then the exogenous ones.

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

    def observed(self, values: Matrix, exog: Matrix | None, start: int) -> Matrix:
        """The regressors at every time from ``start`` on."""
        times = np.arange(start, len(values))
        return self._beside(lag_matrix(values, self.lags, start), exog, times)

    def upcoming(self, histories: Array, exog: Matrix | None, time: int | Integers) -> Matrix:
        """The regressors of the step after each history, which is row ``time`` of ``exog``."""
        return self._beside(latest_lags(histories, self.lags), exog, time)

    def _beside(self, lagged: Matrix, exog: Matrix | None, time: int | Integers) -> Matrix:
        first = int(self.trend != "none")
        design = np.ones((len(lagged), len(self.names)))
        design[:, first : first + lagged.shape[1]] = lagged
        for place, (lag, column) in enumerate(self.exog, first + lagged.shape[1]):
            assert exog is not None
            design[:, place] = exog[time - lag, column]
        return design


def is_per_regime(lags: Any) -> bool:
    """Whether this is a list with an entry for each regime: it then holds a list or a mapping."""
    return isinstance(lags, list | tuple) and any(_is_collection(each) for each in lags)


def plain_lags(lags: Any, name: str, minimum: int) -> Any:
    """Checked lags as tuples of numbers, in the nesting in which they were given."""
    if is_per_regime(lags):
        return tuple(optional_lags(each, name, minimum) for each in lags)
    return optional_lags(lags, name, minimum)


def build_terms(
    series: Sequence[Hashable],
    exog_columns: Sequence[Hashable],
    lags: Any,
    exog_lags: Any,
    trend: str,
    regimes: int,
) -> Terms:
    """Lay out the regressors. Both kinds of lags come from :func:`plain_lags`."""
    own = _for_each_regime(lags, regimes, "lags")
    outer = [
        exog_pairs(each, exog_columns) for each in _for_each_regime(exog_lags, regimes, "exog_lags")
    ]
    all_lags, all_exog = tuple(sorted(set().union(*own))), tuple(sorted(set().union(*outer)))

    def names_of(lags: Sequence[int], pairs: Iterable[tuple[int, int]]) -> list[str]:
        return [*lag_names(series, lags), *exog_names(pairs, exog_columns)]

    names = ["const"] * (trend != "none") + names_of(all_lags, all_exog)
    check_exog(all_exog, exog_columns, names)
    place = {name: position for position, name in enumerate(names)}
    columns = tuple(
        tuple(place[name] for name in ["const"] * (trend == "constant") + names_of(*each))
        for each in zip(own, outer, strict=True)
    )
    if not any(columns):
        raise RefimplError('the regimes have no coefficients: give lags, exog or trend="constant"')
    return Terms(trend, all_lags, all_exog, tuple(names), columns)


def _is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _for_each_regime(lags: Any, regimes: int, name: str) -> Sequence[Any]:
    if not is_per_regime(lags):
        return [lags] * regimes
    if len(lags) != regimes:
        raise RefimplError(f"{name} has entries for {len(lags)} regimes, but there are {regimes}")
    return list(lags)
