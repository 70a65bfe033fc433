"""The likelihood and the criteria of residuals, refusing an exact fit."""

import numpy as np

from refimpl.core.errors import RefimplError
from refimpl.core.types import Array
from refimpl.plain import regression

CRITERIA = ("aic", "aicc", "bic")


def log_variance(resid: Array) -> float:
    """``plain.regression.log_variance``, where it is finite."""
    with np.errstate(divide="ignore"):
        value = regression.log_variance(resid)
    if resid.size > len(resid) ** 2 or np.isinf(value):
        raise RefimplError("the model fits the data exactly, so it has no likelihood or criterion")
    return value


def gaussian_log_likelihood(resid: Array) -> float:
    """``plain.regression.log_likelihood``, where it is finite."""
    log_variance(resid)
    return regression.log_likelihood(resid)
