"""The two routes to R give the same bits, and what is missing is named."""

import os
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from click.testing import CliRunner

from refimpl_validation import registry, runner, wire
from refimpl_validation.case import RCase
from refimpl_validation.cli import main
from refimpl_validation.fixtures import FixtureStore
from refimpl_validation.r import bridge, embedded
from refimpl_validation.r.rscript import Rscript

CASE = "spline.fit/lynx-3-4"


def validate(*arguments):
    return CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)


@pytest.fixture
def unconnected(monkeypatch):
    monkeypatch.setattr(bridge, "connect", bridge.connect.__wrapped__)
    monkeypatch.delenv(bridge.ROUTE, raising=False)


@pytest.fixture(scope="module")
def rscript():
    try:
        r = Rscript(bridge.find_rscript())
    except bridge.MissingRError as error:
        pytest.skip(str(error))
    yield r
    r.close()


@pytest.fixture(scope="module")
def rpy2(rscript):
    if obstacle := embedded.obstacle():
        (pytest.fail if os.environ.get(bridge.ROUTE) == "rpy2" else pytest.skip)(obstacle)
    return embedded.Embedded()


@pytest.fixture(params=["rscript", "rpy2"])
def r(request):
    return request.getfixturevalue(request.param)


@pytest.mark.parametrize("arguments", [["--live", "-k", CASE], ["record", "-k", CASE]])
def test_a_missing_r_is_named_with_its_command(arguments, unconnected, monkeypatch, tmp_path):
    arguments = [*arguments, "--fixtures", tmp_path]
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("R_HOME", raising=False)
    result = validate(*arguments)
    assert result.exit_code == 2 and "apt-get install r-base-core" in result.output

    monkeypatch.setenv("R_HOME", str(tmp_path))
    assert "which has no bin/Rscript" in validate(*arguments).output
    monkeypatch.setenv(bridge.ROUTE, "julia")
    assert "must be rpy2 or Rscript" in validate(*arguments).output


@pytest.mark.parametrize(
    ("version", "wanted"),
    [("4.2.2", "==3.5.17"), ("4.5.0", ">=3.6.7"), ("4.10.1", ">=3.6.7"), ("5.0.0", ">=3.6.7")],
)
def test_each_r_has_its_rpy2(version, wanted):
    assert embedded.requirement(version) == f"rpy2{wanted}"


def test_a_missing_r_package_is_skipped_and_not_passed(monkeypatch):
    monkeypatch.setattr(bridge, "connect", lambda: SimpleNamespace(note=""))
    monkeypatch.setattr(bridge, "_version", lambda package: None if package == "vars" else "4")
    result = validate("--live", "-k", "var.fit/ice")
    assert result.exit_code == 2
    assert "SKIPPED 2 cases" in result.output and 'install.packages("vars")' in result.output


def test_an_error_in_r_changes_no_fixture(monkeypatch, tmp_path):
    answers = [{"knots": np.ones(2)}]

    def call(function, inputs):
        if not answers:
            raise bridge.RefimplError("R failed")
        return answers.pop()

    monkeypatch.setattr(bridge, "connect", lambda: SimpleNamespace(note=""))
    monkeypatch.setattr(bridge, "_version", lambda package: "4")
    monkeypatch.setattr(bridge, "call", call)
    result = validate("record", "-k", "basis.knots", "--fixtures", tmp_path)
    assert result.exit_code == 2 and "No fixture was changed" in result.output
    assert not list(tmp_path.iterdir())


