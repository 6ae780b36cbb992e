//! Models drawn from the posterior.
//!
//! The samples fix the variogram at their lags far better than any one parameter, so the likely parameters lie along
//! a curved ridge, which a Gaussian draw leaves. Each draw's nugget and contributions are therefore adjusted, until the
//! log of its variogram has moved by just what the draw means to first order.

use std::f64::consts::TAU;

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};
use rand::RngExt;

use super::NOBODY;
use super::posterior::Posterior;
use crate::fit::generator;
use crate::geometry::{Point, separation};
use crate::model::Model;

/// So many sets lend a short, a middling and a long lag each.
const LENDING_SETS: usize = 24;
const ADJUSTMENTS: usize = 20;

impl Posterior<'_> {
    /// About the `top` of the posterior, whose `precision` is given.
    pub fn draws(&self, top: &DVector<f64>, precision: &Cholesky<f64, Dyn>) -> Option<Vec<Model>> {
        if self.problem.draws == 0 {
            return Some(Vec::new());
        }
        let gamma = self.parameters.model(top.as_slice()).gamma(0, 0);
        let lags: Vec<Point> = self.usual_lags().into_iter().filter(|&lag| gamma(lag) > 0.0).collect();
        let logs = |x: &[f64]| self.terms_at(x, &lags).column_sum().map(f64::ln);
        let (centre, slopes, factor) = (logs(top.as_slice()), self.jacobian(top, logs), precision.l());

        let mut random = generator(self.problem.seed, 0);
        let mut normal = || (-2.0 * (1.0 - random.random::<f64>()).ln()).sqrt() * (TAU * random.random::<f64>()).cos();
        let (mut draws, mut departure) = (Vec::new(), DVector::zeros(top.len()));
        for number in 0..self.problem.draws {
            // Opposite pairs keep the draws centred.
            departure = match number % 2 {
                0 => factor.tr_solve_lower_triangular(&DVector::from_fn(top.len(), |_, _| normal()))?,
                _ => -departure,
            };
            let drawn = self.parameters.admit(top + &departure);
            let wanted = (&centre + &slopes * (&drawn - top)).map(f64::exp);
            draws.push(self.parameters.model(self.adjusted(drawn, &lags, &wanted).as_slice()));
        }
        Some(draws)
    }

    /// More of them are from the early sets, which have the long ones.
    fn usual_lags(&self) -> Vec<Point> {
        let (sets, points) = (self.likelihood.sets, self.likelihood.samples.points);
        let mut lags = Vec::new();
        for number in 0..LENDING_SETS {
            let set = &sets.rows[sets.len() * number.pow(2) / LENDING_SETS.pow(2) * sets.size..][..sets.size];
            let others = [sets.targets, 1, sets.size - 1].into_iter().filter_map(|at| set.get(at));
            for &other in others.filter(|&&other| other != NOBODY) {
                lags.push(separation(points[set[0] as usize], points[other as usize]));
            }
        }
        lags
    }

    /// The variogram at each lag, in a column for the nugget and one for each structure.
    fn terms_at(&self, x: &[f64], lags: &[Point]) -> DMatrix<f64> {
        let Model { nugget, structures } = self.parameters.model(x);
        let mut terms = DMatrix::from_element(lags.len(), 1 + structures.len(), nugget[0][0]);
        for (number, structure) in structures.into_iter().enumerate() {
            let gamma = Model { nugget: vec![vec![0.0]], structures: vec![structure] }.gamma(0, 0);
            terms.set_column(1 + number, &DVector::from_iterator(lags.len(), lags.iter().map(|&lag| gamma(lag))));
        }
        terms
    }

    /// Richardson and Lucy's iteration: each free coefficient grows by the mean shortfall at the lags that it governs.
    fn adjusted(&self, mut x: DVector<f64>, lags: &[Point], wanted: &DVector<f64>) -> DVector<f64> {
        let mut terms = self.terms_at(x.as_slice(), lags);
        for _ in 0..ADJUSTMENTS {
            let reciprocals = terms.column_sum().map(f64::recip);
            let shortfalls = wanted.component_mul(&reciprocals).component_mul(&reciprocals);
            for (at, &term) in self.parameters.coefficients.iter().enumerate() {
                let factor = terms.column(term).dot(&shortfalls) / terms.column(term).dot(&reciprocals);
                if factor.is_normal() {
                    terms.column_mut(term).scale_mut(factor);
                    x[at] += factor.ln();
                }
            }
        }
        self.parameters.admit(x)
    }
}
