"""The papers' simulation figures, redrawn. Matplotlib is loaded only when one is wanted."""

from collections.abc import Mapping
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from refimpl.core.types import Vector
from refimpl_validation.studies import sbk, sbll
from refimpl_validation.studies.paired import density
from refimpl_validation.studies.replication import Replications

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STYLES = ("-", "--", ":", "-.")


def efficiencies(
    example: str, runs: Mapping[int, Replications], lags: Mapping[int, list[int]]
) -> "Figure":
    """SBLL Figures 1, 3 and 5: the first series' fits, and the efficiencies over all u."""
    from refimpl.plotting import canvas

    figure, axes = canvas.panels(6, columns=2, width=9, height=2.6)
    for panel, (length, order) in zip(axes, product((75, 500), sbll.ORDERS), strict=False):
        process, term = sbll.EXAMPLES[example](order), lags[order][0] - 1
        fit, oracle, _ = sbll.fit_with_oracle(
            process, sbll.observed(runs[order]["series"][0], length)
        )
        grid = np.linspace(fit.sample.u.min(), fit.sample.u.max(), 300)
        truth = process.coefficient_functions(grid).to_numpy()[:, term]
        curves = {}
        for name, smoother in (("SBLL", fit), ("oracle", oracle)):
            at = smoother.at(grid)
            curves[name] = np.where(at.empty[:, term], np.nan, at.coefficients[:, term, 0])
        panel.plot(grid, truth, color=canvas.OBSERVED, label="true")
        _lines(panel, grid, curves, first_style=1)
        # The fits can run wild at the ends, where a window holds a row or two.
        panel.set_ylim(truth.min() - 1, truth.max() + 1)
        panel.set(
            title=f"p = {order}, n = {length}", xlabel="u", ylabel=f"function of lag {term + 1}"
        )
    grid = np.linspace(0, 2, 301)
    for panel, order in zip(axes[4:], sbll.ORDERS, strict=True):
        values = runs[order]["efficiency"][:, :, 0, 0][..., np.array(lags[order]) - 1]
        _lines(
            panel,
            grid,
            {f"n = {n}": density(values[:, i], grid) for i, n in enumerate(sbll.LENGTHS)},
        )
        panel.axvline(1, color=canvas.OBSERVED, linewidth=0.6)
        which = f"lag {lags[order][0]}" if len(lags[order]) == 1 else "all lags"
        panel.set(title=f"p = {order}", xlabel=f"efficiency, {which}", ylabel="density")
    for panel in (axes[0], axes[4]):
        panel.legend(frameon=False, fontsize="small")
    return _lettered(figure, axes, f"Example {example}: {runs[4].asked} series")


def prediction_errors(example: str, runs: Mapping[int, Replications], *, capped: bool) -> "Figure":
    """SBLL Figures 2, 4 and 6, by equation (9) or with the errors capped. u is clipped."""
    from refimpl.plotting import canvas

    figure, axes = canvas.panels(6, columns=2, width=9, height=2.6)
    leads = np.arange(1.0, sbll.STEPS + 1)
    for panel, (length, order) in zip(
        axes, product(sbll.FORECAST_LENGTHS, sbll.ORDERS), strict=True
    ):
        run = runs[order]
        errors = np.sqrt(sbll.capped_losses(run).mean(axis=0)) if capped else sbll.rmpe(run)
        errors = errors[sbll.FORECAST_LENGTHS.index(length), 0]
        _lines(panel, leads, dict(zip(sbll.METHODS, errors, strict=True)))
        panel.set(title=f"p = {order}, n = {length}", xlabel="lead M", xticks=leads)
        panel.set_ylabel("capped RMPE, in s.d." if capped else "RMPE")
        if errors.max() > 10 * errors.min():
            panel.set_yscale("log")
    axes[0].legend(frameon=False, fontsize="small")
    return _lettered(figure, axes, f"Example {example}: {runs[4].asked} series")


def squared_errors(equation: int, runs: Replications) -> "Figure":
    """SBK Figures 1 and 2, for each smoothing: over all u, with its own knots and second stage."""
    from refimpl.plotting import canvas

    figure, axes = canvas.panels(len(sbk.SMOOTHINGS), columns=2, width=9, height=2.6, sharey=True)
    places, lag = np.arange(len(sbk.LENGTHS)), sbk.EQUATIONS[equation][1]
    for row, (panel, smoothing) in enumerate(zip(axes, sbk.SMOOTHINGS, strict=True)):
        rivals = {
            "SBK": runs["sbk"][:, :, row, 0, 0, 0],
            "local linear": runs["local_linear"][:, :, row, 0],
        }
        for column, ((name, mse), colour) in enumerate(
            zip(rivals.items(), canvas.PALETTE, strict=False)
        ):
            boxes = panel.boxplot(
                mse,
                positions=places + 0.3 * (column - 0.5),
                widths=0.24,
                patch_artist=True,
                showfliers=False,
                boxprops={"facecolor": colour},
                medianprops={"color": "black"},
            )
            boxes["boxes"][0].set_label(name)
        panel.set_xticks(places, [str(length) for length in sbk.LENGTHS])
        panel.set(yscale="log", xlabel="n", ylabel=f"MSE, lag {lag}")
        panel.set_title(str(smoothing), fontsize="medium")
    axes[0].legend(frameon=False, fontsize="small")
    figure.suptitle(f"Equation ({equation}): {runs.asked} series, outliers not drawn")
    return figure


def fitting_times(runs: Mapping[int, Replications]) -> "Figure":
    """SBK Figure 3."""
    from refimpl.plotting import canvas

    figure, axes = canvas.panels(len(runs))
    lengths = np.array(sbk.LENGTHS, dtype=float)
    for panel, (equation, run) in zip(axes, runs.items(), strict=True):
        times = 1000 * run["seconds"].mean(axis=0).T
        _lines(panel, lengths, dict(zip(("SBK", "local linear"), times, strict=True)))
        panel.set(title=f"Equation ({equation})", xlabel="n", ylabel="mean CPU ms", xticks=lengths)
        panel.set_ylim(bottom=0)
    axes[0].legend(frameon=False)
    return figure


def _lines(panel: "Axes", x: Vector, curves: Mapping[str, Vector], first_style: int = 0) -> None:
    from refimpl.plotting.canvas import PALETTE

    for number, (name, values) in enumerate(curves.items()):
        panel.plot(x, values, _STYLES[first_style + number], color=PALETTE[number], label=name)


def _lettered(figure: "Figure", axes: list["Axes"], title: str) -> "Figure":
    for letter, panel in zip("abcdef", axes, strict=True):
        panel.set_title(f"({letter}) {panel.get_title()}", fontsize="medium")
    figure.suptitle(title)
    return figure
