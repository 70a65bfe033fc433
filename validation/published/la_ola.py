"""The La Ola study of Sims (2017), section 3.4, refitted on a supplied file.

``--data la-ola=FILE`` takes a time column and the sixteen sensors' estimated global horizontal
irradiance in the order of their labels, over 2010, ten minutes apart or closer. Times without an
offset are UTC-10. Figure 3.1 needs a comment line for each sensor above the header, such as
``# sensor 1: 20.7669, -156.9229``.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

import refimpl as ri
from refimpl.solar import Location, SensorDesign
from refimpl.solar.ranking import PERCENTILES
from refimpl.solar.subset import MEASURES
from refimpl_validation.case import Case, Context, Verdict, judge
from refimpl_validation.compare import Comparison, claim, compare
from refimpl_validation.published import la_ola_printed
from refimpl_validation.published.la_ola_printed import paper, printed_percentiles
from refimpl_validation.published.solar_files import (
    checks,
    never,
    once_a_run,
    one_day,
    read_irradiance,
    redrawn,
)
from refimpl_validation.tolerances import EXACT, printed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Southern Lanai, near enough for sunrise and sunset.
LANAI = Location(20.77, -156.92)
_CLEAR, _CLOUDY = "2010-03-08", "2010-03-10"
_COORDINATES = re.compile(r"#\s*sensor (\d+):\s*(-?\d+\.\d+),\s*(-?\d+\.\d+)", re.IGNORECASE)

refit, check = checks("la-ola", method="La Ola study", paper="Dissertation")


def cases() -> Iterator[Case]:
    best = refit("table-3-1", "Table 3.1", "The five best subsets of each size.", _table_3_1)
    yield replace(best, without_data=la_ola_printed.medians)
    for measure, number, errors, in_print in (
        ("mape", 2, "absolute", None),
        ("mspe", 3, "squared", la_ola_printed.copied_cells),
    ):
        statement = f"The percentiles of the best pairs' {errors}-error ratios."
        run = partial(_percentiles, measure=measure)
        table = refit(f"table-3-{number}", f"Table 3.{number}", statement, run)
        yield replace(table, without_data=in_print)
    yield check(
        "conclusions",
        "Section 3.4.2",
        "The ratios are skewed, and rise with the number of sensors. Sensors 11 and 12 do well, "
        "and 7, 10 and 15 are the best triple, by 4% in MAPE and 11.5% in MSPE.",
        la_ola_printed.conclusions,
    )
    yield refit(
        "counts",
        "Section 3.4.2",
        "119 pairs, 21 triples and no quadruple beat the last value by MAPE; 120, 38 and none by "
        "MSPE.",
        _counts,
    )
    yield refit(
        "lower-half", "Section 3.4.2", "Sensors 4 and 9 are in the worse half by MSPE.", _lower_half
    )
    yield refit(
        "trimmed-means", "Section 3.4.2", "Skewness overwhelms 5% and 10% trimmed means.", _trimmed
    )
    yield refit("figure-3-1", "Figure 3.1", "The layout; 11 and 12 lie to the southeast.", _layout)
    yield refit("figure-3-2", "Figure 3.2", "8 March is clear and 10 March partly cloudy.", _days)
    for number, day in ((3, _CLEAR), (4, _CLOUDY)):
        statement = f"Sensor 1 on {day}, with its trend and without."
        run = partial(_trend, day=day, caption=f"Figure 3.{number}")
        yield refit(f"figure-3-{number}", f"Figure 3.{number}", statement, run)
    yield refit("figure-3-5", "Figure 3.5", "The best pairs' log ratios across days.", _boxes)
    yield check(
        "one-second",
        "Section 3.4.1",
        "One-second readings give matrices that will not invert.",
        never("The paper names no day, sensors or bandwidth, and the readings are not public."),
    )


@once_a_run
def _readings(context: Context) -> pd.DataFrame:
    return read_irradiance(context, "la-ola", "UTC-10")


@once_a_run
def _design(context: Context) -> SensorDesign:
    return ri.solar.design_sensors(
        _readings(context),
        (2, 3, 4),
        location=LANAI,
        seed=0,
        jobs=context.jobs,
        dask=context.dask,
        checkpoint=None if context.checkpoint is None else context.checkpoint / "la-ola",
        progress=context.progress,
    )


def _judge(context: Context, comparisons: list[Comparison], **extras: Any) -> Verdict:
    """A claim says nothing of a file that is plainly not the paper's."""
    design, said = _design(context), paper(context)
    years = np.unique(design.days.index.year)
    note = f"{design.failed:,} of {design.fits:,} fits failed, over {len(design.days)} days."
    same = [
        compare("sensors", len(design.sensors), said["sensors"], EXACT),
        compare("years", years, [said["year"]], EXACT),
    ]
    return judge([*comparisons, *same], note=note, finding="reproduced", **extras)


def _daily(context: Context, measure: str, subsets: Any) -> pd.DataFrame:
    """The named subsets' ratios, a column each; NaN for one that the file lacks."""
    return _design(context).ratios(measure).droplevel("size").reindex(list(subsets)).T


def _table_3_1(context: Context) -> Verdict:
    best, comparisons, tables = _design(context).best(), [], {}
    for measure in MEASURES:
        for size, said in paper(context)["table_3_1"][measure].items():
            ours = best[best.index.droplevel("rank").isin([(measure, int(size))])]
            names, what = list(ours["sensors"]), f"{measure} of {size} sensors"
            medians = _daily(context, measure, said).median()
            comparisons += [
                claim(f"best by {what}", names == list(said), f"ours are {names}"),
                compare(f"median {what}", medians, list(said.values()), printed(4)),
            ]
            tables[measure, size] = pd.DataFrame({"printed": said, "ours": medians})
    shown = {"The printed subsets": pd.concat(tables), "Our best": best}
    return _judge(context, comparisons, tables=shown)


