"""The pytest plugin, as a port's own suite meets it."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest

SUITE = """
import pytest

KNOTS = [f"basis.knots/fresh/plain-{number}" for number in (1, 2)]

@pytest.mark.refimpl(
    module="noisy_adapter",
    ids=["measures.errors/fresh/plain-1", *KNOTS, "ar.fit/fresh/plain-1"],
    expected_failures=[KNOTS[1], "var.fit/*"],
)
def test_port(refimpl_case):
    refimpl_case.check()

@pytest.mark.refimpl(functions={"basis.knots": dict}, ids=KNOTS[0])
def test_forgetful(refimpl_case):
    pass
"""
NOTHING = """
import pytest

@pytest.mark.refimpl(functions={})
def test_port(refimpl_case):
    refimpl_case.check()
"""
PARTIAL = """
import pytest
from refimpl_validation.oracle import Unsupported
from refimpl_validation.oracle.candidate import reference_functions

def knots(x, count, placement):
    if placement == "equal" or {declines_all}:
        raise Unsupported("only quantiles")
    return reference_functions()["basis.knots"](x=x, count=count + {slip}, placement=placement)

@pytest.mark.refimpl(functions={{"basis.knots": knots}}, operations="basis.knots", seed=0)
def test_port(refimpl_case):
    refimpl_case.check()
"""
UNRELATED = """
import sys

def test_nothing_was_loaded():
    assert "refimpl_validation.oracle.plugin" in sys.modules
    assert not {"numpy", "pandas", "click", "refimpl"} & set(sys.modules)
"""


@pytest.fixture
def run_pytest(folder, monkeypatch):
    def run(source, *arguments):
        monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
        (folder / "test_port.py").write_text(source)
        # By the name of its entry point, which is thus tested too.
        command = [sys.executable, "-m", "pytest", "-p", "refimpl", "--strict-markers", *arguments]
        return subprocess.run(command, capture_output=True, text=True)

    return run


def test_each_case_is_a_test(run_pytest, folder):
    result = run_pytest(SUITE, "--refimpl-seed", "7", "--junitxml", "out.xml")
    found = {
        case.get("name"): [each.get("type", each.tag) for each in case if each.tag != "properties"]
        for case in ElementTree.parse(folder / "out.xml").iter("testcase")
    }
    assert found == {
        "test_port[expected-failures/var.fit/*]": ["failure"],
        "test_port[measures.errors/fresh/plain-1]": [],
        "test_port[basis.knots/fresh/plain-1]": ["failure"],
        "test_port[basis.knots/fresh/plain-2]": ["pytest.xfail"],
        "test_port[ar.fit]": ["pytest.skip"],
        "test_forgetful[basis.knots/fresh/plain-1]": ["error"],
    }
    assert "--module noisy_adapter --case basis.knots/fresh/plain-1 --seed 7" in result.stdout


def test_a_suite_that_checked_nothing_does_not_succeed(run_pytest):
    result = run_pytest(NOTHING)
    assert result.returncode == pytest.ExitCode.NO_TESTS_COLLECTED
    assert "nothing was checked" in result.stdout


@pytest.mark.parametrize(("declines_all", "slip", "status"), [(0, 0, 0), (0, 1, 1), (1, 0, 5)])
def test_a_partial_port(declines_all, slip, status, run_pytest):
    source = PARTIAL.format(declines_all=declines_all, slip=slip)
    result = run_pytest(source, "--refimpl-quick", "-v")
    assert result.returncode == status, result.stdout
    assert "checked only in part" in result.stdout
    assert "/fresh/" in result.stdout
    assert "/large/" not in result.stdout


def test_it_loads_without_the_names_that_came_with_pytest_7():
    names = ["StashKey", "Config", "Parser", "Metafunc", "TestReport"]
    script = f"import pytest; [delattr(pytest, name) for name in {names}]; "
    script += "import refimpl_validation.oracle.plugin"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_it_is_inert_until_asked_for(run_pytest):
    result = run_pytest(UNRELATED)
    assert result.returncode == 0, result.stdout
    assert "refimpl: seed" not in result.stdout
