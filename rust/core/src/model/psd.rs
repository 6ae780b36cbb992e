//! Positive semi-definiteness, by eigenvalues: leading minors do not prove it.

use nalgebra::DMatrix;

use super::Matrix;

fn dense(matrix: &Matrix) -> DMatrix<f64> {
    DMatrix::from_fn(matrix.len(), matrix.len(), |i, j| 0.5 * (matrix[i][j] + matrix[j][i]))
}

/// The smallest eigenvalue of a square, finite, symmetric matrix.
///
/// ```
/// let matrix = vec![vec![0.0, 0.0, 0.0], vec![0.0, 1.0, 2.0], vec![0.0, 2.0, 1.0]];
/// assert!((vario_core::model::smallest_eigenvalue(&matrix) + 1.0).abs() < 1e-12);
/// ```
pub fn smallest_eigenvalue(matrix: &Matrix) -> f64 {
    dense(matrix).symmetric_eigenvalues().min()
}

/// Whether a matrix is positive semi-definite up to rounding, with each variable measured by its `variances`.
pub(crate) fn is_psd(matrix: &Matrix, variances: &[f64]) -> bool {
    let scale = |i: usize| if variances[i] > 0.0 { variances[i].sqrt().recip() } else { 1.0 };
    let mut scaled = dense(matrix);
    for i in 0..matrix.len() {
        scaled.row_mut(i).scale_mut(scale(i));
        scaled.column_mut(i).scale_mut(scale(i));
    }
    scaled.iter().all(|x| x.is_finite()) && scaled.symmetric_eigenvalues().min() >= -1e-11
}

/// The positive semi-definite matrix nearest to a symmetric one, in the Frobenius norm.
pub fn nearest_psd(matrix: &Matrix) -> Matrix {
    let mut nearest = dense(matrix);
    project_psd(&mut nearest);
    let entry = |i: usize, j: usize| nearest[(i.max(j), i.min(j))];
    (0..matrix.len()).map(|i| (0..matrix.len()).map(|j| entry(i, j)).collect()).collect()
}

pub(crate) fn project_psd(matrix: &mut DMatrix<f64>) {
    if matrix.clone().cholesky().is_some() {
        return;
    }
    let Some(eigen) = matrix.clone().try_symmetric_eigen(f64::EPSILON, 10_000) else { return };
    matrix.fill(0.0);
    for (&value, vector) in eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()) {
        if value > 0.0 {
            matrix.ger(value, &vector, &vector, 1.0);
        }
    }
}
