"""Regressions and autoregressions whose coefficients are smooth functions of a variable.

Each part imports only those below it:

    models          FCAR, FCR and VFCAR: options, checks and searches
    results         tables, bands, summaries and plots
    specification   a model's data as a sample, which is all that a result reads of it
    estimators      the methods, on arrays
    tuned           the numerics that make them fast
"""

from refimpl.functional.models import FCAR, FCR, VFCAR
from refimpl.functional.results.functions import FunctionalResult
from refimpl.functional.results.penalised import PenalisedResult
from refimpl.functional.results.smoothers import ArrangedResult, BackfittedResult, LocalResult
from refimpl.functional.results.spline import SplineResult

__all__ = [
    "FCAR",
    "FCR",
    "VFCAR",
    "ArrangedResult",
    "BackfittedResult",
    "FunctionalResult",
    "LocalResult",
    "PenalisedResult",
    "SplineResult",
]
