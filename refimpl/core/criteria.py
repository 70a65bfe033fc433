"""The likelihood and the criteria of residuals, refusing an exact fit."""

from collections.abc import Callable, Sequence

import numpy as np

from refimpl.core.errors import RefimplError, warn
from refimpl.core.types import Array
from refimpl.plain import regression

CRITERIA = ("aic", "aicc", "bic")


def log_variance(resid: Array) -> float:
    """``plain.regression.log_variance``, where it is finite."""
    return _finite(regression.log_variance, resid)


def gaussian_log_likelihood(resid: Array) -> float:
    """``plain.regression.log_likelihood``, where it is finite."""
    return _finite(regression.log_likelihood, resid)


def warn_of_singular(left_out: Sequence[str]) -> None:
    """Say which candidates a selection passed over, since their criterion would be rounding."""
    if left_out:
        more = f" and {len(left_out) - 3} more" * (len(left_out) > 3)
        warn(
            f"select leaves out {'; '.join(left_out[:3])}{more}: the error covariance is singular, "
            "as the rows are too few for so many series, or a mix of the series is fitted exactly"
        )


def _finite(measure: Callable[[Array], float], resid: Array) -> float:
    with np.errstate(divide="ignore"):
        value = measure(resid)
    if resid.size > len(resid) ** 2 or np.isinf(value):
        raise RefimplError("the model fits the data exactly, so it has no likelihood or criterion")
    return value
