"""SBLL and SBK: each stage, the whole, and the oracle smoother."""

from typing import Any

import numpy as np

import refimpl as ri
from refimpl.core.inputs import as_matrix
from refimpl.core.kernels import get_kernel
from refimpl.core.types import Matrix, Vector
from refimpl.functional.estimators.backfitting import TermSmoother, pseudo_responses
from refimpl_validation.operation import Input, Operation, Output, Refusal, Stage, Values
from refimpl_validation.operations import kernel_parts as shared
from refimpl_validation.operations import parts
from refimpl_validation.operations.kernel import RULE_OF_THUMB
from refimpl_validation.operations.parts import pick

_METHOD = "SBLL and SBK"
_SETTINGS = {"kernel": shared.kernel("quartic"), "degree": shared.DEGREE}
_BANDWIDTHS = Input("h of each term.", ndim=1)
_BAD_SETTINGS = [shared.NEGATIVE_BANDWIDTHS, shared.UNKNOWN_KERNEL, shared.BAD_DEGREE]
_DIFFICULTIES = (*shared.DIFFICULTIES, "on-knot")


def _sample(rng: np.random.Generator, difficulty: str) -> Values:
    if difficulty != "on-knot":
        return shared.regression(rng, difficulty)
    # 48 rows of 3 terms make 8 bins, whose knots are multiples of 1/4.
    sample = {name: values[:48] for name, values in shared.regression(rng, difficulty).items()}
    x = np.column_stack([sample["regressors"][:, :2], rng.standard_normal(48)])
    return {**sample, "regressors": x}


def _inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = {**_sample(rng, difficulty), **shared.settings(rng, difficulty)}
    spread = rng.integers(3, size=inputs["regressors"].shape[1]) / 8
    return {**inputs, "bandwidth": inputs["bandwidth"] + spread}


def _by_term(name: str, values: Matrix, model: ri.FCR) -> Matrix:
    if values.shape != model.regressors.shape:
        raise ri.RefimplError(f"{name} must have the regressors' shape")
    return as_matrix(values, name)


def _pilot(**inputs: Any) -> Values:
    # The pilot does not depend on the bandwidth, and the narrowest costs least.
    fit = shared.regression_model(inputs).fit_backfitted(bandwidth=1e-30)
    bins = fit.bins
    return {
        "knots": fit.knots,
        "pilot": fit.pilot,
        "rows": bins["rows"],
        "deficient": bins["deficient"],
    }


PILOT = Operation(
    name="backfit.pilot",
    method=_METHOD,
    definition=f"""Patrick, Harvill and Sims (2015), equation (2). With n rows and p terms there
    are N = max(0, floor(min(n^(1/4) ln n, n/(2p) - 1))) interior knots, a + (b - a) * J / (N + 1)
    evaluated in that order, where [a, b] is the range of u. Bins are closed on the left, and the
    last on both sides. In each bin regress y on x. {shared.MINIMUM_NORM} {shared.DEPENDENT}""",
    covers=["FCR.fit_backfitted"],
    inputs=shared.SAMPLE,
    outputs={
        "knots": Output("Both boundaries included.", 1),
        "pilot": Output("The coefficients of each row's bin, (row, term).", 2),
        "rows": parts.choice("How many each bin holds.", 1),
        "deficient": parts.choice("1 for a bin whose rank is below p.", 1),
    },
    reference=_pilot,
    generate=_sample,
    difficulties=_DIFFICULTIES,
    refuses=shared.BAD_SAMPLE,
)


def _pseudo(pilot: Matrix, **inputs: Any) -> Values:
    model = shared.regression_model(inputs)
    return {"pseudo_responses": pseudo_responses(model.sample, _by_term("pilot", pilot, model))}


def _with_pilot(inputs: Values) -> Values:
    sample = shared.only(*shared.SAMPLE)(inputs)
    return {**sample, "pilot": PILOT.run(sample)["pilot"]}


PSEUDO_RESPONSES = Operation(
    name="backfit.pseudo_responses",
    method=_METHOD,
    definition="""Sims (2017), equation (1.9): column j is y[t] less pilot[t, l] x[t, l] for every
    term l other than j.""",
    covers=["FCR.fit_backfitted"],
    inputs={**shared.SAMPLE, "pilot": Input("(row, term).", ndim=2, rows=True)},
    outputs={"pseudo_responses": Output("(row, term).", 2)},
    reference=_pseudo,
    generate=lambda rng, difficulty: _with_pilot(_sample(rng, difficulty)),
    difficulties=("plain", "short", "sparse"),
    refuses=[*shared.BAD_SAMPLE, *parts.not_finite("pilot")],
)


def _second_stage(
    pseudo_responses: Matrix,
    regressors: Matrix,
    functional_variable: Vector,
    points: Vector,
    bandwidth: Vector,
    kernel: str,
    degree: int,
) -> Values:
    model = ri.FCR(
        as_matrix(pseudo_responses, "pseudo_responses")[:, 0], regressors, functional_variable
    )
    shared.smoother(degree)
    if bandwidth.shape != (regressors.shape[1],) or not (bandwidth > 0).all():
        raise ri.RefimplError("bandwidth must hold a positive number for each term")
    smoother = TermSmoother(
        sample=model.sample,
        pseudo_responses=_by_term("pseudo_responses", pseudo_responses, model),
        bandwidths=bandwidth,
        kernel=get_kernel(kernel),
        degree=degree,
    )
    estimates = smoother.at(as_matrix(points, "points"))
    return {"functions": estimates.coefficients[..., 0], "deficient": estimates.deficient}


