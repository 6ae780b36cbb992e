"""Checking and repairing coefficient matrices."""

import numpy as np

from vario.base.arrays import ArrayLike, Floats, as_floats
from vario.base.errors import InputError
from vario.engine import models as core_models


def _symmetric(matrix: ArrayLike) -> Floats:
    array = as_floats(matrix, "matrix")
    if array.ndim != 2 or array.shape[0] != array.shape[1] or not array.size or not np.isfinite(array).all():
        raise InputError(f"matrix has shape {array.shape}; give a square matrix of finite numbers")
    if not np.allclose(array, array.T, rtol=1e-9, atol=1e-14 * np.abs(array).max()):
        raise InputError("matrix is not symmetric; give the same value above and below the diagonal")
    return array


def is_psd(matrix: ArrayLike, *, tolerance: float = 1e-12) -> bool:
    """Whether a symmetric matrix is positive semi-definite, by the eigenvalues of its correlation form.

    >>> is_psd([[0, 0, 0], [0, 1, 2], [0, 2, 1]])
    False
    """
    array = _symmetric(matrix)
    scale = np.sqrt(np.abs(np.diag(array)))
    scale[scale == 0] = np.sqrt(np.abs(array).max()) or 1.0
    return core_models.smallest_eigenvalue((array / scale / scale[:, None]).tolist()) >= -tolerance


def nearest_psd(matrix: ArrayLike) -> Floats:
    """The positive semi-definite matrix nearest to a symmetric one, in the Frobenius norm."""
    return np.array(core_models.nearest_psd(_symmetric(matrix).tolist()))
