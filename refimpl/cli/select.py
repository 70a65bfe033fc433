"""``refimpl select``."""

import math
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

import refimpl
from refimpl.cli import contest, drawing, origins, verdict
from refimpl.cli.advice import advise
from refimpl.cli.columns import SERIES_KEYWORDS, STATE_KEYWORDS, Columns, read_columns
from refimpl.cli.console import Refusal, on_terminal
from refimpl.cli.families import FAMILIES
from refimpl.cli.family import Keywords
from refimpl.cli.help import GroupedCommand
from refimpl.cli.model_flags import model_options, models_help
from refimpl.cli.output import Outputs, iso_labels, output_options
from refimpl.cli.plan import Plan, as_flags
from refimpl.cli.reading import reading_options
from refimpl.cli.report import paragraph

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from refimpl.forecasting import Evaluation

_HELP = f"""Compare models out of sample: does nonlinearity pay?

Each model is refitted at a run of origins and forecasts what followed, beside autoregressions and
the last value. By default the models are tar, star and fcar; for several series tvar and vfcar;
with --inputs, transfer and tarx. A flag goes to every model that uses it. Unless given, --lags
and --delay are chosen on the rows before the first origin.

{models_help()}

\b
Examples:
  refimpl select sst.csv --column sst
  refimpl select sst.csv --model tar --model fcar --estimator sbll \\
      --lags 2 --steps 3 --plot errors.png
  refimpl select river.csv --column flow --inputs temp --known-ahead
"""
_DEFAULT_PATHS, _PATHS_FOR_ONE_STEP = 200, 1000
# A model that fails at more of the origins is left out, so that it does not cost the rest theirs.
_MOST_FAILURES = 0.1
# In multiples of the last value's RMSE.
_OFF_THE_SCALE = 4


def _count(name: str, text: str, default: int | None = None) -> drawing.Decorator:
    return click.option(name, type=click.IntRange(min=1), metavar="N", default=default, help=text)


@click.command(cls=GroupedCommand, help=_HELP)
@click.argument("file")
@model_options(several=True, required=False)
@_count("--steps", "How far ahead. Default: 1.", 1)
@_count("--train-size", "The rows that the first origin sees. Default: half.")
@_count(
    "--stride",
    f"The distance between origins. Default: what gives about {origins.USUAL_COUNT}, "
    "or 1 with --train-size.",
)
@click.option("--fixed-window", is_flag=True, help="Fit on the last --train-size rows only.")
@click.option("--refit/--no-refit", default=True, help="Fit at each origin (default), or once.")
@click.option("--known-ahead", is_flag=True, help="Let forecasts read the outside series' future.")
@drawing.method_option(drawing.METHODS, "bootstrap, but naive for one step or a linear model")
@_count("--paths", f"Default: {_DEFAULT_PATHS}.")
@drawing.seed_option
@drawing.outside_option
@click.option("--jobs", type=int, default=1, metavar="N", help="Workers; -1 for all cores.")
@output_options(csv="the scores", plot="the RMSE by step")
@reading_options
def select(
    file: str,
    model: Sequence[str],
    estimator: Sequence[str],
    given: Keywords,
    outputs: Outputs,
    reading: Keywords,
    **flags: Any,
) -> None:
    if model:
        contest.candidates(model, estimator, given, several=False)
    outputs.check(file)
    families = [FAMILIES[name] for name in model or ["transfer"] * ("inputs" in given)]
    columns = read_columns(file, reading, families, given)
    several, steps = len(columns.modelled) > 1, flags["steps"]
    plans = [plan.bound(columns) for plan in contest.candidates(model, estimator, given, several)]

    size, flags["stride"] = origins.place(
        columns.table.index, steps, flags["train_size"], flags["stride"]
    )
    pilot = contest.pilot_settings(columns.y.iloc[:size], given, plans[0].shared)
    order = pilot.get("lags") or contest.longest_lag(given.get("lags", 1))
    plans = [contest.with_pilot(plan, pilot, order) for plan in plans]
    if not model:
        plans = [contest.with_start(plan, columns, size) for plan in plans]
    entrants = contest.benchmarks(plans, columns, size) | {plan.name: plan for plan in plans}
    settings = _settings(entrants, columns, size, flags)
    # A series that cannot be prepared is refused here, and not at each origin.
    linear = entrants.get("arx", next(iter(entrants.values()))).model(columns.y, columns.outside)
    evaluation = _evaluate(entrants, columns, settings)
    advise(plans[0], linear)

    tried = [name for name, plan in entrants.items() if not plan.linear]
    loss = verdict.losses(evaluation, evaluation.models[0])
    unmatched = several and any(plan.outside_columns(columns.modelled) for plan in plans)
    caveat = "no benchmark reads the outside series, which may explain it" * unmatched
    result = verdict.judge(loss, tried, math.ceil(steps / flags["stride"]), caveat)
    scores = _scores(evaluation, columns)
    outputs.deliver(
        text=lambda: _text(evaluation, entrants, scores, loss, result, flags["stride"]),
        table=lambda: scores,
        document=lambda: {
            "command": "select",
            "series": columns.modelled,
            **{key: value for key, value in settings.items() if key != "jobs"},
            "models": {name: {"linear": p.linear, **p.given} for name, p in entrants.items()},
            "origins": iso_labels(evaluation.common_origins),
            "passed_over": len(evaluation.passed_over),
            "scores": scores,
            "verdict": asdict(result),
        },
        figure=lambda: _figure(evaluation),
    )


