"""Model functions and licitness."""

from vario._core import gamma, nearest_psd, smallest_eigenvalue, validate_model

__all__ = ["gamma", "nearest_psd", "smallest_eigenvalue", "validate_model"]
