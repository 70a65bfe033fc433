"""Multifold cross-validation of a bandwidth, and of the order and the delay with it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from refimpl.core.types import Integers, Matrix, Vector
from refimpl_validation.operation import Input, Operation, Output, Refusal, Stage, Values
from refimpl_validation.operations import kernel_parts as shared
from refimpl_validation.operations import parts
from refimpl_validation.operations.parts import pick

_METHOD = "Bandwidths, order and delay"
_SEARCH = {
    "grid": Input("The bandwidths to try.", ndim=1),
    "folds": Input("Q.", "int", default=4),
    "fold_size": Input("m; null takes floor(n/10).", "int", default=None),
}
_LOCAL = {"kernel": shared.kernel("epanechnikov"), "degree": shared.DEGREE}
_BACKFITTED = {**_LOCAL, "kernel": shared.kernel("quartic"), "sequential": shared.SEQUENTIAL}
_BAD_SEARCH = [
    Refusal("a negative bandwidth", lambda inputs: {"grid": -inputs["grid"]}),
    Refusal("folds that leave no rows to fit", lambda inputs: {"fold_size": 1000}),
    Refusal("no folds", lambda inputs: {"folds": 0}),
]
_SCORES = {
    "scores": Output("Of each bandwidth.", 1),
    "bandwidth": parts.choice("The first with the lowest score."),
}


def tie_among(operation: Callable[[], Operation], axes: Callable[[Values], Values]) -> Any:
    """``axes(inputs)`` gives the candidates of each choice, in the order of the scores' axes."""

    def tie(inputs: Values, answer: Values) -> Values | None:
        ours, candidates = operation().run(inputs), axes(inputs)
        cell = [np.flatnonzero(values == answer[name]) for name, values in candidates.items()]
        if not all(map(len, cell)):
            return None
        position = np.ravel_multi_index([each[0] for each in cell], ours["scores"].shape)
        chosen = {name: answer[name] for name in candidates}
        return {**ours, **chosen} if parts.is_tied(ours["scores"], position) else None

    return tie


def _bandwidths(inputs: Values) -> Values:
    return {"bandwidth": inputs["grid"]}


def specifications(inputs: Values) -> Values:
    orders = np.arange(1, inputs["max_order"] + 1)
    return {"order": orders, "delay": inputs["delays"], "bandwidth": inputs["grid"]}


def _search(
    rng: np.random.Generator, difficulty: str, grid: list[float], backfitted: bool
) -> Values:
    options = {
        **shared.settings(rng, difficulty),
        "grid": grid[: pick(rng, 3, 4)],
        "folds": pick(rng, 2, 3) if backfitted or difficulty == "short" else pick(rng, 3, 4),
        "fold_size": None if difficulty == "short" else pick(rng, None, 6),
    }
    del options["bandwidth"]
    return {**options, "sequential": rng.random() < 0.3} if backfitted else options


def _cross_validate(fit_with: Any, **inputs: Any) -> Values:
    fit = fit_with(shared.regression_model(inputs), bandwidth="cross-validation", **inputs)
    return {"scores": fit.selection["score"], "bandwidth": np.max(fit.bandwidth)}


def _regression_inputs(
    rng: np.random.Generator, difficulty: str, backfitted: bool = False
) -> Values:
    grid = [1.5, 2.0, 3.0, 4.0] if difficulty == "short" else [0.75, 1.0, 1.5, 3.0]
    sample = shared.regression(rng, difficulty)
    if difficulty == "sparse":
        # The first fold must predict a row that no window reaches.
        sample["functional_variable"][-2] = -9
    return {**sample, **_search(rng, difficulty, grid, backfitted)}


CROSS_VALIDATION: Operation = Operation(
    name="kernel.cross_validation",
    method=_METHOD,
    definition="""The multifold cross-validation of Sims (2017), section 3.2.2. For q from 1 to Q,
    apply kernel.fit to the first n - qm rows with the bandwidth h (n/(n - qm))^(1/5), and predict
    the next m rows at their own u, which is not clipped; an empty window predicts 0. The score of
    h is the sum over the folds of their mean squared errors.""",
    covers=["FCR.fit_local_linear", "FCR.fit_local_constant"],
    inputs={**shared.SAMPLE, **_SEARCH, **_LOCAL},
    outputs=_SCORES,
    reference=partial(_cross_validate, shared.fit_local),
    generate=_regression_inputs,
    difficulties=shared.DIFFICULTIES,
    refuses=[*shared.BAD_SAMPLE, *_BAD_SEARCH],
    tie=tie_among(lambda: CROSS_VALIDATION, _bandwidths),
)

BACKFITTED_CROSS_VALIDATION: Operation = Operation(
    name="backfit.cross_validation",
    method=_METHOD,
    definition="""kernel.cross_validation with backfit.fit as the estimator, and one bandwidth for
    all terms. Each fold has its own knots, scaling and pilot.""",
    covers=["FCR.fit_backfitted"],
    inputs={**shared.SAMPLE, **_SEARCH, **_BACKFITTED},
    outputs=_SCORES,
    reference=partial(_cross_validate, shared.fit_backfitted),
    generate=partial(_regression_inputs, backfitted=True),
    difficulties=shared.DIFFICULTIES,
    refuses=[*shared.BAD_SAMPLE, *_BAD_SEARCH],
    tie=tie_among(lambda: BACKFITTED_CROSS_VALIDATION, _bandwidths),
)


def _select(
    y: Matrix,
    max_order: int,
    delays: Integers,
    momentum: int,
    degree: int,
    grid: Vector,
    **options: Any,
) -> Values:
    model = shared.autoregression_model(y.reshape(len(y), -1), max_order, momentum=momentum)
    estimator = {"estimator": shared.smoother(degree)}
    if "sequential" in options:
        estimator = {"estimator": "backfitted", "smoother": shared.smoother(degree)}
    fit = model.select(delays=delays, grid=grid, **estimator, **options)
    return {
        "scores": fit.selection["score"].to_numpy().reshape(max_order, len(delays), len(grid)),
        "order": len(fit.model.lags),
        "delay": fit.model.states[0].delay,
        "bandwidth": np.max(fit.bandwidth),
    }


def _series_inputs(rng: np.random.Generator, difficulty: str, backfitted: bool = False) -> Values:
    y = shared.series(rng, difficulty, 1 if backfitted else pick(rng, 1, 2))
    return {
        "y": y[:, 0] if backfitted else y,
        "max_order": 2,
        "delays": pick(rng, [1, 2], [1, 3]),
        "momentum": pick(rng, 0, 0, 1),
        **_search(rng, difficulty, [3.0, 4.0, 6.0, 9.0], backfitted),
    }


def _first_candidate(settings: Values) -> Callable[[Values], Values]:
    """The first series at order 1 and the first delay, on the shared sample."""

    def inputs_of(inputs: Values) -> Values:
        y, delay, momentum = (
            inputs["y"].reshape(len(inputs["y"]), -1),
            inputs["delays"][0],
            inputs["momentum"],
        )
        t = np.arange(max(inputs["max_order"], inputs["delays"][-1] + momentum), len(y))
        u = y[t - delay, 0] - (y[t - delay - momentum, 0] if momentum else 0)
        sample = {"response": y[t, 0], "regressors": y[t - 1], "functional_variable": u}
        return {**sample, **shared.only(*_SEARCH, *settings)(inputs)}

    return inputs_of


_ORDERS = {
    "max_order": Input("The orders are 1 to this.", "int"),
    "delays": Input("In increasing order.", "int", 1),
    "momentum": parts.MOMENTUM,
    **_SEARCH,
}
_CHOICES = {
    "scores": Output("(order, delay, bandwidth).", 3),
    "order": parts.choice("The chosen order."),
    "delay": parts.choice("The chosen delay."),
    "bandwidth": parts.choice("The chosen bandwidth."),
}
_BAD_ORDERS = [
    *parts.bad_series(),
    *_BAD_SEARCH,
    Refusal("a delay of 0", lambda inputs: {"delays": [0, 1]}),
]

SELECT: Operation = Operation(
    name="kernel.select",
    method=_METHOD,
    definition="""Score each order, delay and bandwidth by kernel.cross_validation, adding the
    squared errors of all series. The regressors are the lags 1 to the order, without an intercept,
    and Z is the first series. All candidates use the rows from max(max_order, the longest delay +
    momentum) on, counting from 0. Among equals the first wins: by order, delay, then the grid.
    Not binding: a winner whose windows are so narrow that they interpolate, and leave a singular
    error covariance, is given an infinite score, unless every candidate is such.""",
    covers=["FCAR.select", "VFCAR.select"],
    inputs={"y": parts.VECTOR_SERIES, **_ORDERS, **_LOCAL},
    outputs=_CHOICES,
    reference=_select,
    generate=_series_inputs,
    difficulties=("plain", "ties"),
    refuses=_BAD_ORDERS,
    stages=[Stage(CROSS_VALIDATION, _first_candidate(_LOCAL))],
    tie=tie_among(lambda: SELECT, specifications),
)

BACKFITTED_SELECT: Operation = Operation(
    name="backfit.select",
    method=_METHOD,
    definition="kernel.select for one series, with the scores of backfit.cross_validation.",
    covers=["FCAR.select"],
    inputs={"y": parts.SERIES, **_ORDERS, **_BACKFITTED},
    outputs=_CHOICES,
    reference=_select,
    generate=partial(_series_inputs, backfitted=True),
    difficulties=("plain", "ties"),
    refuses=_BAD_ORDERS,
    stages=[Stage(BACKFITTED_CROSS_VALIDATION, _first_candidate(_BACKFITTED))],
    tie=tie_among(lambda: BACKFITTED_SELECT, specifications),
)
