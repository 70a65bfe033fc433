"""Inputs, samples and refusals that the kernel and backfitted operations share."""

from typing import Any

import numpy as np

import refimpl as ri
from refimpl.core.kernels import KERNELS
from refimpl.core.types import Matrix
from refimpl_validation import samples
from refimpl_validation.operation import Input, Output, Refusal, Values
from refimpl_validation.operations import parts
from refimpl_validation.operations.parts import pick

SAMPLE = {
    "response": Input("y.", ndim=1, rows=True),
    "regressors": Input("x, (row, term).", ndim=2, rows=True),
    "functional_variable": Input("u.", ndim=1, rows=True),
}
POINTS = Input("Where to evaluate the functions.", ndim=1)
DEGREE = Input("1 is local linear and 0 local constant.", "int", default=1)
BANDWIDTH = Input("h; null takes kernel.rule_of_thumb.", default=None)
TERM_BANDWIDTHS = Input(
    "h of each term, or one h for all; null takes the rule of thumb.", ndim=1, default=None
)
SEQUENTIAL = Input("Whether each smoothed term replaces its pilot.", "bool", default=False)
ARRANGEMENT = {
    "window": Input("The window's length."),
    "min_size": Input("The fewest rows in a kept window.", "int"),
}
FUNCTIONS = {
    "functions": Output("(point, term).", 2),
    "standard_errors": Output("(point, term); infinite for an empty window.", 2),
    "deficient": parts.choice("1 where the window's rank is below its columns, (point, term).", 2),
}
RESIDUALS = {
    "resid": Output("y less all terms, each evaluated at the row's own u.", 1),
    "ssr": Output("The sum of their squares."),
}

KERNELS_DEFINED = """With v = (u - point)/h, the kernels are proportional to (1 - v²)^r on the
    closed interval [-1, 1], r being 0 for "uniform", 1 for "epanechnikov", 2 for "quartic" and 3
    for "triweight"; "gaussian" is exp(-v²/2)."""
MINIMUM_NORM = """Each regressor is first divided by its root mean square over the whole sample.
    The solution is the SVD's, without the singular values at or below 1e-9 of the largest; a
    design of rank 0 is empty and gives zeros."""
STANDARD_ERROR = """An estimate is Σ l[t] y[t], and its standard error is the root of
    Σ l[t]² resid[t]², or infinite for an empty window."""
DEPENDENT = """Not binding: regressors that are linearly dependent over the whole sample, as
    two identical ones are, are refused."""

BAD_SAMPLE = [
    *parts.not_finite("response"),
    Refusal("too few rows", lambda inputs: {name: inputs[name][:1] for name in SAMPLE}),
    Refusal("unequal lengths", lambda inputs: {"response": inputs["response"][1:]}),
    Refusal(
        "a constant functional variable",
        lambda inputs: {"functional_variable": np.ones_like(inputs["functional_variable"])},
    ),
]
UNKNOWN_KERNEL = Refusal("an unknown kernel", lambda inputs: {"kernel": "triangle"})
BAD_DEGREE = Refusal("a degree of 2", lambda inputs: {"degree": 2})
BAD_BANDWIDTHS = [
    Refusal("a bandwidth of 0", lambda inputs: {"bandwidth": 0.0}),
    Refusal("a negative bandwidth", lambda inputs: {"bandwidth": -1.0}),
]
NEGATIVE_BANDWIDTHS = Refusal("a negative bandwidth", lambda inputs: {"bandwidth": [-1.0]})
DIFFICULTIES = ("plain", "short", "ties", "sparse", "collinear", "large-mean")


def kernel(default: str) -> Input:
    return Input("The kernel.", "str", default=default, choices=tuple(KERNELS))


def smoother(degree: int) -> str:
    if degree not in (0, 1):
        raise ri.RefimplError(f"degree must be 0 or 1, not {degree}")
    return "local-linear" if degree else "local-constant"


