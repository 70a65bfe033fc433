"""The commands check, export and serve. Each imports what it needs when it is called."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from refimpl_validation.report.options import report_options, write_reports
from refimpl_validation.report.printing import say

_SELECTION = [
    click.option(
        "--operation",
        "operations",
        metavar="NAME",
        multiple=True,
        help="Only this operation. May be repeated.",
    ),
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
    click.option(
        "--seed",
        type=click.IntRange(min=0),
        metavar="N",
        help="Of the fresh cases.  [default: a new one, which is printed]",
    ),
    click.option(
        "--fresh",
        type=click.IntRange(min=0),
        metavar="N",
        help="Fresh cases for each operation and difficulty.  [default: 3]",
    ),
    click.option(
        "--profile",
        type=click.Choice(["float64", "float32"]),
        default="float64",
        show_default=True,
        help="The precision that the candidate works in.",
    ),
]


def _selection_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_SELECTION):
        command = option(command)
    return command


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


@click.command()
@click.option("--module", metavar="NAME", help="A Python module with a dict OPERATIONS.")
@click.option("--command", metavar="PROGRAM", help="A program that speaks JSON Lines. No shell.")
@_selection_options
@click.option(
    "--expected-failures",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="The cases that must fail, one to a line.",
)
@click.option("--timeout", type=float, metavar="SECONDS", help="For one answer.  [default: 10]")
@click.option("--start-timeout", type=float, metavar="SECONDS", help="For hello.  [default: 30]")
@click.option("-x", "--fail-fast", is_flag=True, help="Stop at the first failure.")
@report_options
@click.option("-v", "--verbose", is_flag=True, help="Show every case and quantity.")
def check(
    module: str | None,
    command: str | None,
    timeout: float | None,
    start_timeout: float | None,
    verbose: bool,
    json: Path | None,
    junit: Path | None,
    html: Path | None,
    **options: Any,
) -> None:
    """Check another implementation against the reference.

    Exit status: 0 no failure, 1 a failure, 2 a wrong call or nothing checked.

    \b
    Examples:
      refimpl-validate check --module my_port.adapter
      refimpl-validate check --command "./my-port" --html report.html
    """
    if (module is None) == (command is None):
        raise click.UsageError("give either --module or --command")
    from refimpl_validation import oracle

    limits = oracle.Limits(**_given(seconds=timeout, start_seconds=start_timeout))
    if module is None:
        candidate = oracle.Program(command or "", limits=limits)
    else:
        candidate = oracle.Program.from_module(module, limits=limits)
    try:
        run = oracle.check(candidate, progress=sys.stderr.isatty(), **_given(**options))
    except KeyboardInterrupt:
        say("Interrupted", err=True)
        sys.exit(130)
    about = {"candidate": run.candidate, "seed": run.seed, "profile": run.profile}
    try:
        write_reports(run.outcomes, about, json=json, junit=junit, html=html)
    finally:
        say(run.summary(verbose=verbose))
    if run.exit_status == 2:
        say("Error: nothing was checked", err=True)
    sys.exit(run.exit_status)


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


@click.command()
def serve() -> None:
    """Be the reference, in JSON Lines on standard input and output."""
    from refimpl_validation.oracle import server

    server.serve()
