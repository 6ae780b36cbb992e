"""Checking and repairing coefficient matrices."""

import numpy as np

from vario.base.arrays import ArrayLike, Floats, as_floats
from vario.base.errors import InputError
from vario.engine import models as engine


def _symmetric(matrix: ArrayLike) -> Floats:
    array = as_floats(matrix, "matrix")
    if array.ndim != 2 or array.shape[0] != array.shape[1] or not array.size or not np.isfinite(array).all():
        raise InputError(f"matrix has shape {array.shape}; give a square matrix of finite numbers")
    if not engine.is_symmetric(array):
        raise InputError("matrix is not symmetric; give the same value above and below the diagonal")
    return array


def is_psd(matrix: ArrayLike, *, tolerance: float = engine.PSD_TOLERANCE) -> bool:
    """Whether a symmetric matrix is positive semi-definite, as a `Model` needs its nugget and contributions to be.

    Parameters
    ----------
    matrix
        A square matrix. The verdict is by the eigenvalues of its correlation form, so units do not matter.
    tolerance
        How far below zero such an eigenvalue may be; by default 1e-11, as for a `Model`.

    Examples
    --------
    >>> is_psd([[0, 0, 0], [0, 1, 2], [0, 2, 1]])
    False
    """
    return engine.is_psd(_symmetric(matrix), tolerance)


def nearest_psd(matrix: ArrayLike) -> Floats:
    """The positive semi-definite matrix nearest to a symmetric one, in the Frobenius norm.

    Parameters
    ----------
    matrix
        A square matrix.

    Examples
    --------
    >>> nearest_psd([[1, 3], [3, 1]]).round(9).tolist()
    [[2.0, 2.0], [2.0, 2.0]]
    """
    return np.array(engine.nearest_psd(_symmetric(matrix)))
