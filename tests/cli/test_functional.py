"""Covariates, vector backfitting and the options of knots give what the Python calls give."""

import numpy as np
import pytest

import refimpl as ri

pytestmark = pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")

FLOW = "--column flow --model"
PAIR = "--column flow --column temp --model vfcar"


def driven(table, trend, **options):
    return ri.FCAR(table["flow"], functional_variable=table["temp"], trend=trend, **options)


CALLS = {
    f"{FLOW} fcar --lags 2 --estimator penalised": lambda table: ri.FCAR(table["flow"], 2).fit(),
    f"{PAIR} --estimator penalised --smoothing inf": lambda table: ri.VAR(
        table[["flow", "temp"]], 1
    ).fit(),
    f"{FLOW} fcar --lags 2 --exog prec --exog-lags 1 --knots 2": lambda table: ri.FCAR(
        table["flow"], 2, exog=table["prec"], exog_lags=1
    ).fit_spline(knots=2),
    f"{FLOW} fcar --functional-variable temp --exog temp --knots 2": lambda table: driven(
        table, "constant", exog=table["temp"]
    ).fit_spline(knots=2),
    f"{FLOW} fcar --functional-variable temp --exog temp --delay 0 --knots 2": lambda table: driven(
        table, "none", exog=table["temp"], delay=0
    ).fit_spline(knots=2),
    f"{FLOW} fcar --lags 2 --knots flow.L1=2-3 --knots flow.L2=2 --ar-order 1 --select-with-ar": (
        lambda table: ri.FCAR(table["flow"], 2).fit_spline(
            knots={"flow.L1": [2, 3], "flow.L2": 2}, ar_order=1, select_with_ar=True
        )
    ),
    f"{FLOW} fcar --lags 2 --estimator sbll --pilot-knots 5": lambda table: ri.FCAR(
        table["flow"], 2
    ).fit_backfitted(knots=5),
    f"{FLOW} tar --lags 3 --select --criterion tsay": lambda table: ri.TAR(table["flow"], 3).select(
        criterion="tsay"
    ),
    f"{PAIR} --exog prec --estimator sbk --pilot-knots sbk --pilot-placement quantile": (
        lambda table: ri.VFCAR(table[["flow", "temp"]], exog=table["prec"]).fit_backfitted(
            smoother="local-constant", knots="sbk", placement="quantile"
        )
    ),
    f"{PAIR} --functional-variable flow --functional-variable prec --bandwidth 90,20/-5,40": (
        lambda table: ri.VFCAR(
            table[["flow", "temp"]], functional_variable=["flow", table["prec"]]
        ).fit_local_linear(bandwidth=[[90, 20], [-5, 40]])
    ),
}


@pytest.mark.parametrize("flags", CALLS)
def test_the_flags_give_the_python_call(run, river, flags):
    assert run.json(f"fit river.csv {flags}")["ssr"] == pytest.approx(CALLS[flags](river[0]).ssr)


def test_a_forecast_takes_the_covariates_future_from_a_file(run, river):
    past, future = river
    flags = f"river.csv {FLOW} fcar --exog temp --estimator sbll --steps 3 --method multistage"
    rows = run.json(f"forecast {flags} --future weather.csv")["forecast"]
    fit = ri.FCAR(past["flow"], exog=past["temp"]).fit_backfitted()
    expected = fit.forecast(3, method="multistage", exog=future["temp"]).mean
    np.testing.assert_allclose([row["mean"] for row in rows], expected)
    assert "--future" in run.refusal(f"forecast {flags}")


def test_a_splines_knots_do_not_reach_a_backfit_beside_it(run):
    def scores(flags):
        line = f"select sst.csv --model fcar --lags 2 --train-size 65 --estimator sbll {flags}"
        return [row for row in run.json(line)["scores"] if row["model"] == "fcar sbll"]

    assert scores("--estimator spline --knots 2-3") == scores("") != []
    assert scores("--pilot-knots 3") != scores("")


def test_select_tries_the_penalised_fit_and_a_spline_on_many_zeros(run):
    rng = np.random.default_rng(0)
    rain = rng.exponential(size=120) * (rng.random(120) < 0.4)
    np.savetxt("rain.csv", rain, header="rain", comments="")
    scored = {row["model"] for row in run.json("select rain.csv --train-size 115")["scores"]}
    assert {"fcar penalised", "fcar spline"} <= scored
