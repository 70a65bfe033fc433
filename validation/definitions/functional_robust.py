"""Robust bands, and the wild bootstrap test of constancy."""

from typing import Any

import numpy as np

from refimpl.plain import local, splines
from refimpl_validation.definitions import answers
from refimpl_validation.definitions.kernel import constancy_test
from refimpl_validation.operation import Values


@answers("kernel.robust_bands")
def kernel_bands(
    response: Any, regressors: Any, functional_variable: Any, points: Any, **window: Any
) -> Values:
    sample = response, regressors, functional_variable
    lower, upper = np.stack([local.robust_band(*sample, each, **window) for each in points], axis=1)
    return {"lower": lower, "upper": upper}


@answers("spline.robust_bands")
def spline_bands(
    response: Any,
    regressors: Any,
    functional_variable: Any,
    points: Any,
    knots: int,
    degree: int,
    **options: Any,
) -> Values:
    basis = splines.finer_basis(functional_variable, knots, degree)
    design = splines.design(regressors, functional_variable, basis)
    weights = splines.function_weights(points, regressors.shape[1], basis)
    limits = splines.robust_bands(response, design, weights, **options)
    lower, upper = limits.reshape(2, len(points), -1)
    return {"lower": lower, "upper": upper}


@answers("kernel.wild_constancy_test")
def wild_constancy_test(multipliers: Any, **inputs: Any) -> Values:
    return constancy_test(indices=multipliers, wild=True, **inputs)
