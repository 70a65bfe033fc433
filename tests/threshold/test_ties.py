"""Rounded data split as whole numbers do, whose sums and differences are exact."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import refimpl as ri
from refimpl.core.state import StateVariable
from refimpl.plain.series import Variable, variable_values
from refimpl_validation import samples

WHOLE = np.round(10 * samples.nonlinear(np.random.default_rng(3), 150, 3))
UNITS = {
    "tenths": lambda x: x / 10,
    "times 0.1": lambda x: x / 10 * 0.1,
    "thirds": lambda x: x / 3,
    "kelvin": lambda x: x / 10 + 273.15,
    "a million up": lambda x: x / 10 + 1e6,
    "centred": lambda x: (x + 150) / 10 - 15.03,
}
MODELS = {
    "momentum": lambda x: ri.TAR(x[:, 0], 2, momentum=1),
    "outside": lambda x: ri.TAR(x[:, 0], 1, threshold_variable=x[:, 2], momentum=2, regimes=3),
    "spread": lambda x: ri.TVAR(x[:, :2], 1, threshold_variable=[1, -1]),
}


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("name", MODELS)
def test_nothing_changes_with_the_units(name, unit):
    exact, model = MODELS[name](WHOLE), MODELS[name](UNITS[unit](WHOLE))
    expected, fit = exact.fit(), model.fit()
    assert len(fit.profile) == len(expected.profile)
    assert_array_equal(fit.regime, expected.regime)
    assert_array_equal(model.fit(thresholds=fit.thresholds).regime, expected.regime)
    assert model.tsay_test().statistic == pytest.approx(exact.tsay_test().statistic, rel=1e-6)
    kept = [each.threshold_confidence_set().statistics for each in (fit, expected)]
    assert_allclose(*kept, atol=1e-5)


@pytest.mark.parametrize("tenths", [-3, 1, 3, 7])
def test_a_typed_threshold_keeps_its_rows_below(tenths):
    y, changes = WHOLE[:, 0] / 10 + 20, np.diff(WHOLE[:-1, 0])
    fit = ri.TAR(y, 1, momentum=1).fit(thresholds=[tenths / 10])
    assert_array_equal(fit.regime, changes > tenths)
    assert_array_equal(fit.threshold_values == tenths / 10, changes == tenths)


def test_paths_from_rounded_values_keep_the_tie():
    assert 0.4 - 0.1 > 0.3
    y = np.r_[WHOLE[:, 0] / 10, 0.1, 0.4]
    fit = ri.TAR(y, 1, momentum=1).fit(thresholds=[0.3])
    assert fit.forecast(1).mean.iloc[0] == pytest.approx(fit.params.loc[0] @ [1, 0.4])
    options = {"momentum": 1, "initial": [0.1, 0.4], "errors": [0.0]}
    assert ri.simulate_threshold(3, [[1], [-1]], [0.3], **options).iloc[-1] == 0.4


def test_a_change_equal_to_the_largest_is_inside_the_range():
    y = np.r_[np.resize([0.0, 0.1, 0.3, 0.2, 0.0, 0.3, 0.1], 69), 0.1, 0.4]
    assert np.diff(y)[-1] > np.diff(y)[:-1].max()
    fits = (
        ri.TAR(y, 1, momentum=1).fit(),
        ri.FCAR(y, 1, momentum=1).fit_local_constant(bandwidth=1.0),
    )
    assert [fit.forecast(1, outside="discard").outside_share.iloc[0] for fit in fits] == [0, 0]


def test_a_functional_models_bins_do_not_change_with_the_units():
    resid = [
        ri.FCAR(WHOLE[:, 0] / unit, 1, momentum=1)
        .fit_spline(degree=0, knots=5, placement="quantile")
        .resid
        * unit
        for unit in (1, 10)
    ]
    assert_allclose(*resid, atol=1e-9)


def test_distinct_values_stay_distinct():
    raw = np.resize([0.7, np.nextafter(0.7, 1)], 20)[:, None]
    assert len(set(variable_values(raw, Variable(weights=[-1]), 1, 20))) == 2
    # One wild value widens no margin but its own.
    y = np.r_[0, 0.3, 0.6 + 1e-13, 0.9 + 1e-13, 1e18, 0][:, None]
    first, second, third, _ = variable_values(y, Variable(momentum=1), 2, 6)
    assert first == third != second


def test_each_upcoming_value_is_the_definitions():
    y, weights = WHOLE / 10 + 7, np.array([0.1, 0.3, -0.2])
    state = StateVariable("z", weights, 1, 1).anchored(y[:100], None, [0.05])
    ends = [np.vstack([y[:100], y[t : t + 2]]) for t in range(100, 148)]
    expected = [variable_values(x, Variable(1, 1, weights), 102, 103, [0.05])[0] for x in ends]
    assert_array_equal(state.upcoming(np.array(ends), None, 0), expected)
