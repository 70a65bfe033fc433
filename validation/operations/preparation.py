"""A series prepared, an autoregression fitted to it, and its forecast brought back."""

from typing import Any

import numpy as np

import refimpl as ri
from refimpl.core.types import Vector
from refimpl_validation import samples
from refimpl_validation.operation import Input, Operation, Output, Refusal, Values
from refimpl_validation.operations import parts
from refimpl_validation.operations.parts import pick
from refimpl_validation.tolerances.preparation import QUADRATURE

_TRANSFORMS = ("none", "log", "sqrt", "box-cox")


def _forecast(
    y: Vector,
    transform: str,
    power: float | None,
    max_order: int,
    select: bool,
    steps: int,
    indices: Any,
    level: float,
    **periods: int,
) -> Values:
    if power is not None and power < 0:
        raise ri.RefimplError("the power must be at least 0")
    model = ri.Prepared(
        ri.AR(y, max_order),
        transform=power if transform == "box-cox" and power is not None else transform,
        seasonal_difference=periods["seasonal_difference"] or None,
        difference=periods["difference"],
        seasonal_means=periods["seasonal_means"] or None,
    )
    fit = model.select(criterion="bic") if select else model.fit()
    method = "naive" if indices is None else "bootstrap"
    forecast = fit.forecast(steps, method=method, indices=indices)
    values = {
        "power": fit.power if transform == "box-cox" else None,
        "prepared": model.inner.values[:, 0],
        "mean": forecast.mean,
        "median": forecast.median,
        **dict(forecast.interval(level).items()),
        "paths": forecast.paths,
    }
    return {name: each for name, each in values.items() if each is not None}


def growing(rng: np.random.Generator, rows: int, period: int = 4) -> Vector:
    """A positive series with a trend and a season, whose changes grow with its level."""
    season = np.resize(rng.standard_normal(period), rows)
    logs = np.linspace(1, 3, rows) + 0.15 * season + 0.08 * samples.arma(rng, rows, (0.6,))
    return np.asarray(np.exp(logs))


def _inputs(rng: np.random.Generator, difficulty: str) -> Values:
    rows, period = 30 if difficulty == "short" else int(rng.integers(60, 100)), pick(rng, 3, 4, 7)
    transform, steps = pick(rng, *_TRANSFORMS, "box-cox"), period + pick(rng, 1, 2)
    return {
        "y": growing(rng, rows, period),
        "transform": transform,
        "power": pick(rng, None, 0.3, 1.5) if transform == "box-cox" else None,
        "seasonal_difference": pick(rng, 0, period),
        "difference": pick(rng, 0, 1, 1, 2),
        "seasonal_means": pick(rng, 0, period),
        "max_order": pick(rng, 1, 2),
        "select": pick(rng, False, True),
        "steps": steps,
        "indices": pick(rng, None, rng.integers(rows - 12, size=(9, steps))),
    }


FORECAST = Operation(
    name="preparation.forecast",
    method="Preparing a series",
    definition="""Ours. First transform y: by its log, its square root, or Box-Cox's (y^λ - 1) / λ,
    which at λ = 0 is the log. Then subtract the value seasonal_difference rows before, and then
    the value before, difference times. Rows without such a value are dropped. Last, subtract from
    each row the mean of the remaining rows of its season, which is its position in y modulo
    seasonal_means. A null λ is that of 0, 0.01, ..., 2 which gives the prepared series the least
    variance, once y is divided by the geometric mean of its remaining rows. Fit the prepared series
    as ar.fit does, by least squares with an intercept, at max_order, or with select at the order
    that ar.select finds by BIC. Bring each path back by undoing the steps in reverse. A square root
    below 0 gives 0, as does a Box-Cox value below -1 / λ. With indices the paths are those of the
    bootstrap, and are summarised once they are back. Without, the forecast is normal before the
    transform is undone. Its centre is the path with no errors, and its variance is σ² times the
    running sum of the squared responses to one shock, with the differences undone, where σ² is
    corrected for degrees of freedom. The outputs are then the mean and the quantiles of that normal
    variable transformed back. Not binding: a Box-Cox mean leaves out the normal's tails beyond 12
    deviations, which shows only at a λ near 0 and a deviation above about 10.""",
    covers=["Prepared.fit", "Prepared.select", "PreparedResult.forecast"],
    inputs={
        "y": parts.SERIES,
        "transform": Input("The first step.", "str", default="none", choices=_TRANSFORMS),
        "power": Input('λ for "box-cox", at least 0; null estimates it.', default=None),
        "seasonal_difference": Input("Its lag; 0 for none.", "int", default=0),
        "difference": Input("How many times.", "int", default=0),
        "seasonal_means": Input("The rows in a cycle, from 2; 0 for none.", "int", default=0),
        "max_order": Input("The autoregression's order, or the highest tried.", "int", default=1),
        "select": Input("Whether BIC chooses the order.", "bool", default=False),
        "steps": parts.STEPS,
        "indices": parts.INDICES,
        "level": parts.LEVEL,
    },
    outputs={
        "power": Output('"box-cox" only: the λ used.'),
        "prepared": Output("The series that is fitted.", 1),
        "mean": Output("In the units of y, (step).", 1, QUADRATURE),
        "median": Output("Likewise.", 1),
        "lower": Output("The interval's lower limit; of paths, R's type 7.", 1),
        "upper": Output("Its upper limit.", 1),
        "paths": Output("Bootstrap only: in the units of y, (path, step).", 2),
    },
    reference=_forecast,
    generate=_inputs,
    difficulties=("plain", "short"),
    refuses=[
        *parts.bad_series(),
        Refusal("the log of 0", lambda inputs: {"transform": "log", "y": np.r_[inputs["y"], 0]}),
        Refusal("a negative root", lambda inputs: {"transform": "sqrt", "y": -inputs["y"]}),
        Refusal("a negative power", lambda inputs: {"transform": "box-cox", "power": -0.5}),
        Refusal(
            "fewer than two rows a season", lambda inputs: {"seasonal_means": len(inputs["y"]) - 1}
        ),
    ],
)