def _settings(
    entrants: Mapping[str, Plan], columns: Columns, size: int, flags: Keywords
) -> dict[str, Any]:
    """The keywords of ``rolling_origin``."""
    # One step's mean needs no paths, unless a transform must be undone.
    transformed = any("transform" in plan.preparation for plan in entrants.values())
    asked = flags["paths"] is not None or flags["seed"] is not None
    draws = flags["steps"] > 1 or transformed or asked
    method = flags["method"] or ("bootstrap" if draws else "naive")
    methods = {
        name: "naive"
        if plan.linear and (plan.family.exact_intervals or not transformed)
        else method
        for name, plan in entrants.items()
    }
    drawing.check_drawing(list(entrants.values()), list(methods.values()), flags)
    reads_outside = any(plan.outside_columns(columns.modelled) for plan in entrants.values())
    if flags["known_ahead"] and not reads_outside:
        raise Refusal("--known-ahead is for outside series, and these models read none")
    return {
        **{key: flags[key] for key in ("steps", "stride", "refit", "known_ahead", "jobs")},
        "train_size": size,
        "window": "fixed" if flags["fixed_window"] else "expanding",
        "method": methods,
        "paths": flags["paths"]
        or (_PATHS_FOR_ONE_STEP if flags["steps"] == 1 and transformed else _DEFAULT_PATHS),
        "seed": flags["seed"] or drawing.DEFAULT_SEED,
        "outside": flags["outside"] or "clip",
        **columns.holes,
    }


def _evaluate(entrants: Mapping[str, Plan], columns: Columns, settings: Keywords) -> "Evaluation":
    from refimpl.core.errors import warn

    keywords = (SERIES_KEYWORDS + STATE_KEYWORDS) * bool(columns.outside.shape[1])

    def roll(rows: slice, **changes: Any) -> "Evaluation":
        return refimpl.rolling_origin(
            columns.y.iloc[rows],
            {name: contest.fitter(plan) for name, plan in entrants.items()},
            **{**settings, "known_ahead": keywords * settings["known_ahead"], **changes},
            outside_series=dict.fromkeys(keywords, columns.outside.iloc[rows]),
        )

    with warnings.catch_warnings():
        # Its one warning for all the models gives way to one for each, below.
        warnings.simplefilter("ignore", refimpl.RefimplWarning)
        _state_time(roll, len(columns.table), settings)
        evaluation = roll(slice(None), progress=on_terminal())
    total, counts = len(evaluation.origins), evaluation.counts
    kept = counts.index[counts["failed"] <= _MOST_FAILURES * total]
    troubles = {}
    for table, verb in ((evaluation.warnings, "warned"), (evaluation.failures, "failed")):
        for name, causes in table.groupby("model", sort=False)["cause"]:
            if verb == "warned" and "start" in entrants[name].given:
                continue  # That a transition is a step concerns its standard errors alone.
            fate = "" if name in kept else " and is left out"
            often = f"{name} {verb} at {len(causes)} of {total} origins{fate}"
            troubles[name] = f"{_cause(causes.iloc[0])} ({often})"
    lost = [name for name in entrants if name not in kept]
    if len(kept) == 0 or (lost and all(entrants[name].linear for name in kept)):
        raise refimpl.RefimplError(troubles[lost[-1]].replace(" and is left out)", ")"))
    for trouble in troubles.values():
        warn(trouble)
    return evaluation.only(*kept)


