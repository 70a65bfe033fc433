"""STAR and EXPAR as a port that ignores one of their rules would have them."""

_LOGISTIC = ("transition.weights", "scipy.special.expit(gamma * np.outer(z - location, [-1, 1]))")
_ODDS = "(odds := np.exp(gamma * np.outer(z - location, [-1, 1]))) / (1 + odds)"
_COMPLEMENT = "np.column_stack([1 - (g := scipy.special.expit(gamma * (z - location))), g])"

BREACHES = {
    "steep-transition": [(*_LOGISTIC, _ODDS)],
    "location-beyond-the-data": [(*_LOGISTIC, _COMPLEMENT)],
    "lowest-of-two-transitions": [("transition.search", "np.arange(1, 20) / 20", "[0.5]")],
    "variable-in-small-units": [("transition.search", " / z.std()) ** power", ") ** power")],
}
