"""The coverage of the kernel and spline fits' bands, and the size and power of the constancy test.

    python benchmarks/functional_inference.py bands        # or: constancy

The bands' settings were chosen on the papers' processes with independent errors, at another seed.
The other processes were written down afterwards, and run once.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from harness import Row, report
from numpy.random import Generator
from scipy import signal, special

import refimpl as ri
from refimpl.core.types import Array, Matrix, Vector
from refimpl.simulation import PROCESSES, FCARProcess, VFCARProcess
from refimpl.simulation.known import BURN_IN

SERIES, ROWS, POINTS = 200, 400, 16
# With 19 replications, a valid bootstrap has a p-value of 0.05 one time in twenty.
TEST_SERIES, TEST_ROWS, REPLICATIONS = {"local linear": 600, "SBLL": 300}, 200, 19

Shocks = Callable[[Generator, tuple[int, ...]], Array]
# From a generator and a count: that many models, each with its true functions.
Study = Callable[[Generator, int], Iterator[tuple[Any, Callable[[Vector], Any]]]]

FITS: dict[str, Callable[[Any], Any]] = {
    "local linear": lambda model: model.fit_local_linear(),
    "SBLL": lambda model: model.fit_backfitted(),
    "spline": lambda model: model.fit_spline(),
}


def garch(rng: Generator, shape: tuple[int, ...], news: float = 0.15, past: float = 0.8) -> Array:
    """GARCH(1, 1) of variance 1, with time along the second axis."""
    shocks, variance = rng.standard_normal(shape), 1.0
    for t in range(shape[1]):
        shocks[:, t] *= np.sqrt(variance)
        variance = 1 - news - past + news * shocks[:, t] ** 2 + past * variance
    return shocks


def student(rng: Generator, shape: tuple[int, ...]) -> Array:
    return rng.standard_t(5, shape) * 0.6**0.5


def simulated(process: Any, shocks: Shocks = Generator.standard_normal, rows: int = ROWS) -> Study:
    def study(rng: Generator, count: int) -> Iterator[tuple[Any, Any]]:
        one = isinstance(process, FCARProcess)
        shape = count, BURN_IN + rows, *(() if one else (len(process.columns),))
        batch = process.simulate(rows, shocks=shocks(rng, shape))
        for number in range(count):
            model = (ri.FCAR if one else ri.VFCAR)(batch[number], process.lags, delay=process.delay)
            yield model, process.coefficient_functions

    return study


def waves(u: Vector) -> Matrix:
    return np.column_stack([np.sin(2 * np.pi * u), 4 * u * (1 - u), np.exp(-8 * (u - 0.4) ** 2)])


def regression(draw: Callable[[Generator, Matrix], tuple[Vector, Vector]]) -> Study:
    """An intercept and two regressors of correlation 0.8. ``draw`` gives u and the errors."""

    def study(rng: Generator, count: int) -> Iterator[tuple[Any, Any]]:
        for _ in range(count):
            x = np.c_[np.ones(ROWS), rng.standard_normal((ROWS, 2)) @ [[1, 0.8], [0, 0.6]]]
            u, errors = draw(rng, x)
            yield ri.FCR((x * waves(u)).sum(axis=1) + errors, x[:, 1:], u, trend="constant"), waves

    return study


def spreading(rng: Generator, x: Matrix) -> tuple[Vector, Vector]:
    u = rng.uniform(size=ROWS)
    return u, (0.2 + u * np.abs(x[:, 1])) * rng.standard_normal(ROWS)


def skewed(rng: Generator, x: Matrix) -> tuple[Vector, Vector]:
    return rng.beta(2, 5, ROWS), np.repeat([0.3, 0.9], ROWS // 2) * (rng.exponential(size=ROWS) - 1)


def correlated(rng: Generator, x: Matrix) -> tuple[Vector, Vector]:
    errors = signal.lfilter([0.5], [1, -0.9, 0.3], garch(rng, (1, BURN_IN + ROWS))[0])
    return rng.uniform(size=ROWS), errors[BURN_IN:]


def star(change: float) -> FCARProcess:
    return FCARProcess([lambda u: 0.5 - change * special.expit(4 * u), 0.2])


def turning(change: float) -> VFCARProcess:
    def matrices(u: Vector) -> Array:
        turn = change * np.tanh(u)[:, None, None]
        return np.asarray([[0.3, -0.2], [0.25, 0.4]] + turn * np.array([[-0.4, 0.2], [0, -0.3]]))

    return VFCARProcess(matrices, covariance=[[1, 0.5], [0.5, 1]])


def band_studies() -> Iterator[tuple[str, Study, dict[str, Callable[[Any], Any]]]]:
    for name, make in PROCESSES.items():
        with_ar = {"spline": lambda model: model.fit_spline(ar_order=1)}
        yield name, simulated(make()), with_ar if len(make().ar_params) else FITS
    bump = [lambda u: 0.1 + 0.5 * np.exp(-2 * (u - 0.5) ** 2), lambda u: -0.4 * np.cos(u)]
    yield "STAR, GARCH errors", simulated(star(0.9), garch), FITS
    yield "Bump, t errors", simulated(FCARProcess(bump, delay=2), student), FITS
    yield "FCR, variance grows with u and x", regression(spreading), FITS
    yield "FCR, skewed, break in variance", regression(skewed), FITS
    with_ar = {"spline": lambda model: model.fit_spline(ar_order=2)}
    yield "FCR, AR(2) GARCH errors", regression(correlated), with_ar
    kernels = {name: fit for name, fit in FITS.items() if name != "spline"}
    yield "VFCAR, GARCH errors", simulated(turning(1), garch), kernels


def band_scores(fit: Any, truth: Callable[[Vector], Any]) -> list[float]:
    """Over all terms, on the central 90% of u. An infinite band does not count as covering."""
    points = np.linspace(*np.quantile(fit.model.functional_values, [0.05, 0.95]), POINTS)
    true, covered, widths = np.asarray(truth(points)), [], []
    for method in ("conventional", "robust"):
        lower, upper = np.hsplit(fit.bands(points, method=method).to_numpy(), 2)
        widths.append(upper - lower)
        covered.append(100 * np.mean(((lower <= true) & (true <= upper))[np.isfinite(widths[-1])]))
    finite = np.isfinite(widths[1])
    return [*covered, np.median(widths[1][finite] / widths[0][finite]), 100 * np.mean(~finite)]


def bands() -> list[Row]:
    rows = []
    for name, study, fits in band_studies():
        models = list(study(np.random.default_rng(2), SERIES))
        for estimator, fit in fits.items():
            scores = pd.DataFrame([band_scores(fit(model), truth) for model, truth in models])
            conventional, robust, _, infinite = scores.mean()
            detail = (
                f"± {scores[1].sem():.1f}; conventional {conventional:.1f}; "
                f"{scores[2].median():.2f} times as wide; {infinite:.1f}% infinite"
            )
            rows.append(Row(f"Coverage, %: {name}, {estimator}", detail, robust, 93, 97))
    return rows


def constancy() -> list[Row]:
    short, linear = partial(simulated, rows=TEST_ROWS), FCARProcess([0.6, -0.3])
    sizes = {
        "AR, independent errors": short(linear),
        "AR, GARCH(0.15, 0.8)": short(linear, garch),
        "AR, GARCH(0.4, 0.5)": short(linear, partial(garch, news=0.4, past=0.5)),
        "VAR, GARCH(0.15, 0.8)": short(turning(0), garch),
    }
    powers = {
        "STAR, independent errors": short(star(0.7)),
        "STAR, GARCH(0.15, 0.8)": short(star(0.7), garch),
    }
    rows = []
    for name, study in (sizes | powers).items():
        for estimator, count in TEST_SERIES.items():
            rng, rejected = np.random.default_rng(3), []
            for model, _ in study(rng, count):
                test = partial(FITS[estimator](model).constancy_test, replications=REPLICATIONS)
                rejected.append([test(seed=rng, robust=r).pvalue <= 0.05 for r in (False, True)])
            plain, robust = 100 * np.mean(rejected, axis=0)
            detail = f"± {np.sqrt(robust * (100 - robust) / count):.1f}; plain test {plain:.1f}"
            target = (3, 8) if name in sizes else (8, None)
            rows.append(Row(f"Rejected, %: {name}, {estimator}", detail, robust, *target))
    return rows


def main() -> None:
    parts = {"bands": bands, "constancy": constancy}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    warnings.simplefilter("ignore", ri.RefimplWarning)
    report(parts[parser.parse_args().part]())


if __name__ == "__main__":
    main()
