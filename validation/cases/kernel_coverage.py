"""The coverage of conventional bands and of forecast intervals, and the constancy test's size."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import refimpl as ri
from refimpl.core.types import Array, Data, Vector
from refimpl.simulation import FCARProcess, VFCARProcess, sbk_expar2
from refimpl_validation.case import (
    Case,
    Check,
    Context,
    KnownDifference,
    Verdict,
    decided_in_full,
    judge,
)
from refimpl_validation.compare import compare
from refimpl_validation.one_stream import measure_each
from refimpl_validation.tolerances import monte_carlo

_FULL = 1000
_LEVEL = 0.95
_SIZE = 0.05
_POINTS = np.linspace(-0.4, 0.4, 5)
_STEPS, _FUTURES, _PATHS, _REPLICATIONS = 3, 100, 1000, 19


def _turning(u: Vector) -> Array:
    turn = np.tanh(3 * u)[:, None, None]
    return np.asarray([[0.4, 0.2], [-0.2, 0.3]] + turn * np.array([[-0.3, 0], [0.2, 0.3]]))


_PROCESSES: dict[str, Callable[[], Any]] = {
    "expar": sbk_expar2,
    "ar": lambda: FCARProcess([0.6, -0.3], scale=0.2),
    "vector": lambda: VFCARProcess(_turning, covariance=[[0.04, 0.02], [0.02, 0.04]]),
}
_FITS: dict[str, Callable[[Any], Any]] = {
    "local-linear": lambda model: model.fit_local_linear(),
    "local-constant": lambda model: model.fit_local_constant(),
    "sbll": lambda model: model.fit_backfitted(),
    "sbk": lambda model: model.fit_backfitted(smoother="local-constant"),
    "arranged": lambda model: model.fit_arranged(),
    "spline": lambda model: model.fit_spline(),
    "local-linear-fixed": lambda model: model.fit_local_linear(bandwidth=0.4),
    "sbll-fixed": lambda model: model.fit_backfitted(bandwidth=0.4),
}


def _band_coverage(process: Any, fit: Any, rng: np.random.Generator) -> float:
    """The share of the true values, over points and terms, that one fit's bands hold."""
    truth, bands = (
        process.coefficient_functions(_POINTS).to_numpy(),
        fit.bands(_POINTS, level=_LEVEL),
    )
    return _share_within(truth, bands)


def _interval_coverage(process: Any, fit: Any, rng: np.random.Generator) -> float:
    """The share of 100 true continuations, over steps and series, that one forecast holds."""
    last = fit.model.label(fit.model.values[-process.memory :])
    futures = process.simulate(_STEPS, replications=_FUTURES, seed=rng, burn_in=0, initial=last)
    interval = fit.forecast(_STEPS, method="bootstrap", paths=_PATHS, seed=rng).interval(_LEVEL)
    return _share_within(futures.to_numpy().reshape(_STEPS, _FUTURES, -1).swapaxes(0, 1), interval)


def _share_within(truth: Array, bounds: pd.DataFrame) -> float:
    lower, upper = (pd.DataFrame(bounds[side]).to_numpy() for side in ("lower", "upper"))
    return float(np.mean((lower <= truth) & (truth <= upper)))


def _rejects(process: Any, fit: Any, rng: np.random.Generator) -> float:
    """With 19 replications, a valid bootstrap has a p-value of 0.05 one time in twenty."""
    return float(fit.constancy_test(replications=_REPLICATIONS, seed=rng).pvalue <= _SIZE)


@dataclass(frozen=True)
class _Kind:
    method: str
    quantity: str
    measure: Callable[[Any, Any, np.random.Generator], float]
    nominal: float
    length: int
    quick: int


_KINDS = {
    "bands": _Kind("Coverage of bands", "coverage", _band_coverage, _LEVEL, 400, 20),
    "intervals": _Kind(
        "Coverage of forecast intervals", "coverage", _interval_coverage, _LEVEL, 400, 12
    ),
    "size": _Kind("Test of constant coefficients", "rejection rate", _rejects, _SIZE, 100, 50),
}

_ROBUST = 'Use bands(method="robust"), whose coverage is in docs/kernel.md.'
_BIAS = "The conventional bands allow for neither smoothing bias nor the choice of the smoothing."
_OWN_ERRORS = "Residuals of the fitted sample are a little smaller than the errors."
_PILOT = "The bands take the other terms as known, and so leave out the error of the pilot."
_ESTIMATES = f"Without refits=, the intervals leave out the error in the estimates. {_OWN_ERRORS}"
_BIAS_AND_PILOT = f"{_BIAS} {_PILOT}"
_RIGHT_END = (
    "An estimate is placed at its window's right end, so it trails a function that changes."
)

