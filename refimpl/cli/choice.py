"""What ``refimpl forecast`` does with no --model: choose one, and its preparation."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import refimpl
from refimpl.cli import contest, verdict
from refimpl.cli.columns import Columns
from refimpl.cli.console import Refusal, on_terminal
from refimpl.cli.family import Keywords
from refimpl.cli.model_flags import PREPARATION
from refimpl.cli.plan import Plan, as_flags

if TYPE_CHECKING:
    import pandas as pd

    from refimpl.preparation.symptoms import Cycle

_FEWEST_ROWS, _ORIGINS, _PATHS = 12, 30, 300
# The comparison reads at most so many rows from the end, or so many cycles.
_MOST_ROWS, _MOST_CYCLES = 1500, 12
# A seasonal ARIMA's state has a value for each row of the cycle.
_LONGEST_ARIMA_CYCLE = 24
# The share of the RMSE that a candidate must save on an earlier one. Few origins favour the lucky.
_MARGIN, _NONLINEAR_MARGIN = 0.03, 0.1
_NONLINEAR = {
    False: (("fcar", "penalised"), ("tar", None), ("star", None)),
    True: (("vfcar", "penalised"), ("tvar", None)),
}


@dataclass(frozen=True)
class Choice:
    """The plan, and how it did: ``ratios`` holds each candidate's RMSE over the last value's."""

    plan: Plan
    ratios: dict[str, float]
    origins: int
    steps: int

    @property
    def flags(self) -> str:
        return flags_of(self.plan)

    @property
    def document(self) -> dict[str, Any]:
        rows = [{"flags": flags, "ratio": ratio} for flags, ratio in self.ratios.items()]
        return {
            "flags": self.flags,
            "origins": self.origins,
            "steps": self.steps,
            "candidates": rows,
        }

    @property
    def sentence(self) -> str:
        ahead = "1 step" if self.steps == 1 else f"1 to {self.steps} steps"
        return (
            f"Chosen among {len(self.ratios)} candidates by forecasts {ahead} ahead from "
            f"{self.origins} past origins, where its RMSE was {self.ratios[self.flags]:.2f} of the "
            "last value's. These flags repeat it:"
        )


@dataclass(frozen=True)
class _Trial:
    """The rows that candidates are compared on. Each is fitted once, at the first origin."""

    y: "pd.DataFrame"
    size: int
    steps: int
    stride: int

    def evaluate(self, plans: Sequence[Plan]) -> Any:
        """Of the plans that serve every origin, each under its flags."""
        named = {flags_of(plan): plan for plan in plans}
        evaluation = refimpl.rolling_origin(
            self.y,
            {name: contest.fitter(plan) for name, plan in named.items()},
            steps=self.steps,
            train_size=self.size,
            stride=self.stride,
            refit=False,
            method={name: "naive" if p.linear else "bootstrap" for name, p in named.items()},
            paths=_PATHS,
            seed=0,
            missing=plans[0].given.get("missing", "refuse"),
            progress=on_terminal(),
        )
        served = evaluation.counts.index[evaluation.counts["failed"] == 0]
        if served.empty:
            cause = evaluation.failures["cause"].iloc[0].partition(": ")[2]
            raise refimpl.RefimplError(f"no model could be chosen: {cause}")
        return evaluation.only(*served)


def flags_of(plan: Plan) -> str:
    """All the flags that name a plan."""
    named = {"model": plan.family.name} | ({"estimator": plan.estimator} if plan.estimator else {})
    own = {key: each for key, each in plan.given.items() if key not in PREPARATION}
    return as_flags(named | own | plan.preparation)


def choose(columns: Columns, given: Keywords, steps: int) -> Choice:
    """``given`` holds the preparation's flags, which every candidate keeps."""
    if (count := len(columns.y.dropna())) < _FEWEST_ROWS:
        raise Refusal(f"{count} rows are too few to choose a model by: give --model")
    shared = {**given, **columns.holes}
    Plan.exactly("var", None, {**shared, "lags": 0}).model(columns.y, columns.outside)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", refimpl.RefimplWarning)
        cycle = _cycle(columns.y)
        trial = _trial(columns.y, cycle, steps)
        past = trial.y.iloc[: trial.size]
        plans = {flags_of(each): each for each in _linear(columns.y, past, cycle, shared)}
        plans = {name: plan for name, plan in plans.items() if _reaches(plan, columns)}
        if not plans:
            raise Refusal(
                "a forecast cannot start from the missing values at the end: cut them with "
                "--trim-ends, or fill them with --missing interpolate"
            )
        evaluation = trial.evaluate(list(plans.values()))
        ratios = _ratios(evaluation)
        best = _best(ratios, _MARGIN)

        lagged = [name for name in ratios if "lags" in plans[name].given]
        if lagged:
            rivals = _nonlinear(past, plans[min(lagged, key=ratios.__getitem__)].shared)
            rivals = [each for each in rivals if _reaches(each, columns)]
            plans |= {flags_of(each): each for each in rivals}
            second = _ratios(trial.evaluate([plans[best], *rivals]))
            # Holes may leave the second round other origins, so it is measured by the first's best.
            scale = ratios[best] / second[best] if second[best] else 1.0
            ratios |= {name: scale * ratio for name, ratio in second.items()}
            winner = min(second, key=second.__getitem__)
            best = winner if second[winner] < (1 - _NONLINEAR_MARGIN) * second[best] else best
    return Choice(plans[best], ratios, len(evaluation.origins), trial.steps)


