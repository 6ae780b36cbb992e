//! The kriging systems of several targets, one in each lane: set up, factorised and differentiated.
//!
//! With `K = L L'` the covariance of a set, target last, and `u` the last row of the inverse of `L`, all that the
//! likelihood needs are the *sides*: `L^-1` times each column of the data, and times `dK u` for each parameter.

use super::correlation::{Correlated, Correlation, UNRELATED};
use super::panel::{Panel, ROWS, Triangle};
use super::{NOBODY, Samples};
use crate::geometry::{Axes, principal_axes};
use crate::model::{Model, Structure};
use crate::simd::{Lanes, Vector};

/// This share of the sill is added to the diagonal, so that samples at one place never make it singular.
const JITTER: f64 = 1e-11;

/// The products of a lag's components. The squared separation is a sum of multiples of them.
const PRODUCTS: [(usize, usize); 6] = [(0, 0), (0, 1), (1, 1), (0, 2), (1, 2), (2, 2)];

/// A model, ready for the kernel.
pub(super) struct Covariance {
    sill: f64,
    terms: Vec<Term>,
    width: usize,
}

struct Term {
    contribution: f64,
    correlation: Correlation,
    scaled_axes: Axes,
    /// One for the contribution and the level products; a second for the other products and the exponent.
    panels: usize,
}

fn scaled_axes(structure: &Structure) -> Axes {
    let axes = principal_axes(structure.angles);
    [0, 1, 2].map(|axis| axes[axis].map(|x| x / structure.ranges[axis]))
}

fn panels_of(structure: &Structure, level: bool) -> usize {
    if level && structure.exponent.is_none() { 1 } else { 2 }
}

/// The parameter of each side, and 0 for a side that has none. In order: the data's columns, the nugget, and for each
/// structure its contribution, the multiples of [`PRODUCTS`], and its exponent.
pub(super) fn side_parameters(model: &Model, samples: &Samples) -> Vec<f64> {
    let mut parameters = vec![0.0; (samples.width + 1).next_multiple_of(ROWS)];
    parameters[samples.width] = model.nugget[0][0];
    for structure in &model.structures {
        let axes = scaled_axes(structure);
        let multiple = |(i, j): (usize, usize)| {
            let both_orders = if i == j { 1.0 } else { 2.0 };
            both_orders * axes.iter().map(|axis| axis[i] * axis[j]).sum::<f64>()
        };
        let own = [structure.contribution[0][0]].into_iter().chain(PRODUCTS.map(multiple));
        let sides = ROWS * panels_of(structure, samples.level);
        parameters.extend(own.chain([structure.exponent.unwrap_or(0.0)]).take(sides));
    }
    parameters
}

impl Covariance {
    pub fn new(model: &Model, samples: &Samples) -> Self {
        let term = |structure: &Structure| Term {
            contribution: structure.contribution[0][0],
            correlation: Correlation::new(structure.shape, structure.exponent),
            scaled_axes: scaled_axes(structure),
            panels: panels_of(structure, samples.level),
        };
        let (nugget, terms) = (model.nugget[0][0], model.structures.iter().map(term).collect::<Vec<_>>());
        let sill = nugget + terms.iter().map(|term| term.contribution).sum::<f64>();
        Self { sill, terms, width: samples.width }
    }

    /// How many sides there are, with or without those of the structures' parameters.
    pub fn sides(&self, differentiated: bool) -> usize {
        let own = if differentiated { self.terms.iter().map(|term| ROWS * term.panels).sum() } else { 0 };
        (self.width + 1).next_multiple_of(ROWS) + own
    }
}

pub(super) struct Systems<S: Lanes> {
    zero: Vector<S>,
    places: Vec<[Vector<S>; 3]>,
    /// 0 for a member of a set. For a vacancy, a distance that parts it from all others.
    exile: Vec<Vector<S>>,
    reduced: Vec<[Vector<S>; 3]>,
    /// For each structure, the pairs below the diagonal, row by row.
    pairs: Vec<Vec<Correlated<Vector<S>>>>,
    weights: Vec<Vector<S>>,
    pub factor: Triangle<S>,
    pub sides: Vec<Panel<S>>,
}

impl<S: Lanes> Systems<S> {
    pub fn new(simd: S, covariance: &Covariance, set_size: usize, differentiated: bool) -> Self {
        let (zero, size) = (Vector::splat(simd, 0.0), set_size.next_multiple_of(ROWS));
        let unset = Correlated { value: zero, slope: zero, by_exponent: zero };
        Self {
            zero,
            places: vec![[zero; 3]; size],
            exile: vec![zero; size],
            reduced: vec![[zero; 3]; size],
            pairs: vec![vec![unset; size * (size - 1) / 2]; covariance.terms.len()],
            weights: vec![zero; size],
            factor: Triangle::new(zero, size),
            sides: vec![vec![[zero; ROWS]; size]; covariance.sides(differentiated) / ROWS],
        }
    }

