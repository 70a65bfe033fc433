"""The preparation's flags, the warning that names them, holes, and the automatic choice."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import refimpl as ri
from refimpl.cli.families import FAMILIES


@pytest.fixture
def air():
    ri.datasets.air_passengers().to_csv("air.csv")
    return ri.datasets.air_passengers()


def advice(result):
    (warning,) = result.stderr.splitlines()
    return warning.rpartition("give ")[2]


def test_the_flags_give_the_python_forecast_and_fit(run, air):
    flags = "air.csv --model ar --lags 2 --transform box-cox --difference 1 --seasonal-means month"
    fit = ri.Prepared(
        ri.AR(air, 2), transform="box-cox", difference=1, seasonal_means="month"
    ).fit()
    document, wanted = run.json(f"forecast {flags} --steps 3"), fit.forecast(3).to_frame()
    np.testing.assert_allclose(pd.DataFrame(document["forecast"])[wanted.columns], wanted)
    assert list(wanted) == ["mean", "lower", "upper", "median"]
    assert document["preparation"]["power"] == fit.power
    rows = pd.DataFrame(run.json(f"fit {flags}")["fitted"])
    np.testing.assert_allclose(rows[["observed", "fitted"]], np.c_[air[3:], fit.fittedvalues])


@pytest.mark.parametrize("name", FAMILIES)
def test_every_model_takes_a_preparation_and_holes(run, river, name):
    family = FAMILIES[name]
    table = river[0][["flow", "temp"]] + 20
    table.drop(table.index[30]).assign(flow=table.flow.drop(table.index[50])).to_csv("holes.csv")
    line = f"forecast holes.csv --model {name} --missing skip --transform log --difference 1"
    line += " --column flow" * (not family.several)
    line += " --future weather.csv --raw-regressors" * bool(family.explained_by)
    line += " --regressors temp --functional-variable temp" * bool(family.required)
    document = run.json(f"{line} --paths 50")
    assert "2 of the 80 rows lack a value" in " ".join(document["notes"])
    row = document["forecast"][0]
    assert row["date"] == "1972-08-18" and row["lower"] < row["median"] < row["upper"]
    assert row["median"] == pytest.approx(table.flow.iloc[-1], rel=0.3)


def test_following_the_warning_cures_trend_and_season(run, air):
    air[:-3].to_csv("air.csv")
    line = "forecast air.csv --model tar --lags 2 --steps 3"
    flags = advice(run(line))
    assert flags == "--transform log --seasonal-difference 12"
    assert run(f"{line} {flags}").stderr == ""
    means = [row["mean"] for row in run.json(f"{line} {flags}")["forecast"]]
    assert means == pytest.approx(list(air[-3:]), rel=0.06)


@pytest.mark.parametrize(
    ("line", "flags"),
    [
        ("fit sst.csv --model ar", "--seasonal-means month"),
        ("fit air.csv --model ar --transform log --difference 1", "--seasonal-means month"),
        ("fit air.csv --model ar --seasonal-means 12", "--transform log --difference 1"),
        ("forecast lynx.csv --model ar --lags 2 --steps 5", "--transform log"),
        ("forecast sun.csv --model ar --lags 2 --steps 5", "--transform sqrt"),
        ("fit rising.csv --model arima --order 0,1,1", "--drift"),
        ("fit lynx.csv --model ar", None),
        ("fit sst.csv --model ar --lags 12", None),
        ("fit air.csv --model arima --order 0,1,0 --seasonal-order 0,1,0,12", None),
        ("fit driven.csv --model arima --order 1,0,0 --exog x", None),
    ],
)
def test_the_warning_names_only_what_is_still_needed(run, air, line, flags):
    ri.datasets.lynx().to_csv("lynx.csv")
    ri.datasets.sunspots().to_csv("sun.csv")
    noise = np.random.default_rng(0).normal(size=len(air))
    pd.DataFrame({"y": 2 * air + noise, "x": air}).to_csv("driven.csv")
    pd.Series(np.cumsum(1 + noise) - 9, name="y").to_csv("rising.csv", index=False)
    result = run(line)
    assert (advice(result) if result.stderr else None) == flags


def test_the_choice_for_the_airline_passengers_is_seasonal_and_repeats(run, air):
    text = run("forecast air.csv --steps 7").stdout
    flags = text.splitlines()[-1]
    assert text.startswith(run(f"forecast air.csv --steps 7 {flags}").stdout)
    # R's airline model of the logs gives a median of 670.0.
    assert float(re.search(r"1961-07\S* +(\S+)", text)[1]) == pytest.approx(670, rel=0.01)


def test_the_choice_keeps_given_flags_and_serves_several_series_with_a_late_hole(run, river):
    table = river[0][["flow", "temp"]].iloc[-36:]
    line = "forecast - --missing skip --difference 1"
    text = table.drop(table.index[-4]).to_csv()
    flags = run(line, input=text).stdout.splitlines()[-1]
    assert "--difference 1" in flags and "var" in flags


def test_select_scores_the_original_units_around_holes(run, sst):
    y = sst.mask(np.arange(72) == 67)
    y.to_csv("y.csv")
    line = "select y.csv --model ar --lags 1 --train-size 66 --missing skip --transform log"
    document = run.json(line)
    errors = [
        ri.Prepared(ri.AR(y[:end], missing="skip"), transform="log").fit().forecast().mean - y
        for end in (66, 69, 70, 71)
    ]
    assert len(document["origins"]) + document["passed_over"] == 6
    scored = pd.to_datetime(document["origins"]) + pd.DateOffset(months=1)
    wanted = np.sqrt(np.mean(pd.concat(errors).dropna()[scored] ** 2))
    assert document["scores"][0]["rmse"] == pytest.approx(wanted)


def test_skip_is_the_first_advice_for_absent_values_and_absent_rows(run, sst):
    for y in (sst.mask(np.arange(72) == 9), sst.drop(sst.index[9])):
        y.to_csv("y.csv")
        assert re.search(r"--\S+ \w+", run.refusal("fit y.csv --model ar"))[0] == "--missing skip"
        assert run.json("fit y.csv --model ar --missing skip")["nobs"] == 69


def test_refits_and_bands_reach_the_command(run, sst):
    document = run.json("forecast sst.csv --model ar --refits 10")
    wanted = ri.AR(sst).fit().forecast(method="bootstrap", seed=0, refits=10).interval()
    assert (document["refits"], document["forecast"][0]["upper"]) == (10, wanted.iloc[0, 1])
    document = run.json("fit sst.csv --model fcar --estimator local-linear")
    assert document["band_method"] == "robust" and document["bands"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("river.csv --model var --transform log", "--transform needs values above 0"),
        ("river.csv --transform sqrt", "--transform needs values of at least 0"),
        ("sst.csv --lags 2", "--lags needs --model"),
        ("sst.csv --model ar --raw-regressors --difference 1", "is for regressors"),
        ("sst.csv --model ar --residuals pooled", "of a threshold model"),
        ("sst.csv --model ar --method naive --refits", "--refits is for --method bootstrap"),
        ("sst.csv --last-row 9", "too few to choose"),
        ("end.csv --model ar --missing skip", "--trim-ends"),
    ],
)
def test_refusals(run, sst, flags, words):
    Path("end.csv").write_text(sst.to_csv() + "2011-01-01,\n")
    assert words in run.refusal(f"forecast {flags}")
