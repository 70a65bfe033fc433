"""Least squares with ARMA errors on rows with gaps between them."""

import numpy as np
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime, least_squares
from scipy.signal import lfilter

from refimpl.plain import arma

RNG = np.random.default_rng(0)
TIMES = np.r_[0:40, 41:43, 50:90, 91, 93:130]
DESIGN = np.column_stack([np.ones(len(TIMES)), RNG.standard_normal(len(TIMES))])
Y = DESIGN @ [1, 2] + lfilter([1, 0.4], [1, -0.9, 0.5], RNG.standard_normal(130))[TIMES]


def noise_by_time(point):
    """ARMA(2, 1), looking each lag up by its time."""
    e, w = dict(zip(TIMES, Y - DESIGN @ point[:2], strict=True)), {}
    for t in TIMES:
        if t - 1 in e and t - 2 in e:
            w[t] = e[t] - point[2:] @ [e[t - 1], e[t - 2], w.get(t - 1, 0.0)]
    return np.array(list(w.values()))


def test_each_stretch_conditions_on_its_own_first_rows():
    point = np.array([1.0, 2.0, 0.9, -0.5, 0.4])
    at = Y - DESIGN @ point[:2], point[2:4], point[4:], TIMES
    assert_allclose(arma.white_noise(*at), noise_by_time(point), atol=1e-13)
    slopes = approx_fprime(point, noise_by_time)
    assert_allclose(arma.noise_jacobian(DESIGN, *at), slopes, atol=1e-6)


def test_the_fit_minimises_the_squares_of_that_noise():
    best = least_squares(noise_by_time, np.zeros(5), ftol=1e-14, xtol=1e-14)
    fit = arma.conditional_least_squares(Y, DESIGN, 2, 1, TIMES)
    assert_allclose(np.r_[fit.coefficients, fit.ar, fit.ma], best.x, atol=1e-6)
    assert len(fit.noise) == 38 + 38 + 35
