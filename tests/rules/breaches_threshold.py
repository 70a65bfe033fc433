"""The breaches of the rules of ties."""

_UNTIED = ("series.variable_values", "margin = ROUNDING *", "margin = 0 *")

BREACHES = {
    "momentum-of-a-weighted-sum": [
        (
            "series.variable_values",
            "values - z[times - momentum]",
            "weighted_sum(y[times] - y[times - 1], weights)",
        )
    ],
    "equal-changes-are-tied": [_UNTIED],
    "equal-sums-are-tied": [_UNTIED],
    "margin-of-a-small-value": [("series.variable_values", "np.nanmedian(size)", "0")],
    "change-tied-with-a-threshold": [_UNTIED],
    "change-tied-with-the-largest": [_UNTIED],
}
