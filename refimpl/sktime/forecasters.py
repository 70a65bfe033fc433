"""One forecaster for each model. sktime reads the parameters from each signature."""

from collections.abc import Mapping
from typing import Any, ClassVar

from refimpl.core.checks import check_choice
from refimpl.forecasting.engine import DEFAULT_PATHS
from refimpl.functional import FCAR, VFCAR
from refimpl.sktime.adapter import Forecaster
from refimpl.threshold import TAR, TVAR
from refimpl.transition import EXPAR, STAR

Options = Mapping[str, Any] | None

_ESTIMATORS = ("penalised", "spline", "local-linear", "local-constant", "backfitted", "arranged")


class TARForecaster(Forecaster):
    """A threshold autoregression, :class:`refimpl.TAR`.

    Parameters
    ----------
    lags, regimes, delay, momentum, trend, trim, exog_lags, common, missing
        As the model takes them. The columns of X are its ``exog``.
    threshold_variable : optional
        The name of a column of X, which is then no regressor; or of y, or weights for y's.
    fit_options : dict, optional
        Keywords of the model's ``fit``.
    method : str
        Of the point forecasts. Intervals come from the same paths, or else from the bootstrap.
    paths, refits : int
        As for a fit's ``forecast``. The bootstrap draws from each step's own regime.
    random_state : int, optional

    Examples
    --------
    >>> from sktime.datasets import load_lynx
    >>> from refimpl.sktime import TARForecaster
    >>> forecaster = TARForecaster(lags=2, delay=2, random_state=0).fit(load_lynx())
    >>> forecaster.predict_interval([1, 2, 3], coverage=0.9).shape
    (3, 2)
    """

    _model: ClassVar[Any] = TAR

    def __init__(
        self,
        lags: Any = 1,
        *,
        regimes: int | None = None,
        threshold_variable: Any = None,
        delay: int = 1,
        momentum: int = 0,
        trend: str = "constant",
        trim: float = 0.15,
        exog_lags: Any = 0,
        common: Any = None,
        missing: str = "refuse",
        fit_options: Options = None,
        method: str = "bootstrap",
        paths: int = DEFAULT_PATHS,
        refits: int = 0,
        random_state: Any = None,
    ) -> None:
        super().__init__(locals())

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        return _test_params(trend="common")


class TVARForecaster(TARForecaster):
    """A threshold VAR, :class:`refimpl.TVAR`, with :class:`TARForecaster`'s parameters.

    Examples
    --------
    >>> import refimpl as ri
    >>> from refimpl.sktime import TVARForecaster
    >>> flows = ri.datasets.ice_river()[["flow.vat", "flow.jok"]]
    >>> TVARForecaster(lags=2, random_state=0).fit(flows).predict([1, 2, 3]).shape
    (3, 2)
    """

    _model = TVAR
    _tags: ClassVar[dict[str, Any]] = {"capability:multivariate": True}


class STARForecaster(Forecaster):
    """A smooth transition autoregression, :class:`refimpl.STAR`.

    Parameters
    ----------
    lags, transition, delay, momentum, trend, exog_lags, common, missing
        As the model takes them. The columns of X are its ``exog``.
    trim : float
        Unlike the model's, it is 0.15 by default: an untrimmed fit often forecasts wildly.
    threshold_variable, fit_options, method, paths, refits, random_state
        As in :class:`TARForecaster`.

    Examples
    --------
    >>> from sktime.datasets import load_lynx
    >>> from refimpl.sktime import STARForecaster
    >>> forecaster = STARForecaster(lags=2, delay=2, random_state=0).fit(load_lynx() ** 0.5)
    >>> forecaster.predict([1, 2, 3]).shape
    (3,)
    """

    _model: ClassVar[Any] = STAR

    def __init__(
        self,
        lags: Any = 1,
        *,
        transition: str = "logistic",
        threshold_variable: Any = None,
        delay: int = 1,
        momentum: int = 0,
        trend: str = "constant",
        trim: float = 0.15,
        exog_lags: Any = 0,
        common: Any = None,
        missing: str = "refuse",
        fit_options: Options = None,
        method: str = "bootstrap",
        paths: int = DEFAULT_PATHS,
        refits: int = 0,
        random_state: Any = None,
    ) -> None:
        super().__init__(locals())

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        return _test_params(transition="exponential", trend="none")


