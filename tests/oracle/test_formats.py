"""The protocol's real messages, the exported files and the page of operations."""

import io
import json
import sys

import jsonschema
import numpy as np
import pytest

from refimpl import RefimplError
from refimpl_validation import wire
from refimpl_validation.oracle import InProcess, Program, check, export, operations_page, schemas
from refimpl_validation.oracle.cases import Selection
from refimpl_validation.oracle.protocol import HELLO, request
from refimpl_validation.oracle.server import answer_all
from refimpl_validation.registry import catalogue


def served(functions, *lines):
    answers = io.BytesIO()
    answer_all(InProcess(functions), [line.encode() for line in lines], answers)
    return [json.loads(line) for line in answers.getvalue().splitlines()]


@pytest.mark.parametrize("name", catalogue())
def test_real_messages_fit_their_schemas(name, reference):
    operation = catalogue()[name]
    asking = jsonschema.Draft202012Validator(schemas.request_schema(operation))
    answering = jsonschema.Draft202012Validator(schemas.answer_schema(operation))
    by_kind = {case.kind: case for case in Selection(seed=0).all_cases([name])[::-1]}
    for kind, key in (("fresh", "outputs"), ("refusal", "refused")):
        line = wire.dumps(request(operation, by_kind[kind].problem.inputs))
        asking.validate(json.loads(line))
        (answer,) = served(reference, line)
        answering.validate(answer)
        assert key in answer
    assert not asking.is_valid({"operation": name, "inputs": {}})
    assert not answering.is_valid({"outputs": dict.fromkeys(operation.outputs, "text")})


def test_the_server_outlives_bad_requests(reference):
    bad = ["{", "[]", '{"operation": []}', '{"operation": "ar.fit"}']
    bad.append('{"operation": "ar.fit", "inputs": {"y": "text"}}')
    *errors, hello = served(reference, *bad, "\n", json.dumps(HELLO))
    assert [list(each) for each in errors] == [["error"]] * len(bad)
    jsonschema.validate(hello, schemas.HELLO_ANSWER)
    assert hello["operations"] == list(catalogue())


def test_serve_is_the_reference_to_the_last_bit():
    serve = Program(
        [sys.executable, "-c", "from refimpl_validation.cli import main; main()", "serve"]
    )
    run = check(serve, operations=["basis.bspline", "measures.errors"], quick=True)
    assert {outcome.verdict.status for outcome in run.outcomes} == {"pass"}
    awkward = np.array([[0.1 + 0.2, 5e-324, 2.0**53 + 2, 1 / 3, 1e23]])
    with serve:
        inputs = {"truth": awkward, "estimate": 0 * awkward}
        answer = serve.ask(catalogue()["measures.errors"], inputs)
    assert answer.outputs["ape"].tobytes() == awkward.tobytes()


def test_exported_files_judge_a_port_on_their_own(tmp_path, reference):
    operations = ["ar.fit", "basis.knots"]
    manifest = export(tmp_path / "out", seed=3, operations=operations, fresh=1, quick=True)
    assert manifest == json.loads((tmp_path / "out" / "manifest.json").read_text())
    assert (manifest["format"], manifest["protocol"], manifest["seed"]) == (1, 1, 3)
    for entry in manifest["operations"].values():
        lines = (tmp_path / "out" / entry["file"]).read_text().splitlines()
        records = [json.loads(line) for line in lines]
        assert len(records) == entry["cases"]
        jsonschema.validate(records[-1]["request"], entry["request_schema"])
        answers = served(reference, *(json.dumps(record["request"]) for record in records))
        for record, answer in zip(records, answers, strict=True):
            assert record["must_refuse"] == ("refused" in answer) == (not record["expected"])
            for name, bounds in record["expected"].items():
                value = np.array(answer["outputs"][name])
                assert np.all((bounds["lower"] <= value) & (value <= bounds["upper"]))
                assert not value.any() or np.any(value + 1e-3 * abs(value) > bounds["upper"])


def test_export_leaves_out_what_cannot_be_judged_and_overwrites_nothing(tmp_path):
    manifest = export(tmp_path / "out", seed=0, patterns="var.fit/fresh", profile="float32")
    assert "var.fit/fresh/large-mean-1" in manifest["left_out"]
    assert "large-mean-1" not in (tmp_path / "out" / "var.fit.jsonl").read_text()
    with pytest.raises(RefimplError, match="new or an empty folder"):
        export(tmp_path / "out")
    with pytest.raises(RefimplError, match="nothing was exported"):
        export(tmp_path / "none", seed=0, patterns="var.fit/fresh/large-mean-1", profile="float32")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_export_keeps_every_case_whatever_the_order_of_the_ids(tmp_path):
    ids = ["basis.knots/fresh/plain-1", "ar.fit/fresh/plain-1", "basis.knots/fresh/plain-2"]
    manifest = export(tmp_path, seed=0, ids=ids)
    lines = (tmp_path / "basis.knots.jsonl").read_text().splitlines()
    assert [json.loads(line)["id"] for line in lines] == ids[::2]
    assert manifest["operations"]["basis.knots"]["cases"] == 2


def test_the_page_has_every_operation_input_and_output():
    sections = {part.split("\n")[0]: part for part in operations_page().split("\n## ")}
    for name, operation in catalogue().items():
        for each in (*operation.inputs, *operation.outputs):
            assert f"| `{each}` |" in sections[name]
    assert r"\|e\|" in sections["measures.errors"]
