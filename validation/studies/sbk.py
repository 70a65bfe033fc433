"""The simulations of Patrick and Harvill, section 3.1."""

from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from refimpl.core.types import Matrix, Vector
from refimpl.functional.estimators.backfitting import (
    backfitted_smoother,
    oracle_smoother,
    pseudo_responses,
    spline_pilot,
)
from refimpl.functional.estimators.designs import LagDesign
from refimpl.functional.estimators.local import local_smoother
from refimpl.functional.estimators.smoother import Smoother
from refimpl.functional.tuned.sample import Sample
from refimpl.plain.backfitting import Bins
from refimpl.simulation import FCARProcess, sbk_expar2, sbk_expar6
from refimpl_validation.case import Context
from refimpl_validation.studies.replication import (
    Replications,
    central,
    replicate,
    series_count,
    timed,
)


@dataclass(frozen=True)
class Smoothing:
    """For both rivals: ``h = factor n^(-1/5)``, or without a factor each one's rule of thumb."""

    kernel: str
    factor: float | None = None

    def __str__(self) -> str:
        bandwidth = "rule of thumb" if self.factor is None else f"h = {self.factor:g} n^(-1/5)"
        return f"{self.kernel}, {bandwidth}"


# By the number of its equation: each process, and the lag whose function the paper plots.
EQUATIONS = {4: (sbk_expar2, 1), 5: (sbk_expar6, 2)}
LENGTHS = (100, 250, 500, 1000)

# The choices that the paper leaves open. Of the bandwidth it says only that h ~ n^(-1/5).
SMOOTHINGS = (
    Smoothing("quartic"),
    Smoothing("epanechnikov"),
    *(Smoothing("quartic", factor) for factor in (0.5, 1, 2)),
)
RANGES = {"all u": 1.0, "central 95%": 0.95}
# Section 2.1 has N ~ n^(2/5) log n with no constant. The SBLL paper's N is a third to a half of it.
KNOT_RULES = {"own knots": Bins("sbk"), "SBLL's knots": Bins("sbll")}
# By degree. Section 2.1 makes the second stage local constant, and 2.2 can be read as local linear.
STAGES = ("local constant", "local linear")

_QUICK_REPLICATIONS, _FULL_REPLICATIONS = 3, 500


def study(equation: int, context: Context) -> Replications:
    """One process at all four lengths, under every reading."""
    make, lag = EQUATIONS[equation]
    process = make()
    return replicate(
        f"sbk-readings-{equation}",
        process,
        partial(measure, process, lag),
        context,
        length=LENGTHS[-1],
        count=series_count(context, quick=_QUICK_REPLICATIONS, full=_FULL_REPLICATIONS),
        block=25,
        settings={
            "lengths": LENGTHS,
            "lag": lag,
            "smoothings": [(each.kernel, each.factor) for each in SMOOTHINGS],
            "ranges": list(RANGES.values()),
        },
    )


def by_reading(runs: Replications) -> dict[str, tuple[Matrix, Matrix]]:
    """SBK's and local linear's mean squared errors, each as (series, length)."""
    choices = (SMOOTHINGS, list(RANGES), list(KNOT_RULES), STAGES)
    return {
        "; ".join(str(options[i]) for options, i in zip(choices, cell, strict=True)): (
            runs["sbk"][..., *cell],
            runs["local_linear"][..., *cell[:2]],
        )
        for cell in np.ndindex(*map(len, choices))
    }


def measure(
    process: FCARProcess, lag: int, series: Vector, rng: np.random.Generator
) -> dict[str, Any]:
    """One function's mean squared error at the observed u. Each length starts the same series.

    ``local_linear`` is (length, smoothing, range), and ``sbk`` has the knot rule and the second
    stage after those. ``seconds`` is (length, SBK or local linear), for whole fits.
    """
    rows = [_one_length(process, lag - 1, series[:length]) for length in LENGTHS]
    return {name: [row[name] for row in rows] for name in rows[0]}


def _one_length(process: FCARProcess, term: int, y: Vector) -> dict[str, Any]:
    design = LagDesign.self_exciting(process.lags, delay=process.delay)
    sample = design.sample(y[:, None])
    truth = process.coefficient_functions(sample.u[:, 0]).to_numpy()[:, term]
    masks = [central(sample.u[:, 0], share) for share in RANGES.values()]

    def mse(fit: Smoother, column: int) -> list[float]:
        squares = (fit.observed.coefficients[:, column, 0] - truth) ** 2
        return [squares[rows].mean() for rows in masks]

    alone = [_term_alone(sample, term, bins) for bins in KNOT_RULES.values()]
    rival = np.empty((len(SMOOTHINGS), len(RANGES)))
    ours, seconds = np.empty((*rival.shape, len(KNOT_RULES), len(STAGES))), []
    for row, each in enumerate(SMOOTHINGS):
        bandwidth = None if each.factor is None else each.factor * len(y) ** -0.2
        options: dict[str, Any] = {"bandwidth": bandwidth, "kernel": each.kernel}
        fit, spent = timed(partial(_fitted, local_smoother, sample, options))
        rival[row] = mse(fit, term)
        seconds.append(spent)
        for rule, degree in product(range(len(KNOT_RULES)), range(len(STAGES))):
            # With one term there are no others to remove, so this is the second stage alone.
            stage = oracle_smoother(
                alone[rule], np.zeros((len(sample), 1)), degree=degree, **options
            )
            ours[row, :, rule, degree] = mse(stage, 0)
    # A sample keeps its sorted copies, which SBK must not get for free.
    whole = partial(_fitted, backfitted_smoother, design.sample(y[:, None]), {"degree": 0})
    return {"local_linear": rival, "sbk": ours, "seconds": [timed(whole)[1], seconds[0]]}


def _term_alone(sample: Sample, term: int, bins: Bins) -> Sample:
    """One term's pseudo-response and regressor. All smoothings share them."""
    pseudo = pseudo_responses(sample, spline_pilot(sample, bins).values)
    return Sample.of(pseudo[:, term], sample.regressors[:, term], sample.u)


def _fitted(estimator: Any, sample: Sample, options: dict[str, Any]) -> Smoother:
    fit: Smoother = estimator(sample, **options)
    _ = fit.observed
    return fit
