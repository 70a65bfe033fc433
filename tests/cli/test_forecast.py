from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import refimpl as ri

DRIVEN = "forecast river.csv --column flow --model tar --threshold-variable temp --steps 3"


def test_the_table_continues_the_dates_and_repeats(run, sst):
    line = "forecast sst.csv --column SST --model tar --lags 2 --steps 3"
    result = run(line)
    wanted = ri.TAR(sst, 2).fit().forecast(3, method="bootstrap", seed=0, by_regime=True)
    wanted = wanted.to_frame()
    rows = [each.split() for each in result.stdout.splitlines()[3:7]]
    assert rows[0] == ["date", "mean", "lower", "upper"]
    assert [row[0] for row in rows[1:]] == ["2011-01-01", "2011-02-01", "2011-03-01"]
    np.testing.assert_allclose(np.array(rows)[1:, 1:].astype(float), wanted, atol=5e-4, rtol=0)
    assert "resampled within each regime" in result.stdout
    assert run(line).stdout == result.stdout != run(f"{line} --seed 1").stdout


def test_a_linear_model_has_exact_intervals(run, sst):
    rows = pd.DataFrame(run.json("forecast sst.csv --model ar --lags 2 --steps 2")["forecast"])
    wanted = ri.AR(sst, 2).fit().forecast(2).to_frame()
    np.testing.assert_allclose(rows[wanted.columns], wanted, rtol=1e-12)


@pytest.mark.parametrize(
    ("index", "label"),
    [
        (pd.period_range("2000Q1", periods=72, freq="Q"), "2018Q1"),
        (pd.date_range("2024-01-01", periods=72, freq="h", tz="UTC"), "2024-01-04T00:00:00+00:00"),
        (pd.Index(range(1900, 1972)), 1972),
    ],
)
def test_other_times(run, sst, index, label):
    sst.set_axis(index.rename("time")).to_csv("other.csv")
    assert run.json("forecast other.csv --model ar")["forecast"][0]["time"] == label


def test_standard_input_without_times_counts_from_one(run, sst):
    result = run("forecast - --model ar --csv -", input=sst.to_csv(index=False))
    assert result.stdout.splitlines()[1].startswith("73,sst,")


def test_future_values_are_matched_by_time_or_taken_in_order(run, river):
    past, future = river
    fit = ri.TAR(past.flow, threshold_variable=past.temp).fit()
    wanted = fit.forecast(3, threshold_variable=future.temp).mean
    pd.concat(river).temp.to_csv("overlapping.csv")
    future.temp.to_csv("bare.csv", index=False)
    pd.concat([past, future.drop(columns="flow")]).to_csv("both.csv")
    lines = [f"{DRIVEN} --future {name}.csv" for name in ("weather", "overlapping", "bare")]
    lines.append(f"{DRIVEN.replace('river', 'both')} --trim-ends --future both.csv")
    for line in lines:
        rows = run.json(f"{line} --method naive")["forecast"]
        np.testing.assert_allclose([row["mean"] for row in rows], wanted, rtol=1e-12)


def test_future_values_that_cannot_serve(run, river):
    assert "--future FILE" in run.refusal(DRIVEN)
    river[1].iloc[1:].to_csv("late.csv")
    assert "no row for 1972-08-18" in run.refusal(f"{DRIVEN} --future late.csv")
    river[0].to_csv("river.csv", index=False)
    assert "time column" in run.refusal(f"{DRIVEN} --future river.csv")


def test_monthly_periods_take_one_dated_future_row(run, sst):
    table = sst.to_frame().assign(x=np.cos(np.arange(72)))
    table.to_period("M").to_csv("months.csv")
    Path("next.csv").write_text("date,x\n2011-01-01,0.5\n")
    (row,) = run.json("forecast months.csv --model arima --exog x --future next.csv")["forecast"]
    wanted = ri.ARIMA(table.sst, (1, 0, 1), exog=table.x).fit().forecast(exog=[0.5]).mean
    assert (row["date"], row["mean"]) == ("2011-01", pytest.approx(wanted.iloc[0]))


def test_one_outside_series_at_two_delays(run):
    flags = "--functional-variable temp --functional-variable temp --delay 1,2 --method naive"
    line = f"forecast river.csv --column flow --model vfcar {flags} --steps 3 --future weather.csv"
    assert len(run.json(line)["forecast"]) == 3


def test_a_runaway_gives_way_to_the_penalised_fit_only_if_no_rule_was_given(run):
    ri.datasets.sunspots().to_csv("sun.csv")
    line = "forecast sun.csv --model fcar --lags 2 --steps 12 --paths 200"
    guarded, asked = run.json(line), run.json(f"{line} --outside clip")
    assert (guarded["estimator"], guarded["in_place_of"]) == ("penalised", "spline")
    assert (asked["estimator"], asked["in_place_of"]) == ("spline", None)
    assert asked["forecast"][-1]["mean"] < 0 < guarded["forecast"][-1]["mean"] < 200
    fit = ri.FCAR(ri.datasets.sunspots(), 2).fit()
    expected = fit.forecast(12, method="bootstrap", paths=200, seed=0)
    assert [row["mean"] for row in guarded["forecast"]] == pytest.approx(list(expected.mean))
    assert [row["median"] for row in guarded["median"]] == pytest.approx(list(expected.median))
    printed = run(line)
    assert "--estimator penalised is used" in printed.stderr
    assert "The spline fit ran away" in printed.stdout
    assert "far beyond the data" in run(f"{line} --outside clip").stderr


def test_a_model_with_no_penalised_fit_drops_its_runaway_paths(run):
    ri.datasets.lynx().iloc[:80].to_csv("lynx.csv")
    line = "forecast lynx.csv --model tar --lags 3 --steps 6 --paths 200 --residuals pooled"
    assert run.json(line)["outside"] == "discard"
    assert "--outside discard is used" in run(line).stderr


def test_a_forecast_that_diverges_gives_way_too(run):
    ri.datasets.sunspots().to_csv("sun.csv")
    line = "forecast sun.csv --model fcar --lags 2 --steps 900 --paths 20"
    assert "diverges" in run.refusal(f"{line} --outside clip")
    assert run.json(line)["in_place_of"] == "spline"


def test_correlated_residuals_are_pointed_out(run):
    line = "forecast river.csv --column flow --model transfer"
    assert "Try a higher --ar-order" in run(line).stdout
    assert "correlate" not in run(f"{line} --ar-order 2").stdout
