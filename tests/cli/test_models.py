"""Every model and estimator is reached, and gives what the Python call gives."""

import inspect
import re

import numpy as np
import pandas as pd
import pytest

import refimpl as ri
from refimpl.cli import main
from refimpl.cli.families import FAMILIES
from refimpl.cli.model_flags import keywords_of

EVERY = [(name, estimator) for name, each in FAMILIES.items() for estimator in each.estimators]
FLOW = "river.csv --column flow"


def fewest_flags(name, estimator):
    family = FAMILIES[name]
    flags = f"--model {name}" + f" --estimator {estimator}" * bool(estimator)
    if family.explained_by:
        return f"{FLOW} {flags}" + " --functional-variable temp" * bool(family.required)
    return f"{'river.csv' if family.several else 'sst.csv'} {flags}"


@pytest.mark.parametrize(("name", "estimator"), EVERY)
def test_each_command_reaches_each_estimator(run, name, estimator):
    flags, explained = fewest_flags(name, estimator), bool(FAMILIES[name].explained_by)
    ahead = f"{flags} --steps 2" + " --future weather.csv" * explained
    fit = run.json(f"fit {flags}")
    assert sum(row["resid"] ** 2 for row in fit["fitted"]) == pytest.approx(fit["ssr"])
    for row in run.json(f"forecast {ahead} --paths 100")["forecast"]:
        assert row["lower"] < row["mean"] < row["upper"]
    assert len(run.json(f"simulate {ahead}")["values"]) == 2
    selected = run.json(f"select {flags} --train-size 70 --stride 9" + " --known-ahead" * explained)
    assert any(row["model"].startswith(name) for row in selected["scores"])


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("tar --lags 2", lambda y: ri.TAR(y, 2).fit()),
        (
            "tar --lags 1,2/1 --delay 2 --momentum 1 --thresholds -0.5",
            lambda y: ri.TAR(y, [[1, 2], [1]], delay=2, momentum=1).fit(thresholds=[-0.5]),
        ),
        ("tar --lags 3 --select --criterion bic", lambda y: ri.TAR(y, 3).select(criterion="bic")),
        ("ar --lags 12, --trend none", lambda y: ri.AR(y, [12], trend="none").fit()),
        ("ar --lags 2 --fit-method yule-walker", lambda y: ri.AR(y, 2).fit(method="yule-walker")),
        (
            "arima --order 2,1,0 --fit-method css",
            lambda y: ri.ARIMA(y, (2, 1, 0)).fit(method="css"),
        ),
        (
            "fcar --lags 2 --knots 2-3 --degree 1 --ar-order 1",
            lambda y: ri.FCAR(y, 2).fit_spline(knots=[2, 3], degree=1, ar_order=1),
        ),
        (
            "fcar --delay 2 --knots 2",
            lambda y: ri.FCAR(y, delay=2, trend="constant").fit_spline(knots=2),
        ),
        (
            "fcar --lags 2 --estimator sbk --bandwidth 2,3.5 --outside clip",
            lambda y: ri.FCAR(y, 2).fit_backfitted(smoother="local-constant", bandwidth=[2, 3.5]),
        ),
        (
            "fcar --lags 2 --estimator sbll --select --grid 2,4",
            lambda y: ri.FCAR(y, 2).select(estimator="backfitted", grid=[2, 4]),
        ),
        ("fcar --estimator arranged --window 3", lambda y: ri.FCAR(y).fit_arranged(window=3)),
    ],
)
@pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")
def test_flags_give_the_forecast_of_their_keywords(run, sst, flags, expected):
    flags += " --residuals pooled" * flags.startswith("tar")
    rows = run.json(f"forecast sst.csv --model {flags} --steps 2 --seed 4 --level 0.8")["forecast"]
    wanted = expected(sst).forecast(2, method="bootstrap", seed=4).to_frame(0.8)
    np.testing.assert_allclose(pd.DataFrame(rows)[wanted.columns], wanted, rtol=1e-12)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (
            "river.csv --model tvar --threshold-variable TEMP=1,prec=-0.5",
            lambda t: ri.TVAR(t, threshold_variable={"temp": 1, "prec": -0.5}).fit(),
        ),
        (
            "river.csv --model tar --threshold-variable Temp --delay 0 --exog prec --exog-lags 1",
            lambda t: ri.TAR(
                t.flow, threshold_variable=t.temp, delay=0, exog=t[["prec"]], exog_lags=1
            ).fit(),
        ),
        (
            f"{FLOW} --model transfer --lags temp=1 --lags prec=1, --splines temp.l1 --degree 2",
            lambda t: ri.TransferFunction(
                t.flow, t[["temp", "prec"]], {"temp": 1, "prec": [1]}, splines="temp.L1", degree=2
            ).fit(),
        ),
        (
            f"{FLOW} --model naarx --inputs temp --cutoffs temp=6.5 --cutoffs flow=1",
            lambda t: ri.NAARX(t.flow, t.temp, cutoffs={"temp": [6.5], "flow": 1}).fit(),
        ),
        (
            f"{FLOW} --model tarx --input-lags temp=0,1/0 --input-lags prec=/1",
            lambda t: ri.TARX(
                t.flow,
                t[["temp", "prec"]],
                input_lags=[{"temp": [0, 1], "prec": []}, {"temp": [0], "prec": [1]}],
            ).fit(),
        ),
        (
            f"{FLOW} --model fcr --functional-variable temp --knots 2 --degree 1",
            lambda t: ri.FCR(t.flow, t.prec, t.temp, trend="constant").fit_spline(
                knots=2, degree=1
            ),
        ),
    ],
)
def test_names_in_flags_become_series(run, river, flags, expected):
    assert run.json(f"fit {flags}")["ssr"] == pytest.approx(expected(river[0]).ssr, rel=1e-12)


