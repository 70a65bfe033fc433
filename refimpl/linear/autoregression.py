"""The autoregressions of ``plain.linear``, refusing the samples that they cannot take."""

from collections.abc import Sequence

import numpy as np

from refimpl.core.checks import check_sample
from refimpl.core.criteria import log_variance
from refimpl.core.least_squares import collinearity
from refimpl.core.types import Array, Matrix, Vector
from refimpl.plain import linear
from refimpl.plain.regression import Regression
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
        raise collinearity(design(values, lags, trend), names) from None


def design(values: Array, lags: Sequence[int], trend: str) -> Matrix:
    """The regressors of the complete rows. With an intercept the lags are about their means."""
    centred = values - np.nanmean(values, axis=0) * (trend != "none")
    start, times = max(lags, default=0), linear.complete_times(values, lags)
    return with_trend(lag_matrix(centred, lags, start)[times - start], trend, times)


def order_scores(values: Array, max_order: int, trend: str, criterion: str) -> Vector:
    """The criterion of each order from 0."""
    # Where the largest order has a regular design and an inexact fit, so have all.
    log_variance(autoregression(values, range(1, max_order + 1), trend).resid)
    return linear.order_scores(values, max_order, trend, criterion)
