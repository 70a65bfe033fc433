"""tsecon, a Rust library on PyPI, as a partial port. From this folder:

pip install tsecon
refimpl-validate check --module adapter --expected-failures expected-failures.txt

The adapter only translates. Every number and every refusal is tsecon's own.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import tsecon
from numpy import ndarray

from refimpl_validation.oracle import Refused, Unsupported


def call(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    try:
        return function(*arguments, **options)
    except ValueError as error:
        raise Refused(str(error)) from error


def setar(y: ndarray, lags: ndarray, delay: int, trim: float, trend: str, **other: Any) -> Any:
    lacking = {
        "several series": y.shape[1] > 1,
        "three regimes": other["regimes"] != 2,
        "a threshold variable other than y": other["momentum"] != 0
        or other["weights"] is not None
        or other["outside_series"] is not None,
        "exogenous series": other["exog"] is not None,
        "lags other than 1 to p": list(lags) != list(range(1, len(lags) + 1)),
        "an order for each regime": other["orders"] is not None,
        "a common intercept": trend == "common",
    }
    for what, asked in lacking.items():
        if asked:
            raise Unsupported(what)
    series = np.ascontiguousarray(y[:, 0])
    return call(tsecon.setar, series, len(lags), delay, trim, constant=trend == "constant")


def search(**inputs: Any) -> dict[str, Any]:
    fit = setar(**inputs)
    return {"thresholds": [fit["threshold"]], "ssr": fit["ssr"]}


def profile(**inputs: Any) -> dict[str, Any]:
    fit = setar(**inputs)
    return {"candidates": fit["thresholds"], "curves": np.asarray(fit["ssr_path"])[:, None]}


def autocorrelations(x: ndarray, lags: int, fitted_parameters: int) -> dict[str, Any]:
    if fitted_parameters:
        raise Unsupported("degrees of freedom for fitted parameters")
    test = call(tsecon.ljung_box, x, lags)
    return {
        "acf": call(tsecon.acf, x, lags)["acf"][1:],
        "pacf": call(tsecon.pacf, x, lags)[1:],
        "ljung_box": test["lb_stat"],
        "pvalues": test["lb_pvalue"],
    }


OPERATIONS = {
    "diagnostics.autocorrelations": autocorrelations,
    "threshold.profile": profile,
    "threshold.search": search,
}
