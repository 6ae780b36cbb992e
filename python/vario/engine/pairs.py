"""The pair search and its estimators."""

from vario._core import cloud, directional_sums, estimates, grid_sums, map_sums, simd_levels

__all__ = ["cloud", "directional_sums", "estimates", "grid_sums", "map_sums", "simd_levels"]
