"""Local polynomials, binned and exact, and the plug-in bandwidth."""

from typing import Any

import numpy as np

import refimpl as ri
from refimpl.core.kernels import KERNELS
from refimpl.smoothing import arguments, binned, plug_in
from refimpl_validation.operation import Input, Operation, Output, Refusal, Stage, Values
from refimpl_validation.operations import parts
from refimpl_validation.operations.parts import choice, pick

_X = Input("The abscissae, in any order.", ndim=1, rows=True)
_Y = Input("The responses.", ndim=1, rows=True)
_DEGREE = Input("Of the local polynomial.", "int", default=1)
_DERIVATIVE = Input("Which derivative to estimate; at most the degree.", "int", default=0)
_GRID = {
    "grid_size": Input("M, the number of grid points.", "int", default=401),
    "x_range": Input("The grid's ends a and b. Null for the range of x.", ndim=1, default=None),
    "truncate": Input("Whether x beyond [a, b] are dropped.", "bool", default=True),
}
_CURVE = {
    "y": Output("The estimate at each point.", 1),
    "deficient": choice("1 where the window's rank is at most the degree.", 1),
}
_BAD_DATA = [
    *parts.not_finite("x"),
    Refusal("a constant x", lambda inputs: {"x": np.ones_like(inputs["x"]), "x_range": None}),
]
_BAD_FIT = [
    Refusal("a bandwidth of zero", lambda inputs: {"bandwidth": [0.0]}),
    Refusal("a derivative above the degree", lambda inputs: {"derivative": inputs["degree"] + 1}),
]
_LOCAL_FIT = """The columns are the powers 0 to degree of (x - point) / s, and the estimate is
    derivative! / s^derivative times the coefficient of that power. Rows are multiplied by the
    root of their weight, and singular values at or below 1e-9 of the largest are dropped: a
    deficient window takes the solution of minimum norm, and an empty one gives 0."""
_ALL_DEFICIENT = "Not binding: the input is refused if every window is deficient."


