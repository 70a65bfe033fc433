"""A candidate that misbehaves fails its case. The run goes on, and no process is left."""

import json
import shlex
import signal
import subprocess
import sys
import time
from xml.etree import ElementTree

import numpy as np
import pytest

from refimpl import RefimplError
from refimpl_validation.oracle import Limits, Program, assert_matches, check
from refimpl_validation.report.options import write_reports

QUICK = {"operations": "measures.errors", "quick": True}
FAULTS = {
    "exit": "exited with status 3",
    "orphan": "exited with status 3",
    "signal": "killed by signal 9",
    "hang": "no answer within 1.5 s",
    "flood": "more than 1,000,000 bytes to standard output",
    "flood-log": "more than 1,000,000 bytes to standard error",
    "garbage": "no JSON object",
    "not-an-object": "no JSON object",
    "deep": "no JSON object",
    "empty-object": "exactly one of",
    "two-lines": "more than one line",
    "false-refusal": "other than text",
    "refusal": "refused valid input",
    "nan": "got nan",
    "shape": "expected shape",
    "ragged": "ape is not a number",
    "text": "rase is not a number",
    "huge": "rase is not a number",
    "missing": "rase: the candidate gave no such output",
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_fails_one_case(fault, faulty, survivors):
    seconds = 1.5 if fault == "hang" else 20
    run = check(faulty(fault, seconds=seconds, output_bytes=10**6), **QUICK)
    first, *rest = (outcome.verdict for outcome in run.outcomes)
    assert first.status == "fail"
    assert FAULTS[fault] in first.message
    assert len(first.message) < 6000
    assert {verdict.status for verdict in rest} == {"pass"}
    assert not survivors()


def test_a_candidate_that_always_hangs_is_given_up(faulty, survivors, folder):
    run = check(faulty("hang", "always", seconds=0.2), operations="measures.errors", fresh=50)
    assert len(run.failures) == len(run.outcomes) > 50
    assert sum("no answer within" in each.verdict.message for each in run.failures) == 2
    assert "was not asked" in run.failures[-1].verdict.message
    assert not survivors()


def test_a_candidate_that_never_reads_cannot_block_the_oracle(faulty, survivors):
    values = np.random.default_rng(0).standard_normal((2, 20_000, 1))
    inputs = {"truth": values[0], "estimate": values[1]}
    with pytest.raises(AssertionError, match="did not read the request"):
        assert_matches("measures.errors", faulty("deaf", seconds=0.02), inputs)
    assert not survivors()


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("silent", "no answer within 0.5 s"),
        ("protocol", "speaks protocol 2"),
        ("unknown", "did you mean measures.errors"),
    ],
)
def test_a_bad_hello_is_an_error(fault, message, faulty, survivors):
    with pytest.raises(RefimplError, match=message):
        check(faulty(fault, start_seconds=0.5 if fault == "silent" else 20))
    assert not survivors()


@pytest.mark.parametrize("command", ["", "'open", "./no-such-program"])
def test_a_command_that_cannot_start_is_an_error(command, folder):
    with pytest.raises(RefimplError):
        check(Program(command))


@pytest.mark.parametrize("seconds", [0, -1, float("nan"), float("inf")])
def test_limits_are_finite(seconds):
    with pytest.raises(RefimplError, match="positive and finite"):
        Limits(seconds=seconds)


def test_no_shell_reads_the_command(folder):
    command = f"{shlex.quote(sys.executable)} -IS faulty.py none > made ; touch $(echo made)"
    assert check(Program(command), **QUICK).exit_status == 0
    assert not (folder / "made").exists()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_to_the_oracle_ends_the_candidate(number, folder, survivors):
    start = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from refimpl_validation.cli import main; main()"
    )
    command = shlex.join([sys.executable, "-IS", "faulty.py", "hang"])
    with subprocess.Popen([sys.executable, "-c", start, "check", "--command", command]) as oracle:
        while not (folder / "hanging").exists() and oracle.poll() is None:
            time.sleep(0.02)
        oracle.send_signal(number)
    assert oracle.returncode == (130 if number == signal.SIGINT else -number)
    assert not survivors()


@pytest.mark.parametrize("fault", ["hostile-text", "exit"])
def test_a_candidates_text_stays_text(fault, faulty, folder):
    run = check(faulty(fault), **QUICK)
    paths = {name: folder / name for name in ("json", "junit", "html")}
    write_reports(run.outcomes, {"candidate": run.candidate}, **paths)
    summary = run.summary()
    assert all(character.isprintable() or character == "\n" for character in summary)
    assert "| forged line" in summary
    assert "<script>" not in paths["html"].read_text()
    assert "&lt;script&gt;" in paths["html"].read_text()
    assert "<script>" in ElementTree.parse(paths["junit"]).find(".//failure").text
    assert "<script>" in json.loads(paths["json"].read_text())["cases"][0]["message"]


def test_a_module_may_print_and_segfault(folder):
    ids = ["basis.bspline/fresh/plain-1", "measures.errors/fresh/plain-1"]
    crashed, printed = check(Program.from_module("noisy_adapter"), ids=ids).outcomes
    assert "killed by signal 11" in crashed.verdict.message
    assert "in segfault" in crashed.verdict.message
    assert printed.verdict.status == "pass"
