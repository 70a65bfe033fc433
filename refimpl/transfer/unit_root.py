"""The augmented Dickey-Fuller test, in the conventions of R's ``tseries::adf.test``."""

from dataclasses import dataclass

from refimpl.base import HypothesisTest
from refimpl.core.checks import check_integer
from refimpl.core.errors import CollinearityError, RefimplError
from refimpl.core.inputs import as_vector, check_varies
from refimpl.core.least_squares import check_full_rank
from refimpl.core.types import Data
from refimpl.plain import unit_root


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ADFTest(HypothesisTest):
    """``pvalue`` is read from a table, and stops at 0.01 and 0.99. ``mackinnon_pvalue`` does not.

    ``lags`` is the number of lagged differences in the regression.
    """

    lags: int
    mackinnon_pvalue: float


def adf_test(x: Data, lags: int | None = None) -> ADFTest:
    """Test for a unit root, against stationarity about a linear trend.

    Parameters
    ----------
    x : array_like
        One series, oldest first.
    lags : int, optional
        The number of lagged differences. The default is R's, ``int((n - 1) ** (1 / 3))``.
    """
    from statsmodels.tsa.adfvalues import mackinnonp

    values = as_vector(x, "x")
    n = len(values)
    lags = unit_root.default_lags(n) if lags is None else check_integer(lags, "lags")
    if n < 2 * lags + 6:
        raise RefimplError(f"x is too short: {lags} lags need {2 * lags + 6} values, not {n}")
    check_varies(values, "x")
    try:
        check_full_rank(unit_root.table(values, lags))
    except CollinearityError as error:
        raise RefimplError("x follows its own past exactly, so there is nothing to test") from error
    statistic, percentiles = unit_root.statistic(values, lags), unit_root.percentiles(n)
    mackinnon = mackinnonp(statistic, regression="ct")
    beyond = not percentiles[0] <= statistic <= percentiles[-1]
    note = f"The statistic lies beyond the table. MacKinnon's p-value is {mackinnon:.2g}."
    return ADFTest(
        name=f"Augmented Dickey-Fuller test with {lags} lags",
        null="a unit root",
        statistic=statistic,
        pvalue=unit_root.pvalue(statistic, n),
        notes=(note,) * beyond,
        lags=lags,
        mackinnon_pvalue=float(mackinnon),
    )
