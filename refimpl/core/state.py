"""The variable that coefficients vary with: a threshold variable or a functional variable."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from refimpl.core.checks import check_integer
from refimpl.core.errors import RefimplError
from refimpl.core.inputs import as_array, as_vector
from refimpl.core.types import Array, Matrix, Vector
from refimpl.plain.series import (
    ROUNDING,
    Thresholds,
    Variable,
    merge_ties,
    variable_values,
    weighted_sum,
)


@dataclass(frozen=True, eq=False)
class _Anchors:
    """Values that a new one may be tied with, by the lower end of their margins.

    ``high`` is the highest upper end so far, and ``typical`` the median size of Z's terms.
    """

    values: Vector
    low: Vector
    high: Vector
    typical: float

    def settle(self, values: Array, margins: Array) -> Array:
        last = np.searchsorted(self.low, values + margins, side="right") - 1
        tied = (last >= 0) & (self.high[last] >= values - margins)
        return np.where(tied, self.values[last], values)


@dataclass(frozen=True, eq=False)
class StateVariable:
    """``Z[t-delay]``, less ``Z[t-delay-momentum]`` where the momentum is positive.

    Z is the sum of the modelled columns times ``weights``, or an outside series where
    ``weights`` is None. It is ``plain.series.variable_values`` for many paths at once.
    """

    name: str
    weights: Vector | None
    delay: int
    momentum: int
    anchors: _Anchors | None = None

    @property
    def memory(self) -> int:
        """How far back the variable reads."""
        return self.delay + self.momentum

    @property
    def is_computed(self) -> bool:
        """Whether it is a sum or a difference, whose rounding could part equal values."""
        weights = [1.0] if self.weights is None else self.weights
        return self.momentum > 0 or [abs(weight) for weight in weights if weight] != [1]

    def observed(
        self, values: Matrix, outside: Vector | None, start: int, thresholds: Thresholds = ()
    ) -> Vector:
        """The variable at every time from ``start`` on. Ties are equal to the last digit."""
        weights = (1.0,) if self.weights is None else self.weights
        variable = Variable(
            self.delay, self.momentum, weights, outside if self.weights is None else None
        )
        return variable_values(values, variable, start, len(values), thresholds)

    def anchored(self, values: Matrix, outside: Vector | None, thresholds: Thresholds = ()) -> Self:
        """The variable whose upcoming values keep their ties with these data and thresholds."""
        if not self.is_computed or len(values) - self.memory + len(thresholds) == 0:
            return self
        times, size = np.arange(self.memory, len(values)), self._size(values, outside)
        typical = float(np.nanmedian(np.abs(size)))
        known = np.r_[thresholds, self._at(self._source(values, outside), times)]
        margins = np.r_[np.zeros(len(thresholds)), self._margins(size, typical, times)]
        low, high = known - margins, known + margins
        order = np.argsort(low)[: np.sum(~np.isnan(low))]
        tied = merge_ties(known, margins)[order]
        anchors = _Anchors(tied, low[order], np.maximum.accumulate(high[order]), typical)
        return replace(self, anchors=anchors)

    def upcoming(self, histories: Array, outside: Vector | None, time: int) -> Vector:
        """The variable at the step after each history in a (path, time, series) array.

        ``time`` is that step's position in ``outside``, which runs on into the future.
        """
        if self.weights is not None:
            histories, time = histories[:, -self.memory :], self.memory
        value = self._at(self._source(histories, outside), time)
        if self.anchors is not None:
            margins = self._margins(self._size(histories, outside), self.anchors.typical, time)
            value = self.anchors.settle(value, margins)
        return np.broadcast_to(value, len(histories))

    def __str__(self) -> str:
        times = [self.delay, self.memory] if self.momentum else [self.delay]
        return " - ".join(f"{self.name}[t-{lag}]" if lag else f"{self.name}[t]" for lag in times)

    def _source(self, values: Array, outside: Vector | None) -> Array:
        if self.weights is None:
            assert outside is not None
            return outside
        return weighted_sum(values, self.weights)

    def _size(self, values: Array, outside: Vector | None) -> Array:
        """Of the terms of Z. An outside series keeps its signs, to be read at a few times only."""
        if self.weights is None:
            return self._source(values, outside)
        return weighted_sum(np.abs(values), np.abs(self.weights))

    def _margins(self, size: Array, typical: float, times: Any) -> Array:
        lags = (self.delay, self.memory) if self.momentum else (self.delay,)
        sizes = [np.maximum(np.abs(size[..., times - lag]), typical) for lag in lags]
        return np.asarray(ROUNDING * sum(sizes))

    def _at(self, source: Array, times: Any) -> Array:
        level = source[..., times - self.delay]
        return level - source[..., times - self.memory] if self.momentum else level


def resolve_state(
    given: Any, data: pd.DataFrame, argument: str, *, delay: int, momentum: int
) -> StateVariable:
    """Read a caller's description of Z.

    ``given`` is None (the first column), a column's name, weights (a mapping from names, or
    one number per column), or an outside series as long as the data. The result has no weights
    in the last case, and the model must keep that series.
    """
    delay, momentum = check_integer(delay, "delay"), check_integer(momentum, "momentum")
    weights = _weights(given, data, argument)
    if weights is None:
        label = (
            given.columns[0] if isinstance(given, pd.DataFrame) else getattr(given, "name", None)
        )
        return StateVariable("z" if label is None else str(label), None, delay, momentum)
    if delay == 0:
        raise RefimplError(
            f"delay=0 is for an outside {argument} only: a series cannot depend on its own "
            "current value"
        )
    if not weights.any():
        raise RefimplError(f"the weights of {argument} are all zero")
    terms = [
        str(column) if weight == 1 else f"{weight:g}*{column}"
        for column, weight in zip(data.columns, weights, strict=True)
        if weight
    ]
    name = terms[0] if len(terms) == 1 else f"({' + '.join(terms).replace('+ -', '- ')})"
    return StateVariable(name, weights, delay, momentum)


def _weights(given: Any, data: pd.DataFrame, argument: str) -> Vector | None:
    columns = list(data.columns)
    if given is None:
        given = {columns[0]: 1.0}
    elif np.isscalar(given):
        given = {given: 1.0}
    elif isinstance(given, pd.Series) and len(given) <= len(columns) < len(data):
        given = given.to_dict() if set(given.index) <= set(columns) else given
    if isinstance(given, Mapping):
        for name in given:
            if name not in columns:
                raise RefimplError(f"{argument} names {name!r}, but the columns are {columns}")
        given = [given.get(column, 0.0) for column in columns]
        return as_vector(given, f"the weights of {argument}")
    values = as_array(given, argument, holes=True)
    if values.shape in ((len(data),), (len(data), 1)):
        return None
    if values.shape != (len(columns),) or isinstance(given, pd.Series):
        raise RefimplError(
            f"{argument} has shape {values.shape}: an outside series needs the data's length, "
            f"{len(data)}, and weights need one number for each of {columns}"
        )
    return as_array(values, argument)