def _second_stage_inputs(inputs: Values) -> Values:
    """What the whole fit smoothed, and with which bandwidths."""
    whole = BACKFITTED_FIT.run(inputs)
    kept = shared.only("regressors", "functional_variable", "points", *_SETTINGS)(inputs)
    return {**kept, "pseudo_responses": whole["pseudo_responses"], "bandwidth": whole["bandwidth"]}


SECOND_STAGE = Operation(
    name="backfit.second_stage",
    method=_METHOD,
    definition="""Patrick, Harvill and Sims (2015), equation (3): for each term j, kernel.fit of
    column j of the pseudo-responses on x_j alone, with that term's bandwidth.""",
    covers=["FCR.fit_backfitted"],
    inputs={
        "pseudo_responses": Input("(row, term).", ndim=2, rows=True),
        "regressors": shared.SAMPLE["regressors"],
        "functional_variable": shared.SAMPLE["functional_variable"],
        "points": shared.POINTS,
        "bandwidth": _BANDWIDTHS,
        **_SETTINGS,
    },
    outputs={name: shared.FUNCTIONS[name] for name in ("functions", "deficient")},
    reference=_second_stage,
    generate=lambda rng, difficulty: _second_stage_inputs(
        shared.with_points(_inputs(rng, difficulty))
    ),
    difficulties=shared.DIFFICULTIES,
    refuses=[*parts.not_finite("pseudo_responses"), *_BAD_SETTINGS],
)


def _fit(points: Vector, **inputs: Any) -> Values:
    fit = shared.fit_backfitted(shared.regression_model(inputs), **inputs)
    stages = {"pilot": fit.pilot, "pseudo_responses": fit.pseudo_responses}
    return {**stages, "bandwidth": fit.bandwidth, **shared.fit_values(fit, points)}


def _fit_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = {**shared.with_points(_inputs(rng, difficulty)), "sequential": rng.random() < 0.4}
    return {**inputs, "bandwidth": None} if difficulty == "plain" and rng.random() < 0.5 else inputs


def _first_term(inputs: Values) -> Values:
    pseudo = PSEUDO_RESPONSES.run(_with_pilot(inputs))["pseudo_responses"]
    alone = {"response": pseudo[:, 0], "regressors": inputs["regressors"][:, :1]}
    return {**alone, **shared.only("functional_variable", "kernel")(inputs)}


BACKFITTED_FIT: Operation = Operation(
    name="backfit.fit",
    method=_METHOD,
    definition=f"""Patrick, Harvill and Sims (2015), section 2: backfit.pilot, then
    backfit.pseudo_responses, then backfit.second_stage. Degree 1 is SBLL and degree 0 SBK. A null
    bandwidth is kernel.rule_of_thumb of each term's pseudo-response on its own regressor. The
    sequential variant (Sims 2017, section 1.3.1) takes the terms in order, and each term's
    estimates at the observed u replace its pilot in the later pseudo-responses.
    {shared.STANDARD_ERROR} Here l are the second stage's weights.""",
    covers=["FCR.fit_backfitted"],
    inputs={
        **shared.SAMPLE,
        "points": shared.POINTS,
        "bandwidth": shared.TERM_BANDWIDTHS,
        **_SETTINGS,
        "sequential": shared.SEQUENTIAL,
    },
    outputs={
        "pilot": Output("Always the spline's, (row, term).", 2),
        "pseudo_responses": Output("Those that were smoothed, (row, term).", 2),
        "bandwidth": Output("Of each term.", 1),
        **shared.FUNCTIONS,
        **shared.RESIDUALS,
    },
    reference=_fit,
    generate=_fit_inputs,
    difficulties=_DIFFICULTIES,
    refuses=[*shared.BAD_SAMPLE, *_BAD_SETTINGS],
    stages=[
        Stage(PILOT, shared.only(*shared.SAMPLE)),
        Stage(PSEUDO_RESPONSES, _with_pilot),
        Stage(RULE_OF_THUMB, _first_term),
        Stage(SECOND_STAGE, _second_stage_inputs),
    ],
)


def _oracle(truth: Matrix, **inputs: Any) -> Values:
    fit = shared.fit_backfitted(shared.regression_model(inputs), **inputs)
    return {"oracle": fit.oracle(truth), "efficiency": fit.efficiency(truth)}


def _oracle_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = _inputs(rng, difficulty)
    u, terms = inputs["functional_variable"], inputs["regressors"].shape[1]
    truth = np.column_stack([np.sin(2 * u), u**2, 0 * u])[:, :terms]
    return {**inputs, "truth": truth, "degree": pick(rng, 0, 1)}


ORACLE = Operation(
    name="backfit.oracle",
    method=_METHOD,
    definition="""The oracle smoother is backfit.second_stage at the observed u, on the
    pseudo-responses whose pilot is the truth. A term's efficiency, Patrick, Harvill and Sims
    (2015), equation (6), is the root of Σ_t (oracle - truth)² / Σ_t (estimate - truth)², where the
    estimate is that of backfit.fit, not sequential, with the same bandwidths.""",
    covers=["BackfittedResult.oracle", "BackfittedResult.efficiency"],
    inputs={
        **shared.SAMPLE,
        "truth": Input("The true coefficients at each row's u, (row, term).", ndim=2, rows=True),
        "bandwidth": _BANDWIDTHS,
        **_SETTINGS,
    },
    outputs={"oracle": Output("(row, term).", 2), "efficiency": Output("Of each term.", 1)},
    reference=_oracle,
    generate=_oracle_inputs,
    difficulties=("plain", "short", "ties", "sparse"),
    refuses=[
        *shared.BAD_SAMPLE,
        *_BAD_SETTINGS,
        Refusal("a truth that lacks a term", lambda inputs: {"truth": inputs["truth"][:, 1:]}),
    ],
    stages=[Stage(PILOT, shared.only(*shared.SAMPLE))],
)
