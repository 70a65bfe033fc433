"""The lags of forecast paths, of errors between holes and of exogenous series, and their names.

Columns are ordered by lag, then by series. An intercept and a time trend come first.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from refimpl.core.checks import check_lags
from refimpl.core.errors import RefimplError
from refimpl.core.types import Array, Integers, Matrix
from refimpl.plain.arma import stretches
from refimpl.plain.series import TREND_TERMS


def latest_lags(histories: Array, lags: Sequence[int]) -> Matrix:
    """The next row of ``plain.series.lag_matrix`` for each history: (path, time, series)."""
    chosen = histories[:, [-lag for lag in lags], :]
    return chosen.reshape(len(histories), len(lags) * histories.shape[2])


def rows_after(times: Integers, ar_order: int, lead_in: int = 0) -> Integers:
    """The rows that have white noise under this order, and ``lead_in`` more before each stretch."""
    kept = [rows[ar_order - lead_in :] for rows in stretches(times, ar_order)]
    return np.concatenate([times[:0], *kept])


def lag_names(columns: Iterable[Hashable], lags: Sequence[int], trend: str = "none") -> list[str]:
    """Names for the columns of ``with_trend(lag_matrix(...))``: const, trend, y.L1, y.L2."""
    series = list(columns)
    names = [f"{name}.L{lag}" if lag else str(name) for lag in lags for name in series]
    return [*TREND_TERMS[trend], *names]


def optional_lags(lags: Any, name: str, minimum: int) -> Any:
    """Checked lags as a tuple, which may be empty. Those from 0 may be a mapping by column."""

    def numbers(given: Any) -> tuple[int, ...]:
        order_zero = isinstance(given, Integral) and not isinstance(given, bool) and given == 0
        empty = isinstance(given, list | tuple | range) and len(given) == 0
        if empty or (order_zero and minimum == 1):
            return ()
        return check_lags(given, name, minimum=minimum)

    if isinstance(lags, Mapping) and minimum == 0:
        return {column: numbers(each) for column, each in lags.items()}
    return numbers(lags)


def exog_pairs(lags: Any, names: Sequence[Hashable]) -> set[tuple[int, int]]:
    """The (lag, column) of each exogenous regressor, from :func:`optional_lags`."""
    by_name = lags if isinstance(lags, Mapping) else dict.fromkeys(names, lags)
    for name in by_name:
        if name not in names:
            raise RefimplError(f"exog_lags names {name!r}, but exog has the columns {list(names)}")
    return {(lag, list(names).index(name)) for name, each in by_name.items() for lag in each}


def exog_names(pairs: Iterable[tuple[int, int]], names: Sequence[Hashable]) -> list[str]:
    return [lag_names([names[column]], [lag])[0] for lag, column in sorted(pairs)]


def check_exog(
    pairs: Iterable[tuple[int, int]], names: Sequence[Hashable], regressors: Sequence[str]
) -> None:
    """Every column of exog must be used, and every regressor have a name of its own."""
    for column in set(range(len(names))) - {column for _, column in pairs}:
        raise RefimplError(f"exog_lags gives the column {names[column]!r} of exog no lag")
    if len(set(regressors)) < len(regressors):
        raise RefimplError(f"rename the columns of exog: the regressors are {list(regressors)}")
