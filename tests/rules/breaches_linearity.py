"""Breaches of the rules of the tests of linearity."""

BREACHES = {
    "longest-default-order": [("linearity.default_order", "len(y) - 1", "25")],
    "far-tail-of-a-square": [
        ("linearity.polynomial_test", "scipy.special.fdtrc", "1 - scipy.special.fdtr")
    ],
    "delay-by-least-squares": [
        ("threshold_tests.best_fit", "fit.ssr", "np.exp(log_variance(fit.resid))")
    ],
    "robust-trials-are-admissible": [
        ("threshold_tests.robust_sup_test", "trim) is not None", "trim) is not False")
    ],
    "null-keeps-its-delay": [("threshold_tests.robust_sup_test", "if null == 1", "if True")],
}
