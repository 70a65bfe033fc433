"""The breaches of seasonal ARIMA's rules."""

BREACHES = {
    "holes-at-both-ends": [
        ("arima.contrasts", "np.isnan(columns[:, 0]))", "np.isnan(columns[:50, 0]))")
    ],
    "css-starts-again": [("arma.stretches", "np.diff(times) > 1", "np.diff(times) > 99")],
}
REFUSALS = {}
