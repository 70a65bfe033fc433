"""The augmented Dickey-Fuller test, in the conventions of R's ``tseries::adf.test``."""

import numpy as np

from .regression import least_squares
from .series import Matrix, Vector, lag_matrix, with_trend

# Dickey and Fuller's percentiles of the t statistic with a constant and a trend, by the number
# of differences. The last row is the limit.
PROBABILITIES = (0.01, 0.025, 0.05, 0.10, 0.90, 0.95, 0.975, 0.99)
PERCENTILES = {
    25: (-4.38, -3.95, -3.60, -3.24, -1.14, -0.80, -0.50, -0.15),
    50: (-4.15, -3.80, -3.50, -3.18, -1.19, -0.87, -0.58, -0.24),
    100: (-4.04, -3.73, -3.45, -3.15, -1.22, -0.90, -0.62, -0.28),
    250: (-3.99, -3.69, -3.43, -3.13, -1.23, -0.92, -0.64, -0.31),
    500: (-3.98, -3.68, -3.42, -3.13, -1.24, -0.93, -0.65, -0.32),
    100_000: (-3.96, -3.66, -3.41, -3.12, -1.25, -0.94, -0.66, -0.33),
}


def default_lags(n: int) -> int:
    """The power is taken in doubles, so 65 values give 3."""
    return int(max(n - 1, 0) ** (1 / 3))


def table(y: Vector, lags: int) -> Matrix:
    """The columns 1, y[t-1], t and the lagged changes, and last the change at t."""
    changes, times = np.diff(y), np.arange(lags + 1, len(y))
    past_changes = lag_matrix(changes, range(1, lags + 1), lags)
    columns = np.column_stack([y[lags:-1], times, past_changes, changes[lags:]])
    # The intercept absorbs any shift, and centred columns keep the digits of a large level.
    return with_trend(columns - columns.mean(axis=0), "constant")


def statistic(y: Vector, lags: int) -> float:
    """The t ratio of y[t-1]."""
    columns = table(y, lags)
    fit = least_squares(columns[:, :-1], columns[:, -1])
    return float(fit.coefficients[1] / fit.standard_errors[1])


def percentiles(n: int) -> list[float]:
    """The table, interpolated for a series of n values."""
    by_probability = np.transpose(list(PERCENTILES.values()))
    return [float(np.interp(n - 1, list(PERCENTILES), column)) for column in by_probability]


def pvalue(statistic: float, n: int) -> float:
    """Interpolated in the table, and held at its ends."""
    return float(np.interp(statistic, percentiles(n), PROBABILITIES))
