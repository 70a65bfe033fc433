"""Impulse responses and their bands."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from refimpl.plotting.canvas import ESTIMATE, OBSERVED, literal, panels


def plot_responses(
    responses: pd.DataFrame,
    lower: pd.DataFrame,
    upper: pd.DataFrame,
    *,
    level: float,
    cumulative: bool,
) -> Figure:
    """A row of panels for each column, and a panel for each impulse or regime in the index."""
    groups = responses.index.unique(0)
    count, steps = len(groups) * responses.shape[1], responses.index.unique("step")
    title = "Regime {}" if groups.name == "regime" else "Impulse: {}"
    width = max(8.0, 2.4 * len(groups))
    figure, axes = panels(
        count, columns=len(groups), width=width, height=2.4, sharex=True, sharey="row"
    )
    for number, panel in enumerate(axes):
        column, group = divmod(number, len(groups))
        rows = slice(group * len(steps), (group + 1) * len(steps))
        centre, low, high = (table.iloc[rows, column] for table in (responses, lower, upper))
        panel.axhline(0, color=OBSERVED, lw=0.6)
        label = "cumulative response" if cumulative else "response"
        panel.plot(steps, centre.to_numpy(), color=ESTIMATE, lw=1.8, marker=".", label=label)
        label = f"{100 * level:g}% pointwise band"
        panel.fill_between(steps, low, high, color=ESTIMATE, alpha=0.2, lw=0, label=label)
        panel.xaxis.set_major_locator(MaxNLocator(nbins="auto", integer=True))
        if column == 0:
            panel.set_title(title.format(literal(groups[group])), fontsize="medium")
        if column == responses.shape[1] - 1:
            panel.set_xlabel("step")
        if group == 0:
            panel.set_ylabel(literal(responses.columns[column]))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure
