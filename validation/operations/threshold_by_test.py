"""A threshold model's order and delay, chosen by the test of linearity."""

from itertools import product
from typing import Any

import numpy as np

from refimpl.core.types import Integers
from refimpl_validation.operation import Input, Operation, Output, Refusal, Values
from refimpl_validation.operations import parts
from refimpl_validation.operations import threshold_parts as shared
from refimpl_validation.operations.threshold_inference import METHOD


def _select(delays: Integers, **inputs: Any) -> Values:
    fit = shared.model_of(**inputs).select(criterion="tsay", delays=delays)
    choice = [len(fit.model.lags), fit.model.state.delay]
    return {"log_pvalues": fit.selection["log_pvalue"], "choice": choice}


def _inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = shared.fresh_model(rng, difficulty, n=90)
    delay = inputs.pop("delay")
    return {**inputs, "lags": [1, 2], "delays": [delay, delay + 1]}


def _tied(inputs: Values, answer: Values) -> Values | None:
    ours, chosen = SELECT_BY_TEST.run(inputs), tuple(np.ravel(answer["choice"]))
    choices = list(product(inputs["lags"], inputs["delays"]))
    if chosen not in choices or not parts.is_tied(ours["log_pvalues"], choices.index(chosen)):
        return None
    return {**ours, "choice": np.array(chosen, dtype=float)}


SELECT_BY_TEST: Operation = Operation(
    name="threshold.select_by_test",
    method=METHOD,
    definition="""Sims (2017), section 1.2.1: the smallest p-value chooses. lags is 1 to p. Every
    order from 1 to p and every delay takes threshold.tsay_test, with its default start, on the rows
    that p and the largest delay leave. The p-values are compared by their natural logarithms, which
    stay finite where they themselves underflow. It is refused if any of the tests is, or if the
    winner has no admissible threshold in threshold.search at a trim of 0.15.""",
    covers=["TAR.select", "TVAR.select"],
    inputs={
        **{name: each for name, each in shared.MODEL_INPUTS.items() if name != "delay"},
        "delays": Input("The delays to try, increasing.", "int", 1),
    },
    outputs={
        "log_pvalues": Output("By order, then by delay, which varies fastest.", 1),
        "choice": parts.choice("The order and the delay of the first lowest.", 1),
    },
    reference=_select,
    generate=_inputs,
    difficulties=("plain", "ties", "large-mean"),
    refuses=[*shared.BAD_SERIES, Refusal("a gap in the lags", lambda inputs: {"lags": [1, 3]})],
    tie=_tied,
)
