"""Prepare a series for a model, and bring its forecasts back."""

from refimpl.preparation.forecast import RestoredForecast
from refimpl.preparation.model import Prepared
from refimpl.preparation.result import PreparedResult

__all__ = ["Prepared", "PreparedResult", "RestoredForecast"]
