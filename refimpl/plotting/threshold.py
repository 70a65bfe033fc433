"""The search for thresholds."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from refimpl.core.types import Vector
from refimpl.plotting.canvas import ACCENT, OBSERVED, PALETTE, literal, panels, time_axis

_LEGEND = {
    "ssr": "one threshold",
    "lower": "lower threshold, at the best upper",
    "upper": "upper threshold, at the best lower",
    "first": "first threshold alone",
    "second": "second threshold, given the first",
}


def plot_search(
    state: pd.Series, thresholds: Vector, profile: pd.DataFrame, ssr: float, label: str
) -> Figure:
    """Draw the three panels of Sims (2017), Figure 2.7.

    They show the threshold variable in time, the same in order, and the sum of squares by
    candidate. There the thresholds are marked at the height ``ssr``, and called ``label``.
    """
    name = literal(state.name)
    figure, (in_time, in_order, by_candidate) = panels(3, height=2.5)

    in_time.plot(time_axis(in_time, state.index), state.to_numpy(), color=OBSERVED, lw=0.8)
    for threshold in thresholds:
        in_time.axhline(threshold, color=ACCENT, ls="--", lw=1.2)
    values = ", ".join(f"{threshold:.6g}" for threshold in thresholds)
    plural = "s" * (len(thresholds) > 1)
    in_time.set(title=f"Threshold variable, with the threshold{plural} {values}", ylabel=name)

    ordered = np.sort(state.to_numpy())
    in_order.plot(np.arange(1, len(ordered) + 1), ordered, color=OBSERVED, lw=1)
    ranks = np.searchsorted(ordered, thresholds, side="right")
    in_order.plot(ranks, thresholds, "*", color=ACCENT, ms=12)
    in_order.set(title="Ordered threshold variable", xlabel="rank", ylabel=name)

    _draw_curves(by_candidate, profile)
    heights = np.full(len(thresholds), ssr)
    by_candidate.plot(thresholds, heights, "^", color=ACCENT, ms=9, label=label)
    by_candidate.set(title="Sum of squared residuals", xlabel="threshold", ylabel="SSR")
    entries = by_candidate.get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _draw_curves(panel: Axes, profile: pd.DataFrame) -> None:
    for number, (key, curve) in enumerate(profile.items()):
        finite = curve.where(np.isfinite(curve)).to_numpy()
        colour = PALETTE[2 * number % len(PALETTE)]
        label = _LEGEND.get(key, key)
        panel.plot(profile.index, finite, ".-", color=colour, lw=1, ms=2.5, label=label)
