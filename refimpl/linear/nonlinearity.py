"""Tests of a linear autoregression that need no threshold variable."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from refimpl.base.hypothesis import HypothesisTest, check_inexact, variance_hint
from refimpl.core.checks import check_choice, check_integer
from refimpl.core.errors import CollinearityError, RefimplError
from refimpl.core.inputs import as_vector, check_varies
from refimpl.core.types import Data, Vector
from refimpl.plain import linear, linearity

TRENDS = ("constant", "none")
FORMS = ("chi-squared", "F")
_NAMES = {
    "keenan": "Keenan's test",
    "tsay": "Tsay's quadratic test",
    "terasvirta": "Teräsvirta's test",
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LinearityTest(HypothesisTest):
    """A test of an autoregression of this ``order``.

    McLeod and Li's test has ``pvalues`` too: one for each last lag.
    """

    order: int
    pvalues: pd.Series | None = None


def keenan_test(x: Data, order: int | None = None, *, trend: str = "constant") -> LinearityTest:
    """Test linearity by adding the squared fitted values to an autoregression. Keenan (1985).

    Parameters
    ----------
    x : array_like
        One series, oldest first.
    order : int, optional
        By default as R's ``ar`` chooses it, by the AIC of Yule-Walker fits, and at least 1.
    trend : {"constant", "none"}
        "none" gives the number of ``TSA::Keenan.test``. It is a valid test only for a series
        whose mean is zero.
    """
    return _polynomial_test(x, order, "keenan", check_choice(trend, "trend", TRENDS), "F")


def tsay_quadratic_test(x: Data, order: int | None = None) -> LinearityTest:
    """Test linearity by adding every product of two lags to an autoregression. Tsay (1986).

    The arguments are those of :func:`keenan_test`. His test against a threshold is
    :meth:`TAR.tsay_test`.
    """
    return _polynomial_test(x, order, "tsay", "constant", "F")


def terasvirta_test(x: Data, order: int | None = 1, *, form: str = "chi-squared") -> LinearityTest:
    """Test linearity by adding every product of two or three lags to an autoregression.

    Teräsvirta, Lin and Granger (1993). The defaults are those of ``tseries::terasvirta.test``.

    Parameters
    ----------
    x : array_like
        One series, oldest first.
    order : int or None
        None chooses it as :func:`keenan_test` does. The terms grow with its cube.
    form : {"chi-squared", "F"}
        "F" holds its size better where the terms are many for the rows.
    """
    return _polynomial_test(x, order, "terasvirta", "constant", check_choice(form, "form", FORMS))


def mcleod_li_test(
    x: Data, order: int | None = None, *, lags: int | None = None, trend: str = "constant"
) -> LinearityTest:
    """Test an autoregression's squared residuals for autocorrelation. McLeod and Li (1983).

    It rejects for a changing variance, such as GARCH, as well as for a nonlinear mean.

    Parameters
    ----------
    x : array_like
        One series, oldest first.
    order : int, optional
        By default as R's ``ar`` chooses it, by the AIC of Yule-Walker fits. It may be 0.
    lags : int, optional
        The last lag of the Ljung-Box test. By default ``10 log10`` of the number of residuals.
    trend : {"constant", "none"}
        For another model's residuals, ``order=0, trend="none"`` squares ``x`` as it is.
    """
    values, trend = _series(x), check_choice(trend, "trend", TRENDS)
    order = linearity.default_order(values) if order is None else check_integer(order, "order")
    _check_length(values, order, 1, "McLeod and Li's test")
    try:
        resid = linear.autoregression(values, range(1, order + 1), trend).resid
    except np.linalg.LinAlgError:
        raise CollinearityError(f"the first {order} lags of x are collinear") from None
    sizes = np.abs(check_inexact(resid, values))
    if np.ptp(sizes) <= 1e-9 * sizes.max():
        raise RefimplError("the residuals are all of one size, so their squares are constant")
    if lags is None:
        lags = min(int(10 * np.log10(len(resid))), len(resid) - 1)
    lags = check_integer(lags, "lags", minimum=1, maximum=len(resid) - 1)
    found = linearity.mcleod_li_test(values, order, trend, lags)
    return LinearityTest(
        name="McLeod and Li's test",
        null=f"a linear autoregression of order {order}, with independent errors",
        statistic=float(found.ljung_box[-1]),
        pvalue=float(found.pvalues[-1]),
        df=(lags,),
        order=order,
        pvalues=pd.Series(found.pvalues, pd.RangeIndex(1, lags + 1, name="lag"), name="pvalue"),
    )


def _polynomial_test(x: Data, order: Any, kind: str, trend: str, form: str) -> LinearityTest:
    values = _series(x)
    if order is None:
        order = max(linearity.default_order(values), 1)
    order = check_integer(order, "order", minimum=1)
    products = sum(math.comb(order + d - 1, d) for d in linearity.DEGREES.get(kind, ()))
    _check_length(values, order, products or 1, _NAMES[kind])
    try:
        restricted, free, added = linearity.nested_residuals(values, order, kind, trend)
    except np.linalg.LinAlgError:
        raise CollinearityError(
            f"the lags of x and the terms that {_NAMES[kind]} adds are collinear at order {order}: "
            "x takes too few values, or follows its own past exactly"
        ) from None
    check_inexact(free, values)
    statistic, df, pvalue = linearity.polynomial_test(restricted, free, added, order, form)
    remedy = f"TAR(x, {order}).sup_f_test(robust=True)"
    return LinearityTest(
        name=_NAMES[kind],
        null=f"a linear autoregression of order {order}",
        statistic=float(statistic),
        pvalue=float(pvalue),
        df=df,
        notes=variance_hint(free, values[order:] - restricted, remedy),
        order=order,
    )


def _series(x: Data) -> Vector:
    values = as_vector(x, "x")
    if len(values) < 3:
        raise RefimplError(f"x is too short: it has {len(values)} values")
    check_varies(values, "x")
    return values


def _check_length(values: Vector, order: int, terms: int, name: str) -> None:
    if len(values) < (needed := 2 * order + terms + 2):
        advice = ": give a lower order" * (order > 1)
        raise RefimplError(
            f"x is too short: {name} at order {order} needs {needed:,} values, not "
            f"{len(values):,}{advice}"
        )
