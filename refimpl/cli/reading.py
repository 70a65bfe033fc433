"""The flags of `read_table`, for every command that reads a file.

Nothing heavy is imported here, so that --help returns at once.
"""

import functools
from collections.abc import Callable, Collection
from typing import Any

import click

from refimpl.cli.values import one_of

Command = Callable[..., Any]


def _several(metavar: str, kind: Any = str) -> dict[str, Any]:
    return {"metavar": metavar, "multiple": True, "type": kind}


# Each keyword of read_table, with its help and its settings for click.
_FLAGS: dict[str, tuple[str, dict[str, Any]]] = {
    "columns": ("A column to read; repeat for more. Default: all numeric.", _several("NAME")),
    "time": ("The time column, or none; repeat for parts (year, month).", _several("NAME")),
    "encoding": ("The text encoding, such as cp1251.", {"metavar": "NAME"}),
    "delimiter": ("One character, tab, space or none.", {"metavar": "CHAR"}),
    "decimal": ("The decimal mark.", one_of(".", ",")),
    "thousands": ("The thousands separator.", one_of(",", ".")),
    "header": ("The row of column names, from 1, or none.", {"metavar": "ROW"}),
    "sheet": ("The xlsx sheet, by name or position.", {"metavar": "NAME"}),
    "member": ("The file in a zip archive.", {"metavar": "NAME"}),
    "skip_row": ("A row to leave out; repeatable.", _several("ROW", click.IntRange(min=1))),
    "last_row": ("Where the table ends.", {"metavar": "ROW", "type": click.IntRange(min=1)}),
    "wide": ("A table of years by months: one series, or columns.", one_of("stack", "keep")),
    "blank_lines": ("Blank rows in a file without times.", one_of("refuse", "skip", "missing")),
    "date_order": ("How to read 01/02/2024.", one_of("dmy", "mdy", "ymd")),
    "date_format": ("Such as %d/%m/%Y; or excel, unix, unix-ms, number.", {"metavar": "FORMAT"}),
    "timezone": ("Such as America/Toronto or UTC-5.", {"metavar": "ZONE"}),
    "newest_first": ("Reverse a file that has no time column.", {"is_flag": True}),
    "duplicates": ("Rows that share a time.", one_of("refuse", "first", "last", "mean")),
    "gaps": ("Times that have no row.", one_of("refuse", "keep", "nan", "interpolate")),
    "missing": (
        "Missing values. skip fits around them, and around absent times; drop suits holidays.",
        one_of("refuse", "skip", "keep", "interpolate", "drop"),
    ),
    "missing_code": ("A cell that means missing, such as -999; repeatable.", _several("VALUE")),
    "real_value": ("A value that only looks like such a code; repeatable.", _several("VALUE")),
    "trim_ends": ("Cut incomplete rows at the start and the end.", {"is_flag": True}),
    "max_size": (
        "The largest input to accept. Default: 100.",
        {"metavar": "MB", "type": click.FloatRange(min=0, min_open=True)},
    ),
}


class ReadingOption(click.Option):
    """A flag of the reader. A command can tell these apart to list them under one heading."""


def reading_options(
    command: Command | None = None, /, *, without: Collection[str] = (), **defaults: Any
) -> Any:
    """Add the reader's flags to a command, which gets them as one dict called `reading`.

    The dict holds only the flags that were given, on top of `defaults`, and is meant for
    ``read_table(path, **reading)``. Use it bare, or with arguments::

        @reading_options(without=["columns"], gaps="keep")

    Parameters
    ----------
    without : collection of str
        Keywords that get no flag, because the command sets them or has its own.
    **defaults
        Keywords of `read_table` whose default differs for this command.
    """
    if command is None:
        return functools.partial(reading_options, without=without, **defaults)
    if unknown := {*without, *defaults} - _FLAGS.keys():
        raise TypeError(f"Not options of the reader: {sorted(unknown)}")
    keywords = [keyword for keyword in _FLAGS if keyword not in without]

    @functools.wraps(command)
    def with_reading(*args: Any, **kwargs: Any) -> Any:
        flags = {keyword: kwargs.pop(f"reading_{keyword}") for keyword in keywords}
        given = {
            keyword: value for keyword, value in flags.items() if value not in (None, (), False)
        }
        return command(*args, reading=defaults | given, **kwargs)

    for keyword in reversed(keywords):
        text, settings = _FLAGS[keyword]
        if keyword in defaults:
            text = f"{text.partition(' Default:')[0]} Default: {defaults[keyword]}."
        names = ["--column"] if keyword == "columns" else []
        names += ["--" + keyword.replace("_", "-"), f"reading_{keyword}"]
        click.option(*names, cls=ReadingOption, help=text, **settings)(with_reading)
    return with_reading
