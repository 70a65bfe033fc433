"""The rules of forecasts by regime and with refits, and of a VAR's responses."""

BREACHES = {
    "beyond-the-residuals": [("forecasting.smooth_draws", "+ beyond *", "+ 0 *")],
    "explosive-refit": [("forecasting.widen", "np.maximum(spreads, usual)", "usual")],
    "shares-are-orthogonal": [
        ("forecasting.variance_shares", "(psi, shocks)", "(psi, np.eye(len(shocks)))")
    ],
}
REFUSALS = {}
