"""The disk cache saves work, and no state that it can be in changes an answer."""

import os
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import refimpl_validation
from refimpl_validation.oracle import cache
from refimpl_validation.oracle.problem import Problem
from refimpl_validation.registry import catalogue
from refimpl_validation.tolerances.oracle import FLOAT32, FLOAT64

X = np.array([0.0, 1.0, 4.0])


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("REFIMPL_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def doubled(x=X):
    """The answer, which must be right, and whether it had to be computed."""
    calls = []
    answer = cache.remembered("twice", {"x": x}, lambda: calls.append(1) or {"y": 2 * x})
    np.testing.assert_array_equal(answer.pop("y"), 2 * x)
    assert not answer
    return bool(calls)


def test_the_reference_runs_once_for_each_input_and_profile(home):
    calls, knots = [], catalogue()["basis.knots"]
    counted = replace(knots, reference=lambda **x: calls.append(1) or knots.reference(**x))

    def runs(profile=FLOAT64, **inputs):
        calls.clear()
        problem = Problem(counted, {"x": X, "count": 3, **inputs}, profile, stored=True)
        assert problem.reference.outputs["knots"][-1] == 4
        assert problem.sensitivity.keys() == {"knots"}
        return len(calls)

    assert runs() > 1
    assert runs() == 0
    assert runs(count=4) and runs(x=X[::-1]) and runs(FLOAT32)


def test_other_code_has_other_entries(home, tmp_path, monkeypatch):
    assert doubled()
    monkeypatch.setattr(cache, "_CODE", "another version")
    assert doubled()

    library, validation = tmp_path / "library", tmp_path / "validation"
    shutil.copytree(Path(refimpl_validation.__file__).parent, validation)
    (library / "core").mkdir(parents=True)
    prints = {cache.fingerprint(library, validation)}
    edited = ["operations/linear.py", "oracle/conditioning.py", "tolerances/oracle.py"]
    for path in (library / "core" / "new.py", *(validation / name for name in edited)):
        with path.open("a") as file:
            file.write("# changed\n")
        prints.add(cache.fingerprint(library, validation))
    assert len(prints) == 5


@pytest.mark.parametrize("damage", ["empty", "cut", "bit", "pickle", "another entry"])
def test_a_damaged_entry_is_replaced(damage, home):
    doubled(X + 1)
    other = next(home.iterdir())
    doubled()
    (path,) = set(home.iterdir()) - {other}
    whole = path.read_bytes()
    path.write_bytes(
        {
            "empty": b"",
            "cut": whole[: len(whole) // 2],
            "bit": whole.replace((2 * X).tobytes(), (3 * X).tobytes()),
            "pickle": pickle.dumps({"y": X}),
            "another entry": other.read_bytes(),
        }[damage]
    )
    assert [doubled(), doubled()] == [True, False]


@pytest.mark.parametrize("place", ["", "file/below"])
def test_it_works_with_nowhere_to_write(place, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("file").touch()
    monkeypatch.setenv("REFIMPL_CACHE", place)
    assert [doubled(), doubled()] == [True, True]
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_runs_may_write_read_and_prune_at_once(home, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 200_000)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda turn: doubled(np.arange(10_000.0) + turn % 3), range(60)))
    assert {path.suffix for path in home.iterdir()} == {".npz"}


def test_the_least_used_entries_go_and_other_files_stay(home, monkeypatch):
    doubled(), doubled(X + 1)
    monkeypatch.setattr(cache, "MOST_BYTES", sum(path.stat().st_size for path in home.iterdir()))
    (home / "notes.npz").write_bytes(bytes(10_000))
    for path in home.iterdir():
        os.utime(path, (0, 0))
    assert [doubled(), doubled(X + 2), doubled(), doubled(X + 1)] == [False, True, False, True]
    assert (home / "notes.npz").exists()
