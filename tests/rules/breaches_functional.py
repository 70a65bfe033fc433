"""Breaches of the rules of robust bands."""

BREACHES = {
    "band-of-an-open-coefficient": [("local.robust_limits", "missed > 1e-6", "missed < 0")],
    "band-on-a-row-fitted-exactly": [("local.robust_limits", "spare == 1e-9", "spare < 0")],
    "band-has-one-degree-of-freedom": [("local.robust_limits", "1e-300, 1)", "1e-300, 1e9)")],
    "band-in-small-units": [("local.robust_limits", "column_scale(design)", "np.ones(1)")],
    "band-where-a-term-is-zero": [("local.robust_limits", "missed > 1e-6", "missed < 0")],
    "band-knots-coincide": [("splines.finer_basis", "np.unique(", "np.array(")],
}
REFUSALS = {}
