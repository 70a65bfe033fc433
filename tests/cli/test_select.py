import itertools
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import refimpl as ri
from refimpl.cli import origins, verdict
from refimpl.cli.select import _figure


def test_scores_are_those_of_a_plain_loop(run, sst):
    document = run.json("select sst.csv --model tar --lags 2 --delay 1 --train-size 66")
    scores = {row["model"]: row["rmse"] for row in document["scores"]}
    forecasters = {
        "tar": lambda past: ri.TAR(past, 2).fit().forecast().mean.iloc[0],
        "ar": lambda past: ri.AR(past, 2).fit().forecast().mean.iloc[0],
        "last value": lambda past: past.iloc[-1],
    }
    for name, forecaster in forecasters.items():
        errors = [forecaster(sst.iloc[:end]) - sst.iloc[end] for end in range(66, 72)]
        assert scores[name] == pytest.approx(np.sqrt(np.mean(np.square(errors))))
    assert document["verdict"]["outcome"] == "untested"


def test_a_strong_threshold_pays_and_its_delay_is_found(run):
    y = ri.simulate_threshold(300, [[0.8], [-0.8]], [0], intercepts=[2, -2], delay=2, seed=0)
    (y + 50).to_csv("y.csv", index=False)
    *table, sentence = run("select y.csv --model tar --no-refit --stride 2").stdout.splitlines()
    assert sentence.startswith("Nonlinearity pays here")
    assert "--delay 2" in table[3]


def test_a_linear_input_is_not_taken_for_nonlinearity(run):
    x, noise = np.random.default_rng(0).normal(size=(2, 100))
    pd.DataFrame({"y": 3 * x + noise, "x": x}).to_csv("y.csv", index=False)
    document = run.json("select y.csv --inputs x --known-ahead --no-refit --stride 2")
    scores = {row["model"]: row["rmse"] for row in document["scores"]}
    assert scores["transfer"] < scores["ar"] / 2
    assert document["verdict"]["benchmark"] == "arx"
    assert document["verdict"]["outcome"] != "pays"


def test_later_rows_do_not_move_the_settings(run, sst):
    line = "select sst.csv --model tar --train-size 60 --stride 11"
    before = run.json(line)["models"]
    sst.where(np.arange(72) < 60, 100 * np.cos(np.arange(72))).to_csv("sst.csv")
    assert run.json(line)["models"] == before


def test_the_origins_are_spread_over_the_second_half_and_named(run):
    times = pd.date_range("2022-06-01", periods=720, freq="2min", name="time")
    pd.Series(np.random.default_rng(0).normal(size=720), times, name="y").to_csv("y.csv")
    text = " ".join(run("select y.csv --model tar --lags 1 --no-refit").stdout.split())
    assert "180 origins 2 rows apart, 2022-06-01T12:00:00 to 2022-06-01T23:56:00" in text


@pytest.mark.parametrize(
    ("frequency", "rows", "field", "phases"),
    [("h", 7200, "hour", 12), ("D", 2100, "day_of_week", 7), ("B", 1500, "day_of_week", 5)]
    + [("MS", rows, "month", 12) for rows in (600, 900, 1800)],
)
def test_the_origins_do_not_lock_on_to_the_season(frequency, rows, field, phases):
    index = pd.date_range("1900", periods=rows, freq=frequency)
    size, stride = origins.place(index, 1, None, None)
    targets = index[size::stride]
    assert getattr(targets, field).nunique() >= phases
    assert 60 <= len(targets) <= 340
    assert rows / 2 <= size < 0.51 * rows and targets[-1] == index[-1]


def test_a_given_start_or_stride_places_the_origins():
    assert origins.place(pd.RangeIndex(1000), 1, 700, None) == (700, 1)
    assert origins.place(pd.RangeIndex(1000), 1, None, 2) == (700, 2)


def test_long_work_states_its_time(run, monkeypatch):
    line = "select sst.csv --model tar --lags 12, --train-size 62"
    for seconds, words in ((0.1, ""), (12, "10 origins will take about 2 minutes")):
        clock = SimpleNamespace(perf_counter=itertools.count(0, seconds).__next__)
        monkeypatch.setattr(origins, "time", clock)
        assert run(line).stderr.partition(".")[0] == words


def test_a_model_that_fails_is_left_out_and_said_to_be(run):
    result = run("select sst.csv --knots 99 --train-size 69")
    assert "fcar spline failed at 3 of 3 origins and is left out" in result.stderr
    assert "fcar spline" not in result.stdout


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("sst.csv --order 1,0,0", "does not use --order"),
        ("sst.csv --model tar --estimator sbk", "no --estimator sbk"),
        ("sst.csv --known-ahead", "read none"),
        ("sst.csv --train-size 72", "--train-size 72 with --steps 1"),
        ("river.csv --column flow --model additive --train-size 78", "give --known-ahead"),
    ],
)
def test_refusals(run, flags, words):
    assert words in run.refusal(f"select {flags}")


def test_the_statistic_is_the_newey_west_t_ratio():
    from statsmodels.regression.linear_model import OLS

    gains = np.random.default_rng(0).normal(0.2, size=60)
    fit = OLS(gains, np.ones(60)).fit(cov_type="HAC", cov_kwds={"maxlags": 6})
    factor = np.sqrt((61 - 2 * 4 + 4 * 3 / 60) / 60)
    assert verdict.diebold_mariano(gains, 4) == pytest.approx(
        stats.t.sf(factor * fit.tvalues[0], 59)
    )


def test_the_best_of_many_equal_models_seldom_pays():
    rng, tried = np.random.default_rng(0), list("abcdef")
    outcomes = [
        verdict.judge(pd.DataFrame(each**2, columns=[*tried, "ar"]), tried, 1).outcome
        for each in rng.normal(size=(300, 100, 7))
    ]
    assert outcomes.count("pays") / 300 < 0.05 + 2 * np.sqrt(0.05 * 0.95 / 300)
    assert outcomes.count("unclear") > 200


def test_it_must_beat_every_benchmark_and_pays_for_each_model_tried():
    ar = np.random.default_rng(0).normal(size=100) ** 2
    loss = pd.DataFrame({"tar": 0.5 * ar, "ar": ar})
    alone = verdict.judge(loss, ["tar"], 1)
    assert (alone.outcome, alone.ratio) == ("pays", pytest.approx(np.sqrt(0.5)))
    assert verdict.judge(loss, ["tar", "failed"], 1).pvalue == pytest.approx(2 * alone.pvalue)
    assert verdict.judge(loss.assign(last=0.4 * ar), ["tar"], 1).outcome == "does-not-pay"
    assert verdict.judge(loss.assign(last=0.51 * ar[::-1]), ["tar"], 1).outcome == "unclear"
    assert verdict.judge(loss, ["tar"], 1, "of this").sentence.endswith("but of this.")


def test_rounding_picks_no_winner(run):
    pd.Series(np.arange(60.0) / 7, name="y").to_csv("line.csv", index=False)
    assert run.json("select line.csv --model tar --no-refit")["verdict"]["ratio"] == 1


def test_an_exploding_model_does_not_flatten_the_plot():
    y = pd.Series([1.0, 3.0, 9.0, 27.1, 81.0, 243.0, 729.0, 728.0])
    evaluation = ri.rolling_origin(y, {"ar": lambda past: ri.AR(past).fit()}, train_size=7)
    assert _figure(evaluation).axes[0].get_ylim() == (0, pytest.approx(1.1))
