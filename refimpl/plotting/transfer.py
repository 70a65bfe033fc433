"""The figures of a transfer function and of its identification."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from refimpl.core.diagnostics import autocorrelations
from refimpl.core.inference import normal_quantile
from refimpl.core.types import Data, Vector
from refimpl.plotting.canvas import ACCENT, ESTIMATE, OBSERVED, PALETTE, literal, panels
from refimpl.plotting.functions import draw_function


def plot_effects(
    effects: Sequence[pd.DataFrame],
    knots: Sequence[Vector],
    arguments: pd.DataFrame,
    name: str,
    level: float,
) -> Figure:
    """Draw each term's effect on ``name`` with its band. Dotted lines mark its knots.

    ``arguments`` has a column for each term: its observed values, under the label of its axis.
    """
    count = len(effects)
    columns, width = 2 if count == 4 else 3, 9 if count > 1 else 6
    figure, axes = panels(count, columns=columns, width=width, height=2.6, sharey=True)
    for panel, effect, own, label in zip(axes, effects, knots, arguments, strict=True):
        estimate, lower, upper = effect[["estimate", "lower", "upper"]].to_numpy().T
        observed = arguments[label].to_numpy()
        draw_function(panel, effect.index.to_numpy(), estimate, lower, upper, observed)
        for knot in own:
            panel.axvline(knot, color=ACCENT, lw=1, ls=":")
        panel.set_xlabel(literal(label))
    figure.suptitle(f"Effects on {literal(name)}, with pointwise {100 * level:g}% bands")
    return figure


def plot_weights(table: pd.DataFrame, level: float) -> Figure:
    """Draw each input's weights against the lag, as in Figure 2 of the river-flow study."""
    groups = list(table.groupby(level="input", sort=False))
    figure, axes = panels(len(groups), height=2.4, sharex=True)
    for panel, (name, rows) in zip(axes, groups, strict=True):
        _draw_spikes(panel, rows["weight"].droplevel("input"), rows["band"])
        panel.set_ylabel(literal(name))
    axes[-1].set_xlabel("lag")
    figure.suptitle(f"Linear transfer-function weights, with the {100 * level:g}% band")
    return figure


def plot_correlogram(x: Data, lags: int | None = None, *, level: float = 0.95) -> Figure:
    """Draw the ACF over the PACF, as in Figures 1 and 3 of the river-flow study.

    The band is that of white noise.
    """
    table = autocorrelations(x, lags)
    band = np.full(len(table), normal_quantile(level) / np.sqrt(np.size(x)))
    figure, axes = panels(2, height=2.4, sharex=True)
    for panel, name in zip(axes, ("acf", "pacf"), strict=True):
        _draw_spikes(panel, table[name], band)
        panel.set_ylabel(name.upper())
    axes[-1].set_xlabel("lag")
    return figure


def plot_errors_by_lead(errors: pd.DataFrame, printed: pd.DataFrame | None = None) -> Figure:
    """Draw mean squared errors, a row for each lead and a column for each model.

    ``printed`` holds published values under the same labels, which are drawn as circles.
    """
    figure, (panel,) = panels(width=7, height=4)
    for j, (name, column) in enumerate(errors.items()):
        colour = PALETTE[j % len(PALETTE)]
        panel.plot(column.index, column.to_numpy(), color=colour, label=literal(name))
        if printed is not None:
            panel.plot(printed.index, printed[name].to_numpy(), "o", color=colour, mfc="none")
    if printed is not None:
        panel.plot([], [], "o", color=OBSERVED, mfc="none", label="as printed")
    panel.set(xlabel="lead", ylabel="mean squared error")
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    panel.legend(frameon=False)
    return figure


def _draw_spikes(panel: Axes, values: pd.Series, band: Data) -> None:
    lags = values.index.to_numpy()
    panel.axhline(0, color="#bbbbbb", lw=0.8)
    panel.vlines(lags, 0, values.to_numpy(), color=ESTIMATE, lw=2.5)
    for sign in (-1, 1):
        panel.plot(lags, sign * np.asarray(band), color=OBSERVED, lw=0.9, ls="--")
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))
