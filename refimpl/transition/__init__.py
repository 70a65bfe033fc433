"""Smooth transitions: STAR and EXPAR."""

__all__: list[str] = []
