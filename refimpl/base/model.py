"""Data and a specification, checked and labelled."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from refimpl.core.checks import check_choice
from refimpl.core.errors import HoleError, RefimplError, warn
from refimpl.core.inputs import (
    aligned,
    as_array,
    as_frame,
    check_magnitude,
    check_varies,
    refuse_missing,
    same_labels,
)
from refimpl.core.time_index import check_time_order, future_index
from refimpl.core.types import Array, Data, Integers, Labelled, Mask, Matrix

MISSING = ("refuse", "skip")


class Model:
    """The base of every model: it holds data and specification, and ``fit…`` returns a result.

    Attributes
    ----------
    data : DataFrame
        A float64 copy of the modelled series.
    outside_series : dict of DataFrame
        The series that the model reads but does not forecast, by the keyword that took them.
        A forecast takes their future values under the same keywords.
    specification : dict
        The model's other keywords.
    missing : {"refuse", "skip"}
        With "skip" the data keep their holes, as NaN, and the rows that would read one are left
        out of the fit.
    """

    univariate: ClassVar[bool] = True

    missing: str = "refuse"
    # Which rows of the data a fit may use, and how far back a row reads. See skip_holes.
    _usable: Mask | None = None
    _reach: int = 0

    def __init__(
        self,
        y: Data,
        outside_series: Mapping[str, Data | None],
        specification: Mapping[str, Any],
        missing: str = "refuse",
    ) -> None:
        given = {name: series for name, series in outside_series.items() if series is not None}
        self.missing = check_choice(missing, "missing", MISSING)
        self.outside_series = aligned(True, y=y, **given)
        self.specification = dict(specification)
        if missing == "skip":
            self.specification["missing"] = missing
        for name, frame in self.outside_series.items():
            if missing == "refuse":
                advice = '. missing="skip" fits around them'
                refuse_missing(frame.to_numpy(), name, frame.index, advice)
            elif frame.isna().all().any():
                raise RefimplError(f"{name} has a series whose values are all missing")
        self.data = self.outside_series.pop("y")
        if self.univariate and self.data.shape[1] != 1:
            raise RefimplError(
                f"{type(self).__name__} models one series, but y has {self.data.shape[1]} columns"
            )
        if len(self.data) < 3:
            raise RefimplError(f"the series is too short: it has {len(self.data)} observations")
        check_time_order(self.data.index)
        for name, column in zip(self.data.columns, self.values.T, strict=True):
            check_varies(column[~np.isnan(column)], f"the series {name!r}")
        for name, frame in self.outside_series.items():
            for column in frame.to_numpy().T:
                check_magnitude(column[~np.isnan(column)], name)

    @property
    def values(self) -> Matrix:
        """The modelled series as a (time, series) array."""
        return np.ascontiguousarray(self.data.to_numpy())

    @property
    def has_holes(self) -> bool:
        """Whether a value is missing from the data or from an outside series."""
        frames = [self.data, *self.outside_series.values()]
        return self.missing == "skip" and any(np.isnan(each.to_numpy()).any() for each in frames)

    def skip_holes(self, *columns: Array, coefficients: int) -> None:
        """Leave out of the sample each row at which the response or one of ``columns`` is NaN.

        A model with holes calls this once. The columns are all that its rows read, such as the
        lags and the delay variable, for the data's last rows.
        """
        self._reach = len(self.data) - len(columns[0])
        rows = np.column_stack([self.values[self._reach :], *columns])
        self._usable = np.r_[np.zeros(self._reach, dtype=bool), ~np.isnan(rows).any(axis=1)]
        if (count := int(self._usable.sum())) <= coefficients:
            raise RefimplError(
                f"the holes leave {count} complete rows, and {coefficients} coefficients need at "
                f"least {coefficients + 1}: use fewer lags"
            )

    def complete(self, rows: Array) -> Array:
        """Of an array for the data's last rows, those that no hole spoils."""
        return rows if self._usable is None else rows[self._usable[len(self.data) - len(rows) :]]

    def sample_times(self, count: int) -> Integers:
        """The positions in the data of the sample's last ``count`` rows."""
        times = np.arange(len(self.data)) if self._usable is None else np.flatnonzero(self._usable)
        return times[len(times) - count :]

    def check_end(self) -> None:
        """Refuse to forecast from an end whose lags are not all there."""
        if self._usable is None:
            return
        for name, frame in {"y": self.data, **self.outside_series}.items():
            end = frame.iloc[len(frame) - self._reach_of(name) :]
            for label in end.index[end.isna().any(axis=1)][-1:]:
                raise HoleError(
                    f"a forecast starts from the last {len(end)} rows, and {name} is missing at "
                    f"{label}: fill that value, or end the data before the hole"
                )

    def _reach_of(self, name: str) -> int:
        """How many of the last rows of y, or of an outside series, a forecast starts from."""
        return self._reach

    def with_data(self, y: Data, **outside_series: Data) -> Self:
        """The same specification on other data, such as a longer or a shorter stretch."""
        if set(outside_series) != set(self.outside_series):
            raise RefimplError(
                f"this model's outside series are {sorted(self.outside_series)}, "
                f"not {sorted(outside_series)}"
            )
        keywords: dict[str, Any] = {**self.specification, **outside_series}
        return type(self)(y, **keywords)

    def label(self, values: Array, index: pd.Index | None = None) -> Labelled:
        """Name values after the modelled series. By default they are the sample's last rows."""
        if index is None and self._usable is not None and len(values) < len(self.data):
            index = self.data.index[self.sample_times(len(values))]
        elif index is None:
            index = self.data.index[len(self.data) - len(values) :]
        if self.univariate:
            return pd.Series(values.reshape(-1), index=index, name=self.data.columns[0])
        return pd.DataFrame(values.reshape(len(index), -1), index=index, columns=self.data.columns)

    def extend(self, name: str, future: Mapping[str, Data], steps: int, delay: int = 0) -> Matrix:
        """An outside series followed by its future values, as far as a forecast reads it.

        ``delay`` is the shortest lag at which the model reads the series: that many steps need
        no future values.
        """
        past = self.outside_series[name]
        needed = max(steps - delay, 0)
        ahead = self._future_rows(name, future[name]) if name in future else past.to_numpy()[:0]
        if len(ahead) < needed:
            reach = len(ahead) + delay
            raise RefimplError(
                f"a forecast of {steps} steps needs {needed} future values of {name}, and got "
                f"{len(ahead)}: pass them as {name}=. With what is known it can go {reach} "
                f"step{'s' * (reach != 1)} ahead"
            )
        return np.vstack([past.to_numpy(), ahead[:needed]])

    def _future_rows(self, name: str, given: Data) -> Matrix:
        past = self.outside_series[name]
        if as_array(given, name).size == 0:
            return past.to_numpy()[:0]
        frame = as_frame([given] if np.isscalar(given) else given, name)
        if frame.shape[1] != past.shape[1]:
            raise RefimplError(
                f"the future {name} has {frame.shape[1]} columns, and the past has {past.shape[1]}"
            )
        if isinstance(given, pd.DataFrame) and past.shape[1] > 1:
            if set(frame.columns) != set(past.columns):
                raise RefimplError(f"the future {name} needs the columns {list(past.columns)}")
            frame = frame[past.columns]
        expected = future_index(self.data.index, len(frame))
        unlabelled = frame.index.equals(pd.RangeIndex(len(frame)))
        if unlabelled or expected is None or same_labels(frame.index, expected):
            return frame.to_numpy()
        if not isinstance(getattr(self.data.index, "freq", None), pd.offsets.CustomBusinessDay):
            raise RefimplError(
                f"the index of the future {name} must continue the data's from {expected[0]}, "
                f"step by step; it starts at {frame.index[0]}"
            )
        warn(
            f"the future {name} does not follow the data's calendar, which cannot know of holidays "
            "to come. Its rows are taken in order, and the forecast is dated by that calendar"
        )
        return frame.to_numpy()

    def __repr__(self) -> str:
        options = ", ".join(f"{name}={value!r}" for name, value in self.specification.items())
        return f"{type(self).__name__}({len(self.data)} observations, {options})"
