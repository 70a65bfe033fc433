"""What the La Ola tables of Sims (2017), section 3.4.2, say of each other and of the text.

These are consistency checks, and need no data. None shows that a table is right.
"""

from typing import Any

import numpy as np
import pandas as pd

from refimpl.solar.ranking import PERCENTILES
from refimpl.solar.subset import MEASURES
from refimpl_validation.case import Context, KnownDifference, Verdict, judge
from refimpl_validation.compare import Comparison, claim, compare
from refimpl_validation.tolerances import EXACT, printed

_TABLES = {"mape": "table_3_2", "mspe": "table_3_3"}
# (row, column), from 0, of the cells that Tables 3.2 and 3.3 share.
_SHARED_CELLS = [[1, 4], [2, 4], [7, 3]]


def paper(context: Context) -> dict[str, Any]:
    return context.fixtures.published("la_ola")


def printed_percentiles(context: Context, measure: str) -> pd.DataFrame:
    return pd.DataFrame(paper(context)[_TABLES[measure]], index=list(PERCENTILES))


def medians(context: Context) -> Verdict:
    comparisons = []
    for measure in MEASURES:
        pairs = paper(context)["table_3_1"][measure]["2"]
        middle = printed_percentiles(context, measure).loc["50%"]
        names = list(middle.index)
        comparisons += [
            claim(f"the pairs by {measure}", names == list(pairs), f"{names} and {list(pairs)}"),
            compare(f"median {measure}", middle, list(pairs.values()), EXACT),
        ]
    note = "Its ten pairs and their medians are those of Tables 3.2 and 3.3. A refit needs data."
    return judge(comparisons, note=note, finding="consistent")


def copied_cells(context: Context) -> Verdict:
    absolute, squared = (printed_percentiles(context, each) for each in MEASURES)
    shared = np.argwhere(absolute.to_numpy() == squared.to_numpy())
    cells = ", ".join(f"{squared.iat[i, j]:.4f}" for i, j in shared)
    cause = (
        f"Three cells ({cells}) equal the same cells of Table 3.2, which is about other sensors "
        "and another measure. We infer that they were left from a copy of it."
    )
    return judge(
        [claim("no cell repeats", len(shared) == 0, cells)],
        known=KnownDifference(cause, [compare("cells", shared, _SHARED_CELLS, EXACT)]),
        finding="misprint",
    )


def conclusions(context: Context) -> Verdict:
    parts = (_skewness, _sizes, _percentages, _choices)
    return judge(
        [comparison for part in parts for comparison in part(context)],
        note="Tables 3.1 to 3.3 say what the text reads off them.",
        finding="consistent",
    )


def _skewness(context: Context) -> list[Comparison]:
    table = pd.concat({each: printed_percentiles(context, each) for each in MEASURES}, axis=1)
    tails = (table.loc["90%"] - table.loc["50%"]) / (table.loc["50%"] - table.loc["10%"])
    detail = f"90% is at least {tails.min():.1f} times as far from the median as 10%"
    return [claim("the upper tails are longer", tails.min() > 1, detail)]


def _sizes(context: Context) -> list[Comparison]:
    comparisons = []
    for measure, sizes in paper(context)["table_3_1"].items():
        ratios = [median for best in sizes.values() for median in best.values()]
        comparisons.append(compare(f"{measure} in rising order", ratios, sorted(ratios), EXACT))
    return comparisons


def _percentages(context: Context) -> list[Comparison]:
    said, comparisons = paper(context), []
    for measure, decimals in zip(MEASURES, (0, 1), strict=True):
        implied = 100 * (1 - said["table_3_1"][measure]["3"][said["best_triple"]])
        stated = said["percent_reduction"][measure]
        comparisons.append(compare(measure, implied, stated, printed(decimals)))
    return comparisons


def _choices(context: Context) -> list[Comparison]:
    said = paper(context)
    absolute, squared = (said["table_3_1"][measure] for measure in MEASURES)
    both = [pair for pair in absolute["2"] if pair in squared["2"]]
    triples = [min(table["3"], key=table["3"].get) for table in (absolute, squared)]
    first = min(absolute["2"], key=absolute["2"].get)
    return [
        claim("11, 12 does well by both", said["recommended_pair"] in both, f"{both} do"),
        claim("4, 9 is best by MAPE", first == "4, 9", f"{first} is"),
        claim("7, 10, 15 is best by both", {*triples} == {said["best_triple"]}, f"{triples}"),
    ]
