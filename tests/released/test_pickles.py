"""Results that release 0.1.0 pickled open, and give what they gave then."""

import json
import pickle
import subprocess
import sys
import zipfile
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from refimpl.moved import MOVED

pytestmark = pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")

with zipfile.ZipFile(Path(__file__).parent / "0.1.0/results.zip") as archive:
    FILES = {name: archive.read(name) for name in archive.namelist()}
each_result = pytest.mark.parametrize("name", sorted({Path(name).stem for name in FILES}))
# Text for people, which a release may word anew.
WORDED = {"notes", "notes/", "title", "setting"}
# Release 0.1.0 split equal changes of rounded data. These outputs were wrong for that reason: the
# first is computed on demand, and the others at the fit.
CORRECTED = {"analysis": ("linearity_test", "mean_square_errors", "vmtar")}


def assert_holds(now, then, where, tolerance):
    """Everything that was given then is given now. A mapping may have gained entries."""
    if isinstance(then, dict):
        assert isinstance(now, dict) and then.keys() <= now.keys(), where
        for key in then:
            assert_holds(now[key], then[key], f"{where}[{key}]", tolerance)
    elif isinstance(then, list):
        assert isinstance(now, list) and len(now) == len(then), where
        for place, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{where}[{place}]", tolerance)
    elif isinstance(then, float):
        assert isinstance(now, float), where
        near = now == then or abs(now - then) <= tolerance * (abs(then) + 0.01) < np.inf
        assert near or (np.isnan(now) and np.isnan(then)), f"{where} was {then}, and is {now}"
    else:
        assert now == then, where


def assert_gives_what_it_gave(program, name, result, tolerance, *, skip=()):
    gave = json.loads(FILES[f"{name}.json"])
    assert gave
    for key, then in gave.items():
        if not key.startswith(skip):
            now = program.use(result, key)
            if key in WORDED or (key == "summary/" and isinstance(then, str)):
                assert type(now) is type(then), key
            else:
                assert_holds(now, then, key, tolerance)


@each_result
def test_a_pickled_result_gives_what_it_gave(program, name):
    result = pickle.loads(FILES[f"{name}.pickle"])
    assert_gives_what_it_gave(program, name, result, 1e-8, skip=CORRECTED.get(name, ())[:1])
    assert repr(pickle.loads(pickle.dumps(result))).split(" at 0x")[0] in repr(result)


@each_result
def test_the_same_call_gives_the_same_numbers(program, name):
    """To the precision of SciPy's optimisers, whose last steps change between its versions."""
    result = program.RESULTS[name]()
    skip = ("plot", "summary", *CORRECTED.get(name, ()))
    assert_gives_what_it_gave(program, name, result, 1e-4, skip=skip)


def test_the_comparison_can_fail():
    then = {"a": [1.0, np.nan, np.inf], "b": "text"}
    assert_holds({**then, "new": 1.0}, then, "", 1e-8)
    for a in ([1 + 1e-7, np.nan, np.inf], [1.0, 0.0, np.inf], [1.0, np.nan, 1e300], [1.0]):
        with pytest.raises(AssertionError):
            assert_holds({**then, "a": a}, then, "", 1e-8)
    with pytest.raises(AssertionError):
        assert_holds({"a": then["a"]}, then, "", 1e-8)


@pytest.mark.parametrize("old", MOVED)
def test_an_old_name_is_todays_module(old):
    module = import_module(f"refimpl.{old}")
    assert module is import_module(f"refimpl.{MOVED[old]}")
    assert module.__spec__.name == module.__name__


def test_a_pickle_opens_before_anything_is_imported():
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).summary())"
    shown = subprocess.check_output([sys.executable, "-c", script], input=FILES["sbll.pickle"])
    assert b"(SBLL)" in shown
