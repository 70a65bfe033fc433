"""Simulate from the chapter's printed models, and fit the simulated records.

These show that the printed models can be estimated as the chapter says. They test our estimators
and no claim of the chapter's, so they are not among its verdicts.
We assume Gaussian errors, and for the VMTAR one covariance in all regimes. It has no equation for
the ring counts, so they come from a separate run of the printed VAR(1), rounded to whole numbers.
"""

import json
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import refimpl as ri
from refimpl.core.types import Array, Matrix, Vector
from refimpl.parallel import map_tasks
from refimpl_validation.case import Case, Check, Context, Verdict, decided_in_full, judge
from refimpl_validation.compare import compare
from refimpl_validation.published.speleothem_printed import (
    SERIES,
    Printed,
    by_equation,
    printed_part,
    stationary_covariance,
)
from refimpl_validation.tolerances import EXACT, monte_carlo

# The record's length, as the printed p-values and shares imply it.
_LENGTH = 193
_BURN_IN = 100
# The simulated ring counts put about 8% of the rows in the upper regime, so a search needs less
# than the chapter's tenth.
_TRIM = 0.05
_FULL = 2000
_LONG, _LONG_FULL = 8_000, 200_000
_ASSUMED = "Assumed: Gaussian errors, and whole ring counts from a separate run of the VAR(1)."

Replication = Callable[[Printed, Printed, int, np.random.Generator], dict[str, Any]]


def cases() -> Iterator[Case]:
    for name, statement, run in (
        ("var1-recovery", "Records from the printed VAR(1) give it back, with its bias.", _var),
        ("vmtar-recovery", "A long record from the printed VMTAR gives it back.", _vmtar),
        (
            "vmtar-recovery-standard-errors",
            "Records of the chapter's length have standard errors like those of Table 2.3.",
            _vmtar_errors,
        ),
        (
            "vmtar-simulated-chance",
            "A VMTAR fitted to a linear record seldom lowers the error by the chapter's 13%.",
            _chance,
        ),
    ):
        yield Check(
            id=f"speleothem/{name}",
            method="Simulated speleothems",
            evidence="simulation",
            run=run,
            fixtures=["published/speleothem"],
            statement=statement,
        )


def least_squares_bias(slopes: Matrix, errors: Matrix, rows: int) -> Matrix:
    """The bias, to order 1/n, of a VAR(1) fitted to centred series. It is Pope's formula."""
    identity, turned = np.eye(len(slopes)), slopes.T
    of_mean = np.linalg.inv(identity - turned)
    of_lags = turned @ np.linalg.inv(identity - turned @ turned)
    of_roots = sum(r * np.linalg.inv(identity - r * turned) for r in np.linalg.eigvals(slopes))
    total = errors @ (of_mean + of_lags + np.real(of_roots))
    return np.asarray(-total @ np.linalg.inv(stationary_covariance(slopes, errors)) / rows)


def simulate_var(var: Printed, length: int, rng: np.random.Generator) -> pd.DataFrame:
    slopes = var["coefficients"][None, None]
    return ri.simulate_threshold(
        length, slopes, [], covariance=var.covariance, columns=SERIES, burn_in=_BURN_IN, seed=rng
    )


def simulate_vmtar(
    var: Printed, vmtar: Printed, length: int, rng: np.random.Generator
) -> pd.DataFrame:
    """Isotopes of mean zero, and ring counts as whole deviations from their mean."""
    rings = simulate_var(var, _BURN_IN + length, rng)["rings"].round()
    isotopes = ri.simulate_threshold(
        length,
        vmtar.equations.reshape(3, 2, 2, 2).transpose(0, 2, 1, 3),
        _below_ties(vmtar),
        covariance=vmtar.covariance,
        threshold_variable=rings,
        momentum=1,
        columns=SERIES[:2],
        burn_in=_BURN_IN,
        seed=rng,
    )
    return isotopes.join(rings)


def _below_ties(vmtar: Printed) -> Vector:
    """The text's z < r is z <= r - 1 for whole numbers, and the library's regimes end on <=."""
    return vmtar["thresholds"] - 1


def _model(record: pd.DataFrame, trim: float = 0.1) -> ri.TVAR:
    rings = record["rings"].round()
    options: dict[str, Any] = {"regimes": 3, "momentum": 1, "trend": "none", "trim": trim}
    return ri.TVAR(record[SERIES[:2]], 2, threshold_variable=rings, **options)


def _linear(var: Printed, vmtar: Printed, task: int, rng: np.random.Generator) -> dict[str, Any]:
    record = simulate_var(var, _LENGTH, rng)
    record -= record.mean()
    fit, switching = ri.VAR(record, 1, trend="none").fit(), _model(record).fit()
    linear = np.mean(fit.resid.to_numpy()[:, :2] ** 2, axis=0).sum()
    return {
        "slopes": fit.params.T,
        "covariance": fit.error_covariance,
        "reduction": 100 * (1 - switching.ssr / switching.nobs / linear),
    }


def _switching(var: Printed, vmtar: Printed, task: int, rng: np.random.Generator) -> dict[str, Any]:
    """The standard errors are scaled from the record's rows in each regime to the chapter's."""
    bounds, shares = _below_ties(vmtar), np.zeros(3)
    while shares.min() < _TRIM:
        record = simulate_vmtar(var, vmtar, _LENGTH, rng)
        regime = np.searchsorted(bounds, np.diff(record["rings"])[:-1])
        shares = np.bincount(regime, minlength=3) / len(regime)
    model = _model(record - record.mean() * [1, 1, 0], _TRIM)
    scale = np.sqrt(100 * shares / vmtar["shares"])[:, None, None]
    return {
        "errors": scale * by_equation(model.fit(thresholds=bounds).bse),
        "found": np.array_equal(model.fit().regime, regime),
    }


