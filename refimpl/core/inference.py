"""P-values and quantiles that several families report."""

import numpy as np
from scipy import special

from refimpl.core.checks import check_level
from refimpl.core.errors import RefimplError
from refimpl.core.types import Matrix
from refimpl.plain import regression


def normal_quantile(level: float) -> float:
    """The half-width, in standard errors, of a central normal interval."""
    return float(special.ndtri(0.5 + check_level(level) / 2))


def error_correlations(resid: Matrix) -> tuple[Matrix, Matrix]:
    """Pearson correlations of the columns, and the p-values of their t tests on n - 2 df."""
    if len(resid) < 3 or not np.ptp(resid, axis=0).all():
        raise RefimplError("error correlations need three or more residuals that vary")
    return regression.error_correlations(resid)
