"""The one warning for a series that its model should not take as it is."""

from typing import TYPE_CHECKING, Any

from refimpl.cli.columns import SERIES_KEYWORDS
from refimpl.cli.contest import longest_lag
from refimpl.cli.plan import Plan, as_flags

if TYPE_CHECKING:
    import pandas as pd

    from refimpl.preparation.symptoms import Cycle

# Logs are advised below this Box-Cox power, for a series that spans at least this ratio.
_NEARER_LOG, _WIDE_RATIO = 0.5, 1.5


def advise(plan: Plan, model: Any, lower: Any = None) -> None:
    """Warn of a trend or a season that the plan ignores, and of limits that no value can reach.

    ``lower`` holds a forecast's lower limits, or else its means.
    """
    from refimpl.core.errors import warn
    from refimpl.preparation.symptoms import season, trends

    data, found, flags = model.data, [], {}
    inner = getattr(model, "inner", model)
    untransformed = plan.given.get("transform", "none") == "none"
    cycle, trending = None, False
    for name, series in _unexplained(inner).items():
        own = season(series)
        if trends(series, own) and not _follows_trend(plan):
            trending = True
            found.append((name, "trends"))
        if own and not _follows_season(plan, own):
            cycle = cycle or own
            found.append((name, f"has a season of {own.period} rows"))
    if lower is not None and untransformed and (data.min() >= 0).all():
        for name in data.columns[(lower.to_numpy().reshape(len(lower), -1) < 0).any(axis=0)][:1]:
            flags["transform"] = "log" if (data.min() > 0).all() else "sqrt"
            found.append((name, "is never negative, while its forecast can be"))
    if not found:
        return

    if cycle and trending and cycle.exact:
        flags["seasonal_difference"] = cycle.period
    elif trending:
        flags["difference"] = plan.given.get("difference", 0) + 1
    if cycle and "seasonal_difference" not in flags:
        flags["seasonal_means"] = cycle.kind
    if "transform" not in plan.given and (cycle or trending) and _grows_in_proportion(data, cycle):
        flags = {"transform": "log", **flags}
    name = found[0][0]
    symptoms = " and ".join(text for each, text in found if each == name)
    others = len({each for each, _ in found}) > 1
    warn(
        f"{name!r} {symptoms}{', and other series are alike' * others}. The model does not allow "
        f"for that: give {as_flags(flags)}"
    )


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


def _follows_season(plan: Plan, cycle: "Cycle") -> bool:
    given = plan.given
    reach = longest_lag(given.get("lags", 0), given.get("order", ())[::2])
    prepared = given.keys() & {"seasonal_difference", "seasonal_means", "seasonal_order"}
    return bool(prepared) or reach >= cycle.period


def _grows_in_proportion(data: "pd.DataFrame", cycle: "Cycle | None") -> bool:
    """Whether the changes of every series are steadier in logs."""
    import numpy as np

    from refimpl.plain.preparation import best_power

    if not ((data.min() > 0) & (data.max() > _WIDE_RATIO * data.min())).all():
        return False
    lag, one_season = cycle.period if cycle else 1, np.zeros(len(data), int)
    return all(
        np.isfinite(y[lag:] - y[:-lag]).any()
        and best_power(y, [lag], one_season[lag:]) < _NEARER_LOG
        for y in data.to_numpy().T
    )
