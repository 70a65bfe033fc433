"""Check another implementation against the reference.

Names load on first use: pytest imports this package in every run, for its plugin.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from refimpl_validation.oracle.assertion import assert_matches as assert_matches
    from refimpl_validation.oracle.benchmark import Benchmark as Benchmark
    from refimpl_validation.oracle.benchmark import bench as bench
    from refimpl_validation.oracle.candidate import InProcess as InProcess
    from refimpl_validation.oracle.child import Limits as Limits
    from refimpl_validation.oracle.exporting import export as export
    from refimpl_validation.oracle.page import operations_page as operations_page
    from refimpl_validation.oracle.program import Program as Program
    from refimpl_validation.oracle.protocol import Refused as Refused
    from refimpl_validation.oracle.protocol import Unsupported as Unsupported
    from refimpl_validation.oracle.run import Run as Run
    from refimpl_validation.oracle.run import check as check

_HOMES = {
    "Benchmark": "benchmark",
    "InProcess": "candidate",
    "Limits": "child",
    "Program": "program",
    "Refused": "protocol",
    "Run": "run",
    "Unsupported": "protocol",
    "assert_matches": "assertion",
    "bench": "benchmark",
    "check": "run",
    "export": "exporting",
    "operations_page": "page",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
