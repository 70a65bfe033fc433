"""Forecast fans."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from refimpl.core.time_index import future_index
from refimpl.plotting.canvas import ESTIMATE, OBSERVED, literal, panels, time_axis


def plot_forecast(
    history: pd.DataFrame, mean: pd.DataFrame, bands: Mapping[float, pd.DataFrame], method: str
) -> Figure:
    """Draw the end of each series, its forecast, and a fan of ``bands``, by rising level."""
    past = history.tail(max(40, 4 * len(mean)))
    if future_index(history.index, 1) is None:
        index = pd.RangeIndex(1 - len(past), len(mean) + 1)
    else:
        index = past.index.append(mean.index)

    figure, axes = panels(mean.shape[1], sharex=True, height=3.2)
    for column, panel in enumerate(axes):
        times = time_axis(panel, index)
        observed = past.iloc[:, column].to_numpy()
        # The forecast is drawn from the last observation, so that one step shows as a line.
        ahead, last = times[len(past) - 1 :], observed[-1]
        panel.plot(times[: len(past)], observed, color=OBSERVED, lw=1.2, label="observed")
        label = f"{method} forecast"
        line, marker = [last, *mean.iloc[:, column]], "." if pd.isna(last) else ""
        panel.plot(ahead, line, color=ESTIMATE, lw=1.8, marker=marker, label=label)
        for rank, (level, band) in enumerate(bands.items()):
            low, high = (
                [last, *pd.DataFrame(band[end]).iloc[:, column]] for end in ("lower", "upper")
            )
            shade = 0.3 / (rank + 1)
            panel.fill_between(
                ahead, low, high, color=ESTIMATE, alpha=shade, lw=0, label=f"{100 * level:g}%"
            )
        panel.set_ylabel(literal(mean.columns[column]))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=5)
    return figure