@pytest.mark.live
def test_doubles_cross_bit_for_bit_and_keep_their_shape(r):
    doubles = np.array([0.1, -0.0, 5e-324, sys.float_info.max, np.inf, -np.inf, np.nan, 1 / 3])
    sent = {"cube": np.arange(24).reshape(2, 3, 4) / 7, "doubles": doubles, "no": np.ones((0, 2))}
    back = r.ask("list", {**sent, "absent": None, "flag": True, "count": 3})
    assert list(back) == [*sent, "flag", "count"]
    for name, array in sent.items():
        assert (back[name].shape, back[name].tobytes()) == (array.shape, array.tobytes())
    assert [back["flag"].tolist(), back["count"].tolist()] == [[1], [3]]
    assert [r.ask("typeof", {"x": x}) for x in (True, 1, None)] == ["logical", "double", "NULL"]
    assert r.ask("paste", {"x": ["a b", "", '"c"\n'], "collapse": "|"}) == 'a b||"c"\n'


@pytest.mark.live
def test_an_error_in_r_is_reported_and_r_goes_on(r, monkeypatch):
    monkeypatch.setattr(bridge, "connect", lambda: r)
    with pytest.raises(ValueError, match="R failed in stop: no luck"):
        bridge.call("stop", {"why": "no luck"})
    with pytest.raises(ValueError, match=r"R failed in no_such_function: .*no_such_function"):
        bridge.call("no_such_function", {})
    assert bridge.call("list", {"x": 2.0})["x"] == 2


@pytest.mark.live
def test_an_r_that_dies_fails_one_call(rscript):
    with pytest.raises(ValueError, match="Rscript ended with status 3"):
        rscript.ask("quit", {"save": "no", "status": 3})
    assert rscript.ask("list", {"x": 2.0})["x"] == 2


@pytest.mark.live
def test_both_routes_give_the_same_answer_for_each_r_function(rscript, rpy2, monkeypatch):
    def size(case):
        return (FixtureStore().folder / f"{case.id}.json").stat().st_size

    every = [case for case in registry.all_cases() if isinstance(case, RCase)]
    cases = {case.r_function: case for case in sorted(every, key=size, reverse=True)}
    compared = 0
    for case in cases.values():
        answers = []
        for route in (rscript, rpy2):
            monkeypatch.setattr(bridge, "connect", lambda route=route: route)
            try:
                answers.append(wire.dumps(runner.ask_r(case)))
            except bridge.MissingPackageError:
                break
        else:
            assert answers[0] == answers[1], case.id
            compared += 1
    assert compared > len(cases) / 2


@pytest.mark.live
def test_an_rpy2_that_crashes_is_named_and_the_run_goes_on(rscript, monkeypatch, tmp_path):
    (tmp_path / "rpy2.py").write_text("import os; os._exit(139)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.delenv(bridge.ROUTE, raising=False)
    monkeypatch.setattr(embedded.metadata, "version", lambda name: "9.9")
    monkeypatch.setattr(bridge, "Rscript", lambda program: rscript)
    monkeypatch.setattr(bridge, "connect", bridge.connect.__wrapped__)
    result = validate("--live", "-k", "basis.knots/lynx-equal-2")
    assert result.exit_code == 0
    assert "rpy2 9.9 cannot start this R. For R " in result.stderr
    assert 'pip install "rpy2' in result.stderr and "through Rscript" in result.stderr

    monkeypatch.setenv(bridge.ROUTE, "rpy2")
    assert validate("--live", "-k", CASE).exit_code == 2


@pytest.mark.live
def test_what_r_records_passes_and_recording_anew_changes_nothing(r, monkeypatch, tmp_path):
    monkeypatch.setattr(bridge, "connect", lambda: r)
    assert validate("record", "-k", CASE, "--fixtures", tmp_path).exit_code == 0
    assert validate("-k", CASE, "--fixtures", tmp_path).exit_code == 0
    recorded = FixtureStore(tmp_path).recorded(CASE)
    assert recorded["inputs"] == FixtureStore().recorded(CASE)["inputs"]
    assert recorded["versions"].keys() == {"R", "splines"}

    first = (tmp_path / f"{CASE}.json").read_bytes()
    validate("record", "-k", CASE, "--fixtures", tmp_path)
    assert (tmp_path / f"{CASE}.json").read_bytes() == first
