"""check on the user's own file of requests."""

import json
import shlex

import pytest
from click.testing import CliRunner

from refimpl import RefimplError
from refimpl_validation.cli import main
from refimpl_validation.oracle import check, export

GOOD = {"operation": "measures.errors", "inputs": {"truth": [[1], [2]], "estimate": [[0], [4]]}}
BAD = {"operation": "basis.knots", "inputs": {"x": [3, 1, 4, 1, 5], "count": 3}}


def test_own_requests_are_judged_shrunk_and_replayed(folder):
    (folder / "mine.jsonl").write_text(f"{json.dumps(GOOD)}\n\n{json.dumps(BAD, indent=2)}\n")
    words = ["check", "--module", "noisy_adapter", "--inputs", "mine.jsonl", "--json", "run.json"]
    assert CliRunner().invoke(main, words).exit_code == 1
    good, bad = json.loads((folder / "run.json").read_text())["cases"]
    assert (good["id"], good["status"]) == ("measures.errors/own/1", "pass")
    assert (bad["id"], bad["status"], bad["rows"]) == ("basis.knots/own/2", "fail", 2)
    again = CliRunner().invoke(main, shlex.split(bad["replay"])[1:])
    assert again.output.endswith("1 cases: 1 fail\n")


def test_an_array_may_come_from_a_table(tmp_path, reference):
    (tmp_path / "river.csv").write_text("flow,rain\n3.5,0\n1.25,2\n9.5,1\n")
    x = {"file": "river.csv", "columns": ["flow"]}
    (tmp_path / "mine.json").write_text(json.dumps([{**BAD, "inputs": {"x": x, "count": 2}}]))
    port = {"basis.knots": lambda **inputs: {"knots": [1.25, 9.5]}}
    assert check(port, inputs=tmp_path / "mine.json").exit_status == 0


def test_exported_cases_are_inputs(tmp_path, reference):
    export(tmp_path, seed=0, operations="basis.knots", quick=True, fresh=1)
    run = check(reference, inputs=tmp_path / "basis.knots.jsonl")
    assert {outcome.verdict.status for outcome in run.outcomes} == {"pass"}


def test_input_that_the_reference_refuses_is_no_pass(tmp_path, reference):
    (tmp_path / "mine").write_text(json.dumps({**BAD, "inputs": {"x": [1, "NaN"], "count": 3}}))
    run = check(reference, inputs=tmp_path / "mine")
    assert run.exit_status == 2
    assert "the reference itself refuses" in run.summary()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "holds no request"),
        (json.dumps(GOOD) + "\n{oops", "line 2"),
        ("[1]", "request 1 of .* an object"),
        ('{"operation": "ar.fot", "inputs": {}}', "did you mean ar.fit"),
        (
            json.dumps([GOOD, {**BAD, "inputs": {"count": 2}}]),
            "request 2 of .* needs the input 'x'",
        ),
        (json.dumps({**BAD, "inputs": {"x": {}, "count": 2}}), 'needs "file"'),
        (json.dumps({**BAD, "inputs": {"x": {"file": "no.csv"}, "count": 2}}), "no.csv"),
    ],
)
def test_a_bad_file_is_an_error_that_says_where(text, message, tmp_path):
    (tmp_path / "mine").write_text(text)
    with pytest.raises(RefimplError, match=message):
        check({}, inputs=tmp_path / "mine")
