"""Tests of a linear autoregression that need no threshold variable."""

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
import scipy

from .linear import Autocorrelations, autocorrelations, autoregression, demean, yule_walker_scores
from .regression import least_squares
from .series import Vector, lag_matrix, with_trend

DEGREES = {"tsay": (2,), "terasvirta": (2, 3)}


class TabulatedTest(NamedTuple):
    statistic: float
    df: tuple[int, ...]
    pvalue: float


def default_order(y: Vector) -> int:
    """As R's ``ar``: by the AIC of the Yule-Walker fits, from 0 up to 10 log10(n)."""
    most = min(int(10 * np.log10(len(y))), len(y) - 1)
    return int(np.argmin(yule_walker_scores(y, most, "constant", "aic")))


def nested_residuals(y: Vector, order: int, kind: str, trend: str) -> tuple[Vector, Vector, int]:
    """Of an autoregression without and with the terms that a test adds, and their number."""
    y = demean(y) if trend == "constant" else y
    x = with_trend(lag_matrix(y, range(1, order + 1), order), trend)
    linear = least_squares(x, y[order:])
    if kind == "keenan":  # Keenan (1985).
        added = [(x @ linear.coefficients) ** 2]
    else:  # Tsay (1986), and with cubic terms Teräsvirta, Lin and Granger (1993).
        lags = np.linalg.qr(x)[0].T[-order:]  # Orthonormal: the same test, with more digits.
        products = [combinations_with_replacement(lags, degree) for degree in DEGREES[kind]]
        added = [np.prod(factors, axis=0) for each in products for factors in each]
    return linear.resid, least_squares(np.column_stack([x, *added]), y[order:]).resid, len(added)


def polynomial_test(linear: Vector, free: Vector, q: int, order: int, form: str) -> TabulatedTest:
    """From those residuals: "F", or "chi-squared" with the series' whole length, as in tseries."""
    gain, df = np.sum((linear - free) ** 2) / np.sum(free**2), len(free) - order - 1 - q
    if form == "F":
        return TabulatedTest(gain * df / q, (q, df), scipy.special.fdtrc(q, df, gain * df / q))
    chi_squared = (len(free) + order) * np.log1p(gain)
    return TabulatedTest(chi_squared, (q,), scipy.special.chdtrc(q, chi_squared))


def mcleod_li_test(y: Vector, order: int, trend: str, lags: int) -> Autocorrelations:
    """McLeod and Li (1983): Ljung and Box's test of an autoregression's squared residuals."""
    return autocorrelations(autoregression(y, range(1, order + 1), trend).resid ** 2, lags)
