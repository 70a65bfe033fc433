"""Local linear, local constant and arranged fits, of one series and of several."""

from typing import Any

import numpy as np

import refimpl as ri
from refimpl.core.inputs import as_matrix
from refimpl.core.kernels import get_kernel
from refimpl.core.types import Integers, Matrix, Vector
from refimpl.functional.estimators.bandwidths import rule_of_thumb
from refimpl_validation.operation import Input, Operation, Output, Refusal, Stage, Values
from refimpl_validation.operations import kernel_parts as shared
from refimpl_validation.operations import parts
from refimpl_validation.operations.parts import pick

_KERNEL = shared.kernel("epanechnikov")
_SMOOTH = ("plain", "short", "ties", "collinear", "large-mean")


def _rule_of_thumb(kernel: str, **inputs: Any) -> Values:
    sample = shared.regression_model(inputs).sample
    return {"bandwidth": rule_of_thumb(sample, get_kernel(kernel))[0]}


def _rule_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    """A "short" sample has so little curvature that the rule stops at the range of u."""
    sample = shared.regression(rng, difficulty)
    if difficulty == "short":
        y, x, u = sample.values()
        design = np.hstack([x * u[:, None] ** power for power in range(5)])
        sample["response"] = y - 0.999 * design @ np.linalg.lstsq(design, y, rcond=None)[0]
    return {**sample, "kernel": shared.settings(rng, difficulty)["kernel"]}


RULE_OF_THUMB = Operation(
    name="kernel.rule_of_thumb",
    method="Bandwidths, order and delay",
    definition="""Fan and Gijbels's rule for coefficient functions. Regress y on the 5p columns
    x_j (1, u, ..., u⁴), which gives quartics m_j and s² = RSS/(n - 5p). Then
    h = C (p s² range(u) / Σ_t (Σ_j m_j''(u[t]) x[t, j])²)^(1/5), and at most range(u).
    C⁵ = ∫K² / (∫v²K)² is 15 for "epanechnikov", 35 for "quartic", 9450/143 for "triweight", 9/2
    for "uniform" and 1/(2√π) for "gaussian". A singular quartic design is refused.
    Not binding: for data without noise, s² is at least 1e-18 times the mean of y².""",
    covers=["FCR.fit_local_linear"],
    inputs={**shared.SAMPLE, "kernel": _KERNEL},
    outputs={"bandwidth": Output("h.")},
    reference=_rule_of_thumb,
    generate=_rule_inputs,
    difficulties=_SMOOTH,
    refuses=[
        *shared.BAD_SAMPLE,
        shared.UNKNOWN_KERNEL,
        Refusal(
            "a functional variable with two values",
            lambda inputs: {"functional_variable": np.sign(inputs["functional_variable"])},
        ),
    ],
)


def _fit(points: Vector, **inputs: Any) -> Values:
    fit = shared.fit_local(shared.regression_model(inputs), **inputs)
    return {"bandwidth": fit.bandwidth, **shared.fit_values(fit, points)}


def _fit_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = shared.with_points(shared.regression(rng, difficulty))
    inputs.update(shared.settings(rng, difficulty))
    return {**inputs, "bandwidth": None} if difficulty == "plain" and rng.random() < 0.3 else inputs


LOCAL_FIT = Operation(
    name="kernel.fit",
    method="Local linear and local constant FCAR",
    definition=f"""Sims (2017), equation (1.6). At each point minimise
    Σ_t K(v[t]) (y[t] - Σ_j (a_j + b_j v[t]) x[t, j])², without the b for degree 0; the functions
    are the a. {shared.KERNELS_DEFINED} The design has the columns x_j and x_j v, and its rows are
    multiplied by √K. {shared.MINIMUM_NORM} {shared.STANDARD_ERROR} {shared.DEPENDENT}""",
    covers=["FCR.fit_local_linear", "FCR.fit_local_constant"],
    inputs={
        **shared.SAMPLE,
        "points": shared.POINTS,
        "bandwidth": shared.BANDWIDTH,
        "kernel": _KERNEL,
        "degree": shared.DEGREE,
    },
    outputs={"bandwidth": Output("The one used."), **shared.FUNCTIONS, **shared.RESIDUALS},
    reference=_fit,
    generate=_fit_inputs,
    difficulties=shared.DIFFICULTIES,
    refuses=[*shared.BAD_SAMPLE, *shared.BAD_BANDWIDTHS, shared.UNKNOWN_KERNEL, shared.BAD_DEGREE],
    stages=[Stage(RULE_OF_THUMB, shared.only(*shared.SAMPLE, "kernel"))],
)


