//! Linear algebra on many small matrices at once: each lane of a vector belongs to another matrix.

use crate::simd::{Lanes, Vector};

/// Rows are worked on four at a time, so that four sums are under way while each waits for its last step.
pub(super) const ROWS: usize = 4;

pub(super) type Four<S> = [Vector<S>; ROWS];

/// Four rows of a matrix, column by column.
pub(super) type Panel<S> = Vec<Four<S>>;

impl<S: Lanes> Vector<S> {
    #[inline(always)]
    pub(super) fn numbers(&self) -> &[f64] {
        bytemuck::cast_slice(std::slice::from_ref(&self.1))
    }

    #[inline(always)]
    pub(super) fn numbers_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.1))
    }
}

/// The dot products of the four `rows` with one `row` of `others`, over the columns that both have.
#[inline(always)]
pub(super) fn dots<S: Lanes>(zero: Vector<S>, rows: &[Four<S>], others: &[Four<S>], row: usize) -> Four<S> {
    let mut sums = [zero; ROWS];
    for (column, other) in rows.iter().zip(others) {
        for r in 0..ROWS {
            sums[r] = column[r].mul_add(other[row % ROWS], sums[r]);
        }
    }
    sums
}

/// The lower triangle of a symmetric matrix, and after [`Triangle::factorise`] its Cholesky factor `L`.
pub(super) struct Triangle<S: Lanes> {
    pub panels: Vec<Panel<S>>,
    /// One over each diagonal entry of `L`.
    pub reciprocals: Vec<Vector<S>>,
}

impl<S: Lanes> Triangle<S> {
    /// `size` is a multiple of [`ROWS`].
    pub fn new(zero: Vector<S>, size: usize) -> Self {
        let panels = (1..=size / ROWS).map(|number| vec![[zero; ROWS]; number * ROWS]).collect();
        Self { panels, reciprocals: vec![zero; size] }
    }

    /// A pivot that rounding has taken below `least` is raised to it.
    #[inline(always)]
    pub fn factorise(&mut self, least: Vector<S>) {
        for number in 0..self.panels.len() {
            let (done, rest) = self.panels.split_at_mut(number);
            let panel = &mut rest[0];
            substitute(done, &self.reciprocals, panel);
            for column in number * ROWS..(number + 1) * ROWS {
                let known = dots(least.like(0.0), &panel[..column], panel, column);
                let pivot = (panel[column][column % ROWS] - known[column % ROWS]).max(least);
                self.reciprocals[column] = least.like(1.0).over(pivot.sqrt());
                for r in 0..ROWS {
                    panel[column][r] = (panel[column][r] - known[r]) * self.reciprocals[column];
                }
            }
        }
    }

    /// Replaces each of four rows `b` with the solution of `L x = b`.
    #[inline(always)]
    pub fn whiten(&self, rows: &mut Panel<S>) {
        substitute(&self.panels, &self.reciprocals, rows);
    }

    /// Replaces each of four rows `b` with the solution of `L' x = b`.
    #[inline(always)]
    pub fn unwhiten(&self, rows: &mut Panel<S>) {
        let zero = self.reciprocals[0].like(0.0);
        for (number, panel) in self.panels.iter().enumerate().rev() {
            let (earlier, own) = rows.split_at_mut(number * ROWS);
            let mut negated = [[zero; ROWS]; ROWS];
            for at in (0..ROWS).rev() {
                for r in 0..ROWS {
                    for later in at + 1..ROWS {
                        own[at][r] = negated[later][r].mul_add(panel[earlier.len() + at][later], own[at][r]);
                    }
                    own[at][r] = own[at][r] * self.reciprocals[earlier.len() + at];
                    negated[at][r] = zero - own[at][r];
                }
            }
            add_products(earlier, panel, &negated);
        }
    }
}

/// Adds to each of the `sums` its own of the `rows`, times the four-by-four matrix `factors`.
#[inline(always)]
pub(super) fn add_products<S: Lanes>(sums: &mut [Four<S>], rows: &[Four<S>], factors: &[Four<S>; ROWS]) {
    if S::REGISTERS > ROWS * ROWS {
        return add_some_products::<S, ROWS>(sums, rows, factors, 0);
    }
    // Half of the factors at a time stay in registers.
    add_some_products::<S, 2>(sums, rows, factors, 0);
    add_some_products::<S, 2>(sums, rows, factors, 2);
}

#[inline(always)]
fn add_some_products<S: Lanes, const COUNT: usize>(
    sums: &mut [Four<S>],
    rows: &[Four<S>],
    &factors: &[Four<S>; ROWS],
    first: usize,
) {
    for (sums, &row) in sums.iter_mut().zip(rows) {
        for r in first..first + COUNT {
            let mut sum = sums[r];
            for term in 0..ROWS {
                sum = row[term].mul_add(factors[term][r], sum);
            }
            sums[r] = sum;
        }
    }
}

/// Forward substitution through the rows of `factor`.
#[inline(always)]
fn substitute<S: Lanes>(factor: &[Panel<S>], reciprocals: &[Vector<S>], rows: &mut [Four<S>]) {
    let zero = reciprocals[0].like(0.0);
    for (number, panel) in factor.iter().enumerate() {
        // Two columns at a time share the loads of `rows`.
        for first in [0, 2] {
            let column = number * ROWS + first;
            let mut known = [[zero; ROWS]; 2];
            for (own, other) in rows[..column].iter().zip(panel) {
                for r in 0..ROWS {
                    known[0][r] = own[r].mul_add(other[first], known[0][r]);
                    known[1][r] = own[r].mul_add(other[first + 1], known[1][r]);
                }
            }
            let between = panel[column][first + 1];
            for r in 0..ROWS {
                let solved = (rows[column][r] - known[0][r]) * reciprocals[column];
                rows[column][r] = solved;
                let next = rows[column + 1][r] - solved.mul_add(between, known[1][r]);
                rows[column + 1][r] = next * reciprocals[column + 1];
            }
        }
    }
}
