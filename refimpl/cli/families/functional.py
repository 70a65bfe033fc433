"""FCAR, FCR and VFCAR.

Their classes have no intercept by default, which suits centred data. The commands add an
intercept function unless the regressors hold the functional variable u: the term f(u) u then
plays its part, and the two could not be told apart.
"""

from dataclasses import replace
from typing import Any

from refimpl.cli.family import Call, Estimator, Family, Keywords

_TUNING = "kernel grid folds fold_size"
_SPLINE = "degree knots knot_positions placement basis ar_order fit_method criterion select_with_ar"
_PILOT = "sequential pilot_knots pilot_placement"
_LAGGED = "lags delay momentum functional_variable trend exog exog_lags"


def _kernel(estimator: str, keywords: str = "", **fixed: str) -> Estimator:
    return Estimator(
        Call(f"fit_{estimator.replace('-', '_')}", f"bandwidth {_TUNING} {keywords}", fixed),
        Call("select", f"delays {_TUNING} {keywords}", {"estimator": estimator, **fixed}),
    )


_SMOOTHERS = {
    **{name: _kernel(name) for name in ("local-linear", "local-constant")},
    "sbll": _kernel("backfitted", _PILOT, smoother="local-linear"),
    "sbk": _kernel("backfitted", _PILOT, smoother="local-constant"),
    "backfitted": _kernel("backfitted", f"{_PILOT} smoother"),
}
_PENALISED = {"penalised": Estimator(Call("fit", "smoothing ar_order temper"))}
_ESTIMATORS = {
    "spline": Estimator(Call("fit_spline", _SPLINE)),
    **_PENALISED,
    **_SMOOTHERS,
    "arranged": Estimator(Call("fit_arranged", "window min_size")),
}


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _idle_spline(keywords: Keywords) -> dict[str, str]:
    idle = {}
    if not keywords.get("ar_order"):
        idle = dict.fromkeys(("fit_method", "select_with_ar"), "without --ar-order")
    if "knot_positions" in keywords:
        idle["placement"] = "with --knot-positions"
    knots = 1 if "knot_positions" in keywords else keywords.get("knots", [])
    counts = list(knots.values()) if isinstance(knots, dict) else [knots]
    if all(isinstance(n, int) for n in (*counts, keywords.get("degree", 3))):
        idle.setdefault("select_with_ar", "with one spline")
        if isinstance(keywords.get("ar_order", 0), int):
            idle["criterion"] = "with one spline and one --ar-order"
    return idle


def _held_lags(variable: Any, keywords: Keywords) -> Any:
    """The lags at which the regressors hold the series that a functional variable is made from."""
    if isinstance(variable, str | dict | None):
        first, lags = 1, keywords.get("lags", 1)
    elif variable.name in keywords.get("exog", ()):
        first, lags = 0, keywords.get("exog_lags", 0)
        lags = lags.get(variable.name, []) if isinstance(lags, dict) else lags
    else:
        return []
    return range(first, lags + 1) if isinstance(lags, int) else lags


def _autoregression_trend(keywords: Keywords) -> Keywords:
    variables = _listed(keywords.get("functional_variable"))
    delays = _listed(keywords.get("delay", 1)) * len(variables)
    momenta = _listed(keywords.get("momentum", 0)) * len(variables)
    among_lags = any(
        all(lag in _held_lags(variable, keywords) for lag in (delay, delay + momentum))
        for variable, delay, momentum in zip(variables, delays, momenta, strict=False)
    )
    return {"trend": "none" if among_lags else "constant"}


def _regression_trend(keywords: Keywords) -> Keywords:
    name = getattr(keywords["functional_variable"], "name", None)
    return {"trend": "none" if name in keywords["regressors"] else "constant"}


FAMILIES = (
    Family(
        name="fcar",
        title="functional-coefficient autoregression",
        model="FCAR",
        keywords=_LAGGED,
        estimators=_ESTIMATORS,
        idle=_idle_spline,
        defaults=_autoregression_trend,
    ),
    Family(
        name="fcr",
        title="functional-coefficient regression",
        model="FCR",
        keywords="regressors functional_variable trend",
        estimators={name: replace(each, select=None) for name, each in _ESTIMATORS.items()},
        explained_by="regressors",
        idle=_idle_spline,
        required="functional_variable",
        defaults=_regression_trend,
    ),
    Family(
        name="vfcar",
        title="vector functional-coefficient autoregression",
        model="VFCAR",
        keywords=_LAGGED,
        estimators={**_SMOOTHERS, **_PENALISED},
        several=True,
        defaults=_autoregression_trend,
    ),
)
