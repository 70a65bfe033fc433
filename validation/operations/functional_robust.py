"""The robust bands of the kernel and spline fits, and the wild bootstrap test of constancy."""

from dataclasses import replace
from typing import Any

import numpy as np

from refimpl.core.types import Matrix, Vector
from refimpl_validation.operation import Input, Operation, Output, Refusal, Values
from refimpl_validation.operations import kernel, parts
from refimpl_validation.operations import kernel_parts as shared
from refimpl_validation.operations.parts import pick
from refimpl_validation.tolerances import AT_OPTIMUM, FIXED_POINT, Tolerance

_METHOD = "Robust bands"
_LEVEL = Input("The coverage.", default=0.95)
_BAD_LEVEL = Refusal("a level of 1", lambda inputs: {"level": 1.0})


def _limits(tolerance: Tolerance) -> dict[str, Output]:
    return {
        side: Output("(point, term); infinite where the data leave it open.", 2, tolerance)
        for side in ("lower", "upper")
    }


def _bands(fit: Any, points: Vector, level: float) -> Values:
    bands = fit.bands(points, level=level, method="robust")
    return {side: bands[side] for side in ("lower", "upper")}


def _kernel_bands(points: Vector, level: float, bandwidth: Vector, **inputs: Any) -> Values:
    fit = shared.fit_local if len(bandwidth) == 1 else shared.fit_backfitted
    return _bands(fit(shared.regression_model(inputs), 1, bandwidth, **inputs), points, level)


def _band_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    sample = shared.with_points(shared.regression(rng, difficulty))
    return {**sample, "level": pick(rng, 0.8, 0.95, 0.99)}


def _kernel_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = _band_inputs(rng, difficulty)
    count = pick(rng, 1, inputs["regressors"].shape[1])
    return {
        **inputs,
        "kernel": shared.settings(rng, difficulty)["kernel"],
        "bandwidth": rng.permutation([1.0, 1.25, 1.5])[:count] + (difficulty == "short"),
    }


KERNEL_BANDS = Operation(
    name="kernel.robust_bands",
    method=_METHOD,
    definition=f"""Ours, for kernel.fit and backfit.fit alike. Take h as 3/4 of the smallest
    bandwidth. At each point regress y on the columns x_j, x_j v and x_j v² of all terms, with every
    row multiplied by √K(v). {shared.KERNELS_DEFINED} In that regression the coefficient of x_j is
    Σ l[t] y[t], e are the residuals, and g[t] is 1 less the leverage, and at least 1e-9. The limits
    are the coefficient ∓ q (Σ l² e² / g)^(1/2), where q is the (1 + level)/2 quantile of Student's
    t on (Σ l²)² / Σ (l⁴ / g) degrees of freedom, and at least 1. Each column is divided by its root
    mean square, and singular values at or below 1e-9 of the largest count as zero. The limits are
    infinite where the coefficient is open, as in spline.fit, and where rows with g = 1e-9 hold over
    1e-9 of Σ l². {shared.DEPENDENT}""",
    covers=["LocalResult.bands", "BackfittedResult.bands"],
    inputs={
        **shared.SAMPLE,
        "points": shared.POINTS,
        "bandwidth": Input("The fit's: one, or one for each term.", ndim=1),
        "kernel": shared.kernel("epanechnikov"),
        "level": _LEVEL,
    },
    outputs=_limits(FIXED_POINT),
    reference=_kernel_bands,
    generate=_kernel_inputs,
    difficulties=shared.DIFFICULTIES,
    refuses=[*shared.BAD_SAMPLE, shared.NEGATIVE_BANDWIDTHS, shared.UNKNOWN_KERNEL, _BAD_LEVEL],
)


def _spline_bands(points: Vector, level: float, **inputs: Any) -> Values:
    return _bands(shared.regression_model(inputs).fit_spline(**inputs), points, level)


def _spline_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    sizes = {"knots": pick(rng, 2, 3), "degree": pick(rng, 1, 3, 4), "ar_order": pick(rng, 0, 1, 2)}
    return {**_band_inputs(rng, difficulty), **sizes}


SPLINE_BANDS = Operation(
    name="spline.robust_bands",
    method=_METHOD,
    definition="""Ours, for a fit with k knots. Take the B-splines of degree max(degree, 3)
    on 2k + 2 knots at quantiles, of which those that coincide count once. Fit
    spline.joint with them, or least squares for an ar_order of 0. With J the derivatives of the
    white noise w by the spline and the AR coefficients β and φ, regress w - J (β, 0) on -J, which
    gives β again. A function's value is Σ l[t] y[t] in that regression, and its limits follow as in
    kernel.robust_bands. It is refused if w has no more rows than J has columns.""",
    covers=["SplineResult.bands"],
    inputs={
        **shared.SAMPLE,
        "points": shared.POINTS,
        "knots": Input("k, with both boundaries.", "int"),
        "degree": Input("The fit's.", "int", default=3),
        "ar_order": Input("Of the errors.", "int", default=0),
        "level": _LEVEL,
    },
    outputs=_limits(AT_OPTIMUM),
    reference=_spline_bands,
    generate=_spline_inputs,
    difficulties=("plain", "ties", "collinear", "large-mean"),
    refuses=[
        *shared.BAD_SAMPLE,
        _BAD_LEVEL,
        Refusal(
            "too few rows for the finer basis",
            lambda inputs: {name: inputs[name][:16] for name in shared.SAMPLE},
        ),
    ],
)


def _wild_test(multipliers: Matrix, **inputs: Any) -> Values:
    return kernel.constancy({"robust": True, "multipliers": multipliers}, **inputs)


def _wild_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = kernel.CONSTANCY_TEST.generate(rng, difficulty)
    normals = rng.standard_normal(inputs.pop("indices").shape)
    return {**inputs, "multipliers": pick(rng, normals, np.sign(normals))}


WILD_CONSTANCY_TEST = replace(
    kernel.CONSTANCY_TEST,
    name="kernel.wild_constancy_test",
    definition="""kernel.constancy_test with a wild bootstrap. Each row of multipliers makes a
    bootstrap response: the least-squares fitted values, plus each row's own least-squares residuals
    times its multiplier, which all series share. Nothing is centred.""",
    inputs={
        **{name: each for name, each in kernel.CONSTANCY_TEST.inputs.items() if name != "indices"},
        "multipliers": Input("The draws, (replication, row).", ndim=2),
    },
    reference=_wild_test,
    generate=_wild_inputs,
    refuses=[
        *parts.bad_series(),
        *shared.BAD_BANDWIDTHS,
        Refusal(
            "too few multipliers", lambda inputs: {"multipliers": inputs["multipliers"][:, 1:]}
        ),
    ],
)
