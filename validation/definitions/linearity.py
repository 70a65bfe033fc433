"""Tests of linearity, and of the number of regimes over several delays."""

from typing import Any

import numpy as np

from refimpl.plain import linearity, threshold_tests
from refimpl_validation.definitions import answers
from refimpl_validation.definitions.parts import model_of
from refimpl_validation.operation import Values


@answers("linearity.polynomial_test")
def polynomial_test(y: Any, order: int | None, kind: str, trend: str, form: str) -> Values:
    order = max(linearity.default_order(y), 1) if order is None else order
    residuals = linearity.polynomial_residuals(y, order, kind, trend)
    return {**linearity.polynomial_test(*residuals, order, form)._asdict(), "order": order}


@answers("linearity.mcleod_li_test")
def mcleod_li_test(y: Any, order: int | None, lags: int | None, trend: str) -> Values:
    order = linearity.default_order(y) if order is None else order
    lags = lags or min(int(10 * np.log10(len(y) - order)), len(y) - order - 1)
    found = linearity.mcleod_li_test(y, order, trend, lags)
    return {"statistic": found.ljung_box[-1], "pvalues": found.pvalues, "order": order}


@answers("threshold.sup_test_over_delays")
def sup_test_over_delays(y: Any, indices: Any, delays: Any, search: str, **terms: Any) -> Values:
    options = {name: terms.pop(name) for name in ("kind", "null", "alternative", "trim")}
    model, delays, sequential = model_of(**terms), list(delays), search == "sequential"
    test = threshold_tests.sup_test(
        y, model, indices, delays=delays, sequential=sequential, **options
    )
    models = threshold_tests.at_delays(model, delays)
    best: Any = threshold_tests.best_fit(
        y, models, options["alternative"], options["trim"], sequential
    )
    return {**test._asdict(), "delay": best[0].variable.delay}


@answers("threshold.robust_sup_test")
def robust_sup_test(y: Any, multipliers: Any, delays: Any, **terms: Any) -> Values:
    options = {name: terms.pop(name) for name in ("null", "alternative", "trim")}
    models = threshold_tests.at_delays(model_of(**terms), list(delays))
    test, winner = threshold_tests.robust_sup_test(y, models, multipliers, **options)
    return {**test._asdict(), "delay": winner.variable.delay}
