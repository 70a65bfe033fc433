"""The errors of a rolling-origin evaluation."""

from collections.abc import Hashable, Mapping
from itertools import cycle

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from refimpl.plotting.canvas import OBSERVED, PALETTE, literal, panels


def plot_evaluation(
    tables: Mapping[Hashable, pd.DataFrame], benchmark: str, origins: int
) -> Figure:
    """Draw a panel for each series, from its RMSE by step and model. The benchmark is dashed."""
    figure, axes = panels(len(tables), columns=2, height=3.2)
    for panel, (series, table) in zip(axes, tables.items(), strict=True):
        models = table.columns.drop(benchmark)
        for name, colour, marker in zip(models, cycle(PALETTE), cycle("osD^v")):
            panel.plot(table[name], color=colour, marker=marker, ms=4, label=literal(name))
        panel.plot(table[benchmark], color=OBSERVED, ls="--", marker=".", label=benchmark)
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        panel.set(xlabel="steps ahead", ylabel=f"RMSE of {literal(series)}", ylim=(0, None))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right upper")
    figure.suptitle(f"Forecast errors over {origins} origins")
    return figure
