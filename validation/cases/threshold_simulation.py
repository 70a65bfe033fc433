"""The sizes of the threshold tests, and the coverage of the intervals, by simulation.

The series come from the recursion below, not from the code under test.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import refimpl as ri
from refimpl.core.types import Array, Matrix, Vector
from refimpl_validation.case import (
    Case,
    Check,
    Context,
    KnownDifference,
    Verdict,
    decided_in_full,
    judge,
)
from refimpl_validation.compare import Comparison, compare
from refimpl_validation.one_stream import Draws, measure_each, no_draws
from refimpl_validation.operations import threshold, threshold_inference, threshold_paths
from refimpl_validation.tolerances import PINNED, monte_carlo

_ROWS, _BURN_IN, _LEADS, _PATHS = 100, 50, 3, 500


@dataclass(frozen=True)
class _Truth:
    """``y[t] = intercept + slope * y[t-1] + deviation * e[t]`` in each series, by regime.

    The threshold is 0, in the first series at delay 1 or in an outside white noise. The errors of
    two series have correlation 0.5.
    """

    width: int
    intercepts: tuple[float, float]
    slopes: tuple[float, float]
    deviations: tuple[float, float] = (1.0, 1.0)
    outside: bool = False

    def draw(self, rng: np.random.Generator, count: int, rows: int) -> tuple[Array, Matrix]:
        length = _BURN_IN + rows
        root = np.linalg.cholesky(0.5 + 0.5 * np.eye(self.width))
        y = rng.standard_normal((count, length, self.width)) @ root.T
        z = rng.standard_normal((count, length))
        by_regime = np.array([self.intercepts, self.slopes, self.deviations])
        for t in range(1, length):
            high = (z[:, t - 1] if self.outside else y[:, t - 1, 0]) > 0
            intercept, slope, deviation = by_regime[:, high.astype(int), None]
            y[:, t] = intercept + slope * y[:, t - 1] + deviation * y[:, t]
        return y[:, _BURN_IN:], z[:, _BURN_IN:]

    def model(self, y: Matrix, z: Vector) -> Any:
        kind = ri.TAR if self.width == 1 else ri.TVAR
        return kind(y, 1, threshold_variable=z if self.outside else None)


def _linear(width: int, *, outside: bool = False) -> _Truth:
    return _Truth(width, (0, 0), (0.5, 0.5), outside=outside)


def _switching(width: int, **options: Any) -> _Truth:
    return _Truth(width, (0.5, -0.5), (0.5, -0.4), **options)


@dataclass(frozen=True)
class _Study:
    """A rate over simulated samples, the first of ``counts`` by default and the second in full.

    ``hits(model, future, rng)`` is true or false for each of ``labels``, and makes ``draws``. With
    ``known``, the full run's rates are off for that cause, and are pinned.
    """

    name: str
    method: str
    truth: _Truth
    hits: Callable[[Any, Matrix, np.random.Generator], Any]
    labels: tuple[str, ...]
    nominal: float
    counts: tuple[int, int]
    rows: int = _ROWS
    at_least: bool = False
    known: tuple[str, tuple[float, ...]] | None = None
    draws: Draws = no_draws

    def run(self, context: Context) -> Verdict:
        rng, count = np.random.default_rng(20), self.counts[context.full]
        rates = measure_each(
            f"threshold-{self.name}",
            self._measure,
            list(zip(*self.truth.draw(rng, count, self.rows + _LEADS), strict=True)),
            context,
            rng=rng,
            draws=self.draws,
            settings={"truth": self.truth, "rows": self.rows, "nominal": self.nominal},
        ).mean(axis=0)
        error = np.sqrt(self.nominal * (1 - self.nominal) / count)
        tolerance = monte_carlo(error, side="at least" if self.at_least else "both")
        comparisons = [
            compare(label, rate, self.nominal, tolerance)
            for label, rate in zip(self.labels, rates, strict=True)
        ]
        known = None
        if self.known and context.full:
            known = KnownDifference(self.known[0], [compare("rates", rates, self.known[1], PINNED)])
        nominal = [self.nominal] * len(rates)
        verdict = _verdict(comparisons, self.labels, rates, nominal, count, known)
        return decided_in_full(verdict, context)

    def _measure(self, sample: tuple[Matrix, Vector], rng: np.random.Generator) -> Any:
        y, z = sample
        return self.hits(self.truth.model(y[:-_LEADS], z[:-_LEADS]), y[-_LEADS:], rng)


def _verdict(
    comparisons: list[Comparison],
    labels: Any,
    found: Any,
    nominal: Any,
    count: int,
    known: KnownDifference | None = None,
) -> Verdict:
    table = pd.DataFrame({"found": found, "nominal": nominal}, index=list(labels))
    figures = "; ".join(f"{label} {rate:.4g}" for label, rate in zip(labels, found, strict=True))
    note = f"{count:,} samples: {figures}."
    return judge(comparisons, known=known, note=note, tables={f"{count:,} samples": table})


def _bootstrap_size(
    name: str, truth: _Truth, test: str, null: int, alternative: int, context: Context
) -> Verdict:
    """Under the null, the p-value of B replicates is uniform on 1/(B+1), ..., 1."""
    quick, full = (25, 1000) if alternative == 2 else (12, 400)
    count, replications = (full, 19) if context.full else (quick, 3)
    rng, step = np.random.default_rng(21), 1 / (replications + 1)

    def pvalue(sample: tuple[Matrix, Vector], rng: np.random.Generator) -> Any:
        run = getattr(truth.model(*sample), test)
        return run(null, alternative, replications=replications, seed=rng).pvalue

    pvalues = measure_each(
        f"threshold-{name}",
        pvalue,
        list(zip(*truth.draw(rng, count, _ROWS), strict=True)),
        context,
        rng=rng,
        draws=lambda rng: rng.integers(_ROWS - 1, size=(replications, _ROWS - 1)),
        settings={"truth": truth, "rows": _ROWS, "replications": replications},
    )[:, 0]
    labels = (f"size at {step:.0%}", "mean p-value")
    found, nominal = (np.mean(pvalues <= step), pvalues.mean()), (step, (1 + step) / 2)
    errors = np.sqrt(np.array([step * (1 - step), (1 - step**2) / 12]) / count)
    comparisons = [
        compare(label, value, expected, monte_carlo(error))
        for label, value, expected, error in zip(labels, found, nominal, errors, strict=True)
    ]
    if not context.full:
        # In so few samples, almost any size lies within four standard errors.
        comparisons = comparisons[1:]
    return decided_in_full(_verdict(comparisons, labels, found, nominal, count), context)


def _tsay_rejects(model: Any, future: Matrix, rng: np.random.Generator) -> bool:
    return bool(model.tsay_test().pvalue <= 0.05)


def _set_covers(model: Any, future: Matrix, rng: np.random.Generator) -> bool:
    fit = model.fit()
    true_split = fit.threshold_values[fit.threshold_values <= 0].max()
    return true_split in fit.threshold_confidence_set(0.95).values


def _slopes_covered(thresholds: Any, model: Any, future: Matrix, rng: np.random.Generator) -> Any:
    fit = model.fit(thresholds=thresholds)
    errors = fit.params.xs("y.L1", level="regressor") - _switching(1).slopes
    return errors.abs() <= 1.959964 * fit.bse.xs("y.L1", level="regressor")


def _forecast_covers(method: str, model: Any, future: Matrix, rng: np.random.Generator) -> Any:
    paths = model.fit().forecast(_LEADS, method=method, paths=_PATHS, seed=rng)
    interval = paths.interval(0.9).to_numpy().reshape(_LEADS, 2, -1)[..., -1]
    return ((interval[:, 0] <= future[:, -1]) & (future[:, -1] <= interval[:, 1]))[[0, -1]]


def _forecast_draws(method: str, rows: int, width: int, rng: np.random.Generator) -> None:
    if method == "bootstrap":
        rng.integers(rows - 1, size=(_PATHS, _LEADS))
    else:
        rng.standard_normal((_PATHS, _LEADS, width))


def _studies() -> Iterator[_Study]:
    tests, forecasts = threshold_inference.METHOD, threshold_paths.METHOD
    for name, truth in [("one-series", _linear(1)), ("two-series", _linear(2, outside=True))]:
        yield _Study(f"tsay-size-{name}", tests, truth, _tsay_rejects, ("size",), 0.05, (120, 5000))
    for name, truth in [
        ("one-series", _switching(1)),
        ("two-series", _switching(2, outside=True)),
        ("small-effect", _Truth(1, (0, 0), (0.6, 0.3), outside=True)),
    ]:
        yield _Study(
            f"set-coverage-{name}",
            tests,
            truth,
            _set_covers,
            ("coverage",),
            0.95,
            (30, 2000),
            rows=200,
            at_least=True,
        )
    too_narrow = (
        "The standard errors take a searched threshold as known, so at 200 rows 95% intervals for "
        "the slopes cover too seldom."
    )
    for name, thresholds, known in [
        ("given", [0], None),
        ("searched", None, (too_narrow, (0.9095, 0.89))),
    ]:
        yield _Study(
            f"slope-coverage-{name}",
            threshold.METHOD,
            _switching(1),
            partial(_slopes_covered, thresholds),
            ("lower regime", "upper regime"),
            0.95,
            (30, 2000),
            rows=200,
            known=known,
        )
    for method, truth in [
        ("bootstrap", _switching(1)),
        ("monte-carlo", _switching(2, deviations=(0.7, 1.3))),
    ]:
        hits, labels = partial(_forecast_covers, method), ("step 1", f"step {_LEADS}")
        yield _Study(
            f"{method}-coverage",
            forecasts,
            truth,
            hits,
            labels,
            0.9,
            (40, 2000),
            rows=200,
            draws=partial(_forecast_draws, method, 200, truth.width),
        )


def cases() -> Iterator[Case]:
    check = partial(Check, evidence="simulation")
    for study in _studies():
        yield check(id=f"threshold.simulation/{study.name}", method=study.method, run=study.run)
    for kind, test, width, outside in [
        ("f", "sup_f_test", 1, False),
        ("lr", "sup_lr_test", 2, True),
    ]:
        for null, alternative in [(1, 2), (1, 3), (2, 3)]:
            truth = (_linear if null == 1 else _switching)(width, outside=outside)
            name = f"sup-{kind}-size-{null}vs{alternative}"
            yield check(
                id=f"threshold.simulation/{name}",
                method=threshold_inference.METHOD,
                run=partial(_bootstrap_size, name, truth, test, null, alternative),
            )
