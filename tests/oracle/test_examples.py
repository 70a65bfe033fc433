"""The worked examples pass, run as their files say, and a slip in one is caught."""

import shutil
import subprocess
from pathlib import Path

import pytest

from refimpl_validation.oracle import Limits, Program, check

EXAMPLES = Path(__file__).parents[2] / "examples"
KINDS = ("fixed", "fresh", "refusal", "rule", "large")


def assert_passes(run, operations):
    assert run.exit_status == 0, run.summary()
    passed = {(o.method, o.evidence) for o in run.outcomes if o.verdict.status == "pass"}
    assert passed >= {(name, kind) for name in operations for kind in KINDS}


@pytest.fixture
def build(tmp_path):
    if not shutil.which("cc"):
        pytest.skip("there is no C compiler called cc")

    def built(old="", new=""):
        shutil.copytree(EXAMPLES / "c_threshold", tmp_path, dirs_exist_ok=True)
        source = (tmp_path / "search.c").read_text()
        assert old in source
        (tmp_path / "search.c").write_text(source.replace(old, new))
        command = "cc -std=c11 -O2 -ffp-contract=off -o threshold main.c search.c json.c -lm"
        subprocess.run(command.split(), cwd=tmp_path, check=True)
        return Program([tmp_path / "threshold"])

    return built


def test_the_c_threshold_search(build):
    run = check(build(), seed=0)
    assert_passes(run, ["threshold.variable", "threshold.profile", "threshold.search"])


def test_a_search_that_splits_tied_rows_is_caught(build):
    slip = build("p->z[cut - 1] < p->z[cut]", "p->z[cut - 1] <= p->z[cut]")
    run = check(slip, seed=0, patterns="threshold.search/fresh/ties", fresh=10, fail_fast=True)
    assert run.failures[0].details["stage"] == "threshold.profile"


def test_the_numba_sbll(tmp_path, monkeypatch):
    pytest.importorskip("numba")
    for source in (EXAMPLES / "numba_sbll").glob("*.py"):
        shutil.copy(source, tmp_path)
    monkeypatch.chdir(tmp_path)
    run = check(Program.from_module("adapter", limits=Limits(start_seconds=300)), seed=0)
    assert_passes(run, ["backfit.fit", "backfit.pilot", "backfit.second_stage"])


def test_tsecon_differs_where_its_list_says_and_nowhere_else(tmp_path, monkeypatch):
    pytest.importorskip("tsecon")
    shutil.copytree(EXAMPLES / "tsecon_setar", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    run = check(Program.from_module("adapter"), seed=0, expected_failures="expected-failures.txt")
    assert_passes(run, ["threshold.search"])
    passed = [outcome.id for outcome in run.outcomes if outcome.verdict.status == "pass"]
    assert sum(each.startswith("threshold.search/fresh/") for each in passed) >= 20
    assert run.largest["threshold.search"]["rows"] > 2**16
    assert run.largest["threshold.search"]["series"] == 1
