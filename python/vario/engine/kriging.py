"""Kriging, for cross-validation."""

from vario._core import cross_validate

__all__ = ["cross_validate"]
