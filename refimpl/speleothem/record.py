"""A speleothem's measurements as a time series. Sims (2017), section 2.3."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from refimpl.core.checks import check_choice, check_number
from refimpl.core.errors import RefimplError
from refimpl.core.inputs import as_frame, as_vector
from refimpl.core.types import Mask, Vector
from refimpl.files import read_table
from refimpl.files.source import Source, source_name
from refimpl.speleothem.depths import Grid, even_grid, listed, uneven_steps, usual_step

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ISOTOPES = ("d13C", "d18O")
SET_BY_DEPTH = ("columns", "time", "newest_first", "gaps", "duplicates")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Record:
    """Isotopes and ring counts, oldest row first. All three tables count their rows from 0.

    Attributes
    ----------
    data : DataFrame
        The isotopes, then the ring counts, in their own units.
    depth : Series
        Of each row. It decreases, so that a lag looks deeper.
    interpolated : DataFrame
        True for each value of ``data`` that was not measured.
    step : float
        The usual distance between rows.
    notes : tuple of str
        Which depths were uneven, and what was interpolated.
    """

    data: pd.DataFrame
    depth: pd.Series
    interpolated: pd.DataFrame
    step: float
    notes: tuple[str, ...] = ()

    @property
    def isotopes(self) -> list[Hashable]:
        return list(self.data.columns[:-1])

    @property
    def rings(self) -> Hashable:
        return self.data.columns[-1]

    @property
    def means(self) -> pd.Series:
        return self.data.mean()

    @property
    def centred(self) -> pd.DataFrame:
        """The data less their means: the chapter's models have no intercept."""
        return self.data - self.means

    def plot(self) -> "Figure":
        """Draw each series against depth, with interpolated values marked: Figure 2.3."""
        from refimpl.plotting.speleothem import plot_record

        return plot_record(self.depth, self.data[[self.rings, *self.isotopes]], self.interpolated)

    def __repr__(self) -> str:
        names, depth = ", ".join(map(str, self.data.columns)), self.depth
        span = f"{depth.name} {depth.iloc[0]:g} up to {depth.iloc[-1]:g}"
        return "\n".join([f"Record of {names}: {len(depth)} rows, {span}", *self.notes])


def prepare_record(
    table: pd.DataFrame,
    *,
    depth: Hashable = "depth",
    isotopes: str | Sequence[Hashable] = _ISOTOPES,
    rings: Hashable = "rings",
    missing: str = "refuse",
    uneven: str = "refuse",
    tolerance: float = 0.05,
) -> Record:
    """Put measurements in time order, which is from the deepest up.

    Parameters
    ----------
    table : DataFrame
        A row for each sample, in any order.
    depth : name
        The column, or the index, with the distance from the top. Larger is older.
    isotopes : name or list of names
        The series to model.
    rings : name
        The number of layers in each sample.
    missing : {"refuse", "interpolate"}
        For values that are NaN. Interpolation is linear, and stays between measured values.
    uneven : {"refuse", "keep", "interpolate"}
        For uneven depths: treat the rows as equally spaced, or interpolate to the usual step.
    tolerance : float
        The share of the usual step by which an even step may differ from it.
    """
    if not isinstance(table, pd.DataFrame):
        raise RefimplError(f"table must be a DataFrame, not {type(table).__name__}")
    check_choice(missing, "missing", ("refuse", "interpolate"))
    check_choice(uneven, "uneven", ("refuse", "keep", "interpolate"))
    tolerance = check_number(tolerance, "tolerance", above=0, below=0.5)
    names = _names(depth, isotopes, rings)
    if depth not in table.columns and depth in table.index.names:
        table = table.reset_index(depth)
    for name in names:
        if (count := list(table.columns).count(name)) != 1:
            raise RefimplError(
                f"the table has {count or 'no'} columns called {name!r}: name the depth, isotopes "
                f"and rings among {list(table.columns)}"
            )

    depths = as_vector(table[depth], f"the depth {depth!r}")
    order = np.argsort(-depths)
    depths, samples = depths[order], table[names[1:]].iloc[order]
    grid, notes = _grid(depths, uneven, tolerance)
    absent = samples.isna().to_numpy()
    values = as_frame(samples.astype(object).mask(absent, 0.0), "the table").to_numpy()
    if (negative := values[:, -1] < 0).any():
        raise RefimplError(f"the ring count {rings!r} is negative at {_where(depths, negative)}")

    rows = np.arange(len(grid.depths))
    data, interpolated = {}, {}
    for name, column, lacking in zip(names[1:], values.T, absent.T, strict=True):
        if lacking.any():
            notes.append(_allow_missing(name, depths, lacking, missing))
        data[name] = np.interp(rows, grid.places[~lacking], column[~lacking])
        interpolated[name] = ~np.isin(rows, grid.places[~lacking])
    return Record(
        data=pd.DataFrame(data),
        depth=pd.Series(grid.depths, name=depth),
        interpolated=pd.DataFrame(interpolated),
        step=usual_step(depths),
        notes=tuple(notes),
    )


