"""Pickles name the module of each class that they hold, so a module that moves keeps its old name.

A class that leaves a module which stays must still be imported there.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# From a released name to today's, both within refimpl.
MOVED = {
    "functional.arranged": "functional.estimators.arranged",
    "functional.backfitting": "functional.estimators.backfitting",
    "functional.bandwidths": "functional.estimators.bandwidths",
    "functional.constancy": "functional.estimators.constancy",
    "functional.designs": "functional.estimators.designs",
    "functional.forecasts": "functional.estimators.forecasts",
    "functional.kernel_model": "functional.models.local",
    "functional.kernel_result": "functional.results.smoothers",
    "functional.local": "functional.estimators.local",
    "functional.result": "functional.results.functions",
    "functional.second_stage": "functional.tuned.second_stage",
    "functional.selection": "functional.models.order_search",
    "functional.smoother": "functional.estimators.smoother",
    "functional.spline": "functional.estimators.spline",
    "functional.spline_result": "functional.results.spline",
    "functional.spline_search": "functional.models.spline_search",
    "functional.tuning": "functional.models.bandwidth_search",
    "functional.vector": "functional.models.vector",
    "functional.window_result": "functional.results.windows",
    "functional.windows": "functional.tuned.windows",
    "linear.diagnostics": "core.diagnostics",
}
_TARGETS = {f"refimpl.{old}": f"refimpl.{new}" for old, new in MOVED.items()}


class OldNames:
    """The import system's last resort: it answers an old name with today's module."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _TARGETS else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_TARGETS[module.__name__])
