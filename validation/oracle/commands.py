"""The commands check, bench and export. Each imports what it needs when it is called."""

import sys
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any

import click

from refimpl.core.atomic import check_writable, write_atomically
from refimpl_validation.report.options import report_options, write_reports
from refimpl_validation.report.printing import say

Command = Callable[..., Any]

_OPERATION = click.option(
    "--operation",
    "operations",
    metavar="NAME",
    multiple=True,
    help="Only this operation. May be repeated.",
)
_SEED = click.option(
    "--seed",
    type=click.IntRange(min=0),
    metavar="N",
    help="Of the data that are drawn.  [default: a new one, which is printed]",
)
_PROFILE = click.option(
    "--profile",
    type=click.Choice(["float64", "float32"]),
    default="float64",
    show_default=True,
    help="The precision that the candidate works in.",
)
_FILE = click.Path(dir_okay=False, path_type=Path)


def _together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


_candidate_options = _together(
    click.option("--module", metavar="NAME", help="A Python module with a dict OPERATIONS."),
    click.option(
        "--command", metavar="PROGRAM", help="A program that speaks JSON Lines. No shell."
    ),
    click.option(
        "--timeout",
        type=float,
        metavar="SECONDS",
        help="For one answer; a large case gets a multiple.  [default: 10]",
    ),
    click.option(
        "--start-timeout", type=float, metavar="SECONDS", help="For hello.  [default: 30]"
    ),
)
_selection_options = _together(
    _OPERATION,
    click.option(
        "-k",
        "patterns",
        metavar="TEXT",
        multiple=True,
        help="Only the cases whose id holds TEXT. May be repeated.",
    ),
    click.option(
        "--case", "ids", metavar="ID", multiple=True, help="Only this case. May be repeated."
    ),
    click.option("--quick", is_flag=True, help="Leave out the large cases."),
    _SEED,
    click.option(
        "--fresh",
        type=click.IntRange(min=0),
        metavar="N",
        help="Fresh cases for each operation and difficulty.  [default: 3]",
    ),
    _PROFILE,
)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _put_to_candidate(
    function: str,
    module: str | None,
    command: str | None,
    timeout: float | None,
    start_timeout: float | None,
    **options: Any,
) -> Any:
    """The result of check or bench."""
    if (module is None) == (command is None):
        raise click.UsageError("give either --module or --command")
    from refimpl_validation import oracle

    limits = oracle.Limits(**_given(seconds=timeout, start_seconds=start_timeout))
    if module is None:
        candidate = oracle.Program(command or "", limits=limits)
    else:
        candidate = oracle.Program.from_module(module, limits=limits)
    try:
        return getattr(oracle, function)(
            candidate, progress=sys.stderr.isatty(), **_given(**options)
        )
    except KeyboardInterrupt:
        say("Interrupted", err=True)
        sys.exit(130)


@click.command()
@_candidate_options
@_selection_options
@click.option(
    "--inputs",
    type=_FILE,
    metavar="FILE",
    help="Your own requests, as JSON, in place of the oracle's cases.",
)
@click.option("--complete", is_flag=True, help="Fail the cases that it declines as unsupported.")
@click.option(
    "--expected-failures",
    type=_FILE,
    metavar="FILE",
    help="The cases that must fail, one to a line.",
)
@click.option("-x", "--fail-fast", is_flag=True, help="Stop at the first failure.")
@report_options
@click.option("-v", "--verbose", is_flag=True, help="Show every case and quantity.")
def check(
    verbose: bool,
    json: Path | None,
    junit: Path | None,
    html: Path | None,
    **options: Any,
) -> None:
    """Check another implementation against the reference.

    Exit status: 0 no failure, 1 a failure, 2 a wrong call or too little checked.

    \b
    Examples:
      refimpl-validate check --module my_port.adapter
      refimpl-validate check --command "./my-port" --html report.html
    """
    run = _put_to_candidate("check", **options)
    try:
        write_reports(run.outcomes, run.about(), json=json, junit=junit, html=html)
    finally:
        say(run.summary(verbose=verbose))
    if run.exit_status == 2:
        say(f"Error: {run.shortfall}", err=True)
    sys.exit(run.exit_status)


@click.command()
@_candidate_options
@_OPERATION
@click.option("--dimension", metavar="NAME", help="What grows.  [default: rows]")
@click.option(
    "--size",
    "sizes",
    type=click.IntRange(min=1),
    metavar="N",
    multiple=True,
    help="May be repeated.  [default: five, up to the largest that check asks]",
)
@click.option(
    "--repeats", type=click.IntRange(min=1), metavar="N", help="At each size.  [default: 5]"
)
@_SEED
@_PROFILE
@click.option("--plot", type=_FILE, metavar="FILE", help="Draw the times, as PNG, SVG or PDF.")
@click.option("--json", type=_FILE, metavar="FILE", help="Write every time as JSON.")
def bench(plot: Path | None, json: Path | None, **options: Any) -> None:
    """Time another implementation beside the reference, and check its answers.

    Exit status: 0 no wrong answer, 1 a wrong answer, 2 a wrong call or nothing timed.

    \b
    Example:
      refimpl-validate bench --command "./my-port" --plot speed.png
    """
    from refimpl.plotting import canvas

    for path in filter(None, (plot, json)):
        check_writable(path)
    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise click.UsageError("the name after --plot must end in .png, .svg or .pdf")
    measured = _put_to_candidate("bench", **options)
    try:
        if json:
            write_atomically(json, measured.to_json())
        if plot and any(timing.status == "pass" for timing in measured.timings):
            canvas.save_figure(measured.plot(), plot)
        elif plot:
            say("No plot was written, as nothing was timed", err=True)
    finally:
        say(measured.summary())
    if measured.exit_status == 2:
        say("Error: nothing was timed", err=True)
    sys.exit(measured.exit_status)


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@_selection_options
def export(folder: Path, **options: Any) -> None:
    """Write the cases, answers and schemas into a new folder."""
    from refimpl_validation import oracle

    manifest = oracle.export(folder, progress=sys.stderr.isatty(), **_given(**options))
    count = sum(entry["cases"] for entry in manifest["operations"].values())
    say(f"Wrote {count} cases to {folder}, with seed {manifest['seed']}")
    if manifest["left_out"]:
        say(f"Left out {len(manifest['left_out'])} that cannot be judged: see manifest.json")
