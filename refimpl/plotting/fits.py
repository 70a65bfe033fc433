"""Fitted values over the data."""

import pandas as pd
from matplotlib.figure import Figure

from refimpl.core.types import Matrix
from refimpl.plotting.canvas import ESTIMATE, OBSERVED, literal, panels, time_axis


def plot_fitted(data: pd.DataFrame, fitted: Matrix) -> Figure:
    """Draw each series with its one-step fitted values, as in Sims (2017), Figure 2.8."""
    figure, axes = panels(data.shape[1], sharex=True)
    for column, panel in enumerate(axes):
        times = time_axis(panel, data.index)
        panel.plot(times, data.iloc[:, column].to_numpy(), color=OBSERVED, lw=1, label="observed")
        panel.plot(
            times[-len(fitted) :], fitted[:, column], color=ESTIMATE, lw=1, ls="--", label="fitted"
        )
        panel.set_ylabel(literal(data.columns[column]))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure
