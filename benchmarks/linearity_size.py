"""How often the tests of linearity reject at 5%, on linear series and on others.

    python benchmarks/linearity_size.py robust     # or: compare, delays, options

Every process has its own seed. The robust test's form was chosen on "GARCH", "skewed GARCH",
"ARCH", "two series, GARCH", "normal", "threshold" and "threshold, GARCH", and on no other.
"""

import argparse
import warnings
import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import refimpl as ri
from refimpl.core.types import Array, Matrix

BURN_IN, REPLICATIONS, LENGTHS = 200, 99, (100, 250, 1000)


@dataclass(frozen=True)
class Process:
    """The mean is a function of the last two values.

    The variance is one of the last variance, error and value, and of the share of time gone by.
    """

    mean: Callable[[Matrix, Matrix], Matrix] = lambda y1, y2: 0.5 * y1
    variance: Callable[[Matrix, Matrix, Matrix, float], Any] = lambda h, e, y1, share: 1.0
    noise: str = "normal"
    lags: int = 1
    width: int = 1


def garch(alpha: float, beta: float, leverage: float = 0.0) -> Callable[..., Matrix]:
    return lambda h, e, y1, share: 0.1 + (alpha + leverage * (e < 0)) * e**2 + beta * h


def egarch(h: Matrix, e: Matrix, y1: Matrix, share: float) -> Matrix:
    shock = e / np.sqrt(h)
    return np.asarray(h**0.95 * np.exp(0.3 * (np.abs(shock) - 0.8) - 0.1 * shock))


def threshold(y1: Matrix, y2: Matrix) -> Matrix:
    return np.where(y1[:, :1] <= 0, 0.6, -0.1) * y1


def vector(y1: Matrix, y2: Matrix) -> Matrix:
    return 0.4 * y1 + 0.2 * np.roll(y1, 1, axis=1)


CHANGING = {
    "GARCH": Process(variance=garch(0.3, 0.6)),
    "skewed GARCH": Process(variance=garch(0.3, 0.6), noise="skewed"),
    "mildly skewed GARCH": Process(variance=garch(0.15, 0.75), noise="gamma"),
    "AR(2), GARCH-t": Process(lambda y1, y2: 0.6 * y1 - 0.3 * y2, garch(0.1, 0.85), "t5", lags=2),
    "ARCH": Process(lambda y1, y2: -0.4 * y1, garch(0.8, 0)),
    "IGARCH": Process(lambda y1, y2: 0.9 * y1, garch(0.2, 0.8)),
    "GJR": Process(lambda y1, y2: 0.1 * y1, garch(0.02, 0.8, leverage=0.25)),
    "EGARCH": Process(lambda y1, y2: 0.7 * y1, egarch),
    "variance by regime": Process(variance=lambda h, e, y1, share: np.where(y1 > 0, 4.0, 1.0)),
    "variance break": Process(variance=lambda h, e, y1, share: 9.0 if share > 0.7 else 1.0),
    "two series, GARCH": Process(vector, garch(0.2, 0.7), width=2),
    "three series, GARCH-t": Process(vector, garch(0.15, 0.8), "t5", width=3),
}
THRESHOLDS = {
    "threshold": Process(threshold),
    "threshold, GARCH": Process(threshold, garch(0.3, 0.6)),
    "threshold, two series, GARCH": Process(threshold, garch(0.2, 0.7), width=2),
}
PROCESSES = {
    **CHANGING,
    **THRESHOLDS,
    "normal": Process(),
    "t(3)": Process(noise="t3"),
    "strong threshold, GARCH": Process(
        lambda y1, y2: np.where(y1 <= 0, 1 + 0.5 * y1, -1 - 0.4 * y1), garch(0.2, 0.7)
    ),
    "EXPAR": Process(lambda y1, y2: (0.3 - 1.8 * np.exp(-(y1**2))) * y1),
    "threshold at delay 2": Process(lambda y1, y2: np.where(y2 <= 0, 0.6, 0.1) * y1),
}


def simulate(name: str, n: int, count: int) -> Array:
    """(series, time, column). The columns' errors have a correlation of 0.5."""
    process, rng = PROCESSES[name], np.random.default_rng([zlib.crc32(name.encode()), n])
    shape = (BURN_IN + n, count, process.width)
    draw: dict[str, Callable[[], Array]] = {
        "normal": lambda: rng.standard_normal(shape),
        "skewed": lambda: rng.exponential(size=shape) - 1,
        "gamma": lambda: rng.gamma(4, 0.5, shape) - 2,
        "t3": lambda: rng.standard_t(3, shape) / np.sqrt(3),
        "t5": lambda: rng.standard_t(5, shape) * np.sqrt(3 / 5),
    }
    errors = draw[process.noise]() @ np.linalg.cholesky((np.eye(process.width) + 1) / 2).T
    y, h = np.zeros(shape), np.ones(shape[1:])
    for t in range(2, len(y)):
        h = process.variance(h, errors[t - 1], y[t - 1], (t - BURN_IN) / n)
        errors[t] *= np.sqrt(h)
        y[t] = process.mean(y[t - 1], y[t - 2]) + errors[t]
    return y[BURN_IN:].transpose(1, 0, 2)


