"""Least-squares thresholds: over every candidate, or one after the other.

Tuned from ``plain.threshold.search``.
"""

from dataclasses import dataclass

import numpy as np

from refimpl.core.errors import RefimplError
from refimpl.core.types import Array, Integers, Vector
from refimpl.plain.regression import TIE
from refimpl.plain.threshold import fewest_rows
from refimpl.threshold.profile import candidate_cuts, ssr_curve, ssr_surface
from refimpl.threshold.sample import Sample

SEARCHES = ("exhaustive", "sequential")
OBJECTIVES = ("ssr", "likelihood")
# Time and memory grow with the square of this: the table of all pairs then takes 200 MB.
MOST_CANDIDATES = 5_000
# This share of the responses' own squares is the rounding that an exact fit leaves.
_EXACT_FIT = 1e-26


class NoThresholdError(RefimplError):
    """No candidate leaves every regime enough rows and a regular design."""


@dataclass(frozen=True, eq=False)
class Search:
    """The thresholds found, and named curves of the sum of squares over the candidates."""

    thresholds: Vector
    candidates: Vector
    curves: dict[str, Vector]


def search_thresholds(sample: Sample, trim: float, search: str = "exhaustive") -> Search:
    """Minimise the sum of squares over the observed values. Sims (2017), section 1.2.1.

    The sequential search keeps the best single threshold and adds the best second one. Its
    first step gives both regimes every regressor that any of the three has.
    """
    if sample.regimes == 1:
        return Search(np.empty(0), np.empty(0), {})
    if sample.regimes > 3:
        raise RefimplError(
            f"only two or three regimes can be searched for: with {sample.regimes}, pass "
            f"{sample.regimes - 1} values as thresholds="
        )
    sample = sample.arranged()
    cuts = candidate_cuts(sample, trim)
    if len(cuts) < sample.regimes - 1:
        raise _no_threshold(sample, trim)
    if sample.regimes == 2:
        curves = {"ssr": ssr_curve(sample, cuts, trim)}
        best = [_first_lowest(curves["ssr"], sample, trim)]
    elif search == "sequential":
        best, curves = _sequential(sample, cuts, trim)
    else:
        best, curves = _exhaustive(sample, cuts, trim)
    candidates = sample.state[cuts - 1]
    return Search(candidates[best], candidates, curves)


def check_search_size(candidates: int) -> None:
    """Refuse an exhaustive search for two thresholds that would take too long."""
    if candidates > MOST_CANDIDATES:
        raise RefimplError(
            f"an exhaustive search for two thresholds takes at most {MOST_CANDIDATES:,} "
            f'candidates, and there are {candidates:,}: use search="sequential"'
        )


def _exhaustive(sample: Sample, cuts: Integers, trim: float) -> tuple[list[int], dict[str, Vector]]:
    check_search_size(len(cuts))
    surface = ssr_surface(sample, cuts, trim)
    best = divmod(_first_lowest(surface, sample, trim), len(cuts))
    return list(best), {"lower": surface.min(axis=1), "upper": surface.min(axis=0)}


def _sequential(sample: Sample, cuts: Integers, trim: float) -> tuple[list[int], dict[str, Vector]]:
    alone = ssr_curve(sample.with_regimes(2), cuts, trim)
    first = _first_lowest(alone, sample, trim)
    either_side = [ssr_curve(sample, cuts, trim, which, [cuts[first]]) for which in (0, 1)]
    added = np.minimum(*either_side)
    return sorted([first, _first_lowest(added, sample, trim)]), {"first": alone, "second": added}


def _first_lowest(ssr: Array, sample: Sample, trim: float) -> int:
    """The flat position of the first sum of squares that equals the lowest, to rounding."""
    lowest = ssr.min()
    if np.isinf(lowest):
        raise _no_threshold(sample, trim)
    rounding = 0 if sample.own_variances else _EXACT_FIT * np.sum(sample.response**2)
    return int(np.argmax(ssr <= lowest * (1 + TIE) + rounding))


def _no_threshold(sample: Sample, trim: float) -> NoThresholdError:
    rows, distinct = len(sample.state), len(np.unique(sample.state))
    regular = "regressors and responses" if sample.own_variances else "regressors"
    return NoThresholdError(
        f"the search finds no way to split {rows} rows into {sample.regimes} regimes, each with "
        f"at least {fewest_rows(trim, rows)} rows (trim={trim:g}), more rows than coefficients, "
        f"and {regular} that are not collinear. The threshold variable has {distinct} distinct "
        f"value{'s' * (distinct != 1)}"
    )