def read_record(
    source: Source,
    *,
    depth: str = "depth",
    isotopes: str | Sequence[str] = _ISOTOPES,
    rings: str = "rings",
    missing: str = "refuse",
    uneven: str = "refuse",
    tolerance: float = 0.05,
    **reading: Any,
) -> Record:
    """Read a record from delimited text or a workbook.

    Parameters
    ----------
    source : path, "-" or binary file object
    depth, isotopes, rings, missing, uneven, tolerance
        As for :func:`prepare_record`. Names match in any letter case.
    **reading
        Keywords of :func:`refimpl.read_table` on the file's form, such as ``missing_code``.
    """
    for name in reading.keys() & set(SET_BY_DEPTH):
        raise RefimplError(f"{name} does not apply to a record, whose rows go by their depth")
    columns = [str(name) for name in _names(depth, isotopes, rings)]
    table = read_table(source, columns=columns, time="none", missing="keep", **reading)
    try:
        return prepare_record(
            table,
            depth=depth,
            isotopes=isotopes,
            rings=rings,
            missing=missing,
            uneven=uneven,
            tolerance=tolerance,
        )
    except RefimplError as error:
        raise RefimplError(f"{source_name(source)}: {error}") from None


def _names(depth: Hashable, isotopes: Any, rings: Hashable) -> list[Hashable]:
    names = [depth, *(isotopes if pd.api.types.is_list_like(isotopes) else [isotopes]), rings]
    named = all(isinstance(name, Hashable) for name in names)
    if not named or len(names) < 3 or len(set(names)) < len(names):
        raise RefimplError(
            f"depth, one or more isotopes, and rings must name different columns, not {names}"
        )
    return names


def _grid(depths: Vector, uneven: str, tolerance: float) -> tuple[Grid, list[str]]:
    if len(depths) < 3:
        raise RefimplError(f"the record is too short: it has {len(depths)} rows")
    if (repeated := np.diff(depths) == 0).any():
        raise RefimplError(
            f"several rows share {_where(depths[1:], repeated)}: average them, or keep one"
        )
    as_sampled = Grid(depths, np.arange(len(depths), dtype=float))
    steps = uneven_steps(depths, tolerance)
    if not steps:
        return as_sampled, []
    finding = (
        f"the depths are uneven: the usual step is {usual_step(depths):.6g}, but not from "
        f"{listed(steps)}"
    )
    if uneven == "refuse":
        raise RefimplError(
            f'{finding}. Give uneven="interpolate" for an even grid, or uneven="keep" to treat '
            "the rows as equally spaced"
        )
    if uneven == "keep":
        return as_sampled, [f"{finding}. The rows are treated as equally spaced"]
    grid = even_grid(depths, tolerance)
    made = int(np.sum(~np.isin(np.arange(len(grid.depths)), grid.places)))
    return grid, [f"{finding}. Of {len(grid.depths)} even rows, {made} are interpolated"]


def _allow_missing(name: Hashable, depths: Vector, lacking: Mask, missing: str) -> str:
    """The note on a column's missing values, if they may be interpolated."""
    if lacking[0] or lacking[-1]:
        end = depths[0] if lacking[0] else depths[-1]
        raise RefimplError(
            f"{name!r} is missing at depth {end:.10g}, an end of the record, where nothing can be "
            "interpolated: leave out the incomplete rows at that end"
        )
    where = _where(depths, lacking)
    if missing == "refuse":
        raise RefimplError(f'{name!r} is missing at {where}. Give missing="interpolate" to fill it')
    return f"{name!r} is interpolated at {where}"


def _where(depths: Vector, chosen: Mask) -> str:
    found = [f"{depth:.10g}" for depth in np.unique(depths[chosen])]
    return f"depth{'s' * (len(found) > 1)} {listed(found)}"
