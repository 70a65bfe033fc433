BREACHES = {
    "below-the-range-of-box-cox": [
        (
            "preparation.inverse_box_cox",
            "np.exp(np.log1p(np.maximum(power * z, -1)) / power)",
            "(1 + power * z) ** (1 / power)",
        )
    ],
    "geometric-mean-of-the-remaining-rows": [
        ("preparation.best_power", "y[sum(lags) :][~np.isnan(differences(y, lags))]", "y")
    ],
    "largest-estimate": [("preparation.best_power", "range(201)", "range(101)")],
    "median-once-the-paths-are-back": [
        (
            "definitions.preparation.forecast",
            "np.median(paths, axis=0)",
            "back(np.median(forward(paths), axis=0))",
        )
    ],
    "no-negative-estimate": [
        ("preparation.best_power", "range(201)", "range(-100, 201)"),
    ],
}
