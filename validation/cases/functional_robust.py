"""Robust bands against lm and sandwich, and the wild bootstrap test against a loop in R."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from refimpl_validation.case import Case, RCase
from refimpl_validation.cases.kernel_data import spread, with_points
from refimpl_validation.operation import Values
from refimpl_validation.operations import functional_robust
from refimpl_validation.operations import kernel_parts as shared
from refimpl_validation.tolerances import FIXED_POINT

_composed = partial(RCase, evidence="r-composed")


def cases() -> Iterator[Case]:
    kernels = {
        "lynx": "epanechnikov",
        "sunspots": "quartic",
        "tiny-units": "gaussian",
        "huge-units": "uniform",
    }
    for series, kernel in kernels.items():
        yield _composed(
            operation=functional_robust.KERNEL_BANDS,
            name=f"{series}-{kernel}",
            data=partial(_with_bandwidths, series, by_term=kernel == "quartic"),
            options={"kernel": kernel, "level": 0.9 if kernel == "uniform" else 0.95},
            r_function="robust_kernel_bands",
            packages=["sandwich"],
        )
    splines = [
        ("lynx", 2, 1, 0),
        ("sunspots", 3, 4, 0),
        ("huge-units", 2, 3, 0),
        ("sunspots", 2, 3, 2),
    ]
    for series, knots, degree, order in splines:
        yield _composed(
            operation=functional_robust.SPLINE_BANDS,
            name=f"{series}-{degree}-{knots}-ar-{order}",
            data=partial(with_points, series),
            options={"knots": knots, "degree": degree, "ar_order": order},
            r_function="robust_spline_bands",
            packages=["sandwich"],
            tolerances={} if order else dict.fromkeys(("lower", "upper"), FIXED_POINT),
        )
    for estimator, width in (("local", 1), ("local", 2), ("backfitted", 1)):
        yield _composed(
            operation=functional_robust.WILD_CONSTANCY_TEST,
            name=f"{estimator}-{width}-series",
            data=partial(_with_multipliers, width),
            options={"lags": [1, 2], "delay": 2, "estimator": estimator, "bandwidth": 2.0},
            r_function="robust_constancy_test",
        )


def _with_bandwidths(series: str, *, by_term: bool) -> Values:
    data = with_points(series)
    return {**data, "bandwidth": spread(data, 0.7)[::-1] if by_term else spread(data, 0.5)[:1]}


def _with_multipliers(width: int) -> Values:
    rng = np.random.default_rng(33)
    y = shared.series(rng, "plain", width)
    return {"y": y, "multipliers": rng.choice([-1.0, 1.0], size=(19, len(y) - 2))}
