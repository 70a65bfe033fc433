"""Choose a spline's degree, knots and AR order, and fit it."""

from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np
import pandas as pd

from refimpl.core.bases import PLACEMENTS, SplineBasis, place_knots
from refimpl.core.checks import check_candidates, check_choice, check_sample
from refimpl.core.criteria import CRITERIA, log_variance
from refimpl.core.errors import CollinearityError, RefimplError
from refimpl.core.inputs import as_matrix, as_vector
from refimpl.core.least_squares import check_full_rank
from refimpl.core.types import Data, Matrix
from refimpl.functional.estimators.spline import (
    ERROR_METHODS,
    SplineFit,
    fit_spline_coefficients,
    spline_design,
)
from refimpl.functional.results.spline import SplineResult
from refimpl.functional.specification import FunctionalSpecification
from refimpl.linear.generalised import covariance_factor
from refimpl.plain.regression import information_criterion

# The range that Montoril, Morettin and Chiann search for the sunspots.
DEFAULT_KNOTS = range(2, 7)


def search_spline(
    model: FunctionalSpecification,
    *,
    degree: int | Iterable[int],
    knots: int | Iterable[int] | None,
    knot_positions: Data | None,
    placement: str,
    basis: str,
    ar_order: int | Iterable[int],
    method: str,
    covariance: Data | None,
    criterion: str,
) -> SplineResult:
    """Pick the basis without AR errors, as the paper does, and then the AR order for it."""
    check_choice(criterion, "criterion", CRITERIA)
    check_choice(method, "method", ERROR_METHODS)
    check_choice(placement, "placement", PLACEMENTS)
    degrees, orders = check_candidates(degree, "degree"), check_candidates(ar_order, "ar_order")
    factor = None
    if covariance is not None:
        if orders != (0,):
            raise RefimplError("give covariance or ar_order, not both")
        factor = covariance_factor(as_matrix(covariance, "covariance"), len(model.response))
    _check_identified(model, degrees[-1])
    bases = _candidate_bases(model, degrees, knots, knot_positions, placement, basis, orders[-1])

    def fit(candidate: SplineBasis, order: int = 0, start: int = 0) -> SplineFit:
        design = spline_design(candidate(model.functional_values), model.regressors)
        return fit_spline_coefficients(
            model.response[start:],
            design[start:],
            ar_order=order,
            method=method,
            covariance_factor=factor,
        )

    chosen, selection = bases[0], None
    if len(bases) > 1:
        scores = [_score(fit(candidate), criterion) for candidate in bases]
        chosen = bases[int(np.argmin(scores))]
        labels = [(candidate.degree, len(candidate.knots)) for candidate in bases]
        index = pd.MultiIndex.from_tuples(labels, names=["degree", "knots"])
        selection = pd.DataFrame({criterion: scores}, index=index)

    order, ar_selection = orders[0], None
    if len(orders) > 1:
        # Each order is fitted in full: lagged regressors absorb part of the errors' correlation,
        # so the residuals of the plain fit understate it. All leave white noise on the same rows.
        by_order = [_score(fit(chosen, each, orders[-1] - each), criterion) for each in orders]
        order = orders[int(np.argmin(by_order))]
        ar_selection = pd.DataFrame({criterion: by_order}, index=pd.Index(orders, name="ar_order"))

    name = method if order else "ols" if factor is None else "gls"
    return SplineResult.from_fit(model, chosen, fit(chosen, order), name, selection, ar_selection)


def _score(fit: SplineFit, criterion: str) -> float:
    parameters = fit.rank + len(fit.ar)
    return information_criterion(criterion, log_variance(fit.whitened), len(fit.noise), parameters)


def _candidate_bases(
    model: FunctionalSpecification,
    degrees: Sequence[int],
    knots: int | Iterable[int] | None,
    positions: Data | None,
    placement: str,
    kind: str,
    ar_order: int,
) -> list[SplineBasis]:
    """The bases to compare. Those too large for the sample are left out, unless all are."""
    if knots is not None and positions is not None:
        raise RefimplError("give knots, a count, or knot_positions, not both")
    given = None if positions is None else as_vector(positions, "knot_positions")
    counts = (
        check_candidates(DEFAULT_KNOTS if knots is None else knots, "knots (a count)", minimum=2)
        if given is None
        else (len(given),)
    )
    rows, width = model.regressors.shape

    def size(degree: int, count: int) -> int:
        return width * (count + degree - 1) + ar_order

    lost = len(model.data) - rows + ar_order
    check_sample(len(model.data), lost, size(degrees[0], counts[0]))
    u = model.functional_values
    return [
        SplineBasis(
            place_knots(u, count, placement=placement) if given is None else given, degree, kind
        )
        for degree, count in product(degrees, counts)
        if size(degree, count) < rows - ar_order
    ]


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