@pytest.mark.parametrize("name", FAMILIES)
def test_the_flags_are_the_python_keywords(name):
    family = FAMILIES[name]
    model = getattr(ri, family.model)
    assert {*inspect.signature(model).parameters} - {"y", "missing"} == {
        *family.keywords.split()
    } - {"missing"}
    without_flag = {"self", "progress", "covariance", "regimes"}
    backfitted_only = {"smoother", "sequential", "knots", "placement"}
    for estimator in family.estimators.values():
        for call in filter(None, (estimator.fit, estimator.select)):
            taken = {*inspect.signature(getattr(model, call.method)).parameters}
            offered = {re.sub("^(fit|pilot)_", "", each) for each in call.keywords.split()}
            offered |= {*call.fixed}
            local = call.fixed.get("estimator", "").startswith("local")
            assert taken - without_flag - (backfitted_only if local else set()) <= offered <= taken
    assert keywords_of(family) - {"missing"} <= {
        each.name for each in main.get_command(None, "fit").params
    }


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("ar --delay 2", "--model ar does not use --delay"),
        ("ar --momentum 0", "--model ar does not use --momentum"),
        ("ar --criterion bic", "--criterion only with --select"),
        ("ar --outside clip", "does not use --outside"),
        ("tar --estimator sbk", "does not use --estimator"),
        ("tar --select --thresholds 23", "--thresholds with --select"),
        ("tar --thresholds 23 --trim 0.2", "--trim changes nothing with --thresholds"),
        ("tar --method naive --seed 0", "--seed is for --method bootstrap"),
        ("tar --method naive --level 0.9", "takes no --level"),
        ("tar --future weather.csv", "reads none"),
        ("fcar --bandwidth 2", "--estimator spline does not use --bandwidth"),
        ("fcar --fit-method joint", "without --ar-order"),
        ("vfcar --estimator spline", "has no --estimator spline"),
        ("transfer --splines none --degree 2", "with --splines none"),
        ("fcr", "needs --functional-variable"),
        ("transfer", "name them with --inputs"),
        ("tar --exog sst --column sst", "both modelled and one of --exog"),
        ("tar --trim 0.7", "--trim must be above 0"),
        ("tar --level 90", "--level must be between"),
        ("ar --fit-method css", "--fit-method must be one of"),
        ("fcar --lags 2 --trend constant", "use --trend none"),
        ("fcar --estimator arranged --min-size 0", "--min-size must be at least 1"),
    ],
)
def test_a_flag_that_cannot_serve_is_named(run, flags, words):
    assert words in run.refusal(f"forecast sst.csv --model {flags}")


@pytest.mark.parametrize("lags", ["two", "1.5", "3-1", "1,,2", "1-999999999", "1 --lags 2"])
def test_malformed_lags(run, lags):
    assert "--lags" in run(f"fit sst.csv --model ar --lags {lags}", status=2).stderr


def test_one_series_is_never_guessed(run):
    assert "one --column of 'flow', 'temp', 'prec'" in run.refusal("fit river.csv --model tar")
