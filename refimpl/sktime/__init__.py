"""The nonlinear models as sktime forecasters. They need the extra: ``pip install ".[sktime]"``."""

from importlib.util import find_spec

if find_spec("sktime") is None:
    raise ModuleNotFoundError(
        'refimpl.sktime needs sktime: pip install ".[sktime]" in a clone of refimpl', name="sktime"
    )

from refimpl.sktime.forecasters import (
    EXPARForecaster,
    FCARForecaster,
    STARForecaster,
    TARForecaster,
    TVARForecaster,
    VFCARForecaster,
)

__all__ = [
    "EXPARForecaster",
    "FCARForecaster",
    "STARForecaster",
    "TARForecaster",
    "TVARForecaster",
    "VFCARForecaster",
]
