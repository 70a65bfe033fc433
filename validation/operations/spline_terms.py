"""Splines with a number of knots for each function, and the search on the fit with AR errors."""

from itertools import product
from typing import Any

import numpy as np

import refimpl as ri
from refimpl.core.bases import PLACEMENTS
from refimpl.core.types import Integers, Vector
from refimpl_validation.operation import Input, Operation, Output, Refusal, Values
from refimpl_validation.operations import kernel_parts as shared
from refimpl_validation.operations import parts
from refimpl_validation.operations.bases import PLACEMENT
from refimpl_validation.operations.parts import pick
from refimpl_validation.operations.spline import SPLINE_FIT, SPLINE_JOINT, fit_spline, spline_values
from refimpl_validation.tolerances import FIXED_POINT


def _by_term(model: ri.FCR, counts: Integers) -> dict[str, Any]:
    if len(counts) != len(model.names):
        raise ri.RefimplError(f"knots has {len(counts)} entries for {len(model.names)} terms")
    return dict(zip(model.names, counts, strict=True))


def _fit(knots: Integers, points: Vector, **inputs: Any) -> Values:
    model = shared.regression_model(inputs)
    fit = fit_spline(model, knots=_by_term(model, knots), **inputs)
    return {"knots": np.concatenate(list(fit.knots.values())), **spline_values(fit, points)}


def _fit_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    inputs = SPLINE_JOINT.generate(rng, difficulty)
    del inputs["ar_order"]
    return {**inputs, "knots": rng.permutation([2, 3] if difficulty == "short" else [2, 3, 5])[:2]}


FIT_BY_TERM = Operation(
    name="spline.fit_by_term",
    method=SPLINE_FIT.method,
    definition="""Montoril, Morettin and Chiann, equation (2), with its K_j: the ordinary
    spline.fit, where each term has a basis on its own number of knots over the range of u.""",
    covers=["FCR.fit_spline"],
    inputs={
        **{name: each for name, each in SPLINE_FIT.inputs.items() if name != "covariance"},
        "knots": Input("How many for each term, both boundaries included.", "int", 1),
    },
    outputs={
        **{
            name: each
            for name, each in SPLINE_FIT.outputs.items()
            if name not in ("pvalues", "log_likelihood")
        },
        "knots": Output("Their positions, term after term.", 1),
    },
    reference=_fit,
    generate=_fit_inputs,
    difficulties=SPLINE_FIT.difficulties,
    refuses=[
        *SPLINE_FIT.refuses,
        Refusal("a term without a count", lambda inputs: {"knots": inputs["knots"][1:]}),
        Refusal("a term with one knot", lambda inputs: {"knots": np.r_[1, inputs["knots"][1:]]}),
    ],
)


def _search(degrees: Integers, knots: Integers, ar_orders: Integers, **inputs: Any) -> Values:
    model, with_ar = shared.regression_model(inputs), bool(ar_orders.any())
    counts = knots[0] if len(knots) == 1 else _by_term(model, knots)
    fit = fit_spline(
        model, degree=degrees, knots=counts, ar_order=ar_orders, select_with_ar=with_ar, **inputs
    )
    if fit.selection is None or len(fit.selection) < len(list(product(degrees, *knots, ar_orders))):
        raise ri.RefimplError("a search needs several bases, and the rows to fit them all")
    chosen = fit.knots.values() if isinstance(fit.knots, dict) else [fit.knots]
    choice = [fit.degree, *map(len, chosen), fit.ar_order]
    return {"scores": fit.selection.iloc[:, 0], "choice": choice}


def _search_inputs(rng: np.random.Generator, difficulty: str) -> Values:
    return {
        **shared.only(*shared.SAMPLE)(SPLINE_JOINT.generate(rng, difficulty)),
        "degrees": pick(rng, [2], [1, 3]),
        "knots": pick(rng, [[2, 3, 5]], [[2, 5], [2, 3]]),
        "placement": pick(rng, *PLACEMENTS) if difficulty == "plain" else "equal",
        "ar_orders": pick(rng, [0], [1], [1], [0, 2]),
        "criterion": pick(rng, "aic", "aicc", "bic"),
    }


def _tied(inputs: Values, answer: Values) -> Values | None:
    ours, chosen = SEARCH.run(inputs), tuple(np.ravel(answer["choice"]))
    choices = list(product(inputs["degrees"], *inputs["knots"], inputs["ar_orders"]))
    if chosen not in choices or not parts.is_tied(ours["scores"], choices.index(chosen)):
        return None
    return {**ours, "choice": np.array(chosen, dtype=float)}


SEARCH: Operation = Operation(
    name="spline.search",
    method=SPLINE_FIT.method,
    definition="""Montoril, Morettin and Chiann, section 2.1, on the fit of equation (7). Each
    degree, each combination of one count from every row of knots, and each AR order q is fitted
    by spline.joint with B-splines, or for q = 0 by least squares. With Q the largest order, it
    takes the rows from Q - q on, so that all leave white noise on the same n - Q rows; the knots
    are placed on all n. That noise is scored as in ar.select, with k the design's rank plus q.""",
    inputs={
        **shared.SAMPLE,
        "degrees": Input("In increasing order.", "int", 1),
        "knots": Input(
            "Increasing counts to try: a row for each term, or one row that all terms share.",
            "int",
            2,
        ),
        "placement": PLACEMENT,
        "ar_orders": Input("In increasing order.", "int", 1),
        "criterion": parts.CRITERION,
    },
    outputs={
        "scores": Output(
            "By degree, then by each row of knots, then by order, which varies fastest.",
            1,
            FIXED_POINT,
        ),
        "choice": parts.choice("The degree, counts and order of the first lowest score.", 1),
    },
    covers=["FCR.fit_spline"],
    reference=_search,
    generate=_search_inputs,
    difficulties=("plain", "on-knot", "collinear"),
    refuses=[
        *SPLINE_FIT.refuses,
        Refusal("a negative order", lambda inputs: {"ar_orders": [-1, 1]}),
        Refusal("more rows of knots than terms", lambda inputs: {"knots": [[2, 3]] * 3}),
    ],
    tie=_tied,
)
