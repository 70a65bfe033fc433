"""STAR and EXPAR."""

from functools import partial

from refimpl.cli.family import Call, Estimator, Family

_SHARED = "lags threshold_variable delay momentum trend exog exog_lags common"
_transition = partial(
    Family,
    estimators={
        "": Estimator(Call("fit", "search start fixed"), Call("select", "criterion delays search"))
    },
    idle=lambda keywords: {"trim": "with --fixed"} if "fixed" in keywords else {},
)

FAMILIES = (
    _transition(
        name="star",
        title="smooth transition autoregression",
        model="STAR",
        keywords=f"{_SHARED} transition trim",
    ),
    _transition(
        name="expar",
        title="exponential autoregression",
        model="EXPAR",
        keywords=f"{_SHARED} degree",
    ),
)
