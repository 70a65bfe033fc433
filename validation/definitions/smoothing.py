"""Local polynomials, the plug-in bandwidth and the additive model."""

from typing import Any

import numpy as np

from refimpl.plain import additive, local, smoothing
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
    options: Values = {"kernel": kernel, "degree": int(smoother == "local-linear")}
    x = regressors
    pseudo = additive.pseudo_responses(y, additive.pilot(y, x))
    h = additive.default_bandwidths(pseudo, x, kernel) if bandwidth is None else bandwidth
    fitted = additive.predict(y, x, x, h, **options)
    errors, deficient = np.empty(points.shape), np.empty(points.shape, dtype=bool)
    for i, j in np.ndindex(points.shape):
        window = smoothing.exact_window(x[:, j], points[i, j], float(h[j]), **options)
        errors[i, j], deficient[i, j] = local.standard_errors(window, y - fitted), window.deficient
    return {
        "constant": np.mean(y),
        "bandwidth": h,
        "fitted": fitted,
        "effects": additive.components(pseudo, x, points, h, **options),
        "standard_errors": errors,
        "deficient": deficient,
        "forecast": additive.predict(y, x, points, h, **options),
    }
