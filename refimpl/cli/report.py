"""The tables and descriptions that several commands report."""

import math
import shutil
import sys
import textwrap
from typing import TYPE_CHECKING, Any

from refimpl.cli.output import flattened
from refimpl.cli.plan import Plan, innermost

if TYPE_CHECKING:
    import pandas as pd

    from refimpl.base import Result
    from refimpl.core.types import Labelled


def describe(plan: Plan, fit: "Result") -> dict[str, Any]:
    """What was fitted, for JSON."""
    power = getattr(fit, "power", None)
    preparation = {**plan.preparation, "power": power} if plan.preparation else None
    return {
        "model": plan.family.name,
        "estimator": plan.estimator or None,
        "title": fit.summary().title,
        "series": fit.model.data.columns,
        "outside_series": {key: each.columns for key, each in fit.model.outside_series.items()},
        "specification": innermost(fit).model.specification,
        "preparation": preparation,
        "options": {
            key: plan.given[key] for key in plan.call.keywords.split() if key in plan.given
        },
    }


def headline(fit: "Result") -> str:
    """What was fitted, in a sentence."""
    model = fit.model
    first, last = flattened(model.data.iloc[[0, -1], :0]).iloc[:, 0]
    outside = dict.fromkeys(name for each in model.outside_series.values() for name in each)
    given = f" given {', '.join(outside)}" if outside else ""
    text = f"{fit.summary().title}, for {', '.join(model.data)}{given}, {first} to {last}."
    if innermost(fit) is not fit:
        text += f" Preparation: {fit.summary().facts['Preparation']}."
    return text


def holes_note(fit: "Result") -> list[str]:
    """How much --missing skip left out."""
    import pandas as pd

    if not fit.model.has_holes:
        return []
    table = pd.concat([fit.model.data, *fit.model.outside_series.values()], axis=1)
    count, rows = table.isna().any(axis=1).sum(), len(table)
    return [f"{count:,} of the {rows:,} rows lack a value. The fit uses {fit.nobs:,} rows."]


def side_by_side(label: str = "time", /, **parts: "Labelled") -> "pd.DataFrame":
    """A column for each part, with the series stacked under each other.

    The index ends in the level ``series``. One that has no name gets ``label``.
    """
    import pandas as pd

    frames = {name: pd.DataFrame(part) for name, part in parts.items()}
    first = next(iter(frames.values()))
    names = [label if name is None else name for name in first.index.names]
    blocks = {
        series: pd.DataFrame({name: frame.iloc[:, j] for name, frame in frames.items()})
        for j, series in enumerate(first.columns)
    }
    stacked = pd.concat(blocks).reorder_levels([*range(1, len(names) + 1), 0])
    return stacked.rename_axis([*names, "series"])


def table_text(table: "pd.DataFrame", spread: float, *, index: bool = True) -> str:
    """A table whose numbers show ``spread`` to four digits."""
    digits = 3 - math.floor(math.log10(spread)) if 0 < spread < math.inf else 3
    sizes = table.select_dtypes("number").abs().to_numpy()
    largest = sizes[sizes < math.inf].max(initial=0)
    style = f"{{:.{max(digits, 0)}f}}" if digits <= 9 and largest < 1e15 else "{:.6g}"
    flat = flattened(table, index=index)
    return str(flat.to_string(index=False, float_format=style.format, col_space=8))


def paragraph(text: str) -> str:
    """Text wrapped for a terminal, and on one line for anything else."""
    if not (sys.stdout and sys.stdout.isatty()):
        return text
    width = min(shutil.get_terminal_size().columns - 1, 100)
    return textwrap.fill(text, max(width, 20), break_on_hyphens=False)
