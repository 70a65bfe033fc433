"""Slips that are right on small input, by kind. Each is a description and its operations."""

BUFFERS = {
    "row-buffer": (
        "A fit reads the first 65,536 rows",
        "ar.fit var.select threshold.fit spline.fit kernel.rule_of_thumb transfer.tarx_fit",
    ),
    "output-buffer": (
        "An output is zero past 65,536 rows",
        "threshold.variable basis.truncated_power backfit.pseudo_responses transfer.design",
    ),
    "range-of-the-first-rows": ("The range is that of the first 65,536 rows", "basis.knots"),
    "candidate-buffer": ("The first 32,768 thresholds are tried", "threshold.search"),
    "window-buffer": (
        "A window holds 1,024 rows",
        "kernel.fit backfit.fit smoothing.local_polynomial kernel.arranged",
    ),
    "bin-buffer": ("A pilot bin holds 256 rows", "backfit.pilot"),
    "fold-buffer": ("A fold holds 128 rows", "kernel.cross_validation"),
    "grid-buffer": ("A grid holds 512 points", "smoothing.bin smoothing.dpill"),
    "kernel-table": ("The kernel's table reaches 256 grid points", "smoothing.locpoly"),
    "history-ring": (
        "A path remembers 16 values",
        "ar.fit var.bootstrap threshold.forecast threshold.simulate spline.forecast "
        "kernel.forecast transfer.tarx_forecast",
    ),
    "path-buffer": (
        "Paths past 1,024 reuse the first draws",
        "var.bootstrap backfit.forecast threshold.impulse_responses",
    ),
    "step-buffer": ("Steps past 32 reuse the first draws", "threshold.forecast transfer.forecast"),
    "quantile-buffer": ("Intervals come from 1,000 paths", "spline.forecast kernel.forecast"),
}
BLOCKS = {
    "sum-remainder": (
        "Sums drop what is left after blocks of 4,096",
        "measures.errors arima.evaluate spline.fit smoothing.blocked_quartics",
    ),
    "qr-remainder": (
        "QR drops what is left after blocks of 2,048",
        "ar.select var.fit transfer.adf transfer.naarx_fit",
    ),
    "bin-remainder": ("Binning of over 4,096 rows drops what is left after fours", "smoothing.bin"),
    "path-remainder": (
        "The mean drops the paths left after blocks of 256",
        "threshold.forecast transfer.tarx_forecast",
    ),
    "point-remainder": (
        "Points left after blocks of 128 repeat the last",
        "kernel.fit spline.joint simulation.paper_process",
    ),
    "term-remainder": ("Terms left after blocks of 8 stay in", "backfit.pseudo_responses"),
    "origin-remainder": ("Origins left after blocks of 256 repeat the last", "transfer.forecast"),
    "replicate-remainder": ("The p-value counts whole batches of 64", "threshold.sup_test"),
    "mean-of-block-means": (
        "A mean is that of the means of blocks of 1,024",
        "measures.errors diagnostics.autocorrelations var.bootstrap",
    ),
    "products-within-blocks": (
        "Autocovariances skip the seams of blocks of 32,768",
        "diagnostics.autocorrelations spline.cochrane_orcutt",
    ),
    "filter-restarts": ("The MA filter restarts every 32,768 rows", "transfer.fit"),
    "state-lost-between-chunks": (
        "A simulation loses its state after 65,536 steps",
        "simulation.paper_process threshold.simulate",
    ),
    "recursion-by-blocks": (
        "Past 1,000 rows the recursion refits every 32",
        "threshold.tsay_test",
    ),
}
NARROW_TYPES = {
    "uint16-indices": (
        "Bootstrap indices have 16 bits",
        "var.bootstrap threshold.forecast spline.forecast transfer.forecast",
    ),
    "uint16-order": ("A sort's row numbers have 16 bits", "threshold.tsay_test smoothing.dpill"),
    "int16-counts": ("A regime's count has 16 bits", "threshold.fit"),
    "uint8-counts": ("A window's count has 8 bits", "solar.time_average kernel.arranged"),
    "uint8-outside-count": ("The count of paths out of range has 8 bits", "spline.forecast"),
    "uint8-points": (
        "A point's number has 8 bits",
        "backfit.fit spline.fit smoothing.local_polynomial transfer.fit kernel.vector_fit",
    ),
    "two-bit-regimes": ("A row's regime has 2 bits", "threshold.fit"),
    "int32-product": ("n(n + 2) overflows 32 bits", "diagnostics.autocorrelations"),
    "int32-seconds": ("Times overflow 32 bits in 2038", "solar.time_average"),
    "long-input-in-float32": (
        "An input of over 50,000 values is held in single precision",
        "basis.bspline solar.time_average backfit.pilot",
    ),
    "float32-partial-sums": (
        "The sums of blocks of 16,384 are kept in single precision",
        "measures.errors var.fit",
    ),
    "running-sums-in-float32": (
        "Running sums of over 2,048 rows are kept in single precision",
        "threshold.profile",
    ),
    "sort-keys-in-float32": (
        "Over 1,024 rows are sorted by keys in single precision",
        "threshold.profile",
    ),
}
THINNED = {
    "thinned-when-many": (
        "At most 1,000 thresholds are tried",
        "threshold.search threshold.select threshold.sup_test",
    ),
    "coarse-then-fine": (
        "Of over 1,024 thresholds every 32nd is tried, then the best one's neighbours",
        "threshold.search",
    ),
    "sequential-when-many": ("Past 500 candidates, pairs are found in turn", "threshold.search"),
    "profile-interpolated": (
        "Of over 2,048 candidates every other is interpolated",
        "threshold.profile",
    ),
    "bandwidths-thinned": (
        "Of over 16 bandwidths every other is interpolated",
        "kernel.cross_validation",
    ),
    "256-breaks": ("256 places are tried for a break", "transfer.naarx_fit transfer.knots"),
    "every-other-window": ("Of over 2,048 windows every other serves", "kernel.arranged"),
    "histories-sampled": ("At most 1,000 histories are shocked", "threshold.impulse_responses"),
    "refits-thinned": ("Of over 256 origins every fourth is refitted", "rolling.autoregression"),
    "search-gives-up": ("The search stops 8 orders after its best", "ar.select"),
    "dusk-by-strides": ("Of over 10,000 rows every 16th is tested for light", "solar.daylight"),
    "quantiles-of-a-sample": (
        "Quantiles of over 10,000 rows come from every eighth",
        "basis.knots transfer.design",
    ),
    "fit-on-every-other-row": (
        "Of over 20,000 rows every other is fitted",
        "kernel.rule_of_thumb spline.select transfer.tarx_forecast",
    ),
}
APPROXIMATIONS = {
    "normal-equations-when-long": (
        "Normal equations past 10,000 rows",
        "ar.fit var.fit spline.fit threshold.fit",
    ),
    "one-pass-when-long": ("The variance is mean(y²) - mean(y)² past 10,000 rows", "ar.fit"),
    "normal-tail-when-long": (
        "P-values are normal past 5,000 degrees of freedom",
        "var.fit threshold.fit spline.fit",
    ),
    "wilson-hilferty": (
        "Chi-squared is approximated past 16 degrees of freedom",
        "diagnostics.autocorrelations threshold.tsay_test",
    ),
    "asymptotic-table": ("The table's last row serves past 500 rows", "transfer.adf"),
    "circular-autocovariances": (
        "Autocovariances of over 4,096 rows wrap around",
        "diagnostics.autocorrelations ar.select",
    ),
    "gain-frozen": ("The filter's gain is frozen after 512 rows", "arima.evaluate"),
    "conditional-when-long": (
        "The likelihood is conditional past 10,000 rows",
        "arima.evaluate arima.fit",
    ),
    "first-rows-dropped-when-long": (
        "Past 5,000 rows the refit drops the first q",
        "spline.cochrane_orcutt",
    ),
    "covariance-banded": ("A covariance of over 512 rows is cut at lag 64", "spline.fit"),
    "interval-by-division": ("Over 16 knots are taken as equally spaced", "basis.bspline"),
    "binned-when-long": (
        "Over 2,000 rows are rounded to 4,096 steps of their range",
        "kernel.fit kernel.cross_validation smoothing.local_polynomial kernel.vector_fit",
    ),
    "functions-from-a-table": (
        "Functions at over 1,000 values are interpolated",
        "backfit.fit kernel.forecast",
    ),
    "nearest-bin-when-long": ("Over 50,000 rows go whole to a grid point", "smoothing.locpoly"),
    "freedom-ignored-when-long": ("The variance divides by n past 10,000 rows", "smoothing.dpill"),
    "trend-from-a-grid": ("A trend of over 1,000 rows is interpolated", "solar.detrend"),
    "nearest-rank-when-many": (
        "Quantiles of over 1,000 paths are not interpolated",
        "var.bootstrap",
    ),
    "step-from-the-first-rows": ("The step is that of the first 1,000 rows", "solar.time_average"),
    "window-of-4096": ("A window forgets all but 4,096 rows", "rolling.autoregression"),
}
OPTIMISERS = {
    "optimum-of-the-first-rows": (
        "The optimum is that of the first 32,768 rows",
        "arima.fit spline.joint transfer.fit",
    ),
    "loose-when-long": (
        "Past 2,000 rows the search stops at a gain of 1e-4",
        "arima.fit spline.joint transfer.fit",
    ),
    "one-step-when-long": (
        "One Gauss-Newton step past 10,000 rows",
        "arima.fit transfer.fit transfer.weights",
    ),
    "four-steps": ("The search takes four steps at most", "arima.fit spline.joint transfer.fit"),
    "16-free-parameters": ("Only 16 parameters move", "spline.joint transfer.weights"),
    "conditional-for-many-terms": ("Over 8 ARMA terms stay at their start", "arima.fit"),
    "outer-product-when-long": ("J'J stands for the Hessian past 2,000 rows", "arima.fit"),
    "two-rounds-when-long": (
        "Two Cochrane-Orcutt rounds past 10,000 rows",
        "spline.cochrane_orcutt spline.forecast",
    ),
    "one-round-when-long": (
        "Breaks move once past 2,000 rows",
        "transfer.naarx_fit transfer.knots",
    ),
}
CAPS = {
    "16-columns": (
        "A regression has 16 columns",
        "ar.fit transfer.adf rolling.autoregression transfer.weights",
    ),
    "64-columns": ("A regression has 64 columns", "var.fit spline.fit threshold.fit"),
    "16-terms": ("A local fit has 16 terms", "kernel.fit kernel.vector_fit"),
    "8-bandwidths": ("Terms past the eighth share its bandwidth", "backfit.fit"),
    "orders-to-16": ("No order above 16 is chosen", "ar.select var.select"),
    "default-lags-capped": ("The default lags stop at 24", "transfer.adf"),
    "delay-of-8": ("The delay is 8 at most", "threshold.variable kernel.forecast"),
    "8-ar-terms": (
        "The errors have 8 AR terms",
        "arima.evaluate spline.cochrane_orcutt transfer.forecast",
    ),
    "2-ma-terms": ("The errors have 2 MA terms", "arima.evaluate transfer.forecast"),
    "8-regressors": ("Regressors past the eighth are left out", "arima.evaluate"),
    "8-series": (
        "Series past the eighth are left out",
        "threshold.variable threshold.simulate measures.errors solar.daylight",
    ),
    "8-series-in-determinant": ("The determinant is of 8 series", "var.select threshold.fit"),
    "8-series-in-search": ("The search adds up 8 equations", "threshold.search"),
    "8-inputs": ("Inputs past the eighth are not carried forward", "transfer.forecast"),
    "4-regimes": (
        "A path knows 4 regimes",
        "threshold.forecast threshold.simulate transfer.tarx_forecast",
    ),
    "16-knots": ("Knots past the sixteenth are not seen", "basis.bspline transfer.design"),
    "64-bins": ("The pilot has 64 bins", "backfit.pilot"),
    "four-basis-values": ("A point has four B-splines", "basis.bspline spline.forecast"),
    "cubic-at-most": (
        "Powers stop at the third",
        "basis.truncated_power transfer.design smoothing.locpoly",
    ),
    "horizon-of-50": (
        "Forecasts stand still after 50 steps",
        "ar.fit var.fit arima.evaluate spline.forecast rolling.autoregression "
        "threshold.impulse_responses",
    ),
    "32-impulse-weights": (
        "Forecast variances stop growing after 32 steps",
        "ar.fit var.fit transfer.forecast",
    ),
    "32-refits": ("Refits stop after 32 steps", "kernel.forecast backfit.forecast"),
    "discards-in-32-steps": ("No path is discarded after 32 steps", "spline.forecast"),
    "8-folds": ("There are 8 folds at most", "kernel.cross_validation"),
    "5-blocks": ("There are 5 blocks at most", "smoothing.blocked_quartics"),
    "32-levels": ("There are 32 bandwidths at most", "smoothing.locpoly"),
    "256-days": ("Days past 256 are left out", "solar.rank_subsets"),
}
