"""The checkpoints, exported cases, expected failures and report that release 0.1.0 wrote."""

import json
import shutil
import subprocess
import sys

import jsonschema
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import refimpl as ri
from refimpl.parallel.checkpoint import Checkpoint
from refimpl.parallel.fingerprint import fingerprint
from refimpl_validation import oracle
from refimpl_validation.cli import main as validate

pytestmark = pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")


@pytest.fixture
def checkpoints(stored, tmp_path):
    return shutil.copytree(stored / "checkpoints", tmp_path / "checkpoints")


@pytest.fixture
def saved(monkeypatch):
    """The numbers of the tasks that are run, and not read."""
    numbers, save = [], Checkpoint.save

    def noted(self, number, arrays):
        numbers.append(number)
        save(self, number, arrays)

    monkeypatch.setattr(Checkpoint, "save", noted)
    return numbers


def lose_second_task(folder):
    """Leave the folder as a killed run would, and return what the lost task gave."""
    path = folder / "0000/0000001.npz"
    with np.load(path) as archive:
        arrays = dict(archive)
    path.unlink()
    return arrays


def test_tasks_without_a_seed_resume_their_own_draws(program, checkpoints, saved):
    lost = lose_second_task(checkpoints / "tasks")
    results = program.tasks(checkpoints / "tasks")
    assert saved == [1] and fingerprint(results[1]) == fingerprint(lost)
    assert [each["note"] for each in results] == ["", "é", "éé", "ééé"]


def test_a_sensor_design_resumes(program, checkpoints, saved):
    """If the two differ, the design's results have changed: raise its settings' "revision"."""
    lose_second_task(checkpoints / "design")
    resumed = program.design(checkpoint=checkpoints / "design")
    assert saved == [1] and not resumed.failed
    pd.testing.assert_frame_equal(resumed.scores(), program.design().scores(), rtol=1e-8)


def test_a_study_resumes(program, checkpoints, saved):
    lose_second_task(checkpoints / "study/variance-6")
    resumed = program.study(checkpoints / "study")
    assert saved == [1]
    np.testing.assert_allclose(resumed["variance"], program.study(None)["variance"], rtol=1e-8)


def test_a_papers_simulation_resumes(program, checkpoints, saved):
    """Its key is the whole of fixtures/published/speleothem.json, which must not change."""
    lose_second_task(checkpoints / "command/speleothem-switching-24")
    kept = ["--checkpoint", str(checkpoints / "command")]
    run = CliRunner().invoke(validate, ["-k", program.SIMULATED, *kept])
    assert saved == [1] and "FAIL" not in run.output, run.output


def test_a_design_of_other_inputs_is_refused(program, checkpoints):
    changes = {"irradiance": program.network() + 1, "paths": 21, "seed": 4, "steps": 2}
    for name, value in changes.items():
        with pytest.raises(ri.RefimplError, match=f"differs in {name}\\."):
            program.design(checkpoint=checkpoints / "design", **{name: value})


def exported_cases(folder):
    manifest = json.loads((folder / "manifest.json").read_bytes())
    files = [folder / each["file"] for each in manifest["operations"].values()]
    return manifest, [json.loads(line) for path in files for line in path.read_bytes().splitlines()]


def test_todays_reference_passes_the_exported_cases(stored):
    manifest, cases = exported_cases(stored / "exported")
    requests = [{"operation": "hello", "protocol": 1}, *(case["request"] for case in cases)]
    served = subprocess.run(
        [sys.executable, "-c", "from refimpl_validation.cli import main; main()", "serve"],
        input="".join(json.dumps(each) + "\n" for each in requests),
        capture_output=True,
        text=True,
        check=True,
    )
    hello, *answers = map(json.loads, served.stdout.splitlines())
    assert hello["protocol"] == 1 and set(manifest["operations"]) <= set(hello["operations"])
    assert {case["must_refuse"] for case in cases} == {True, False}
    for case, answer in zip(cases, answers, strict=True):
        schema = manifest["operations"][case["request"]["operation"]]["answer_schema"]
        jsonschema.validate(answer, schema)
        assert ("refused" in answer) == case["must_refuse"], case["id"]
        for name, bounds in case["expected"].items():
            given = np.array(answer["outputs"][name], float)
            value, lower, upper = (np.array(bounds[k], float) for k in ("value", "lower", "upper"))
            within = np.where(np.isnan(value), np.isnan(given), (lower <= given) & (given <= upper))
            assert given.shape == value.shape and within.all(), f"{case['id']}: {name}"


def test_a_reader_of_the_exported_cases_reads_todays(stored, tmp_path):
    then, old_cases = exported_cases(stored / "exported")
    oracle.export(tmp_path, seed=1, operations=list(then["operations"]), patterns=["fresh/plain-1"])
    now, cases = exported_cases(tmp_path)
    assert then.keys() <= now.keys() and now["format"] == now["protocol"] == 1
    assert cases
    for case in cases:
        name = case["request"]["operation"]
        assert old_cases[0].keys() <= case.keys()
        assert then["operations"][name].keys() <= now["operations"][name].keys()
        jsonschema.validate(case["request"], then["operations"][name]["request_schema"])


def test_a_port_still_passes_with_its_expected_failures(program, stored):
    run = program.check(expected_failures=stored / "expected-failures.txt", explain=False)
    assert run.exit_status == 0, run.summary()
    excused = {each.id for each in run.outcomes if each.verdict.status == "known-difference"}
    assert "basis.knots/fixed/lynx-quantile-7" in excused
    assert {each.id for each in program.check(explain=False).failures} == excused


def assert_same_fields(now, then):
    if isinstance(then, dict):
        assert then.keys() <= now.keys()
        for key in then:
            assert_same_fields(now[key], then[key])
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_same_fields(*pair)
    else:
        assert type(now) is type(then)


def test_a_reader_of_the_report_reads_todays(stored, tmp_path):
    then = json.loads((stored / "report.json").read_bytes())
    chosen = [word for case in then["cases"] for word in ("-k", case["id"])]
    CliRunner().invoke(validate, [*chosen, "--json", str(tmp_path / "report.json")])
    now = json.loads((tmp_path / "report.json").read_bytes())
    by_id = {case["id"]: case for case in now["cases"]}
    assert now["format"] == then["format"] and then.keys() <= now.keys()
    for case in then["cases"]:
        today = by_id[case["id"]]
        assert today["status"] == case["status"]
        assert_same_fields(
            {**today, "quantities": today["quantities"][: len(case["quantities"])]}, case
        )