def _state_time(roll: Callable[..., object], rows: int, settings: Keywords) -> None:
    """Time the middle origin, and speak up if all of them will take long."""
    size, steps, jobs = settings["train_size"], settings["steps"], settings["jobs"]
    ends = range(size, rows - steps + 1, settings["stride"])
    if len(ends) < 10 or not settings["refit"]:
        return
    end = ends[len(ends) // 2]
    size = size if settings["window"] == "fixed" else end
    cores = os.cpu_count() or 1
    duration = origins.expected_time(
        lambda: roll(slice(end - size, end + steps), train_size=size, jobs=1),
        len(ends),
        min(jobs, cores) if jobs > 0 else cores,
    )
    if duration:
        cures = "--jobs -1 or " * (jobs == 1) + "--no-refit"
        click.echo(f"{len(ends)} origins will take about {duration}. {cures} is quicker.", err=True)


def _cause(text: str) -> str:
    kind, _, message = text.partition(": ")
    cause = message if kind.endswith(("Error", "Refusal")) else text
    needs_future, found, _ = cause.partition(", and got 0: pass them as")
    return f"{needs_future}: give --known-ahead to use the observed ones" if found else cause


def _scores(evaluation: "Evaluation", columns: Columns) -> "pd.DataFrame":
    """A row for each series, model and step."""
    import pandas as pd

    def by_row(table: pd.DataFrame) -> pd.Series:
        if table.index.nlevels == 1:
            table = pd.concat({columns.modelled[0]: table})
        return pd.concat({name: table[name] for name in table})

    scores = pd.DataFrame({"rmse": by_row(evaluation.rmse), "mae": by_row(evaluation.mae)})
    return scores.rename_axis(["model", "series", "step"])


def _figure(evaluation: "Evaluation") -> "Figure":
    """The evaluation's plot, in which a model that explodes does not flatten the rest."""
    import numpy as np

    figure = evaluation.plot()
    for panel in figure.axes:
        peaks = [float(np.max(line.get_ydata())) for line in panel.lines]
        usual = [peak for peak in peaks if peak <= _OFF_THE_SCALE * peaks[-1]]
        if len(usual) < len(peaks) and max(usual) > 0:
            panel.set(ylim=(0, 1.1 * max(usual)), title="Far larger errors run off the scale")
    return figure


def _text(
    evaluation: "Evaluation",
    entrants: Mapping[str, Plan],
    scores: "pd.DataFrame",
    loss: "pd.DataFrame",
    result: verdict.Verdict,
    stride: int,
) -> str:
    benchmark, scored = evaluation.models[0], evaluation.common_origins
    first, last = iso_labels(scored[[0, -1]])
    apart = f" {stride} rows apart" * (stride > 1)
    steps = scores.index.get_level_values("step").max()
    rmse = (scores["rmse"] ** 2).groupby(level=["model", "series"], sort=False).mean() ** 0.5
    series = list(rmse[benchmark].index)
    ahead = "1 step" if steps == 1 else f"1 to {steps} steps"
    setting = evaluation.setting.partition(", future")
    known = ", with the outside series known ahead" * bool(setting[1])
    intro = (
        f"RMSE of forecasts {ahead} ahead, from {len(scored)} origins{apart}, {first} to {last} "
        f"({setting[0]}){known}."
    )
    if shared := next(iter(entrants.values())).shared:
        intro += f" Every model has {as_flags(shared)}, and is scored in the original units."
    if evaluation.passed_over:
        intro += f" Holes spoiled {len(evaluation.passed_over)} more origins, for all models alike."
    lines = [["model", *series, f"over {benchmark}", "flags"]]
    for name, ratio in (
        ((loss.mean() / loss[benchmark].mean()) ** 0.5).fillna(1.0).sort_values().items()
    ):
        flags = entrants[name].flags if name in entrants else ""
        lines.append(
            [
                name,
                *(f"{each:#.4g}".rstrip(".") for each in rmse[name]),
                f"{ratio:.3f}" if ratio < 1000 else f"{ratio:.1e}",
                flags,
            ]
        )
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    table = [
        "  ".join([name.ljust(widths[0]), *map(str.rjust, numbers, widths[1:]), flags]).rstrip()
        for name, *numbers, flags in lines
    ]
    return "\n\n".join([paragraph(intro), "\n".join(table), paragraph(result.sentence)])
