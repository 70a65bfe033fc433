"""Knots for each function, knots chosen with AR errors, and orders chosen by Tsay's test."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from refimpl_validation import samples
from refimpl_validation.case import Case, RCase
from refimpl_validation.cases import kernel_data
from refimpl_validation.operation import Values
from refimpl_validation.operations import spline_terms
from refimpl_validation.operations.threshold_by_test import SELECT_BY_TEST

_BY_TERM: dict[str, Values] = {
    "sunspots": {"knots": [4, 2, 5]},
    "lynx": {"knots": [2, 5], "degree": 1, "placement": "quantile"},
    "simulated": {"knots": [4, 3], "degree": 2, "basis": "truncated-power"},
    "huge-units": {"knots": [3, 4], "degree": 0},
}
_SEARCHES: dict[str, Values] = {
    "sunspots": {"degrees": [2, 3], "knots": [[2, 3, 4, 5, 6]], "ar_orders": [2]},
    "lynx": {"degrees": [2], "knots": [[2, 4], [2, 3]], "ar_orders": [0, 1, 3], "criterion": "bic"},
    "simulated": {
        "degrees": [1, 2],
        "knots": [[2, 3, 5], [2, 3, 4]],
        "ar_orders": [0],
        "criterion": "aicc",
        "placement": "quantile",
    },
}


def _one(name: str) -> Values:
    return {"y": samples.SERIES[name]()[:, None]}


def _rivers() -> Values:
    days = samples.river("flow.jok", "flow.vat", "temp", "prec")
    return {"y": days[:, :2], "outside_series": days[:, 2], "exog": days[:, 3:]}


def _bent(width: int) -> Values:
    """So far from linear that the p-values at delay 1 underflow."""
    rng = np.random.default_rng(63)
    rows = 400
    z = np.round(rng.uniform(0, 1, rows), 4)
    y = np.round(0.001 * rng.standard_normal((rows, width)), 7)
    # The predictive errors of a growing mean are nearly constant where y is the log of z's rank.
    y[1:, 0] += np.round(np.log(np.argsort(np.argsort(z[:-1], kind="stable")) + 1.0), 4)
    return {"y": y, "outside_series": z}


_TESTS: dict[str, tuple[Callable[[], Values], Values]] = {
    "lynx": (partial(_one, "lynx"), {"lags": [1, 2, 3, 4], "delays": [1, 2, 3]}),
    "sunspots-momentum": (
        partial(_one, "sunspots"),
        {"lags": [1, 2], "delays": [1, 3], "momentum": 1},
    ),
    "rivers": (_rivers, {"lags": [1, 2], "delays": [0, 1], "exog_lags": [1, 3]}),
    "underflow": (partial(_bent, 1), {"lags": [1, 2], "delays": [1]}),
    "vector-underflow": (partial(_bent, 2), {"lags": [1, 2], "delays": [1]}),
}


def cases() -> Iterator[Case]:
    for series, options in _BY_TERM.items():
        yield RCase(
            operation=spline_terms.FIT_BY_TERM,
            name=series,
            data=partial(kernel_data.with_points, series),
            options=options,
            r_function="spline_lm_by_term",
            packages=["splines"],
        )
    for series, options in _SEARCHES.items():
        yield RCase(
            operation=spline_terms.SEARCH,
            name=series,
            data=partial(kernel_data.sample, series),
            options=options,
            r_function="spline_search",
            packages=["splines"],
            evidence="r-composed",
        )
    for name, (data, options) in _TESTS.items():
        yield RCase(
            operation=SELECT_BY_TEST,
            name=name,
            data=data,
            options=options,
            r_function="threshold_select_by_test",
            evidence="r-composed",
        )
