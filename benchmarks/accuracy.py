"""How well each estimator forecasts real series, and recovers the papers' processes.

    python benchmarks/accuracy.py real         # or: processes, bands

The rivals' scores are kept in build/accuracy, which must be deleted when a rival or a setting
changes. The penalised fit's are computed on every run.
"""

import argparse
import json
import re
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from harness import Row, report
from real_series import SERIES, rscript

import refimpl as ri
from refimpl.core.types import Vector

CACHE = Path(__file__).parents[1] / "build" / "accuracy"
STEPS, PATHS = 6, 300
LONGEST, LAGS, ORIGINS = 300, 3, 12
ROWS, REPLICATIONS, FUTURES, BURN_IN = 400, 20, 200, 200

OURS = "fit"
PAPERS: dict[str, Callable[[ri.FCAR], Any]] = {
    "fit_spline": ri.FCAR.fit_spline,
    "fit_local_linear": ri.FCAR.fit_local_linear,
    "fit_local_constant": ri.FCAR.fit_local_constant,
    "fit_backfitted (SBLL)": ri.FCAR.fit_backfitted,
    "fit_backfitted (SBK)": partial(ri.FCAR.fit_backfitted, smoother="local-constant"),
    "fit_arranged": ri.FCAR.fit_arranged,
}


def cached(data: str, estimator: str, score: Callable[[], list[float]]) -> list[float]:
    """Two scores, which are infinite where the estimator fails or diverges."""
    path = CACHE / (re.sub(r"\W+", "-", f"{data} {estimator}") + ".json")
    if estimator != OURS and path.exists():
        return list(json.loads(path.read_text()))
    try:
        scores = score()
    except ri.RefimplError:
        scores = [np.inf, np.inf]
    CACHE.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(scores))
    return scores


def bootstrap(fit: Any, seed: int) -> Vector:
    return np.asarray(fit.forecast(STEPS, method="bootstrap", paths=PATHS, seed=seed).mean)


def forecast(past: Vector, estimator: str) -> Vector:
    if estimator == "AR":
        return np.asarray(ri.AR(past, LAGS).fit().forecast(STEPS).mean)
    if estimator == "TAR":
        return bootstrap(ri.TAR(past, LAGS).fit(), len(past))
    if estimator == OURS:
        return bootstrap(ri.FCAR(past, LAGS).fit(), len(past))
    # The papers' estimators have no intercept, and so get the series centred.
    return past.mean() + bootstrap(PAPERS[estimator](ri.FCAR(past - past.mean(), LAGS)), len(past))


