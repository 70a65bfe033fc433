"""TAR and TVAR."""

from functools import partial

from refimpl.cli.family import Call, Estimator, Family, Keywords


def idle_search(keywords: Keywords) -> dict[str, str]:
    """The flags of a search for thresholds, where there is none."""
    if "thresholds" in keywords:
        return dict.fromkeys(("search", "trim"), "with --thresholds")
    return (
        dict.fromkeys(("search", "trim"), "with one regime") if keywords.get("regimes") == 1 else {}
    )


_FITTING = "search objective standard_errors"
_threshold = partial(
    Family,
    keywords="lags regimes threshold_variable delay momentum trend trim exog exog_lags common",
    estimators={
        "": Estimator(
            Call("fit", f"thresholds {_FITTING}"),
            Call("select", f"criterion delays regime_orders {_FITTING}"),
        )
    },
    linear=lambda keywords: keywords.get("regimes") == 1,
    idle=idle_search,
)

FAMILIES = (
    _threshold(name="tar", title="threshold autoregression", model="TAR"),
    _threshold(name="tvar", title="threshold vector autoregression", model="TVAR", several=True),
)
