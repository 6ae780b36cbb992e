//! A sparse symmetric system with one block row per model, solved by conjugate gradients.
//!
//! The preconditioner is an incomplete block Cholesky factor. For models in a row it is complete, and one
//! iteration solves the system; otherwise time and memory still follow the number of models.

use nalgebra::{DMatrix, DVector};

/// The solution is only a trial step, so it is enough that the squared residual falls to this share.
const ENOUGH: f64 = 1e-3;
const MOST_ITERATIONS: usize = 40;

#[derive(Clone)]
pub(super) struct BlockRow {
    pub diagonal: DMatrix<f64>,
    /// The blocks left of the diagonal, by ascending column.
    pub left: Vec<(usize, DMatrix<f64>)>,
}

/// A vector with one part per model.
pub(super) type BlockVector = Vec<DVector<f64>>;

pub(super) fn multiply(rows: &[BlockRow], vector: &BlockVector) -> BlockVector {
    let mut product: BlockVector = rows.iter().zip(vector).map(|(row, part)| &row.diagonal * part).collect();
    for (i, row) in rows.iter().enumerate() {
        for (j, block) in &row.left {
            product[i].gemv(1.0, block, &vector[*j], 1.0);
            product[*j].gemv_tr(1.0, block, &vector[i], 1.0);
        }
    }
    product
}

pub(super) fn dot(a: &BlockVector, b: &BlockVector) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.dot(b)).sum()
}

pub(super) fn solve(rows: &[BlockRow], right_side: BlockVector) -> Option<BlockVector> {
    let (factor, mut residual) = (factorise(rows)?, right_side);
    let mut solution: BlockVector = residual.iter().map(|part| DVector::zeros(part.len())).collect();
    let mut direction = precondition(&factor, &residual);
    let mut size = dot(&residual, &direction);
    let enough = ENOUGH * size;
    for _ in 0..MOST_ITERATIONS {
        if size <= enough {
            break;
        }
        let product = multiply(rows, &direction);
        let length = size / dot(&direction, &product);
        for i in 0..rows.len() {
            solution[i].axpy(length, &direction[i], 1.0);
            residual[i].axpy(-length, &product[i], 1.0);
        }
        let preconditioned = precondition(&factor, &residual);
        let size_before = std::mem::replace(&mut size, dot(&residual, &preconditioned));
        for (old, new) in direction.iter_mut().zip(&preconditioned) {
            old.axpy(1.0, new, size / size_before);
        }
    }
    size.is_finite().then_some(solution)
}

/// `L D L'` with unit `L`; each row holds its blocks of `L`, and the inverse of its block of `D`.
fn factorise(rows: &[BlockRow]) -> Option<Vec<BlockRow>> {
    let mut factor: Vec<BlockRow> = Vec::with_capacity(rows.len());
    for row in rows {
        let (mut diagonal, mut reduced, mut left) = (row.diagonal.clone(), row.left.clone(), Vec::new());
        for done in 0..reduced.len() {
            let (earlier, rest) = reduced.split_at_mut(done);
            let (j, block) = &mut rest[0];
            for (k, other) in &factor[*j].left {
                if let Some((_, own)) = earlier.iter().find(|(column, _)| column == k) {
                    block.gemm(-1.0, own, &other.transpose(), 1.0);
                }
            }
            let scaled = &*block * &factor[*j].diagonal;
            diagonal.gemm(-1.0, &scaled, &block.transpose(), 1.0);
            left.push((*j, scaled));
        }
        // An incomplete factor can lose definiteness; the plain block is then a weaker but safe stand-in.
        let diagonal = diagonal.cholesky().or_else(|| row.diagonal.clone().cholesky())?.inverse();
        factor.push(BlockRow { diagonal, left });
    }
    Some(factor)
}

fn precondition(factor: &[BlockRow], residual: &BlockVector) -> BlockVector {
    let mut forward = residual.clone();
    for (i, row) in factor.iter().enumerate() {
        let (earlier, own) = forward.split_at_mut(i);
        row.left.iter().for_each(|(j, block)| own[0].gemv(-1.0, block, &earlier[*j], 1.0));
    }
    let mut backward: BlockVector = factor.iter().zip(&forward).map(|(row, part)| &row.diagonal * part).collect();
    for (i, row) in factor.iter().enumerate().rev() {
        let (earlier, own) = backward.split_at_mut(i);
        row.left.iter().for_each(|(j, block)| earlier[*j].gemv_tr(-1.0, block, &own[0], 1.0));
    }
    backward
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn models_in_a_row_are_solved_exactly() {
        let element = |i: usize, j: usize| match (i / 2).abs_diff(j / 2) {
            _ if i == j => 9.0,
            0..=2 => ((i * j + i + j) as f64).sin(),
            _ => 0.0,
        };
        let (dense, right_side) = (DMatrix::from_fn(12, 12, element), DVector::from_fn(12, |i, _| i as f64 - 4.0));
        let block = |i: usize, j: usize| dense.view((2 * i, 2 * j), (2, 2)).into_owned();
        let left = |i: usize| (i.saturating_sub(2)..i).map(|j| (j, block(i, j))).collect();
        let rows: Vec<_> = (0..6).map(|i| BlockRow { diagonal: block(i, i), left: left(i) }).collect();
        let found = solve(&rows, (0..6).map(|i| right_side.rows(2 * i, 2).into_owned()).collect()).unwrap();
        let found = DVector::from_iterator(12, found.iter().flatten().copied());
        assert!((&dense * found - right_side).amax() < 1e-12);
    }
}
