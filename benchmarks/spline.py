"""The sunspot fit with AR(8) errors, beside R's arima(xreg=)."""

from harness import r_seconds, report, seconds, speed_up

import refimpl as ri
from refimpl.plain.bases import by_term
from refimpl_validation import samples


def main() -> None:
    y = samples.sunspots()

    def fit() -> ri.SplineResult:
        return ri.FCAR(y, lags=[1, 2, 3, 6, 8], delay=3).fit_spline(degree=3, knots=4, ar_order=8)

    model = fit().model
    design = by_term(model.regressors, fit().basis(model.functional_values))
    inputs = {"response": model.response, "design": design, "ar_order": 8}
    theirs = r_seconds("spline_default_arima", inputs)
    what = "Sunspot spline fit with AR(8) errors, times as fast as `arima(xreg=)`"
    report([speed_up(what, ours=seconds(fit), theirs=theirs, at_least=3)])


if __name__ == "__main__":
    main()
