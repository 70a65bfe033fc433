"""For each rule, the definitions as a port that ignores it would have them.

A breach names a function, a piece of its source, and what takes that piece's place. A rule that
says what to refuse has the words of the reference's refusal in place of breaches. The files
``breaches_*.py`` beside this one add their own ``BREACHES`` and ``REFUSALS``.
"""

import inspect
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

_UNTRIMMED = ("threshold.admissible_residuals", "count < fewest or count <= own.shape[1]")
_FIRST_TWO_ORDERS = ("threshold.curves_in_turn", "[every, every]", "rows.own[:2]")
_CUTOFF_AT = ("regression.rank", "RANK_CUTOFF *")
_WINDOW_CUTOFF_AT = ("regression.pseudo_inverse", "RANK_CUTOFF *")
_SPLINE_CUTOFF_AT = ("splines.directions", "RANK_CUTOFF *")
_PRODUCT = (
    "regression.log_variance",
    "np.sum(np.log(np.abs(np.diag(r)) / np.sqrt(len(resid))))",
    "np.log(np.prod(np.diag(r) ** 2 / len(resid))) / 2",
)
_GAUSSIAN_CUT = ("kernels.kernel_weights", "v**2)\n", "v**2) * (np.abs(v) <= 18)\n")
_OPEN_WINDOW = ("kernels.kernel_weights", "<= 1", "< 1")
_KNOT_BY_STEPS = (
    "bases.bin_edges",
    "* np.arange(1, interior + 1) / (interior + 1)",
    "/ (interior + 1) * np.arange(1, interior + 1)",
)
_UNIT_OF_H = [
    ("smoothing.exact_window", "min(bandwidth, np.ptp(x))", "bandwidth"),
    ("smoothing.binned_smoother", "min(h, span)", "h"),
]
_ENDS_OUTSIDE = (
    "forecasting.within_range",
    "clipped != u",
    "(u <= sample.min(axis=0)) | (u >= sample.max(axis=0))",
)
_CLIPPING = ("forecasting.within_range", 'outside == "extrapolate"')
_ON_OR_BELOW = ("transfer_breaks.candidates", "(x < c), ", "(x <= c), ")
_ON_OR_ABOVE = ("transfer_breaks.candidates", "(x > c)", "(x >= c)")
_UNCAPPED = ("kernels.rule_of_thumb", "min(share_of_range, 1)", "share_of_range")
_ONE_LESS_THE_REST = [
    (
        "regression.two_sided_pvalues",
        "scipy.special.stdtr(df, -t)",
        "1 - scipy.special.stdtr(df, t)",
    ),
    ("linear.autocorrelations", "scipy.special.chdtrc", "1 - scipy.special.chdtr"),
    ("threshold_tests.tsay_test", "scipy.special.fdtrc", "1 - scipy.special.fdtr"),
]
_EXOG_TO_THE_END = (
    "series.regressors",
    "    return np.column_stack",
    "    if len(model.exog) < stop: raise ValueError\n    return np.column_stack",
)

