"""The choice of cases, the exit status, expected failures, and what a failure tells."""

import json
import shlex
import shutil
import sys

import numpy as np
import pytest
from click.testing import CliRunner

from refimpl import RefimplError
from refimpl_validation import wire
from refimpl_validation.cli import main
from refimpl_validation.fixtures import FixtureStore
from refimpl_validation.oracle import cases, check
from refimpl_validation.registry import catalogue

CASE = "basis.knots/fresh/plain-1"


def invoke(*arguments):
    return CliRunner().invoke(main, list(arguments))


@pytest.fixture
def no_quantiles(reference):
    def knots(x, count, placement):
        return reference["basis.knots"](x=x, count=count, placement="equal")

    return {"basis.knots": knots}


def test_an_id_and_a_seed_determine_a_case():
    def drawn(**options):
        cases._problem.cache_clear()
        found = {case.id: case.problem for case in cases.Selection(**options).cases()}
        return wire.dumps(found["ar.fit/fresh/short-7"].inputs)

    alone = drawn(seed=5, ids="ar.fit/fresh/short-7")
    assert alone == drawn(seed=5, operations=["ar.fit", "ar.select"], fresh=8)
    assert alone != drawn(seed=6, ids="ar.fit/fresh/short-7")


def test_every_operation_has_cases_of_every_kind():
    found = cases.Selection(seed=0).cases()
    assert len({case.id for case in found}) == len(found)
    assert {(case.operation, case.kind) for case in found} >= {
        (name, kind) for name in catalogue() for kind in ("fixed", "fresh", "refusal")
    }


def test_what_is_not_implemented_is_listed_and_never_passes(reference):
    run = check({"basis.knots": reference["basis.knots"]})
    assert run.exit_status == 0
    assert set(run.unimplemented) == set(catalogue()) - {"basis.knots"}
    assert "ar.fit" in run.summary()
    assert {o.method for o in run.outcomes if o.verdict.status == "pass"} == {"basis.knots"}
    assert check({}).exit_status == 2


@pytest.mark.parametrize(
    "options",
    [
        {"operations": "ar.fot"},
        {"ids": "ar.fit/fresh/ties-1"},
        {"patterns": "no such text"},
        {"profile": "float16"},
        {"seed": -1},
        {"expected_failures": "no-such-file"},
        {"expected_failures": ["ar.fit/* because"]},
    ],
    ids=str,
)
def test_a_wrong_call_is_an_error(options):
    with pytest.raises(RefimplError):
        check({}, **options)


def test_expected_failures_are_strict(no_quantiles, reference):
    def run(functions, *lines, **options):
        return check(
            functions, seed=0, expected_failures=lines, explain=False, quick=True, **options
        )

    failing = [outcome.id for outcome in run(no_quantiles).failures]
    assert failing
    listed = run(no_quantiles, "# why", "", *failing)
    assert listed.exit_status == 0
    assert [o.id for o in listed.outcomes if o.verdict.status == "known-difference"] == failing
    assert run(no_quantiles, *failing[1:]).exit_status == 1
    assert run(no_quantiles, *failing, ids=failing).exit_status == 2
    assert run(no_quantiles, *failing, patterns="/refusal/").exit_status == 0

    (stale,) = run(no_quantiles, *failing, "ar.fit/*").failures
    assert "matches no case" in stale.verdict.message
    (mended,) = run({"basis.knots": reference["basis.knots"]}, failing[0]).failures
    assert "it passes, but" in mended.verdict.message


def test_an_expected_failure_can_name_an_option(reference):
    def only_ols(method, **inputs):
        return reference["ar.fit"](method=method, **inputs) if method == "ols" else {}

    entry = "ar.fit/f* method=yule-walker  # not ported"
    run = check(
        {"ar.fit": only_ols},
        seed=0,
        operations="ar.fit",
        patterns="/fresh/",
        expected_failures=[entry],
    )
    assert {outcome.verdict.status for outcome in run.outcomes} == {"pass", "known-difference"}


