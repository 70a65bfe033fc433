"""Prepare a series for a model, and bring its forecasts back."""

__all__: list[str] = []
