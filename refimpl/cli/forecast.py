"""``refimpl forecast``."""

from typing import TYPE_CHECKING, Any

import click

from refimpl.cli import drawing
from refimpl.cli.advice import advise
from refimpl.cli.choice import choose
from refimpl.cli.columns import read_columns
from refimpl.cli.console import Refusal, flag, working
from refimpl.cli.family import Keywords
from refimpl.cli.future import fit_with_future
from refimpl.cli.help import GroupedCommand
from refimpl.cli.model_flags import PREPARATION, model_options, models_help
from refimpl.cli.output import Outputs, output_options
from refimpl.cli.plan import Plan, innermost
from refimpl.cli.reading import reading_options
from refimpl.cli.report import describe, headline, holes_note, paragraph, side_by_side, table_text
from refimpl.cli.runaway import guarded

if TYPE_CHECKING:
    import pandas as pd

    from refimpl.base import Result
    from refimpl.forecasting import Forecast

_HELP = f"""Fit a model to FILE, and forecast the steps after it.

With no --model, the preparation and the model are chosen by their errors out of sample, and the
flags that repeat the choice are printed. Forecasts are always in the units of FILE.

{models_help()}

\b
Examples:
  refimpl forecast sst.csv --steps 6
  refimpl forecast sst.csv --model ar --transform log --seasonal-difference 12
  refimpl forecast sst.csv --column sst --model tar --lags 2 --steps 3
  refimpl forecast sst.csv --model fcar --lags 2 --steps 6 --plot fan.png
  refimpl forecast river.csv --model var --lags 2 --steps 5 --csv next.csv
  refimpl forecast river.csv --column flow --model tarx --inputs temp \\
      --threshold-variable temp --steps 5 --future weather.csv
"""
_DEFAULT_LEVEL = 0.95
_USUAL_REFITS = 200
_NOTABLE_SHARE = 0.05
_NOTABLE_CORRELATION = 0.3


@click.command(cls=GroupedCommand, help=_HELP)
@click.argument("file")
@model_options(required=False)
@click.option("--steps", type=click.IntRange(min=1), default=1, metavar="N", help="Default: 1.")
@click.option("--level", type=float, metavar="P", help="Of the intervals. Default: 0.95.")
@drawing.future_option
@drawing.method_option(drawing.METHODS, "bootstrap; for ar, arima and var, exact by naive")
@click.option("--paths", type=click.IntRange(min=1), metavar="N", help="Default: 1000.")
@drawing.seed_option
@drawing.residuals_option
@click.option(
    "--refits",
    type=click.IntRange(min=10),
    is_flag=False,
    flag_value=_USUAL_REFITS,
    metavar="[N]",
    help=f"Allow for error in the estimates, by refitting N times. Bare: {_USUAL_REFITS}.",
)
@drawing.outside_option
@output_options(csv="the forecast", plot="the forecast with its intervals")
@reading_options
def forecast(
    file: str,
    model: str | None,
    estimator: str | None,
    given: Keywords,
    steps: int,
    level: float | None,
    future: str | None,
    method: str | None,
    residuals: str | None,
    outputs: Outputs,
    reading: Keywords,
    **flags: Any,
) -> None:
    if level is not None and not 0 < level < 1:
        raise Refusal(f"--level must be between 0 and 1, such as 0.9, not {level:g}")
    outputs.check(file, future)
    choice = columns = None
    if model is None:
        of_a_model = {**given, "estimator": estimator, "future": future, "residuals": residuals}
        for keyword, value in {**of_a_model, "outside": flags["outside"]}.items():
            if value is not None and keyword not in PREPARATION[:-1]:
                raise Refusal(f"{flag(keyword)} needs --model")
        columns = read_columns(file, reading, [], given)
        choice = choose(columns, given, steps)
    plan = choice.plan if choice else Plan.exactly(str(model), estimator, given)
    method = _method(plan, method, flags)

    plan, fit, ahead = fit_with_future(plan, file, future, reading, columns)
    options: dict[str, Any] = {"method": method, "seed": drawing.DEFAULT_SEED, "outside": "clip"}
    options |= {keyword: value for keyword, value in flags.items() if value is not None}
    options |= drawing.resampling(fit, method, residuals)
    asked = plan.estimator
    with working("Forecasting"):
        if flags["outside"] is None:
            plan, fit, result = guarded(plan, fit, {"steps": steps, **options, **ahead})
        else:
            result = fit.forecast(steps, **options, **ahead)
    options["outside"] = "discard" if result.discarded else options["outside"]
    has_interval = result.paths is not None or result.se is not None
    if level is not None and not has_interval:
        raise Refusal(f"a {method} forecast of this model has no interval, so it takes no --level")
    level = level or _DEFAULT_LEVEL
    bounds = result.interval(level) if has_interval else None
    ends = {} if bounds is None else {end: bounds[end] for end in ("lower", "upper")}
    if has_interval and "transform" in plan.preparation:
        ends["median"] = result.median
    table = side_by_side(mean=result.mean, **ends)
    lowest = table["lower" if has_interval else "mean"].groupby("series", sort=False).min()
    advise(plan, fit.model, lowest.index[lowest < 0], chosen=choice is not None)

    drawn = result.paths is not None
    settings = {
        "method": method,
        "steps": steps,
        "level": level if has_interval else None,
        "paths": None if result.paths is None else len(result.paths),
        "seed": options["seed"] if drawn else None,
        "by_regime": options.get("by_regime", False),
        "refits": result.refits,
        "outside": options["outside"] if plan.family.has_range else None,
        "discarded": result.discarded,
        "outside_share": result.outside_share.to_numpy(),
    }
    replaced = None if plan.estimator == asked else asked
    notes = [f"The {asked} fit ran away, so this is the penalised fit's forecast."] * bool(replaced)
    notes += holes_note(fit) + _notes(plan, innermost(fit), result, future)
    outputs.deliver(
        text=lambda: (
            _text(fit, table, settings, notes)
            + (f"\n\n{paragraph(choice.sentence)}\n  {choice.flags}" if choice else "")
        ),
        table=lambda: table,
        document=lambda: {
            "command": "forecast",
            **describe(plan, fit),
            **settings,
            "in_place_of": replaced,
            "choice": choice and choice.document,
            "notes": notes,
            "forecast": table,
            "median": side_by_side(median=result.median),
        },
        figure=lambda: result.plot(levels=tuple({0.5, 0.8, level})),
    )
    if choice and outputs.csv == "-":
        click.echo(f"{choice.sentence} {choice.flags}", err=True)


