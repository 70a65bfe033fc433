"""The threshold search at two lags: of two series beside tsDyn's, and of one beside tsecon's."""

from collections.abc import Callable
from functools import partial

import numpy as np
from harness import Row, one_thread, peak_megabytes, r_seconds, report, seconds, speed_up

import refimpl as ri
from refimpl.core.types import Vector
from refimpl_validation import samples


def main() -> None:
    y = samples.nonlinear(np.random.default_rng(0), 200_000, 2)

    def fit(rows: int, regimes: int = 2) -> Callable[[], object]:
        return lambda: ri.TVAR(y[:rows], lags=2, regimes=regimes).fit()

    rows = []
    for regimes, what, target in [(2, "One threshold", 50), (3, "Two thresholds, exhaustive", 3)]:
        inputs = {"y": y[:2000], "regimes": regimes}
        theirs = r_seconds("threshold_timed_tvar", inputs, packages=["tsDyn"], repeats=2)
        what = f"{what}, n = 2,000, times as fast as `TVAR`"
        rows.append(
            speed_up(what, ours=seconds(fit(2000, regimes)), theirs=theirs, at_least=target)
        )
    times = {n: seconds(fit(n)) for n in (2000, 20_000, 200_000)}
    for n in (2000, 20_000):
        what = f"One threshold, time for n = {10 * n:,} over n = {n:,}"
        detail = f"{times[10 * n]:.3g} s against {times[n]:.3g} s"
        rows.append(Row(what, detail, times[10 * n] / times[n], at_most=15))
    peak = peak_megabytes(fit(200_000))
    rows.append(Row("One threshold, n = 200,000, peak MB", f"{peak:.0f} MB", peak, at_most=1000))
    report(rows + beside_tsecon(np.ascontiguousarray(y[:, 0])))


def beside_tsecon(y: Vector) -> list[Row]:
    """Each side checks the data, searches every candidate, and fits with standard errors."""
    one_thread()
    import tsecon

    def fit(n: int) -> ri.TARResult:
        return ri.TAR(y[:n], lags=2).fit()

    rows = []
    for n, target in [(20_000, 2), (2000, None), (200, None)]:
        peer = partial(tsecon.setar, y[:n], 2, 1, 0.15)
        assert peer()["threshold"] == fit(n).thresholds[0]
        ours, theirs = seconds(partial(fit, n), repeats=25), seconds(peer, repeats=25)
        what, detail = f"SETAR fit, n = {n:,}", f"{ours:.3g} s against {theirs:.3g} s"
        rows.append(Row(f"{what}, times tsecon's time", detail, ours / theirs, at_most=target))
    return rows


if __name__ == "__main__":
    main()