# Each study, and where it misses its nominal rate, the cause, the full run's rate and the
# standard deviation of one replication's.
_STUDIES: dict[tuple[str, str, str], tuple[str, float, float] | None] = {
    ("bands", "expar", "local-linear"): (_BIAS, 0.796, 0.126),
    ("bands", "expar", "local-constant"): (_BIAS, 0.621, 0.133),
    ("bands", "expar", "sbll"): (_BIAS_AND_PILOT, 0.704, 0.17),
    ("bands", "expar", "sbk"): (_BIAS_AND_PILOT, 0.512, 0.188),
    ("bands", "expar", "arranged"): (_RIGHT_END, 0.233, 0.095),
    ("bands", "expar", "spline"): (_BIAS, 0.835, 0.161),
    ("bands", "vector", "local-linear"): (_BIAS, 0.923, 0.078),
    ("bands", "ar", "local-linear-fixed"): (_OWN_ERRORS, 0.938, 0.092),
    ("bands", "ar", "sbll-fixed"): (_PILOT, 0.794, 0.148),
    ("intervals", "expar", "local-linear"): (_ESTIMATES, 0.933, 0.036),
    ("intervals", "expar", "sbll"): (_ESTIMATES, 0.935, 0.051),
    ("intervals", "expar", "arranged"): (_ESTIMATES, 0.933, 0.064),
    ("intervals", "expar", "spline"): (_ESTIMATES, 0.936, 0.06),
    ("intervals", "vector", "local-linear"): (_ESTIMATES, 0.943, 0.017),
    ("size", "ar", "local-linear-fixed"): None,
    ("size", "ar", "local-linear"): None,
    ("size", "ar", "sbll-fixed"): None,
    ("size", "ar", "sbll"): None,
}


def cases() -> Iterator[Case]:
    for study in _STUDIES:
        kind, process, fit = study
        yield Check(
            id=f"kernel.{kind}/{process}-{fit}",
            method=_KINDS[kind].method,
            evidence="simulation",
            run=partial(_run, study),
        )


def _measure(
    kind: _Kind, process: Any, fit: Callable[[Any], Any], y: Data, rng: np.random.Generator
) -> float:
    model = ri.FCAR if isinstance(process, FCARProcess) else ri.VFCAR
    return kind.measure(process, fit(model(y, process.lags)), rng)


def _draws(kind: _Kind, process: Any, rng: np.random.Generator) -> None:
    rows = kind.length - process.memory
    if kind.measure is _interval_coverage:
        rng.standard_normal((_FUTURES, _STEPS, len(process.columns)))
        rng.integers(rows, size=(_PATHS, _STEPS))
    elif kind.measure is _rejects:
        rng.integers(rows, size=(_REPLICATIONS, rows))


def _rates(study: tuple[str, str, str], count: int, context: Context) -> Vector:
    kind, process = _KINDS[study[0]], _PROCESSES[study[1]]()
    batch = process.simulate(kind.length, replications=count, seed=0)
    sizes = {"steps": _STEPS, "futures": _FUTURES, "paths": _PATHS, "replications": _REPLICATIONS}
    return measure_each(
        "-".join(["kernel", *study]),
        partial(_measure, kind, process, _FITS[study[2]]),
        [batch[each] for each in range(count)],
        context,
        rng=np.random.default_rng(1),
        draws=partial(_draws, kind, process),
        settings={"length": kind.length, "nominal": kind.nominal, "points": _POINTS, **sizes},
    )[:, 0]


def _run(study: tuple[str, str, str], context: Context) -> Verdict:
    kind, known = _KINDS[study[0]], _STUDIES[study]
    count = _FULL if context.full else kind.quick
    rates = _rates(study, count, context)
    rate, deviation = rates.mean(), rates.std(ddof=1)
    if kind.measure is _rejects:
        deviation = np.sqrt(_SIZE * (1 - _SIZE))
    note = (
        f"The {kind.quantity} is {rate:.3f} in {count} series of {kind.length}, against a nominal "
        f"{kind.nominal}."
    )
    nominal = compare(kind.quantity, rate, kind.nominal, monte_carlo(deviation / np.sqrt(count)))
    if known is None:
        return decided_in_full(judge([nominal], note=note), context)

    cause, pinned, deviation = known
    if study[0] == "bands" and study[2] != "arranged":
        cause += f" {_ROBUST}"
    pin = compare(f"our {kind.quantity}", rate, pinned, monte_carlo(deviation / np.sqrt(count)))
    if not context.full:
        note += f" In {_FULL} series it is {pinned:.3f}."
        if nominal.agrees:
            # A short run cannot tell a small shortfall from none, and only holds the pin.
            return decided_in_full(judge([pin], note=note), context)
    return judge([nominal], known=KnownDifference(cause, [pin]), note=note)
