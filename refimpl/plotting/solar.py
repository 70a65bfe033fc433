"""The figures of the solar applications."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, DateFormatter
from matplotlib.figure import Figure

from refimpl.plotting.canvas import ACCENT, ESTIMATE, OBSERVED, PALETTE, literal, panels, time_axis

IRRADIANCE = "Irradiance (W/m²)"
_MEASURES = {"mape": "Absolute errors", "mspe": "Squared errors"}
_FORECASTS = {
    "naive": ("FCAR, naive", ESTIMATE, "-"),
    "multistage": ("FCAR, multistage", PALETTE[2], "--"),
    "ar": ("AR", ACCENT, "-."),
}
# With so few days a box says little, so the days themselves are drawn over it.
_FEW_DAYS = 30


def draw_day(panel: Axes, series: pd.Series, **style: Any) -> None:
    """Draw a series against the time of day."""
    panel.plot(time_axis(panel, series.index), series.to_numpy(), **{"linewidth": 1.1, **style})
    if isinstance(series.index, pd.DatetimeIndex):
        panel.xaxis.set_major_locator(AutoDateLocator(minticks=3, maxticks=8))
        panel.xaxis.set_major_formatter(DateFormatter("%H:%M"))
        panel.set_xlabel(f"{series.index[0]:%Y-%m-%d}")


def plot_detrended(trend: pd.Series, resid: pd.Series, known: int) -> Figure:
    """Draw one sensor with its trend, fitted to the first ``known`` rows, and without."""
    figure, (top, bottom) = panels(2, sharex=True)
    draw_day(top, trend + resid, color=OBSERVED, label="measured")
    draw_day(top, trend, color=ACCENT, linestyle="--", label="trend")
    draw_day(bottom, resid, color=OBSERVED)
    bottom.axhline(0, color="0.7", linewidth=0.8, zorder=0)
    if known < len(trend):
        last = trend.iloc[known - 1 : known]
        draw_day(top, last, color=ACCENT, marker="o", linestyle="", label="last row read")
    top.set(title=literal(trend.name), ylabel=IRRADIANCE, xlabel="")
    top.legend(frameon=False)
    bottom.set(ylabel="Detrended (W/m²)")
    return figure


def plot_comparison(
    series: pd.Series,
    known: int,
    fits: Mapping[str, pd.Series],
    forecasts: pd.DataFrame,
    irradiance: pd.Series | None,
    clear_sky: pd.Series | None,
) -> Figure:
    """Draw a series, two named fits of its first ``known`` rows, and the forecasts from there."""
    measured = irradiance is not None
    figure, axes = panels(3 + measured, columns=2 if measured else 1, width=10 if measured else 8)
    whole, fitted, ahead = axes[-3:]
    if irradiance is not None:
        draw_day(axes[0], irradiance, color=OBSERVED, label="measured")
        if clear_sky is not None:
            draw_day(axes[0], clear_sky, color=ACCENT, linestyle=":", label="clear sky")
        axes[0].set(title="Irradiance", ylabel="W/m²")
        axes[0].legend(frameon=False)

    steps = len(forecasts)
    draw_day(whole, series, color=OBSERVED)
    whole.set(title="Clear-sky index" if measured else literal(series.name))

    draw_day(fitted, series.iloc[:known], color=OBSERVED, label="observed")
    for name, colour, dashes in zip(fits, (ESTIMATE, ACCENT), ("--", "-."), strict=True):
        draw_day(fitted, fits[name], color=colour, linestyle=dashes, label=name)
    fitted.set(title="Fits")

    recent = series.iloc[max(known - steps, 0) : known + steps]
    draw_day(ahead, recent, color=OBSERVED, label="observed")
    for column, (label, colour, dashes) in _FORECASTS.items():
        path = pd.concat([series.iloc[known - 1 : known], forecasts[column]])
        draw_day(ahead, path, color=colour, linestyle=dashes, linewidth=1.6, label=label)
    ahead.set(title="Forecasts")
    for panel in (fitted, ahead):
        panel.legend(frameon=False, fontsize="small")
    return figure


def plot_log_ratios(ratios: Mapping[str, pd.DataFrame], detrending: str) -> Figure:
    """For each measure, a table with a row for each day and a column for each subset."""
    first = next(iter(ratios.values()))
    figure, axes = panels(len(ratios), columns=2, width=max(10, 1.8 * first.shape[1]), height=4)
    for panel, (measure, table) in zip(axes, ratios.items(), strict=True):
        logs = [np.log(column[column > 0].to_numpy()) for _, column in table.items()]
        panel.axhline(0, color="0.6", linewidth=0.8, linestyle="--")
        panel.boxplot(
            logs,
            medianprops={"color": ACCENT, "linewidth": 1.8},
            flierprops={"markersize": 3, "markeredgecolor": OBSERVED},
            showfliers=len(table) >= _FEW_DAYS,
        )
        if len(table) < _FEW_DAYS:
            for place, values in enumerate(logs, 1):
                panel.plot(np.full(len(values), place), values, "o", color=ESTIMATE, markersize=4)
        labels = [literal(name).replace(", ", "\n") for name in table.columns]
        panel.set_xticks(range(1, len(logs) + 1), labels)
        panel.set(title=_MEASURES[measure], ylabel="log(VFCAR error / last-value error)")
    days = f"{len(first)} day{'s' * (len(first) > 1)}"
    figure.suptitle(
        f"The best subsets over {days}, {detrending} detrending. Below 0 the VFCAR wins"
    )
    return figure