    /// Solves the sets in `rows`, one for each lane or fewer. Every side of a spare lane is 0.
    #[inline(always)]
    pub fn solve(&mut self, covariance: &Covariance, samples: &Samples, rows: &[u32], set_size: usize) {
        let occupied = self.gather(samples, rows, set_size);
        self.fill(covariance);
        self.factor.factorise(self.zero.like(JITTER * covariance.sill));
        self.factor.last_of_inverse(&mut self.weights);
        for (weight, sides) in self.weights.iter_mut().zip(&mut self.sides[samples.width / ROWS]) {
            *weight = *weight * occupied;
            sides[samples.width % ROWS] = *weight;
        }
        let mut first = covariance.sides(false) / ROWS;
        for (number, term) in covariance.terms.iter().enumerate() {
            if first < self.sides.len() {
                self.differentiate::<false>(number, term, first);
                if term.panels == 2 {
                    self.differentiate::<true>(number, term, first + 1);
                }
            }
            first += term.panels;
        }
        for panel in &mut self.sides {
            self.factor.whiten(panel);
        }
    }

    /// Copies in the places, relative to the target, and the data. Returns 1 in the lanes that have a set.
    #[inline(always)]
    fn gather(&mut self, samples: &Samples, rows: &[u32], set_size: usize) -> Vector<S> {
        let (size, mut occupied) = (self.places.len(), self.zero);
        for lane in 0..S::F64_LANES {
            let set = rows.get(lane * set_size..(lane + 1) * set_size).unwrap_or(&[]);
            occupied.lanes_mut()[lane] = f64::from(!set.is_empty());
            let origin = set.first().map_or([0.0; 3], |&target| samples.points[target as usize]);
            for at in 0..size {
                let member = set.get(size - 1 - at).filter(|&&sample| sample != NOBODY).map(|&sample| sample as usize);
                let place = member.map_or(origin, |sample| samples.points[sample]);
                for axis in 0..3 {
                    self.places[at][axis].lanes_mut()[lane] = place[axis] - origin[axis];
                }
                self.exile[at].lanes_mut()[lane] = if member.is_some() { 0.0 } else { UNRELATED * (at + 1) as f64 };
                for column in 0..samples.width {
                    let datum = member.map_or(0.0, |sample| samples.columns[sample * samples.width + column]);
                    self.sides[column / ROWS][at][column % ROWS].lanes_mut()[lane] = datum;
                }
            }
        }
        occupied
    }

    /// Sets the covariance matrix, and keeps each structure's correlations.
    #[inline(always)]
    fn fill(&mut self, covariance: &Covariance) {
        let zero = self.zero;
        for panel in &mut self.factor.panels {
            panel.fill([zero; ROWS]);
        }
        for (term, pairs) in covariance.terms.iter().zip(&mut self.pairs) {
            for ((reduced, place), &exile) in self.reduced.iter_mut().zip(&self.places).zip(&self.exile) {
                for (along, axis) in reduced.iter_mut().zip(&term.scaled_axes) {
                    let level = place[0].mul_add(zero.like(axis[0]), place[1] * zero.like(axis[1]));
                    *along = place[2].mul_add(zero.like(axis[2]), level) + exile;
                }
            }
            for (row, head) in self.reduced.iter().enumerate() {
                for (pair, tail) in pairs[row_start(row)..].iter_mut().zip(&self.reduced[..row]) {
                    let lag = [head[0] - tail[0], head[1] - tail[1], head[2] - tail[2]];
                    pair.value = lag[0].mul_add(lag[0], lag[1].mul_add(lag[1], lag[2].square()));
                }
            }
            term.correlation.apply(pairs);
            let contribution = zero.like(term.contribution);
            for row in 0..self.places.len() {
                for (entry, pair) in self.factor.panels[row / ROWS][..row].iter_mut().zip(&pairs[row_start(row)..]) {
                    entry[row % ROWS] = pair.value.mul_add(contribution, entry[row % ROWS]);
                }
            }
        }
        for row in 0..self.places.len() {
            self.factor.panels[row / ROWS][row][row % ROWS] = zero.like(covariance.sill * (1.0 + JITTER));
        }
    }

    /// Sets one of a structure's panels to `dK u`: its first, or its `SECOND`.
    #[inline(always)]
    fn differentiate<const SECOND: bool>(&mut self, number: usize, term: &Term, panel: usize) {
        let (pairs, sides, zero) = (&self.pairs[number], &mut self.sides[panel], self.zero);
        for (row, (head, &weight)) in self.places.iter().zip(&self.weights).enumerate() {
            let mut sums = [if SECOND { zero } else { weight }, zero, zero, zero];
            let earlier = sides[..row].iter_mut().zip(&self.places).zip(&self.weights);
            for (((side, tail), &other_weight), pair) in earlier.zip(&pairs[row_start(row)..]) {
                let (east, north) = (head[0] - tail[0], head[1] - tail[1]);
                let changes = if SECOND {
                    let up = head[2] - tail[2];
                    let by_up = pair.slope * up;
                    [by_up * east, by_up * north, by_up * up, pair.by_exponent]
                } else {
                    let by_east = pair.slope * east;
                    [pair.value, by_east * east, by_east * north, pair.slope * north * north]
                };
                for r in 0..ROWS {
                    sums[r] = changes[r].mul_add(other_weight, sums[r]);
                    side[r] = changes[r].mul_add(weight, side[r]);
                }
            }
            sides[row] = sums;
        }
        for side in sides {
            for r in usize::from(!SECOND)..ROWS {
                side[r] = side[r] * zero.like(term.contribution);
            }
        }
    }
}

#[inline(always)]
fn row_start(row: usize) -> usize {
    row * row.saturating_sub(1) / 2
}
