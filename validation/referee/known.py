"""Where refimpl is more than a digit behind R with some BLAS, and why that stands."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Behind:
    """``digits`` is the pin: what the cause leaves of a double's digits, and refimpl must keep."""

    quantities: Sequence[str]
    digits: int
    cause: str


BEHIND = {
    "var.fit/drawn-collinear": Behind(
        ("forecast_se",),
        9,
        "The slopes reach 200 and cancel in the impulse responses, so even the true slopes, as "
        "doubles, give only 10 digits. R's rounding errors happen to cancel.",
    ),
    "spline.fit/drawn-collinear": Behind(
        ("coefficients", "functions", "pvalues"),
        11,
        "Collinearity costs three digits, and the smallest elements up to two more. R's rounding "
        "is lucky for this order of the rows: in shuffled orders it has no more digits than ours.",
    ),
    "spline.fit/flow-2-2": Behind(
        ("pvalues",),
        12,
        "With the Nehalem kernels a t ratio is off by 2e-14 of itself, which its p-value of 0.03 "
        "magnifies five times.",
    ),
    "backfit.fit/gap": Behind(
        ("standard_errors",),
        12,
        "A window that fits its rows exactly has the standard error 0. Its residuals round to 0 "
        "in R, and to about 1e-15 here.",
    ),
    "threshold.fit/tsdyn-lynx-lags1_2_3-momentum1-none-regimes3": Behind(
        ("log_likelihood",),
        13,
        "The log likelihood is 2.05, the difference of two terms near 160, which costs two "
        "digits. R's rounding errors happen to cancel.",
    ),
    "threshold.fit/tsdyn-rivers-lags1-regimes3": Behind(
        ("correlation_pvalues",),
        13,
        "The p-value is 3e-7, so far in the tail that it magnifies the correlation's relative "
        "error 30 times. The correlation is off by 4 units in its last place, and R's by 1.",
    ),
}
