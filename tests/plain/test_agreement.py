"""The two layers are the same, and a difference in either one shows."""

import sys

import pytest
from click.testing import CliRunner

import refimpl as ri
from refimpl_validation import oracle
from refimpl_validation.case import Context
from refimpl_validation.cli import main
from refimpl_validation.definitions import WITHOUT_DEFINITION, plain_answers
from refimpl_validation.definitions.source import definitions_of
from refimpl_validation.oracle.server import plain_functions
from refimpl_validation.registry import catalogue, select
from refimpl_validation.runner import run_case

SERVE = [
    sys.executable,
    "-c",
    "from refimpl_validation.cli import main; main()",
    "serve",
    "--plain",
]
DEFINED = [name for name in catalogue() if not name.startswith(WITHOUT_DEFINITION)]


def test_every_operation_has_a_definition():
    assert sorted(plain_answers()) == DEFINED
    assert [name for name in DEFINED if not definitions_of(name)] == []


@pytest.fixture(scope="module")
def server():
    return oracle.Program(SERVE, limits=oracle.Limits(seconds=120, start_seconds=120))


@pytest.mark.parametrize("family", sorted({name.partition(".")[0] for name in DEFINED}))
def test_the_served_definitions_pass_the_fixed_and_the_small_fresh_cases(server, family):
    names = [name for name in DEFINED if name.startswith(f"{family}.")]
    run = oracle.check(server, seed=0, quick=True, fresh=1, operations=names)
    assert run.candidate.startswith("refimpl.plain")
    assert run.exit_status == 0, run.summary()
    for kind in ("fixed", "fresh"):
        passed = [o for o in run.outcomes if o.evidence == kind and o.verdict.status == "pass"]
        assert {outcome.method for outcome in passed} == set(names)


@pytest.fixture
def wrong_pilot(monkeypatch):
    monkeypatch.setattr(ri.plain.backfitting, "interval_of", lambda u, knots: 0 * u.astype(int))


def test_the_server_answers_with_the_definition_and_not_the_library(wrong_pilot):
    run = oracle.check(plain_functions(), seed=0, quick=True, operations=["backfit.pilot"])
    assert run.exit_status == 1


def test_a_wrong_definition_fails_the_conformance_run(wrong_pilot):
    outcome = run_case(select(["backfit.pilot/"])[0], Context())
    assert outcome.verdict.status == "fail"
    assert outcome.verdict.message.startswith("in refimpl.plain")
    statuses = {layer: each["status"] for layer, each in outcome.details["layers"].items()}
    assert statuses == {"library": "pass", "plain": "fail"}


def test_a_wrong_definition_fails_the_referee(wrong_pilot):
    verdict = run_case(select(["referee/backfit.pilot/"])[0], Context()).verdict
    assert verdict.status == "fail"
    assert "in refimpl.plain" in verdict.message


def test_show_prints_the_definition_with_the_source_that_it_needs():
    shown = CliRunner().invoke(main, ["show", "backfit.fit"])
    assert shown.exit_code == 0
    for text in ("section 2", "def second_stage(", "def pilot(", "def pseudo_inverse("):
        assert text in shown.output
    assert "def search(" not in shown.output


def test_show_says_where_there_is_no_source_and_mends_a_name():
    assert "refimpl.solar.detrend" in CliRunner().invoke(main, ["show", "solar.detrend"]).output
    misspelt = CliRunner().invoke(main, ["show", "backfit.fitt"])
    assert misspelt.exit_code == 2
    assert "did you mean backfit.fit?" in misspelt.output
