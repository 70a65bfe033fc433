"""The conformance run can fail, and says why."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from refimpl.functional.results import spline
from refimpl_validation import registry, runner
from refimpl_validation.cli import main
from refimpl_validation.fixtures import FixtureStore

CASE = "spline.fit/lynx-3-4"


def validate(*arguments):
    return CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)


@pytest.fixture
def fixture(tmp_path):
    """A copy of one case's fixture, in a folder of its own."""
    (tmp_path / "spline.fit").mkdir()
    return shutil.copy(FixtureStore().folder / f"{CASE}.json", tmp_path / f"{CASE}.json")


def test_an_intact_case_passes(fixture, tmp_path):
    result = validate("-k", CASE, "--fixtures", tmp_path)
    assert (result.exit_code, result.output.splitlines()[-1]) == (0, "1 cases: 1 pass")


def test_an_estimator_off_in_the_eighth_digit_fails(monkeypatch):
    design = spline.design_of
    monkeypatch.setattr(spline, "design_of", lambda *given: design(*given) * (1 + 1e-8))
    result = validate("-k", CASE)
    assert result.exit_code == 1
    assert f"FAIL {CASE}\n  coefficients: at [" in result.output


def test_an_estimator_that_raises_fails_its_case_and_the_run_goes_on(monkeypatch):
    monkeypatch.setattr(spline, "design_of", lambda *given: 1 / 0)
    result = validate("-k", CASE, "-k", "basis.knots/lynx-equal-2")
    assert result.exit_code == 1
    assert "ZeroDivisionError" in result.output and "1 pass, 1 fail" in result.output


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:200], "is corrupt"),
        (lambda text: "[]", "is corrupt"),
        (lambda text: '{"format": 1}', "is corrupt"),
        (lambda text: text.replace('"ssr":', '"ssr":1'), "changed after it was recorded"),
        (lambda text: text.replace('"format":1', '"format":2'), "has format 2"),
    ],
)
def test_a_corrupt_fixture_fails(fixture, tmp_path, damage, message):
    fixture.write_text(damage(fixture.read_text()))
    result = validate("-k", CASE, "--fixtures", tmp_path)
    assert result.exit_code == 1 and message in result.output


def test_a_missing_or_unclaimed_fixture_fails(fixture, tmp_path):
    fixture.rename(tmp_path / "stray.json")
    result = validate("-k", CASE, "--fixtures", tmp_path)
    assert result.exit_code == 1
    assert f"{CASE}.json is missing" in result.output
    assert "stray.json is unclaimed" in result.output


def test_a_fixture_for_other_options_is_stale():
    (case,) = registry.select([CASE])
    with pytest.raises(ValueError, match=r"stale.*another degree"):
        runner.read_fixture(replace(case, options={"degree": 2}), FixtureStore())


def test_an_output_that_r_did_not_give_is_not_a_pass():
    (case,) = registry.select([CASE])
    recorded = FixtureStore().recorded(CASE)
    del recorded["outputs"]["resid"]
    verdict = runner.judge_against_r(
        case, case.operation.run(recorded["inputs"]), recorded["outputs"]
    )
    assert (verdict.status, verdict.message) == ("fail", "resid: R gave no such output")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-k", "no-such-case"], "no case has"),
        (["-k", "sunspot/table-2-ct93"], "nothing was checked"),
        (["--json", "no/such/folder/report.json"], "does not exist"),
        (["--data", "moon=craters.csv"], "NAME=FILE"),
        (["-k", CASE, "record"], "after record"),
        (["record", "-k", "sunspot/"], "no R case"),
    ],
)
def test_a_wrong_call_or_an_empty_run_exits_with_2(arguments, message):
    result = validate(*arguments)
    assert result.exit_code == 2 and message in result.output


def test_the_three_reports_agree(tmp_path):
    paths = {name: tmp_path / f"report.{name}" for name in ("json", "junit", "html")}
    flags = [word for name, path in paths.items() for word in (f"--{name}", path)]
    assert validate("-k", "sunspot/equation-9", "-k", "sunspot/bases", *flags).exit_code == 0

    report = json.loads(paths["json"].read_text())
    assert report["format"] == 1
    assert [(case["evidence"], case["status"]) for case in report["cases"]] == [
        ("published", "pass"),
        ("published", "known-difference"),
    ]
    suite = ElementTree.parse(paths["junit"]).find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "skipped")] == ["2", "0", "1"]
    page = paths["html"].read_text(encoding="utf-8")
    assert "1 pass, 1 known-difference" in page and 'src="data:image/png' in page
    assert "http" not in page.replace("base64", "").split("<img")[0]


def test_the_default_run_never_imports_rpy2():
    program = (
        "import sys; from refimpl_validation.cli import main\n"
        f"main(['-k', '{CASE}'], standalone_mode=False); sys.exit('rpy2' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).returncode == 0
