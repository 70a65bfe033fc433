"""The Ashland study of Patrick, Harvill and Sims (2015), section 5.

``--data ashland=FILE`` takes the five-minute file for November 2013 from the University of Oregon's
public archive. It also takes a time column and one column of global horizontal irradiance in W/m²
that covers 11 November 2013. Times without an offset are UTC-8.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import refimpl as ri
from refimpl.solar import ForecastComparison, Location
from refimpl.solar.readings import check_readings, spacing
from refimpl_validation.case import Case, Context, KnownDifference, Verdict, judge
from refimpl_validation.compare import claim, compare
from refimpl_validation.published import srml
from refimpl_validation.published.solar_files import checks, once_a_run, one_day, read_irradiance
from refimpl_validation.tolerances import EXACT, printed

# The town's coordinates, as the paper prints none, and the station's altitude.
ASHLAND = Location(42.19, -122.70, altitude=595)
_ORIGIN = "13:30"
_STEPS = pd.RangeIndex(1, 11, name="step")


def cases() -> Iterator[Case]:
    refit, check = checks("ashland", method="Ashland study", paper="SBLL")
    for name, item, statement, run in [
        ("orders", "Section 5", "p = 2 and d = 5 fit best, and AIC picks AR(4).", _orders),
        ("mse", "Section 5", "The MSE is 0.0009 for the FCAR and 0.0020 for the AR.", _mse),
        ("table-1", "Table 1, Figure 7", "The three forecasters' errors at ten steps.", _table_1),
    ]:
        yield replace(refit(name, item, statement, run), without_data=_where_the_data_are)
    yield check(
        "consistency-lowest",
        "Section 5",
        "The method said to be best at each step is so in Table 1.",
        _lowest,
    )
    yield check(
        "consistency-discussion",
        "Section 6",
        "Both FCAR forecasts beat the AR for M = 1 to 6.",
        _discussion,
    )


def _where_the_data_are(context: Context) -> Verdict:
    return Verdict(
        "not-checkable",
        "The readings are very probably in the University of Oregon's public SRML archive, under "
        "the station AS. Supply November 2013 with --data ashland=FILE.",
        finding="needs-data",
    )


def _paper(context: Context) -> dict[str, Any]:
    return context.fixtures.published("ashland")


def _printed_errors(context: Context) -> pd.DataFrame:
    return pd.DataFrame(_paper(context)["table_1"], index=_STEPS)


def _irradiance(context: Context) -> pd.Series:
    path = context.data["ashland"]
    if srml.is_srml(path):
        # The archive names an interval by its end, and so its 96th is 8:00, as the paper's is.
        readings = srml.read_srml(path)
        check_readings(readings)
        return readings
    table = read_irradiance(context, "ashland", "UTC-8")
    if table.shape[1] != 1:
        raise ri.RefimplError(f"the file must hold one column of irradiance, not {table.shape[1]}")
    return table.iloc[:, 0]


@once_a_run
def _day(context: Context) -> tuple[pd.Series, pd.Series]:
    """The irradiance, and its clear-sky index from 8:00 to 16:00."""
    paper = _paper(context)
    day = one_day(_irradiance(context), paper["day"])
    if spacing(day.index) != pd.Timedelta(minutes=paper["minutes"]):
        raise ri.RefimplError(f"the readings must be {paper['minutes']} minutes apart")
    return day, ri.solar.clear_sky_index(day, ASHLAND).between_time("08:00", "16:00")


@once_a_run
def _at_printed_orders(context: Context) -> ForecastComparison:
    """The FCAR is the paper's. The AR is AIC's, as the paper's is said to be."""
    paper = _paper(context)
    return ri.solar.compare_forecasts(
        _day(context)[1], origin=_ORIGIN, orders=paper["order"], delays=paper["delay"]
    )


def _orders(context: Context) -> Verdict:
    study, paper = ri.solar.compare_forecasts(_day(context)[1], origin=_ORIGIN), _paper(context)
    assert study.fcar.selection is not None
    return judge(
        [
            compare(name, getattr(study, name), paper[name], EXACT)
            for name in ("order", "delay", "ar_order")
        ],
        tables={"Our MSE by order and delay": study.fcar.selection["mse"].unstack()},
        finding="reproduced",
    )


def _mse(context: Context) -> Verdict:
    ours, paper = _at_printed_orders(context).mse, _paper(context)["mse"]
    return judge(
        [compare(name, ours[name], paper[name], printed(4)) for name in paper],
        tables={"MSE": pd.DataFrame({"printed": paper, "ours": ours})},
        finding="reproduced",
    )


def _table_1(context: Context) -> Verdict:
    study, paper, day = _at_printed_orders(context), _printed_errors(context), _day(context)[0]
    return judge(
        [compare(name, study.errors[name], paper[name], printed(3)) for name in paper],
        tables={"Table 1": pd.concat({"printed": paper.T, "ours": study.errors.T.round(3)})},
        figures={"Figure 7": partial(study.plot, day, ri.solar.clear_sky(day.index, ASHLAND))},
        finding="reproduced",
    )


def _fcar_better(errors: pd.DataFrame) -> list[int]:
    return list(_STEPS[errors[["naive", "multistage"]].max(axis=1) < errors["ar"]])


def _lowest(context: Context) -> Verdict:
    errors, paper = _printed_errors(context), _paper(context)
    comparisons = [
        compare(name, errors.loc[steps, name], errors.loc[steps].min(axis=1), EXACT)
        for name, steps in paper["lowest_in_section_5"].items()
    ]
    said = paper["fcar_better"]["section_5"]
    comparisons.append(compare("steps that the FCAR wins", _fcar_better(errors), said, EXACT))
    note = "It is, at all ten steps. At M = 1 the naive and multistage errors are equal as printed."
    return judge(comparisons, note=note, finding="consistent")


def _discussion(context: Context) -> Verdict:
    errors, said = _printed_errors(context), _paper(context)["fcar_better"]
    better, sixth = _fcar_better(errors), errors.loc[6]
    cause = (
        f"At M = 6 Table 1 has {sixth['ar']} for the AR, against {sixth['naive']} and "
        f"{sixth['multistage']}. Section 5 says M = 1 to 5, as the table does."
    )
    holds = np.array_equal(better, said["section_6"])
    return judge(
        [claim("the FCAR wins at M = 1 to 6", holds, f"it wins at {better}")],
        known=KnownDifference(cause, [compare("steps", better, said["section_5"], EXACT)]),
        finding="misprint",
    )
