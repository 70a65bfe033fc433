"""The definitions: every estimator, test and forecaster, written as its paper writes it.

They need NumPy and SciPy alone, so this folder can be copied out. They take valid float64
arrays, check nothing, and are slow on purpose. In reading order:

series           Lags, the threshold variable, and the description of a model.
regression       Least squares, its tests, and the information criteria.
forecasting      Paths, the bootstrap, linear impulse responses, and the measures of error.
preparation      Transforms, differences and seasonal means, and the way back.
linear           AR and VAR, Yule-Walker, and autocorrelations.
linearity        Tests of linearity that need no threshold variable.
arma             Regression with ARMA errors, by least squares.
arima            The exact likelihood and forecasts, with seasons and holes.
threshold        TAR and TVAR: the fit, the search, and the choice of a model.
threshold_paths  Their forecasts, simulation and impulse responses.
threshold_tests  Tests against a threshold, and the threshold's confidence set.
transition       STAR and EXPAR.
bases            B-splines and truncated powers.
kernels          The kernels, and the rule of thumb for a bandwidth.
local            Coefficient functions by local regression, robust bands, and constancy.
backfitting      SBLL and SBK.
functional       Cross-validation and the four forecasters, for any of the estimators.
splines          Coefficient functions by splines, with correlated errors.
penalised        Coefficient functions by penalised splines, with the smoothing by REML.
smoothing        Local polynomials, exact and binned, and the plug-in bandwidth.
additive         The additive model by spline-backfitting.
transfer         The spline transfer function, and its rivals NAARX and TARX.
transfer_breaks  Moving their knots and cut-offs.
transfer_paths   Their forecasts.
unit_root        The augmented Dickey-Fuller test.

The papers are cited by these names:

- SBLL: Patrick, Harvill and Sims (2015), arXiv:1502.03486.
- SBK: Patrick and Harvill, "Semiparametric Forecasting of Nonlinear Temporal Processes".
- Spline: Montoril, Morettin and Chiann, "Spline Estimation of Functional Coefficient Regression
  Models for Nonlinear Time Series with Correlated Errors".
- Dissertation: Sims (2017), "Modeling Nonlinear, Nonstationary, Vector Time Series".
- River: the spline transfer-function study of the Jökulsá Eystri river.
"""

from importlib import import_module
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    """``plain.splines`` works without an import of its own."""
    if name not in __dir__():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.{name}")


def __dir__() -> list[str]:
    from pkgutil import iter_modules

    return [module.name for module in iter_modules(__path__)]
