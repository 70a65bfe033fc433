"""The definitions stay short, stand alone, and are what the tuned code and the manual point to."""

import ast
import inspect
import re
import shutil
import subprocess
import sys
from functools import reduce
from pathlib import Path

import pytest

import refimpl as ri
from refimpl_validation import definitions

FOLDER = Path(ri.plain.__file__).parent
SOURCES = {path.stem: path.read_text("utf-8") for path in sorted(FOLDER.glob("*.py"))}
ROOT = Path(__file__).parents[2]


def imported(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield "." * node.level + (node.module or "")


def test_they_are_an_afternoons_reading():
    assert sum(len(source.splitlines()) for source in SOURCES.values()) <= 3000


@pytest.mark.parametrize("name", SOURCES)
def test_no_body_has_over_forty_lines(name):
    for node in ast.walk(ast.parse(SOURCES[name])):
        if isinstance(node, ast.FunctionDef):
            assert node.end_lineno - node.body[0].lineno < 40, node.name


@pytest.mark.parametrize("name", SOURCES)
def test_they_import_numpy_scipy_and_the_standard_library(name):
    allowed = {"", "numpy", "scipy", *sys.stdlib_module_names}
    for module in imported(SOURCES[name]):
        assert module.partition(".")[0] in allowed
        assert not module.startswith("..")


def test_the_contents_list_every_file_after_those_that_it_needs():
    listed = re.findall(r"^(\w+)  +[A-Z]", ri.plain.__doc__, re.M)
    assert sorted(listed) == sorted(SOURCES.keys() - {"__init__"})
    for place, name in enumerate(listed):
        needed = re.findall(r"^from \.(\w+)", SOURCES[name], re.M)
        needed += ", ".join(re.findall(r"^from \. import (.*)", SOURCES[name], re.M)).split(", ")
        assert set(needed) - {""} <= set(listed[:place]), name
    page = (ROOT / "docs/plain.md").read_text("utf-8")
    assert re.findall(r"^\| \[`(\w+)`\]", page, re.M) == listed


def test_the_folder_works_when_copied_out(tmp_path):
    shutil.copytree(FOLDER, tmp_path / "copied")
    program = (
        "import sys, numpy as np, copied\n"
        "modules = [getattr(copied, name) for name in dir(copied)]\n"
        "u = np.linspace(0, 1, 60)\n"
        "print(copied.backfitting.sbll(2 * u, np.ones((60, 1)), u, np.array([0.25]), 0.2)[0, 0])\n"
        "assert not {'refimpl', 'pandas'} & sys.modules.keys()"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert float(printed) == pytest.approx(0.5)


def test_the_answers_take_nothing_from_the_library():
    for path in Path(definitions.__file__).parent.glob("*.py"):
        ours = [each for each in imported(path.read_text("utf-8")) if each.startswith("refimpl.")]
        assert all(each.startswith("refimpl.plain") for each in ours), path.name


def test_the_definitions_that_tuned_code_names_exist():
    texts = [path.read_text("utf-8") for path in FOLDER.parent.rglob("*.py")]
    named = {name for text in texts for name in re.findall(r"``plain\.([\w.]+)``", text)}
    assert "threshold.search" in named
    for name in named:
        assert reduce(getattr, name.split("."), ri.plain)


@pytest.mark.parametrize(
    "path", sorted(FOLDER.parent.glob("*/tuned/[a-z]*.py")), ids=lambda p: p.name
)
def test_tuned_numerics_name_their_definition(path):
    assert "``plain." in path.read_text("utf-8")


def test_the_readme_shows_a_definition_as_it_stands():
    assert inspect.getsource(ri.plain.local.local_window) in (ROOT / "README.md").read_text("utf-8")
