"""The autoregressions of ``plain.linear``, refusing the samples that they cannot take."""

from collections.abc import Sequence

import numpy as np

from refimpl.core.checks import check_sample
from refimpl.core.criteria import log_variance, warn_of_singular
from refimpl.core.errors import RefimplError
from refimpl.core.least_squares import collinearity
from refimpl.core.types import Array, Matrix, Vector
from refimpl.plain import linear
from refimpl.plain.regression import (
    Regression,
    column_scale,
    information_criterion,
    is_singular,
    rank,
)
from refimpl.plain.series import TREND_TERMS, lag_matrix, with_trend


def autoregression(
    values: Array, lags: Sequence[int], trend: str, names: Sequence[str] | None = None
) -> Regression:
    """Regress each series on the lags of all."""
    start, width = max(lags, default=0), values.size // len(values)
    check_sample(len(values), start, len(lags) * width + len(TREND_TERMS[trend]))
    try:
        return linear.autoregression(values, lags, trend)
    except np.linalg.LinAlgError:
        raise collinearity(design(_centred(values, trend), lags, trend), names) from None


def design(values: Array, lags: Sequence[int], trend: str) -> Matrix:
    """The regressors of the complete rows."""
    start, times = max(lags, default=0), linear.complete_times(values, lags)
    return with_trend(lag_matrix(values, lags, start)[times - start], trend, times)


def order_scores(
    values: Array, max_order: int, trend: str, criterion: str, names: Sequence[str] | None = None
) -> Vector:
    """The criterion of each order from 0. Tuned from ``plain.linear.order_scores``.

    Each order's regressors are the first of the next one's, so one QR factorisation of them all
    beside the responses holds every order's residual cross-products.
    """
    lags, y = range(1, max_order + 1), _centred(values, trend).reshape(len(values), -1)
    first, width = len(TREND_TERMS[trend]), y.shape[1]
    check_sample(len(y), max_order, first + max_order * width)
    x, response = design(y, lags, trend), y[linear.complete_times(y, lags)]
    (rows, count), scores = x.shape, np.full(max_order + 1, np.inf)
    r = np.asarray(np.linalg.qr(np.hstack([x / column_scale(x), response]), mode="r"))
    if count and rank(r[:count, :count]) < count:
        raise collinearity(x, names)
    singular: list[str] = []
    for order in range(max_order + 1):
        used = first + order * width
        left = r[used:, count:]
        if width == 1 or not (len(left) < width or is_singular(left, response)):
            spread = log_variance(left) + width * np.log(len(left) / rows)
            scores[order] = information_criterion(criterion, spread, rows, used * width)
        else:
            singular.append(f"the order {order}")
    if len(singular) > max_order:
        raise RefimplError("the series are linearly dependent, so no order has a criterion")
    warn_of_singular(singular)
    return scores


def _centred(values: Array, trend: str) -> Array:
    """About the means, where an intercept can take them up."""
    return values if trend == "none" else values - np.nanmean(values, axis=0)
