"""Which runaways the penalised fit replaces, and what happens where it cannot."""

import numpy as np
import pandas as pd
import pytest

import refimpl as ri


def test_the_replacement_keeps_the_order_of_the_errors(run):
    ri.datasets.sunspots().to_csv("sun.csv")
    found = run.json("forecast sun.csv --model fcar --lags 2 --steps 12 --paths 200 --ar-order 1")
    assert (found["estimator"], found["in_place_of"]) == ("penalised", "spline")
    fit = ri.FCAR(ri.datasets.sunspots(), 2).fit(ar_order=1)
    expected = fit.forecast(12, method="bootstrap", paths=200, seed=0).mean
    assert [row["mean"] for row in found["forecast"]] == pytest.approx(list(expected))


@pytest.mark.parametrize(("x", "u", "estimator"), [(-1, 4.9, "penalised"), (50, 0, "spline")])
def test_a_far_forecast_within_range_stands_only_if_both_fits_give_it(run, x, u, estimator):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"x": rng.standard_normal(100), "u": rng.uniform(-1, 1, 100)})
    table.loc[:1, ["x", "u"]] = [[1.0, 5.0], [1.01, 5.0]]
    table["y"] = table["x"] + rng.standard_normal(100)
    table.loc[:1, "y"] = [-1, 3]
    pd.DataFrame({"x": [x], "u": [u]}).to_csv("next.csv", index=False)
    table.to_csv("gap.csv", index=False)
    line = "forecast gap.csv --model fcr --column y --functional-variable u --knots 2 --steps 1"
    assert run.json(f"{line} --future next.csv")["estimator"] == estimator


def test_several_functional_variables_have_no_penalised_fit_and_drop_their_runaways(run):
    ri.datasets.ice_river().iloc[:300].to_csv("flows.csv")
    names = (f"--column {each} --functional-variable {each}" for each in ("flow.jok", "flow.vat"))
    found = run.json(
        f"forecast flows.csv --model vfcar --lags 2 --steps 6 --paths 200 {' '.join(names)}"
    )
    assert (found["in_place_of"], found["outside"]) == (None, "discard")
