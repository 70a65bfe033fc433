"""The published checks can fail, and the refits can pass."""

import json
from itertools import combinations

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

import refimpl as ri
from refimpl_validation.case import Context
from refimpl_validation.fixtures import FixtureStore
from refimpl_validation.published import (
    speleothem_recovery,
    speleothem_refits,
    speleothem_var,
    speleothem_vmtar,
)
from refimpl_validation.published.speleothem_printed import printed_part
from refimpl_validation.runner import run_case

MODULES = speleothem_var, speleothem_vmtar, speleothem_recovery, speleothem_refits
CASES = {case.id.split("/")[1]: case for module in MODULES for case in module.cases()}
REFITS = [name for name, case in CASES.items() if case.needs]


def paper():
    return json.loads((FixtureStore().folder / "published" / "speleothem.json").read_text("utf-8"))


def store(folder, content):
    (folder / "published").mkdir()
    text = json.dumps(content, default=lambda array: array.tolist())
    (folder / "published" / "speleothem.json").write_text(text)
    return FixtureStore(folder)


def verdict(name, **context):
    return run_case(CASES[name], Context(**context)).verdict


def errors_of(fits, by_rows):
    pairs = [stats.pearsonr(a.resid, b.resid) for a, b in combinations(fits, 2)]
    squares = [fit.ssr / fit.nobs if by_rows else fit.mse_resid for fit in fits]
    return {
        "mean_square_errors": np.round(squares, 4),
        "correlations": np.round([pair[0] for pair in pairs], 4),
        "correlation_pvalues": np.round([pair[1] for pair in pairs], 4),
    }


def own_numbers(samples, ties_go_up):
    """The file's tables by statsmodels, in the chapter's notation: row d + 1 is the lag of d."""
    raw = samples.drop(columns="depth").interpolate().to_numpy()
    x, content = raw - raw.mean(axis=0), paper()
    fits = [sm.OLS(x[:-1, j], x[1:]).fit() for j in range(3)]
    content["var"] |= errors_of(fits, ties_go_up) | {
        "coefficients": np.round([fit.params for fit in fits], 4),
        "pvalues": [[round(p, 4) if p >= 1e-4 else None for p in fit.pvalues] for fit in fits],
    }

    z, lagged = raw[1:-1, 2] - raw[2:, 2], np.hstack([x[1:-1, :2], x[2:, :2]])
    z = z[np.argmax(np.abs(z[:, None] - z) < 1e-10, axis=1)]  # Interpolation makes equal changes.

    def regimes(pair):
        return sum((z >= r if ties_go_up else z > r).astype(int) for r in pair)

    def design(pair):
        return np.hstack([lagged * (regimes(pair) == i)[:, None] for i in range(3)])

    pairs = combinations(np.unique(z), 2)
    allowed = [p for p in pairs if np.bincount(regimes(p), minlength=3).min() >= 0.1 * len(z)]
    best = min(allowed, key=lambda p: np.linalg.lstsq(design(p), x[:-2, :2], rcond=None)[1].sum())
    fits = [sm.OLS(x[:-2, j], design(best)).fit() for j in range(2)]
    slopes = np.stack([fit.params.reshape(3, 4) for fit in fits], axis=1)
    content["vmtar"] |= errors_of(fits, ties_go_up) | {
        "thresholds": np.array(best),
        "equations": slopes.round(4),
        "coefficients": slopes.round(3),
        "standard_errors": np.stack([fit.bse.reshape(3, 4) for fit in fits], axis=1).round(3),
        "shares": np.round(100 * np.bincount(regimes(best)) / len(z), 1),
    }
    return content


@pytest.mark.parametrize("name", REFITS)
def test_a_refit_needs_the_record_and_fails_on_another(name, file):
    assert run_case(CASES[name], Context()).finding in ("needs-data", "consistent", "misprint")
    refit = verdict(name, data={"speleothem": file})
    assert refit.status == "fail"
    assert refit.comparisons, refit.message


@pytest.mark.parametrize("ties_go_up", [False, True])
def test_the_refits_pass_on_a_files_own_numbers(samples, file, tmp_path, ties_go_up):
    fixtures = store(tmp_path, own_numbers(samples, ties_go_up))
    for name in set(REFITS) - {"var1-order"}:
        refit = verdict(name, data={"speleothem": file}, fixtures=fixtures)
        assert (refit.status, refit.finding) == ("pass", "reproduced"), (name, refit.message)
        assert not name.startswith("vmtar") or ("upper" in refit.message) == ties_go_up


