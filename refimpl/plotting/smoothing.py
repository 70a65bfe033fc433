"""Smooth curves, and the components of an additive model."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from refimpl.core.types import Mask, Vector
from refimpl.plotting.canvas import ACCENT, ESTIMATE, OBSERVED, literal, panels
from refimpl.plotting.functions import draw_function


def plot_curve(
    x: Vector, y: Vector, deficient: Mask, derivative: int, data: tuple[Vector, Vector] | None
) -> Figure:
    """Draw a curve over its data. Deficient points break the line, and are marked on the axis."""
    figure, (panel,) = panels(height=3.6)
    if data is not None:
        panel.plot(*data, ".", color=OBSERVED, alpha=0.35, ms=4, label="observed")
    order = np.argsort(x)
    estimate = np.where(deficient, np.nan, y)
    panel.plot(x[order], estimate[order], color=ESTIMATE, lw=1.8, label="estimate")
    if deficient.any():
        gaps, on_axis = x[deficient], panel.get_xaxis_transform()
        marks = np.full(len(gaps), 0.02)
        panel.plot(gaps, marks, "|", color=ACCENT, transform=on_axis, label="too few data")
    panel.set(xlabel="x", ylabel=f"derivative {derivative}" if derivative else "y")
    figure.legend(loc="outside upper right", ncols=3)
    return figure


def plot_components(
    effects: Sequence[pd.DataFrame], regressors: pd.DataFrame, level: float
) -> Figure:
    """Draw each regressor's effect with its band, broken where its window is deficient."""
    count = regressors.shape[1]
    columns = 2 if count in (2, 4) else 3
    figure, axes = panels(count, columns=columns, width=9 if count > 1 else 6, height=2.6)
    for panel, table, name in zip(axes, effects, regressors.columns, strict=True):
        curves = table[["estimate", "lower", "upper"]].to_numpy(copy=True)
        curves[table["deficient"].to_numpy()] = np.nan
        estimate, lower, upper = curves.T
        observed = regressors[name].to_numpy()
        draw_function(panel, table.index.to_numpy(), estimate, lower, upper, observed)
        panel.set_xlabel(literal(name))
    figure.suptitle(f"Additive components with pointwise {100 * level:g}% bands")
    return figure
