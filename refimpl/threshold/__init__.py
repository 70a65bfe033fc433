"""Threshold autoregressions of one series or several: TAR, SETAR, MTAR, TVAR and VMTAR."""

from refimpl.threshold.confidence import ThresholdConfidenceSet
from refimpl.threshold.hypotheses import SupTest
from refimpl.threshold.result import ThresholdResult
from refimpl.threshold.simulation import simulate_threshold
from refimpl.threshold.tar import TAR, TARResult
from refimpl.threshold.tvar import TVAR, TVARResult

__all__ = [
    "TAR",
    "TVAR",
    "SupTest",
    "TARResult",
    "TVARResult",
    "ThresholdConfidenceSet",
    "ThresholdResult",
    "simulate_threshold",
]