def _method(plan: Plan, method: str | None, flags: Keywords) -> str:
    """The method asked for, or else the plan's own, once the flags are known to suit it."""
    draws = any(flags[keyword] is not None for keyword in ("seed", "paths", "refits"))
    method = method or ("naive" if plan.family.exact_intervals and not draws else "bootstrap")
    drawing.check_drawing([plan], [method], flags)
    if flags["refits"] is not None and method != "bootstrap":
        raise Refusal("--refits is for --method bootstrap")
    return method


def _text(fit: "Result", table: "pd.DataFrame", settings: Keywords, notes: list[str]) -> str:
    method = settings["method"]
    how = (
        "Iterated forecast (--method naive)"
        if method == "naive"
        else f"{method.capitalize()} forecast"
    )
    if settings["paths"]:
        how += f" from {settings['paths']:,} paths (seed {settings['seed']})"
    if settings["by_regime"]:
        how += ", resampled within each regime"
    if settings["level"]:
        how += f", with {100 * settings['level']:g}% intervals"
    if settings["refits"]:
        how += f" that allow for error in the estimates ({settings['refits']:,} refits)"
    blocks = [f"{paragraph(headline(fit))}\n{paragraph(how + '.')}"]
    for name, series in fit.model.data.items():
        rows = table.xs(name, level=-1)
        blocks.append(f"{name}\n" * (not fit.model.univariate) + table_text(rows, series.std()))

    return "\n\n".join([*blocks, *map(paragraph, notes)])


def _notes(plan: Plan, fit: "Result", result: "Forecast", future: str | None) -> list[str]:
    """What a reader of the table should know before trusting it."""
    import pandas as pd

    notes, share = [], result.outside_share.max()
    if result.discarded:
        notes.append(f"{result.discarded:,} more paths left the observed range and were dropped.")
    elif share > _NOTABLE_SHARE:
        who = "The forecast goes" if result.paths is None else f"Up to {share:.0%} of the paths go"
        notes.append(f"{who} beyond the range that the model was fitted on.")
    if future is None and "inputs" in plan.given:
        notes.append("The inputs were forecast too. --future FILE gives their values instead.")
    for name, resid in pd.DataFrame(fit.resid).items():
        if resid.std() <= 1e-10 * fit.model.data[name].std():
            continue
        spaced = resid.reindex(fit.model.data.index)
        correlation = (spaced * spaced.shift()).sum() / (resid**2).sum()
        if abs(correlation) > max(_NOTABLE_CORRELATION, 3 / fit.nobs**0.5):
            cures = [flag(each) for each in ("ar_order", "lags", "order") if each in plan.keywords]
            notes.append(
                f"The residuals of {name} correlate at {correlation:.2f} from one step to the "
                "next, which this forecast misses."
                + "".join(f" Try a higher {cure}." for cure in cures[:1])
            )
    return notes
