"""Ports written from the catalogue's definitions. They take nothing from refimpl but Refused.

``port.has(name)`` and ``port.cap(name)`` mark the place of a slip. With no slip, each line reads as
the definition does.
"""

from . import (
    arima,
    backfitting,
    bases,
    breaks,
    evaluation,
    kernel,
    linear,
    simulation,
    smoothing,
    solar,
    spline,
    threshold,
    threshold_inference,
    transfer,
)

__all__ = [
    "arima",
    "backfitting",
    "bases",
    "breaks",
    "evaluation",
    "kernel",
    "linear",
    "simulation",
    "smoothing",
    "solar",
    "spline",
    "threshold",
    "threshold_inference",
    "transfer",
]
