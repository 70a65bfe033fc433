"""The two benchmarks in Table 2 of Montoril, Morettin and Chiann."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from refimpl_validation.case import Case, Context, Verdict
from refimpl_validation.published.sunspots import (
    check,
    paper_model,
    printed_errors,
    to_numbers,
    transformed,
)

# Our choice. The paper quotes the errors from Cai, Fan and Yao (2000), and gives no bandwidth.
_BANDWIDTH = 4.75


def cases() -> Iterator[Case]:
    yield check("table-2-ct93-cfy00", "Table 2, benchmarks", "The benchmarks' errors.", _benchmarks)


def _benchmarks(context: Context) -> Verdict:
    theirs, y = printed_errors(context)["CFY00"], transformed()
    fit = paper_model().fit_local_linear(bandwidth=_BANDWIDTH, kernel="epanechnikov")
    forecasts = {"from 1979": fit.forecast(len(theirs)).mean.to_numpy()}
    for lead in (1, 2):
        models = [paper_model().with_data(y.loc[: year - lead]) for year in theirs.index]
        kept = [fit.forecast(lead, history=model) for model in models]
        refitted = [model.fit_local_linear(bandwidth=_BANDWIDTH).forecast(lead) for model in models]
        for name, each in ((f"{lead}-step", kept), (f"{lead}-step, refitted", refitted)):
            forecasts[name] = np.array([forecast.mean.iloc[-1] for forecast in each])

    observed = to_numbers(y.loc[theirs.index].to_numpy())
    ours = {name: np.abs(observed - to_numbers(values)) for name, values in forecasts.items()}
    table = pd.DataFrame({"printed": theirs, **ours})
    table.loc["mean"] = table.mean()
    means = table.loc["mean"]
    message = (
        "They are quoted from Cai, Fan and Yao (2000), without the one's model or the other's "
        f"bandwidth. A local linear fit with h = {_BANDWIDTH} has a mean error of "
        f"{means['from 1979']:.1f} sunspots for the quoted {means['printed']:.1f}."
    )
    tables = {"Local linear: absolute errors in sunspot numbers": table.round(2)}
    return Verdict("not-checkable", message, tables=tables, finding="not-stated")
