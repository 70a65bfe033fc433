"""R cases with a large mean or collinear columns, for the estimators whose other cases lack them.

The inputs are the first draw of the operation's own generator, from the seed 0.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from refimpl_validation.case import Evidence, RCase
from refimpl_validation.operation import Operation, Values
from refimpl_validation.operations.threshold_parts import fresh_model
from refimpl_validation.registry import catalogue
from refimpl_validation.tolerances import ILL_CONDITIONED

_BOTH = ("large-mean", "collinear")
# Residuals that correlate almost perfectly have p-values below the smallest normal double.
_UNDERFLOWS = {("var.fit", "collinear"): ("correlation_pvalues",)}


def hard_cases() -> Iterator[RCase]:
    package = partial(_cases, "r-package")
    composed = partial(_cases, "r-composed")
    yield from package("ar.fit", "linear_ar_lm", ["collinear"], method="ols", lags=[1, 2])
    yield from package("ar.fit", "linear_ar", ["collinear"], method="yule-walker", lags=[1, 2])
    yield from package("var.fit", "linear_vars", _BOTH, ("vars",), lags=[1, 2], trend="constant")
    yield from package("spline.fit", "spline_lm", ["collinear"], ("splines",))
    yield from composed("threshold.fit", "threshold_fit", ["large-mean"])
    yield from composed("kernel.fit", "kernel_fit", ["collinear"], degree=1)
    yield from composed("kernel.rule_of_thumb", "composed_rule_of_thumb", _BOTH)
    yield from composed("kernel.arranged", "kernel_arranged", _BOTH)
    yield from composed("backfit.pilot", "kernel_pilot", _BOTH)
    yield from composed("backfit.second_stage", "kernel_second_stage", _BOTH)
    yield from composed("smoothing.local_polynomial", "smoothing_exact", ["large-mean"])
    yield from package("transfer.fit", "transfer_lm", ["large-mean"], ar_order=0, ma_order=0)


def _cases(
    evidence: Evidence,
    name: str,
    r_function: str,
    difficulties: Any,
    packages: tuple[str, ...] = ("stats",),
    **options: Any,
) -> Iterator[RCase]:
    operation = catalogue()[name]
    variant = f"-{options['method']}" if "method" in options else ""
    for difficulty in difficulties:
        yield RCase(
            operation=operation,
            name=f"drawn-{difficulty}{variant}",
            data=partial(_draw, operation, difficulty),
            options=options,
            r_function=r_function,
            packages=packages,
            evidence=evidence,
            omits=_UNDERFLOWS.get((name, difficulty), ()),
            tolerances=dict.fromkeys(_inexact(operation), ILL_CONDITIONED),
        )


def _draw(operation: Operation, difficulty: str) -> Values:
    """Two generators run a model of refimpl's, which no fixture's input may depend on."""
    rng = np.random.default_rng(0)
    if operation.name == "threshold.fit":
        return {**fresh_model(rng, difficulty), "thresholds": []}
    if operation.name != "backfit.second_stage":
        return operation.generate(rng, difficulty)
    data = catalogue()["backfit.fit"].generate(rng, difficulty)
    kept = {name: data[name] for name in operation.inputs if name in data}
    y, x = data["response"], data["regressors"]
    return {**kept, "pseudo_responses": y[:, None] - x[:, ::-1] / 2, "bandwidth": [0.75] * len(x.T)}


def _inexact(operation: Operation) -> list[str]:
    return [name for name, output in operation.outputs.items() if output.tolerance.relative]
