"""The Sacramento example of Patrick and Harvill, section 3.2.

``--data sacramento=FILE`` takes a time column and the 66 sensors' columns in the paper's order,
or sensor 20's alone, every minute, covering 2 July 2011. Times without an offset are UTC-8.

The paper does not say how it removes the trend. We use :func:`refimpl.solar.detrend`, over the
daylight that the readings show.
"""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

import refimpl as ri
from refimpl.solar import Detrended
from refimpl.solar.comparison import best_fit
from refimpl.solar.readings import spacing
from refimpl_validation.case import Case, Context, Verdict, judge
from refimpl_validation.compare import compare
from refimpl_validation.published.solar_files import (
    checks,
    once_a_run,
    one_day,
    read_irradiance,
    redrawn,
)
from refimpl_validation.tolerances import EXACT

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The paper names no rivals. Its largest simulated model has six lags.
_LARGEST_ORDER = 6


def cases() -> Iterator[Case]:
    refit, _ = checks("sacramento", method="Sacramento example", paper="SBK")
    yield refit("data", "Section 3.2.1", "There are 66 sensors, each read every minute.", _data)
    yield refit("order", "Section 3.2.2", "Model (6) has a lower MSE than larger ones.", _order)
    yield refit("figure-4", "Figure 4", "Sensor 20 on a clear day, and its residuals.", _figure_4)
    yield refit("figure-5", "Figure 5", "SBK fits well; its first coefficient function.", _figure_5)


def _paper(context: Context) -> dict[str, Any]:
    return context.fixtures.published("sacramento")


@once_a_run
def _readings(context: Context) -> pd.DataFrame:
    return read_irradiance(context, "sacramento", "UTC-8")


@once_a_run
def _detrended(context: Context) -> Detrended:
    table, paper = _readings(context), _paper(context)
    if table.shape[1] not in (1, paper["sensors"]):
        raise ri.RefimplError(
            f"the file must hold all {paper['sensors']} sensors or sensor {paper['sensor']} "
            f"alone, not {table.shape[1]} columns"
        )
    series = table.iloc[:, 0] if table.shape[1] == 1 else table[str(paper["sensor"])]
    day = one_day(series.rename(f"Sensor {paper['sensor']}"), paper["day"])
    return ri.solar.detrend(ri.solar.trim_to_daylight(day, margin="0min"))


def _data(context: Context) -> Verdict:
    table, paper = _readings(context), _paper(context)
    if table.shape[1] == 1:
        return Verdict("not-checkable", "The supplied file holds one sensor.")
    ours = {"sensors": table.shape[1], "minutes": spacing(table.index).total_seconds() / 60}
    return judge(
        [compare(name, ours[name], paper[name], EXACT) for name in ours], finding="reproduced"
    )


def _order(context: Context) -> Verdict:
    paper = _paper(context)
    orders = range(paper["order"], _LARGEST_ORDER + 1)
    fit = best_fit(_detrended(context).resid, orders, [paper["delay"]], smoother="local-constant")
    assert fit.selection is not None
    return judge(
        [compare("order of lowest MSE", fit.model.regressors.shape[1], paper["order"], EXACT)],
        tables={"Our MSE": fit.selection},
        finding="reproduced",
    )


def _figure_4(context: Context) -> Verdict:
    return redrawn({"Figure 4": _detrended(context).plot})


def _figure_5(context: Context) -> Verdict:
    day, paper = _detrended(context), _paper(context)
    model = ri.FCAR(day.resid, paper["order"], delay=paper["delay"])
    fit = model.fit_backfitted(smoother="local-constant")
    return redrawn({"Figure 5": partial(_draw_fit, day, fit)})


def _draw_fit(day: Detrended, fit: ri.BackfittedResult) -> "Figure":
    from refimpl.plotting.canvas import ESTIMATE, OBSERVED, panels
    from refimpl.plotting.solar import IRRADIANCE, draw_day

    figure, (top, bottom) = panels(2)
    measured, fitted = (
        (day.trend + part).between_time("12:00", "16:00") for part in (day.resid, fit.fittedvalues)
    )
    draw_day(top, measured, color=OBSERVED, linestyle="", marker=".", markersize=3)
    draw_day(top, fitted, color=ESTIMATE)
    top.set(title="The SBK fit, with the trend put back", ylabel=IRRADIANCE)
    u = np.unique(fit.model.functional_values)
    bottom.plot(u, fit.coefficient_functions(u).iloc[:, 0].to_numpy(), color=ESTIMATE)
    bottom.set(xlabel="$X_{t-1}$", ylabel="$a_1$")
    return figure
