import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def program():
    return SimpleNamespace(**runpy.run_path(str(HERE / "program.py")))


@pytest.fixture(scope="session")
def stored():
    return HERE / "0.1.0"
