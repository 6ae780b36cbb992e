"""Kernel-weighted sums and correlated perturbations."""

from vario._core import correlated_perturbations, kernel_sums, local_variograms

__all__ = ["correlated_perturbations", "kernel_sums", "local_variograms"]
