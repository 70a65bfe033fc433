import csv
import io
import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import refimpl as ri
from refimpl.cli import output
from refimpl.cli.console import in_flags

NAMES = ["=cmd()", "<b>", "@a,b"]


@pytest.mark.parametrize(
    "line", ["fit", "forecast", "simulate --steps 2", "select --train-size 78"]
)
def test_names_stay_text_in_csv(run, river, line):
    river[0].set_axis(NAMES, axis=1).to_csv("odd.csv")
    rows = csv.reader(io.StringIO(run(f"{line} odd.csv --model var --csv -").stdout))
    cells = {cell for row in rows for cell in row}
    assert {"'=cmd()", "<b>", "'@a,b"} <= cells
    assert not any(cell.startswith(("=", "@")) for cell in cells)


def test_only_text_gets_an_apostrophe():
    table = pd.DataFrame({"-x": [-1.5], "kind": ["+1"]}, index=pd.Index([" =a"], name="=i"))
    assert output.csv_text(table) == "'=i,'-x,kind\n' =a,-1.5,'+1\n"


@pytest.mark.filterwarnings("ignore::refimpl.RefimplWarning")
def test_names_stay_text_in_html(river):
    table = river[0].set_axis(["<b>y", "<b>u", "<b>x"], axis=1)
    y, u, x = (column for _, column in table.items())
    fits = [ri.VAR(table).fit(), ri.TVAR(table).fit(), ri.VFCAR(table).fit_local_linear()]
    fits += [ri.FCR(y, x, u).fit_spline(knots=2), ri.AdditiveModel(y, u).fit()]
    fits += [model(y, u).fit() for model in (ri.TransferFunction, ri.NAARX, ri.TARX)]
    evaluation = ri.rolling_origin(table, {"<b>": lambda past: ri.VAR(past).fit()}, train_size=79)
    for shown in [*fits, fits[0].forecast(2), evaluation]:
        assert "&lt;b&gt;" in shown._repr_html_()
        assert "<b>" not in shown._repr_html_()


def test_json_is_strict():
    text = output.json_text({"values": np.array([np.nan, np.inf, 1.5]), "count": np.int64(2)})
    assert json.loads(text) == {"format": 1, "values": [None, None, 1.5], "count": 2}


def test_a_name_that_collides_loses_no_column():
    table = pd.DataFrame({"t": [5.0]}, index=pd.Index([1], name="t"))
    assert output.csv_text(table) == "t,t_\n1,5.0\n"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--csv ./sst.csv", "would overwrite the input"),
        ("--json link.csv", "would overwrite the input"),
        ("--future weather.csv --csv weather.csv", "would overwrite the input"),
        ("--csv a --json ./a", "would overwrite the output of --csv"),
        ("--csv - --json -", "would overwrite the output of --csv"),
        ("--csv a.csv --json none/a.json", "does not exist"),
        ("--csv a.csv --plot a.txt", "must end in .png"),
        ("--csv .", "is a folder"),
        ("--csv new/", "needs a file name"),
    ],
)
def test_paths_are_checked_before_the_file_is_read(run, folder, flags, words):
    Path("sst.csv").write_text("not a table")
    os.link("sst.csv", "link.csv")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert words in run.refusal(f"forecast sst.csv --model ar {flags}")
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_nothing_is_written_unless_all_is_made(run, monkeypatch):
    def fail(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(ri.Forecast, "plot", fail)
    Path("old.csv").write_text("kept")
    result = run("forecast sst.csv --model ar --lags 12 --csv old.csv --plot a.png", status=130)
    assert (result.stderr, Path("old.csv").read_text()) == ("Interrupted.\n", "kept")


def test_a_warning_is_printed_once(run, river):
    pd.concat(river).iloc[[1, 0, *range(2, 85)]].to_csv("mixed.csv")
    pd.read_csv("mixed.csv").replace({"flow": {river[1].flow.iloc[-1]: None}}).to_csv("mixed.csv")
    line = "forecast mixed.csv --column flow --model tar --exog temp --future mixed.csv"
    warning, filling = run(f"{line} --trim-ends --missing interpolate").stderr.splitlines()
    assert filling.startswith("Warning: Interpolated")
    assert warning.startswith("Warning: ")
    assert "sorted" in warning


@pytest.mark.parametrize(
    ("message", "respelled"),
    [
        ("lags must be at least 1", "--lags must be at least 1"),
        ('use trend="none" or ar_order=2', "use --trend none or --ar-order 2"),
        ("3 lost to lags", "3 lost to lags"),
        ("ar_order.csv: column 'ar_order' is empty", "ar_order.csv: column 'ar_order' is empty"),
        ("other_word must\nbe", "other_word must be"),
    ],
)
def test_keywords_become_flags_and_names_stay(message, respelled):
    assert in_flags(message, ["--lags", "--trend", "--ar-order"]) == respelled
