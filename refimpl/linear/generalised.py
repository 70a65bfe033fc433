"""A caller's error covariance, for generalised least squares."""

import numpy as np
from scipy import linalg

from refimpl.core.errors import RefimplError
from refimpl.core.types import Matrix


def covariance_factor(covariance: Matrix, rows: int) -> Matrix:
    """The lower Cholesky factor of a caller's error covariance."""
    if covariance.shape != (rows, rows):
        raise RefimplError(
            f"covariance must be {rows} by {rows}, a row for each row of the sample, "
            f"not {covariance.shape}"
        )
    if np.abs(covariance - covariance.T).max() > 1e-10 * np.abs(covariance).max():
        raise RefimplError("covariance is not symmetric")
    try:
        return np.asarray(linalg.cholesky(covariance, lower=True))
    except linalg.LinAlgError as error:
        raise RefimplError("covariance is not positive definite") from error
