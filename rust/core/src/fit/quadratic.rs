//! The exact coefficients of one variogram: a small quadratic programme, solved by active sets.

use super::member::Normal;
use super::{Coefficients, Limit, MAX_STRUCTURES};

const MOST: usize = MAX_STRUCTURES + 1;

/// Limits on each coefficient and on their sum, in a series' unit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Constraints {
    pub terms: usize,
    pub limits: [Limit; MOST],
    pub sill: Limit,
    natural: [Limit; MOST],
    unit: f64,
}

/// Minimise `b' gram b / 2 - target' b`.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Quadratic {
    pub gram: [Coefficients; MOST],
    pub target: Coefficients,
}

/// The coefficients that are off their limits, and whether their sum is held.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Face {
    pub free: [bool; MOST],
    pub sum_held: bool,
}

/// The Gram matrix on a face, factored.
pub(crate) struct Factor {
    members: [usize; MOST],
    count: usize,
    lower: [Coefficients; MOST],
    /// The solution for a right-hand side of ones, if the sum is held.
    ones: Option<Coefficients>,
}

impl Constraints {
    pub fn new(limits: &[Limit], sill: Limit, unit: f64) -> Self {
        let natural = std::array::from_fn(|term| limits.get(term).copied().unwrap_or(Limit::fixed(0.0)));
        let scale = |limit: Limit| limit.map(|value| value / unit);
        Self { terms: limits.len(), limits: natural.map(scale), sill: scale(sill), natural, unit }
    }

    /// A coefficient in the user's units, with its limits kept to the last digit.
    pub fn unscaled(&self, term: usize, value: f64) -> f64 {
        self.natural[term].clamp(value * self.unit) + 0.0
    }

    /// The allowed coefficients nearest to `wanted`.
    pub fn nearest(&self, wanted: &Coefficients) -> Coefficients {
        Quadratic::distance_to(wanted).minimum(self).0
    }

    /// How far coefficients lie outside the limits.
    pub fn violation(&self, values: &Coefficients) -> f64 {
        let outside = |(value, limit): (f64, Limit)| (value - limit.clamp(value)).abs();
        values
            .iter()
            .copied()
            .zip(self.limits)
            .chain([(values.iter().sum(), self.sill)])
            .map(outside)
            .fold(0.0, f64::max)
    }

    pub fn face(&self, values: &Coefficients) -> Face {
        let inside = |value: f64, limit: Limit| value > limit.min + 1e-12 && value < limit.max - 1e-12;
        let free = std::array::from_fn(|term| inside(values[term], self.limits[term]));
        Face { free, sum_held: !inside(values.iter().sum(), self.sill) }
    }
}

impl Quadratic {
    pub fn distance_to(wanted: &Coefficients) -> Self {
        let mut gram = [Coefficients::default(); MOST];
        (0..MOST).for_each(|term| gram[term][term] = 1.0);
        Self { gram, target: *wanted }
    }

    /// From the rows and columns of `normal` that start at `first`, with its gradient as the target.
    pub fn from_normal(normal: &Normal, first: usize) -> Self {
        let mut quadratic = Self::default();
        let terms = normal.gradient.len() - first;
        for i in 0..terms {
            quadratic.target[i] = normal.gradient[first + i];
            (0..terms).for_each(|j| quadratic.gram[i][j] = normal.matrix[(first + i, first + j)]);
            // Two structures can be the same on the lags at hand; a trace of ridge then shares between them.
            quadratic.gram[i][i] += 1e-13 * (quadratic.gram[i][i] + normal.matrix[(first, first)]) + 1e-200;
        }
        quadratic
    }

    pub fn minimum(&self, constraints: &Constraints) -> (Coefficients, Face) {
        if constraints.sill.is_fixed() {
            return self.on_sum(constraints, Some(constraints.sill.min));
        }
        // The problem is convex: if the free minimum passes a limit on the sum, the true one is on that limit.
        let free = self.on_sum(constraints, None);
        let sum: f64 = free.0.iter().sum();
        let allowed = constraints.sill.clamp(sum);
        if allowed == sum { free } else { self.on_sum(constraints, Some(allowed)) }
    }

