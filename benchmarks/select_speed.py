"""The time of `refimpl select`, against the first release and against its own estimate.

Each run is a process of its own, timed by the CPU with its start-up. Needs git.
"""

import re
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import Row, first_release, one_thread, report, speed_up

import refimpl as ri

RELEASED_MODELS = "--model tar --model fcar --estimator spline --estimator local-linear"
ROWS, FEW_ROWS = 2_000, 600


def select(folder: Path, rows: int, flags: str = "") -> tuple[float, float, float]:
    """CPU seconds; the seconds that it said were to come; and those that came, by the clock.

    Python takes the package from ``folder`` if it has one.
    """
    y = ri.simulate_threshold(rows, [[0.7, -0.2], [-0.4, 0.3]], [0], intercepts=[0.5, 0], seed=0)
    y.rename("y").to_csv(folder / "y.csv", index=False)
    command = [sys.executable, "-m", "refimpl", "select", "y.csv", *flags.split()]
    before, stated, since = resource.getrusage(resource.RUSAGE_CHILDREN), 0.0, 0.0
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as process:
        for line in process.stderr or ():
            if found := re.search(r"about (\d+) (seconds|minutes)", line):
                stated, since = int(found[1]) * (1, 60)[found[2] == "minutes"], time.perf_counter()
    assert process.returncode == 0, command
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return cpu, stated, time.perf_counter() - since


def main() -> None:
    one_thread()  # An idle BLAS thread spins, which the CPU's clock would count as work.
    with first_release() as then, tempfile.TemporaryDirectory() as folder:
        now = Path(folder)
        pairs = [(select(then, ROWS)[0], select(now, ROWS, RELEASED_MODELS)[0]) for _ in range(3)]
        theirs, ours = map(min, zip(*pairs, strict=True))
        few, (many, stated, taken) = select(now, FEW_ROWS)[0], select(now, 10 * FEW_ROWS)
    what = f"`select` with the first release's models, {ROWS:,} rows, against that release"
    growth = f"`select` by default, {10 * FEW_ROWS:,} rows over {FEW_ROWS}"
    rows = [
        speed_up(what, ours=ours, theirs=theirs, at_least=4),
        Row(growth, f"{many:.3g} s against {few:.3g} s", many / few, at_most=10),
    ]
    if stated:
        detail = f"{stated:.0f} s against {taken:.0f} s"
        rows.append(
            Row("The time that it stated, over the time taken", detail, stated / taken, 0.67, 1.5)
        )
    report(rows)


if __name__ == "__main__":
    main()
