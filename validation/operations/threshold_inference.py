"""Threshold models: tests of the number of regimes, and the confidence set."""

from typing import Any

import numpy as np

from refimpl.core.checks import check_choice
from refimpl.core.types import Integers
from refimpl_validation.operation import Input, Operation, Output, Refusal, Stage, Values
from refimpl_validation.operations import parts, threshold
from refimpl_validation.operations import threshold_parts as shared
from refimpl_validation.operations.parts import pick
from refimpl_validation.operations.threshold_parts import model_of, only

METHOD = "Threshold tests and sets"


def _tsay(initial: int | None, **inputs: Any) -> Values:
    test = model_of(**inputs).tsay_test(initial=initial)
    return {"statistic": test.statistic, "df": test.df, "pvalue": test.pvalue}


TSAY = Operation(
    name="threshold.tsay_test",
    method=METHOD,
    definition="""Tsay (1989, 1998). Sort the n rows of threshold.fit by z, equal values by
    time. X has the p regressors of one regime, with an intercept unless the trend is "none".
    For each row after the first m, e = (y - x'b) / sqrt(1 + x'(X'X)⁻¹x), with b and X from the rows
    before it. m is initial, or the smallest count of at least 3√n at which X has full rank. Regress
    these e on their x; S0 and S1 are the cross-products of e and of the residuals. One series:
    F = (S0 / S1 - 1)(n - m - p) / p on p and n - m - p degrees of freedom. With k series,
    (n - m - p)(log det S0 - log det S1) is chi-squared on kp.""",
    covers=["TAR.tsay_test", "TVAR.tsay_test"],
    inputs={
        **shared.MODEL_INPUTS,
        "initial": Input("The rows that start the recursion.", "int", default=None),
    },
    outputs={
        "statistic": Output("F, or chi-squared."),
        "df": parts.choice("Two degrees of freedom, or one.", 1),
        "pvalue": Output("The upper tail."),
    },
    reference=_tsay,
    generate=lambda rng, difficulty: {
        **shared.fresh_model(rng, difficulty),
        "initial": pick(rng, None, 18),
    },
    difficulties=shared.DIFFICULTIES,
    refuses=[
        *shared.BAD_MODEL,
        Refusal("no rows after the initial ones", lambda inputs: {"initial": len(inputs["y"])}),
    ],
    stages=[threshold.VARIABLE_STAGE],
)


def _sup_test(
    kind: str, null: int, alternative: int, search: str, indices: Integers, **inputs: Any
) -> Values:
    model = model_of(**inputs)
    run = model.sup_f_test if check_choice(kind, "kind", ("F", "LR")) == "F" else model.sup_lr_test
    test = run(null, alternative, search=search, indices=indices)
    return {"statistic": test.statistic, "replicates": test.replicates, "pvalue": test.pvalue}


def _sup_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = shared.fresh_model(rng, difficulty, n=60)
    rows = len(model_of(**inputs).sample().state)
    null, alternative = pick(rng, (1, 2), (1, 3), (2, 3))
    return {
        **inputs,
        "kind": pick(rng, "F", "LR"),
        "null": null,
        "alternative": alternative,
        "trim": pick(rng, 0.15, 0.2),
        "search": pick(rng, "exhaustive", "sequential"),
        "indices": rng.integers(rows, size=(3, rows)),
    }


SUP_TEST = Operation(
    name="threshold.sup_test",
    method=METHOD,
    definition="""Fit both hypotheses by threshold.search; one regime is a linear fit. "F" is
    n (S0 - S1) / S1 in their sums of squares (Hansen 1999). "LR" is n (log det Σ0 - log det Σ1) in
    their residuals' cross-products (Lo and Zivot 2001). A bootstrap series keeps the rows before
    the sample, then iterates the null's fit, adding the row of its residuals that the index names,
    less their mean. outside_series and exog stay as observed. Each series is searched afresh.
    One is left out if it has a value over 1,000 times its column's observed range from the
    observed mean. The p-value is (1 + the replicates at or above the statistic) / (1 + the
    replicates). Not binding: a series without admissible thresholds is left out too.""",
    covers=["TAR.sup_f_test", "TAR.sup_lr_test", "TVAR.sup_f_test", "TVAR.sup_lr_test"],
    inputs={
        **shared.MODEL_INPUTS,
        "kind": Input("The statistic.", "str", default="F", choices=("F", "LR")),
        "null": Input("The regimes under the null hypothesis: 1 or 2.", "int", default=1),
        "alternative": Input("The regimes under the alternative: 2 or 3.", "int", default=2),
        "trim": shared.TRIM,
        "search": shared.SEARCH,
        "indices": Input("0-based rows of the residuals, (replication, row).", "int", 2),
    },
    outputs={
        "statistic": Output("Of the data."),
        "replicates": Output("Of each bootstrap series that is kept.", 1),
        "pvalue": Output("The bootstrap's."),
    },
    reference=_sup_test,
    generate=_sup_inputs,
    # A fit to a few rows, or without an intercept to a large mean, is often explosive.
    difficulties=("plain", "ties"),
    refuses=[
        *shared.BAD_MODEL,
        Refusal("equal hypotheses", lambda inputs: {"null": 2, "alternative": 2}),
        Refusal("too few indices", lambda inputs: {"indices": inputs["indices"][:, 1:]}),
    ],
    stages=[
        Stage(
            threshold.SEARCH,
            lambda inputs: {
                **only(inputs, threshold.SEARCH_INPUTS),
                "regimes": inputs["alternative"],
            },
        )
    ],
)


def _confidence_set(search: str, level: float, which: int, **inputs: Any) -> Values:
    found = model_of(**inputs).fit(search=search).threshold_confidence_set(level, which=which)
    return {
        "statistics": found.statistics,
        "critical_value": found.critical_value,
        "values": found.values,
        "interval": found.interval,
    }


def _confidence_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = shared.fresh_search(rng, difficulty)
    which = int(rng.integers(inputs["regimes"] - 1))
    return {**inputs, "level": pick(rng, 0.8, 0.9, 0.95), "which": which}


CONFIDENCE_SET = Operation(
    name="threshold.confidence_set",
    method=METHOD,
    definition="""Hansen (2000). Fit by threshold.search, and let Σ be the residuals' cross-products
    over n. Move threshold number `which` over the candidates, with the other held and the order
    kept. A candidate's statistic is Σ_t e[t]' Σ⁻¹ e[t] of its residuals, less the same at the
    estimate: for one series n (S(r) - S) / S. It is infinite where the candidate is not admissible.
    The set has the candidates at or below -2 log(1 - √level).""",
    covers=["TARResult.threshold_confidence_set", "TVARResult.threshold_confidence_set"],
    inputs={
        **threshold.SEARCH_INPUTS,
        "level": parts.LEVEL,
        "which": Input("0 for the lower threshold, 1 for the upper.", "int", default=0),
    },
    outputs={
        "statistics": Output("At each candidate of threshold.profile.", 1),
        "critical_value": Output("For the level."),
        "values": parts.choice("The candidates in the set.", 1),
        "interval": parts.choice(
            "The lowest of them, and the next observed z above the highest.", 1
        ),
    },
    reference=_confidence_set,
    generate=_confidence_inputs,
    difficulties=shared.DIFFICULTIES,
    refuses=[*threshold.SEARCH_REFUSALS, Refusal("a level of 1", lambda inputs: {"level": 1.0})],
    stages=[Stage(threshold.SEARCH, lambda inputs: only(inputs, threshold.SEARCH_INPUTS))],
)
