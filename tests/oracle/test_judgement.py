"""Right ports pass however they order their sums, and subtly wrong ones do not."""

from dataclasses import replace

import mpmath
import numpy as np
import pytest
from scipy import linalg

from refimpl import RefimplError
from refimpl_validation.operation import Input, Operation, Output
from refimpl_validation.oracle import InProcess, Refused, assert_matches, check
from refimpl_validation.oracle.cases import Selection
from refimpl_validation.oracle.conditioning import perturbed
from refimpl_validation.oracle.judgement import ILL_CONDITIONED, judge_answer
from refimpl_validation.oracle.problem import Problem
from refimpl_validation.oracle.protocol import Answer, read_outputs
from refimpl_validation.registry import catalogue
from refimpl_validation.tolerances import CLOSED_FORM, EXACT, NO_HIGHER, NO_LOWER
from refimpl_validation.tolerances.oracle import FLOAT32, FLOAT64


def by_reversed_svd(design, response):
    scale = np.linalg.norm(design, axis=0)
    return (linalg.lstsq((design / scale)[::-1], response[::-1])[0].T / scale).T


def by_normal_equations(design, response):
    return np.linalg.solve(design.T @ design, design.T @ response)


def in_single_precision(design, response):
    return by_reversed_svd(design.astype(np.float32), response.astype(np.float32))


@pytest.fixture
def var_port(reference):
    """var.fit with its coefficients and residuals from another solver."""

    def port(solve):
        def fit(y, lags, trend, steps):
            outputs = reference["var.fit"](y=y, lags=lags, trend=trend, steps=steps)
            response = y[lags[-1] :]
            columns = [np.ones((len(response), 1))] * (trend == "constant")
            design = np.hstack(columns + [y[lags[-1] - lag : -lag] for lag in lags])
            coefficients = solve(design, response)
            return {
                **outputs,
                "coefficients": coefficients,
                "resid": response - design @ coefficients,
            }

        return {"var.fit": fit}

    return port


def statuses(functions, **options):
    run = check(
        functions,
        operations=list(functions),
        explain=False,
        **{"seed": 0, "quick": True, **options},
    )
    return {outcome.id: outcome.verdict.status for outcome in run.outcomes}


def toy(reference, tolerance=CLOSED_FORM, tie=None):
    return Operation(
        name="toy.value",
        method="",
        definition="",
        covers=(),
        inputs={"x": Input("", ndim=1), "w": Input("", ndim=1, default=None)},
        outputs={"value": Output("", tolerance=tolerance)},
        reference=lambda x, w: {"value": reference(x)},
        generate=dict,
        difficulties=(),
        refuses=(),
        tie=tie,
    )


def status(problem, value):
    return judge_answer(problem, Answer("outputs", {"value": np.array(value, float)})).status


@pytest.mark.parametrize("seed", range(3))
def test_a_stable_solver_passes(seed, var_port):
    assert set(statuses(var_port(by_reversed_svd), seed=seed).values()) == {"pass"}


def test_normal_equations_fail_only_where_conditioning_is_bad(var_port):
    port = var_port(by_normal_equations)
    assert set(statuses(port, patterns="fresh/plain").values()) == {"pass"}
    assert set(statuses(port, patterns="fresh/large-mean").values()) == {"fail"}


def test_single_precision_passes_under_its_own_profile_only(var_port):
    port = var_port(in_single_precision)
    assert set(statuses(port, patterns="/fresh/").values()) == {"fail"}
    assert "fail" not in statuses(port, profile="float32").values()
    assert set(statuses(port, profile="float32", patterns="fresh/plain").values()) == {"pass"}


def test_the_float32_profile_still_catches_a_mistake(var_port):
    port = var_port(lambda design, response: in_single_precision(design[1:], response[1:]))
    assert set(statuses(port, profile="float32", patterns="fresh/plain").values()) == {"fail"}


def test_float32_inputs_are_representable():
    for case in Selection(
        seed=0, quick=True, profile="float32", operations="basis.bspline"
    ).cases():
        x = case.problem.inputs["x"]
        np.testing.assert_array_equal(x, x.astype(np.float32))