def _vector_fit(
    y: Matrix,
    lags: Integers,
    weights: Matrix | None,
    outside_series: Matrix | None,
    points: Matrix,
    delay: Integers,
    momentum: Integers,
    trend: str,
    **options: Any,
) -> Values:
    lagged = [] if weights is None else list(weights)
    given = [] if outside_series is None else list(as_matrix(outside_series, "outside_series").T)
    model = ri.VFCAR(
        y, lags, functional_variable=lagged + given, delay=delay, momentum=momentum, trend=trend
    )
    fit = shared.fit_local(model, **options)
    values = shared.fit_values(fit, points)
    for name in ("functions", "standard_errors"):
        by_equation = values[name].to_numpy().reshape(len(points), y.shape[1], -1)
        values[name] = by_equation.transpose(0, 2, 1)
    return {"bandwidth": np.atleast_1d(fit.bandwidth), **values}


def _vector_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    y = shared.series(rng, difficulty, width=2)
    lagged, given = pick(rng, (1, 0), (1, 0), (0, 1), (1, 1)) if difficulty == "plain" else (1, 0)
    dimensions = lagged + given
    momentum = [pick(rng, 0, 1) * lagged, *[0] * (dimensions - 1)]
    settings = shared.settings(rng, difficulty)
    by_rule = (lagged, given) == (0, 1) and rng.random() < 0.5
    return {
        **settings,
        "y": y,
        "lags": [1] if difficulty == "short" or dimensions > 1 else pick(rng, [1], [1, 2]),
        "weights": [pick(rng, [1.0, 0.0], [0.5, 0.5], [0.75, -0.25])] if lagged else None,
        "outside_series": rng.uniform(-1, 1, (len(y), 1)) if given else None,
        "delay": [pick(rng, 1, 2)] * lagged + [pick(rng, 0, 1)] * given,
        "momentum": momentum,
        "trend": "none" if lagged else pick(rng, "none", "constant"),
        "points": rng.uniform(-0.75, 0.75, (4, dimensions)),
        "bandwidth": None if by_rule else [pick(rng, 3.0, 4.0)] * lagged + [1.5] * given,
    }


VECTOR_FIT = Operation(
    name="kernel.vector_fit",
    method="VFCAR",
    definition="""Sims (2017), equation (3.4): kernel.fit for each series on the same regressors,
    which are the intercept if any, then the lags in order, each with its series in order. u has a
    dimension for each row of weights, with Z = y · row, and then for each outside series Z; each
    is Z[t-delay], less Z[t-delay-momentum] for a positive momentum, with the ties of
    threshold.variable. The sample starts when all exist.
    The weight is the product of the dimensions' kernels, and each dimension has its own
    slope columns. With k series the rule of thumb is h = C (k p range(u) / Σ_i (curvature_i /
    s_i²))^(1/5), in the terms of kernel.rule_of_thumb; in d dimensions each takes that rule alone
    times n^(1/5 - 1/(4+d)), and at most its range.""",
    covers=["VFCAR.fit_local_linear", "VFCAR.fit_local_constant"],
    inputs={
        "y": parts.VECTOR_SERIES,
        "lags": parts.LAGS,
        "weights": Input("(dimension, series), or null.", ndim=2, default=None),
        "outside_series": Input("(time, dimension), or null.", ndim=2, default=None, rows=True),
        "delay": Input("Of each dimension.", "int", 1),
        "momentum": Input("Of each dimension.", "int", 1),
        "trend": parts.trend("none"),
        "points": Input("(point, dimension).", ndim=2),
        "bandwidth": Input("Of each dimension; null for the rule of thumb.", ndim=1, default=None),
        "kernel": _KERNEL,
        "degree": shared.DEGREE,
    },
    outputs={
        "bandwidth": Output("Those used.", 1),
        **shared.FUNCTIONS,
        "functions": Output("(point, term, equation).", 3),
        "standard_errors": Output("(point, term, equation).", 3),
        **shared.RESIDUALS,
        "resid": Output("(row, equation).", 2),
    },
    reference=_vector_fit,
    generate=_vector_inputs,
    difficulties=("plain", "short", "ties"),
    refuses=[*parts.bad_series(also=("outside_series",)), shared.NEGATIVE_BANDWIDTHS],
)


def _arranged(points: Vector, **inputs: Any) -> Values:
    fit = shared.regression_model(inputs).fit_arranged(**inputs)
    sizes = fit.window_sizes
    return {
        "ends": sizes.index,
        "sizes": sizes,
        "estimates": fit.coefficient_functions(sizes.index),
        **shared.fit_values(fit, points),
    }


