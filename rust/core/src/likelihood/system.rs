//! The kriging systems of several sets, one in each lane, set up and factorised.
//!
//! A set's covariance is `K = L L'`, with its targets last. The last rows of `L^-1` times the data are then the
//! targets' standardised kriging errors, each given the neighbours and the targets before it.

use super::correlation::{Correlated, UNRELATED};
use super::covariance::Covariance;
use super::panel::{Panel, ROWS, Triangle};
use super::{NOBODY, Samples, Sets};
use crate::simd::{Lanes, Vector};

/// This share of the sill is added to the diagonal, so that samples at one place never make it singular.
const JITTER: f64 = 1e-11;

pub(super) struct Systems<S: Lanes> {
    pub zero: Vector<S>,
    /// The row of the first target.
    pub first_target: usize,
    /// Relative to one of the set, which keeps their precision.
    pub places: Vec<[Vector<S>; 3]>,
    /// 1 for a sample, and 0 for a vacancy, which is unrelated to all others and has no data.
    pub present: Vec<Vector<S>>,
    reduced: Vec<[Vector<S>; 3]>,
    /// For each structure, in the layout of the factor.
    pub pairs: Vec<Vec<Correlated<S>>>,
    pub factor: Triangle<S>,
    /// `L^-1` times the columns of the data.
    pub whitened: Vec<Panel<S>>,
}

impl<S: Lanes> Systems<S> {
    pub fn new(simd: S, covariance: &Covariance, samples: &Samples, sets: Sets) -> Self {
        let (zero, size) = (Vector::splat(simd, 0.0), sets.size.next_multiple_of(ROWS));
        let factor = Triangle::new(zero, size);
        let pairs_of = |tabulated: bool| {
            let like = |panel: &Panel<S>| Correlated {
                values: panel.clone(),
                slopes: panel.clone(),
                by_exponent: if tabulated { panel.clone() } else { Vec::new() },
            };
            factor.panels.iter().map(like).collect()
        };
        Self {
            zero,
            first_target: size - sets.targets,
            places: vec![[zero; 3]; size],
            present: vec![zero; size],
            reduced: vec![[zero; 3]; size],
            pairs: covariance.terms.iter().map(|term| pairs_of(term.correlation.has_exponent())).collect(),
            whitened: vec![vec![[zero; ROWS]; size]; samples.width.div_ceil(ROWS)],
            factor,
        }
    }

    /// Solves the `sets`, one for each lane or fewer.
    #[inline(always)]
    pub fn solve(&mut self, covariance: &Covariance, samples: &Samples, sets: Sets) {
        self.gather(samples, sets);
        self.fill(covariance);
        self.factor.factorise(self.zero.like(JITTER * covariance.sill));
        for panel in &mut self.whitened {
            self.factor.whiten(panel);
        }
    }

    #[inline(always)]
    pub fn datum(&self, row: usize, column: usize) -> Vector<S> {
        self.whitened[column / ROWS][row][column % ROWS]
    }

    #[inline(always)]
    fn gather(&mut self, samples: &Samples, sets: Sets) {
        let size = self.places.len();
        for lane in 0..S::F64_LANES {
            let set = sets.rows.get(lane * sets.size..(lane + 1) * sets.size).unwrap_or(&[]);
            let origin = set.first().map_or([0.0; 3], |&target| samples.points[target as usize]);
            for at in 0..size {
                let member = set.get(size - 1 - at).filter(|&&sample| sample != NOBODY).map(|&sample| sample as usize);
                let place = member.map_or(origin, |sample| samples.points[sample]);
                for axis in 0..3 {
                    self.places[at][axis].numbers_mut()[lane] = place[axis] - origin[axis];
                }
                self.present[at].numbers_mut()[lane] = f64::from(member.is_some());
                for column in 0..samples.width {
                    let datum = member.map_or(0.0, |sample| samples.columns[sample * samples.width + column]);
                    self.whitened[column / ROWS][at][column % ROWS].numbers_mut()[lane] = datum;
                }
            }
        }
    }

    /// Sets the covariance matrix, and keeps each structure's correlations.
    #[inline(always)]
    fn fill(&mut self, covariance: &Covariance) {
        let zero = self.zero;
        for panel in &mut self.factor.panels {
            panel.fill([zero; ROWS]);
        }
        for (term, pairs) in covariance.terms.iter().zip(&mut self.pairs) {
            for (at, (reduced, place)) in self.reduced.iter_mut().zip(&self.places).enumerate() {
                let exile = (zero.like(1.0) - self.present[at]) * zero.like(UNRELATED * (at + 1) as f64);
                for (along, axis) in reduced.iter_mut().zip(&term.scaled_axes) {
                    let level = place[0].mul_add(zero.like(axis[0]), place[1] * zero.like(axis[1]));
                    *along = place[2].mul_add(zero.like(axis[2]), level) + exile;
                }
            }
            let (contribution, (heads, _)) = (zero.like(term.contribution), self.reduced.as_chunks::<ROWS>());
            for ((panel, pairs), &heads) in self.factor.panels.iter_mut().zip(pairs).zip(heads) {
                for (squares, &tail) in pairs.values.iter_mut().zip(&self.reduced) {
                    for r in 0..ROWS {
                        let lag = [heads[r][0] - tail[0], heads[r][1] - tail[1], heads[r][2] - tail[2]];
                        squares[r] = lag[0].mul_add(lag[0], lag[1].mul_add(lag[1], lag[2].square()));
                    }
                }
                term.correlation.apply(pairs);
                for (entry, value) in panel.as_flattened_mut().iter_mut().zip(pairs.values.as_flattened()) {
                    *entry = value.mul_add(contribution, *entry);
                }
            }
        }
        for row in 0..self.places.len() {
            self.factor.panels[row / ROWS][row][row % ROWS] = zero.like(covariance.sill * (1.0 + JITTER));
        }
    }
}
