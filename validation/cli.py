"""The command ``refimpl-validate``."""

import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import click

import refimpl
from refimpl.cli.console import working
from refimpl.cli.help import GroupedCommand
from refimpl.cli.reading import reading_options
from refimpl.core.errors import RefimplError
from refimpl_validation.report.options import report_options, write_reports
from refimpl_validation.report.printing import say

# Each command's module, which is loaded only when the command is called or listed.
_LAZY_COMMANDS = {
    "check": "refimpl_validation.oracle.commands",
    "bench": "refimpl_validation.oracle.commands",
    "export": "refimpl_validation.oracle.commands",
    "serve": "refimpl_validation.definitions.commands",
    "show": "refimpl_validation.definitions.commands",
}


class _Commands(GroupedCommand, click.Group):
    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        self.format_commands(context, formatter)
        super().format_options(context, formatter)

    def list_commands(self, context: click.Context) -> list[str]:
        return [*super().list_commands(context), *_LAZY_COMMANDS]

    def get_command(self, context: click.Context, name: str) -> Any:
        if name in _LAZY_COMMANDS:
            return getattr(import_module(_LAZY_COMMANDS[name]), name)
        return super().get_command(context, name)

    def main(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().main(*arguments, **options)
        except RefimplError as error:
            say(f"Error: {error}", err=True)
            sys.exit(2)


_patterns = click.option(
    "-k",
    "patterns",
    metavar="TEXT",
    multiple=True,
    help="Only the cases whose id holds TEXT. May be repeated.",
)
_fixtures = click.option(
    "--fixtures",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The folder of fixtures, in place of the bundled one.",
)


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@_patterns
@report_options
@click.option("-v", "--verbose", is_flag=True, help="Show every case and quantity.")
@click.option("--live", is_flag=True, help="Ask R, in place of the fixtures.")
@click.option("--full", is_flag=True, help="Run the simulations at the papers' size.")
@click.option(
    "--replications",
    type=click.IntRange(min=2),
    metavar="N",
    help="Series for each of the papers' simulations, in place of the usual number.",
)
@click.option("--data", metavar="NAME=FILE", multiple=True, help="A paper's data, to refit from.")
@click.option(
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Workers for the simulations.  [default: all cores with --full, else 1]",
)
@click.option("--dask", metavar="ADDRESS", help='Simulate on a Dask scheduler, or on "local".')
@click.option(
    "--checkpoint",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Keep finished simulations here, and resume from them.",
)
@_fixtures
@click.version_option(refimpl.__version__)
@reading_options(without=["columns"])
@click.pass_context
def main(invocation: click.Context, /, **options: Any) -> None:
    """Check refimpl against R's recorded answers and the papers' tables. R is not needed.

    Exit status: 0 no failure, 1 a failure, 2 a wrong call or nothing checked.

    \b
    Examples:
      refimpl-validate
      refimpl-validate -k sunspot --html report.html
      refimpl-validate --full --checkpoint runs
      refimpl-validate check --command "./my-port"
    """
    if invocation.invoked_subcommand is None:
        invocation.exit(_conformance_run(**options))
    if any(options.values()):
        raise click.UsageError(f"put the options after {invocation.invoked_subcommand}")


@main.command()
@_patterns
@_fixtures
def record(patterns: tuple[str, ...], fixtures: Path | None) -> None:
    """Ask R again and rewrite the fixtures."""
    from refimpl_validation.case import RCase
    from refimpl_validation.fixtures import FixtureStore
    from refimpl_validation.r import recording
    from refimpl_validation.registry import select

    cases = [case for case in select(patterns) if isinstance(case, RCase)]
    if not cases:
        raise RefimplError(f"no R case has {' or '.join(map(repr, patterns))} in its id")
    store = FixtureStore(fixtures) if fixtures else FixtureStore()
    _start_r()
    skipped = recording.record(cases, store, progress=sys.stderr.isatty())
    say(f"Recorded {len(cases) - skipped.total()} fixtures in {store.folder}")
    if skipped:
        reasons = (
            f"{count} fixtures were not recorded, as {why}" for why, count in skipped.items()
        )
        raise RefimplError("\n".join(reasons))


def _conformance_run(
    *,
    patterns: tuple[str, ...],
    verbose: bool,
    data: tuple[str, ...],
    jobs: int | None,
    fixtures: Path | None,
    json: Path | None,
    junit: Path | None,
    html: Path | None,
    **settings: Any,
) -> int:
    from refimpl_validation import runner
    from refimpl_validation.case import Context, exit_status
    from refimpl_validation.fixtures import FixtureStore
    from refimpl_validation.registry import select
    from refimpl_validation.report import terminal

    cases = select(patterns)
    if not cases:
        raise RefimplError(f"no case has {' or '.join(map(repr, patterns))} in its id")
    context = Context(
        fixtures=FixtureStore(fixtures) if fixtures else FixtureStore(),
        data=_supplied_files(data),
        jobs=jobs or (-1 if settings["full"] else 1),
        progress=sys.stderr.isatty(),
        **settings,
    )
    if context.reading and not context.data:
        raise RefimplError("the flags for reading a file apply to --data, and none was given")
    if context.live:
        _start_r()
    outcomes = runner.run(cases, context)
    try:
        with working("Writing the reports"):
            write_reports(outcomes, json=json, junit=junit, html=html)
    finally:
        detailed = patterns or verbose
        say(terminal.render(outcomes, verbose=verbose) if detailed else terminal.summary(outcomes))
    status = exit_status(outcomes)
    if status == 2:
        say("Error: nothing was checked", err=True)
    return status


def _start_r() -> None:
    from refimpl_validation.r import bridge

    if note := bridge.connect().note:
        say(note, err=True)


def _supplied_files(pairs: tuple[str, ...]) -> dict[str, Path]:
    from refimpl_validation.registry import all_cases

    known = sorted({getattr(case, "needs", "") for case in all_cases()} - {""})
    files = {}
    for pair in pairs:
        name, _, path = pair.partition("=")
        if name not in known or not path:
            raise RefimplError(f"--data takes NAME=FILE with a NAME among {known}, not {pair!r}")
        if not Path(path).is_file():
            raise RefimplError(f"--data {name}: there is no file {path}")
        files[name] = Path(path)
    return files
