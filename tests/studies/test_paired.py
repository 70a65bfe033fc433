import numpy as np
import pytest
from scipy import stats

from refimpl import RefimplError
from refimpl_validation.studies import paired
from refimpl_validation.studies.paired import Contrast, Estimate


def test_interval_is_students():
    values = np.random.default_rng(0).normal(size=12)
    expected = stats.ttest_1samp(values, 0).confidence_interval(1 - 2 * paired.TAIL)
    assert paired.mean(values).interval() == pytest.approx(tuple(expected))


@pytest.mark.parametrize("values", [[1.0], [1.0, np.inf], [1.0, np.nan]])
def test_mean_refuses_what_has_no_standard_error(values):
    with pytest.raises(RefimplError, match="two or more replications, all finite"):
        paired.mean(np.array(values))


@pytest.mark.parametrize(
    "estimator",
    [
        lambda top, bottom: paired.ratio_of_means(top, bottom, power=0.5),
        lambda top, bottom: paired.geometric_mean(top / bottom),
    ],
)
def test_standard_error_is_the_spread_over_repeated_studies(estimator):
    rng = np.random.default_rng(0)
    shared = rng.exponential(size=(1000, 300))
    top, bottom = shared * rng.uniform(1, 2, (2, 1000, 300))
    estimates = [estimator(*pair) for pair in zip(top, bottom, strict=True)]
    spread = np.std(np.log([each.value for each in estimates]))
    assert np.mean([each.standard_error for each in estimates]) == pytest.approx(spread, rel=0.1)


def test_pairing_removes_what_the_methods_share():
    losses = np.random.default_rng(0).exponential(size=50)
    estimate = paired.ratio_of_means(4 * losses, losses, power=0.5)
    assert (estimate.value, estimate.standard_error) == pytest.approx((2, 0))


def test_quotient_adds_the_standard_errors():
    found = paired.quotient(Estimate(3, 0.1, 20, True, 8), Estimate(2, 0.2, 10, True, 2))
    assert found == Estimate(1.5, pytest.approx(0.3), 10, True, 4)


@pytest.mark.parametrize(
    ("value", "error", "literal", "answer"),
    [
        (1.0, 0.01, None, "holds"),
        (1.0, 0.1, None, "open"),
        (1.04, 0.01, None, "open"),
        (1.2, 0.01, None, "fails"),
        (0.8, 0.01, None, "fails"),
        (1.0, 0.01, 1.01, "holds"),
        (1.0, 0.01, 40.0, "open"),
        (1.0, 0.01, np.nan, "open"),
        (1.2, 0.01, 1.0, "open"),
        (1.0, np.nan, None, "open"),
    ],
)
def test_answer(value, error, literal, answer):
    estimate = Estimate(value, error, 500, True, literal)
    assert Contrast("close", estimate, above=0.95, below=1.05).answer() == answer


@pytest.mark.parametrize(
    ("value", "literal", "answer"),
    [(2, 0.1, "holds"), (0.5, 0.1, "fails"), (0.5, np.inf, "open"), (0.5, np.nan, "open")],
)
def test_an_erratic_statistic_only_stays_a_refutation(value, literal, answer):
    estimate = Estimate(value, 0.01, 500, True, literal)
    assert Contrast("higher", estimate, above=1, erratic=True).answer() == answer


def test_density_is_a_gaussian_kernel_estimate():
    values, grid = np.random.default_rng(0).uniform(size=40), np.linspace(-1, 2, 7)
    expected = stats.gaussian_kde(values, 0.9 * 40**-0.2)(grid)
    assert paired.density(values, grid) == pytest.approx(expected)
