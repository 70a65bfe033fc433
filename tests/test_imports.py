"""What .importlinter cannot say: it sees no ring that passes through a package's own __init__."""

import ast
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import refimpl


def imports(package):
    """Each module's imports of the others, wherever in the file they stand."""
    paths = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts): path
        for path in package.rglob("*.py")
    }
    paths = {name.removesuffix(".__init__"): path for name, path in paths.items()}
    graph = {name: set() for name in paths}
    for name, path in paths.items():
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                graph[name] |= {each.name for each in node.names}
            elif isinstance(node, ast.ImportFrom):
                home = ".".join(path.relative_to(package.parent).parts[:-1])
                module = resolve_name("." * node.level + (node.module or ""), home)
                members = (f"{module}.{each.name}" for each in node.names)
                graph[name] |= {each if each in paths else module for each in members}
    return graph


def test_no_file_imports_itself_through_others():
    TopologicalSorter(imports(Path(refimpl.__file__).parent)).prepare()


def test_a_ring_through_a_package_is_found(tmp_path):
    (package := tmp_path / "package").mkdir()
    (package / "__init__.py").write_text("from package.part import work\nVERSION = 1")
    (package / "part.py").write_text("def work():\n    from package import VERSION")
    with pytest.raises(CycleError):
        TopologicalSorter(imports(package)).prepare()


def test_sktime_is_loaded_by_its_own_module_alone(tmp_path):
    (tmp_path / "sktime.py").write_text("raise SystemExit('sktime was loaded')")
    program = "from refimpl import *; import refimpl.cli"
    assert subprocess.run([sys.executable, "-c", program], cwd=tmp_path).returncode == 0
    assert subprocess.run([sys.executable, "-c", "import refimpl.sktime"], cwd=tmp_path).returncode
