"""The orders of a seasonal ARIMA model, and the polynomials that they stand for."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from refimpl.core.checks import check_integer
from refimpl.core.errors import RefimplError
from refimpl.core.types import Vector
from refimpl.plain import arima

# The likelihood's time grows with the square of the longest lag.
_LONGEST_LAG = 2000


class Orders(NamedTuple):
    """The ``order`` of ``plain.arima``, whose ``arma`` holds the coefficients in this order too."""

    ar: int
    differences: int
    ma: int
    seasonal_ar: int = 0
    seasonal_differences: int = 0
    seasonal_ma: int = 0
    period: int = 1

    @property
    def names(self) -> list[str]:
        return [
            *(f"ar.L{lag + 1}" for lag in range(self.ar)),
            *(f"ma.L{lag + 1}" for lag in range(self.ma)),
            *(f"ar.S.L{(lag + 1) * self.period}" for lag in range(self.seasonal_ar)),
            *(f"ma.S.L{(lag + 1) * self.period}" for lag in range(self.seasonal_ma)),
        ]

    @property
    def size(self) -> int:
        """The number of ARMA coefficients."""
        return self.ar + self.ma + self.seasonal_ar + self.seasonal_ma

    @property
    def has_seasonal_arma(self) -> bool:
        return self.seasonal_ar + self.seasonal_ma > 0

    @property
    def lost(self) -> int:
        """The rows that differencing takes."""
        return self.differences + self.seasonal_differences * self.period

    @property
    def ar_reach(self) -> int:
        """The longest AR lag."""
        return self.ar + self.seasonal_ar * self.period

    @property
    def differencing(self) -> Vector:
        """The weight of each lag in a difference, from lag 0."""
        return arima.differenced(np.eye(1, 2 * self.lost + 1, self.lost)[0], self)

    def factors(self, arma: Vector) -> tuple[Vector, Vector, Vector, Vector]:
        """Views of the AR, the MA, the seasonal AR and the seasonal MA coefficients."""
        first, second = self.ar, self.ar + self.ma
        third = second + self.seasonal_ar
        return arma[:first], arma[first:second], arma[second:third], arma[third : self.size]

    def polynomials(self, arma: Vector) -> tuple[Vector, Vector]:
        return arima.polynomials(arma, self) if self.has_seasonal_arma else self.factors(arma)[:2]

    def integrated(self, ar: Vector) -> Vector:
        """The AR coefficients of the series itself, given those of its differences."""
        return -np.convolve(np.r_[1.0, -ar], self.differencing)[1:]

    def is_stationary(self, arma: Vector) -> bool:
        return all(arima.is_stationary(ar) for ar in self.factors(arma)[::2] if len(ar))

    def invertible(self, arma: Vector) -> Vector:
        """The same process, with both MA factors invertible. The AR entries are not read."""
        parts = list(self.factors(arma))
        parts[1::2] = [ma if _is_invertible(ma) else arima.invertible(ma) for ma in parts[1::2]]
        return np.concatenate(parts)


def _is_invertible(ma: Vector) -> bool:
    return len(ma) == 0 or arima.is_stationary(-ma)


def check_orders(order: Any, seasonal_order: Any) -> Orders:
    """From (p, d, q), and (P, D, Q, period) or None."""
    if not isinstance(order, Sequence | np.ndarray) or len(order) != 3:
        raise RefimplError(f"order must be three whole numbers (p, d, q), not {order!r}")
    numbers = [check_integer(each, "each order", maximum=1000) for each in order]
    if seasonal_order is None:
        return Orders(*numbers)
    if not isinstance(seasonal_order, Sequence | np.ndarray) or len(seasonal_order) != 4:
        raise RefimplError(
            f"seasonal_order must be four whole numbers (P, D, Q, period), not {seasonal_order!r}"
        )
    *seasonal, period = (check_integer(each, "each of seasonal_order") for each in seasonal_order)
    if not any(seasonal):
        return Orders(*numbers)
    check_integer(period, "the period of seasonal_order", minimum=2)
    if max(seasonal) * period > _LONGEST_LAG:
        raise RefimplError(
            f"seasonal_order reaches back {max(seasonal) * period:,} rows, and the most is "
            f"{_LONGEST_LAG:,}: for so long a season, pass sines and cosines as exog"
        )
    return Orders._make([*numbers, *seasonal, period])