    fn on_sum(&self, constraints: &Constraints, sum: Option<f64>) -> (Coefficients, Face) {
        let (terms, limits) = (constraints.terms, &constraints.limits);
        let mut values = limits.map(|limit| limit.clamp(0.0));
        if let Some(sum) = sum {
            for term in (0..terms).rev() {
                values[term] = limits[term].clamp(values[term] + sum - values.iter().sum::<f64>());
            }
        }
        let mut face = Face { free: limits.map(|limit| !limit.is_fixed()), sum_held: sum.is_some() };
        for _ in 0..6 * terms {
            let step = self.factor(&face).solve(&self.downhill(&values, terms));
            let room = |term: usize| (limits[term].clamp(values[term] + step[term]) - values[term]) / step[term];
            let blocked = |&term: &usize| {
                face.free[term] && limits[term].clamp(values[term] + step[term]) != values[term] + step[term]
            };
            let blocker = (0..terms).filter(blocked).min_by(|&a, &b| room(a).total_cmp(&room(b)));
            let share = blocker.map_or(1.0, room);
            (0..terms).for_each(|term| values[term] = limits[term].clamp(values[term] + share * step[term]));
            if let Some(term) = blocker {
                values[term] = if step[term] < 0.0 { limits[term].min } else { limits[term].max };
                face.free[term] = false;
            } else if let Some(term) =
                face.most_pulled(limits, &values, &self.downhill(&values, terms), 1e-14 * self.gram[0][0])
            {
                face.free[term] = true;
            } else {
                break;
            }
        }
        (values, face)
    }

    fn downhill(&self, values: &Coefficients, terms: usize) -> Coefficients {
        let mut downhill = self.target;
        for i in 0..terms {
            downhill[i] -= (0..terms).map(|j| self.gram[i][j] * values[j]).sum::<f64>();
        }
        downhill
    }

    pub fn factor(&self, face: &Face) -> Factor {
        let mut factor = Factor { members: [0; MOST], count: 0, lower: Default::default(), ones: None };
        for term in (0..MOST).filter(|&term| face.free[term]) {
            let i = factor.count;
            (factor.members[i], factor.count) = (term, i + 1);
            for j in 0..=i {
                let lower = &mut factor.lower;
                let rest = self.gram[term][factor.members[j]] - (0..j).map(|k| lower[i][k] * lower[j][k]).sum::<f64>();
                // The diagonal is kept as its reciprocal.
                lower[i][j] =
                    if i == j { rest.max(1e-15 * self.gram[term][term]).sqrt().recip() } else { rest * lower[j][j] };
            }
        }
        factor.ones = face.sum_held.then(|| factor.solve(&[1.0; MOST]));
        factor
    }
}

impl Face {
    /// The coefficient on a limit that is pulled hardest to the inside, if any is pulled by more than `slight`.
    pub fn most_pulled(
        &self,
        limits: &[Limit],
        values: &Coefficients,
        downhill: &Coefficients,
        slight: f64,
    ) -> Option<usize> {
        let free = || (0..MOST).filter(|&term| self.free[term]);
        let count = free().count().max(1) as f64;
        let shared = if self.sum_held { free().map(|term| downhill[term]).sum::<f64>() / count } else { 0.0 };
        let pull = |term: usize| {
            let at_min = values[term] - limits[term].min < limits[term].max - values[term];
            (downhill[term] - shared) * if at_min { 1.0 } else { -1.0 }
        };
        let held = (0..MOST).filter(|&term| !self.free[term] && !limits[term].is_fixed() && pull(term) > slight);
        held.max_by(|&a, &b| pull(a).total_cmp(&pull(b)))
    }
}

impl Factor {
    /// The step within the face that a force `right` causes.
    pub fn solve(&self, right: &Coefficients) -> Coefficients {
        let (mut packed, mut step) = (Coefficients::default(), Coefficients::default());
        if self.ones.is_some() && self.count < 2 {
            return step;
        }
        for i in 0..self.count {
            let known: f64 = (0..i).map(|j| self.lower[i][j] * packed[j]).sum();
            packed[i] = (right[self.members[i]] - known) * self.lower[i][i];
        }
        for i in (0..self.count).rev() {
            let known: f64 = (i + 1..self.count).map(|j| self.lower[j][i] * packed[j]).sum();
            packed[i] = (packed[i] - known) * self.lower[i][i];
            step[self.members[i]] = packed[i];
        }
        if let Some(ones) = &self.ones {
            let excess = step.iter().sum::<f64>() / ones.iter().sum::<f64>();
            step.iter_mut().zip(ones).for_each(|(step, one)| *step -= excess * one);
            // Near-singular faces amplify rounding, and the sum must hold all the same.
            step[self.members[0]] -= step.iter().sum::<f64>();
        }
        step
    }
}