def scatter(rng: np.random.Generator, difficulty: str, n: int = 120) -> Values:
    """A noisy wave over about [0, 4], with no wide gap unless it is "sparse"."""
    n = 30 if difficulty == "short" else n + int(rng.integers(n // 2))
    x = 4 * (rng.permutation(n) + rng.uniform(size=n)) / n
    if difficulty == "ties":
        x = np.round(x * 8) / 8
    y = np.sin(rng.uniform(1.5, 2.5) * x) + 0.3 * rng.standard_normal(n)
    if difficulty == "sparse":
        x = np.where(x > 2, x + 6, x)
    return {"x": x, "y": y + 1e3 * (difficulty == "large-mean")}


def _grid_options(rng: np.random.Generator, difficulty: str) -> Values:
    narrower = difficulty != "sparse" and rng.uniform() < 0.4
    return {
        "grid_size": 33 if difficulty == "ties" else pick(rng, 40, 101, 401),
        "x_range": [0.5, 3.5] if narrower else None,
        "truncate": pick(rng, True, False),
    }


def _polynomial_options(rng: np.random.Generator, difficulty: str, points: int) -> Values:
    degree = int(rng.integers(2 if difficulty == "sparse" else 4))
    varying = rng.uniform() < 0.3
    return {
        "degree": degree,
        "derivative": 0 if difficulty == "large-mean" else int(rng.integers(degree + 1)),
        "bandwidth": rng.uniform(0.4, 0.65, points if varying else 1),
    }


def _bin(x: Any, y: Any, grid_size: int, x_range: Any, truncate: bool) -> Values:
    x, y = arguments.scatter(x, y)
    ends = arguments.check_range([x.min(), x.max()] if x_range is None else x_range)
    size = arguments.check_grid_size(grid_size)
    bins = binned.linear_binning(x, y, *ends, size, truncate=truncate)
    return {"counts": bins.counts, "sums": bins.sums}


def _binning_of(inputs: Values) -> Values:
    x, density = inputs["x"], inputs["y"] is None
    values = {name: inputs[name] for name in ("x", "y", *_GRID)}
    if density and values["x_range"] is None:
        values["x_range"] = [x.min() - 0.05 * np.ptp(x), x.max() + 0.05 * np.ptp(x)]
    return {**values, "y": np.ones(len(x))} if density else values


BIN = Operation(
    name="smoothing.bin",
    method="Local polynomials",
    definition="""Linear binning on M equally spaced points from a to b. An x a share r of the way
    from one grid point to the next gives weight 1 - r to the first and r to the second. One
    outside the closed range [a, b] is dropped, or without truncate gives weight 1 to the nearest
    end. A count of 1e-9 or less, and its sum, become 0. Wand and Jones (1995), appendix D.""",
    covers=["locpoly"],
    inputs={"x": _X, "y": _Y, **_GRID},
    outputs={
        "counts": Output("The sum of the weights at each grid point.", 1),
        "sums": Output("The sum of weight times y.", 1),
    },
    reference=_bin,
    generate=lambda rng, difficulty: {**scatter(rng, difficulty), **_grid_options(rng, difficulty)},
    difficulties=("plain", "ties", "sparse"),
    refuses=[*_BAD_DATA, *parts.not_finite("y")],
)


def _locpoly(**inputs: Any) -> Values:
    curve = ri.locpoly(**inputs)
    return {"x": curve.x, "y": curve.y, "deficient": curve.deficient}


def _locpoly_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    values = {**scatter(rng, difficulty), **_grid_options(rng, difficulty)}
    if difficulty == "plain" and rng.uniform() < 0.25:
        values["y"] = None
    options = _polynomial_options(rng, difficulty, values["grid_size"])
    return {**values, **options, "bandwidth_levels": pick(rng, 25, 4)}


LOCPOLY = Operation(
    name="smoothing.locpoly",
    method="Local polynomials",
    definition=f"""KernSmooth's locpoly. Bin as smoothing.bin does, with spacing δ. At each grid
    point fit a polynomial to the bins' means, sums / counts, with weights
    counts · exp(-((x - point) / h)² / 2) over the grid points at most floor(4h / δ) places away,
    which must be at least 1. With s = min(h, b - a): {_LOCAL_FIT} Several bandwidths are first
    rounded, in logarithm, to the nearest of bandwidth_levels values equally spaced in logarithm
    from the least to the greatest; one level is the least. Without y the density is estimated:
    the default range is 5% wider on each side, every grid point has count 1, and its response is
    its binned weight over n δ, where n counts all x. {_ALL_DEFICIENT}""",
    covers=["locpoly"],
    inputs={
        "x": _X,
        "y": Input("The responses. Null for the density of x.", ndim=1, default=None, rows=True),
        "bandwidth": Input("h: one value, or one for each grid point.", ndim=1),
        "degree": _DEGREE,
        "derivative": _DERIVATIVE,
        **_GRID,
        "bandwidth_levels": Input("How many distinct bandwidths are used.", "int", default=25),
    },
    outputs={"x": Output("The grid.", 1), **_CURVE},
    reference=_locpoly,
    generate=_locpoly_inputs,
    difficulties=("plain", "short", "ties", "sparse", "large-mean"),
    refuses=[
        *_BAD_DATA,
        *_BAD_FIT,
        Refusal("a bandwidth below a quarter of δ", lambda inputs: {"bandwidth": [1e-5]}),
    ],
    stages=[Stage(BIN, _binning_of)],
)


def _exact(**inputs: Any) -> Values:
    curve = ri.local_polynomial(**inputs)
    return {"y": curve.y, "deficient": curve.deficient}


def _exact_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    values = scatter(rng, difficulty)
    points = np.linspace(0.25, 9.75 if difficulty == "sparse" else 3.75, 15)
    compact = [name for name in KERNELS if name != "gaussian"]
    options = _polynomial_options(rng, difficulty, len(points))
    if difficulty == "ties":
        options["bandwidth"] = [0.75]
    kernel = pick(rng, *(compact if difficulty == "sparse" else KERNELS))
    return {**values, **options, "points": points, "kernel": kernel}


LOCAL_POLYNOMIAL = Operation(
    name="smoothing.local_polynomial",
    method="Local polynomials",
    definition=f"""Weighted least squares about each point, with weights K((x - point) / h). K is
    proportional to (1 - v²)^k on the closed interval [-1, 1], with k = 0 (uniform), 1
    (epanechnikov), 2 (quartic) or 3 (triweight), or to exp(-v² / 2). With s the lesser of h and
    the range of x: {_LOCAL_FIT} Wand and Jones (1995), section 5.2. {_ALL_DEFICIENT}""",
    covers=["local_polynomial"],
    inputs={
        "x": _X,
        "y": _Y,
        "points": Input("Where to estimate.", ndim=1),
        "bandwidth": Input("h: one value, or one for each point.", ndim=1),
        "degree": _DEGREE,
        "derivative": _DERIVATIVE,
        "kernel": Input("K.", "str", default="gaussian", choices=tuple(KERNELS)),
    },
    outputs=_CURVE,
    reference=_exact,
    generate=_exact_inputs,
    difficulties=("plain", "short", "ties", "sparse", "large-mean"),
    refuses=[
        *parts.not_finite("x"),
        *parts.not_finite("y"),
        *_BAD_FIT,
        Refusal("a constant x", lambda inputs: {"x": np.ones_like(inputs["x"])}),
    ],
)


def _quartics(x: Any, y: Any, most: int, chosen: Any = None) -> Values:
    x, y = plug_in.trimmed(*arguments.scatter(x, y), 0.0)
    fits, scores = plug_in.mallows_cp(x, y, most)
    best = int(np.argmin(scores))
    if chosen is not None:
        tied = [k for k, fit in enumerate(fits) if fit.blocks == chosen]
        if not tied or not parts.is_tied(scores, tied[0]):
            return {}
        best = tied[0]
    fit = fits[best]
    return {"blocks": fit.blocks, "variance": fit.variance, "theta24": fit.theta24 / np.ptp(x) ** 6}


def _quartics_of(inputs: Values) -> Values:
    x, y = plug_in.trimmed(inputs["x"], inputs["y"], inputs["trim"])
    if inputs["x_range"] is not None and inputs["truncate"]:
        inside = (x >= inputs["x_range"][0]) & (x <= inputs["x_range"][1])
        x, y = x[inside], y[inside]
    most = max(min(int(len(x) / inputs["divisor"]), inputs["max_blocks"]), 1)
    return {"x": x, "y": y, "most": most}


_TOO_SHORT = Refusal("five rows", lambda inputs: {"x": inputs["x"][:5], "y": inputs["y"][:5]})
QUARTICS = Operation(
    name="smoothing.blocked_quartics",
    method="Plug-in bandwidth",
    definition="""The pilot of Ruppert, Sheather and Wand (1995). Sort the rows by x, keeping the
    order of ties. For N from 1 to most, cut them into blocks of floor(n / N) rows, the last
    taking the rest, and fit a quartic to each by least squares. Skip an N that leaves a block
    fewer than six rows or five distinct x. With Q the largest N left, choose the first N with
    the least RSS(N) / (RSS(Q) / (n - 5Q)) + 10N.""",
    covers=["dpill"],
    inputs={"x": _X, "y": _Y, "most": Input("The largest number of blocks.", "int")},
    outputs={
        "blocks": choice("The chosen N."),
        "variance": Output("RSS(N) / (n - 5N)."),
        "theta24": Output("The mean over the rows of the second derivative times the fourth."),
    },
    reference=_quartics,
    generate=lambda rng, difficulty: {**scatter(rng, difficulty), "most": int(rng.integers(1, 6))},
    difficulties=("plain", "ties"),
    refuses=[*parts.not_finite("x"), *parts.not_finite("y"), _TOO_SHORT],
    tie=lambda inputs, answer: _quartics(**inputs, chosen=answer.get("blocks", -1)) or None,
)


def _dpill_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    return {
        **scatter(rng, difficulty, 200),
        "max_blocks": pick(rng, 5, 3, 1),
        "divisor": pick(rng, 20, 50),
        "trim": pick(rng, 0.01, 0.0, 0.05),
        "edge": pick(rng, 0.05, 0.1),
        "grid_size": pick(rng, 401, 200),
        "x_range": pick(rng, None, None, [0.5, 3.5]),
        "truncate": pick(rng, True, False),
    }


DPILL = Operation(
    name="smoothing.dpill",
    method="Plug-in bandwidth",
    definition="""Ruppert, Sheather and Wand (1995). It is KernSmooth's dpill, but for truncated
    rows, which here take no part, and deficient windows. Sort by x, keeping the
    order of ties, and drop floor(trim · n) rows at each end. [a, b] is by default the range of the
    rest; under truncate drop the rows outside it too. n now counts the rows kept. Take the variance
    q and θ24 from smoothing.blocked_quartics with most = max(min(floor(n / divisor), max_blocks),
    1). Bin as smoothing.bin does, into counts c and sums d. Fit smoothing.locpoly's cubic with
    g = (C q (b - a) / (|θ24| n))^(1/7), where C = 3 / (8√π) if θ24 < 0 and else 15 / (16√π).
    θ22 = Σ c m''² / n, leaving out floor(edge · M) grid points at each end and any deficient one.
    Fit its line m with λ = (4 (1/2 + 2√2 - 4√3/3) / √(2π) · q² (b - a) / (θ22 n)²)^(1/9), and
    write m[k] = Σ_j l[k, j] d[j]. σ² = (Σ y² - 2 Σ m d + Σ m² c) / (n - 2 Σ l[k, k] c[k] +
    Σ_k c[k] Σ_j l[k, j]² c[j]). The bandwidth is (σ² (b - a) / (2√π θ22 n))^(1/5).""",
    covers=["dpill"],
    inputs={
        "x": _X,
        "y": _Y,
        "max_blocks": Input("KernSmooth's blockmax.", "int", default=5),
        "divisor": Input("The fewest rows for each block of the pilot.", default=20),
        "trim": Input("The share of rows dropped at each end.", default=0.01),
        "edge": Input("KernSmooth's proptrun.", default=0.05),
        **_GRID,
    },
    outputs={"bandwidth": Output("The standard deviation of the Gaussian kernel.")},
    reference=lambda **inputs: {"bandwidth": ri.dpill(**inputs)},
    generate=_dpill_inputs,
    difficulties=("plain", "ties"),
    refuses=[
        *_BAD_DATA,
        *parts.not_finite("y"),
        _TOO_SHORT,
        Refusal("a constant y", lambda inputs: {"y": np.ones_like(inputs["y"])}),
        Refusal("a line without noise", lambda inputs: {"y": 2 * inputs["x"] + 1}),
    ],
    stages=[Stage(QUARTICS, _quartics_of)],
)
