import os
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

import refimpl as ri
from refimpl.parallel import map_tasks
from refimpl.parallel.fingerprint import fingerprint

DATA = pd.DataFrame({"a": [1.0, 2.0]}, pd.date_range("2020-01-01", periods=2, tz="UTC"))
SCRIPT = """
import sys, time
from pathlib import Path
from refimpl.parallel import map_tasks

folder, jobs, stall = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])

def task(number, rng):
    if number == stall:
        time.sleep(120)
    with (folder / "log").open("a") as log:
        print(number, file=log)
    return {"draw": rng.normal()}

for each in map_tasks(task, 12, seed=5, jobs=jobs, checkpoint=folder / "kept", settings={}):
    print(repr(float(each["draw"])))
"""


def task(number, rng):
    return {"draw": rng.normal(), "cause": "é" * number, "file": np.ones((0, 2), bool)}


def run(folder, count=4, function=task, **options):
    options = {"seed": 1, "settings": {"data": DATA, "paths": 500}, **options}
    return list(map_tasks(function, count, checkpoint=folder, **options))


@pytest.mark.skipif(os.name != "posix", reason="kills a process group")
@pytest.mark.parametrize(("jobs", "finished"), [(1, 5), (2, 11)])
def test_a_killed_run_resumes_and_loses_nothing(tmp_path, jobs, finished):
    """Task 5 hangs. With two workers the later ones finish out of turn, and must be kept too."""
    command = [sys.executable, "-c", SCRIPT, str(tmp_path)]
    child = subprocess.Popen([*command, str(jobs), "5"], start_new_session=True)
    try:
        deadline = time.monotonic() + 100
        while len(list(tmp_path.glob("kept/*/*.npz"))) < finished:
            assert child.poll() is None and time.monotonic() < deadline
            time.sleep(0.05)
    finally:
        os.killpg(child.pid, signal.SIGKILL)
        child.wait()
    resumed = subprocess.run([*command, "1", "-1"], capture_output=True, text=True, check=True)
    assert [float(line) for line in resumed.stdout.split()] == [
        each["draw"] for each in map_tasks(task, 12, seed=5)
    ]
    assert sorted(map(int, (tmp_path / "log").read_text().split())) == list(range(12))


def test_saved_results_are_the_fresh_ones_as_plain_arrays(tmp_path):
    fresh = run(tmp_path)
    assert fingerprint(run(tmp_path)) == fingerprint(fresh)
    with np.load(tmp_path / "0000" / "0000002.npz", allow_pickle=False) as saved:
        assert saved["cause"] == "éé"


def test_a_run_without_a_seed_resumes_its_own_draws(tmp_path):
    fresh = run(tmp_path, seed=None)
    (tmp_path / "0000" / "0000001.npz").unlink()
    assert fingerprint(run(tmp_path, seed=None)) == fingerprint(fresh)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"seed": 2}, "seed"),
        ({"count": 5}, "number of tasks"),
        ({"function": print}, "function"),
        ({"settings": {"data": DATA, "paths": 501}}, "paths"),
        ({"settings": {"data": DATA}}, "paths"),
        ({"settings": {"data": DATA, "paths": 500, "revision": 2}}, "revision"),
        ({"settings": {"data": DATA + 1e-15, "paths": 500}}, "data"),
        ({"settings": {"data": DATA.shift(freq="h"), "paths": 500}}, "data"),
        ({"settings": {"data": DATA.add_prefix("b"), "paths": 500}}, "data"),
    ],
)
def test_another_run_is_refused(tmp_path, change, named):
    run(tmp_path)
    with pytest.raises(ri.RefimplError, match=f"differs in {named}\\."):
        run(tmp_path, **change)


@pytest.mark.parametrize("name", ["checkpoint.json", "0000/0000000.npz"])
def test_no_damaged_byte_changes_a_result(tmp_path, name):
    expected, path = fingerprint(run(tmp_path, 1)), tmp_path / name
    whole, refused = path.read_bytes(), 0
    flipped = [whole[:k] + bytes([whole[k] ^ 1]) + whole[k + 1 :] for k in range(0, len(whole), 3)]
    for content in [b"", whole[:-9], *flipped]:
        path.write_bytes(content)
        try:
            assert fingerprint(run(tmp_path, 1)) == expected
        except ri.RefimplError as error:
            assert "damaged" in str(error) or "format" in str(error)
            refused += 1
    assert refused > len(flipped) / 2


def test_a_file_of_another_task_is_refused(tmp_path):
    run(tmp_path)
    (tmp_path / "0000/0000001.npz").replace(tmp_path / "0000/0000002.npz")
    with pytest.raises(ri.RefimplError, match="not this task's"):
        run(tmp_path)


def test_a_folder_that_is_not_ours_is_left_alone(tmp_path):
    (tmp_path / "thesis.tex").write_text("mine")
    with pytest.raises(ri.RefimplError, match="holds other files"):
        run(tmp_path)
    with pytest.raises(ri.RefimplError, match="it is a file"):
        run(tmp_path / "thesis.tex")
    assert [each.name for each in tmp_path.iterdir()] == ["thesis.tex"]


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / "checkpoint.json").write_text('{"format": 2}')
    with pytest.raises(ri.RefimplError, match="has format 2"):
        run(tmp_path)


def test_fingerprints_tell_values_apart():
    values = [1, 1.0, "1", True, None, "None", [1], [[1]], [1, []], {"a": 1}, np.ones(1), DATA]
    assert len({fingerprint(each) for each in values}) == len(values)
    assert fingerprint({"a": 1, "b": 2}) == fingerprint({"b": 2, "a": np.int64(1)})
    with pytest.raises(ri.RefimplError, match="fingerprint"):
        fingerprint(object())
