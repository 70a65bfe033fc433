"""Time things side by side in one run, and hold each ratio against its target."""

import os
import subprocess
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from refimpl_validation.r import bridge

ROOT, RELEASE = Path(__file__).resolve().parents[1], "a2e92cc"


@dataclass(frozen=True)
class Row:
    """A measured ratio or size. ``at_least`` or ``at_most`` is its target."""

    what: str
    detail: str
    value: float
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool:
        high_enough = self.at_least is None or self.value >= self.at_least
        return high_enough and (self.at_most is None or self.value <= self.at_most)


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The best wall time on one thread, after a first call that loads and warms."""
    work()
    times = []
    with threadpool_limits(1):
        for _ in range(repeats):
            started = time.perf_counter()
            work()
            times.append(time.perf_counter() - started)
    return min(times)


def r_seconds(
    function: str, inputs: Mapping[str, Any], *, packages: Sequence[str] = (), repeats: int = 3
) -> float:
    """The best time of a function in ``validation/r``, by R's clock and without the conversion."""
    bridge.versions(packages)
    with threadpool_limits(1):
        timing = bridge.call("bridge_time", {".name": function, ".repeats": repeats, **inputs})
    return float(timing["seconds"][0])


def one_thread() -> None:
    """For child processes and for tsecon, which ``threadpool_limits`` does not reach."""
    os.environ.update(RAYON_NUM_THREADS="1", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")


@contextmanager
def first_release() -> Iterator[Path]:
    """A temporary folder that holds the package of release 0.1.0, from the clone's history."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "refimpl"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        yield Path(folder)


def peak_megabytes(work: Callable[[], object]) -> float:
    """The most memory that Python and NumPy hold at once during the work."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def speed_up(what: str, *, ours: float, theirs: float, at_least: float) -> Row:
    return Row(what, f"{ours:.3g} s against {theirs:.3g} s", theirs / ours, at_least=at_least)


def report(rows: Sequence[Row]) -> None:
    """Print a Markdown table, and exit with 1 if a target is missed."""
    print("| Benchmark | Measured | Result | Target | Met |\n| --- | --- | --- | --- | --- |")
    for row in rows:
        bounds = (("at least", row.at_least), ("at most", row.at_most))
        target = " and ".join(f"{words} {bound:g}" for words, bound in bounds if bound is not None)
        met = ("yes" if row.met else "NO") if target else ""
        print(f"| {row.what} | {row.detail} | {row.value:.3g} | {target} | {met} |")
    raise SystemExit(not all(row.met for row in rows))
