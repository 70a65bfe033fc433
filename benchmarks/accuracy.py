"""How well each estimator forecasts real series.

    python benchmarks/accuracy.py real         # or: held-out, last, settings

The series and the rivals' scores are kept in build/accuracy, which must be deleted when a rival or
a setting changes. The penalised fit's scores are computed on every run.
"""

import argparse
import json
import re
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from harness import Row, report
from real_series import HELD_OUT, LAST, PAIRS, SERIES, rscript

import refimpl as ri
from refimpl.core.types import Array, Vector

CACHE = Path(__file__).parents[1] / "build" / "accuracy"
STEPS, PATHS = 6, 300
LONGEST, LAGS, ORIGINS = 300, 3, 12

OURS = ["fit", "fit, naive"]
PAPERS: dict[str, Callable[..., Any]] = {
    "fit_spline": ri.FCAR.fit_spline,
    "fit_local_linear": ri.FCAR.fit_local_linear,
    "fit_local_constant": ri.FCAR.fit_local_constant,
    "fit_backfitted (SBLL)": ri.FCAR.fit_backfitted,
    "fit_backfitted (SBK)": partial(ri.FCAR.fit_backfitted, smoother="local-constant"),
    "fit_arranged": ri.FCAR.fit_arranged,
}
LISTS = {"real": SERIES, "held-out": HELD_OUT, "last": LAST}
RIVALS = ["fit(temper=False)", "mgcv", "TAR", *PAPERS]
# The lags, the delay, and how many of the last values are kept.
SETTINGS = [(1, 1, LONGEST), (2, 2, LONGEST), (6, 1, LONGEST), (LAGS, 1, 60)]


def cached(key: str, compute: Callable[[], Any]) -> Array:
    path = CACHE / (re.sub(r"\W+", "-", key) + ".json")
    if not path.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(np.asarray(compute(), dtype=float).tolist()))
    return np.array(json.loads(path.read_text()))


def series(name: str, length: int = LONGEST) -> Vector:
    return cached(name, (SERIES | HELD_OUT | LAST)[name])[-length:]


def bootstrap(fit: Any, seed: int) -> Array:
    return np.asarray(fit.forecast(STEPS, method="bootstrap", paths=PATHS, seed=seed).mean)


def origins(y: Array) -> Any:
    return np.linspace(len(y) // 2, len(y) - STEPS, ORIGINS).astype(int)


def rmse(y: Array, means: Any) -> Array:
    """Over all the steps, and at the last."""
    squares = (np.array(means) - y[origins(y)[:, None] + np.arange(STEPS)]) ** 2
    return np.sqrt([squares.mean(axis=(0, 1)), squares[:, -1].mean(axis=0)])


def linear_rmse(y: Array, lags: int) -> Array:
    model = ri.AR if y.ndim == 1 else ri.VAR
    return rmse(y, [model(y[:end], lags).fit().forecast(STEPS).mean for end in origins(y)])


def our_rmse(y: Array, lags: int = LAGS, delay: int = 1) -> Array:
    """Of the bootstrap and of the naive forecasts."""
    model = ri.FCAR if y.ndim == 1 else ri.VFCAR
    fits = {end: model(y[:end], lags, delay=delay).fit() for end in origins(y)}
    drawn = [bootstrap(fit, end) for end, fit in fits.items()]
    return np.array([rmse(y, drawn), rmse(y, [fit.forecast(STEPS).mean for fit in fits.values()])])


def rival_forecast(past: Vector, rival: str) -> Vector:
    if rival == "TAR":
        return bootstrap(ri.TAR(past, LAGS).fit(), len(past))
    if rival not in PAPERS:
        return bootstrap(ri.FCAR(past, LAGS).fit(temper=False), len(past))
    # The papers' estimators have no intercept, and so get the series centred.
    return past.mean() + bootstrap(PAPERS[rival](ri.FCAR(past - past.mean(), LAGS)), len(past))


def rival_rmse(y: Vector, rival: str) -> Array:
    """Infinite where the estimator fails or diverges."""
    if rival == "mgcv":
        return rmse(y, rscript("mgcv", STEPS, PATHS, *origins(y), values=y).reshape(-1, STEPS))
    try:
        return rmse(y, [rival_forecast(y[:end], rival) for end in origins(y)])
    except ri.RefimplError:
        return np.full(2, np.inf)


def show(title: str, table: pd.DataFrame) -> None:
    def cell(value: float) -> str:
        return "failed" if np.isinf(value) else f"{value:.3g}"

    print(
        f"{title}\n\n| |", " | ".join(table.columns), "|\n" + "| --- " * table.shape[1] + "| --- |"
    )
    for name, row in table.iterrows():
        print(f"| {name} |", " | ".join(map(cell, row)), "|")
    print(flush=True)


def targets(what: str, ratios: pd.DataFrame) -> list[Row]:
    rows = []
    for name in OURS:
        own, mean = ratios[name], float(np.exp(np.log(ratios[name]).mean()))
        above = f"{(own > 1.15).sum()} of {len(own)} above 1.15"
        rows.append(Row(f"{what}: {name}, worst", str(own.idxmax()), own.max(), at_most=1.15))
        rows.append(Row(f"{what}: {name}, geometric mean", above, mean, at_most=1))
    return rows


def compare(names: Iterable[str], rivals: list[str]) -> list[Row]:
    scores = {}
    for name in names:
        y = series(name)
        theirs = [cached(f"{name} {each}", partial(rival_rmse, y, each)) for each in rivals]
        linear = cached(f"{name} AR", partial(linear_rmse, y, LAGS))
        scores[name] = np.array([*our_rmse(y), *theirs]) / linear
    rows = []
    for which, steps in enumerate((f"Steps 1 to {STEPS}", f"Step {STEPS}")):
        ratios = pd.DataFrame([own[:, which] for own in scores.values()], scores, OURS + rivals)
        served = ratios.where(np.isfinite(ratios))
        summary = {
            "Geometric mean": np.exp(np.log(served).mean()),
            "Median": ratios.median(),
            "Best": ratios.min(),
            "Worst": served.max(),
            "Above 1.15": (ratios > 1.15).sum(),
            "Above 2": (ratios > 2).sum(),
            "Failed": np.isinf(ratios).sum(),
        }
        show(f"{steps}: RMSE over the AR's", ratios)
        show(f"{steps}: all series", pd.DataFrame(summary))
        rows += targets(steps, ratios)
    return rows


def settings() -> list[Row]:
    """Other lags, short series and pairs of series, over all the steps."""
    rows = []
    for lags, delay, length in SETTINGS:
        ratios = {}
        for name in SERIES | HELD_OUT:
            y = series(name, length)
            ratios[name] = our_rmse(y, lags, delay)[:, 0] / linear_rmse(y, lags)[0]
        what = f"{lags} lags, delay {delay}, {length} values"
        rows += targets(what, pd.DataFrame(ratios, OURS).T)
    ratios = {}
    for pair in PAIRS:
        y = np.column_stack([series(name) for name in pair])
        ratios |= dict(zip(pair, (our_rmse(y, 2)[:, 0] / linear_rmse(y, 2)[0]).T, strict=True))
    return rows + targets("VFCAR over VAR, 2 lags", pd.DataFrame(ratios, OURS).T)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=[*LISTS, "settings"])
    parser.add_argument("--rivals", nargs="*", choices=RIVALS, default=RIVALS)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ri.RefimplWarning)
    if arguments.part == "settings":
        report(settings())
    else:
        report(compare(LISTS[arguments.part], arguments.rivals))


if __name__ == "__main__":
    main()
