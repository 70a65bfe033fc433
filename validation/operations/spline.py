"""Functional coefficients by splines: the four estimators, the search and the forecasts."""

from typing import Any

import numpy as np

import refimpl as ri
from refimpl.core.bases import BASES, PLACEMENTS
from refimpl.core.types import Integers, Matrix, Vector
from refimpl_validation import samples
from refimpl_validation.operation import Input, Operation, Output, Refusal, Stage, Values
from refimpl_validation.operations import parts
from refimpl_validation.operations.bases import BSPLINE, DEGREE, KNOTS, PLACEMENT
from refimpl_validation.operations.kernel_parts import SAMPLE
from refimpl_validation.operations.parts import pick
from refimpl_validation.tolerances import AT_OPTIMUM, CLOSED_FORM, FIXED_POINT, NO_HIGHER, Tolerance

_METHOD = "FCAR and FCR by splines"
_KNOTS = Input("How many knots over the range of u, both boundaries included.", "int")
_AR_ORDER = Input("The order q of the errors' autoregression.", "int")
_SPLINE = {
    "degree": DEGREE,
    "knots": _KNOTS,
    "placement": PLACEMENT,
    "basis": Input("The basis.", "str", default="b-spline", choices=BASES),
    "points": Input("Where to evaluate the functions.", ndim=1),
}
_REFUSALS = [
    *parts.bad_series("response", also=("regressors", "functional_variable")),
    Refusal("unequal lengths", lambda inputs: {"response": inputs["response"][1:]}),
    Refusal(
        "two identical regressors", lambda inputs: {"regressors": inputs["regressors"][:, [0, 0]]}
    ),
]


def _outputs(tolerance: Tolerance, *, with_ar: bool, ssr: Tolerance) -> dict[str, Output]:
    outputs = {
        "knots": Output("Their positions.", 1),
        "coefficients": Output("By term, then by basis function.", 1, tolerance),
        "standard_errors": Output("Of the coefficients.", 1, tolerance),
        "functions": Output("(point, term).", 2, tolerance),
        "function_standard_errors": Output("(point, term).", 2, tolerance),
        "resid": Output("With AR errors, the white noise from row q on.", 1, tolerance),
        "ssr": Output("The sum of their squares.", 0, ssr),
    }
    if with_ar:
        outputs["ar"] = Output("The errors' AR coefficients.", 1, tolerance)
        outputs["ar_standard_errors"] = Output("Their standard errors.", 1, tolerance)
    else:
        outputs["pvalues"] = Output("Of the coefficients' t tests.", 1, tolerance)
        outputs["log_likelihood"] = Output("Gaussian.", 0, tolerance)
    return outputs


def fit_spline(model: Any, **options: Any) -> Any:
    """The library merges quantile knots that coincide. The operations refuse them."""
    fit, knots = model.fit_spline(**options), options["knots"]
    if options.get("placement") == "quantile":
        for count in np.unique(np.hstack([*knots.values()]) if isinstance(knots, dict) else knots):
            ri.place_knots(model.functional_values, count, placement="quantile")
    return fit


def spline_values(fit: ri.SplineResult, points: Vector) -> Values:
    """What is reported of every spline, but for its knots."""
    return {
        "coefficients": fit.params,
        "standard_errors": fit.bse,
        "functions": fit.coefficient_functions(points),
        "function_standard_errors": fit.standard_errors(points),
        "resid": fit.resid,
        "ssr": fit.ssr,
    }


def _fit(
    response: Vector,
    regressors: Matrix,
    functional_variable: Vector,
    points: Vector,
    **options: Any,
) -> Values:
    fit = fit_spline(ri.FCR(response, regressors, functional_variable), **options)
    values = {"knots": fit.knots, **spline_values(fit, points)}
    if "ar_order" in options:
        return {**values, "ar": fit.ar_params, "ar_standard_errors": fit.ar_bse}
    return {**values, "pvalues": fit.pvalues, "log_likelihood": fit.llf}


