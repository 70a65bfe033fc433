"""Local fits with a full bandwidth matrix."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import refimpl as ri
from refimpl.plain import functional, local
from refimpl_validation.samples import nonlinear

pytestmark = pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")

RNG = np.random.default_rng(0)
Y, U = nonlinear(RNG, 120, 2), RNG.uniform(-1, 1, (123, 2))
H = np.array([[1.2, -0.7], [0.3, 0.9]])


def model(u):
    return ri.VFCAR(Y, functional_variable=u[: len(Y)], delay=0)


def test_a_diagonal_matrix_is_a_bandwidth_for_each_dimension():
    matrix, each = (model(U).fit_local_linear(bandwidth=h) for h in (np.diag([1, 1.5]), [1, 1.5]))
    assert_allclose(matrix.bands(), each.bands(), atol=1e-9)
    assert "1, 0; 0, 1.5" in str(matrix.summary())


@pytest.mark.parametrize("method", ["naive", "bootstrap", "multistage", "direct"])
def test_it_is_a_bandwidth_of_one_in_the_transformed_variable(method):
    def forecast(u, bandwidth):
        fit = model(u).fit_local_linear(bandwidth=bandwidth)
        options = {"paths": 5, "seed": 0, "outside": "extrapolate"}
        return fit.forecast(3, method=method, functional_variable=u[len(Y) :], **options).mean

    assert_allclose(forecast(U, H), forecast(U @ np.linalg.inv(H).T, 1.0))


def test_matrices_are_cross_validated_as_defined():
    grid, own = np.array([H, 9 * H, 2 * H.T]), model(U)
    with pytest.warns(ri.RefimplWarning, match="a matrix, is the largest"):
        fit = own.fit_local_constant(bandwidth="cross-validation", grid=grid)
    estimator = partial(local.local_linear, kernel="epanechnikov", degree=0)
    sample = own.response, own.regressors, own.functional_values
    scores = functional.cross_validation(*sample, estimator, grid)
    assert_allclose(fit.selection["score"], scores)
    assert_allclose(fit.bandwidth, grid[np.argmin(scores)])
    assert_allclose(own.select(estimator="local-constant", grid=grid).bandwidth, fit.bandwidth)


def test_the_units_of_a_dimension_do_not_make_a_matrix_singular():
    units = np.array([1, 1e12])
    scaled = model(U * units).fit_local_linear(bandwidth=H * units[:, None])
    assert_allclose(scaled.resid, model(U).fit_local_linear(bandwidth=H).resid, atol=1e-9)


@pytest.mark.parametrize(
    ("bandwidth", "message"),
    [([[1, 2], [2, 4]], "singular"), ([[0, 0], [1, 1]], "singular"), (np.eye(3), "2 by 2 matrix")],
)
def test_a_bad_matrix_is_refused(bandwidth, message):
    with pytest.raises(ri.RefimplError, match=message):
        model(U).fit_local_linear(bandwidth=bandwidth)
