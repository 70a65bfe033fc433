"""Sup tests of the number of regimes over several delays: with rebuilt series, and robust."""

from typing import Any

import numpy as np

from refimpl.core.checks import check_choice
from refimpl.core.types import Integers, Matrix
from refimpl.threshold.hypotheses import SupTest
from refimpl_validation.operation import Input, Operation, Output, Refusal, Values
from refimpl_validation.operations import parts
from refimpl_validation.operations import threshold_parts as shared
from refimpl_validation.operations.parts import pick
from refimpl_validation.operations.threshold_inference import METHOD, SUP_TEST

_INPUTS = {
    **{name: each for name, each in shared.MODEL_INPUTS.items() if name != "delay"},
    "delays": Input("The delays to search, increasing. One will do.", "int", 1),
    **{name: SUP_TEST.inputs[name] for name in ("null", "alternative", "trim")},
}
_OUTPUTS = {**SUP_TEST.outputs, "delay": parts.choice("The alternative's best, on the data.")}
_REFUSALS = [
    *shared.BAD_SERIES,
    Refusal("equal hypotheses", lambda inputs: {"null": 2, "alternative": 2}),
    Refusal("delay 0 of the series itself", lambda inputs: {"delays": [0], "outside_series": None}),
]


def _values(test: SupTest) -> Values:
    return {name: getattr(test, name) for name in _OUTPUTS}


def _fresh(rng: np.random.Generator, difficulty: str, delays: int) -> tuple[Values, int]:
    """All but the draws, and the rows of the sample."""
    inputs = shared.fresh_model(rng, difficulty, n=50)
    tried = inputs.pop("delay") + np.arange(delays)
    rows = len(shared.model_of(**inputs, delay=tried[-1]).sample().state)
    null, alternative = pick(rng, (1, 2), (1, 2), (1, 3), (2, 3))
    trim = 0.25 if alternative == 3 else pick(rng, 0.15, 0.2)
    return {**inputs, "delays": tried, "null": null, "alternative": alternative, "trim": trim}, rows


def _over_delays(
    kind: str,
    null: int,
    alternative: int,
    delays: Any,
    search: str,
    indices: Integers,
    **terms: Any,
) -> Values:
    model = shared.model_of(**terms)
    run = model.sup_f_test if check_choice(kind, "kind", ("F", "LR")) == "F" else model.sup_lr_test
    return _values(run(null, alternative, delays=delays, search=search, indices=indices))


def _over_delays_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs, rows = _fresh(rng, difficulty, 2)
    return {
        **inputs,
        "trim": 0.2,
        "kind": pick(rng, "F", "LR"),
        "search": pick(rng, "exhaustive", "sequential"),
        "indices": rng.integers(rows, size=(2, rows)),
    }


OVER_DELAYS = Operation(
    name="threshold.sup_test_over_delays",
    method=METHOD,
    definition="""threshold.sup_test, with the delay searched as well (Hansen 1999). Every delay
    has the rows that the largest leaves, and a bootstrap series keeps the rows before those. On the
    data and on each bootstrap series, each hypothesis takes the delay at which threshold.search
    finds the least sum of squares, for "LR" too. A delay without admissible thresholds is passed
    over. The series are rebuilt with the null's delay. Not binding: among equals the shortest
    delay wins.""",
    covers=SUP_TEST.covers,
    inputs={**_INPUTS, **{name: SUP_TEST.inputs[name] for name in ("kind", "search", "indices")}},
    outputs=_OUTPUTS,
    reference=_over_delays,
    generate=_over_delays_inputs,
    difficulties=SUP_TEST.difficulties,
    refuses=[*_REFUSALS, Refusal("too few indices", lambda x: {"indices": x["indices"][:, 1:]})],
)


def _robust(null: int, alternative: int, delays: Any, multipliers: Matrix, **terms: Any) -> Values:
    run = shared.model_of(**terms).sup_f_test
    return _values(run(null, alternative, robust=True, delays=delays, multipliers=multipliers))


def _robust_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs, rows = _fresh(rng, difficulty, pick(rng, 1, 2))
    normals = rng.standard_normal((5, rows))
    return {**inputs, "multipliers": pick(rng, normals, np.sign(normals))}


ROBUST = Operation(
    name="threshold.robust_sup_test",
    method=METHOD,
    definition="""The sup-LM test of Hansen (1996), which allows for a changing variance. Every
    delay has the n rows that the largest leaves. Fit the null by threshold.search, at the delay
    with the least sum of squares; h[t] is the leverage of row t in its design, f[t] = (1 - h[t]) /
    (1 - the mean of h), and e[t] is row t of its residuals over f[t]. This allowance for leverage
    is ours. A trial is a delay and one candidate threshold, or a pair for one regime against three,
    such that the alternative is admissible as in threshold.search. With a null of two regimes, its
    delay and threshold are held. For each new threshold r, take a regime's own regressors, times 1
    where z <= r and 0 elsewhere. w[t] is row t of their residuals on the null's design. Row t of G
    holds every product of an element of e[t] and one of w[t]. A row m of multipliers, in order of
    time, has the replicate max m'G (G'G)⁻¹ G'm over the trials. The statistic is that of m = f. The
    p-value is (1 + the replicates at or above the statistic) / (1 + the replicates). Not binding: h
    is at most 1 - 1e-6, a singular G'G takes its pseudo-inverse, and G with as many columns as the
    null's residual degrees of freedom is refused.""",
    covers=SUP_TEST.covers,
    inputs={**_INPUTS, "multipliers": Input("The draws, (replication, row).", ndim=2)},
    outputs={**_OUTPUTS, "replicates": Output("Of each row of multipliers.", 1)},
    reference=_robust,
    generate=_robust_inputs,
    difficulties=("plain", "ties", "large-mean"),
    refuses=[
        *_REFUSALS,
        Refusal("too few multipliers", lambda x: {"multipliers": x["multipliers"][:, 1:]}),
        shared.CONSTANT_VARIABLE,
    ],
)