def test_tolerance_follows_conditioning_up_to_a_cap():
    def difference(gap):
        x = np.array([1 + gap, 1.0])
        return Problem(toy(lambda x: x[0] - x[1]), {"x": x}, FLOAT64), x[0] - x[1]

    for gap, error, verdict in [
        (1.0, 1e-9, "fail"),
        (1e-7, 1e-9, "pass"),
        (1e-7, 1e-4, "fail"),
        (1e-12, 0.0, "skipped"),
        (1e-12, np.nan, "fail"),
    ]:
        problem, exact = difference(gap)
        assert status(problem, exact * (1 + error)) == verdict


@pytest.mark.parametrize("profile", [FLOAT64, FLOAT32], ids=lambda profile: profile.name)
@pytest.mark.parametrize("share", [3, 1e4])
def test_a_jump_never_widens_a_tolerance(profile, share):
    jump = share * profile.scaled(CLOSED_FORM.relative)
    window = toy(lambda x: 1 + jump * np.sum(np.abs(x - x[0]) <= 0.5))
    problem = Problem(window, {"x": [1.25, 1.75, 3.0]}, profile)
    assert status(problem, 1 + 2 * jump) == "pass"
    assert status(problem, 1 + jump) == "fail"


def test_an_input_on_an_edge_does_not_hide_the_conditioning_of_another():
    operation = replace(
        toy(None),
        outputs={"value": Output(""), "count": Output("", tolerance=EXACT)},
        reference=lambda x, w: {"value": w[0] - w[1], "count": np.sum(np.diff(x) == 0.5)},
    )
    problem = Problem(operation, {"x": np.arange(5, 30) / 2, "w": [1 + 1e-7, 1]}, FLOAT64)
    exact = problem.reference.outputs
    close = Answer("outputs", {**exact, "value": exact["value"] * (1 + 1e-9)})
    assert judge_answer(problem, close).status == "pass"


def test_a_vanishing_p_value_may_be_more_accurate_than_the_references(reference):
    def exact_pvalues(**inputs):
        outputs = reference["var.fit"](**inputs)
        with mpmath.workdps(40):
            a, b = (mpmath.matrix(list(e - e.mean())) for e in outputs["resid"].T)
            unexplained = 1 - (mpmath.fdot(a, b) / mpmath.norm(a) / mpmath.norm(b)) ** 2
            p = float(mpmath.betainc(len(a) / 2 - 1, 0.5, 0, unexplained, regularized=True))
        assert 0 < p < 1e-250
        return {**outputs, "correlation_pvalues": [[0, p], [p, 0]]}

    found = statuses({"var.fit": exact_pvalues}, ids="var.fit/fresh/collinear-11", seed=4)
    assert set(found.values()) == {"pass"}


@pytest.mark.parametrize("likelihood", [0.0, np.nan, np.inf, None])
def test_noise_is_not_judged_and_the_rest_is(likelihood):
    y = np.random.default_rng(0).standard_normal((11, 2))
    problem = Problem(catalogue()["var.fit"], {"y": y, "lags": [1, 2, 3]}, FLOAT64)
    given = {**problem.reference.outputs, "log_likelihood": likelihood}
    verdict = judge_answer(problem, read_outputs(problem.operation, given, 1.0))
    assert (verdict.status, verdict.message) == ("skipped", f"{ILL_CONDITIONED}: log_likelihood")
    given["resid"] = given["resid"] * 1.001
    assert judge_answer(problem, read_outputs(problem.operation, given, 1.0)).status == "fail"


def test_equal_values_move_together():
    inputs = {"x": np.array([0.3, 0.7, 0.3, -0.3, 0.9]), "knots": np.array([0.7]), "cut": 0.9}
    moved = perturbed(inputs, ["x", "knots"], 1e-8, 0)
    assert moved["x"][0] == moved["x"][2] == -moved["x"][3] != 0.3
    assert moved["x"][1] == moved["knots"][0] != 0.7
    assert moved["x"][4] == moved["cut"] == 0.9


