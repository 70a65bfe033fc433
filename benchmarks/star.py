"""STAR beside tsDyn's lstar, its forecasts of real series, and its standard errors.

python benchmarks/star.py              # the speed; or: sweep, forecasts, coverage
"""

import argparse
import subprocess
import warnings
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from harness import Row, r_seconds, report, seconds, speed_up
from real_series import SERIES

import refimpl as ri
from refimpl.core.types import Vector

LAGS_AND_DELAYS = [(1, 1), (2, 2), (3, 1), (2, 1), (4, 3)]
# lstar's time grows with the rows.
LONGEST = 1200
# Sums of squares within this share are equal.
ROUNDING = 1e-9
STEPS, PATHS, ORIGINS = 6, 300, 8
# The coefficients of regime 0 and of regime 1, gamma and the location.
TRUTH = np.array([2.0, 0.7, -0.3, -2.0, -0.3, 0.2, 1.5, 0.3])
REPLICATIONS = 300


def logistic_series(rows: int, seed: int) -> Vector:
    """The STAR of TRUTH with delay 1."""
    y = np.random.default_rng(seed).standard_normal(rows + 100)
    for t in range(2, len(y)):
        weight = 1 / (1 + np.exp(-TRUTH[6] * (y[t - 1] - TRUTH[7])))
        y[t] += ((1 - weight) * TRUTH[:3] + weight * TRUTH[3:6]) @ [1, y[t - 1], y[t - 2]]
    return y[100:]


def speed() -> list[Row]:
    y = logistic_series(2000, 0)
    theirs = r_seconds("star_timed_lstar", {"y": y}, packages=["tsDyn"], repeats=2)
    ours = seconds(lambda: ri.STAR(y, 2).fit(), repeats=3)
    return [
        speed_up("STAR, n = 2,000, times as fast as `lstar`", ours=ours, theirs=theirs, at_least=3)
    ]


def lstar(series: list[Vector], lags: int, delay: int) -> Vector:
    """Its sum of squares for each series; NaN where it fails."""
    command = ["Rscript", str(Path(__file__).with_suffix(".R")), str(lags), str(delay)]
    text = "".join(" ".join(map(repr, y.tolist())) + "\n" for y in series)
    printed = subprocess.check_output(command, input=text, text=True).splitlines()
    return np.array([float(line.split()[1]) for line in printed if line.startswith("lstar ")])


def sweep() -> list[Row]:
    series = [np.asarray(read(), dtype=float)[:LONGEST] for read in SERIES.values()]
    excess, statuses, smooth = [], Counter[str](), 0
    for lags, delay in LAGS_AND_DELAYS:
        for name, y, theirs in zip(SERIES, series, lstar(series, lags, delay), strict=True):
            model = ri.STAR(y, lags, delay=delay)
            fit = model.fit()
            excess.append(fit.ssr / theirs - 1)
            statuses[fit.status] += 1
            smooth += model.fit(search="smooth").converged
            if excess[-1] > ROUNDING:
                print(f"Lost by {excess[-1]:.2g}: {name}, {lags} lags, delay {delay}")
    found = np.array(excess)
    print(f'{dict(statuses)}; search="smooth" converges in {smooth}\n')
    detail = (
        f"of {len(found)}: lower by over 1e-6 in {np.sum(found < -1e-6)}, by over 1% in "
        f"{np.sum(found < -0.01)}; lstar failed in {np.isnan(found).sum()}; "
        f"worst excess {np.nanmax(found):.1e}"
    )
    return [Row("Sums of squares above `lstar`'s", detail, np.sum(found > ROUNDING), at_most=0)]


def rolling_errors(y: Vector, estimate: Any) -> tuple[float, int]:
    """The RMSE of bootstrap means, and how many ran far from the data without a warning."""
    squares, silent = [], 0
    for end in np.linspace(len(y) // 2, len(y) - STEPS, ORIGINS).astype(int):
        fit = estimate(y[:end])
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                mean = fit.forecast(
                    STEPS, method="bootstrap", paths=PATHS, seed=end
                ).mean.to_numpy()
            except ri.DivergenceError:
                return np.inf, silent
        silent += np.ptp(np.r_[mean, y[:end]]) > 2 * np.ptp(y[:end]) and not caught
        squares.append((mean - y[end : end + STEPS]) ** 2)
    return float(np.sqrt(np.mean(squares))), silent


def forecasts() -> list[Row]:
    def star(y: Vector, search: str = "exhaustive", **options: Any) -> ri.TransitionResult:
        return ri.STAR(y, 3, **options).fit(search=search)

    estimators = {
        "AR": lambda y: ri.AR(y, 3).fit(),
        "TAR": lambda y: ri.TAR(y, 3).fit(),
        "STAR": star,
        "STAR, trim=0.15": partial(star, trim=0.15),
        'STAR, trim=0.15, search="smooth"': partial(star, search="smooth", trim=0.15),
    }
    series = [np.asarray(read(), dtype=float)[-300:] for read in SERIES.values()]
    scores = np.array([[rolling_errors(y, each) for y in series] for each in estimators.values()])
    print("| RMSE over an AR's | Median | Above 1.15 | Above 2 | Worst |\n" + "| --- " * 5 + "|")
    for name, ratio in zip(list(estimators)[1:], scores[1:, :, 0] / scores[0, :, 0], strict=True):
        cells = np.median(ratio), np.sum(ratio > 1.15), np.sum(ratio > 2), ratio.max()
        print(f"| {name} |", " | ".join(f"{each:.3g}" for each in cells), "|")
    detail = f"of {3 * ORIGINS * len(series)} forecasts"
    return [Row("STAR forecasts that ran away unwarned", detail, scores[2:, :, 1].sum(), at_most=0)]


def coverage() -> list[Row]:
    expar = partial(ri.simulation.sbk_expar2().simulate, 500)
    studies: dict[str, tuple[Any, Any]] = {
        "STAR": (lambda seed: ri.STAR(logistic_series(500, seed), 2), TRUTH),
        "EXPAR": (
            lambda seed: ri.EXPAR(expar(seed=seed), 2),
            [0.138, -0.437, 0.316, -0.659, 0.982, -1.26, 3.89],
        ),
    }
    rows = []
    for name, (model, truth) in studies.items():
        fits = [fit for seed in range(REPLICATIONS) if (fit := model(seed).fit()).converged]
        shares = np.mean([np.abs(fit.params - truth) <= 1.96 * fit.bse for fit in fits], axis=0)
        detail = f"{len(fits)} of {REPLICATIONS} converged; each parameter: {shares.round(3)}"
        rows.append(Row(f"{name}, lowest coverage at 95%", detail, shares.min(), at_least=0.9))
    return rows


if __name__ == "__main__":
    parts = {each.__name__: each for each in (speed, sweep, forecasts, coverage)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts, nargs="?", default="speed")
    warnings.simplefilter("ignore", ri.RefimplWarning)
    report(parts[parser.parse_args().part]())
