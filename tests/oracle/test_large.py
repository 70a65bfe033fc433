"""Large cases: when they are asked, under what limits, and how their failures are explained."""

import json
import shlex

import numpy as np
import pytest
from click.testing import CliRunner

from refimpl_validation.cli import main
from refimpl_validation.oracle import Limits, check, export
from refimpl_validation.oracle.cases import VARIANTS, Selection
from refimpl_validation.oracle.judgement import judge_answer
from refimpl_validation.oracle.problem import Problem
from refimpl_validation.oracle.program import limits_for
from refimpl_validation.oracle.protocol import Answer
from refimpl_validation.registry import catalogue
from refimpl_validation.tolerances.oracle import FLOAT64

LONG = "basis.knots/large/equal-rows"


def test_the_default_check_is_large_and_says_how_large(reference):
    lengths = []

    def knots(x, **options):
        lengths.append(len(x))
        return reference["basis.knots"](x=x, **options)

    quick = check({"basis.knots": knots}, seed=0, quick=True)
    assert max(lengths) < 1000
    assert "no large case was asked" in quick.summary()
    run = check({"basis.knots": knots}, seed=0)
    assert run.exit_status == 0
    assert run.largest["basis.knots"]["rows"] == max(lengths) > 2**16
    assert f"rows {max(lengths):,}" in run.summary()


def test_a_size_that_failed_is_not_claimed(reference):
    def knots(x, **options):
        return reference["basis.knots"](x=x + (len(x) > 2**16), **options)

    run = check({"basis.knots": knots}, seed=0, explain=False)
    assert LONG in [outcome.id for outcome in run.failures]
    assert run.largest["basis.knots"]["rows"] <= 2**16


def test_large_data_recur_so_that_they_can_be_cached():
    data = [Selection(seed=seed, ids=LONG).cases()[0].problem.inputs["x"] for seed in range(9)]
    assert len({each.tobytes() for each in data}) == VARIANTS


def test_conditioning_is_probed_only_for_an_answer_that_needs_it():
    x = np.array([-1.0, 1.0 + 1e-7])
    problem = Problem(catalogue()["basis.knots"], {"x": x, "count": 3}, FLOAT64, large=True)
    right = problem.reference.outputs["knots"]
    assert judge_answer(problem, Answer("outputs", {"knots": right})).status == "pass"
    assert "sensitivity" not in vars(problem)
    assert judge_answer(problem, Answer("outputs", {"knots": right + 1e-9})).status == "fail"
    assert "sensitivity" in vars(problem)


def test_limits_grow_with_the_case(knots_port):
    small, large = Selection(seed=0, ids=["basis.knots/fresh/plain-1", LONG]).cases()
    assert limits_for(small.problem, Limits()) == Limits()
    assert limits_for(large.problem, Limits()).output_bytes > Limits().output_bytes
    run = check(knots_port("slow", seconds=0.5), ids=LONG, seed=0)
    assert run.exit_status == 0, run.summary()


def test_a_crash_at_size_is_shrunk_to_the_buffers_end(knots_port):
    (failure,) = check(knots_port("buffer"), ids=LONG, seed=0).failures
    assert "exited with status 11" in failure.verdict.message
    assert failure.details["rows"] == 4097


@pytest.mark.parametrize(("dimension", "cap"), [("lags", 12), ("series", 4), ("steps", 32)])
def test_every_dimension_is_shrunk(dimension, cap, reference):
    def capped(y, lags, trend, steps):
        outputs = reference["var.fit"](y=y, lags=lags, trend=trend, steps=steps)
        size = {"lags": len(lags), "series": y.shape[1], "steps": steps}[dimension]
        return {**outputs, "forecast": outputs["forecast"] + (size > cap)}

    cases = Selection(seed=0, operations="var.fit", patterns="/large/").cases()
    case = next(each for each in cases if each.settings.get(dimension, 0) > cap)
    (failure,) = check({"var.fit": capped}, ids=case.id, seed=0).failures
    sizes = failure.details["shrunk_sizes"]
    assert sizes.pop("rows") < 100
    assert sizes.pop(dimension) == cap + 1
    assert max(size for name, size in sizes.items() if name != "longest_lag") == 1
    assert f"{dimension} from {case.settings[dimension]} to {cap + 1}" in failure.verdict.message


def test_a_small_case_is_shrunk_in_its_other_dimensions_too(reference):
    def wrong_from_the_third_path(indices, **inputs):
        outputs = reference["var.bootstrap"](indices=indices, **inputs)
        outputs["paths"][2:] += 1
        return outputs

    port = {"var.bootstrap": wrong_from_the_third_path}
    (failure,) = check(port, ids="var.bootstrap/fresh/plain-1", seed=0).failures
    assert failure.details["request"]["inputs"]["indices"].shape == (3, 1)


def test_a_state_leak_is_named_and_its_replay_fails(knots_port, folder):
    first = check(knots_port("leak"), seed=0, quick=True).failures[0]
    assert "State leak: it passes in a new process" in first.verdict.message
    assert check(knots_port("leak"), seed=0, ids=first.id).exit_status == 0
    again = CliRunner().invoke(main, shlex.split(first.details["replay"])[1:])
    assert again.exit_code == 1
    assert f"FAIL {first.id}\n" in again.output


def test_a_failure_that_recurs_is_no_leak(faulty):
    run = check(faulty("nan", "always"), seed=0, patterns="measures.errors/fresh")
    assert len(run.failures) == 3
    assert "leak" not in run.summary(verbose=True)


def test_export_has_large_cases_unless_quick(tmp_path):
    def kinds(**options):
        export(folder := tmp_path / str(len(options)), seed=0, operations="basis.knots", **options)
        lines = (folder / "basis.knots.jsonl").read_text().splitlines()
        return {json.loads(line)["id"].split("/")[1] for line in lines}

    assert kinds() - kinds(quick=True) == {"large"}
