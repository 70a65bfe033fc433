"""How often forecast intervals and the bands of impulse responses cover.

    python benchmarks/intervals.py refits      # or: regimes, real, bands

A forecast is scored against many true continuations of its series, which leaves little Monte Carlo
error even with few series.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from harness import Row, report

import refimpl as ri
from refimpl.core.types import Array, Matrix, Vector

STEPS, FUTURES, BURN_IN, FIRST_ORIGIN = 6, 2000, 200, 10
LEVELS = (0.8, 0.95)


@dataclass(frozen=True)
class Process:
    """``mean`` and ``scale`` take the lags 1 and 2, each (path, series)."""

    mean: Callable[[Matrix, Matrix], Matrix]
    fit: Callable[[Any], Any]
    scale: Callable[[Matrix, Matrix], Any] = lambda a, b: 1.0
    errors: str = "normal"
    width: int = 1
    rows: int = 100

    def draw(self, rng: np.random.Generator, paths: int, steps: int) -> Array:
        shape = (paths, steps, self.width)
        if self.errors == "skewed":
            return rng.exponential(size=shape) - 1
        values = rng.standard_t(5, shape) if self.errors == "t" else rng.standard_normal(shape)
        return values @ np.linalg.cholesky((1 + np.eye(self.width)) / 2).T

    def run(self, start: Array, errors: Array) -> Array:
        b, a = np.broadcast_to(start, (len(errors), 2, self.width)).swapaxes(0, 1)
        values = np.empty_like(errors)
        for step in range(errors.shape[1]):
            a, b = self.mean(a, b) + self.scale(a, b) * errors[:, step], a
            values[:, step] = a
        return values

    def series(self, rng: np.random.Generator, count: int) -> Array:
        return self.run(np.zeros(1), self.draw(rng, count, BURN_IN + self.rows))[:, BURN_IN:]


def low(a: Matrix, limit: float = 0) -> Any:
    return a[:, :1] <= limit


def setar(a: Matrix, b: Matrix) -> Matrix:
    return np.where(low(a), 0.5 + 0.5 * a, -0.5 - 0.4 * a)


def pair(a: Matrix, b: Matrix) -> Matrix:
    return a @ np.array([[0.6, 0.3], [-0.2, 0.5]])


def switching_pair(a: Matrix, b: Matrix) -> Matrix:
    return np.where(low(a), 0.7 + pair(a, b), -0.7 - 0.3 * a)


def lstar(a: Matrix, b: Matrix) -> Matrix:
    return 0.8 * a + (0.5 - 1.2 * a) / (1 + np.exp(-3 * a))


def expar(a: Matrix, b: Matrix) -> Matrix:
    return (0.3 + 0.9 * np.exp(-(a**2) / 2)) * a - 0.3 * b


def fit_of(model: Any, lags: int, **options: Any) -> Callable[[Any], Any]:
    return lambda y: model(y, lags, **options).fit()


REFITTED = {
    "AR(1), slope 0.9": Process(lambda a, b: 0.9 * a, fit_of(ri.AR, 1)),
    "AR(3), skewed errors": Process(
        lambda a, b: 0.6 * a + 0.15 * b, fit_of(ri.AR, 3), errors="skewed"
    ),
    "VAR(2), two series": Process(pair, fit_of(ri.VAR, 2), width=2),
    "TAR(1)": Process(setar, fit_of(ri.TAR, 1)),
    "TAR(2), delay 2, t errors": Process(
        lambda a, b: np.where(low(b), 0.6 + 0.9 * a - 0.2 * b, -0.4 + 0.4 * a - 0.4 * b),
        fit_of(ri.TAR, 2, delay=2),
        errors="t",
    ),
    "STAR(1)": Process(lstar, fit_of(ri.STAR, 1)),
    "Penalised FCAR(2), on an EXPAR": Process(expar, fit_of(ri.FCAR, 2)),
    "Penalised FCAR(2), on a TAR": Process(setar, fit_of(ri.FCAR, 2)),
}


def noisy_above(limit: float) -> Callable[[Matrix, Matrix], Any]:
    return lambda a, b: np.where(low(a, limit), 0.5, 1.5)


# Each has the threshold that splits its true regimes.
BY_REGIME = {
    "TAR, 200 rows": (0, Process(setar, fit_of(ri.TAR, 1), noisy_above(0), rows=200)),
    "TAR, 200 rows, skewed errors": (
        0,
        Process(setar, fit_of(ri.TAR, 1), noisy_above(0), "skewed", rows=200),
    ),
    "TAR(2), 100 rows, a rare regime, threshold given": (
        0.6,
        Process(
            lambda a, b: np.where(low(a, 0.6), 0.5 * a, 0.2 * a),
            lambda y: ri.TAR(y, 2).fit(thresholds=[0.6]),
            noisy_above(0.6),
        ),
    ),
    "TVAR, two series, 200 rows": (
        0,
        Process(switching_pair, fit_of(ri.TVAR, 1), noisy_above(0), width=2, rows=200),
    ),
}


def covered(forecast: ri.Forecast, futures: Array) -> Matrix:
    """The percentage of the futures inside the intervals, (level, step)."""
    shares = []
    for level in LEVELS:
        lower, upper = np.split(forecast.interval(level).to_numpy(), 2, axis=1)
        shares.append(100 * np.mean((lower <= futures) & (futures <= upper), axis=(0, 2)))
    return np.array(shares)


def score(process: Process, y: Matrix, rng: np.random.Generator, **options: Any) -> Array:
    """Of the plain bootstrap and of one with the options: (2, level, step). NaN if refused."""
    futures = process.run(y[-2:], process.draw(rng, FUTURES, STEPS))
    try:
        fit = process.fit(y)
        both = [fit.forecast(STEPS, method="bootstrap", seed=rng, **each) for each in ({}, options)]
    except ri.RefimplError:
        return np.full((2, len(LEVELS), STEPS), np.nan)
    return np.array([covered(forecast, futures) for forecast in both])


def summarise(name: str, scores: Array, allowed: float) -> Iterator[Row]:
    """A row for each level, with the step that is furthest from it."""
    kept = scores[~np.isnan(scores).any(axis=(1, 2, 3))]
    (before, after), error = kept.mean(axis=0), kept[:, 1].std(axis=0) / np.sqrt(len(kept))
    for number, level in enumerate(100 * np.array(LEVELS)):
        detail = (
            f"{after[number].min():.1f} to {after[number].max():.1f} (se up to "
            f"{error[number].max():.1f}); without, {before[number].min():.1f} to "
            f"{before[number].max():.1f}; {len(kept)} of {len(scores)} forecasts"
        )
        gap = np.abs(after[number] - level).max()
        yield Row(f"{name}, {level:g}%", detail, gap, at_most=allowed)


def refits(options: argparse.Namespace) -> Iterator[Row]:
    for name, process in REFITTED.items():
        if name.startswith(options.only):
            rng = np.random.default_rng(options.seed)
            series = process.series(rng, options.series or 200)
            scores = [score(process, y, rng, refits=options.refits or 20) for y in series]
            yield from summarise(name, np.array(scores), 2)


def regimes(options: argparse.Namespace) -> Iterator[Row]:
    """By the true regime of the first step."""
    for name, (threshold, process) in BY_REGIME.items():
        if name.startswith(options.only):
            rng = np.random.default_rng(options.seed)
            series = process.series(rng, options.series or 600)
            given = {"by_regime": True, "refits": options.refits}
            scores = np.array([score(process, y, rng, **given) for y in series])
            calm = series[:, -1, 0] <= threshold
            yield from summarise(f"{name}, calm regime", scores[calm], 3)
            yield from summarise(f"{name}, noisy regime", scores[~calm], 3)


def real(options: argparse.Namespace) -> Iterator[Row]:
    """One-step intervals for each tenth of the rows, from a fit that has not seen that tenth."""
    river = ri.datasets.ice_river().reset_index(drop=True)
    flow, sunspots = river["flow.jok"], ri.datasets.sunspots().reset_index(drop=True)
    for name, y, lags, delay, outside in [
        ("River by flow", flow, 2, 1, {}),
        ("River by temperature", flow, 2, 1, {"threshold_variable": river["temp"]}),
        ("Sunspots", sunspots, 3, 2, {}),
    ]:
        model, scores = ri.TAR(y, lags, delay=delay, missing="skip", **outside), []
        regime = model.fit().regime.loc[FIRST_ORIGIN:]
        for block in np.array_split(regime.index.to_numpy(), 10):
            fit = model.with_data(y.mask(y.index.isin(block)), **outside).fit()
            for time in block:
                past = {key: series[:time] for key, series in outside.items()}
                given = {"seed": options.seed + time, "history": model.with_data(y[:time], **past)}
                both = [
                    fit.forecast(method="bootstrap", by_regime=b, **given) for b in (False, True)
                ]
                scores.append([covered(each, np.full((1, 1, 1), y[time])) for each in both])
        for number, label in enumerate(["low", "high"]):
            yield from summarise(f"{name}, {label}", np.array(scores)[regime == number], 3)


def true_responses(process: Process, rng: np.random.Generator, by_regime: bool) -> Vector:
    """To a unit shock in the first series, from very many paths: (regime, step, series), flat."""
    starts = process.run(np.zeros(1), process.draw(rng, 100_000, 60))[:, -2:]
    errors = process.draw(rng, len(starts), STEPS + 1)
    struck = errors + np.eye(1, errors[0].size).reshape(errors.shape[1:])
    gaps, calm = process.run(starts, struck) - process.run(starts, errors), starts[:, -1, 0] <= 0
    return np.ravel([gaps[rows].mean(axis=0) for rows in ([calm, ~calm] if by_regime else [...])])


def bands(options: argparse.Namespace) -> Iterator[Row]:
    """At steps 1 to 6, pooled over the series and regimes that respond. There is no target."""
    for name in ("AR(1), slope 0.9", "VAR(2), two series", "TAR(1)"):
        if name.startswith(options.only):
            process, rng, hits = REFITTED[name], np.random.default_rng(options.seed), []
            truth = true_responses(process, rng, name.startswith("TAR"))
            given = {"shock": np.eye(process.width)[0], "refits": options.refits or 100}
            for y in process.series(rng, options.series or 100):
                found = process.fit(y).impulse_response_bands(STEPS, seed=rng, **given)
                inside = (np.ravel(found.lower) <= truth) & (truth <= np.ravel(found.upper))
                hits.append(inside.reshape(-1, STEPS + 1, process.width).mean(axis=(0, 2))[1:])
            rates = 100 * pd.DataFrame(hits)
            detail = f"{', '.join(f'{x:.0f}' for x in rates.mean())} (se {rates.sem().max():.1f})"
            yield Row(f"{name}, 95%", detail, rates.mean().min())


def main() -> None:
    studies = {each.__name__: each for each in (refits, regimes, real, bands)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=studies)
    parser.add_argument("--only", default="", help="the start of a process's name")
    for name in ("series", "refits"):
        parser.add_argument(f"--{name}", type=int, default=0, help="in place of the study's own")
    parser.add_argument("--seed", type=int, default=2026)
    options = parser.parse_args()
    warnings.simplefilter("ignore", ri.RefimplWarning)
    report(list(studies[options.study](options)))


if __name__ == "__main__":
    main()
