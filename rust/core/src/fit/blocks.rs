//! A sparse symmetric system with one block row per member, solved by conjugate gradients.
//!
//! The preconditioner is an incomplete block Cholesky factor. For members in a row it is complete, and one
//! iteration solves the system; otherwise time and memory still follow the number of members.

use nalgebra::{DMatrix, DVector};

#[derive(Clone)]
pub(super) struct BlockRow {
    pub diagonal: DMatrix<f64>,
    /// The blocks left of the diagonal, by ascending column.
    pub left: Vec<(usize, DMatrix<f64>)>,
}

type Blocks = Vec<DVector<f64>>;

pub(super) fn multiply(rows: &[BlockRow], x: &Blocks) -> Blocks {
    let mut product: Blocks = rows.iter().zip(x).map(|(row, x)| &row.diagonal * x).collect();
    for (i, row) in rows.iter().enumerate() {
        for (j, block) in &row.left {
            product[i].gemv(1.0, block, &x[*j], 1.0);
            product[*j].gemv_tr(1.0, block, &x[i], 1.0);
        }
    }
    product
}

pub(super) fn dot(a: &Blocks, b: &Blocks) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.dot(b)).sum()
}

pub(super) fn solve(rows: &[BlockRow], mut residual: Blocks) -> Option<Blocks> {
    let factor = factorise(rows)?;
    let mut x: Blocks = residual.iter().map(|block| DVector::zeros(block.len())).collect();
    let mut direction = precondition(&factor, &residual);
    let mut size = dot(&residual, &direction);
    let enough = 1e-3 * size;
    for _ in 0..40 {
        if size <= enough {
            break;
        }
        let product = multiply(rows, &direction);
        let length = size / dot(&direction, &product);
        for i in 0..rows.len() {
            x[i].axpy(length, &direction[i], 1.0);
            residual[i].axpy(-length, &product[i], 1.0);
        }
        let preconditioned = precondition(&factor, &residual);
        let before = std::mem::replace(&mut size, dot(&residual, &preconditioned));
        direction.iter_mut().zip(&preconditioned).for_each(|(old, new)| old.axpy(1.0, new, size / before));
    }
    size.is_finite().then_some(x)
}

/// `L D L'` with unit `L`; each row holds its blocks of `L`, and the inverse of its block of `D`.
fn factorise(rows: &[BlockRow]) -> Option<Vec<BlockRow>> {
    let mut factor: Vec<BlockRow> = Vec::with_capacity(rows.len());
    for row in rows {
        let (mut diagonal, mut reduced, mut left) = (row.diagonal.clone(), row.left.clone(), Vec::new());
        for at in 0..reduced.len() {
            let (earlier, rest) = reduced.split_at_mut(at);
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

fn precondition(factor: &[BlockRow], residual: &Blocks) -> Blocks {
    let mut x = residual.clone();
    for (i, row) in factor.iter().enumerate() {
        let (earlier, own) = x.split_at_mut(i);
        row.left.iter().for_each(|(j, block)| own[0].gemv(-1.0, block, &earlier[*j], 1.0));
    }
    let mut x: Blocks = factor.iter().zip(&x).map(|(row, x)| &row.diagonal * x).collect();
    for (i, row) in factor.iter().enumerate().rev() {
        let (earlier, own) = x.split_at_mut(i);
        row.left.iter().for_each(|(j, block)| earlier[*j].gemv_tr(-1.0, block, &own[0], 1.0));
    }
    x
}
