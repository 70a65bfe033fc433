"""``refimpl fit``."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from refimpl.cli.advice import advise
from refimpl.cli.columns import read_columns
from refimpl.cli.console import in_flags
from refimpl.cli.family import Keywords
from refimpl.cli.help import GroupedCommand
from refimpl.cli.model_flags import model_options, models_help
from refimpl.cli.output import Outputs, output_options
from refimpl.cli.plan import Plan, innermost
from refimpl.cli.reading import reading_options
from refimpl.cli.report import describe, side_by_side

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from refimpl.base import Result

_HELP = f"""Fit a model to FILE, and print its estimates.

{models_help()}

\b
Examples:
  refimpl fit sst.csv --model tar --lags 2 --regimes 3 --json fit.json
  refimpl fit sst.csv --model tar --lags 4 --select --criterion bic
  refimpl fit sst.csv --model fcar --lags 2 --estimator sbll --plot fit.png
  refimpl fit river.csv --column flow --model transfer --inputs temp \\
      --lags 1 --ar-order 2
"""
_ESTIMATES = "aic bic thresholds bandwidth knots cutoffs ar_params gamma location status"


@click.command(cls=GroupedCommand, help=_HELP)
@click.argument("file")
@model_options(fit_method="--method")
@output_options(csv="the fitted values and residuals", plot="the fit")
@reading_options
def fit(
    file: str,
    model: str,
    estimator: str | None,
    given: Keywords,
    outputs: Outputs,
    reading: Keywords,
) -> None:
    plan = Plan.exactly(model, estimator, given)
    outputs.check(file)
    columns = read_columns(file, reading, [plan.family], given)
    plan = plan.bound(columns)
    result = plan.fit(columns.y, columns.outside, progress=True)
    advise(plan, result.model)
    outputs.deliver(
        text=lambda: _text(result),
        table=lambda: _fitted(result),
        document=lambda: {"command": "fit", **describe(plan, result), **_estimates(result)},
        figure=lambda: _figure(result),
    )


def _text(result: "Result") -> str:
    summary = result.summary()
    return replace(summary, notes=[in_flags(note, ()) for note in summary.notes]).as_text()


def _figure(result: Any) -> "Figure":
    figure = innermost(result).plot()
    if innermost(result) is not result:
        figure.supxlabel(f"Preparation: {result.preparation}", fontsize="medium")
    return figure


def _fitted(result: "Result") -> "pd.DataFrame":
    observed = result.model.data.loc[result.resid.index]
    return side_by_side(observed=observed, fitted=result.fittedvalues, resid=result.resid)


def _estimates(whole: Any) -> dict[str, Any]:
    import pandas as pd

    from refimpl.core.errors import RefimplError

    summary = whole.summary()
    result: Any = innermost(whole)
    found = {"nobs": result.nobs, "ssr": result.ssr}
    for name in _ESTIMATES.split():
        try:
            value = getattr(result, name)
        except (AttributeError, RefimplError):  # An exact fit has no likelihood.
            continue
        found[name] = value.to_dict() if isinstance(value, pd.Series) else value
    if hasattr(result, "params"):
        estimates = {name: getattr(result, name) for name in ("params", "bse", "pvalues")}
        if result.model.univariate:
            estimates["params"] = result.params.rename(result.resid.name)
        found["coefficients"] = side_by_side("term", **estimates)
    if hasattr(result, "coefficient_functions"):
        found["coefficient_functions"] = result.coefficient_functions()
    if hasattr(result, "band_method"):
        found |= {
            "band_method": result.band_method,
            "bands": result.bands(method=result.band_method),
        }
    return found | {
        "summary": {"facts": summary.facts, "tables": summary.tables, "notes": summary.notes},
        "selection": result.selection,
        "fitted": _fitted(whole),
    }
