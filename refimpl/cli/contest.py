"""The models that ``refimpl select`` compares, and the settings that it gives them."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import refimpl
from refimpl.cli.columns import STATE_KEYWORDS, Columns
from refimpl.cli.console import Refusal
from refimpl.cli.families import FAMILIES
from refimpl.cli.family import Keywords
from refimpl.cli.plan import Plan, check_flags, innermost

if TYPE_CHECKING:
    import pandas as pd

    from refimpl.base import Result

_ONE_SERIES = {"tar": [None], "star": [None], "fcar": ["penalised", "spline", "local-linear"]}
_SEVERAL_SERIES: dict[str, Any] = {"tvar": [None], "vfcar": ["penalised", None]}
_WITH_INPUTS = {"transfer": [None], "tarx": [None]}
_HIGHEST_PILOT_ORDER = 4
_ROWS_PER_COEFFICIENT = 10
_MOST_SPOILED = 0.3
# As for a threshold. A transition at the edge of the data forecasts wildly.
_STAR_TRIM = 0.15


def candidates(
    models: Sequence[str], estimators: Sequence[str], given: Keywords, several: bool
) -> list[Plan]:
    """The models asked for, or else the usual ones. Each takes the flags that it uses."""
    usual: dict[str, Any] = _WITH_INPUTS if "inputs" in given else _ONE_SERIES
    chosen = {name: [None] for name in models} or (_SEVERAL_SERIES if several else usual)
    plans = []
    for name, defaults in chosen.items():
        own = [each for each in dict.fromkeys(estimators) if each in FAMILIES[name].estimators]
        plans += [Plan.taking(name, each, given) for each in own or defaults]
    for estimator in set(estimators) - {plan.estimator for plan in plans}:
        raise Refusal(f"--model {', '.join(chosen)} has no --estimator {estimator}")
    check_flags(plans, given)
    return plans


def pilot_settings(past: "pd.DataFrame", given: Keywords, shared: Keywords) -> dict[str, int]:
    """The order and the delay, where flags leave them open: a threshold model's, by BIC.

    It sees only the rows before the first origin, so no score gains from the choice.
    """
    try:
        model = Plan.taking("var", None, {**shared, "lags": 0}).model(past, past.iloc[:, :0])
        past = getattr(model, "inner", model).data
    except refimpl.RefimplError:
        return {}
    holes = {key: shared[key] for key in shared.keys() & {"missing"}}
    lags = given.get("lags", orders_affordable(past, _HIGHEST_PILOT_ORDER, regimes=2))
    own_state = not given.keys() & {*STATE_KEYWORDS, "delay", "delays", "momentum"}
    if "select" in given or not isinstance(lags, int) or ("lags" in given and not own_state):
        return {} if "lags" in given else {"lags": lags}
    search: Result
    try:
        if own_state:
            search = refimpl.TVAR(past, lags, **holes).select(criterion="bic", regimes=2)
        else:
            search = refimpl.VAR(past, lags, **holes).select(criterion="bic")
    except refimpl.RefimplError:
        return {}
    assert search.selection is not None
    scores = search.selection["bic"]
    scores = scores[scores.index.get_level_values("lags") >= (lags if "lags" in given else 1)]
    best = dict(zip(scores.index.names, scores.index.to_frame().iloc[scores.argmin()], strict=True))
    return {key: int(best[key]) for key in ("lags", "delay") if key in best and key not in given}


def with_pilot(plan: Plan, pilot: Keywords, order: int) -> Plan:
    """The plan with the settings that its flags leave open."""
    # A transfer function's lags are its inputs', so its noise takes the order.
    settings: dict[str, Any] = {"ar_order": order} if "ma_order" in plan.keywords else {**pilot}
    if "knot_positions" not in plan.given:
        # Equal spacing leaves a tail's interval nearly empty at some origins.
        settings["placement"] = "quantile"
    if plan.family.name == "star" and not plan.given.keys() & {"start", "fixed"}:
        settings["trim"] = _STAR_TRIM
    usable = {key: value for key, value in settings.items() if key in plan.keywords}
    return replace(plan, given={**usable, **plan.given})


def with_start(plan: Plan, columns: Columns, train_size: int) -> Plan:
    """A STAR that descends from its transition at the first origin, in place of a search at each.

    The searches would take longer than all the other models together.
    """
    if plan.family.name != "star" or plan.given.keys() & {"start", "fixed", "search", "select"}:
        return plan
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", refimpl.RefimplWarning)
            fit: Any = innermost(
                plan.fit(columns.y.iloc[:train_size], columns.outside.iloc[:train_size])
            )
    except refimpl.RefimplError:
        return plan
    start = [float(f"{fit.gamma:.3g}"), float(f"{fit.location:.6g}")]
    return replace(plan, given={**plan.given, "start": start})


def longest_lag(*lags: Any) -> int:
    """The largest number in any of the forms that lags take."""
    return max(
        (
            each
            if isinstance(each, int)
            else longest_lag(*(each.values() if isinstance(each, dict) else each))
            for each in lags
        ),
        default=0,
    )


def benchmarks(plans: Sequence[Plan], columns: Columns, train_size: int) -> dict[str, Plan]:
    """The linear models to beat, by name.

    One has the candidates' own lags. One may have more, so that a long linear memory is not taken
    for nonlinearity. One reads the outside series, so that their worth is not either.
    """
    several = len(columns.modelled) > 1
    name = "var" if several else "ar"
    own = [p.given.get("lags", 1) for p in plans if "ma_order" not in p.keywords]
    lags = own[0] if own else plans[0].given["ar_order"]
    if not isinstance(lags, int) and not all(isinstance(each, int) for each in lags):
        lags = longest_lag(lags)
    shared = plans[0].shared
    found = {name: Plan.exactly(name, None, {"lags": lags, **shared})}
    if (highest := highest_order(columns.y.iloc[:train_size], shared)) > 1:
        searching = {"lags": highest, "select": True, **shared}
        found[f"{name} by AIC"] = Plan.exactly(name, None, searching)

    outside = dict.fromkeys(n for plan in plans for n in plan.outside_columns(columns.modelled))
    if outside and not several:
        keywords = ("input_lags", "exog_lags", "delay")
        reads = [plan.given.get(key, 0) for plan in plans for key in keywords]
        reads += [plan.given.get("lags", 0) for plan in plans if "ma_order" in plan.keywords]
        # The series' own lags carry the inputs' past, which as many lags of theirs can undo.
        reach = longest_lag(lags) + longest_lag(*reads)
        given = {"lags": lags or 1, "inputs": tuple(outside), "input_lags": reach}
        found["arx"] = Plan.exactly("naarx", None, given | shared)
    return found


def fitter(plan: Plan) -> Callable[..., "Result"]:
    """The plan as ``rolling_origin`` takes it. Every keyword there holds all outside columns."""
    import pandas as pd

    nothing = pd.DataFrame()

    def fit(past: pd.DataFrame, **outside: pd.DataFrame) -> "Result":
        return plan.fit(past, next(iter(outside.values()), nothing))

    return fit


def highest_order(past: "pd.DataFrame", preparation: Keywords) -> int:
    """How far a linear model's order is searched: as by R's ar(), if the rows allow it."""
    for lag in [preparation.get("seasonal_difference"), *[1] * preparation.get("difference", 0)]:
        past = past.diff(lag).iloc[lag:] if lag else past
    return orders_affordable(past, int(10 * math.log10(max(len(past), 1))), regimes=1)


def orders_affordable(past: "pd.DataFrame", highest: int, *, regimes: int) -> int:
    """Holes lower it, as each costs a row for every lag."""
    known = past.notna().all(axis=1)
    order = max(min(highest, known.sum() // (_ROWS_PER_COEFFICIENT * past.shape[1] * regimes)), 1)
    while order > 1:
        spoiled = known & (known.rolling(order + 1).min() == 0)
        if spoiled.sum() <= _MOST_SPOILED * known.sum():
            break
        order -= 1
    return int(order)
