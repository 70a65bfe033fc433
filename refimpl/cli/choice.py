"""What ``refimpl forecast`` does with no --model: choose one, and its preparation."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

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

_FEWEST_ROWS, _ORIGINS, _PATHS = 12, 24, 300
# The comparison reads at most so many rows from the end, or so many cycles.
_MOST_ROWS, _MOST_CYCLES = 1500, 12
# A seasonal ARIMA's state has a value for each row of the cycle.
_LONGEST_ARIMA_CYCLE = 24
# To displace an earlier candidate, one must save the large share of its RMSE, or the small share
# with a p-value below the doubt.
_SMALL_GAIN, _LARGE_GAIN = 0.03, 0.3
_DOUBT, _DOUBT_OF_A_RIVAL = 0.1, 0.05
# A change's variance over the level's, where the lag-one correlation is 0.95.
_WANDERING = 0.1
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
            "last value's. To repeat it, add:"
        )


@dataclass(frozen=True)
class _Trial:
    """The rows that candidates are compared on. Each is fitted once, at the first origin."""

    columns: Columns
    y: "pd.DataFrame"
    size: int
    steps: int
    stride: int

    @classmethod
    def over_the_last_third(cls, columns: Columns, period: int, steps: int) -> Self:
        """The distance between the origins takes them round the cycle."""
        y = columns.y.iloc[-max(_MOST_ROWS, _MOST_CYCLES * period) :]
        size = max(2 * len(y) // 3, min(2 * period + 2, len(y) - 4))
        ahead = min(steps, (len(y) - size) // 2)
        span = len(y) - ahead - size
        fair = [each for each in range(1, span + 1) if math.gcd(each, period) == 1]
        stride = min(fair, key=lambda each: abs(math.log(each * _ORIGINS / span)))
        return cls(columns, y, size + span % stride, ahead, stride)

    @property
    def past(self) -> "pd.DataFrame":
        return self.y.iloc[: self.size]

    @property
    def overlap(self) -> int:
        """How many origins forecast the same observation."""
        return math.ceil(self.steps / self.stride)

    def highest_order(self, preparation: Keywords) -> int:
        """Of an autoregression, which must not reach back to a hole from the data's end."""
        end = self.y.iloc[::-1].notna().all(axis=1).cumprod().sum()
        reach = int(end) - preparation.get("difference", 0)
        return int(max(min(contest.highest_order(self.past, preparation), reach), 1))

    def losses(self, plans: Sequence[Plan]) -> "pd.DataFrame":
        """By origin and flags, for the plans that serve every origin and the data's end."""
        from refimpl.forecasting.evaluation import LAST_VALUE

        named = {flags_of(plan): plan for plan in plans if self._reaches_the_end(plan)}
        if not named:
            raise Refusal(
                "a forecast cannot start from the missing values at the end: cut them with "
                "--trim-ends, or fill them with --missing interpolate"
            )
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
            progress=on_terminal(),
            **self.columns.holes,
        )
        served = evaluation.counts.index[evaluation.counts["failed"] == 0]
        if served.empty:
            cause = evaluation.failures["cause"].iloc[0].partition(": ")[2]
            cure = ". Name fewer series with --column" * (self.y.shape[1] > 1)
            raise refimpl.RefimplError(f"no model could be chosen: {cause}{cure}")
        return verdict.losses(evaluation.only(*served), LAST_VALUE)[served]

    def _reaches_the_end(self, plan: Plan) -> bool:
        if not self.columns.holes:
            return True
        try:
            plan.model(self.columns.y, self.columns.outside).check_end()
        except refimpl.RefimplError:
            return False
        last_cycle = self.y.tail(plan.given.get("seasonal_difference", 0))
        return not last_cycle.isna().any(axis=None)


def flags_of(plan: Plan) -> str:
    """All the flags that name a plan."""
    named = {"model": plan.family.name} | ({"estimator": plan.estimator} if plan.estimator else {})
    own = {key: each for key, each in plan.given.items() if key not in PREPARATION}
    return as_flags(named | own | plan.preparation)


def choose(columns: Columns, given: Keywords, steps: int) -> Choice:
    """``given`` holds the preparation's flags, which every candidate keeps."""
    from refimpl.preparation.symptoms import season

    y = columns.y
    if (count := len(y.dropna())) < _FEWEST_ROWS:
        raise Refusal(f"{count} rows are too few to choose a model by: give --model")
    shared = {**given, **columns.holes}
    Plan.exactly("var", None, {**shared, "lags": 0}).model(y, columns.outside)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", refimpl.RefimplWarning)
        cycle = next(filter(None, (season(y[name], plainly=False) for name in y)), None)
        trial = _Trial.over_the_last_third(columns, cycle.period if cycle else 1, steps)
        first, *others = _transforms(y, cycle, given)
        plans = list(_linear(trial, cycle, _motion(y, cycle), {"transform": first, **shared}))
        loss = trial.losses(plans)
        named = {flags_of(each): each for each in plans}
        best = named[_preferred(loss, trial.overlap, _DOUBT)]
        ratios = _ratios(loss)

        # The second round tries the winner under the other transform, and the nonlinear models.
        rivals = [replace(best, given={**best.given, "transform": each}) for each in others]
        if lagged := [name for name in ratios if "lags" in named[name].given]:
            linear = named[_preferred(loss[lagged], trial.overlap, _DOUBT)]
            rivals += _nonlinear(trial.past, linear.shared)
        named |= {flags_of(each): each for each in rivals}
        loss = trial.losses([best, *rivals])
        best = named[_preferred(loss, trial.overlap, _DOUBT_OF_A_RIVAL)]
    return Choice(best, ratios | _ratios(loss), len(loss), trial.steps)


