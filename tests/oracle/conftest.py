import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from refimpl_validation.oracle import Limits, Program, shrinking
from refimpl_validation.oracle.candidate import reference_functions


@pytest.fixture(autouse=True)
def cache_folder(tmp_path_factory, monkeypatch):
    """Shared by the tests, and apart from the user's own."""
    monkeypatch.setenv("REFIMPL_CACHE", str(tmp_path_factory.getbasetemp() / "cache"))


@pytest.fixture(autouse=True)
def unhurried_shrinking(monkeypatch):
    """What it finds must not depend on the load of the machine."""
    monkeypatch.setattr(shrinking, "SECONDS", 600.0)
    monkeypatch.setattr(shrinking, "LARGE_SECONDS", 600.0)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder, with the test candidates in it."""
    shutil.copytree(Path(__file__).parent / "candidates", tmp_path, dirs_exist_ok=True)
    (tmp_path / "pids").touch()
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def faulty(folder):
    def program(*arguments, **limits):
        return Program([sys.executable, "-IS", "faulty.py", *arguments], limits=Limits(**limits))

    return program


@pytest.fixture
def knots_port(folder):
    def program(flaw, **limits):
        return Program([sys.executable, "-IS", "knots.py", flaw], limits=Limits(**limits))

    return program


@pytest.fixture
def survivors(folder):
    """Which of the processes that faulty.py noted still run. A zombie has ended."""

    def running():
        pids = ",".join((folder / "pids").read_text().split())
        if not shutil.which("ps"):
            pytest.skip("there is no ps to list processes with")
        for _ in range(100):
            listing = subprocess.run(
                ["ps", "-o", "stat=", "-p", pids], capture_output=True, text=True
            )
            states = [state for state in listing.stdout.split() if not state.startswith("Z")]
            if not states:
                break
            time.sleep(0.03)
        return states

    return running


@pytest.fixture(scope="session")
def reference():
    return reference_functions()
