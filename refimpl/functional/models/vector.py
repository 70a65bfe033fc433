"""The vector functional-coefficient autoregression."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Number
from typing import Any, Self

import numpy as np
import pandas as pd

from refimpl.core.checks import TRENDS, check_choice, check_lags
from refimpl.core.errors import RefimplError
from refimpl.core.inputs import aligned, as_frame
from refimpl.core.state import resolve_state
from refimpl.core.types import Data
from refimpl.functional.models.local import FunctionalAutoregression

_KEYWORD = "functional_variable"


class VFCAR(FunctionalAutoregression):
    """``y[t] = Σ F_j(u[t]) y[t-j] + error``, with matrices F_j. Sims (2017), equation (3.2).

    Parameters
    ----------
    y : array_like or DataFrame
        A column for each series, oldest row first.
    lags : int or list of int
        A number p means the lags 1 to p.
    functional_variable : optional
        Z: a column's name (the first by default), weights for the columns (a mapping, or a number
        for each), or an outside series. A list of several of those, or a table of outside series,
        gives u several dimensions, which only the local fits can smooth. A forecast past the delay
        takes the future of the outside ones as ``functional_variable=``.
    delay, momentum : int, or one for each dimension
        u[t] is ``Z[t-delay]``, less ``Z[t-delay-momentum]`` where the momentum is positive.
    trend : {"none", "constant"}
        "constant" adds an intercept function.
    exog : array_like or DataFrame, optional
        Regressors with coefficient functions of their own. A forecast takes their future as
        ``exog=``.
    exog_lags : int, list of int, or dict
        A number q means the lags 0 to q. A dict gives each column its own.
    missing : {"refuse", "skip"}
        "skip" fits on the rows that read no missing value.
    """

    univariate = False

    def __init__(
        self,
        y: Data,
        lags: int | Iterable[int] = 1,
        *,
        functional_variable: Any = None,
        delay: int | Iterable[int] = 1,
        momentum: int | Iterable[int] = 0,
        trend: str = "none",
        exog: Data | None = None,
        exog_lags: Any = 0,
        missing: str = "refuse",
    ) -> None:
        self.lags = check_lags(lags)
        self.trend = check_choice(trend, "trend", TRENDS)
        frame = as_frame(y, "y", holes=True)
        parts = _dimensions(functional_variable, len(frame))
        delays = _for_each(delay, "delay", len(parts))
        momenta = _for_each(momentum, "momentum", len(parts))
        states = [
            resolve_state(part, frame, _KEYWORD, delay=d, momentum=m)
            for part, d, m in zip(parts, delays, momenta, strict=True)
        ]
        if len(states) > 1:
            states = [
                replace(state, name=f"z{number}")
                if state.name == "z" and state.weights is None
                else state
                for number, state in enumerate(states, 1)
            ]
        if len({str(state) for state in states}) < len(states):
            raise RefimplError(f"{_KEYWORD} has two dimensions of the same name and delay")
        self.states = states

        # In the specification, weights stand for a lagged dimension and None for an outside one.
        weights = [None if each.weights is None else each.weights.tolist() for each in states]
        options = {
            "lags": self.lags,
            _KEYWORD: _unless_single(weights),
            "delay": _unless_single([state.delay for state in states]),
            "momentum": _unless_single([state.momentum for state in states]),
            "trend": trend,
        }
        pairs = zip(states, parts, strict=True)
        outside = [(state.name, part) for state, part in pairs if state.weights is None]
        super().__init__(y, _joined(y, outside), exog, exog_lags, options, missing)
        self._take_sample()

    def with_data(self, y: Data, **outside_series: Data) -> Self:
        if outside_series.keys() != self.outside_series.keys() or _KEYWORD not in outside_series:
            return super().with_data(y, **outside_series)
        table = aligned(True, y=y, **{_KEYWORD: outside_series[_KEYWORD]})[_KEYWORD]
        return self._rebuilt(y, {**outside_series, _KEYWORD: table})

    def _rebuilt(self, y: Data, keywords: dict[str, Any]) -> Self:
        columns = [column for _, column in keywords.get(_KEYWORD, {}).items()]
        wanted = sum(state.weights is None for state in self.states)
        if len(columns) != wanted:
            raise RefimplError(f"{_KEYWORD} must hold {wanted} series, not {len(columns)}")
        parts = [columns.pop(0) if each.weights is None else each.weights for each in self.states]
        return super()._rebuilt(y, {**keywords, _KEYWORD: parts})


def _dimensions(given: Any, rows: int) -> list[Any]:
    """Split a description of u. A list of numbers is one: weights, or an outside series."""
    if isinstance(given, list | tuple) and len(given) != rows:
        several = any(not isinstance(each, Number) for each in given)
        return list(given) if several else [given]
    if given is None or np.isscalar(given) or isinstance(given, Mapping):
        return [given]
    table = as_frame(given, _KEYWORD, holes=True)
    if table.shape[1] == 1 or len(table) != rows:
        return [given]
    labelled = isinstance(given, pd.DataFrame)
    return [column if labelled else column.to_numpy() for _, column in table.items()]


def _for_each(value: Any, name: str, count: int) -> list[Any]:
    several = isinstance(value, Iterable) and getattr(value, "ndim", None) != 0
    values = list(value) if several and not isinstance(value, str) else [value] * count
    if len(values) != count:
        raise RefimplError(f"{name} must be one number, or one for each of {count} dimensions")
    return values


def _unless_single(values: list[Any]) -> Any:
    return values[0] if len(values) == 1 else values


def _joined(y: Data, outside: list[tuple[str, Any]]) -> pd.DataFrame | None:
    """The outside series as one table on the data's index."""
    if not outside:
        return None
    keyed = {
        _KEYWORD + f" {place + 1}" * (len(outside) > 1): each
        for place, (_, each) in enumerate(outside)
    }
    _, *frames = aligned(True, y=y, **keyed).values()
    names = [name for name, _ in outside]
    distinct = [
        name if names.count(name) == 1 else f"{name}{place + 1}" for place, name in enumerate(names)
    ]
    return pd.concat(frames, axis=1).set_axis(distinct, axis=1)
