"""SBLL and SBK: a rough spline for every function, then a kernel smoother for each in turn.

SBLL, section 2. A second stage of degree 1 is SBLL, and one of degree 0 is SBK.
"""

from typing import Any, NamedTuple

import numpy as np

from .bases import bin_edges, interval_of
from .kernels import rule_of_thumb
from .local import local_linear, subset_window
from .series import Array, Integers, Mask, Matrix, Vector


class Pilot(NamedTuple):
    """The pre-estimates at each row's u, (row, term); and each bin's rows and state."""

    estimates: Matrix
    knots: Vector
    rows: Integers
    deficient: Mask


class Bins(NamedTuple):
    """The pilot's knots: how many with both ends, or whose rule; and "equal" or at a "quantile"."""

    knots: int | str
    placement: str = "equal"


SBLL_BINS = Bins("sbll")


def interior_knots(n: int, p: int, rule: str = "sbll") -> int:
    """Section 2.1 of SBLL or of SBK. SBLL's cap of n/2 coefficients serves for both."""
    power = {"sbll": 1 / 4, "sbk": 2 / 5}[rule]
    return max(0, int(min(n**power * np.log(n), n / (2 * p) - 1)))


def pilot_knots(u: Vector, p: int, bins: Bins) -> Vector:
    """Quantile bins are ours: a knot is the first u at or above its quantile, and counts once."""
    n = len(u)
    count = interior_knots(n, p, bins.knots) if isinstance(bins.knots, str) else bins.knots - 2
    if bins.placement == "equal":
        return bin_edges(u, count)
    return np.unique(np.sort(u)[np.ceil((n - 1) * np.arange(count + 2) / (count + 1)).astype(int)])


def pilot(y: Vector, x: Matrix, u: Vector, bins: Bins = SBLL_BINS) -> Pilot:
    """Equation (2): a constant spline, which is one regression in each bin."""
    knots = pilot_knots(u, x.shape[1], bins)
    bin_of = interval_of(u, knots)
    windows = [subset_window(x, bin_of == number) for number in range(len(knots) - 1)]
    estimates = np.array([window.influence @ y for window in windows])[bin_of]
    rows = np.bincount(bin_of, minlength=len(windows))
    return Pilot(estimates, knots, rows, np.array([window.deficient for window in windows]))


def pseudo_response(y: Vector, x: Matrix, estimates: Matrix, j: int) -> Vector:
    """y less every term but the j-th. Dissertation, equation (1.9)."""
    return y - np.delete(estimates * x, j, axis=1).sum(axis=1)


def second_stage(
    pseudo: Matrix, x: Matrix, u: Vector, points: Vector, bandwidths: Vector, **smoother: Any
) -> Matrix:
    """Equation (3): smooth each pseudo-response on its own term alone."""
    functions = [
        local_linear(pseudo[:, j], x[:, [j]], u, points, bandwidths[j], **smoother)
        for j in range(x.shape[1])
    ]
    return np.hstack(functions)


def pseudo_responses(
    y: Vector, x: Matrix, u: Vector, bandwidth: Any, sequential: bool, bins: Bins, **smoother: Any
) -> tuple[Matrix, Vector]:
    """Each term's pseudo-response, and its bandwidth: as given, or for None the rule of thumb.

    In the sequential variant of the Dissertation, section 1.3.1, each smoothed term replaces its
    pilot before the next is taken.
    """
    estimates, pseudo, bandwidths = pilot(y, x, u, bins).estimates, np.empty(x.shape), []
    for j, given in enumerate(np.broadcast_to(bandwidth, x.shape[1])):
        pseudo[:, j] = pseudo_response(y, x, estimates, j)
        own = pseudo[:, j], x[:, [j]], u
        bandwidths.append(rule_of_thumb(*own, smoother["kernel"]) if given is None else given)
        if sequential:
            estimates[:, [j]] = local_linear(*own, u, bandwidths[j], **smoother)
    return pseudo, np.array(bandwidths)


def sbll(
    y: Vector,
    x: Matrix,
    u: Vector,
    points: Vector,
    bandwidth: Any = None,
    *,
    kernel: str = "quartic",
    degree: int = 1,
    sequential: bool = False,
    bins: Bins = SBLL_BINS,
) -> Matrix:
    """Each function at the points."""
    smoother: dict[str, Any] = {"kernel": kernel, "degree": degree}
    pseudo, bandwidths = pseudo_responses(y, x, u, bandwidth, sequential, bins, **smoother)
    return second_stage(pseudo, x, u, points, bandwidths, **smoother)


def vector_sbll(
    y: Matrix, x: Matrix, u: Vector, points: Vector, bandwidth: Any = None, **options: Any
) -> Array:
    """Ours, for a VFCAR: each equation by itself. Bandwidths are (equation, term), or shared."""
    pairs = zip(y.T, np.broadcast_to(bandwidth, (y.shape[1], x.shape[1])), strict=True)
    return np.stack([sbll(own, x, u, points, h, **options) for own, h in pairs], axis=-1)


def oracle(
    y: Vector, x: Matrix, u: Vector, truth: Matrix, bandwidths: Vector, **smoother: Any
) -> Matrix:
    """The oracle smoother at each row's u: the second stage, with the truth for a pilot."""
    pseudo = np.column_stack([pseudo_response(y, x, truth, j) for j in range(x.shape[1])])
    return second_stage(pseudo, x, u, u, bandwidths, **smoother)


def efficiency(oracle: Matrix, estimates: Matrix, truth: Matrix) -> Vector:
    """Equation (6), for each term."""
    return np.sqrt(np.sum((oracle - truth) ** 2, axis=0) / np.sum((estimates - truth) ** 2, axis=0))