BREACHES = {
    "order-of-a-weighted-sum": [
        ("series.weighted_sum", "enumerate(weights)", "list(enumerate(weights))[::-1]")
    ],
    "momentum-of-a-weighted-sum": [
        (
            "series.variable_values",
            "z[times] - z[times - variable.momentum]",
            "weighted_sum(y[times] - y[times - 1], variable.weights)",
        )
    ],
    "series-well-above-the-rank-cutoff": [(*_CUTOFF_AT, "1e-7 *")],
    "just-beyond-a-window": [
        ("local.local_window", "(u - point) / bandwidth", "(u - point) * (1 / bandwidth)"),
        ("smoothing.exact_window", "(x - point) / bandwidth", "(x - point) * (1 / bandwidth)"),
    ],
    "determinant-of-a-covariance": [
        (
            "splines.fit_log_likelihood",
            "np.linalg.slogdet(covariance)[1]",
            "np.log(np.linalg.det(covariance))",
        )
    ],
    "far-tails": _ONE_LESS_THE_REST,
    "far-tails-of-a-curve": _ONE_LESS_THE_REST,
    "half-of-an-odd-count": [("solar.ranking.ranked_subsets", "2 * days >=", "2 * days + 1 >=")],
    "trim-of-a-whole-number": [("threshold.fewest_rows", " - 1e-9", "")],
    "percentiles-on-the-ends": [("transfer.percentile_knots", "(knots < x[-1])", "True")],
    "cutoffs-keep-apart": [("transfer_breaks.candidates", "other)) >= fewest", "other)) >= 1")],
    "window-of-zero-regressors": [("local.standard_errors", "np.inf", "0.0")],
    "trim-rounded-up": [("threshold.fewest_rows", "ceil(", "floor(1e-8 + ")],
    "more-rows-than-regressors": [(*_UNTRIMMED, "count < fewest")],
    "given-thresholds-are-not-trimmed": [
        (
            "threshold.fit",
            "    return ",
            "    if np.bincount(regime).min() < 5: raise ValueError\n    return ",
        )
    ],
    "singular-regime": [("threshold.admissible_residuals", "rank == x.shape[1]", "True")],
    "close-candidates": [
        ("threshold.regime_of", "(thresholds, z,", "(thresholds, z - 1e-14,"),
    ],
    "lags-in-use": [("series.first_row", "model.lags[: max(model.orders)]", "model.lags")],
    "first-step-has-every-lag": [_FIRST_TWO_ORDERS],
    "first-step-has-the-largest-order": [_FIRST_TWO_ORDERS],
    "no-admissible-thresholds": [("threshold.selection_scores", "= np.inf", "= 1e300")],
    "tie-at-a-threshold": [("threshold.regime_of", '"left"', '"right"')],
    "one-regime-is-never-outside": [("threshold_paths.forecast", "len(thresholds) > 0 and ", "")],
    "start-at-a-whole-root": [("threshold_tests.tsay_test", "np.ceil(3", "np.floor(1 + 3")],
    "start-at-full-rank": [("threshold_tests.tsay_test", "m += 1", "m += 8")],
    "exploding-replicates": [("threshold_tests.sup_test", "1000 *", "1e6 *")],
    "above-the-rank-cutoff": [(*_CUTOFF_AT, "1e-7 *")],
    "series-above-the-rank-cutoff": [(*_CUTOFF_AT, "1e-8 *")],
    "lags-above-the-rank-cutoff": [(*_CUTOFF_AT, "1e-7 *")],
    "window-below-the-rank-cutoff": [
        (*_WINDOW_CUTOFF_AT, "1e-10 *"),
        (*_SPLINE_CUTOFF_AT, "1e-10 *"),
        (*_CUTOFF_AT, "1e-10 *"),
    ],
    "window-above-the-rank-cutoff": [(*_WINDOW_CUTOFF_AT, "1e-8 *")],
    "interval-above-the-rank-cutoff": [(*_SPLINE_CUTOFF_AT, "1e-7 *")],
    "rows-about-the-rank-cutoff": [(*_WINDOW_CUTOFF_AT, "1e-8 *")],
    "minimum-norm-of-scaled-columns": [
        ("regression.column_scale", "np.where(scale > 0, scale, 1.0)", "np.ones_like(scale)")
    ],
    "determinant-underflows": [_PRODUCT],
    "determinant-overflows": [_PRODUCT],
    "gaussian-has-no-end": [_GAUSSIAN_CUT],
    "gaussian-component-has-no-end": [_GAUSSIAN_CUT],
    "gaussian-reaches-a-far-row": [_GAUSSIAN_CUT],
    "gaussian-reaches-a-far-value": [_GAUSSIAN_CUT],
    "gaussian-extrapolates": [_GAUSSIAN_CUT],
    "window-includes-its-ends": [_OPEN_WINDOW],
    "component-window-includes-its-ends": [_OPEN_WINDOW],
    "series-window-includes-its-ends": [_OPEN_WINDOW],
    "empty-window": [("local.standard_errors", "np.inf", "0.0")],
    "rule-of-thumb-in-two-dimensions": [
        ("kernels.rule_of_thumb_by_dimension", "np.ptp(u, axis=0)", "np.inf")
    ],
    "window-longer-than-the-range": [
        ("local.arranged_rows", " | (end == first) & (u == u.min())", "")
    ],
    "order-of-a-knot-formula": [_KNOT_BY_STEPS],
    "pilot-of-a-test": [_KNOT_BY_STEPS],
    "order-of-a-component-knot-formula": [_KNOT_BY_STEPS],
    "no-interior-knots": [("backfitting.interior_knots", "max(0, ", "max(1, ")],
    "end-of-the-range": [_ENDS_OUTSIDE],
    "clipped": [(*_CLIPPING, "True")],
    "extrapolated": [(*_CLIPPING, "False")],
    "discarded": [
        ("forecasting.average", "left_range.mean(", "(left_range.cumsum(axis=1) > 0).mean(")
    ],
    "range-of-a-multistage-step": [
        ("functional.multistage", "u, outside)(past)", "sample(y, model)[2], outside)(past)")
    ],
    "range-of-a-direct-step": [
        ("functional.direct", "u, outside)(y)", "sample(y, model)[2], outside)(y)")
    ],
    "ends-of-splines-and-lines": [_ENDS_OUTSIDE],
    "bandwidth-beyond-the-range": _UNIT_OF_H,
    "component-bandwidth-beyond-the-range": _UNIT_OF_H,
    "rule-of-thumb-stops-at-the-range": [_UNCAPPED],
    "component-rule-of-thumb-stops-at-the-range": [_UNCAPPED],
    "faint-bins": [("smoothing.linear_bins", "counts > 1e-9", "counts > 1e-10")],
    "one-bandwidth-level": [
        ("smoothing.rounded_bandwidths", "bandwidths.min()", "bandwidths[0] + 0.01")
    ],
    "blocks-too-small": [
        ("smoothing.quartics_in_blocks", "len(rows) < 6", "False"),
        ("smoothing.blocked_quartics", "// 6", "// 5"),
    ],
    "blocks-with-few-values": [("smoothing.quartics_in_blocks", "return None", "continue")],
    "shares-rounded-down": [
        ("smoothing.plug_in_bandwidth", "trim * len(x)", "trim * len(x) + 1e-9")
    ],
    "empty-intervals": [("splines.standard_errors", "np.where(is_open,", "np.where(False,")],
    "criterion-counts-the-rank": [
        ("splines.selection_scores", "directions.shape[1]", "directions.shape[0]")
    ],
    "lags-of-a-whole-cube": [("unit_root.default_lags", "** (1 / 3))", "** (1 / 3) + 1e-9)")],
    "too-many-columns": [("regression.information_criterion", "if spare > 0", "if spare")],
    "singular-candidate": [("transfer.select", "= np.inf", "= 1e300")],
    "rows-strictly-below-a-knot": [_ON_OR_BELOW],
    "rows-strictly-below-a-cutoff": [_ON_OR_BELOW],
    "rows-strictly-above-a-knot": [_ON_OR_ABOVE],
    "rows-strictly-above-a-cutoff": [_ON_OR_ABOVE],
    "row-on-a-knot": [("bases.interval_of", '"right"', '"left"')],
    "dependent-column-is-passed-over": [("transfer_breaks.best_position", "> 1e-7 *", "> -1 *")],
    "intervals-count-from-1970": [("solar.time_average", '"epoch"', '"start_day"')],
    "coverage-just-met": [("solar.time_average", "- 1e-9", "+ 1e-9")],
    "first-greatest-light": [
        ("solar.daylight.lit_rows", "np.argmax(light)", "len(light) - 1 - np.argmax(light[::-1])")
    ],
    "median-of-an-even-count": [("solar.daylight.lit_rows", "np.nanmedian", "np.nanmean")],
    "half-of-the-days": [("solar.ranking.ranked_subsets", "2 * days >=", "2 * days >")],
    "first-among-equal-medians": [
        (
            "solar.ranking.ranked_subsets",
            "ratios[eligible]),",
            "ratios[eligible]) - 1e-9 * eligible,",
        )
    ],
    "quantile-on-a-row": [
        (
            "backfitting.pilot_knots",
            "(n - 1) * np.arange(count + 2) / (count + 1)",
            "np.arange(count + 2) / (count + 1) * (n - 1)",
        )
    ],
    "quantile-knots-coincide": [("backfitting.pilot_knots", "np.unique(", "np.array(")],
    "sbk-rule-below-its-cap": [("backfitting.interior_knots", "2 / 5", "1 / 2")],
    "cap-counts-exog": [("backfitting.interior_knots", "(2 * p)", "(2 * 2)")],
    "bandwidths-by-equation": [
        (
            "backfitting.pseudo_responses",
            "rule_of_thumb(*own,",
            "rule_of_thumb(y, x, u,",
        )
    ],
    "refit-counts-knots-again": [
        ("backfitting.pilot_knots", "interior_knots(n,", "interior_knots(47,")
    ],
    "lagged-exog-spares-rows": [_EXOG_TO_THE_END],
    "direct-reads-the-first-step": [("functional.direct", "outside)(y)", "outside)(past)")],
    "sheared-window": [("local.matrix_window", "solve(bandwidth,", "solve(bandwidth.T,")],
    "empty-intervals-cost-nothing": [
        ("splines.selection_scores", "directions.shape[1]", "directions.shape[0]")
    ],
    "knots-on-all-rows": [
        (
            "splines.selection_scores",
            "u, basis)",
            "u, basis._replace(knots=np.linspace(u[first:].min(), u.max(), len(basis.knots))))",
        )
    ],
    "linear-limit": [("penalised.choose_smoothing", "[np.inf,", "[grid[-1],")],
    "lowest-of-several-minima": [
        (
            "penalised.choose_smoothing",
            "    cells =",
            "    if slope(1e4) < 0: return np.inf\n    cells =",
        )
    ],
    "half-of-the-rows": [("penalised.choose_smoothing", "<= df / 2", "<= df")],
    "least-smoothing": [("penalised.choose_smoothing", "in GRID", "in [1e-9, *GRID]")],
    "variable-among-the-regressors": [("penalised.fit", "terms[:, first:]", "terms")],
    "pvalues-underflow": [("threshold_tests.log_pvalue", "pvalue > 1e-250", "True")],
}

