"""The refits run on supplied files. Simulated ones must not match the papers."""

import numpy as np
import pandas as pd
import pytest

from refimpl.plotting.canvas import render
from refimpl_validation.case import Context
from refimpl_validation.registry import select
from refimpl_validation.samples import arma


def refits(name, path, **options):
    """Each verdict by its case's name. One that came from an error is an error here."""
    context = Context(data={name: path}, **options)
    cases = [case for case in select([f"{name}/"]) if case.needs == name]
    return {case.id.partition("/")[2]: case.run(context) for case in cases}


def statuses(verdicts):
    return {name: verdict.status for name, verdict in verdicts.items()}


def drawn(verdicts):
    figures = {
        caption: draw for each in verdicts.values() for caption, draw in each.figures.items()
    }
    return [caption for caption, draw in figures.items() if render(draw())]


def test_sacramento_on_a_simulated_day(tmp_path):
    times = pd.date_range("2011-07-02", periods=1440, freq="min", name="time")
    sun = np.maximum(950 * np.sin(np.pi * (np.arange(1440) - 290) / 880), 0)
    haze = 5 * arma(np.random.default_rng(0), 1440, (0.2, 0.0, 0.0, -0.7))
    pd.Series(sun + haze * (sun > 100), index=times, name="ghi").to_csv(tmp_path / "day.csv")
    verdicts = refits("sacramento", tmp_path / "day.csv")
    by_eye = dict.fromkeys(["data", "figure-4", "figure-5"], "not-checkable")
    assert statuses(verdicts) == {"order": "fail", **by_eye}
    assert drawn(verdicts) == ["Figure 4", "Figure 5"]


def test_la_ola_on_a_simulated_network(network, tmp_path):
    pytest.importorskip("pvlib")
    places = "".join(f"# sensor {n}: {20.76 + n / 1e4:.4f}, -156.92{n:02}\n" for n in range(1, 17))
    readings = network(days=3, sensors=4)
    readings.loc["2010-03-10"] /= 2
    (tmp_path / "year.csv").write_text(places + readings.to_csv())
    verdicts = refits("la-ola", tmp_path / "year.csv")
    by_eye = [name for name, status in statuses(verdicts).items() if status != "fail"]
    assert by_eye == ["figure-3-3", "figure-3-4"]
    assert {verdicts[name].status for name in by_eye} == {"not-checkable"}
    assert "mape" in verdicts["counts"].message and "expected 16.0" in verdicts["counts"].message
    assert drawn(verdicts) == [f"Figure 3.{number}" for number in range(1, 6)]