def fit_local(model: Any, degree: int, bandwidth: Any, **options: Any) -> ri.LocalResult:
    method = getattr(model, f"fit_{smoother(degree).replace('-', '_')}")
    return method(bandwidth="rule-of-thumb" if bandwidth is None else bandwidth, **options)


def fit_backfitted(model: Any, degree: int, bandwidth: Any, **options: Any) -> ri.BackfittedResult:
    chosen = "rule-of-thumb" if bandwidth is None else bandwidth
    return model.fit_backfitted(smoother=smoother(degree), bandwidth=chosen, **options)


def regression_model(inputs: Values) -> ri.FCR:
    """Take the sample out of the inputs."""
    return ri.FCR(*(inputs.pop(name) for name in SAMPLE))


def autoregression_model(y: Matrix, lags: Any, *, weights: Any = None, **options: Any) -> Any:
    """FCAR for one column and VFCAR for more."""
    if y.shape[1] == 1 and weights is None:
        return ri.FCAR(y, lags, **options)
    options = {name: value for name, value in options.items() if value is not None}
    return ri.VFCAR(y, lags, **{"functional_variable": weights, **options})


def fit_values(fit: Any, points: Any) -> Values:
    """The values of FUNCTIONS and RESIDUALS."""
    return {
        "functions": fit.coefficient_functions(points),
        "standard_errors": fit.standard_errors(points),
        "deficient": fit.windows(points)["deficient"],
        "resid": fit.resid,
        "ssr": fit.ssr,
    }


def only(*names: str) -> Any:
    """For a stage that takes some of the whole's inputs as they are."""
    return lambda inputs: {name: inputs[name] for name in names}


def regression(rng: np.random.Generator, difficulty: str, *, n: int = 80) -> Values:
    """A sample whose u fills [-1, 1], but for the two far rows of "sparse"."""
    n = 24 if difficulty == "short" else n + int(rng.integers(n // 2))
    x = rng.standard_normal((n, 2 if difficulty in ("short", "collinear") else pick(rng, 2, 3)))
    u = rng.permutation((np.arange(n) + rng.uniform(size=n)) * 2 / n - 1)
    if difficulty in ("ties", "on-knot"):
        u = np.r_[-1, 1, np.round(u[2:] * 8) / 8]
    if difficulty == "collinear":
        # A condition number near 1e4, whose square shows the normal equations at 1e-10.
        x[:, 1] = x[:, 0] + 1e-4 * x[:, 1]
    y = np.sin(2 * u) * x[:, 0] + u**2 * x[:, 1] + 0.3 * rng.standard_normal(n)
    if difficulty == "sparse":
        u[rng.choice(n // 2, 2, replace=False)] = 3, 6
    u = u + 1e4 * (difficulty == "large-mean")
    return {"response": y, "regressors": x, "functional_variable": u}


def with_points(sample: Values) -> Values:
    """Both ends, some rows' own u, the middle, and a point just beyond the data."""
    u = sample["functional_variable"]
    return {
        **sample,
        "points": np.r_[u.min() - 0.125, u.min(), u[:4], u.max() - np.ptp(u) / 4, u.max()],
    }


def settings(rng: np.random.Generator, difficulty: str) -> Values:
    """Bandwidths are multiples of 1/8, so that tied rows fall exactly on a window's edge."""
    # A Gaussian window over isolated rows has no clear rank.
    kernels = [name for name in KERNELS if name != "gaussian" or difficulty != "sparse"]
    chosen = pick(rng, *kernels, *["uniform"] * 3 * (difficulty == "ties"))
    bandwidth = 1.25 if difficulty == "short" else pick(rng, 0.625, 0.75, 1.0)
    return {"kernel": chosen, "degree": pick(rng, 0, 1, 1), "bandwidth": bandwidth}


def series(rng: np.random.Generator, difficulty: str, width: int = 1) -> Matrix:
    """Light tails keep the windows at the ends of the range well filled."""
    n = 40 if difficulty == "short" else 80 + int(rng.integers(30))
    values = 2 * np.tanh(samples.nonlinear(rng, n, width) / 2 + 0.2)
    return np.round(values * 8) / 8 if difficulty == "ties" else values
