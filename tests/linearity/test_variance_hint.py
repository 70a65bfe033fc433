"""The hint comes when the variance changes, and seldom otherwise."""

import warnings

import numpy as np
import pytest

import refimpl as ri
from refimpl.base.hypothesis import variance_hint


def clustered(rng, z):
    errors = rng.standard_normal(len(z))
    for t in range(1, len(z)):
        errors[t] *= np.sqrt(0.3 + 0.7 * errors[t - 1] ** 2)
    return errors


@pytest.mark.parametrize(
    "errors",
    [
        clustered,
        lambda rng, z: rng.standard_normal(len(z)) * np.where(z > 0, 2, 1),
        lambda rng, z: rng.standard_normal(len(z)) * (0.3 + np.abs(z)),
        lambda rng, z: rng.standard_normal((len(z), 2)) * np.linspace([1, 1e6], [3, 1e6], len(z)),
    ],
)
def test_a_changing_variance_warns_and_gives_a_note(errors):
    rng = np.random.default_rng(0)
    z = rng.standard_normal(500)
    with pytest.warns(ri.RefimplWarning, match="variance clearly changes.*use the other"):
        (note,) = variance_hint(errors(rng, z), z, "the other")
    assert note.endswith("use the other.")


def test_heavy_tails_skewness_and_ties_seldom_raise_it():
    rng = np.random.default_rng(0)
    draws = [rng.standard_t(2, (100, 150)), rng.lognormal(size=(100, 150))]
    draws.append(rng.poisson(1, (100, 150)))
    with warnings.catch_warnings(action="ignore"):
        hints = [variance_hint(each, np.roll(each, 1), "") for each in np.vstack(draws)]
    assert sum(map(len, hints)) <= 6


def test_residuals_of_one_size_and_a_constant_variable_raise_nothing():
    assert variance_hint(np.tile([1.0, -1.0], 20), np.ones(40), "") == ()