def rolling_rmse(y: Vector, estimator: str) -> list[float]:
    """Over all the steps, and at the last."""
    ends = np.linspace(len(y) // 2, len(y) - STEPS, ORIGINS).astype(int)
    if estimator == "mgcv":
        means = rscript("mgcv", STEPS, PATHS, *ends, values=y).reshape(ORIGINS, STEPS)
    else:
        means = np.array([forecast(y[:end], estimator) for end in ends])
    squares = (means - y[ends[:, None] + np.arange(STEPS)]) ** 2
    return [float(np.sqrt(squares.mean())), float(np.sqrt(squares[:, -1].mean()))]


def show(table: pd.DataFrame) -> None:
    def cell(value: float) -> str:
        return "failed" if np.isinf(value) else f"{value:.3g}"

    print("| |", " | ".join(table.columns), "|\n" + "| --- " * (table.shape[1] + 1) + "|")
    for name, row in table.iterrows():
        print(f"| {name} |", " | ".join(map(cell, row)), "|")
    print()


def real() -> list[Row]:
    estimators = [OURS, *PAPERS, "TAR", "mgcv"]
    scores = []
    for name, read in SERIES.items():
        y = np.asarray(read(), dtype=float)[-LONGEST:]
        own = [cached(name, each, partial(rolling_rmse, y, each)) for each in ("AR", *estimators)]
        scores.append(np.divide(own[1:], own[0]))
    rows = []
    for which, steps in enumerate((f"steps 1 to {STEPS}", f"step {STEPS}")):
        ratios = pd.DataFrame(np.array(scores)[..., which], list(SERIES), estimators)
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
        print(f"RMSE over the AR's, {steps}\n")
        show(ratios)
        show(pd.DataFrame(summary))
        ours, what = ratios[OURS], f"RMSE over the AR's, {steps}"
        rows += [
            Row(f"{what}, worst", str(ours.idxmax()), ours.max(), at_most=1.15),
            Row(f"{what}, geometric mean", "all", float(np.exp(np.log(ours).mean())), at_most=1),
        ]
    return rows


def realisations(process: Any) -> list[Any]:
    """For each series, (time, future): the futures share their first ``ROWS`` values."""
    rng, found = np.random.default_rng(0), []
    for _ in range(REPLICATIONS):
        shocks = rng.standard_normal((FUTURES, BURN_IN + ROWS + STEPS))
        shocks[:, :-STEPS] = shocks[0, :-STEPS]
        found.append(process.simulate(ROWS + STEPS, shocks=shocks, burn_in=BURN_IN).to_numpy())
    return found


def process_errors(process: Any, series: list[Any], estimator: str) -> list[float]:
    """The mean RASE on the central 90% of u, and the RMSE of forecasts over all the steps."""
    rase, squares = [], []
    for seed, values in enumerate(series):
        model = ri.FCAR(values[:ROWS, 0], process.lags, delay=process.delay)
        fit: Any
        if estimator == "AR":
            fit = model.fit(smoothing=np.inf)
        elif estimator == "fit_spline":
            fit = model.fit_spline(ar_order=len(process.ar_params))
        else:
            fit = model.fit() if estimator == OURS else PAPERS[estimator](model)
        points = _central(model)
        truth = process.coefficient_functions(points).to_numpy()
        rase.append(ri.rase(truth, fit.coefficient_functions(points).to_numpy()))
        squares.append(np.mean((values[ROWS:].T - bootstrap(fit, seed)) ** 2))
    return [float(np.mean(rase)), float(np.sqrt(np.mean(squares)))]


def processes() -> list[Row]:
    estimators, known = [OURS, *PAPERS, "AR"], ri.simulation.PROCESSES
    scores = []
    for name, make in known.items():
        score = partial(process_errors, make(), realisations(make()))
        scores.append([cached(name, each, partial(score, each)) for each in estimators])
    rows = []
    for which, what in enumerate(("RASE", "Forecast RMSE")):
        errors = pd.DataFrame(np.array(scores)[..., which], list(known), estimators)
        ratios = errors.div(errors[list(PAPERS)].min(axis=1), axis=0)
        print(f"{what} over the best paper estimator's\n")
        show(ratios)
        ours = ratios[OURS]
        rows.append(
            Row(f"{what} over the best, worst", str(ours.idxmax()), ours.max(), at_most=1.1)
        )
    return rows


def bands() -> list[Row]:
    """How often the 95% bands hold the truth, on the central 90% of u, over all the terms."""
    rows = []
    for name, make in ri.simulation.PROCESSES.items():
        process, covered = make(), []
        for y in process.simulate(ROWS, replications=3 * REPLICATIONS, seed=1).to_numpy().T:
            model = ri.FCAR(y, process.lags, delay=process.delay)
            points = _central(model)
            band, truth = (
                model.fit().bands(points),
                process.coefficient_functions(points).to_numpy(),
            )
            covered.append((band["lower"] <= truth) & (band["upper"] >= truth))
        rows.append(Row("Coverage, %", name, 100 * float(np.mean(covered)), 93, 97))
    return rows


def _central(model: ri.FCAR) -> Vector:
    low, high = np.quantile(model.functional_values, [0.05, 0.95])
    return np.linspace(low, high, 50)


def main() -> None:
    parts = {"real": real, "processes": processes, "bands": bands}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    warnings.simplefilter("ignore", ri.RefimplWarning)
    report(parts[parser.parse_args().part]())


if __name__ == "__main__":
    main()
