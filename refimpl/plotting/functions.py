"""Estimated functions with their bands."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from refimpl.core.types import Vector
from refimpl.plotting.canvas import ESTIMATE, OBSERVED, literal, panels

_LONGEST_PANEL_LABEL = 28


def draw_function(
    panel: Axes, grid: Vector, estimate: Vector, lower: Vector, upper: Vector, observed: Vector
) -> None:
    """One curve with its band, over a rug of the observed arguments."""
    finite = np.isfinite(lower) & np.isfinite(upper)
    band = [np.where(finite, bound, np.nan) for bound in (lower, upper)]
    panel.axhline(0, color="#bbbbbb", lw=0.8)
    panel.fill_between(grid, band[0], band[1], color=ESTIMATE, alpha=0.2, lw=0)
    panel.plot(grid, estimate, color=ESTIMATE, lw=1.6)
    rug = np.full(len(observed), 0.02)
    on_axis = panel.get_xaxis_transform()
    panel.plot(observed, rug, "|", color=OBSERVED, alpha=0.3, ms=6, transform=on_axis)


def plot_coefficient_functions(
    grid: Vector,
    functions: pd.DataFrame,
    lower: pd.DataFrame,
    upper: pd.DataFrame,
    observed: Vector,
    *,
    name: str,
    level: float,
    method: str,
    others_held: bool,
) -> Figure:
    """Draw each column of ``functions`` with its band, over a rug of ``observed``.

    The columns are terms, or (equation, term). What is not finite breaks a curve or a band.
    ``name`` is the functional variable's, and ``others_held`` says that there are more of them.
    """
    count, several = functions.shape[1], functions.columns.nlevels > 1
    terms = functions.columns.get_level_values(-1).nunique()
    columns = 2 if count in (2, 4) else 3
    if several and terms <= 4:
        columns = terms
    width = 3 * max(columns, 3) if count > 1 else 6
    figure, axes = panels(count, columns=columns, width=width, height=2.6)
    label, cropped = literal(name), False
    for column, panel in enumerate(axes):
        estimate, below, above = (t.iloc[:, column].to_numpy() for t in (functions, lower, upper))
        draw_function(panel, grid, estimate, below, above, observed)
        cropped |= crop_tails(panel, grid, estimate, below, above, observed)
        term = functions.columns[column]
        title = f"{term[0]} on {term[1]}" if several else term
        panel.set_title(literal(title), fontsize="medium")
        if len(label) <= _LONGEST_PANEL_LABEL:
            panel.set_xlabel(label)
    if len(label) > _LONGEST_PANEL_LABEL:
        figure.supxlabel(label, fontsize="medium")

    remarks = ["Other functional variables are at their medians."] * others_held
    remarks += ["Gaps mark too few data."] * (not np.isfinite(upper.to_numpy()).all())
    remarks += ["Sparse tails run off the scale."] * cropped
    title = f"Coefficient functions with {method} pointwise {100 * level:g}% bands"
    figure.suptitle("\n".join([title, " ".join(remarks)]).strip())
    return figure


def crop_tails(
    panel: Axes, grid: Vector, estimate: Vector, lower: Vector, upper: Vector, observed: Vector
) -> bool:
    """Keep wild estimates in the tails from flattening the band where most of the data are."""
    ends = np.quantile(observed, [[0.025, 0.975], [0.1, 0.9]])
    central, dense = ((grid >= low) & (grid <= high) for low, high in ends)
    shown = np.r_[0, estimate[central], lower[dense], upper[dense]]
    shown = shown[np.isfinite(shown)]
    room, (bottom, top) = np.ptp(shown), panel.get_ylim()
    limits = max(bottom, shown.min() - room), min(top, shown.max() + room)
    if room == 0 or limits == (bottom, top):
        return False
    panel.set_ylim(*limits)
    return True