class EXPARForecaster(Forecaster):
    """An exponential autoregression, :class:`refimpl.EXPAR`.

    Parameters
    ----------
    lags, degree, delay, momentum, trend, exog_lags, common, missing
        As the model takes them. The columns of X are its ``exog``.
    threshold_variable, fit_options, method, paths, refits, random_state
        As in :class:`TARForecaster`.

    Examples
    --------
    >>> from sktime.datasets import load_lynx
    >>> from refimpl.sktime import EXPARForecaster
    >>> forecaster = EXPARForecaster(lags=2, delay=2, random_state=0).fit(load_lynx() ** 0.5)
    >>> forecaster.predict([1, 2, 3]).shape
    (3,)
    """

    _model: ClassVar[Any] = EXPAR

    def __init__(
        self,
        lags: Any = 1,
        *,
        degree: int = 1,
        threshold_variable: Any = None,
        delay: int = 1,
        momentum: int = 0,
        trend: str = "none",
        exog_lags: Any = 0,
        common: Any = None,
        missing: str = "refuse",
        fit_options: Options = None,
        method: str = "bootstrap",
        paths: int = DEFAULT_PATHS,
        refits: int = 0,
        random_state: Any = None,
    ) -> None:
        super().__init__(locals())

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        return _test_params(degree=0)


class FCARForecaster(Forecaster):
    """A functional-coefficient autoregression, :class:`refimpl.FCAR`.

    Parameters
    ----------
    lags, delay, momentum, trend, exog_lags, missing
        As the model takes them. The columns of X are its ``exog``.
    functional_variable : optional
        The name of a column of X, which is then no regressor; or of y, or weights for y's.
    estimator : str
        "penalised" is the model's ``fit``. "spline", "local-linear", "local-constant",
        "backfitted" and "arranged" are its ``fit_spline`` and so on.
    fit_options, method, paths, refits, random_state
        As in :class:`TARForecaster`.

    Examples
    --------
    >>> from sktime.datasets import load_lynx
    >>> from refimpl.sktime import FCARForecaster
    >>> forecaster = FCARForecaster(lags=2, delay=2, random_state=0).fit(load_lynx())
    >>> forecaster.predict_interval([1, 2, 3], coverage=0.9).shape
    (3, 2)
    """

    _model: ClassVar[Any] = FCAR
    _variable = "functional_variable"

    def __init__(
        self,
        lags: Any = 1,
        *,
        functional_variable: Any = None,
        delay: int = 1,
        momentum: int = 0,
        trend: str = "none",
        exog_lags: Any = 0,
        missing: str = "refuse",
        estimator: str = "penalised",
        fit_options: Options = None,
        method: str = "bootstrap",
        paths: int = DEFAULT_PATHS,
        refits: int = 0,
        random_state: Any = None,
    ) -> None:
        super().__init__(locals())

    def _estimator(self, model: Any) -> Any:
        offered = [each for each in _ESTIMATORS if hasattr(model, _method_of(each))]
        return getattr(model, _method_of(check_choice(self.estimator, "estimator", offered)))

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        return _test_params(estimator="local-constant", fit_options={"bandwidth": 100.0})


class VFCARForecaster(FCARForecaster):
    """A vector FCAR, :class:`refimpl.VFCAR`, with :class:`FCARForecaster`'s parameters.

    Examples
    --------
    >>> import refimpl as ri
    >>> from refimpl.sktime import VFCARForecaster
    >>> flows = ri.datasets.ice_river()[["flow.vat", "flow.jok"]]
    >>> VFCARForecaster(lags=2, random_state=0).fit(flows).predict([1, 2, 3]).shape
    (3, 2)
    """

    _model = VFCAR
    _tags: ClassVar[dict[str, Any]] = {"capability:multivariate": True}


def _test_params(**other: Any) -> list[dict[str, Any]]:
    """For sktime's own checks, whose series have as few as ten rows."""
    quick = {"paths": 20, "random_state": 0}
    return [quick, {**quick, "method": "naive", **other}]


def _method_of(estimator: str) -> str:
    return "fit" if estimator == "penalised" else f"fit_{estimator.replace('-', '_')}"
