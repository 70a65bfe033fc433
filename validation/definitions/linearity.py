"""Tests of linearity and of the number of regimes, and the threshold's confidence set."""

from typing import Any

import numpy as np

from refimpl.plain import linearity, series, threshold, threshold_tests
from refimpl_validation.definitions import answers
from refimpl_validation.definitions.parts import model_of
from refimpl_validation.operation import Values


@answers("linearity.polynomial_test")
def polynomial_test(y: Any, order: int | None, kind: str, trend: str, form: str) -> Values:
    order = max(linearity.default_order(y), 1) if order is None else order
    residuals = linearity.nested_residuals(y, order, kind, trend)
    return {**linearity.polynomial_test(*residuals, order, form)._asdict(), "order": order}


@answers("linearity.mcleod_li_test")
def mcleod_li_test(y: Any, order: int | None, lags: int | None, trend: str) -> Values:
    order = linearity.default_order(y) if order is None else order
    lags = lags or min(int(10 * np.log10(len(y) - order)), len(y) - order - 1)
    found = linearity.mcleod_li_test(y, order, trend, lags)
    return {"statistic": found.ljung_box[-1], "pvalues": found.pvalues, "order": order}


@answers("threshold.select_by_test")
def select_by_test(y: Any, delays: Any, **terms: Any) -> Values:
    scores = {
        key: threshold_tests.log_pvalue(*threshold_tests.tsay_test(y, trial))
        for key, trial in series.orders_and_delays(model_of(**terms), delays).items()
    }
    return {"log_pvalues": list(scores.values()), "choice": min(scores, key=scores.__getitem__)}


@answers("threshold.confidence_set")
def confidence_set(
    y: Any, regimes: int, trim: float, search: str, level: float, which: int, **terms: Any
) -> Values:
    model = model_of(**terms)
    found: Any = threshold.search(y, model, regimes, trim=trim, sequential=search == "sequential")
    statistics, values, interval = threshold_tests.confidence_set(
        y, model, found, which=which, level=level, trim=trim
    )
    critical = threshold_tests.critical_value(level)
    return {
        "statistics": statistics,
        "critical_value": critical,
        "values": values,
        "interval": interval,
    }


def _at_delays(delays: Any, terms: Values) -> list[series.Model]:
    models = [model_of(**terms, delay=delay) for delay in delays]
    return [model._replace(start=series.first_row(models[-1])) for model in models]


@answers("threshold.sup_test_over_delays")
def sup_test_over_delays(y: Any, indices: Any, delays: Any, search: str, **terms: Any) -> Values:
    kind, null, alternative, trim = map(terms.pop, ("kind", "null", "alternative", "trim"))
    models, sequential = _at_delays(delays, terms), search == "sequential"
    test = threshold_tests.sup_test(
        y, models, indices, (null, alternative), trim, kind=kind, sequential=sequential
    )
    best: Any = threshold_tests.best_fit(y, models, alternative, trim, sequential)
    return {**test._asdict(), "delay": best[0].variable.delay}


@answers("threshold.sup_test")
def sup_test(delay: int, **inputs: Any) -> Values:
    found = sup_test_over_delays(delays=[delay], **inputs)
    return {name: found[name] for name in ("statistic", "replicates", "pvalue")}


@answers("threshold.robust_sup_test")
def robust_sup_test(
    y: Any, multipliers: Any, delays: Any, null: int, alternative: int, trim: float, **terms: Any
) -> Values:
    models = _at_delays(delays, terms)
    test, winner = threshold_tests.robust_sup_test(
        y, models, multipliers, (null, alternative), trim
    )
    return {**test._asdict(), "delay": winner.variable.delay}