REFUSALS = {
    "future-one-row-short": "needs 3 future values of exog",
    "delay-of-zero": "delay=0",
    "as-many-rows-as-regressors": "2 rows",
    "below-the-rank-cutoff": "collinear",
    "series-below-the-rank-cutoff": "collinear",
    "lags-below-the-rank-cutoff": "collinear",
    "knot-on-an-end": "inside",
    "eleven-training-rows": "short",
}

for _path in sorted(Path(__file__).parent.glob("breaches_*.py")):
    BREACHES |= getattr(import_module(_path.stem), "BREACHES", {})
    REFUSALS |= getattr(import_module(_path.stem), "REFUSALS", {})


@contextmanager
def breached(where, old, new):
    """Every caller gets the altered function, however it was imported."""
    packages = {"solar": "refimpl.", "definitions": "refimpl_validation."}
    package = packages.get(where.partition(".")[0], "refimpl.plain.")
    module, _, name = (package + where).rpartition(".")
    function = getattr(import_module(module), name)
    source, code, made = inspect.getsource(function), function.__code__, {}
    assert old in source, f"{where} no longer reads {old!r}: bring its breach up to date"
    exec(source[source.index("def ") :].replace(old, new), function.__globals__, made)
    function.__code__ = made[name].__code__
    try:
        yield
    finally:
        function.__code__ = code