def models(name: str, n: int, count: int) -> list[Any]:
    kind = ri.TAR if PROCESSES[name].width == 1 else ri.TVAR
    return [kind(y, PROCESSES[name].lags) for y in simulate(name, n, count)]


def sup_tests(trials: Sequence[Any], **options: Any) -> list[ri.SupTest]:
    options = {"replications": REPLICATIONS, **options}
    return [model.sup_lr_test(seed=seed, **options) for seed, model in enumerate(trials)]


def rate(tests: Iterable[ri.HypothesisTest]) -> str:
    return f"{100 * np.mean([test.pvalue <= 0.05 for test in tests]):.1f}"


def show(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def robust(count: int, only: Sequence[str]) -> None:
    """The robust test at three lengths: on the linear processes, and with a threshold."""
    rows: dict[str, tuple[str, int, Sequence[int], dict[str, int]]] = {
        **{name: (name, count, LENGTHS, {}) for name in CHANGING},
        **{name: (name, count // 4, LENGTHS, {}) for name in THRESHOLDS},
        "1 against 3": ("GARCH", count, LENGTHS[:1], {"alternative": 3}),
        "2 against 3": ("strong threshold, GARCH", count, LENGTHS[:2], {"null": 2}),
    }
    show("Process", "Series", *(f"n = {n:,}" for n in LENGTHS))
    for row in only or rows:
        name, series, lengths, options = rows[row]
        tests = (sup_tests(models(name, n, series), robust=True, **options) for n in lengths)
        show(row, f"{series:,}", *map(rate, tests))


def options(count: int) -> None:
    """Both sup tests of 250 values with a common time trend, a tenth of them missing."""
    show("Process", "Robust", "Size")
    for name, is_robust in [("normal", False), ("GARCH", True)]:
        series = simulate(name, 250, count) + np.linspace(0, 3, 250)[:, None]
        series[np.random.default_rng(0).random(series.shape) < 0.1] = np.nan
        trials = [ri.TAR(y, trend="linear", common="trend", missing="skip") for y in series]
        show(name, str(is_robust), rate(sup_tests(trials, robust=is_robust)))


def compare(count: int) -> None:
    """Every test on the same series of 250 values, and how often the sup test gives its hint."""
    alone = [ri.keenan_test, ri.tsay_quadratic_test, ri.terasvirta_test, ri.mcleod_li_test]
    show("Process", "Robust", "Sup", "Tsay", *(test.__name__ for test in alone), "Hint")
    for name in (
        "normal",
        "t(3)",
        "GARCH",
        "AR(2), GARCH-t",
        "variance by regime",
        "threshold",
        "EXPAR",
    ):
        trials = models(name, 250, count // 4 if name in ("threshold", "EXPAR") else count)
        plain = sup_tests(trials)
        columns = [sup_tests(trials, robust=True), plain, [each.tsay_test() for each in trials]]
        columns += [[test(each.data, PROCESSES[name].lags) for each in trials] for test in alone]
        hints = np.mean(["robust=True" in test.notes[-1] for test in plain])
        show(name, *map(rate, columns), f"{100 * hints:.1f}")


def delays(count: int) -> None:
    """Four delays on 150 values: searched by the test, or tested one by one."""
    show("Process", "Robust", "Searched", "Best of four tests", "Delay 2 wins")
    for name, is_robust in [("normal", False), ("GARCH", True), ("threshold at delay 2", False)]:
        trials = models(name, 150, count // 4 if name.startswith("threshold") else count)
        searched = sup_tests(trials, robust=is_robust, delays=range(1, 5))
        some = trials[: count // 4]
        each_delay = [sup_tests(some, robust=is_robust, delays=delay) for delay in range(1, 5)]
        best = [min(tests, key=lambda test: test.pvalue) for tests in zip(*each_delay, strict=True)]
        wins = 100 * np.mean([test.delay == 2 for test in searched])
        show(name, str(is_robust), rate(searched), rate(best), f"{wins:.1f}")


if __name__ == "__main__":
    others = {each.__name__: each for each in (compare, delays, options)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["robust", *others])
    parser.add_argument("--series", type=int, default=1000)
    parser.add_argument("--only", nargs="+", default=(), help="rows of the table robust")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ri.RefimplWarning)
    if arguments.table == "robust":
        robust(arguments.series, arguments.only)
    else:
        others[arguments.table](arguments.series)
