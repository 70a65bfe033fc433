"""A smooth transition."""

import pandas as pd
from matplotlib.figure import Figure

from refimpl.core.types import Vector
from refimpl.plotting.canvas import ESTIMATE, OBSERVED, literal, panels, time_axis


def plot_transition(
    curve: pd.Series, observed: Vector, in_time: pd.Series, *, label: str, title: str
) -> Figure:
    """Draw ``curve`` with a dot at each ``observed`` value, and below it the same in time."""
    figure, (by_value, by_time) = panels(2, height=2.6, sharey=True)
    by_value.plot(curve.index, curve.to_numpy(), color=ESTIMATE, lw=1.6, label="fitted")
    on_curve = curve.loc[observed].to_numpy()
    by_value.plot(observed, on_curve, "o", color=OBSERVED, ms=4, alpha=0.4, mew=0, label="rows")
    by_value.set(title=title, xlabel=literal(curve.index.name), ylabel=label, ylim=(-0.05, 1.05))
    by_value.legend(frameon=False)
    by_time.plot(time_axis(by_time, in_time.index), in_time.to_numpy(), color=ESTIMATE, lw=1)
    by_time.set(title="In time", ylabel=label)
    return figure
