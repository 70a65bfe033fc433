"""Forecast a day by an FCAR and by an AR. Patrick, Harvill and Sims (2015), section 5."""

import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from refimpl.base import Summary
from refimpl.core.checks import check_candidates, check_choice, check_integer, check_sample
from refimpl.core.errors import RefimplError, RefimplWarning
from refimpl.core.inputs import as_frame
from refimpl.core.kernels import DEGREES
from refimpl.core.summary import Summarised
from refimpl.core.types import Data
from refimpl.functional import FCAR, BackfittedResult
from refimpl.linear.ar import AR, ARResult
from refimpl.solar.readings import check_even

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CLOCK_TIME = re.compile(r"([01]?\d|2[0-3])(:[0-5]\d){1,2}")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ForecastComparison(Summarised):
    """Two fits up to an origin, and their forecasts of what followed.

    Attributes
    ----------
    series : Series
        All that was given.
    fcar : BackfittedResult
        Its ``selection`` has the mean squared error of each order and delay.
    ar : ARResult
        Its ``selection`` has the AIC of each order.
    forecasts : DataFrame
        The columns "naive" and "multistage", from the FCAR, and "ar".
    observed : Series
    outside_steps : int
        The steps of the naive forecast whose delay variable is beyond its fitted range.
    """

    series: pd.Series
    fcar: BackfittedResult
    ar: ARResult
    forecasts: pd.DataFrame
    observed: pd.Series
    outside_steps: int

    @property
    def order(self) -> int:
        return self.fcar.model.regressors.shape[1]

    @property
    def delay(self) -> int:
        return int(self.fcar.model.specification["delay"])

    @property
    def ar_order(self) -> int:
        return len(self.ar.ar_params)

    @property
    def mse(self) -> pd.Series:
        """Each fit's mean squared residual, over the rows that both have."""
        rows = min(self.fcar.nobs, self.ar.nobs)
        fits = {"fcar": self.fcar, "ar": self.ar}
        means = {name: np.mean(fit.resid.to_numpy()[-rows:] ** 2) for name, fit in fits.items()}
        return pd.Series(means, name="mse")

    @property
    def errors(self) -> pd.DataFrame:
        """Table 1's root squared prediction errors, which are the absolute errors, by step."""
        steps = pd.RangeIndex(1, len(self.observed) + 1, name="step")
        return self.forecasts.sub(self.observed, axis=0).abs().set_axis(steps)

    def summary(self) -> Summary:
        facts = {
            "Origin": self.fcar.resid.index[-1],
            "FCAR": f"order {self.order} and delay {self.delay}, by the lowest MSE",
            "AR": f"order {self.ar_order}, by AIC",
            "MSE of the FCAR": float(self.mse["fcar"]),
            "MSE of the AR": float(self.mse["ar"]),
        }
        errors = self.errors.T.assign(mean=self.errors.mean()).map("{:.3f}".format)
        assert self.fcar.selection is not None
        notes = []
        if refused := self.fcar.selection["mse"].isna().sum():
            notes.append(f"{refused} orders and delays could not be fitted: see fcar.selection")
        if self.outside_steps:
            notes.append(
                f"at {self.outside_steps} steps the naive forecast's delay variable is beyond its "
                "fitted range, so the coefficients are those of the nearest end, and unreliable"
            )
        return Summary("FCAR against AR", facts, {"Absolute prediction errors": errors}, notes)

    def plot(self, irradiance: Any = None, clear_sky: Any = None) -> "Figure":
        """Figure 7. Its first panel is drawn if the measured irradiance is given."""
        from refimpl.plotting.solar import plot_comparison

        fits = {
            f"FCAR({self.order}), delay {self.delay}": self.fcar.fittedvalues,
            f"AR({self.ar_order})": self.ar.fittedvalues,
        }
        known = len(self.fcar.model.data)
        return plot_comparison(self.series, known, fits, self.forecasts, irradiance, clear_sky)


