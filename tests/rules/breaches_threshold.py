"""The breaches of the rules of ties, time trends and singular covariances."""

_UNTIED = ("series.variable_values", "margin = ROUNDING *", "margin = 0 *")
_NEVER_SINGULAR = ("threshold.mean_log_variance", "regression.is_singular(*p)", "False")

BREACHES = {
    "time-runs-through-holes": [("series.with_trend", "ones + times", "np.cumsum(ones)")],
    "singular-covariance": [_NEVER_SINGULAR],
    "regime-without-variance": [_NEVER_SINGULAR],
    "momentum-of-a-weighted-sum": [
        (
            "series.variable_values",
            "values - z[times - momentum]",
            "weighted_sum(y[times] - y[times - 1], weights)",
        )
    ],
    "no-admissible-thresholds": [("threshold.score", "return np.inf", "return 1e300")],
    "thresholds-from-all-rows": [
        (
            "definitions.threshold_options.select_orders",
            "models[best]",
            "models[best]._replace(start=series.first_row(widest))",
        )
    ],
    "equal-changes-are-tied": [_UNTIED],
    "equal-sums-are-tied": [_UNTIED],
    "margin-of-a-small-value": [("series.variable_values", "np.nanmedian(size)", "0")],
    "change-tied-with-a-threshold": [_UNTIED],
    "change-tied-with-the-largest": [_UNTIED],
}
