"""Estimates from paired replications, and what they say about a claimed range."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from refimpl.core.errors import RefimplError
from refimpl.core.types import Array, Vector

# One-sided: three standard errors of a normal estimate.
TAIL = 0.00135

Answer = Literal["holds", "fails", "open"]


@dataclass(frozen=True)
class Estimate:
    """A mean over ``count`` series. For a ``ratio``, the standard error is that of its logarithm.

    Where the paper's own statistic has no usable standard error, the estimate stands in for it,
    and ``literal`` is that statistic.
    """

    value: float
    standard_error: float
    count: int
    ratio: bool = False
    literal: float | None = None

    def interval(self, tail: float = TAIL) -> tuple[float, float]:
        """Student's interval, which leaves out ``tail`` on each side."""
        from scipy.special import stdtrit

        reach = float(stdtrit(self.count - 1, 1 - tail)) * self.standard_error
        if self.ratio:
            return self.value * float(np.exp(-reach)), self.value * float(np.exp(reach))
        return self.value - reach, self.value + reach


@dataclass(frozen=True)
class Contrast:
    """An estimate, and the range in which a claim puts it.

    An ``erratic`` literal statistic hangs on a series or two. It cannot stand in the way of
    showing a claim, but no claim is refuted against it.
    """

    name: str
    estimate: Estimate
    above: float = -np.inf
    below: float = np.inf
    erratic: bool = False

    @property
    def claimed(self) -> str:
        if np.isinf(self.above):
            return f"< {self.below:.3g}"
        if np.isinf(self.below):
            return f"> {self.above:.3g}"
        return f"{self.above:.3g} to {self.below:.3g}"

    @property
    def leans(self) -> bool:
        """Whether the estimate and the paper's own statistic lie in the range."""
        values = (self.estimate.value, None if self.erratic else self.estimate.literal)
        return all(self.above < each < self.below for each in values if each is not None)

    def answer(self, tail: float = TAIL) -> Answer:
        """The interval and the paper's statistic must all lie inside the range, or outside."""
        (low, high), literal = self.estimate.interval(tail), self.estimate.literal
        if self.above < low and high < self.below and self.leans:
            return "holds"
        outside = literal is None or literal < self.above or self.below < literal
        if (high < self.above or self.below < low) and outside:
            return "fails"
        return "open"


def mean(values: Vector) -> Estimate:
    """Of one value for each series."""
    if len(values) < 2 or not np.isfinite(values).all():
        raise RefimplError("a standard error needs two or more replications, all finite")
    error = np.std(values, ddof=1) / np.sqrt(len(values))
    return Estimate(float(np.mean(values)), float(error), len(values))


def ratio_of_means(
    top: Vector, bottom: Vector, *, power: float = 1.0, literal: float | None = None
) -> Estimate:
    """``(mean(top) / mean(bottom))^power`` for paired values, by the delta method."""
    error = mean(top / top.mean() - bottom / bottom.mean()).standard_error
    value = float(top.mean() / bottom.mean()) ** power
    return Estimate(value, power * error, len(top), True, literal)


def geometric_mean(ratios: Vector, *, literal: float | None = None) -> Estimate:
    """The typical ratio within a series. A few huge errors hardly move it."""
    logs = mean(np.log(ratios))
    return Estimate(float(np.exp(logs.value)), logs.standard_error, logs.count, True, literal)


def quotient(top: Estimate, bottom: Estimate) -> Estimate:
    """Of two ratios. Their standard errors are added, which is safe under any correlation."""
    error, count = top.standard_error + bottom.standard_error, min(top.count, bottom.count)
    literal = None if top.literal is None or not bottom.literal else top.literal / bottom.literal
    return Estimate(top.value / bottom.value, error, count, True, literal)


def density(values: Array, grid: Vector) -> Vector:
    """A Gaussian kernel estimate with Silverman's bandwidth, as R's ``density`` has by default."""
    flat = values.ravel()
    spread = min(flat.std(ddof=1), float(np.ptp(np.percentile(flat, [25, 75]))) / 1.34)
    bandwidth = 0.9 * spread * len(flat) ** -0.2
    weights = np.exp(-0.5 * ((grid[:, None] - flat) / bandwidth) ** 2)
    return np.asarray(weights.mean(axis=1) / (bandwidth * np.sqrt(2 * np.pi)))
