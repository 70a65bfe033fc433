"""The mutation tester is run by hand, so nothing else would notice a file that has moved."""

import runpy
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_files_that_it_names_exist():
    named = runpy.run_path(str(ROOT / "tools/mutation/modules.py"))
    paths = [*(f"refimpl/{module}" for module in named["MODULES"]), *named["TESTS"]]
    assert [path for path in paths if not (ROOT / path).exists()] == []
