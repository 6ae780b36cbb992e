//! Positive semi-definiteness, by the eigenvalues of a matrix's correlation form: leading minors do not prove it, and
//! the verdict must not depend on the variables' units.

use nalgebra::DMatrix;

use super::Matrix;

/// How far below zero rounding may put an eigenvalue of the correlation form.
pub const PSD_TOLERANCE: f64 = 1e-11;
/// Mirrored elements may differ by this share of their size, and by this share of the two deviations' product.
const ASYMMETRY: f64 = 1e-9;
/// Far more sweeps than an eigendecomposition takes; it only ends one that a NaN would make endless.
const MOST_SWEEPS: usize = 10_000;

fn dense(matrix: &Matrix) -> DMatrix<f64> {
    DMatrix::from_fn(matrix.len(), matrix.len(), |i, j| 0.5 * (matrix[i][j] + matrix[j][i]))
}

/// Whether a square matrix is symmetric but for rounding.
pub fn is_symmetric(matrix: &Matrix) -> bool {
    let mirrored = |i: usize, j: usize| {
        let size = matrix[i][j].abs().max(matrix[i][i].abs().sqrt() * matrix[j][j].abs().sqrt());
        (matrix[i][j] - matrix[j][i]).abs() <= ASYMMETRY * size
    };
    (0..matrix.len()).all(|i| (0..i).all(|j| mirrored(i, j)))
}

/// Whether a finite symmetric matrix is positive semi-definite: no eigenvalue of its correlation form is below
/// `-tolerance`. Every model's matrices pass with [`PSD_TOLERANCE`].
///
/// ```
/// use vario_core::model::{PSD_TOLERANCE, is_psd};
/// let minors_not_negative = vec![vec![0.0, 0.0, 0.0], vec![0.0, 1.0, 2.0], vec![0.0, 2.0, 1.0]];
/// assert!(!is_psd(&minors_not_negative, PSD_TOLERANCE));
/// ```
pub fn is_psd(matrix: &Matrix, tolerance: f64) -> bool {
    has_no_eigenvalue_below(dense(matrix), -tolerance)
}

/// Of the correlation form. That is so just if the form, less `bound` on its diagonal, has a Cholesky factor.
pub(crate) fn has_no_eigenvalue_below(mut matrix: DMatrix<f64>, bound: f64) -> bool {
    let (size, largest) = (matrix.nrows(), matrix.amax());
    for i in 0..size {
        // A variable with no variance is measured by the largest element.
        let variance = [matrix[(i, i)].abs(), largest, 1.0].into_iter().find(|&size| size > 0.0).unwrap_or(1.0);
        matrix.row_mut(i).unscale_mut(variance.sqrt());
        matrix.column_mut(i).unscale_mut(variance.sqrt());
        matrix[(i, i)] += size as f64 * f64::EPSILON - bound;
    }
    matrix.iter().all(|element| element.is_finite()) && matrix.cholesky().is_some()
}

/// The smallest eigenvalue of a symmetric matrix, with each variable measured by one of `variances`.
pub(super) fn smallest_eigenvalue(matrix: &Matrix, variances: &[f64]) -> f64 {
    let deviation = |i: usize| if variances[i] > 0.0 { variances[i].sqrt() } else { 1.0 };
    let scaled = dense(matrix).map_with_location(|i, j, element| element / deviation(i) / deviation(j));
    scaled.try_symmetric_eigen(f64::EPSILON, MOST_SWEEPS).map_or(f64::NAN, |eigen| eigen.eigenvalues.min())
}

/// A term that all but vanishes holds little else than the rounding errors of the others, and so can be indefinite
/// by its own measure. If it is no more than that beside the model's `variances`, its diagonal is raised to suit.
pub(super) fn mend_rounding(matrix: &mut Matrix, variances: &[f64]) {
    if is_psd(matrix, PSD_TOLERANCE) {
        return;
    }
    let shortfall = -smallest_eigenvalue(matrix, variances);
    if shortfall <= PSD_TOLERANCE {
        let lift = shortfall.max(0.0) + matrix.len() as f64 * f64::EPSILON;
        for (i, row) in matrix.iter_mut().enumerate().filter(|(_, row)| row.iter().any(|&element| element != 0.0)) {
            row[i] += lift * variances[i];
        }
    }
}

/// The positive semi-definite matrix nearest to a symmetric one, in the Frobenius norm.
pub fn nearest_psd(matrix: &Matrix) -> Matrix {
    let mut nearest = dense(matrix);
    project_psd(&mut nearest);
    let element = |i: usize, j: usize| nearest[(i.max(j), i.min(j))];
    (0..matrix.len()).map(|i| (0..matrix.len()).map(|j| element(i, j)).collect()).collect()
}

pub(crate) fn project_psd(matrix: &mut DMatrix<f64>) {
    if matrix.clone().cholesky().is_some() {
        return;
    }
    let Some(eigen) = matrix.clone().try_symmetric_eigen(f64::EPSILON, MOST_SWEEPS) else { return };
    matrix.fill(0.0);
    for (&value, vector) in eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()) {
        if value > 0.0 {
            matrix.ger(value, &vector, &vector, 1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn the_verdict_is_the_determinant_s_in_any_units_and_the_nearest_matrix_passes(
            [a, b, c] in [-1.0..1.0, -1.0..1.0, -1.0..1.0f64],
            powers in [-8..8, -8..8, -8..8i32],
        ) {
            let correlations = [[1.0, a, b], [a, 1.0, c], [b, c, 1.0]];
            let element = |i: usize, j: usize| correlations[i][j] * 10f64.powi(powers[i] + powers[j]);
            let matrix: Matrix = (0..3).map(|i| (0..3).map(|j| element(i, j)).collect()).collect();
            let determinant = 1.0 + 2.0 * a * b * c - a * a - b * b - c * c;
            prop_assert_eq!(is_psd(&matrix, PSD_TOLERANCE), determinant >= 0.0);
            prop_assert!(is_psd(&nearest_psd(&matrix), PSD_TOLERANCE));
        }
    }

    #[test]
    fn singular_matrices_pass_with_no_tolerance_and_fail_a_margin() {
        for matrix in [vec![vec![1.0, 2.0], vec![2.0, 4.0]], vec![vec![0.0, 0.0], vec![0.0, 3.0]], vec![vec![0.0]]] {
            assert!(is_psd(&matrix, 0.0) && !is_psd(&matrix, -1e-12));
        }
    }

    #[test]
    fn only_rounding_is_mended() {
        let mended = |size: f64| {
            let mut matrix = vec![vec![size, 2.0 * size], vec![2.0 * size, size]];
            mend_rounding(&mut matrix, &[1.0, 1.0]);
            is_psd(&matrix, PSD_TOLERANCE)
        };
        assert_eq!([1e-17, 1e-12, 1e-9].map(mended), [true, true, false]);
    }
}
