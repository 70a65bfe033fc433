"""Slips that ignore a stated rule, and are right on most input of any size."""

RULES = {
    "sum-last-to-first": ("A weighted sum runs from the last column", "threshold.variable"),
    "sum-in-two-lanes": ("A weighted sum adds odd and even columns apart", "threshold.variable"),
    "fused-sum": ("A weighted sum's products are not rounded", "threshold.variable"),
    "changes-then-weights": (
        "Momentum is taken before the weighted sum",
        "threshold.variable threshold.search",
    ),
    "rounding-parts-ties": (
        "Equal changes of rounded data count as distinct",
        "threshold.search threshold.forecast threshold.simulate",
    ),
    "no-floor-under-margins": ("A tie's margin lacks the median size", "threshold.variable"),
    "trim-without-slack": ("Trimming lacks its 1e-9", "threshold.search threshold.profile"),
    "close-candidates-merged": (
        "Thresholds within 1e-12 of the range are one",
        "threshold.search threshold.profile",
    ),
    "thresholds-free": ("The criterion does not count thresholds", "threshold.select"),
    "null-residuals-uncentred": ("A test's residuals are not centred", "threshold.sup_test"),
    "p-value-without-ones": ("The p-value is the bare share", "threshold.sup_test"),
    "ties-reversed": (
        "A sort turns equal values round",
        "threshold.tsay_test smoothing.blocked_quartics solar.rank_subsets",
    ),
    "cut-off-too-high": (
        "The rank cut-off is 1e-7",
        "var.fit spline.fit kernel.fit backfit.pilot smoothing.local_polynomial",
    ),
    "cut-off-at-rounding": (
        "The rank cut-off is 1e-13",
        "var.fit spline.fit kernel.fit backfit.pilot smoothing.local_polynomial",
    ),
    "ridged": ("A ridge of 1e-14 of the trace is added", "ar.fit spline.fit kernel.fit"),
    "scaled-by-window": ("Columns are scaled within each window", "kernel.fit kernel.arranged"),
    "determinant-as-product": (
        "A log determinant is the logarithm of a product",
        "var.fit var.select threshold.fit spline.fit",
    ),
    "tail-as-complement": ("A p-value is 1 less a probability", "var.fit"),
    "gaussian-cut-at-8h": (
        "The Gaussian kernel is cut at 8h",
        "kernel.fit backfit.fit kernel.cross_validation smoothing.local_polynomial",
    ),
    "reciprocal-bandwidth": (
        "Distances are multiplied by 1/h",
        "kernel.fit smoothing.local_polynomial",
    ),
    "empty-window-certain": ("An empty window's standard error is 0", "kernel.fit backfit.fit"),
    "folds-clipped": ("A fold is predicted at clipped values", "kernel.cross_validation"),
    "knots-by-a-step": ("The pilot's knots are multiples of a step", "backfit.pilot"),
    "range-open": (
        "The range's own ends are outside it",
        "threshold.forecast spline.forecast kernel.forecast transfer.forecast",
    ),
    "range-of-the-first-fit": ("A refit keeps the first fit's range", "kernel.forecast"),
    "share-of-live-paths": ("A discarded path is counted once", "spline.forecast kernel.forecast"),
    "lines-clipped": ("Lines are clipped as splines are", "transfer.forecast"),
    "strict-indicator": ("`>` for `>=` at a cut-off", "transfer.naarx_fit"),
    "ranks-rounded": ("The 500 places are at rounded ranks", "transfer.naarx_fit"),
    "covariance-by-blocks": (
        "Standard errors take the errors' coefficients as known",
        "spline.joint transfer.fit",
    ),
    "exact-cube-root": ("The default lags take an exact cube root", "transfer.adf"),
    "faint-bins-kept": ("A bin of weight below 1e-9 is kept", "smoothing.bin smoothing.locpoly"),
    "reach-rounded-up": ("The kernel's reach is rounded up", "smoothing.locpoly solar.detrend"),
    "powers-of-bandwidths": (
        "Powers are scaled by h, even above the range",
        "smoothing.local_polynomial",
    ),
    "derivative-for-factorial": ("k! is k", "smoothing.local_polynomial"),
    "last-block-like-the-rest": (
        "The last block leaves the rest out",
        "smoothing.blocked_quartics",
    ),
    "deficient-windows-counted": ("Deficient windows count as curvature", "smoothing.dpill"),
    "least-step": ("The step is the least, not the median", "solar.time_average"),
    "dusk-is-light": ("`>=` for `>` at 1% of the light", "solar.daylight"),
    "half-rounded-down": ("Half the days is rounded down", "solar.rank_subsets"),
    "lags-from-before-the-window": ("Lags reach back out of a window", "rolling.autoregression"),
    "tie-goes-down": ("`<=` for `<` at the process's thresholds", "simulation.paper_process"),
}
