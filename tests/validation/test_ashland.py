"""Ashland's refits read the archive's own files. A simulated day must not match the paper."""

import json
import re
import textwrap
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import refimpl as ri
from refimpl.plotting.canvas import render
from refimpl_validation import runner
from refimpl_validation.case import Context
from refimpl_validation.fixtures import FixtureStore
from refimpl_validation.published import srml
from refimpl_validation.published.ashland import ASHLAND
from refimpl_validation.registry import select
from refimpl_validation.samples import arma

pvlib = pytest.importorskip("pvlib")

HEADER = "94040\t2013\t2010\t0\t1000\t0\t9300\t0\n"


def refits(path, **options):
    context = Context(data={"ashland": path}, **options)
    cases = [case for case in select(["ashland/"]) if case.needs]
    return {case.id.partition("/")[2]: runner.run_case(case, context) for case in cases}


@pytest.fixture(scope="module")
def readings():
    """10 and 11 November, by the end of each five minutes."""
    times = pd.date_range("2013-11-10 00:05", periods=576, freq="5min", tz="Etc/GMT+8", name="time")
    cloud = 0.4 + 0.05 * arma(np.random.default_rng(0), 576, (0.8,))
    return (ri.solar.clear_sky(times, ASHLAND) * cloud).round(1)


@pytest.fixture
def archive(readings, tmp_path):
    """The readings as the archive lays them out, with one bad value on the first day."""
    lines = []
    for number, value in enumerate(readings):
        day, row = divmod(number, 288)
        hour, minute = divmod(5 * (row + 1), 60)
        ghi = "-999\t99" if number == 150 else f"{value}\t12"
        lines.append(f"{314 + day}\t{100 * hour + minute}\t0\t12\t{ghi}\t-3.5\t12\n")
    path = tmp_path / "ASPF1311.txt"
    path.write_text(HEADER + "".join(lines), newline="\r\n")
    return path


def test_the_archive_is_read_as_pvlib_reads_it_but_by_each_intervals_end(archive):
    ours, theirs = srml.read_srml(archive), pvlib.iotools.read_srml(archive)["ghi_0"]
    assert list(ours.index) == list(theirs.index + pd.Timedelta("5min"))
    np.testing.assert_array_equal(ours, theirs)
    assert ours.isna().sum() == 1
    # The paper's t = 96 is 8:00.
    assert str(ours.index[288 + 95]) == "2013-11-11 08:00:00-08:00"


def test_the_manuals_pvlib_call_gives_the_same_readings(archive, tmp_path, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs/solar.md").read_text("utf-8")
    call = re.search(r"^    import pvlib\n\n(    .*\n)+", manual, re.M)[0]
    # From this folder, and not from the archive.
    local = partial(pvlib.iotools.get_srml, url=f"{tmp_path}/")
    monkeypatch.setattr(pvlib.iotools, "get_srml", local)
    monkeypatch.chdir(tmp_path)
    exec(textwrap.dedent(call), {})
    fetched, archived = refits(tmp_path / "ashland.csv"), refits(archive)
    assert "expected 0.0009" in fetched["mse"].verdict.message
    assert fetched["table-1"].verdict.message == archived["table-1"].verdict.message


def test_a_simulated_day_fails_alike_in_either_format(readings, archive, tmp_path):
    readings.tz_localize(None).to_csv(tmp_path / "day.csv")
    plain, archived = refits(tmp_path / "day.csv"), refits(archive)
    assert list(plain) == ["orders", "mse", "table-1"]
    for name, outcome in plain.items():
        assert (outcome.verdict.status, outcome.finding) == ("fail", None)
        assert archived[name].verdict.message == outcome.verdict.message
    assert "expected 0.0009" in plain["mse"].verdict.message
    assert render(archived["table-1"].verdict.figures["Figure 7"]())


def test_it_is_reproduced_where_the_print_is_that_days(readings, archive, tmp_path):
    index = ri.solar.clear_sky_index(readings["2013-11-11":"2013-11-11"], ASHLAND)
    study = ri.solar.compare_forecasts(index.between_time("08:00", "14:20"))
    paper = FixtureStore().published("ashland") | {
        "order": study.order,
        "delay": study.delay,
        "ar_order": study.ar_order,
        "mse": study.mse.round(4).to_dict(),
        "table_1": study.errors.round(3).to_dict("list"),
    }
    (tmp_path / "published").mkdir()
    (tmp_path / "published" / "ashland.json").write_text(json.dumps(paper))
    outcomes = refits(archive, fixtures=FixtureStore(tmp_path))
    assert {outcome.finding for outcome in outcomes.values()} == {"reproduced"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\t2013\t", "\t2014\t", "the file has no readings on 2013-11-11"),
        ("\t1000\t0\t9300", "\t3000\t0\t9300", "no global horizontal irradiance"),
        ("315\t1205\t", "315\t1265\t", "line 434: expected a day of the year"),
        ("315\t1205\t0\t12\t", "315\t1205\n", "line 434: expected a day of the year"),
        ("315\t1205\t", "315\t1200\t", "12:00"),
        ("-999\t99", "-999\t12", "too low"),
    ],
)
def test_a_wrong_file_fails_with_its_cause(archive, old, new, message):
    archive.write_text(archive.read_text().replace(old, new))
    verdict = refits(archive)["mse"].verdict
    assert verdict.status == "fail" and message in verdict.message


def test_a_second_instrument_is_named(archive):
    archive.write_text(archive.read_text().replace("\t9300\t", "\t1002\t"))
    with pytest.warns(ri.RefimplWarning, match="the first, 1000, is used"):
        assert srml.read_srml(archive).max() > 100


def test_a_looked_up_altitude_below_zero_warns_and_a_given_one_does_not(readings, monkeypatch):
    monkeypatch.setattr(pvlib.location, "lookup_altitude", lambda **place: -254.0)
    with pytest.warns(ri.RefimplWarning, match="-254 m, below the sea"):
        looked_up = ri.solar.clear_sky(readings.index, ri.solar.Location(20.77, -156.92))
    given = ri.solar.clear_sky(readings.index, ri.solar.Location(20.77, -156.92, -254))
    assert given.equals(looked_up)
