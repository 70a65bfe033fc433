"""Breaches of the penalised fit's rules."""

_FIT = "penalised.fit_given_ar"

BREACHES = {
    "half-of-the-rows": [(_FIT, "<= (n - p) / 2", "<= n - p")],
    "least-smoothing": [(_FIT, "in GRID", "in [1e-9, *GRID]")],
    "variable-among-the-regressors": [(_FIT, "terms[:, first:]", "terms")],
    "papers-form": [(_FIT, "if first and around_zero", "if False")],
    "regressor-far-from-zero": [(_FIT, "(u, *x.T[1:])", "[u]")],
    "range-that-ends-at-zero": [(_FIT, "each.min() <= 0", "each.min() < 0")],
    "share-of-at-most-one": [("penalised.tempering", "share, 0, 1", "share, 0, None")],
    "share-of-at-least-zero": [("penalised.tempering", "share, 0, 1", "share, None, 1")],
    "bands-of-a-short-sample": [("penalised.robust", "fitted.least_smoothing", "1e-8")],
    "leverage-in-the-bands": [("penalised.robust", "0.75", "1")],
}
REFUSALS = {}
