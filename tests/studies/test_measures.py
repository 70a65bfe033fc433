"""The studies work on plain arrays. They must measure what a user of the models would."""

import numpy as np
import pytest
from scipy import stats

import refimpl as ri
from refimpl import simulation
from refimpl.core.criteria import CRITERIA
from refimpl.core.errors import DivergenceError
from refimpl_validation.case import Context
from refimpl_validation.published import sbk as published_sbk
from refimpl_validation.published import sbll_forecasts
from refimpl_validation.studies import rase, sbk, sbll
from refimpl_validation.studies.replication import Replications

pytestmark = pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")


def test_rase():
    process, grid = simulation.spline_expar(), np.linspace(-0.7, 0.7, 15)
    y, truth = process.simulate(400, seed=1).to_numpy(), process.coefficient_functions(grid)
    found = rase.measure(grid, truth.to_numpy(), y, None)
    runs = Replications({name: values[None] for name, values in found.items()}, 1, 0, 0)
    for row, degree in enumerate(rase.DEGREES):
        fits = [ri.FCAR(y, 2).fit_spline(knots=k, degree=degree, ar_order=1) for k in rase.KNOTS]
        errors = [((fit.coefficient_functions(grid) - truth) ** 2).mean().sum() for fit in fits]
        assert found["rase"][row] == pytest.approx(errors)
        for column, criterion in enumerate(CRITERIA):
            options = {"degree": degree, "criterion": criterion, "knots": rase.KNOTS, "ar_order": 1}
            for scored, with_ar in (("OLS", False), ("equation (7)", True)):
                fit = ri.FCAR(y, 2).fit_spline(select_with_ar=with_ar, **options)
                assert rase.KNOTS[rase.chosen(runs, scored, "n")[0, row, column]] == len(fit.knots)


def test_the_residual_mean_square_over_degrees_of_freedom_charges_more():
    ssr = np.ones((1, 1, 2, 2)) * [[1.0], [0.975]]
    runs = Replications({"ssr": ssr, "rank": np.array([[[6, 10]]])}, 1, 0, 0)
    assert [rase.chosen(runs, "OLS", divisor)[0, 0, 0] for divisor in rase.DIVISORS] == [1, 0]


def test_sbk(monkeypatch):
    monkeypatch.setattr(sbk, "LENGTHS", (100, 250))
    process = simulation.sbk_expar2()
    y = process.simulate(250, seed=1).to_numpy()
    found = sbk.measure(process, 1, y, None)
    runs = Replications({name: np.array([values]) for name, values in found.items()}, 1, 0, 0)
    readings, model = sbk.by_reading(runs), ri.FCAR(y[:100], 2)
    u = np.asarray(model.functional_values).ravel()

    def mse(fit, points):
        errors = fit.coefficient_functions(points) - process.coefficient_functions(points)
        return np.mean(errors.iloc[:, 0] ** 2)

    assert len(readings) == 40
    ours, theirs = readings["epanechnikov, rule of thumb; all u; SBLL's knots; local linear"]
    assert ours[0, 0] == pytest.approx(mse(model.fit_backfitted(kernel="epanechnikov"), u))
    assert theirs[0, 0] == pytest.approx(mse(model.fit_local_linear(), u))
    ours, theirs = readings["quartic, h = 2 n^(-1/5); central 95%; own knots; local constant"]
    options, middle = {"kernel": "quartic", "bandwidth": 2 * 100**-0.2}, np.sort(u)[3:-3]
    local_constant = model.fit_backfitted(smoother="local-constant", knots="sbk", **options)
    assert ours[0, 0] == pytest.approx(mse(local_constant, middle))
    assert theirs[0, 0] == pytest.approx(mse(model.fit_local_linear(**options), middle))


def test_sbll():
    process = simulation.sbll_expar(4)
    y = process.simulate(510, seed=1).to_numpy()
    found = sbll.measure(process, y, np.random.default_rng(2))
    for row, length in enumerate(sbll.FORECAST_LENGTHS):
        fit = ri.FCAR(y[500 - length : 500], 4, delay=2).fit_backfitted()
        efficiency = fit.efficiency(process.coefficient_functions).to_numpy()
        assert found["efficiency"][sbll.LENGTHS.index(length)][0][0] == pytest.approx(efficiency)
        for way, column in [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1)]:
            if column == 1 and row:
                continue  # Only the first length's draws start from the seed.
            options = {"outside": ("clip", "extrapolate")[way], "paths": sbll.PATHS, "seed": 2}
            forecast = fit.forecast(10, method=sbll.METHODS[column], **options).mean.to_numpy()
            assert found["errors"][row, way, column] == pytest.approx(forecast - y[500:])

    path = list(y[425:500])
    for _ in range(10):
        fit = ri.FCAR(path, 4, delay=2).fit_backfitted()
        path.append(fit.forecast(1, outside="extrapolate").mean.iloc[0])
    assert found["errors"][0, 1, 2] == pytest.approx(path[-10:] - y[500:])


def test_a_diverging_forecast_is_kept_at_the_cap():
    def diverge():
        raise DivergenceError("diverges")

    errors = np.ones((2, 1, 1, 1, 10))
    errors[0] = sbll._errors(diverge, np.zeros(10))
    runs = Replications({"errors": errors, "series": np.tile([-2.0, 2.0], (2, 1))}, 2, 0, 0)
    assert sbll.capped_losses(runs)[:, 0, 0, 0, 0].tolist() == [25, 0.25]
    assert np.isinf(sbll.rmpe(runs)).all()


def test_a_pair_reads_its_own_lengths_leads_and_methods(monkeypatch):
    def study(example, order, context):
        errors = np.ones((5, 3, 2, 3, 10))
        errors[:, 1, 0, 2, 5:8] = 3 if order == 4 else 1
        return Replications({"errors": errors, "series": np.tile([-1.0, 1.0], (5, 1))}, 5, 0, 0)

    monkeypatch.setattr(sbll, "study", study)

    def ratio(lengths, leads, orders=(4,), way=0):
        pair = sbll_forecasts.Pair("multistage", "lower", "naive", ["4.1"], orders, lengths, leads)
        return pair.estimate(Context(), way).value

    assert ratio([250], (6, 8)) == pytest.approx(3)
    assert ratio([250, 500], (6, 8)) == ratio([250], (6, 8), (4, 10)) == pytest.approx(5**0.5)
    assert ratio([250], (2, 5)) == ratio([75], (6, 8)) == ratio([250], (6, 8), way=1) == 1


def test_the_narrowing_is_of_the_gap_between_geometric_means():
    ours, theirs = np.exp(np.random.default_rng(0).normal(size=(2, 50, 4)))
    ours[:, 0] *= 9
    gaps = np.abs(stats.gmean(ours) - stats.gmean(theirs))
    assert published_sbk._narrowing(ours, theirs).value == pytest.approx(gaps[0] - gaps[-1])