def test_the_order_passes_on_a_var1_with_its_own_numbers(samples, tmp_path):
    var = printed_part(Context(), "var")
    series = speleothem_recovery.simulate_var(var, 195, np.random.default_rng(0))
    series["rings"] = series["rings"].round() + 40
    linear = series[::-1].reset_index(drop=True).assign(depth=samples["depth"])
    linear.to_csv(tmp_path / "linear.csv", index=False)
    orders = sm.tsa.VAR((series - series.mean()).to_numpy()).select_order(6, trend="n")
    assert orders.aic == orders.bic == 1
    data = {"speleothem": tmp_path / "linear.csv"}
    assert verdict("var1-order", data=data).status == "fail"
    fixtures = store(tmp_path, own_numbers(linear, False))
    assert verdict("var1-order", data=data, fixtures=fixtures).status == "pass"


def test_the_coefficient_functions_are_drawn_but_never_pass(file):
    drawn = verdict("vfcar-figures", data={"speleothem": file})
    assert drawn.status == "not-checkable"
    assert [len(draw().axes) for draw in drawn.figures.values()] == [4, 4]


@pytest.mark.parametrize(
    ("name", "model", "key", "position", "value"),
    [
        ("var1-table-2-1", "var", "equation_2_6", (0, 0), 0.7939),
        ("var1-table-2-1", "var", "pvalues", (0, 1), 0.15),
        ("var1-table-2-1", "var", "coefficients", (0, 0), 0.73),
        ("var1-fit", "var", "coefficients", (0, 0), 0.1),
        ("vmtar-table-2-3", "vmtar", "coefficients", (1, 0, 0), 0.859),
        ("vmtar-table-2-3", "vmtar", "standard_errors", (0, 1, 0), 0.047),
        ("vmtar-marks", "vmtar", "standard_errors", (0, 0, 0), 0.9),
        ("vmtar-terms", "vmtar", "standard_errors", (1, 1, 3), 0.1),
        ("record-length", "vmtar", "shares", (0,), 27.0),
        ("var1-overall", "vmtar", "mean_square_errors", (0,), 0.2053),
        ("vmtar-reductions", "vmtar", "reductions", (0,), 12.6),
    ],
)
def test_a_changed_number_is_noticed(tmp_path, name, model, key, position, value):
    content = paper()
    row = content[model][key]
    for index in position[:-1]:
        row = row[index]
    row[position[-1]] = value
    changed = verdict(name, fixtures=store(tmp_path, content))
    assert changed.status == "fail" and changed.comparisons


def test_the_end_effect_is_the_spread_seen_in_simulation():
    var, rows = printed_part(Context(), "var"), 194
    long = speleothem_recovery.simulate_var(var, 400 * 50 + rows, np.random.default_rng(0))
    ratios = []
    for start in range(0, 400 * 50, 50):
        x = long.to_numpy()[start : start + rows + 1]
        slopes = np.linalg.lstsq(x[:-1], x[1:], rcond=None)[0]
        resid = x[1:] - x[:-1] @ slopes
        errors = resid.T @ resid / rows
        true = np.sqrt(errors[0, 0] * rows / (rows - 3) * np.diag(np.linalg.inv(x[:-1].T @ x[:-1])))
        ratios.append(speleothem_var.implied_standard_errors(slopes.T, errors, rows)[0] / true)
    expected = speleothem_var.end_effect(var["coefficients"], var.covariance, rows)
    # Four standard errors of a standard deviation of 400 values whose kurtosis is near 9.
    np.testing.assert_allclose(np.std(ratios, axis=0), expected, rtol=0.3)
    np.testing.assert_allclose(np.mean(ratios, axis=0), 1, atol=4 * expected.max() / 20)


def test_the_bias_of_one_series_is_kendalls():
    bias = speleothem_recovery.least_squares_bias(np.array([[0.6]]), np.array([[2.0]]), 100)
    assert bias == pytest.approx(-(1 + 3 * 0.6) / 100)


def test_recovery_notices_a_fit_that_takes_the_wrong_momentum(monkeypatch):
    right = ri.TVAR
    monkeypatch.setattr(ri, "TVAR", lambda *a, **k: right(*a, **k | {"momentum": 2}), raising=False)
    wrong = verdict("vmtar-recovery")
    assert wrong.status == "fail" and "coefficients" in wrong.message
