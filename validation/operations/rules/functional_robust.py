"""The rules of robust bands."""

import numpy as np
from numpy.random import Generator

from refimpl_validation.operation import Values
from refimpl_validation.operations.functional_robust import KERNEL_BANDS, SPLINE_BANDS
from refimpl_validation.rules import rule


def _over(rng: Generator, u: list[float], point: float) -> Values:
    """One term, and one window that holds these u alone."""
    rows = np.r_[u, rng.uniform(5, 7, 40)]
    return {
        "response": rng.standard_normal(len(rows)),
        "regressors": rng.uniform(0.8, 1.2, len(rows)),
        "functional_variable": rows,
        "points": [point, 6],
        "bandwidth": 2,
    }


@rule(KERNEL_BANDS)
def band_of_an_open_coefficient(rng: Generator) -> Values:
    """Two values of u do not fix a quadratic between them, so the band there is infinite."""
    return _over(rng, [-1, 1] * 9, 0.25)


@rule(KERNEL_BANDS, double_only=True)
def band_on_a_row_fitted_exactly(rng: Generator) -> Values:
    """A row of leverage 1 tells nothing of its variance, so a band that rests on it is infinite."""
    return _over(rng, [*[-1, 1] * 9, 0], 0.25)


@rule(KERNEL_BANDS)
def band_has_one_degree_of_freedom(rng: Generator) -> Values:
    """Student's t has at least 1 degree of freedom, though one row of high leverage gives less."""
    return _over(rng, [*[-1, -0.9, 1] * 6, 0], 0)


@rule(SPLINE_BANDS)
def band_knots_coincide(rng: Generator) -> Values:
    """Quantile knots of the finer basis that coincide count once."""
    u = np.r_[np.zeros(60), rng.uniform(-1, 0, 30), rng.uniform(0, 1, 30)]
    y, x = rng.standard_normal((2, len(u)))
    return {"response": y, "regressors": x, "functional_variable": u, "points": [-0.3, 0.1]}


@rule(KERNEL_BANDS, SPLINE_BANDS)
def band_in_small_units(rng: Generator) -> Values:
    """Each column is scaled before the rank is judged, so a term in units of 1e-10 has a band."""
    y, u = rng.uniform(-1, 1, (2, 120))
    x = rng.standard_normal((120, 2)) * [1, 1e-10]
    return {"response": y, "regressors": x, "functional_variable": u, "points": [-0.3, 0.1]}


@rule(SPLINE_BANDS)
def band_where_a_term_is_zero(rng: Generator) -> Values:
    """Where a regressor is zero throughout, its function is open, and the band infinite."""
    y, u = rng.uniform(-1, 1, (2, 200))
    x = rng.standard_normal((200, 2))
    x[u > 0, 1] = 0
    return {"response": y, "regressors": x, "functional_variable": u, "points": [-0.5, 0.9]}
