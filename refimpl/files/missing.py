"""Missing values: codes that pass for numbers, refusing, trimming and filling."""

import warnings

import numpy as np
import pandas as pd

from refimpl.core.errors import RefimplError, warn
from refimpl.files.cells import shown
from refimpl.files.layout import Column
from refimpl.files.numbers import code_value
from refimpl.files.options import Options

_NINES = [
    float("9" * whole + "." + "9" * decimals)
    for whole in range(1, 10)
    for decimals in range(4)
    if whole + decimals > 1 and (whole > 1 or decimals > 1)
]
# Loggers' limits, and the fill values of NetCDF, GrADS and 32-bit rasters.
_FILLS = [6999, 7999, 8888, 32767, 32768, 65535, 1e20, 1e30, 1e36, 9.99e8, 9.96921e36]
_FILLS += [9.969209968386869e36, 3.4028235e38, 3.4028234663852886e38]
_CODES = np.array([sign * code for code in _NINES + _FILLS for sign in (1, -1)])


def refuse_likely_codes(values: np.ndarray, column: Column, options: Options) -> None:
    """Refuse a value such as -999 that stands apart from the rest of its column."""
    suspect = np.isin(values, _CODES) & ~np.isin(values, list(map(code_value, options.real_value)))
    if not suspect.any():
        return
    rest = values[~suspect & ~np.isnan(values)]
    for position in sorted(np.unique(np.where(suspect, values, 0), return_index=True)[1]):
        if suspect[position] and _stands_apart(float(values[position]), rest):
            code = repr(float(values[position])).removesuffix(".0")
            raise RefimplError(
                f"{column.at(position)} looks like a code for a missing value. "
                f"Give --missing-code {code} if it is one, or --real-value {code} if it is not."
            )


def _stands_apart(code: float, rest: np.ndarray) -> bool:
    if not rest.size:
        return code <= -99
    low, high = float(rest.min()), float(rest.max())
    if code < 0 and (low >= 0 or code <= -999):
        return code < low
    return max(low - code, code - high) > max(high - low, abs(code) / 10)


def warn_of_total(values: np.ndarray, column: Column) -> None:
    """Point out a last value that is the sum of those above it, with no label to say so."""
    above = values[:-1]
    if np.count_nonzero(above) >= 5 and np.abs(values).max() < 1e150:
        total = above.sum()
        if abs(total) > 1e-6 * np.abs(above).max() and np.isclose(values[-1], total, 1e-9, 0):
            warn(
                f"The last value is the sum of the others: {column.at(len(above))}. "
                f"If it is a total, give --skip-row {column.rows[-1]}."
            )


def complete_span(values: np.ndarray) -> slice:
    """From the first row that has every value to the last."""
    complete = np.flatnonzero(~np.isnan(values).any(axis=1))
    if not complete.size:
        raise RefimplError("no row has a value in every column. Choose fewer with --column.")
    return slice(complete[0], complete[-1] + 1)


def refuse_missing(values: np.ndarray, column: Column, positions: np.ndarray, cure: str) -> None:
    """Refuse the missing values of one column in time order: without a `cure`, those at an end."""
    absent = np.isnan(values)
    if absent.all():
        raise RefimplError(f"column {shown(column.name)} has no values.")
    if absent[0] or absent[-1]:
        raise RefimplError(
            f"{column.at(int(positions[0 if absent[0] else -1]))} is a missing value at one end "
            "of the series. Cut such rows with --trim-ends."
        )
    if cure and absent.any():
        first, *others = np.sort(positions[absent])
        rows = ", ".join(str(column.rows[k]) for k in others[:5]) + ", ..." * (len(others) > 5)
        more = f" ({len(others)} more: row{'s' * (len(others) > 1)} {rows})" * bool(others)
        run = _longest_run(absent)[1]
        longest = f" The longest run is {run:,}." * (run > 1)
        raise RefimplError(f"{column.at(int(first))} is a missing value{more}.{longest} {cure}")


def interpolated(values: np.ndarray, clock: np.ndarray) -> np.ndarray:
    """One column with its missing values on straight lines. `clock` is the time of each row."""
    absent = np.isnan(values)
    return np.where(absent, np.interp(clock, clock[~absent], values[~absent]), values)


def report_filling(frame: pd.DataFrame, made: np.ndarray) -> None:
    """Say how many values were made up, once for the columns that share their holes."""
    alike: dict[bytes, list[int]] = {}
    for j in np.flatnonzero(made.any(axis=0)):
        alike.setdefault(made[:, j].tobytes(), []).append(int(j))
    for columns in alike.values():
        names = ", ".join(map(shown, frame.columns[columns[:5]])) + ", ..." * (len(columns) > 5)
        holes = made[:, columns[0]]
        start, run = _longest_run(holes)
        untimed = isinstance(frame.index, pd.RangeIndex)
        where = f"value {start + 1:,}" if untimed else str(frame.index[start])
        _report(
            f"Interpolated {holes.sum():,} of the {len(holes):,} values of {names}. "
            f"The longest run is {run:,}, from {where.removesuffix(' 00:00:00')}."
        )


def report_dropping(dropped: np.ndarray, column: Column, positions: np.ndarray) -> None:
    start, run = _longest_run(dropped)
    warn(
        f"Left out {dropped.sum():,} of the {len(dropped):,} rows for a missing value, and joined "
        f"the rest. The longest run is {run:,}, from row {column.rows[positions[start]]}."
    )


def _report(message: str) -> None:
    """Not a RefimplWarning, which a program may treat as an error: the filling was asked for."""
    warnings.warn(message, UserWarning, stacklevel=5)  # the caller of read_table


def _longest_run(flags: np.ndarray) -> tuple[int, int]:
    """Where the longest run of true flags starts, and its length."""
    starts, ends = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).T
    longest = (ends - starts).argmax()
    return int(starts[longest]), int(ends[longest] - starts[longest])
