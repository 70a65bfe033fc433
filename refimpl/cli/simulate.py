"""``refimpl simulate``."""

from typing import TYPE_CHECKING, Any

import click

from refimpl.cli import drawing
from refimpl.cli.console import Refusal, flag, working
from refimpl.cli.family import Keywords
from refimpl.cli.future import fit_with_future
from refimpl.cli.help import GroupedCommand
from refimpl.cli.model_flags import model_options, models_help
from refimpl.cli.output import Outputs, csv_text, output_options
from refimpl.cli.plan import Plan
from refimpl.cli.reading import reading_options
from refimpl.cli.report import describe

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    Simulated = tuple[dict[str, pd.DataFrame], dict[str, Any]]

_HELP = f"""Simulate a paper's process, or paths that continue FILE.

Give --process, or FILE and --model. The values are printed as CSV unless they go to a file.

\b
Processes:
  sbll-sine-4, sbll-expar-4, sbll-setar-4, sbll-sine-10, sbll-expar-10,
  sbll-setar-10, sbk-expar-2, sbk-expar-6, spline-expar

{models_help()}

\b
Examples:
  refimpl simulate --process sbk-expar-2 --steps 300 --csv expar.csv
  refimpl simulate --process spline-expar --steps 50 --paths 3 --seed 7
  refimpl simulate sst.csv --model tar --lags 2 --steps 24 --paths 20 \\
      --plot paths.png
"""
_MOST_DRAWN = 50


@click.command(cls=GroupedCommand, help=_HELP)
@click.argument("file", required=False)
@click.option("--process", metavar="NAME", help="One of the processes above.")
@click.option("--printed", is_flag=True, default=None, help="Keep the paper's misprints.")
@click.option("--burn-in", type=int, metavar="N", help="Of a process. Default: 200.")
@model_options(required=False)
@click.option(
    "--steps",
    "--n",
    "-n",
    "steps",
    type=click.IntRange(min=1),
    default=100,
    metavar="N",
    help="The length of a path. Default: 100.",
)
@click.option(
    "--paths",
    "--replications",
    "paths",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="Default: 1.",
)
@drawing.seed_option
@drawing.future_option
@drawing.method_option(drawing.SIMULATED, "bootstrap")
@drawing.residuals_option
@drawing.outside_option
@output_options(csv="the paths", plot=f"the first {_MOST_DRAWN} paths")
@reading_options
def simulate(
    file: str | None,
    process: str | None,
    printed: bool | None,
    burn_in: int | None,
    steps: int,
    paths: int,
    seed: int | None,
    given: Keywords,
    outputs: Outputs,
    reading: Keywords,
    **flags: Any,
) -> None:
    draws = {"steps": steps, "paths": paths, "seed": drawing.DEFAULT_SEED if seed is None else seed}
    of_process = _given({"printed": printed, "burn_in": burn_in})
    if process is not None and file is None:
        for keyword in [*_given(flags), *given, *reading]:
            raise Refusal(f"--process does not use {flag(keyword)}, which is for a model of FILE")
        outputs.check()
        series, facts = _of_process(process, of_process, **draws)
    elif process is None and file is not None and flags["model"] is not None:
        for keyword in of_process:
            raise Refusal(f"{flag(keyword)} is for --process, and not for a model of FILE")
        plan = Plan.exactly(flags.pop("model"), flags.pop("estimator"), given)
        drawing.check_drawing([plan], drawing.SIMULATED, {**draws, **flags})
        outputs.check(file, flags["future"])
        series, facts = _of_fit(file, plan, reading, draws, **flags)
    else:
        raise Refusal("give either --process NAME, or FILE and --model NAME")

    table = _wide(series, numbered=paths > 1)
    outputs.deliver(
        text=lambda: csv_text(table).rstrip("\n") if outputs == Outputs() else "",
        table=lambda: table,
        document=lambda: {"command": "simulate", **draws, **facts, "values": table},
        figure=lambda: _figure(series, facts["title"]),
    )


def _given(flags: Keywords) -> dict[str, Any]:
    return {keyword: value for keyword, value in flags.items() if value is not None}


def _of_process(name: str, flags: Keywords, steps: int, paths: int, seed: int) -> "Simulated":
    import pandas as pd

    from refimpl.core.checks import check_choice
    from refimpl.simulation.known import BURN_IN
    from refimpl.simulation.papers import PROCESSES

    settings = {"printed": False, "burn_in": BURN_IN, **flags}
    process = PROCESSES[check_choice(name.lower(), "process", PROCESSES)](
        printed=settings["printed"]
    )
    with working("Simulating"):
        values = process.simulate(steps, replications=paths, seed=seed, burn_in=settings["burn_in"])
    table = values.set_axis(pd.RangeIndex(1, steps + 1, name="t"))
    return {"y": table}, {"process": name.lower(), "title": process.name, **settings}


def _of_fit(
    file: str,
    plan: Plan,
    reading: Keywords,
    draws: Keywords,
    future: str | None,
    method: str | None,
    residuals: str | None,
    outside: str | None,
) -> "Simulated":
    import pandas as pd

    from refimpl.core.errors import warn

    plan, fit, ahead = fit_with_future(plan, file, future, reading)
    options: dict[str, Any] = {"method": method or "bootstrap", "outside": outside or "clip"}
    options |= drawing.resampling(fit, options["method"], residuals)
    with working("Simulating"):
        result = fit.forecast(**draws, **options, **ahead)
    if result.discarded:
        warn(f"{result.discarded:,} of {draws['paths']:,} paths left the range and were dropped")
    assert result.paths is not None
    cube = result.paths.reshape(len(result.paths), draws["steps"], -1)
    index = result.mean.index.rename(result.mean.index.name or "time")
    series = {name: pd.DataFrame(cube[:, :, j].T, index) for j, name in enumerate(fit.model.data)}
    return series, {**describe(plan, fit), **options, "paths": len(cube)}


def _wide(series: dict[str, "pd.DataFrame"], *, numbered: bool) -> "pd.DataFrame":
    """A column for each series and path, such as sst_1 and sst_2."""
    import pandas as pd

    tables = [
        paths.set_axis([f"{name}_{k + 1}" if numbered else name for k in paths], axis=1)
        for name, paths in series.items()
    ]
    return pd.concat(tables, axis=1)


def _figure(series: dict[str, "pd.DataFrame"], title: str) -> "Figure":
    from refimpl.plotting.canvas import ESTIMATE, literal, panels, time_axis

    figure, axes = panels(len(series), sharex=True, height=3.2)
    for panel, (name, paths) in zip(axes, series.items(), strict=True):
        shown = paths.to_numpy()[:, :_MOST_DRAWN]
        style = {"color": ESTIMATE, "lw": 1, "alpha": shown.shape[1] ** -0.35}
        panel.plot(time_axis(panel, paths.index), shown, "." if len(shown) == 1 else "-", **style)
        panel.set_ylabel(literal(name))
    figure.suptitle(literal(title))
    return figure