def compare_forecasts(
    y: Data,
    *,
    origin: Any = None,
    steps: int = 10,
    orders: int | Iterable[int] = range(1, 5),
    delays: int | Iterable[int] = range(1, 7),
    ar_lags: int = 8,
    smoother: str = "local-linear",
) -> ForecastComparison:
    """Choose an FCAR and an AR on the data up to an origin, and forecast the rest with both.

    Parameters
    ----------
    y : array_like or Series
        One day in even steps, such as a clear-sky index.
    origin : optional
        The label of the last row to fit, or its clock time, such as "13:30". By default the last
        ``steps`` rows are held out.
    steps : int
    orders, delays : int or several
        The FCAR's candidates. The pair with the lowest mean squared residual on one shared sample
        is taken, which is the paper's "best fit".
    ar_lags : int
        The largest order that AIC may choose for the AR, which has an intercept.
    smoother : {"local-linear", "local-constant"}
        SBLL or SBK, with the rule-of-thumb bandwidths.
    """
    table = as_frame(y, "y")
    if table.shape[1] != 1:
        raise RefimplError(f"y must be one series, not {table.shape[1]}")
    series = table.iloc[:, 0]
    check_even(series.index)
    steps = check_integer(steps, "steps", minimum=1)
    known = len(series) - steps if origin is None else _position(series.index, origin) + 1
    if known < 1 or known + steps > len(series):
        raise RefimplError(
            f"y has {len(series)} rows, too few to fit {max(known, 1)} and compare {steps} more"
        )

    training, observed = series.iloc[:known], series.iloc[known : known + steps]
    fcar = best_fit(
        training,
        check_candidates(orders, "orders", minimum=1),
        check_candidates(delays, "delays", minimum=1),
        smoother=check_choice(smoother, "smoother", DEGREES),
    )
    ar = AR(training, check_integer(ar_lags, "ar_lags", minimum=1)).select(criterion="aic")
    forecasts = {
        "naive": fcar.forecast(steps),
        "multistage": fcar.forecast(steps, method="multistage"),
        "ar": ar.forecast(steps),
    }
    means = {name: each.mean.to_numpy() for name, each in forecasts.items()}
    return ForecastComparison(
        series=series,
        fcar=fcar,
        ar=ar,
        forecasts=pd.DataFrame(means, index=observed.index),
        observed=observed,
        outside_steps=int(forecasts["naive"].outside_share.sum()),
    )


def best_fit(
    y: pd.Series, orders: Sequence[int], delays: Sequence[int], *, smoother: str
) -> BackfittedResult:
    """The backfitted FCAR of lowest MSE on the shared sample, refitted on all of its own.

    The lowest order wins among equals, then the shortest delay. A candidate that cannot be fitted
    has no score, and its cause in the table.
    """
    lost = max(orders[-1], delays[-1])
    check_sample(len(y), lost, orders[0])
    values, rows = y.to_numpy(), {}
    with warnings.catch_warnings():
        # Only the winner's troubles concern the caller, and its refit reports them.
        warnings.simplefilter("ignore", RefimplWarning)
        for order, delay in product(orders, delays):
            try:
                model = FCAR(values[lost - max(order, delay) :], order, delay=delay)
                fit = model.fit_backfitted(smoother=smoother)
                rows[order, delay] = fit.ssr / fit.nobs, ""
            except RefimplError as error:
                rows[order, delay] = np.nan, str(error)
    index = pd.MultiIndex.from_tuples(list(rows), names=["order", "delay"])
    table = pd.DataFrame(list(rows.values()), index=index, columns=["mse", "refused"])
    if table["mse"].isna().all():
        raise RefimplError(f"no order and delay can be fitted: {table['refused'].iloc[0]}")
    order, delay = map(int, table["mse"].idxmin())
    return replace(FCAR(y, order, delay=delay).fit_backfitted(smoother=smoother), selection=table)


def _position(index: pd.Index, origin: Any) -> int:
    timed = isinstance(index, pd.DatetimeIndex)
    try:
        if timed and isinstance(origin, str) and _CLOCK_TIME.fullmatch(origin):
            found = index.indexer_at_time(origin)
        else:
            found = np.atleast_1d(np.arange(len(index))[index.get_loc(origin)])
    except (KeyError, TypeError, ValueError, pd.errors.InvalidIndexError):
        found = []
    if len(found) != 1:
        raise RefimplError(
            f"origin must name one row, and {origin!r} names {len(found)} of those from "
            f"{index[0]} to {index[-1]}"
        )
    return int(found[0])
