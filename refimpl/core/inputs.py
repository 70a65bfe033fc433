"""Turn what a caller passes into checked float64 copies."""

from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from refimpl.core.errors import RefimplError
from refimpl.core.time_index import dates_as_times, holds_plain_dates
from refimpl.core.types import Array, Data, Matrix, Vector

# Products of four values, as in a variance of cross-products, must stay within float64.
LARGEST_VALUE = 1e60
SMALLEST_SPREAD = 1e-60


def as_array(data: Any, name: str, *, holes: bool = False) -> Array:
    """A finite float64 copy of any shape. ``holes`` lets missing values through, as NaN."""
    values = _to_floats(data, name)
    labels = data.index if isinstance(data, pd.Series | pd.DataFrame) else None
    if not holes:
        refuse_missing(values, name, labels)
    _refuse(np.isinf(values), f"{name} has infinite values", labels)
    too_large = f"{name} needs rescaling: it has values beyond {LARGEST_VALUE:g}"
    _refuse(np.abs(values) > LARGEST_VALUE, too_large, labels)
    return values


def as_vector(data: Any, name: str, *, holes: bool = False) -> Vector:
    """A finite vector, which may be empty. A number or a single column will do."""
    values = as_array(data, name, holes=holes)
    if values.ndim > 2 or (values.ndim == 2 and values.shape[1] != 1):
        raise RefimplError(f"{name} must be one-dimensional, not of shape {values.shape}")
    return values.reshape(-1)


def as_matrix(data: Any, name: str, *, holes: bool = False) -> Matrix:
    """A finite matrix with at least one row and column. A vector becomes one column."""
    values = as_array(data, name, holes=holes)
    if values.ndim not in (1, 2):
        raise RefimplError(f"{name} must be a series or a table, not of shape {values.shape}")
    if values.size == 0:
        raise RefimplError(f"{name} is empty")
    return np.ascontiguousarray(values.reshape(len(values), -1))


def as_frame(data: Data, name: str, *, holes: bool = False) -> pd.DataFrame:
    """A finite table with the caller's labels. Unnamed columns are called after ``name``."""
    values = as_matrix(data, name, holes=holes)
    columns: Any
    if isinstance(data, pd.DataFrame):
        columns = data.columns
        texts = pd.Index([str(column) for column in columns])
        if texts.has_duplicates:
            raise RefimplError(f"{name} has two columns called {texts[texts.duplicated()][0]!r}")
    elif isinstance(data, pd.Series) and data.name is not None:
        columns = pd.Index([data.name], tupleize_cols=False)
    elif values.shape[1] == 1:
        columns = [name]
    else:
        columns = [f"{name}{number}" for number in range(1, values.shape[1] + 1)]
    index = data.index if isinstance(data, pd.Series | pd.DataFrame) else None
    return pd.DataFrame(values, index=index, columns=columns)


def aligned(holes: bool = False, /, **series: Data) -> dict[str, pd.DataFrame]:
    """Tables on one index. Labelled inputs must agree; unlabelled ones take their index."""
    frames = {name: as_frame(data, name, holes=holes) for name, data in series.items()}
    labelled = [name for name, data in series.items() if isinstance(data, pd.Series | pd.DataFrame)]
    leader = (labelled or list(frames))[0]
    index = frames[leader].index
    for name, frame in frames.items():
        if len(frame) != len(index):
            raise RefimplError(
                f"unequal lengths: {leader} has {len(index)} rows and {name} has {len(frame)}"
            )
        if name in labelled and not same_labels(frame.index, index):
            raise RefimplError(
                f"the indexes of {leader} and {name} disagree. Align them, or pass plain arrays "
                "to pair the rows by position"
            )
        frame.index = index
    return frames


def same_labels(first: pd.Index, second: pd.Index) -> bool:
    """Whether two indexes name the same rows. One instant in two time zones is one label."""
    return first is second or bool(_common_form(first).equals(_common_form(second)))


def refuse_missing(values: Array, name: str, labels: pd.Index | None, advice: str = "") -> None:
    """Name the first rows that hold a NaN."""
    _refuse(np.isnan(values), f"{name} has missing values (NaN)", labels, advice)


def check_varies(values: Vector, name: str) -> None:
    """Refuse a constant series."""
    spread = np.ptp(values)
    if spread == 0:
        raise RefimplError(f"{name} is constant: every value is {values[0]:g}")
    if spread < SMALLEST_SPREAD:
        raise RefimplError(f"{name} needs rescaling: it varies by less than {SMALLEST_SPREAD:g}")


def check_magnitude(values: Vector, name: str) -> None:
    """Refuse a series so small throughout that its coefficient's variance would overflow."""
    if 0 < np.abs(values).max() < SMALLEST_SPREAD:
        raise RefimplError(f"{name} needs rescaling: its values are below {SMALLEST_SPREAD:g}")


def _common_form(index: pd.Index) -> pd.Index:
    """Times in UTC if they have a zone, and in the finest unit that can hold them.

    A plain date is its midnight. pandas 2.2 finds the same times unequal in different units.
    """
    if holds_plain_dates(index):
        index = dates_as_times(index)
    elif index.inferred_type == "datetime":
        index = index.infer_objects()
    if not isinstance(index, pd.DatetimeIndex):
        return index
    times = index if index.tz is None else index.tz_convert("UTC")
    for unit in ("ns", "us", "ms"):
        with suppress(pd.errors.OutOfBoundsDatetime):
            return times.as_unit(unit)
    return times


def _to_floats(data: Any, name: str) -> Array:
    if isinstance(data, pd.DataFrame) and data.shape[1]:
        return np.column_stack(
            [_to_floats(column, f"column {label!r} of {name}") for label, column in data.items()]
        )
    if isinstance(data, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(data), np.nan, _to_floats(data.data, name))
    try:
        values = np.asarray(data)
    except (TypeError, ValueError) as error:
        raise RefimplError(f"{name} must be numbers in rows of equal length") from error
    if values.dtype.kind in "fiub":
        return values.astype(np.float64)
    if values.dtype.kind != "O":
        held = {"c": "complex numbers", "M": "dates", "m": "durations"}
        raise RefimplError(
            f"{name} must hold real numbers, not {held.get(values.dtype.kind, 'text')}"
        )
    floats = np.empty(values.shape)
    for position, value in np.ndenumerate(values):
        if value is None or value is pd.NA:
            floats[position] = np.nan
        elif isinstance(value, Real | Decimal | np.bool_):
            # A Python integer can be too large for a float.
            huge = isinstance(value, int) and abs(value) > 1e300
            floats[position] = 1e300 if huge else float(value)
        else:
            raise RefimplError(f"{name} must hold real numbers, not {value!r:.60}")
    return floats


def _refuse(bad: Any, message: str, labels: pd.Index | None, advice: str = "") -> None:
    if not np.any(bad):
        return
    rows = np.unique(np.nonzero(np.atleast_1d(bad))[0])
    shown = [
        str(row) if labels is None or str(labels[row]) == str(row) else f"{row} ({labels[row]})"
        for row in rows[:5]
    ]
    more = f" and {len(rows) - 5} more" if len(rows) > 5 else ""
    places = f"position{'s' * (len(rows) > 1)} {', '.join(shown)}{more}"
    raise RefimplError(f"{message} at {places}{advice}")
