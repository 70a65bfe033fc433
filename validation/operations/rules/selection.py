"""The rules of the spline search with AR errors, and of the choice by Tsay's test."""

import numpy as np

from refimpl_validation.operation import Values
from refimpl_validation.operations import kernel_parts as shared
from refimpl_validation.operations import spline_terms, threshold_by_test
from refimpl_validation.rules import rule


@rule(spline_terms.SEARCH)
def empty_intervals_cost_nothing(rng: np.random.Generator) -> Values:
    """The penalty counts the design's rank, and not its columns."""
    sample = shared.regression(rng, "plain")
    sample["functional_variable"] += 4 * (sample["functional_variable"] > 0)
    return {**sample, "degrees": [0], "knots": [[3, 7]], "ar_orders": [1]}


@rule(spline_terms.SEARCH)
def knots_on_all_rows(rng: np.random.Generator) -> Values:
    """Knots are placed on all the rows, also where a low AR order leaves out the first."""
    sample = shared.regression(rng, "plain")
    sample["functional_variable"][0] = -1.25
    return {**sample, "degrees": [1], "knots": [[3, 4]], "ar_orders": [0, 2]}


@rule(threshold_by_test.SELECT_BY_TEST)
def pvalues_underflow(rng: np.random.Generator) -> Values:
    """P-values too small for a double are still told apart, by their logarithms."""
    z, y = rng.uniform(size=400), 0.001 * rng.standard_normal((400, 1))
    y[1:, 0] += np.log(np.argsort(np.argsort(z[:-1])) + 1)
    return {"y": y, "lags": [1, 2], "delays": [1], "outside_series": z}