def test_a_failure_is_traced_to_the_earliest_stage(reference):
    def wrong(name, output):
        def function(**inputs):
            outputs = reference[name](**inputs)
            return {**outputs, output: outputs[output] * 1.001}

        return {name: function}

    def failure(functions):
        functions = {"basis.knots": reference["basis.knots"], **functions}
        (outcome,) = check(functions, ids="spline.joint/fresh/plain-1", seed=0).failures
        return outcome

    joint, fit = wrong("spline.joint", "ssr"), wrong("spline.fit", "resid")
    assert (
        failure(joint | fit | wrong("basis.bspline", "basis")).details["stage"] == "basis.bspline"
    )
    assert failure(joint | fit).details["stage"] == "spline.fit"
    alone = failure(joint)
    assert alone.details["stage"] is None
    assert "basis.knots agreed" in alone.verdict.message
    assert "(3.0 digits" in alone.verdict.message


def test_the_shrunken_input_still_fails(reference):
    def forgets_the_largest(x, **options):
        return reference["basis.knots"](x=np.sort(x)[:-1], **options)

    (failure,) = check({"basis.knots": forgets_the_largest}, ids=CASE, seed=0).failures
    inputs = failure.details["request"]["inputs"]
    assert len(inputs["x"]) == failure.details["rows"] == 3
    assert forgets_the_largest(**inputs)["knots"][-1] != inputs["x"].max()


@pytest.mark.parametrize("flag", ["--module", "--command"])
def test_the_replay_command_replays(flag, folder):
    faulty = shlex.join([sys.executable, "-IS", "faulty.py", "shape", "always"])
    candidate, operation = {
        "--module": ("noisy_adapter", "basis.knots"),
        "--command": (faulty, "measures.errors"),
    }[flag]
    options = ["-k", f"{operation}/fresh", "--fresh", "5", "--profile", "float32"]
    first = invoke("check", flag, candidate, *options, "--json", "first.json")
    report = json.loads((folder / "first.json").read_text())
    assert f"seed {report['seed']}" in first.output
    before = report["cases"][-1]
    program, *arguments = shlex.split(before["replay"])
    again = invoke(*arguments, "--json", "again.json")
    (after,) = json.loads((folder / "again.json").read_text())["cases"]
    assert (program, first.exit_code, again.exit_code) == ("refimpl-validate", 1, 1)
    assert (after["id"], after["quantities"]) == (before["id"], before["quantities"])
    assert "Shrunk from" in again.output


def test_the_json_report_keeps_each_cases_times(folder):
    command = shlex.join([sys.executable, "-IS", "faulty.py", "none"])
    result = invoke("check", "--command", command, "--html", "page.html", "--json", "run.json")
    assert result.exit_code == 0
    assert "Speed" not in result.output
    assert "<title>faulty against refimpl</title>" in (folder / "page.html").read_text()
    case = json.loads((folder / "run.json").read_text())["cases"][0]
    assert case["speed"] == case["reference_seconds"] / case["candidate_seconds"]


def test_the_conformance_report_has_no_speed(folder):
    shutil.copytree(FixtureStore().folder / "basis.knots", folder / "fixtures" / "basis.knots")
    result = invoke("-k", "basis.knots/", "--fixtures", "fixtures", "--html", "page.html")
    assert result.exit_code == 0
    page = (folder / "page.html").read_text()
    assert "refimpl conformance report" in page
    assert "Speed" not in page


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "either --module or --command"),
        (["--module", "no_such_module"], "No module named 'no_such_module'"),
        (
            ["--command", shlex.join([sys.executable, "faulty.py", "nothing"])],
            "nothing was checked",
        ),
    ],
)
def test_a_run_that_checked_nothing_exits_2(arguments, message, folder):
    result = invoke("check", *arguments)
    assert result.exit_code == 2
    assert message in result.output


def test_a_name_that_the_terminal_cannot_print_loses_no_report(folder):
    (folder / "greek.py").write_text(
        "def knots(**inputs):\n    raise ValueError('σ ≤ 0')\nOPERATIONS = {'basis.knots': knots}",
        encoding="utf-8",
    )
    words = ["check", "--module", "greek", "--case", CASE, "--json", "run.json"]
    result = CliRunner(charset="cp1252").invoke(main, words)
    assert (result.exit_code, "sigma <= 0" in result.output) == (1, True)
    assert "σ ≤ 0" in json.loads((folder / "run.json").read_bytes())["cases"][0]["message"]