def test_points_on_a_knot_tell_the_side(reference):
    def open_on_the_left(x, degree, **knots):
        x = np.nextafter(x, -np.inf) if degree == 0 else x
        return reference["basis.bspline"](x=x, degree=degree, **knots)

    port = {"basis.bspline": open_on_the_left}
    assert set(statuses(port, patterns="fresh/plain", fresh=30).values()) == {"pass"}
    assert "fail" in statuses(port, patterns="fresh/on-knot", fresh=30).values()


@pytest.mark.parametrize(("tolerance", "better"), [(NO_HIGHER, -1), (NO_LOWER, 1)])
def test_an_objective_cannot_be_impossibly_good(tolerance, better):
    problem = Problem(toy(np.sum, tolerance), {"x": [0.25, 0.75]}, FLOAT64)
    assert status(problem, 1 + better * 1e-8) == "pass"
    assert status(problem, 1 - better * 1e-8) == "fail"
    assert status(problem, 1 + better * 1e-5) == "fail"
    assert status(problem, better * np.inf) == "fail"


def test_either_choice_of_a_tie_passes():
    def tie(inputs, answer):
        return answer if inputs["x"][int(answer["value"])] == inputs["x"].min() else None

    operation, inputs = toy(np.argmin, EXACT, tie), {"x": [2.0, 1.0, 1.0]}
    problem = Problem(operation, inputs, FLOAT64)
    found = [status(problem, choice) for choice in (0, 1, 2, 7, np.nan)]
    assert found == ["fail", "pass", "pass", "fail", "fail"]
    assert status(Problem(replace(operation, tie=None), inputs, FLOAT64), 2) == "fail"


@pytest.mark.parametrize(
    ("error", "verdict"), [(Refused, "pass"), (ValueError, "fail"), (SystemExit, "fail")]
)
def test_a_crash_is_no_refusal(error, verdict):
    def port(**inputs):
        raise error("no")

    assert set(statuses({"ar.fit": port}, patterns="/refusal/").values()) == {verdict}
    assert set(statuses({"ar.fit": port}, patterns="fresh/plain").values()) == {"fail"}


def test_memorised_answers_fail(reference):
    memory = {}

    def learn(**inputs):
        return memory.setdefault(inputs["x"].tobytes(), reference["basis.knots"](**inputs))

    recall = {"basis.knots": lambda x, **options: memory[x.tobytes()]}
    assert "fail" not in statuses({"basis.knots": learn}, patterns="/fresh/", seed=None).values()
    assert set(statuses(recall, patterns="/fresh/", seed=None).values()) == {"fail"}


def test_a_port_gets_every_input_and_cannot_spoil_it(reference):
    def port(**inputs):
        assert inputs.keys() == catalogue()["ar.fit"].inputs.keys()
        outputs = reference["ar.fit"](**inputs)
        inputs["y"][:] = 0
        return outputs

    for _ in range(2):
        assert set(statuses({"ar.fit": port}, patterns="fresh/plain").values()) == {"pass"}


def test_the_assertion_on_a_users_own_data(var_port):
    y = np.random.default_rng(0).standard_normal((60, 2)) + 1e5
    good, bad = (var_port(solve)["var.fit"] for solve in (by_reversed_svd, by_normal_equations))
    assert_matches("var.fit", good, {"y": y, "lags": [1]})
    with pytest.raises(AssertionError, match=r"coefficients: at .* expected .*, got"):
        assert_matches("var.fit", bad, {"y": y, "lags": [1]})
    with pytest.raises(AssertionError, match="too ill-conditioned"):
        assert_matches("var.fit", good, {"y": y, "lags": [1]}, profile="float32")
    with pytest.raises(AssertionError, match="does not implement"):
        assert_matches("var.fit", InProcess({}), {"y": y, "lags": [1]})
    with pytest.raises(RefimplError, match="reference itself refuses"):
        assert_matches("var.fit", good, {"y": y[:2], "lags": [1]})
