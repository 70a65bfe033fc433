"""STAR and EXPAR."""

from refimpl.cli.family import Call, Estimator, Family

_SHARED = "lags threshold_variable delay momentum trend exog exog_lags common"


def _estimators(search: str) -> dict[str, Estimator]:
    fit, select = Call("fit", f"{search} start fixed"), Call("select", f"criterion delays {search}")
    return {"": Estimator(fit, select)}


FAMILIES = (
    Family(
        name="star",
        title="smooth transition autoregression",
        model="STAR",
        keywords=f"{_SHARED} transition",
        estimators=_estimators("search trim"),
    ),
    Family(
        name="expar",
        title="exponential autoregression",
        model="EXPAR",
        keywords=f"{_SHARED} degree",
        estimators=_estimators("search"),
    ),
)
