"""Recording anew asks R about the same inputs, on any machine and whatever refimpl computes."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import refimpl
from refimpl_validation import registry, wire
from refimpl_validation.case import RCase
from refimpl_validation.fixtures import FixtureStore
from refimpl_validation.r import bridge
from refimpl_validation.r.recording import steady_data

CASES = [case for case in registry.all_cases() if isinstance(case, RCase)]
LIBRARY = Path(refimpl.__file__).parent
READ_ONCE = cache(refimpl.datasets._read)


def build(case, make):
    """Some cases ask tsDyn for their thresholds. Its recorded answer stands in."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bridge, "call", lambda *_: FixtureStore().recorded(case.id)["inputs"])
        patch.setattr(refimpl.datasets, "_read", READ_ONCE)
        return make()


def library_calls(case):
    """The files of refimpl, other than its data sets, that run while the inputs are built."""
    files = set()
    before = sys.gettrace()
    sys.settrace(lambda frame, *_: files.add(frame.f_code.co_filename))
    try:
        build(case, case.data)
    finally:
        sys.settrace(before)
    ours = [Path(name) for name in files if name.startswith(f"{LIBRARY}{os.sep}")]
    # Every import passes through moved.py.
    return sorted(path.name for path in ours if not {"datasets", "moved.py"} & set(path.parts[-2:]))


def fingerprints():
    """Of every case's inputs, and of a product that shows which BLAS kernels are at work."""
    x = np.random.default_rng(0).standard_normal((40, 40))
    built = {case.id: wire.dumps(build(case, case.data)) for case in CASES}
    return {"product": wire.dumps(x @ x), **built}


def test_no_input_comes_from_the_library():
    assert {case.id: calls for case in CASES if (calls := library_calls(case))} == {}
    fitted = replace(CASES[0], data=lambda: refimpl.AR(np.arange(30.0) % 7, 1).fit())
    assert library_calls(fitted)


def test_no_input_depends_on_the_blas():
    # Kernels of 2008, which fuse no multiplication with an addition.
    environment = {**os.environ, "OPENBLAS_CORETYPE": "Nehalem"}
    output = subprocess.run(
        [sys.executable, __file__], env=environment, stdout=subprocess.PIPE, check=True
    ).stdout
    here, there = fingerprints(), json.loads(output)
    if here.pop("product") == there.pop("product"):
        pytest.skip("this BLAS has no second set of kernels to compare with")
    assert [name for name in here if here[name] != there[name]] == []


def test_recording_would_ask_about_each_fixtures_own_inputs():
    store, changed = FixtureStore(), []
    for case in CASES:
        data = build(case, lambda case=case: steady_data(case, store))
        inputs = case.operation.complete({**data, **case.options})
        if wire.dumps(inputs) != wire.dumps(store.recorded(case.id)["inputs"]):
            changed.append(case.id)
    assert changed == []


@pytest.mark.parametrize(("factor", "kept"), [(1 + 4e-16, True), (1 + 1e-10, False)])
def test_an_input_is_kept_through_rounding_and_through_nothing_more(factor, kept, tmp_path):
    (case,) = registry.select(["basis.knots/lynx-equal-2"])
    recorded = np.array(FixtureStore().recorded(case.id)["inputs"]["x"])
    moved = replace(case, data=lambda: {"x": recorded * factor})
    asked = steady_data(moved, FixtureStore(tmp_path))["x"]
    assert not np.array_equal(recorded, recorded * factor)
    assert np.array_equal(asked, recorded if kept else recorded * factor)


if __name__ == "__main__":
    print(json.dumps(fingerprints()))