def _sample(rng: np.random.Generator, difficulty: str) -> Values:
    n = 45 if difficulty == "short" else 120
    x, u = rng.standard_normal((n, 2)), rng.uniform(-1, 1, n)
    if difficulty == "on-knot":
        u = np.r_[-1, 1, np.round(u[2:] * 8) / 8]
    if difficulty == "collinear":
        x[:, 1] = x[:, 0] + 1e-3 * x[:, 1]
    y = np.sin(2 * u) * x[:, 0] + u**2 * x[:, 1] + 0.3 * samples.arma(rng, n, (0.5,))
    u = u + 1e4 * (difficulty == "large-mean")
    return {"response": y, "regressors": x, "functional_variable": u}


def _fit_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    sample = _sample(rng, difficulty)
    u = sample["functional_variable"]
    plain = difficulty == "plain"
    return {
        **sample,
        "degree": int(rng.integers(4)),
        "knots": pick(rng, 2, 3) if difficulty == "short" else pick(rng, 3, 5),
        "placement": pick(rng, *PLACEMENTS) if plain else "equal",
        "basis": pick(rng, *BASES) if plain else "b-spline",
        "points": np.r_[u.min() - 0.1, u.min(), u[:4], u.max(), u.max() + 0.1],
    }


def _with_covariance(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = _fit_inputs(rng, difficulty)
    if difficulty != "short":
        return inputs
    times = np.arange(len(inputs["response"]))
    return {**inputs, "covariance": 0.5 ** np.abs(times[:, None] - times)}


def _knot_inputs(inputs: Values) -> Values:
    count, placement = inputs["knots"], inputs["placement"]
    return {"x": inputs["functional_variable"], "count": count, "placement": placement}


def _basis_inputs(inputs: Values) -> Values:
    knots = KNOTS.run(_knot_inputs(inputs))["knots"]
    return {
        "x": np.r_[inputs["functional_variable"], inputs["points"]],
        "interior_knots": knots[1:-1],
        "boundary_knots": knots[[0, -1]],
        "degree": inputs["degree"],
    }


_BASIS_STAGES = [Stage(KNOTS, _knot_inputs), Stage(BSPLINE, _basis_inputs)]
_DIFFICULTIES = ("plain", "short", "on-knot", "collinear", "large-mean")

SPLINE_FIT = Operation(
    name="spline.fit",
    method=_METHOD,
    definition="""Montoril, Morettin and Chiann, equation (4): regress y on the columns B_s(u) x_j,
    by ordinary least squares or, given a covariance, by generalised least squares. The error
    variance is the whitened sum of squares over rows minus rank. The residuals are not whitened.
    A design made singular by sparse intervals takes the minimum-norm solution, for columns of
    unit mean square and a cut-off of 1e-9; what it leaves open has an infinite standard error.
    With S the whitened sum of squares of the n rows, the log likelihood is
    -n/2 (log(2π S/n) + 1), less half the log determinant of the covariance.
    A coefficient or a function's value is a sum Σ w β. It is open where the vector of w, each
    divided by its column's root mean square, lies outside the span of the right singular vectors
    that are kept. Not binding: it must do so by more than 1e-6 of its length.""",
    covers=["FCR.fit_spline"],
    inputs={
        **SAMPLE,
        **_SPLINE,
        "covariance": Input("Of the errors, up to a factor.", ndim=2, default=None),
    },
    outputs=_outputs(CLOSED_FORM, with_ar=False, ssr=CLOSED_FORM),
    reference=_fit,
    generate=_with_covariance,
    difficulties=_DIFFICULTIES,
    refuses=_REFUSALS,
    stages=_BASIS_STAGES,
)

_AR_STAGES = [
    *_BASIS_STAGES,
    Stage(SPLINE_FIT, lambda inputs: {name: inputs[name] for name in (*SAMPLE, *_SPLINE)}),
]


def _with_ar_order(rng: np.random.Generator, difficulty: str) -> Values:
    return {**_fit_inputs(rng, difficulty), "ar_order": pick(rng, 1, 2)}


SPLINE_JOINT = Operation(
    name="spline.joint",
    method=_METHOD,
    definition="""Montoril, Morettin and Chiann, equation (7): minimise the squared white noise
    φ(L)(y - Xβ) of the rows from q on, over β and φ, starting from spline.fit and a least-squares
    autoregression of its residuals. The covariance of the estimates is s²(J'J)⁻¹, with J the
    noise's Jacobian and s² the minimum over its rows less all coefficients.""",
    covers=["FCR.fit_spline"],
    inputs={**SAMPLE, **_SPLINE, "ar_order": _AR_ORDER},
    outputs=_outputs(AT_OPTIMUM, with_ar=True, ssr=NO_HIGHER),
    reference=_fit,
    generate=_with_ar_order,
    difficulties=_DIFFICULTIES,
    refuses=_REFUSALS,
    stages=_AR_STAGES,
)

SPLINE_COCHRANE_ORCUTT = Operation(
    name="spline.cochrane_orcutt",
    method=_METHOD,
    definition="""Montoril, Morettin and Chiann, equation (5). From spline.fit, repeat: fit an
    AR(q) to the regression errors by Yule-Walker, removing no mean; then refit all rows by
    generalised least squares under that stationary process. Stop when no AR coefficient moves by
    1e-12, or after 1,000 rounds. Standard errors are those of the last refit, and for φ the roots
    of the diagonal of σ²Γ⁻¹/n, with the unscaled Yule-Walker variance.""",
    covers=["FCR.fit_spline"],
    inputs={**SAMPLE, **_SPLINE, "ar_order": _AR_ORDER},
    outputs=_outputs(FIXED_POINT, with_ar=True, ssr=FIXED_POINT),
    reference=lambda **inputs: _fit(**inputs, method="cochrane-orcutt"),
    generate=_with_ar_order,
    difficulties=_DIFFICULTIES,
    refuses=_REFUSALS,
    stages=_AR_STAGES,
)


def _select(
    response: Vector,
    regressors: Matrix,
    functional_variable: Vector,
    degrees: Integers,
    knots: Integers,
    max_ar_order: int,
    criterion: str,
) -> Values:
    model = ri.FCR(response, regressors, functional_variable)
    orders = range(max_ar_order + 1)
    fit = model.fit_spline(degree=degrees, knots=knots, ar_order=orders, criterion=criterion)
    if (
        fit.selection is None
        or fit.ar_selection is None
        or fit.selection.size < degrees.size * knots.size
    ):
        raise ri.RefimplError(
            "a search needs several bases and orders, and the rows to fit them all"
        )
    return {
        "scores": fit.selection.to_numpy().reshape(len(degrees), len(knots)),
        "degree": fit.degree,
        "knots": len(fit.knots),
        "ar_scores": fit.ar_selection[criterion],
        "ar_order": fit.ar_order,
    }


def _tied_basis(inputs: Values, answer: Values) -> Values | None:
    """Bases that span the same functions on the sample tie, and leave the same residuals."""
    ours = SPLINE_SELECT.run(inputs)
    cell = np.outer(inputs["degrees"] == answer["degree"], inputs["knots"] == answer["knots"])
    basis_tied = cell.any() and parts.is_tied(ours["scores"], np.argmax(cell))
    if not basis_tied or not parts.is_tied(ours["ar_scores"], answer["ar_order"]):
        return None
    return {**ours, **{name: answer[name] for name in ("degree", "knots", "ar_order")}}


SPLINE_SELECT: Operation = Operation(
    name="spline.select",
    method=_METHOD,
    definition="""Montoril, Morettin and Chiann, section 2.1. Score the ordinary spline.fit of each
    degree and number of equally spaced knots as ar.select does, with k the rank of the design.
    Then score each order q from 0 to max_ar_order by the white noise of spline.joint with the
    winning basis, on the rows from max_ar_order - q on, with k the rank plus q.
    Among equals the first wins, by degree and then by knots.""",
    covers=["FCR.fit_spline"],
    inputs={
        **SAMPLE,
        "degrees": Input("In increasing order.", "int", 1),
        "knots": Input("The counts, in increasing order.", "int", 1),
        "max_ar_order": Input("At least 1.", "int"),
        "criterion": parts.CRITERION,
    },
    outputs={
        "scores": Output("(degree, knots).", 2),
        "degree": parts.choice("The chosen degree."),
        "knots": parts.choice("The chosen count."),
        "ar_scores": Output("Of each order.", 1, FIXED_POINT),
        "ar_order": parts.choice("The chosen order."),
    },
    reference=_select,
    generate=lambda rng, difficulty: {
        **_sample(rng, difficulty),
        "degrees": [1, 2, 3],
        "knots": [2, 3, 5],
        "max_ar_order": 3,
        "criterion": pick(rng, "aic", "aicc", "bic"),
    },
    difficulties=("plain", "on-knot", "collinear"),
    refuses=_REFUSALS,
    tie=_tied_basis,
)


def _forecast(
    y: Vector,
    lags: Integers,
    delay: int,
    steps: int,
    indices: Integers | None,
    outside: str,
    level: float,
    **options: Any,
) -> Values:
    fit = fit_spline(ri.FCAR(y, lags, delay=delay), **options, method="cochrane-orcutt")
    method = "naive" if indices is None else "bootstrap"
    forecast = fit.forecast(steps, method=method, indices=indices, outside=outside)
    return parts.forecast_values(forecast, level)


def _forecast_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    y = samples.graded(rng, difficulty, n=120)[:, 0]
    # Ending at the median keeps the first steps in range, so that "discard" leaves some paths.
    y[-2:] = np.median(y) + np.array([0.25, -0.25])
    indices = pick(
        rng, None, rng.integers(len(y) - 6, size=(12, 5)), rng.integers(30, size=(20, 5))
    )
    return {
        "y": y,
        "lags": pick(rng, [1, 2], [1, 3]),
        "delay": pick(rng, 1, 2),
        "degree": pick(rng, 1, 2),
        "knots": pick(rng, 2, 3),
        "ar_order": pick(rng, 0, 1, 2),
        "indices": indices,
        "outside": "clip" if indices is None else pick(rng, "clip", "discard", "extrapolate"),
    }


SPLINE_FORECAST = Operation(
    name="spline.forecast",
    method="Spline forecasts",
    definition="""Fit y[t] on its lags with u = y[t - delay] and equally spaced B-splines, by
    spline.fit or, with AR errors, by spline.cochrane_orcutt. Each step adds to the regression an
    error that follows the AR recursion from the last regression errors, plus the white noise that
    its index names, or none without indices. Lags and u read the whole forecast value. A step is
    outside when u is strictly beyond the sample's range: "clip" evaluates the functions at the
    nearest end, "extrapolate" at u, and "discard" drops the path, which still counts towards
    outside_share as if clipped.""",
    covers=["FCAR.fit_spline"],
    inputs={
        "y": parts.SERIES,
        "lags": parts.LAGS,
        "delay": parts.DELAY,
        "degree": DEGREE,
        "knots": _KNOTS,
        "ar_order": _AR_ORDER,
        "steps": parts.STEPS,
        "indices": parts.INDICES,
        "outside": parts.OUTSIDE,
        "level": parts.LEVEL,
    },
    outputs=parts.forecast_outputs(1, FIXED_POINT),
    reference=_forecast,
    generate=_forecast_inputs,
    difficulties=("plain", "ties"),
    refuses=[*parts.bad_series(), Refusal("a delay of 0", lambda inputs: {"delay": 0})],
)
