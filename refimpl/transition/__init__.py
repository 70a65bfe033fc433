"""Smooth transitions: STAR and EXPAR."""

from refimpl.transition.model import EXPAR, STAR
from refimpl.transition.result import TransitionResult

__all__ = ["EXPAR", "STAR", "TransitionResult"]