def _study(context: Context, replication: Replication, quick: int) -> dict[str, Array]:
    paper = json.dumps(context.fixtures.published("speleothem"), default=np.ndarray.tolist)
    count = _FULL if context.full else quick
    return _replicate(
        replication, paper, count, context.jobs, context.dask, context.checkpoint, context.progress
    )


@lru_cache(maxsize=2)
def _replicate(
    replication: Replication,
    paper: str,
    count: int,
    jobs: int,
    dask: str | None,
    checkpoint: Path | None,
    progress: bool,
) -> dict[str, Array]:
    """Each output, stacked over the replications. Two cases share the linear ones."""
    var, vmtar = (Printed(json.loads(paper)[name]) for name in ("var", "vmtar"))
    folder = f"speleothem{replication.__name__.replace('_', '-')}-{count}"
    results = list(
        map_tasks(
            partial(replication, var, vmtar),
            count,
            seed=0,
            jobs=jobs,
            dask=dask,
            progress=progress and count == _FULL,
            checkpoint=None if checkpoint is None else checkpoint / folder,
            settings={"printed": paper, "length": _LENGTH},
            unit="record",
        )
    )
    return {name: np.array([each[name] for each in results]) for name in results[0]}


def _mean_and_error(values: Array) -> tuple[Array, Array]:
    return values.mean(axis=0), values.std(axis=0, ddof=1) / np.sqrt(len(values))


def _var(context: Context) -> Verdict:
    var, study = printed_part(context, "var"), _study(context, _linear, 50)
    truth, rows = var["coefficients"], _LENGTH - 1
    expected = truth + least_squares_bias(truth, var.covariance, rows)
    (slopes, slope_error), (errors, error) = (
        _mean_and_error(study[name]) for name in ("slopes", "covariance")
    )
    # Centring spends a degree of freedom that a fit without an intercept does not count.
    centred = var.covariance * (rows - 4) / (rows - 3)
    columns = {"printed": truth, "with bias": expected, "mean": slopes, "std. error": slope_error}
    table = pd.DataFrame(
        {name: values.ravel() for name, values in columns.items()},
        index=[f"{equation} on {lagged}" for equation in SERIES for lagged in SERIES],
    )
    return judge(
        [
            compare("mean coefficients", slopes, expected, monte_carlo(slope_error)),
            compare("mean error covariance", errors, centred, monte_carlo(error)),
        ],
        note=f"{len(study['slopes'])} records of {_LENGTH} rows, with Gaussian errors assumed.",
        tables={"Coefficients": table},
    )


def _vmtar(context: Context) -> Verdict:
    """One long record: least squares has a bias of order 1/n, for which no formula is at hand."""
    var, vmtar = printed_part(context, "var"), printed_part(context, "vmtar")
    length = _LONG_FULL if context.full else _LONG
    fit = _model(simulate_vmtar(var, vmtar, length, np.random.default_rng(0)), _TRIM).fit()
    slopes, errors, truth = by_equation(fit.params), by_equation(fit.bse), vmtar.covariance
    spread = np.sqrt((truth**2 + np.outer(np.diag(truth), np.diag(truth))) / fit.nobs)
    shares = {"printed": vmtar["shares"], "simulated": 100 * fit.regime_shares}
    return judge(
        [
            compare("thresholds", fit.thresholds, _below_ties(vmtar), EXACT),
            compare("coefficients", slopes, vmtar.equations, monte_carlo(errors)),
            compare("error covariance", fit.error_covariance, truth, monte_carlo(spread)),
        ],
        note=f"One record of {length:,} rows. {_ASSUMED}",
        tables={"Shares of the regimes (%)": pd.DataFrame(shares)},
    )


def _vmtar_errors(context: Context) -> Verdict:
    vmtar, study = printed_part(context, "vmtar"), _study(context, _switching, 24)
    logs, count = np.log(study["errors"]), len(study["errors"])
    # The table is one draw, so the margin is the spread of a draw and not that of the mean.
    spread = logs.std(axis=0, ddof=1) * np.sqrt(1 + 1 / count)
    ours, theirs = logs.mean(axis=0), np.log(vmtar["standard_errors"])
    ratios = np.exp(theirs - ours)
    note = (
        f"The printed errors are {ratios.min():.2f} to {ratios.max():.2f} times the typical ones "
        f"of {count} records, scaled to the printed shares. The search finds both "
        f"thresholds exactly in {study['found'].mean():.0%} of those. {_ASSUMED}"
    )
    return judge([compare("log standard errors", ours, theirs, monte_carlo(spread))], note=note)


def _chance(context: Context) -> Verdict:
    """Mean squares are over the rows here: of the possible divisors, that favours chance most."""
    claimed = printed_part(context, "vmtar")["reductions"][2]
    reductions = _study(context, _linear, 50)["reduction"]
    share, count = np.mean(reductions >= claimed), len(reductions)
    margin = monte_carlo(np.sqrt(0.05 * 0.95 / count), side="at most")
    note = (
        f"On {count} linear records the VMTAR lowers the overall error by {reductions.mean():.1f}% "
        f"on average, and by {claimed:g}% or more in {share:.1%} of them."
    )
    verdict = judge([compare("share with that reduction", share, 0.05, margin)], note=note)
    return decided_in_full(verdict, context)
