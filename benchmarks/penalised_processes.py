"""How well the penalised fit recovers known processes, and how often its bands cover.

    python benchmarks/penalised_processes.py accuracy    # or: bands

The fit was developed on the papers' processes at seeds 0 and 1, and never on ``OTHERS``.
"""

import argparse
import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from accuracy import PAPERS, STEPS, bootstrap, cached, show
from harness import Row, report

import refimpl as ri
from refimpl.core.types import Array, Vector
from refimpl.simulation import FCARProcess

SEED, ROWS, FUTURES, BURN_IN = 2, 400, 200, 200
FITTED, BANDED = 30, 100

_SWITCH = [lambda u: 0.7 - 1.2 / (1 + np.exp(-4 * u)), 0.2]
OTHERS = {
    "linear, ARCH errors": FCARProcess(
        [0.5, -0.3], scale=lambda x: (1 + 0.5 * x[:, 0] ** 2) ** 0.5
    ),
    "logistic": FCARProcess(_SWITCH, scale=0.5),
    "logistic, AR errors": FCARProcess(_SWITCH, scale=0.5, ar_params=[-0.5]),
    "bump, spread by level": FCARProcess(
        [lambda u: 0.8 * np.exp(-2 * (u - 0.3) ** 2), -0.3, 0.2],
        delay=2,
        scale=lambda x: 0.5 + 0.3 * np.tanh(x[:, 1]),
    ),
    "cosine, u not a lag": FCARProcess([lambda u: 0.5 * np.cos(2 * u), -0.2], delay=3),
    "jump, t(5) errors": FCARProcess([lambda u: np.where(u < 0.5, 0.6, -0.3), 0.2], delay=2),
}
PROCESSES = {name: make() for name, make in ri.simulation.PROCESSES.items()} | OTHERS


def realisations(name: str, count: int, futures: int) -> list[Array]:
    """For each series, (time, future): the futures share their first ``ROWS`` values."""
    rng, shape = np.random.default_rng(SEED), (count, futures, BURN_IN + ROWS + STEPS)
    shocks = rng.standard_t(5, shape) if "t(5)" in name else rng.standard_normal(shape)
    shocks[:, :, :-STEPS] = shocks[:, :1, :-STEPS]
    flat = shocks.reshape(count * futures, -1)
    values = PROCESSES[name].simulate(ROWS + STEPS, shocks=flat, burn_in=BURN_IN)
    return np.hsplit(values.to_numpy(), count)


def fitted(process: Any, y: Vector, estimator: str) -> tuple[Any, Vector, Array]:
    """The fit with the true orders and delay, points on the central 90% of u, and the truth."""
    model, order = ri.FCAR(y[:ROWS], process.lags, delay=process.delay), len(process.ar_params)
    estimators = {
        **PAPERS,
        "fit": partial(ri.FCAR.fit, ar_order=order),
        "fit_spline": partial(ri.FCAR.fit_spline, ar_order=order),
        "AR": partial(ri.FCAR.fit, smoothing=np.inf),
    }
    points = np.linspace(*np.quantile(model.functional_values, [0.05, 0.95]), 50)
    return estimators[estimator](model), points, process.coefficient_functions(points).to_numpy()


def errors(process: Any, series: list[Array], estimator: str) -> Array:
    """For each series, the RASE and the forecasts' mean square error over all the steps."""
    found = []
    for seed, values in enumerate(series):
        try:
            fit, points, truth = fitted(process, values[:, 0], estimator)
            rase = ri.rase(truth, fit.coefficient_functions(points).to_numpy())
            found.append([rase, np.mean((values[ROWS:].T - bootstrap(fit, seed)) ** 2)])
        except ri.RefimplError:
            return np.full((2, len(series)), np.inf)
    return np.transpose(found)


def over_the_best(own: Vector, rivals: Array) -> tuple[float, float]:
    """The ratio of the means, and its standard error."""
    best = rivals[rivals.mean(axis=1).argmin()]
    ratio = own.mean() / best.mean()
    return ratio, np.std(own - ratio * best, ddof=1) / np.sqrt(len(own)) / best.mean()


def accuracy() -> list[Row]:
    table = {}
    for name, process in PROCESSES.items():
        score = partial(errors, process, realisations(name, FITTED, FUTURES))
        rivals = np.array([cached(f"{name} {each}", partial(score, each)) for each in PAPERS])
        ours, linear = score("fit"), score("AR")
        rase, rase_error = over_the_best(ours[0], rivals[:, 0])
        square, square_error = over_the_best(ours[1], rivals[:, 1])
        table[name] = {
            "RASE": rase,
            "RASE ±": rase_error,
            "An AR's RASE": over_the_best(linear[0], rivals[:, 0])[0],
            "RMSE": np.sqrt(square),
            "RMSE ±": square_error / (2 * np.sqrt(square)),
            "An AR's RMSE": np.sqrt(over_the_best(linear[1], rivals[:, 1])[0]),
        }
    ratios = pd.DataFrame(table).T
    show("Over the best paper estimator's", ratios)
    papers = ratios.drop(list(OTHERS))
    return [
        Row(f"{what}, worst", str(papers[what].idxmax()), papers[what].max(), at_most=1.1)
        for what in ("RASE", "RMSE")
    ]


def bands() -> list[Row]:
    """How often the 95% bands hold the truth, over the points and all the terms."""
    rows = []
    for name, process in PROCESSES.items():
        covered, widths = [], []
        for values in realisations(name, BANDED, 1):
            fit, points, truth = fitted(process, values[:, 0], "fit")
            both = [fit.bands(points, method=method) for method in ("robust", "conventional")]
            limits = np.array([[band["lower"], band["upper"]] for band in both])
            covered.append(((limits[:, 0] <= truth) & (truth <= limits[:, 1])).mean(axis=(1, 2)))
            widths.append(np.ptp(limits, axis=1).mean(axis=(1, 2)))
        robust, conventional = 100 * np.transpose(covered)
        error, wider = robust.std(ddof=1) / BANDED**0.5, np.median(np.divide(*np.transpose(widths)))
        detail = f"± {error:.1f}; conventional {conventional.mean():.1f}; {wider:.1f} times as wide"
        rows.append(Row(f"Robust coverage, %: {name}", detail, robust.mean(), 93, 97))
    return rows


def main() -> None:
    parts = {"accuracy": accuracy, "bands": bands}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    warnings.simplefilter("ignore", ri.RefimplWarning)
    report(parts[parser.parse_args().part]())


if __name__ == "__main__":
    main()
