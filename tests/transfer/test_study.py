"""Identification, the figures and the example."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import refimpl as ri
from refimpl.plotting.canvas import render
from refimpl_validation.case import Context
from refimpl_validation.published import river_study as study
from refimpl_validation.registry import select


def test_a_statistic_beyond_the_table_is_noted(flow, weather):
    beyond, within = ri.adf_test(flow), ri.adf_test(weather["temp"])
    assert beyond.mackinnon_pvalue < beyond.pvalue == 0.01
    assert "beyond the table" in str(beyond) and not within.notes


@pytest.mark.parametrize(
    ("x", "message"),
    [([], "too short"), ([1.0] * 30, "constant"), (np.linspace(0, 1, 30), "exactly")],
)
def test_adf_refuses_what_it_cannot_test(x, message):
    with pytest.raises(ri.RefimplError, match=message):
        ri.adf_test(x)


def test_significant_weights_are_lags_for_a_model():
    rng = np.random.default_rng(0)
    inputs = rng.standard_normal((500, 2))
    y = np.roll(inputs[:, 0], 2) + rng.standard_normal(500)
    lags = ri.transfer_weights(y, inputs, 4, level=0.9999).significant
    assert lags == {"inputs1": [2], "inputs2": []}
    assert [term.name for term in ri.TransferFunction(y, inputs, lags).terms] == ["inputs1.L2"]


def test_the_plot_draws_each_effect():
    fit = study.fit("NPTF")
    axes = fit.plot().axes
    assert len(axes) == 6
    np.testing.assert_allclose(axes[1].lines[1].get_ydata(), fit.effect("temp.L1")["estimate"])


@pytest.mark.parametrize(
    "case", select(["river/figure"]) + select(["river/table-2"])[:1], ids=lambda c: c.id
)
def test_the_figures_of_the_study_render(case):
    (draw,) = case.run(Context()).figures.values()
    assert render(draw()).startswith(b"\x89PNG")


def test_the_example_prints_table_2_and_saves_its_plot(tmp_path, capsys):
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "river.py"))
    example["main"](str(tmp_path / "river.png"))
    rows = [line.split()[1:] for line in capsys.readouterr().out.splitlines()[-15:-3]]
    np.testing.assert_allclose(np.array(rows, float), study.table_2(inferred=True), atol=0.005)
    assert (tmp_path / "river.png").read_bytes().startswith(b"\x89PNG")
