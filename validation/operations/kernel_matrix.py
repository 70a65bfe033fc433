"""Local fits with a full bandwidth matrix."""

from typing import Any

import numpy as np

from refimpl_validation.operation import Input, Operation, Refusal, Values
from refimpl_validation.operations import kernel_parts as shared
from refimpl_validation.operations import parts
from refimpl_validation.operations.kernel import VECTOR_FIT
from refimpl_validation.operations.parts import pick


def _fit(**inputs: Any) -> Values:
    values = VECTOR_FIT.reference(**inputs)
    del values["bandwidth"]
    return values


def _inputs(rng: np.random.Generator, difficulty: str) -> Values:
    y, given = shared.series(rng, difficulty, 2), pick(rng, 1, 2)
    dimensions, settings = given + 1, shared.settings(rng, difficulty)
    return {
        **settings,
        "y": y,
        "lags": [1],
        "weights": [pick(rng, [1.0, 0.0], [0.5, 0.5])],
        "outside_series": rng.uniform(-2, 2, (len(y), given)),
        "delay": [pick(rng, 1, 2), *[0] * given],
        "momentum": [0] * dimensions,
        "points": rng.uniform(-0.75, 0.75, (4, dimensions)),
        "bandwidth": 4.5 * np.eye(dimensions) + rng.uniform(-1, 1, (dimensions, dimensions)),
    }


MATRIX_FIT = Operation(
    name="kernel.matrix_fit",
    method="VFCAR",
    definition="""Sims (2017), section 3.2.2, names a bandwidth matrix and defines none, so this
    form is ours. It is kernel.vector_fit in two or more dimensions, where v solves H v = u - point.
    The weight is the product of the kernel over the elements of v, and each element has its own
    slope columns. H need not be symmetric, and a diagonal H holds the bandwidths of
    kernel.vector_fit. H is refused if, with each row divided by its largest absolute value, a
    singular value is at or below 1e-9 of the largest.""",
    covers=["VFCAR.fit_local_linear", "VFCAR.fit_local_constant"],
    inputs={**VECTOR_FIT.inputs, "bandwidth": Input("H, (dimension, dimension).", ndim=2)},
    outputs={name: each for name, each in VECTOR_FIT.outputs.items() if name != "bandwidth"},
    reference=_fit,
    generate=_inputs,
    difficulties=("plain", "ties"),
    refuses=[
        *parts.bad_series(also=("outside_series",)),
        *parts.not_finite("bandwidth"),
        Refusal("a singular matrix", lambda inputs: {"bandwidth": 0 * inputs["bandwidth"] + 1}),
        Refusal(
            "a matrix that is not square", lambda inputs: {"bandwidth": inputs["bandwidth"][1:]}
        ),
    ],
)
