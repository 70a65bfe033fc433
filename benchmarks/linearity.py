"""The sup tests of two lags with 499 replications, beside tsecon's and release 0.1.0's.

Run it in a clone, from whose history it takes the release.
"""

import json
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from harness import ROOT, Row, first_release, one_thread, peak_megabytes, report, seconds, speed_up

import refimpl as ri
from refimpl.core.types import Vector
from refimpl_validation import samples

# Both versions are timed by this program, each in the folder that holds it.
TIMED = """
import json, sys, timeit
import refimpl as ri
y = json.load(sys.stdin)
run = lambda: ri.TAR(y, 2).sup_f_test(seed=0)
replicates = run().replicates.tolist()
print(json.dumps([ri.__file__, min(timeit.repeat(run, number=1, repeat=3)), replicates]))
"""


def timed_in(folder: Path, y: Vector) -> tuple[float, Vector]:
    printed = subprocess.check_output(
        [sys.executable, "-c", TIMED], input=json.dumps(y.tolist()), cwd=folder, text=True
    )
    source, time, replicates = json.loads(printed)
    if not Path(source).resolve().is_relative_to(folder.resolve()):
        raise SystemExit(f"{source} was timed in place of the code in {folder}")
    return time, np.array(replicates)


def against_the_release(y: Vector) -> list[Row]:
    with first_release() as folder:
        theirs, expected = timed_in(folder, y)
    ours, replicates = timed_in(ROOT, y)
    what = f"Residual-bootstrap sup-F, n = {len(y):,}"
    difference = float(np.abs(replicates / expected - 1).max())
    return [
        speed_up(f"{what}, times as fast as release 0.1.0", ours=ours, theirs=theirs, at_least=8),
        Row(
            f"{what}, largest relative difference from it",
            "499 replicates",
            difference,
            None,
            1e-10,
        ),
    ]


def main() -> None:
    one_thread()
    import tsecon

    y = samples.arma(np.random.default_rng(0), 50_000, (0.5, -0.2))

    def test(n: int, robust: bool) -> Any:
        return ri.TAR(y[:n], 2).sup_f_test(robust=robust, seed=0)

    rows = []
    for n in (2000, 200):
        ours = seconds(partial(test, n, True))
        theirs = seconds(partial(tsecon.setar_test, y[:n], 2, trim=0.15, n_boot=499))
        what = f"Robust sup test, n = {n:,}, times as fast as tsecon's `setar_test`"
        rows.append(speed_up(what, ours=ours, theirs=theirs, at_least=1))
    rows += against_the_release(y[:200])
    for name, n, robust in [
        ("Robust sup test", 50_000, True),
        ("Residual-bootstrap sup-F", 20_000, False),
    ]:
        peak = peak_megabytes(partial(test, n, robust))
        rows.append(Row(f"{name}, n = {n:,}, peak MB", f"{peak:.0f} MB", peak, at_most=300))
    report(rows)


if __name__ == "__main__":
    main()
