"""The one warning for a series that its model should not take as it is."""

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from refimpl.cli.columns import SERIES_KEYWORDS
from refimpl.cli.contest import longest_lag
from refimpl.cli.plan import Plan, as_flags

if TYPE_CHECKING:
    import pandas as pd

    from refimpl.preparation.symptoms import Cycle

_MOST_NAMED, _MOST_ROWS = 3, 50_000
# The t ratio of the mean change.
_PLAIN_DRIFT = 3


def advise(plan: Plan, model: Any, negative: Collection[str] = (), *, chosen: bool = False) -> None:
    """Warn of a trend or a season that the plan ignores, and of limits that no value can reach.

    ``negative`` names the series whose forecasts go below 0. A plan that was ``chosen`` out
    of sample has answered for trend and season already.
    """
    from refimpl.core.errors import warn
    from refimpl.preparation.symptoms import season, steadier_in_logs, trends

    data, cycle, trending, drifting = model.data.tail(_MOST_ROWS), None, False, False
    found: dict[str, list[str]] = {name: [] for name in data}
    unexplained = _unexplained(getattr(model, "inner", model)).tail(_MOST_ROWS)
    for name, series in {} if chosen else unexplained.items():
        own = season(series)
        if not _follows_trend(plan) and trends(series, own):
            trending = True
            found[name].append("trends")
        elif _lacks_drift(plan, series) and trends(series, own):
            drifting = True
            found[name].append("trends")
        if own and not _follows_season(plan, own):
            cycle = cycle or own
            found[name].append(f"has a season of {own.period} rows")

    flags: dict[str, Any] = {}
    if "transform" not in plan.preparation and (lowest := data.min().min()) >= 0:
        for name in negative:
            found[name].append("is never negative, but its forecast reaches below 0")
        if len(negative) or ((cycle or trending) and steadier_in_logs(data, cycle)):
            flags["transform"] = "log" if lowest > 0 else "sqrt"
    if cycle and trending and cycle.exact:
        flags["seasonal_difference"] = cycle.period
    else:
        flags |= {"difference": plan.given.get("difference", 0) + 1} if trending else {}
        flags |= {"seasonal_means": cycle.kind} if cycle else {}
    flags |= {"drift": True} if drifting else {}
    if troubles := [f"{name!r} {' and '.join(each)}" for name, each in found.items() if each]:
        listed = "; ".join(troubles[:_MOST_NAMED] + ["and so on"] * (len(troubles) > _MOST_NAMED))
        warn(f"{listed}. To allow for that, give {as_flags(flags)}")


def _unexplained(model: Any) -> "pd.DataFrame":
    """The series less a regression on their regressors, which may carry the trend or season."""
    import numpy as np

    outside = [each for key, each in model.outside_series.items() if key in SERIES_KEYWORDS]
    if not outside:
        return model.data
    x = np.column_stack([np.ones(len(model.data)), *outside])
    known = ~np.isnan(np.column_stack([x, model.values])).any(axis=1)
    return model.data - x @ np.linalg.lstsq(x[known], model.values[known], rcond=None)[0]


def _follows_trend(plan: Plan) -> bool:
    orders = [plan.given.get(key, ())[1:2] for key in ("order", "seasonal_order")]
    differenced = any(each and each[0] for each in orders)
    return differenced or "drift" in plan.given or plan.given.get("trend") == "linear"


def _lacks_drift(plan: Plan, series: "pd.Series") -> bool:
    """Whether an ARIMA with one difference forecasts no change, where the mean change is plain."""
    once = plan.given.get("order", ())[1:2] == [1] and "seasonal_order" not in plan.given
    if not once or "drift" in plan.given or plan.given.get("trend") == "linear":
        return False
    return bool(abs(series.diff().mean()) > _PLAIN_DRIFT * series.diff().sem())


def _follows_season(plan: Plan, cycle: "Cycle") -> bool:
    given = plan.given
    reach = longest_lag(given.get("lags", 0), given.get("order", ())[::2])
    prepared = given.keys() & {"seasonal_difference", "seasonal_means", "seasonal_order"}
    return bool(prepared) or reach >= cycle.period