def _transforms(y: "pd.DataFrame", cycle: "Cycle | None", given: Keywords) -> list[Any]:
    """Those to try, the likelier first."""
    from refimpl.preparation.symptoms import steadier_in_logs

    lowest = y.min().min()
    if "transform" in given or lowest < 0:
        return [given.get("transform", "none")]
    if lowest == 0:
        return ["sqrt", "none"]
    return ["log", "none"] if steadier_in_logs(y, cycle) else ["none", "log"]


def _motion(y: "pd.DataFrame", cycle: "Cycle | None") -> str:
    from refimpl.preparation.symptoms import trends

    if any(trends(y[name], cycle) for name in y):
        return "trends"
    return "wanders" if (y.diff().var() < _WANDERING * y.var()).any() and not cycle else "returns"


def _linear(trial: _Trial, cycle: "Cycle | None", motion: str, shared: Keywords) -> Iterator[Plan]:
    """The candidates, in the order in which they are preferred."""
    several = trial.y.shape[1] > 1
    if shared.keys() & {"seasonal_difference", "seasonal_means"}:
        cycle = None
    differences = shared.keys() & {"seasonal_difference", "difference"}
    for flags in _recipes(cycle, "returns" if differences else motion):
        differenced = "difference" in flags or flags.get("order", (0, 0))[1]
        if differenced and "difference" in shared:
            continue
        if "order" not in flags:
            search = {"lags": trial.highest_order({**flags, **shared}), "select": True}
            yield Plan.exactly("var" if several else "ar", None, {**search, **flags, **shared})
        elif not several:
            yield Plan.exactly("arima", None, {**flags, **shared})


def _recipes(cycle: "Cycle | None", motion: str) -> list[dict[str, Any]]:
    """The flags of an ARIMA, or else those that prepare the series for an autoregression."""
    smoothing: dict[str, Any] = {"order": [0, 1, 1]}
    suited: dict[str, list[dict[str, Any]]] = {
        "returns": [{}, {"order": [1, 0, 1]}],
        "wanders": [{"order": [1, 1, 1]}, smoothing],
        "trends": [{"difference": 1}, smoothing | {"drift": True}],
    }
    plain = suited.pop(motion) + [flags for each in suited.values() for flags in each]
    if cycle is None:
        return plain
    means: dict[str, Any] = {"seasonal_means": cycle.kind}
    seasonal = [{"difference": 1, **means}, means][:: 1 if motion == "trends" else -1]
    if cycle.exact:
        seasonal.append({"seasonal_difference": cycle.period})
    if cycle.period <= _LONGEST_ARIMA_CYCLE:
        order = {"seasonal_order": [0, 1, 1, cycle.period]}
        seasonal = [smoothing | order, {"order": [1, 0, 1], **order, "drift": True}, *seasonal]
    return [*seasonal, *plain[:2]]


def _nonlinear(past: "pd.DataFrame", shared: Keywords) -> list[Plan]:
    """With the order and the delay that ``select`` would give them."""
    settings = contest.pilot_settings(past, {}, shared)
    plans = (
        Plan.taking(name, estimator, shared) for name, estimator in _NONLINEAR[past.shape[1] > 1]
    )
    return [contest.with_pilot(plan, settings, 1) for plan in plans]


def _ratios(loss: "pd.DataFrame") -> dict[str, float]:
    """Each candidate's RMSE over the last value's, which is the unit of a loss."""
    return {name: math.sqrt(mean) for name, mean in loss.mean().items()}


def _preferred(loss: "pd.DataFrame", overlap: int, doubt: float) -> str:
    """The first candidate that the best does not clearly beat. Few origins favour the lucky."""
    ratios = _ratios(loss)
    best = min(ratios, key=ratios.__getitem__)

    def holds(name: str) -> bool:
        if ratios[best] >= (1 - _SMALL_GAIN) * ratios[name]:
            return True
        gains = (loss[name] - loss[best]).to_numpy()
        chance = len(gains) < 2 * overlap or verdict.diebold_mariano(gains, overlap) > doubt
        return chance and ratios[best] >= (1 - _LARGE_GAIN) * ratios[name]

    return next(filter(holds, ratios))
