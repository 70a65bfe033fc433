"""Local polynomials, the plug-in bandwidth and the additive model."""

from typing import Any

import numpy as np

from refimpl.plain import additive, smoothing
from refimpl_validation.definitions import answers
from refimpl_validation.operation import Values


@answers("smoothing.local_polynomial")
def local_polynomial(**inputs: Any) -> Values:
    estimates, deficient = smoothing.local_polynomial(**inputs)
    return {"y": estimates, "deficient": deficient}


@answers("smoothing.bin")
def linear_bins(x: Any, y: Any, grid_size: int, x_range: Any, truncate: bool) -> Values:
    bins = smoothing.linear_bins(x, y, smoothing.even_grid(x, grid_size, x_range), truncate)
    return {"counts": bins.counts, "sums": bins.sums}


@answers("smoothing.locpoly")
def locpoly(**inputs: Any) -> Values:
    grid, estimates, deficient = smoothing.binned_local_polynomial(**inputs)
    return {"x": grid, "y": estimates, "deficient": deficient}


@answers("smoothing.blocked_quartics")
def blocked_quartics(x: Any, y: Any, most: int) -> Values:
    fits = smoothing.blocked_quartics(x, y, most)
    blocks, _, variance, theta24 = fits[np.argmin(smoothing.mallows_cp(fits, len(x)))]
    return {"blocks": blocks, "variance": variance, "theta24": theta24 / np.ptp(x) ** 6}


@answers("smoothing.dpill")
def dpill(**inputs: Any) -> Values:
    return {"bandwidth": smoothing.plug_in_bandwidth(**inputs)}


@answers("smoothing.additive_pilot")
def additive_pilot(y: Any, regressors: Any) -> Values:
    pilot = additive.pilot(y, regressors)
    return {"pilot": pilot, "pseudo_responses": additive.pseudo_responses(y, pilot)}


@answers("smoothing.additive")
def additive_fit(
    y: Any, regressors: Any, points: Any, bandwidth: Any, smoother: str, kernel: str
) -> Values:
    degree = int(smoother == "local-linear")
    fit = additive.fit(y, regressors, points, bandwidth, kernel=kernel, degree=degree)
    return {"constant": np.mean(y), **fit._asdict()}
