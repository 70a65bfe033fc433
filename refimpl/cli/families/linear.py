"""AR, ARIMA and VAR."""

from functools import partial

from refimpl.cli.family import Call, Estimator, Family

_linear = partial(Family, linear=lambda keywords: True, exact_intervals=True, has_range=False)

FAMILIES = (
    _linear(
        name="ar",
        title="autoregression",
        model="AR",
        keywords="lags trend",
        estimators={
            "": Estimator(
                Call("fit", "fit_method standard_errors"),
                Call("select", "criterion fit_method standard_errors"),
            )
        },
    ),
    _linear(
        name="arima",
        title="regression with ARIMA errors",
        model="ARIMA",
        keywords="order seasonal_order drift exog trend",
        estimators={"": Estimator(Call("fit", "fit_method fixed"))},
        # The class's own default, (0, 0, 0), would forecast the mean.
        defaults=lambda keywords: {"order": (1, 0, 1)},
    ),
    _linear(
        name="var",
        title="vector autoregression",
        model="VAR",
        keywords="lags trend",
        estimators={
            "": Estimator(
                Call("fit", "standard_errors"), Call("select", "criterion standard_errors")
            )
        },
        several=True,
    ),
)