def _cycle(y: "pd.DataFrame") -> "Cycle | None":
    from refimpl.preparation.symptoms import season

    found = (season(series, plainly=False) for _, series in y.items())
    return next((each for each in found if each), None)


def _trial(y: "pd.DataFrame", cycle: "Cycle | None", steps: int) -> _Trial:
    """Origins over the last third, at a distance that takes them round the cycle."""
    period = cycle.period if cycle else 1
    y = y.iloc[-max(_MOST_ROWS, _MOST_CYCLES * period) :]
    size = max(2 * len(y) // 3, min(2 * period + 2, len(y) - 4))
    steps = min(steps, (len(y) - size) // 2)
    span = len(y) - steps - size
    stride = max(round(span / _ORIGINS), 1)
    while math.gcd(stride, period) > 1:
        stride -= 1
    return _Trial(y, size + span % stride, steps, stride)


def _linear(
    y: "pd.DataFrame", past: "pd.DataFrame", cycle: "Cycle | None", shared: Keywords
) -> Iterator[Plan]:
    """The candidates, in the order in which they are preferred."""
    several, lowest = y.shape[1] > 1, y.min().min()
    transforms = ["none", *["log" if lowest > 0 else "sqrt"] * bool(lowest >= 0)]
    fixed = shared.keys() & {"difference", "seasonal_difference", "seasonal_means"}
    for model, flags in _recipes(None if fixed - {"difference"} else cycle):
        differenced = "difference" in flags or flags.get("order", (0, 0))[1]
        if (several and model == "arima") or (differenced and "difference" in shared):
            continue
        for transform in transforms:
            given = {**flags, "transform": transform, **shared}
            if model == "ar":
                given = {"lags": contest.highest_order(past, given), "select": True, **given}
            yield Plan.exactly("var" if several else model, None, given)


def _recipes(cycle: "Cycle | None") -> list[tuple[str, dict[str, Any]]]:
    """Each model with its flags, apart from the transform and an autoregression's order."""
    smoothing, noisy = {"order": [0, 1, 1]}, {"order": [1, 0, 1]}
    plain: list[tuple[str, dict[str, Any]]] = [
        ("arima", smoothing),
        ("arima", {**smoothing, "drift": True}),
        ("arima", {"order": [1, 1, 1]}),
        ("arima", noisy),
        ("ar", {}),
        ("ar", {"difference": 1}),
    ]
    if cycle is None:
        return plain
    means = {"seasonal_means": cycle.kind}
    seasonal: list[tuple[str, dict[str, Any]]] = []
    if cycle.period <= _LONGEST_ARIMA_CYCLE:
        order = {"seasonal_order": [0, 1, 1, cycle.period]}
        seasonal += [("arima", smoothing | order), ("arima", noisy | order | {"drift": True})]
    seasonal += [("ar", means), ("ar", {"difference": 1, **means})]
    if cycle.exact:
        seasonal += [("ar", {"seasonal_difference": cycle.period})]
    return [*seasonal, plain[0], plain[4]]


def _nonlinear(past: "pd.DataFrame", shared: Keywords) -> list[Plan]:
    """With the best autoregression's preparation, and the order and the delay of ``select``."""
    settings = contest.pilot_settings(past, {}, shared)
    plans = (Plan.taking(*each, shared) for each in _NONLINEAR[past.shape[1] > 1])
    return [contest.with_pilot(plan, settings, 1) for plan in plans]


def _reaches(plan: Plan, columns: Columns) -> bool:
    """Whether holes near the end of the data let the plan forecast from there."""
    if not columns.holes:
        return True
    try:
        plan.model(columns.y, columns.outside).check_end()
    except refimpl.RefimplError:
        return False
    return True


def _ratios(evaluation: Any) -> dict[str, float]:
    from refimpl.forecasting.evaluation import LAST_VALUE

    loss = verdict.losses(evaluation, LAST_VALUE).mean()
    return {name: math.sqrt(loss[name] / (loss[LAST_VALUE] or 1)) for name in evaluation.models}


def _best(ratios: dict[str, float], margin: float) -> str:
    """The first whose RMSE is within the margin of the lowest."""
    return next(name for name in ratios if (1 - margin) * ratios[name] <= min(ratios.values()))
