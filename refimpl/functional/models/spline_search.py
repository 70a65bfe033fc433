"""Choose a spline's degree, knots and AR order, and fit it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from itertools import product
from typing import TypeAlias

import numpy as np
import pandas as pd

from refimpl.core.bases import PLACEMENTS, SplineBasis, distinct_knots
from refimpl.core.checks import check_candidates, check_choice, check_flag, check_sample
from refimpl.core.criteria import CRITERIA, log_variance
from refimpl.core.errors import CollinearityError, RefimplError
from refimpl.core.inputs import as_matrix, as_vector
from refimpl.core.lags import rows_after
from refimpl.core.least_squares import check_full_rank
from refimpl.core.types import Data, Matrix
from refimpl.functional.estimators.spline import ERROR_METHODS, Bases, SplineFit
from refimpl.functional.results.spline import SplineResult, fit_model
from refimpl.functional.specification import FunctionalSpecification
from refimpl.linear.generalised import covariance_factor
from refimpl.plain.regression import information_criterion

# The range that Montoril, Morettin and Chiann search for the sunspots.
DEFAULT_KNOTS = range(2, 7)
_MOST_CANDIDATES = 20_000

Counts: TypeAlias = int | Iterable[int]
Knots: TypeAlias = Counts | Mapping[str, Counts] | None


def search_spline(
    model: FunctionalSpecification,
    *,
    degree: int | Iterable[int],
    knots: Knots,
    knot_positions: Data | None,
    placement: str,
    basis: str,
    ar_order: int | Iterable[int],
    method: str,
    covariance: Data | None,
    criterion: str,
    select_with_ar: bool,
) -> SplineResult:
    """Pick the basis without AR errors and then the AR order for it, or else both at once."""
    check_choice(criterion, "criterion", CRITERIA)
    check_choice(method, "method", ERROR_METHODS)
    check_choice(placement, "placement", PLACEMENTS)
    degrees, orders = check_candidates(degree, "degree"), check_candidates(ar_order, "ar_order")
    if check_flag(select_with_ar, "select_with_ar") and orders == (0,):
        raise RefimplError("select_with_ar needs an ar_order above 0")
    if orders != (0,) and method != "joint" and model.has_holes:
        raise RefimplError('the Cochrane-Orcutt iteration cannot skip holes: use method="joint"')
    factor = None
    if covariance is not None:
        if orders != (0,):
            raise RefimplError("give covariance or ar_order, not both")
        factor = covariance_factor(as_matrix(covariance, "covariance"), len(model.response))
    _check_identified(model, degrees[-1])
    bases = _candidate_bases(model, degrees, knots, knot_positions, placement, basis, orders[-1])

    @lru_cache(len(DEFAULT_KNOTS))
    def fit(label: tuple[int, ...], order: int, highest: int) -> SplineFit:
        return fit_model(model, bases[label], order, method, highest=highest, factor=factor)

    @cache
    def score_with_ar(label: tuple[int, ...], order: int) -> float:
        # Each order is fitted in full: lagged regressors absorb part of the errors' correlation,
        # so the residuals of the plain fit understate it. All leave white noise on the same rows.
        return _score(fit(label, order, orders[-1]), criterion)

    chosen, selection = next(iter(bases)), None
    if len(bases) > 1:
        levels = ["degree", *(["knots"] if isinstance(bases[chosen], SplineBasis) else model.names)]
        if select_with_ar:
            scores = {(*each, q): score_with_ar(each, q) for each, q in product(bases, orders)}
        else:
            scores = {each: _score(fit(each, 0, 0), criterion) for each in bases}
        chosen = min(scores, key=scores.__getitem__)[: len(levels)]
        index = pd.MultiIndex.from_tuples(scores, names=levels + ["ar_order"] * select_with_ar)
        selection = pd.DataFrame({criterion: list(scores.values())}, index=index)

    order, ar_selection = orders[0], None
    if len(orders) > 1:
        by_order = [score_with_ar(chosen, each) for each in orders]
        order = orders[int(np.argmin(by_order))]
        ar_selection = pd.DataFrame({criterion: by_order}, index=pd.Index(orders, name="ar_order"))

    name = method if order else "ols" if factor is None else "gls"
    found, placed = fit(chosen, order, order), placement if knot_positions is None else None
    return SplineResult.from_fit(model, bases[chosen], found, name, placed, selection, ar_selection)


def _score(fit: SplineFit, criterion: str) -> float:
    parameters = fit.rank + len(fit.ar)
    return information_criterion(criterion, log_variance(fit.whitened), len(fit.noise), parameters)


def _candidate_bases(
    model: FunctionalSpecification,
    degrees: Sequence[int],
    knots: Knots,
    positions: Data | None,
    placement: str,
    kind: str,
    ar_order: int,
) -> dict[tuple[int, ...], Bases]:
    """By degree and counts. Those too large for the sample are left out, unless all are."""
    if knots is not None and positions is not None:
        raise RefimplError("give knots, a count, or knot_positions, not both")
    given = None if positions is None else as_vector(positions, "knot_positions")
    if isinstance(knots, pd.Series) and set(knots.index) == set(model.names):
        knots = knots.to_dict()
    by_term = isinstance(knots, Mapping)
    if isinstance(knots, Mapping):
        counts = _counts_by_term(knots, model.names, len(degrees))
    elif given is None:
        shared = DEFAULT_KNOTS if knots is None else knots
        counts = [check_candidates(shared, "knots (a count)", minimum=2)]
    else:
        counts = [(len(given),)]
    rows, width = model.regressors.shape

    def size(degree: int, *own: int) -> int:
        return width // len(own) * sum(count + degree - 1 for count in own) + ar_order

    @cache
    def basis(degree: int, count: int) -> SplineBasis:
        at = distinct_knots(model.functional_values, count, placement) if given is None else given
        return SplineBasis(at, degree, kind)

    noise_rows = len(rows_after(model.sample_times(rows), ar_order))
    smallest = size(degrees[0], *(own[0] for own in counts))
    if model.has_holes and noise_rows <= smallest:
        raise RefimplError(
            f"the holes leave {noise_rows} rows for {smallest} coefficients: use fewer lags or "
            "knots, or a lower ar_order"
        )
    check_sample(len(model.data), len(model.data) - rows + ar_order, smallest)
    return {
        (degree, *own): tuple(basis(degree, n) for n in own) if by_term else basis(degree, *own)
        for degree, *own in product(degrees, *counts)
        if size(degree, *own) < noise_rows
    }


def _counts_by_term(
    knots: Mapping[str, Counts], names: Sequence[str], degrees: int
) -> list[tuple[int, ...]]:
    if set(knots) != set(names):
        raise RefimplError(f"knots must name each of the terms {list(names)}, not {list(knots)}")
    counts = [check_candidates(knots[name], f"the knots of {name}", minimum=2) for name in names]
    if (total := degrees * math.prod(map(len, counts))) > _MOST_CANDIDATES:
        raise RefimplError(
            f"the terms' knots make {total:,} combinations, and at most {_MOST_CANDIDATES:,} are "
            "searched: give some terms fewer counts"
        )
    return counts


def _check_identified(model: FunctionalSpecification, degree: int) -> None:
    """Refuse a dependence that no amount of data would lift."""
    check_full_rank(model.regressors, model.names)
    u = model.functional_values
    if degree == 0 or len(np.unique(u)) <= 2 * len(model.names):
        return
    lines: Matrix = np.column_stack([model.regressors, model.regressors * (u - u.mean())[:, None]])
    try:
        check_full_rank(lines, [*model.names, *(f"{name} times u" for name in model.names)])
    except CollinearityError as error:
        raise CollinearityError(
            f"{error}, where u is {model.functional_name}. An intercept function cannot be told "
            'apart from the term in u itself: drop that regressor, or use trend="none"'
        ) from None
