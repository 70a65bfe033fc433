"""Is there correlation left in a series of residuals?"""

import numpy as np
import pandas as pd

from refimpl.core.checks import check_choice, check_integer
from refimpl.core.errors import RefimplError
from refimpl.core.inputs import as_vector, check_varies
from refimpl.core.types import Data
from refimpl.plain import linear


def autocorrelations(
    x: Data, lags: int | None = None, *, fitted_parameters: int = 0, missing: str = "refuse"
) -> pd.DataFrame:
    """The ACF, the PACF and the Ljung-Box test, as R's ``acf``, ``pacf`` and ``Box.test``.

    Parameters
    ----------
    x : array_like
        One series. Its mean is removed.
    lags : int, optional
        The last lag. The default is R's, ``10 log10(n)``.
    fitted_parameters : int
        The number of ARMA coefficients behind these residuals. The test at lag h has
        ``h - fitted_parameters`` degrees of freedom.
    missing : {"refuse", "skip"}
        "skip" uses the pairs of values that are both there, at their true distance.

    Returns
    -------
    DataFrame
        The columns ``acf``, ``pacf``, ``ljung_box``, ``df`` and ``pvalue`` for lags from 1. Where
        ``df`` is 0 there is no test, and ``pvalue`` is NaN.
    """
    values = as_vector(x, "x", holes=check_choice(missing, "missing", ("refuse", "skip")) == "skip")
    present = values[~np.isnan(values)]
    if len(present) < 3:
        raise RefimplError(f"x is too short: it has {len(present)} values")
    check_varies(present, "x")
    if lags is None:
        lags = min(int(10 * np.log10(len(present))), len(present) - 1)
    lags = check_integer(lags, "lags", minimum=1, maximum=len(values) - 1)
    spent = check_integer(fitted_parameters, "fitted_parameters")

    found = linear.autocorrelations(values, lags, spent)
    index = pd.RangeIndex(1, lags + 1, name="lag")
    columns = {
        "acf": found.acf,
        "pacf": found.pacf,
        "ljung_box": found.ljung_box,
        "df": np.maximum(index.to_numpy() - spent, 0),
        "pvalue": np.r_[np.full(min(spent, lags), np.nan), found.pvalues],
    }
    return pd.DataFrame(columns, index=index)
