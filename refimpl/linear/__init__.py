"""The linear benchmarks: AR, ARIMA and VAR."""

from refimpl.core.diagnostics import autocorrelations
from refimpl.linear.ar import AR, ARResult
from refimpl.linear.arima import ARIMA
from refimpl.linear.arima_result import ARIMAResult
from refimpl.linear.nonlinearity import (
    LinearityTest,
    keenan_test,
    mcleod_li_test,
    terasvirta_test,
    tsay_quadratic_test,
)
from refimpl.linear.var import VAR, VARResult

__all__ = [
    "AR",
    "ARIMA",
    "VAR",
    "ARIMAResult",
    "ARResult",
    "LinearityTest",
    "VARResult",
    "autocorrelations",
    "keenan_test",
    "mcleod_li_test",
    "terasvirta_test",
    "tsay_quadratic_test",
]