def _percentiles(context: Context, measure: str) -> Verdict:
    said = printed_percentiles(context, measure)
    ours = _daily(context, measure, said).quantile(list(PERCENTILES.values())).set_axis(said.index)
    decimals = np.where(said >= 1e6, 0, 4)
    return _judge(
        context,
        [compare("percentiles", ours, said, printed(decimals))],
        tables={"Printed": said, "Ours": ours},
    )


def _counts(context: Context) -> Verdict:
    counts = _design(context).counts()
    comparisons = [
        compare(measure, counts[f"{measure}_below_1"], list(said.values()), EXACT)
        for measure, said in paper(context)["below_1"].items()
    ]
    return _judge(context, comparisons, tables={"Ours": counts})


def _lower_half(context: Context) -> Verdict:
    ranks = _design(context).ranking().loc[2, "mspe_rank"].dropna()
    rank = ranks.get("4, 9", np.nan)
    detail = f"its rank is {rank} of {len(ranks)}"
    return _judge(context, [claim("in the worse half", rank > len(ranks) / 2, detail)])


def _trimmed(context: Context) -> Verdict:
    """We read "overwhelm" as: the trimmed means of the best pairs still exceed their medians."""
    from scipy.stats import trim_mean

    tables = {}
    for measure in MEASURES:
        ratios = _design(context).best_ratios(measure, size=2)
        trimmed = {
            f"{share:.0%} trimmed": [trim_mean(each.dropna(), share) for _, each in ratios.items()]
            for share in (0.05, 0.1)
        }
        tables[measure] = pd.DataFrame({"median": ratios.median(), **trimmed})
    table = pd.concat(tables)
    above = table.iloc[:, 1:].gt(table["median"], axis=0).to_numpy()
    holds = claim("they exceed the medians", above.all(), f"{above.sum()} of {above.size} do")
    return _judge(context, [holds], tables={"Ours": table})


def _boxes(context: Context) -> Verdict:
    """The boxes are the quartiles of Tables 3.2 and 3.3."""
    comparisons = []
    for measure in MEASURES:
        said = printed_percentiles(context, measure).loc["25%":"75%"]
        ours = _daily(context, measure, said).quantile([0.25, 0.5, 0.75])
        comparisons.append(compare(f"{measure} quartiles", ours, said, printed(4)))
    return _judge(context, comparisons, figures={"Figure 3.5": _design(context).plot})


def _layout(context: Context) -> Verdict:
    with context.data["la-ola"].open(encoding="utf-8", errors="replace") as file:
        found = _COORDINATES.findall(file.read(10_000))
    places = pd.DataFrame(found, columns=["sensor", "latitude", "longitude"]).set_index("sensor")
    pair = paper(context)["recommended_pair"].split(", ")
    if not set(pair) <= set(places.index):
        return Verdict(
            "not-checkable",
            'The file needs a line such as "# sensor 1: 20.7669, -156.9229" for each sensor.',
        )
    places = places.astype(float)
    offset = places.loc[pair] - places.mean()
    corner = (offset["latitude"] < 0).all() and (offset["longitude"] > 0).all()
    detail = f"from the centre they are {offset.round(5).to_numpy().tolist()} degrees"
    return redrawn(
        {"Figure 3.1": partial(_draw_layout, places)},
        [claim("11 and 12 lie south and east of the centre", corner, detail)],
    )


def _sensor_1(context: Context, day: str) -> pd.Series:
    readings = one_day(_readings(context)["1"].rename("Sensor 1"), day)
    return ri.solar.trim_to_daylight(ri.solar.time_average(readings.clip(lower=0)), LANAI)


def _days(context: Context) -> Verdict:
    days = [_sensor_1(context, day) for day in (_CLEAR, _CLOUDY)]
    clear, cloudy = (day.diff().diff().abs().mean() for day in days)
    detail = f"the mean absolute second differences are {clear:.1f} and {cloudy:.1f} W/m²"
    smoother = claim("8 March is the smoother day", clear < cloudy, detail)
    return redrawn({"Figure 3.2": partial(_draw_days, days)}, [smoother])


def _trend(context: Context, day: str, caption: str) -> Verdict:
    return redrawn({caption: ri.solar.detrend(_sensor_1(context, day).dropna()).plot})


def _draw_layout(places: pd.DataFrame) -> "Figure":
    from refimpl.plotting.canvas import ESTIMATE, panels

    figure, (panel,) = panels(width=6, height=5)
    panel.scatter(places["longitude"], places["latitude"], color=ESTIMATE)
    for sensor, latitude, longitude in places.itertuples():
        panel.annotate(sensor, (longitude, latitude), xytext=(4, 4), textcoords="offset points")
    panel.ticklabel_format(useOffset=False)
    panel.locator_params(nbins=4)
    panel.set(xlabel="Longitude", ylabel="Latitude")
    return figure


def _draw_days(days: list[pd.Series]) -> "Figure":
    from refimpl.plotting.canvas import OBSERVED, panels
    from refimpl.plotting.solar import IRRADIANCE, draw_day

    figure, axes = panels(len(days), sharey=True)
    for panel, day in zip(axes, days, strict=True):
        draw_day(panel, day, color=OBSERVED)
        panel.set(ylabel=IRRADIANCE)
    return figure
