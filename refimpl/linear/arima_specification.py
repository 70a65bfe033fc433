"""The data and the specification of an ARIMA model, checked."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from refimpl.base import Model
from refimpl.core.checks import check_choice, check_flag, check_sample
from refimpl.core.errors import RefimplError
from refimpl.core.types import Data, Matrix, Vector
from refimpl.linear import arima_errors
from refimpl.linear.likelihood import Likelihood, interpolated
from refimpl.linear.orders import Orders, check_orders


class ARIMASpecification(Model):
    """All of an ARIMA model that its fit reads. ``ARIMA`` has the parameters."""

    seasonal_order: tuple[int, ...] | None = None
    drift: bool = False

    def __init__(
        self,
        y: Data,
        order: Sequence[int] = (0, 0, 0),
        *,
        seasonal_order: Sequence[int] | None = None,
        exog: Data | None = None,
        trend: str | None = None,
        drift: bool = False,
        missing: str = "refuse",
    ) -> None:
        orders = check_orders(order, seasonal_order)
        self.order, self.seasonal_order = orders[:3], orders[3:] if orders.period > 1 else None
        self.trend, self.drift = _check_trend(trend, drift, orders)
        specification: dict[str, Any] = {"order": self.order, "trend": self.trend}
        further = {"seasonal_order": self.seasonal_order, "drift": self.drift}
        specification |= {name: value for name, value in further.items() if value}
        super().__init__(y, {"exog": exog}, specification, missing)

        regressors = self.outside_series.get("exog", self.data.iloc[:, :0])
        self.design = self._design(regressors.to_numpy(), 0)
        trends = ["mean"] * (self.trend == "constant") + ["drift"] * self.drift
        self.names = [*orders.names, *trends, *map(str, regressors.columns)]
        if len(set(self.names)) < len(self.names):
            raise RefimplError(f"rename the columns of exog: the coefficients are {self.names}")
        check_sample(len(self.data), orders.lost + orders.ar_reach, len(self.names))
        if self.has_holes:
            arima_errors.check_holes(self._response, orders, len(self.names))

    @property
    def _orders(self) -> Orders:
        return Orders(*self.order, *(self.seasonal_order or ()))

    @property
    def _response(self) -> Vector:
        """y, with a hole wherever a regressor has one."""
        return np.where(np.isnan(self.design).any(axis=1), np.nan, self.values[:, 0])

    @property
    def _rows(self) -> int:
        """How many values the likelihood is of."""
        return int(np.sum(~np.isnan(self._response))) - self._orders.lost

    def _design(self, exog: Matrix, first: int) -> Matrix:
        """For the rows from position ``first`` on."""
        times = first + np.arange(1.0, len(exog) + 1)
        trends = [np.ones(len(exog))] * (self.trend == "constant") + [times] * self.drift
        return np.column_stack([*trends, exog])

    def _errors(self, params: Vector) -> tuple[Vector, Vector]:
        """e, and its ARMA coefficients."""
        size = self._orders.size
        return self._response - self.design @ params[size:], params[:size]

    def _likelihood(self, method: str, *, filled: bool = False) -> Likelihood:
        columns, orders = np.column_stack([self._response, self.design]), self._orders
        if filled:
            present = np.flatnonzero(~np.isnan(columns[:, 0]))
            columns = interpolated(columns[present[0] : present[-1] + 1])
        names = self.names[orders.size :]
        return Likelihood(columns[:, 0], columns[:, 1:], orders, names, exact=method != "css")


def _check_trend(trend: str | None, drift: bool, orders: Orders) -> tuple[str, bool]:
    """Whether there is a mean, as "constant" or "none", and whether there is a drift."""
    differences = orders.differences + orders.seasonal_differences
    if trend is not None:
        check_choice(trend, "trend", ("none", "constant", "linear"))
    drift = check_flag(drift, "drift") or trend == "linear"
    if differences > 1 and (drift or trend == "constant"):
        raise RefimplError(
            f"differencing removes a mean, and {differences} differences remove a drift too. The "
            "forecasts follow the recent slope without one: leave out the drift and the trend"
        )
    if differences and trend == "constant":
        raise RefimplError(
            "differencing removes a mean: for a constant in the differences, give drift=True in "
            'place of trend="constant"'
        )
    return "none" if differences or trend == "none" else "constant", drift