def _arranged_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    return {
        **shared.with_points(shared.regression(rng, difficulty, n=50)),
        "window": pick(rng, 0.875, 1.0, 1.25),
        "min_size": 1
        if difficulty == "sparse"
        else 8
        if difficulty == "short"
        else pick(rng, 8, 20),
    }


ARRANGED_FIT = Operation(
    name="kernel.arranged",
    method="Arranged local regression",
    definition=f"""Sims (2017), equation (1.5). The windows' right ends e are the distinct values
    of u[i] and of u[i] + window from min u + window to the larger of that and max u. The window
    at e holds the rows with u[i] <= e < u[i] + window, and the first also those at min u. Windows
    of at least min_size rows are kept, and fitted by least squares. {shared.MINIMUM_NORM} A point
    takes the last kept window that ends at or before it, or else the first.
    {shared.STANDARD_ERROR} {shared.DEPENDENT}""",
    covers=["FCR.fit_arranged"],
    inputs={**shared.SAMPLE, "points": shared.POINTS, **shared.ARRANGEMENT},
    outputs={
        "ends": Output("Of the kept windows.", 1),
        "sizes": parts.choice("Their rows.", 1),
        "estimates": Output("(kept window, term).", 2),
        **shared.FUNCTIONS,
        **shared.RESIDUALS,
    },
    reference=_arranged,
    generate=_arranged_inputs,
    difficulties=shared.DIFFICULTIES,
    refuses=[
        *shared.BAD_SAMPLE,
        Refusal("a window of length 0", lambda inputs: {"window": 0.0}),
        Refusal("no window with min_size rows", lambda inputs: {"window": 1e-9, "min_size": 5}),
    ],
)


def constancy(draws: Values, estimator: str, **inputs: Any) -> Values:
    """``draws`` holds the keywords of the test."""
    model = shared.autoregression_model(
        inputs.pop("y"), inputs.pop("lags"), delay=inputs.pop("delay")
    )
    if estimator == "backfitted" and model.univariate:
        fit: Any = shared.fit_backfitted(model, **inputs)
    elif estimator == "local":
        fit = shared.fit_local(model, **inputs)
    else:
        raise ri.RefimplError('estimator must be "local", or "backfitted" for one series')
    test = fit.constancy_test(**draws)
    return {"statistic": test.statistic, "replicates": test.replicates, "pvalue": test.pvalue}


def _constancy_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    estimator, width = pick(rng, ("local", 1), ("local", 2), ("backfitted", 1))
    y = shared.series(rng, difficulty, width)
    return {
        **shared.settings(rng, difficulty),
        "y": y,
        "lags": [1, 2] if width == 1 else [2],
        "delay": pick(rng, 1, 2),
        "estimator": estimator,
        "bandwidth": pick(rng, 1.5, 2.5),
        "indices": rng.integers(len(y) - 2, size=(9, len(y) - 2)),
    }


CONSTANCY_TEST = Operation(
    name="kernel.constancy_test",
    method="Test of constant coefficients",
    definition="""Fit each series on the lags of all, with u the first series at the delay, by
    kernel.vector_fit ("local") or by backfit.fit with one bandwidth for all terms ("backfitted").
    The statistic is the mean over equations of RSS0/RSS1 - 1: RSS1 is that fit's and RSS0 that of
    least squares on the same regressors. Each row of indices makes a bootstrap response, the
    least-squares fitted values plus those rows of the smoother's residuals less their mean; the
    regressors, u and the bandwidth stay. The p-value is (1 + the replicates at or above the
    statistic) / (1 + their number).""",
    covers=["LocalResult.constancy_test", "BackfittedResult.constancy_test"],
    inputs={
        "y": parts.VECTOR_SERIES,
        "lags": parts.LAGS,
        "delay": parts.DELAY,
        "estimator": Input(
            "The smoother.", "str", default="local", choices=("local", "backfitted")
        ),
        "bandwidth": Input("h."),
        "kernel": _KERNEL,
        "degree": shared.DEGREE,
        "indices": Input("0-based rows of the residuals, (replication, row).", "int", 2),
    },
    outputs={
        "statistic": Output("Of the data."),
        "replicates": Output("Of each bootstrap sample.", 1),
        "pvalue": Output("The bootstrap's."),
    },
    reference=lambda indices, **inputs: constancy({"indices": indices}, **inputs),
    generate=_constancy_inputs,
    difficulties=("plain", "short", "ties"),
    refuses=[
        *parts.bad_series(),
        *shared.BAD_BANDWIDTHS,
        Refusal(
            "an index beyond the residuals", lambda inputs: {"indices": inputs["indices"] + 999}
        ),
    ],
)
