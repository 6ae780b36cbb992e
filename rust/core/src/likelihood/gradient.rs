//! The gradient of the sets' log-likelihoods by the kernel's parameters.
//!
//! It is half the sum, over all pairs, of a weight times the derivative of the pair's covariance. The weights are
//! `a a' - b b' - U'U`, where `a` is `K^-1` times the residuals, `b` is the same for the neighbours alone, and `U` is
//! the targets' rows of `L^-1`. So one more parameter costs no more algebra.

use nalgebra::DMatrix;

use super::correlation::Correlated;
use super::covariance::Covariance;
use super::panel::{Four, Panel, ROWS, add_products};
use super::system::Systems;
use crate::simd::{Lanes, Vector};

pub(super) struct Gradient<S: Lanes> {
    /// The rows of `U`, then an `a` and a `b` for each column of residuals.
    vectors: Vec<Panel<S>>,
    signs: Vec<[f64; ROWS]>,
    weights: Panel<S>,
}

impl<S: Lanes> Gradient<S> {
    pub fn new(systems: &Systems<S>, width: usize) -> Self {
        let panel = vec![[systems.zero; ROWS]; systems.places.len()];
        let mut signs = [vec![-1.0; panel.len() - systems.first_target], [1.0, -1.0].repeat(width)].concat();
        signs.resize(signs.len().next_multiple_of(ROWS), 0.0);
        let signs = signs.as_chunks().0.to_vec();
        Self { vectors: vec![panel.clone(); signs.len()], signs, weights: panel }
    }

    /// An entry of a target's row of `L^-1`. Targets count from 0.
    #[inline(always)]
    pub fn inverse(&self, target: usize, column: usize) -> Vector<S> {
        self.vectors[target / ROWS][column][target % ROWS]
    }

    /// The data times the lower triangle `residuals` are the columns of residuals, whose gradients are added to `sums`.
    #[inline(always)]
    pub fn add(
        &mut self,
        systems: &Systems<S>,
        covariance: &Covariance,
        residuals: &DMatrix<f64>,
        sums: &mut [Four<S>],
    ) {
        self.solve(systems, residuals);
        for (number, heads) in systems.places.as_chunks::<ROWS>().0.iter().enumerate() {
            self.weigh(number);
            let weights = &self.weights[..(number + 1) * ROWS];
            for r in 0..ROWS {
                sums[0][0] = sums[0][0] + weights[number * ROWS + r][r];
            }
            let mut first = 1;
            for (term, pairs) in covariance.terms.iter().zip(&systems.pairs) {
                let sums = &mut sums[first..first + term.fours];
                match sums {
                    [_] => add_structure::<S, false>(heads, &systems.places, weights, &pairs[number], sums),
                    _ => add_structure::<S, true>(heads, &systems.places, weights, &pairs[number], sums),
                }
                first += term.fours;
            }
        }
    }

    #[inline(always)]
    fn solve(&mut self, systems: &Systems<S>, residuals: &DMatrix<f64>) {
        let (zero, size, first_target) = (systems.zero, systems.places.len(), systems.first_target);
        for panel in &mut self.vectors {
            panel.fill([zero; ROWS]);
        }
        for (target, row) in (first_target..size).enumerate() {
            self.vectors[target / ROWS][row][target % ROWS] = systems.present[row];
        }
        for column in 0..residuals.ncols() {
            let (a, b) = (size - first_target + 2 * column, size - first_target + 2 * column + 1);
            for row in 0..size {
                let mut residual = zero;
                for term in column..residuals.nrows() {
                    residual = systems.datum(row, term).mul_add(zero.like(residuals[(term, column)]), residual);
                }
                self.vectors[a / ROWS][row][a % ROWS] = residual;
                self.vectors[b / ROWS][row][b % ROWS] = if row < first_target { residual } else { zero };
            }
        }
        for panel in &mut self.vectors {
            systems.factor.unwhiten(panel);
        }
    }

    /// The weights of one panel of pairs. Among its own four samples each pair is met twice, and so weighs half.
    #[inline(always)]
    fn weigh(&mut self, number: usize) {
        let (first, zero) = (number * ROWS, self.weights[0][0].like(0.0));
        let weights = &mut self.weights[..first + ROWS];
        weights.fill([zero; ROWS]);
        for (vectors, signs) in self.vectors.iter().zip(&self.signs) {
            let mut factors = [[zero; ROWS]; ROWS];
            for vector in 0..ROWS {
                for r in 0..ROWS {
                    factors[vector][r] = vectors[first + r][vector] * zero.like(signs[vector]);
                }
            }
            add_products(weights, vectors, &factors);
        }
        for weight in weights[first..].as_flattened_mut() {
            *weight = *weight * zero.like(0.5);
        }
    }
}

/// The derivatives of a unit structure: with its second four parameters if it is `WHOLE`.
#[inline(always)]
fn add_structure<S: Lanes, const WHOLE: bool>(
    heads: &[[Vector<S>; 3]; ROWS],
    tails: &[[Vector<S>; 3]],
    weights: &[Four<S>],
    pairs: &Correlated<S>,
    sums: &mut [Four<S>],
) {
    let (mut level, mut other) = (sums[0], sums[usize::from(WHOLE)]);
    for (r, &head) in heads.iter().enumerate() {
        for (((weights, tail), values), slopes) in weights.iter().zip(tails).zip(&pairs.values).zip(&pairs.slopes) {
            let (east, north, slope) = (head[0] - tail[0], head[1] - tail[1], weights[r] * slopes[r]);
            let (by_east, by_north) = (slope * east, slope * north);
            level[0] = weights[r].mul_add(values[r], level[0]);
            level[1] = by_east.mul_add(east, level[1]);
            level[2] = by_east.mul_add(north, level[2]);
            level[3] = by_north.mul_add(north, level[3]);
            if WHOLE {
                let up = head[2] - tail[2];
                other[0] = by_east.mul_add(up, other[0]);
                other[1] = by_north.mul_add(up, other[1]);
                other[2] = (slope * up).mul_add(up, other[2]);
            }
        }
    }
    sums[0] = level;
    if WHOLE {
        for (weight, change) in weights.as_flattened().iter().zip(pairs.by_exponent.as_flattened()) {
            other[3] = weight.mul_add(*change, other[3]);
        }
        sums[1] = other;
    }
}
