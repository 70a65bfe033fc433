"""The covariance of least-squares coefficients, under each assumption about the errors."""

import numpy as np
import pandas as pd

from refimpl.core.errors import RefimplError
from refimpl.core.types import Labelled, Matrix
from refimpl.plain import regression
from refimpl.plain.regression import Regression

STANDARD_ERRORS = ("classical", "robust", "hc0", "hc1")
# A row whose leverage is this near to 1 has a residual of nothing but rounding.
_FULL_LEVERAGE = 1e-8


def coefficient_covariance(design: Matrix, fit: Regression, kind: str) -> Matrix:
    """``plain.regression.coefficient_covariance``, where it is finite."""
    if kind == "robust" and np.sum((design @ fit.root) ** 2, axis=1).max() > 1 - _FULL_LEVERAGE:
        raise RefimplError(
            'a row has a coefficient to itself, so standard_errors="robust" cannot estimate its '
            'variance: use "hc1"'
        )
    return regression.coefficient_covariance(design, fit, kind)


def standard_errors_of(covariance: Matrix, fit: Regression) -> Matrix:
    """Shaped like the coefficients, (coefficient, equation)."""
    return np.sqrt(np.diag(covariance)).reshape(fit.coefficients.shape, order="F")


def label_covariance(covariance: Matrix, params: Labelled) -> pd.DataFrame:
    """With several series, the first level of the labels is the equation."""
    index = params.index
    if isinstance(params, pd.DataFrame):
        index = pd.concat(dict(enumerate([params] * params.shape[1])), names=["equation"]).index
        index = index.set_levels(params.columns.to_flat_index(), level=0)
    return pd.DataFrame(covariance, index=index, columns=index)


def standard_errors_note(kind: str) -> str:
    """For a summary, where they are not the classical ones."""
    if kind == "regime":
        return "Standard errors give each regime its own error variance."
    return f"Standard errors allow for changing variance ({kind.replace('robust', 'hc3').upper()})."
