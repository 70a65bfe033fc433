"""What the three solar studies share: reading a supplied file, and judging a redrawn figure."""

from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

import refimpl as ri
from refimpl.solar.readings import check_readings
from refimpl_validation.case import Check, Context, Verdict, judge
from refimpl_validation.compare import Comparison

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Run = Callable[[Context], Verdict]
Value = TypeVar("Value")


def checks(study: str, *, method: str, paper: str) -> tuple[Callable[..., Check], ...]:
    """Two makers of a study's cases: those that need its data, and those that do not."""

    def maker(needs: str) -> Callable[..., Check]:
        return lambda name, item, statement, run: Check(
            id=f"{study}/{name}",
            method=method,
            evidence="published",
            run=run,
            fixtures=[f"published/{study.replace('-', '_')}"],
            paper=paper,
            item=item,
            statement=statement,
            needs=needs,
        )

    return maker(study), maker("")


def once_a_run(work: Callable[[Context], Value]) -> Callable[[Context], Value]:
    """Share costly work among the cases of one run."""
    held: list[Any] = [None, None]

    @wraps(work)
    def shared(context: Context) -> Any:
        if held[0] is not context:
            held[:] = context, work(context)
        return held[1]

    return shared


def read_irradiance(context: Context, name: str, timezone: str) -> pd.DataFrame:
    """The supplied file, with its columns named 1, 2, ... by position, as the papers name them."""
    options: dict[str, Any] = {"gaps": "keep", "missing": "keep", "timezone": timezone}
    table = ri.read_table(context.data[name], **{**options, **context.reading})
    check_readings(table)
    return table.set_axis([str(number + 1) for number in range(table.shape[1])], axis=1)


def one_day(series: pd.Series, day: str) -> pd.Series:
    chosen = series[series.index.date == pd.Timestamp(day).date()]
    if chosen.isna().all():
        raise ri.RefimplError(f"the file has no readings on {day}")
    return chosen


def redrawn(
    figures: Mapping[str, Callable[[], "Figure"]], comparisons: Sequence[Comparison] = ()
) -> Verdict:
    """A figure without numbers can contradict the text, but no file can prove it right."""
    if not all(each.agrees for each in comparisons):
        return judge(comparisons, figures=figures)
    message = "Redrawn from the supplied file. The paper gives no numbers for it: compare by eye."
    return Verdict("not-checkable", message, comparisons, figures=figures, finding="not-stated")


def never(reason: str) -> Run:
    """For a claim that the readings could not settle either."""
    return lambda context: Verdict("not-checkable", reason, finding="not-stated")
