"""Table 1 of Montoril, Morettin and Chiann, and what they conclude from it."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from refimpl.core.types import Matrix
from refimpl_validation.case import Case, Context, KnownDifference, Verdict, judge
from refimpl_validation.compare import Comparison, claim, compare
from refimpl_validation.studies import paired, rase
from refimpl_validation.studies.claims import LEAST_SERIES, Evidence, Study, too_small
from refimpl_validation.studies.paired import Contrast
from refimpl_validation.studies.replication import Replications
from refimpl_validation.tolerances import monte_carlo

STUDY = Study("rase", "Spline", "Spline simulation")

_CELLS = [", ".join(cell) for cell in product(("quadratic", "cubic"), ("AIC", "AICc", "BIC"))]
# The paper's own estimator, with the divisor that its sunspot study must have used.
_OWN = "equation (7) scored, RSS/n"


def cases() -> Iterator[Case]:
    yield STUDY.check("table-1", "Table 1", "The mean RASE², by degree and criterion.", _table_1)
    yield STUDY.check("sign", "Section 3.1", "The process of Table 1 has a plus in f2.", _sign)
    yield STUDY.claim(
        "aic-beats-bic", "Section 3.1", "AIC and AICc give better fits than BIC.", _criteria
    )


def _interval(printed: bool, context: Context) -> rase.Interval:
    """It narrows as series are added, so a run of another size borrows the full run's."""
    if context.full:
        return rase.common_interval(printed, context)
    intervals = context.fixtures.published("rase")["ours"]["interval"]
    low, high = intervals["printed" if printed else "corrected"]
    return low, high


def _runs(context: Context, *, printed: bool = False) -> Replications:
    return rase.study(printed, _interval(printed, context), context)


def _by_reading(runs: Replications) -> dict[str, Matrix]:
    """The RASE² of the fits that the criteria choose, as (series, cell)."""
    return {
        f"{scored} scored, RSS/{divisor if divisor == 'n' else f'({divisor})'}": np.take_along_axis(
            runs["rase"], rase.chosen(runs, scored, divisor), axis=-1
        ).reshape(-1, len(_CELLS))
        for scored, divisor in product(rase.SCORED, rase.DIVISORS)
    }


def _against_print(
    context: Context, runs: Replications
) -> tuple[dict[str, Comparison], pd.DataFrame]:
    """The margin is that of two runs of the paper's size, so few series do not widen it."""
    paper = context.fixtures.published("rase")["table_1"]
    means, errors = np.ravel(paper["mean"]), np.ravel(paper["standard_error"])
    margin = monte_carlo(np.sqrt(2) * errors, decimals=3)
    comparisons, rows = {}, {("printed", "mean"): means, ("printed", "std. error"): errors}
    for reading, values in _by_reading(runs).items():
        rows[reading, "mean"] = values.mean(axis=0)
        rows[reading, "std. error"] = np.array([paired.mean(v).standard_error for v in values.T])
        comparisons[reading] = compare(reading, values.mean(axis=0), means, margin)
    return comparisons, 1000 * pd.DataFrame(rows, index=_CELLS).T


def _caption(context: Context, runs: Replications, *, printed: bool = False) -> str:
    low, high = _interval(printed, context)
    return f"RASE² × 1,000 for u from {low:.3f} to {high:.3f}, on {len(runs['rase']):,} series"


def _table_1(context: Context) -> Verdict:
    """The table was computed under one reading, so one reading that gives it reproduces it."""
    runs = _runs(context)
    comparisons, table = _against_print(context, runs)
    tables = {_caption(context, runs): table}
    if runs.asked < rase.FULL_REPLICATIONS:
        return too_small(tables, {})
    distance = (table.loc[(_OWN, "mean")] - table.loc[("printed", "mean")]).abs().max() / 1000
    note = (
        "When the criteria score the paper's own fit of equation (7), and the sign in f2 is "
        f"corrected, all six means are within {distance:.5f} of print: its rounding, and Monte "
        "Carlo error. Scored on ordinary least-squares fits, BIC does worse than printed."
    )
    return judge([comparisons[_OWN]], note=note, tables=tables, finding="reproduced")


def _sign(context: Context) -> Verdict:
    runs = _runs(context, printed=True)
    comparisons, table = _against_print(context, runs)
    tables = {_caption(context, runs, printed=True): table}
    if runs.asked < LEAST_SERIES:
        return too_small(tables, {})
    means = table.xs("mean", level=1)
    least = (means.iloc[1:] / means.iloc[0]).min(axis=None)
    cause = (
        f"With the plus, every mean is at least {least:.1f} times the table's under every reading. "
        "The table needs a minus."
    )
    far = claim("the means are over twice the table's", least > 2, f"at least {least:.1f} times")
    known = KnownDifference(cause, [far])
    return judge(list(comparisons.values()), known=known, tables=tables, finding="misprint")


def _criteria(context: Context) -> Evidence:
    runs, readings = _runs(context), {}
    for reading, values in _by_reading(runs).items():
        readings[reading] = [
            Contrast(f"{_CELLS[cell]}/BIC", paired.ratio_of_means(*values.T[[cell, bic]]), below=1)
            for bic in (2, 5)
            for cell in (bic - 2, bic - 1)
        ]
    gains = [1 - each.estimate.value for reading in readings.values() for each in reading]
    words = (
        f"Their mean RASE² is {min(gains):.0%} to {max(gains):.0%} below BIC's, for both degrees "
        "and under every reading."
    )
    return Evidence(readings, [runs], words)
