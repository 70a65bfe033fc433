"""Breaches of the rules of the tests of linearity."""

_REFUSE = "if any(r is None for _, r in found): raise ValueError('no thresholds')"

BREACHES = {
    "longest-default-order": [("linearity.default_order", "len(y) - 1", "25")],
    "default-order-of-zero": [("linearity.default_order", '"aic")', '"aic")[1:]) + (1')],
    "default-order-about-the-mean": [("linearity.default_order", '"constant"', '"none"')],
    "default-lags-of-a-short-series": [
        ("definitions.linearity.mcleod_li_test", "len(y) - order - 1", "len(y) - order - 2")
    ],
    "null-has-its-own-delay": [
        ("threshold_tests.sup_test", "models, regimes[0]", "models[:1], regimes[0]"),
        ("threshold_tests.robust_sup_test", "models, null", "models[:1], null"),
    ],
    "delay-without-thresholds": [
        ("threshold_tests.best_fit", "    fits = ", f"    {_REFUSE}\n    fits = ")
    ],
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
