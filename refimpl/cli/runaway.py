"""What ``refimpl forecast`` does when a forecast runs away and no --outside was given."""

import warnings
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import refimpl
from refimpl.cli.family import Keywords
from refimpl.cli.plan import Plan

if TYPE_CHECKING:
    from refimpl.base import Result
    from refimpl.forecasting import Forecast

# What is left after dropping more is no longer the model's forecast.
_MOST_DISCARDED = 2 / 3


def guarded(plan: Plan, fit: "Result", options: Keywords) -> tuple[Plan, "Result", "Forecast"]:
    """The forecast with the plan and the fit behind it, which may have become the penalised one."""
    from refimpl.core.errors import DivergenceError, warn
    from refimpl.forecasting.forecast import RUNAWAY

    try:
        result = _quietly(fit, options)
    except DivergenceError:
        if (rescued := _penalised(plan, fit, options, certain=True)) is None:
            raise
        plan, fit, result = rescued
    else:
        certain = bool(result.runaway)
        if _is_far(result) and (rescued := _penalised(plan, fit, options, certain=certain)):
            plan, fit, result = rescued
    if result.runaway and plan.estimator != "penalised":
        result = _without_leavers(fit, result, options)
    if result.runaway:
        warn(f"the forecast runs {RUNAWAY}. Try fewer steps or a simpler model")
    return plan, fit, result


def _is_far(result: "Forecast") -> bool:
    """Whether it runs away, even if the functional variable stays in range, as a given one can."""
    return bool(replace(result, outside_share=result.outside_share + 1).runaway)


def _quietly(fit: "Result", options: Keywords) -> "Forecast":
    from refimpl.forecasting.forecast import RUNAWAY

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", f".*{RUNAWAY}")
        return fit.forecast(**options)


def _penalised(
    plan: Plan, fit: "Result", options: Keywords, *, certain: bool
) -> tuple[Plan, "Result", "Forecast"] | None:
    """The same model by penalised splines, where it has that estimator and can take it.

    Unless the runaway is ``certain``, a forecast that both fits carry far is taken to be right.
    """
    from refimpl.core.errors import warn
    from refimpl.forecasting.forecast import RUNAWAY

    if plan.estimator == "penalised" or "penalised" not in plan.family.estimators:
        return None
    model: Any = fit.model
    # Of several AR orders, the spline fit has chosen one.
    errors = {"ar_order": getattr(fit, "ar_order", 0)} if "ar_order" in plan.given else {}
    try:
        fit = model.fit(**errors)
        result = _quietly(fit, options)
    except refimpl.RefimplError:
        return None
    if not certain and _is_far(result):
        return None
    warn(
        f"the {plan.estimator} forecast runs {RUNAWAY}. So --estimator penalised is used; "
        f"--outside clip keeps the {plan.estimator} fit"
    )
    return Plan.taking(plan.family.name, "penalised", {**plan.given, **errors}), fit, result


def _without_leavers(fit: "Result", result: "Forecast", options: Keywords) -> "Forecast":
    """For a model with no penalised fit. Where too many paths are dropped, the first stands."""
    from refimpl.core.errors import warn
    from refimpl.forecasting.forecast import RUNAWAY

    if result.paths is not None:
        with suppress(refimpl.RefimplError):
            kept = _quietly(fit, {**options, "outside": "discard"})
            if kept.discarded <= _MOST_DISCARDED * len(result.paths):
                warn(
                    f"{result.runaway:,} of the paths run {RUNAWAY}. So --outside discard is "
                    "used, which narrows the intervals; --outside clip keeps every path"
                )
                return kept
    return result
