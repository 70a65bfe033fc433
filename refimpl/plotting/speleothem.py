"""Figures 2.3 to 2.8 of Sims (2017). Depth runs to the right, and so time to the left."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from refimpl.core.types import Vector
from refimpl.plotting.canvas import ACCENT, ESTIMATE, OBSERVED, literal, panels
from refimpl.plotting.functions import crop_tails, draw_function


def plot_record(
    depth: pd.Series,
    data: pd.DataFrame,
    interpolated: pd.DataFrame,
    fitted: pd.DataFrame | None = None,
    name: str = "",
) -> Figure:
    """Draw each series by depth, with the fitted values of the model called ``name``."""
    figure, axes = panels(data.shape[1], height=2.3, sharex=True)
    legend = {}
    for (column, values), panel in zip(data.items(), axes, strict=True):
        (legend["record"],) = panel.plot(depth, values, color=OBSERVED, lw=1)
        if fitted is not None:
            (legend[f"{name} fit"],) = panel.plot(
                depth[fitted.index], fitted[column], color=ESTIMATE, lw=1, ls="--"
            )
        if (made := interpolated[column]).any():
            (legend["interpolated"],) = panel.plot(
                depth[made], values[made], "*", color=ACCENT, ms=6
            )
        panel.set_ylabel(literal(column))
    axes[-1].set_xlabel(depth_label(depth))
    if len(legend) > 1:
        figure.legend(legend.values(), legend, loc="outside upper right", ncols=3, frameon=False)
    return figure


def plot_equation(
    functions: pd.DataFrame,
    lower: pd.DataFrame,
    upper: pd.DataFrame,
    momenta: Vector,
    thresholds: Vector,
    *,
    isotope: Hashable,
    level: float,
    method: str,
    columns: int,
) -> Figure:
    """Draw one isotope's functions of the momentum, a panel a term, over the VMTAR's thresholds."""
    grid = functions.index.to_numpy()
    figure, axes = panels(functions.shape[1], columns=columns, height=2.6)
    cropped = False
    for panel, term in zip(axes, functions, strict=True):
        curve, below, above = (each[term].to_numpy() for each in (functions, lower, upper))
        draw_function(panel, grid, curve, below, above, momenta)
        cropped |= crop_tails(panel, grid, curve, below, above, momenta)
        for threshold in thresholds:
            panel.axvline(threshold, color=ACCENT, ls="--", lw=0.8)
        panel.set_title(literal(term), fontsize="medium")
        panel.set_xlabel(literal(functions.index.name))
    title = (
        f"VFCAR coefficients in the equation for {literal(isotope)}, over the central 95% of the "
        "momenta\n"
        f"{method.capitalize()} pointwise {100 * level:g}% bands; dashed: the VMTAR's thresholds"
    )
    if not np.isfinite(upper.to_numpy()).all():
        title += "\nGaps: too few data to determine the function"
    figure.suptitle(title + "\nSparse tails run off the scale" * cropped)
    return figure


def depth_label(depth: pd.Series) -> str:
    return f"{literal(depth.name)} (older to the right)"
