//! The exact contributions of one variogram: a small quadratic programme, solved by active sets.

use super::derivatives::NormalEquations;
use super::{Contributions, Limit, MAX_TERMS, SillLimits};

/// A contribution this near its limit, in the variogram's unit, is on it.
const ON_LIMIT: f64 = 1e-12;
/// Two structures can be the same on the lags at hand; this share of ridge then divides the sill between them.
const RIDGE: f64 = 1e-13;
/// Keeps a diagonal positive where all else is zero.
pub(super) const TINY: f64 = 1e-200;
/// A pull below this share of the nugget's curvature is rounding, and frees no contribution from its limit.
const FAINT_PULL: f64 = 1e-14;
/// No Cholesky pivot falls below this share of its diagonal, which rounding could make negative.
const LEAST_PIVOT: f64 = 1e-15;
/// Active sets seldom take two changes a term; this many ends any cycle that rounding causes.
const CHANGES_PER_TERM: usize = 6;

/// The limits on each term's contribution and on their sum, in a variogram's unit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ScaledLimits {
    /// Those beyond `count` are fixed at 0.
    pub terms: [Limit; MAX_TERMS],
    pub sill: Limit,
    count: usize,
    given: [Limit; MAX_TERMS],
    unit: f64,
}

/// Minimise `c' gram c / 2 - target' c` over the contributions `c`.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Quadratic {
    pub gram: [Contributions; MAX_TERMS],
    pub target: Contributions,
}

/// Which contributions are off their limits, and whether the sill is on one.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ActiveSet {
    pub free: [bool; MAX_TERMS],
    pub sill_is_held: bool,
}

/// The Cholesky factor of the Gram matrix of the free contributions.
pub(crate) struct Factor {
    free_terms: [usize; MAX_TERMS],
    count: usize,
    /// The diagonal is kept as its reciprocal.
    lower: [Contributions; MAX_TERMS],
    /// If the sill is held, the step that an equal pull on every term causes.
    sill_response: Option<Contributions>,
}

impl ScaledLimits {
    pub fn new(limits: &SillLimits, unit: f64) -> Self {
        let mut given = [Limit::fixed(0.0); MAX_TERMS];
        given.iter_mut().zip(limits.terms()).for_each(|(own, limit)| *own = limit);
        let scale = |limit: Limit| limit.map(|bound| bound / unit);
        Self { terms: given.map(scale), sill: scale(limits.sill), count: limits.contributions.len() + 1, given, unit }
    }

    /// A contribution in the user's units, with its limits kept to the last digit. Adding 0 removes a sign of zero.
    pub fn unscaled(&self, term: usize, contribution: f64) -> f64 {
        self.given[term].clamp(contribution * self.unit) + 0.0
    }

    /// The allowed contributions nearest to `wanted`.
    pub fn nearest(&self, wanted: &Contributions) -> Contributions {
        Quadratic::distance_to(wanted).minimum(self)
    }

    /// How far contributions lie outside the limits.
    pub fn violation(&self, contributions: &Contributions) -> f64 {
        let of_sill = self.sill.excess(contributions.iter().sum()).abs();
        self.terms.iter().zip(contributions).map(|(limit, &own)| limit.excess(own).abs()).fold(of_sill, f64::max)
    }

    pub fn active_set(&self, contributions: &Contributions) -> ActiveSet {
        let inside = |value: f64, limit: Limit| value > limit.min + ON_LIMIT && value < limit.max - ON_LIMIT;
        let free = std::array::from_fn(|term| inside(contributions[term], self.terms[term]));
        ActiveSet { free, sill_is_held: !inside(contributions.iter().sum(), self.sill) }
    }
}

impl Quadratic {
    pub fn distance_to(wanted: &Contributions) -> Self {
        let mut gram = [Contributions::default(); MAX_TERMS];
        (0..MAX_TERMS).for_each(|term| gram[term][term] = 1.0);
        Self { gram, target: *wanted }
    }

    /// From the rows and columns of normal equations that start at `first`, with their gradient as the target.
    pub fn from_normal(normal: &NormalEquations, first: usize) -> Self {
        let mut quadratic = Self::default();
        let terms = normal.gradient.len() - first;
        for i in 0..terms {
            quadratic.target[i] = normal.gradient[first + i];
            (0..terms).for_each(|j| quadratic.gram[i][j] = normal.matrix[(first + i, first + j)]);
            quadratic.gram[i][i] += RIDGE * (quadratic.gram[i][i] + normal.matrix[(first, first)]) + TINY;
        }
        quadratic
    }

    pub fn minimum(&self, limits: &ScaledLimits) -> Contributions {
        if limits.sill.is_fixed() {
            return self.minimum_with_sill(limits, Some(limits.sill.min));
        }
        // The problem is convex: if the free minimum passes a limit on the sill, the true one is on that limit.
        let free = self.minimum_with_sill(limits, None);
        let sill = free.iter().sum();
        if limits.sill.contains(sill) { free } else { self.minimum_with_sill(limits, Some(limits.sill.clamp(sill))) }
    }

    fn minimum_with_sill(&self, scaled: &ScaledLimits, sill: Option<f64>) -> Contributions {
        let (terms, limits) = (scaled.count, &scaled.terms);
        let mut values = limits.map(|limit| limit.clamp(0.0));
        if let Some(sill) = sill {
            for term in (0..terms).rev() {
                values[term] = limits[term].clamp(values[term] + sill - values.iter().sum::<f64>());
            }
        }
        let mut active = ActiveSet { free: limits.map(|limit| !limit.is_fixed()), sill_is_held: sill.is_some() };
        for _ in 0..CHANGES_PER_TERM * terms {
            // Step toward the minimum over the free terms, as far as the first limit in the way.
            let step = self.factor(&active).solve(&self.downhill(&values, terms));
            let room = |term: usize| (limits[term].clamp(values[term] + step[term]) - values[term]) / step[term];
            let blocked = |&term: &usize| active.free[term] && !limits[term].contains(values[term] + step[term]);
            let blocker = (0..terms).filter(blocked).min_by(|&a, &b| room(a).total_cmp(&room(b)));
            let share = blocker.map_or(1.0, room);
            (0..terms).for_each(|term| values[term] = limits[term].clamp(values[term] + share * step[term]));
            if let Some(term) = blocker {
                values[term] = if step[term] < 0.0 { limits[term].min } else { limits[term].max };
                active.free[term] = false;
                continue;
            }
            // At that minimum, release a term that its limit holds back, or stop.
            match active.most_pulled(limits, &values, &self.downhill(&values, terms), FAINT_PULL * self.gram[0][0]) {
                Some(term) => active.free[term] = true,
                None => break,
            }
        }
        values
    }

    fn downhill(&self, values: &Contributions, terms: usize) -> Contributions {
        let mut downhill = self.target;
        for i in 0..terms {
            downhill[i] -= (0..terms).map(|j| self.gram[i][j] * values[j]).sum::<f64>();
        }
        downhill
    }

    pub fn factor(&self, active: &ActiveSet) -> Factor {
        let mut factor =
            Factor { free_terms: [0; MAX_TERMS], count: 0, lower: Default::default(), sill_response: None };
        for term in (0..MAX_TERMS).filter(|&term| active.free[term]) {
            let (i, lower) = (factor.count, &mut factor.lower);
            factor.free_terms[i] = term;
            factor.count += 1;
            for j in 0..=i {
                let known: f64 = (0..j).map(|k| lower[i][k] * lower[j][k]).sum();
                let rest = self.gram[term][factor.free_terms[j]] - known;
                let least = LEAST_PIVOT * self.gram[term][term];
                lower[i][j] = if i == j { rest.max(least).sqrt().recip() } else { rest * lower[j][j] };
            }
        }
        factor.sill_response = active.sill_is_held.then(|| factor.solve(&[1.0; MAX_TERMS]));
        factor
    }
}

impl ActiveSet {
    /// The term on a limit that is pulled hardest to the inside, if any is pulled by more than `faint`.
    pub fn most_pulled(
        &self,
        limits: &[Limit],
        values: &Contributions,
        downhill: &Contributions,
        faint: f64,
    ) -> Option<usize> {
        let free = || (0..MAX_TERMS).filter(|&term| self.free[term]);
        let mean_pull = || free().map(|term| downhill[term]).sum::<f64>() / free().count().max(1) as f64;
        let borne_by_sill = if self.sill_is_held { mean_pull() } else { 0.0 };
        let inward_pull = |term: usize| {
            let at_min = values[term] - limits[term].min < limits[term].max - values[term];
            (downhill[term] - borne_by_sill) * if at_min { 1.0 } else { -1.0 }
        };
        let held = (0..MAX_TERMS).filter(|&term| !self.free[term] && !limits[term].is_fixed());
        held.filter(|&term| inward_pull(term) > faint).max_by(|&a, &b| inward_pull(a).total_cmp(&inward_pull(b)))
    }
}

impl Factor {
    /// The step of the free contributions that a pull causes.
    pub fn solve(&self, pull: &Contributions) -> Contributions {
        let (mut packed, mut step) = (Contributions::default(), Contributions::default());
        if self.sill_response.is_some() && self.count < 2 {
            return step;
        }
        for i in 0..self.count {
            let known: f64 = (0..i).map(|j| self.lower[i][j] * packed[j]).sum();
            packed[i] = (pull[self.free_terms[i]] - known) * self.lower[i][i];
        }
        for i in (0..self.count).rev() {
            let known: f64 = (i + 1..self.count).map(|j| self.lower[j][i] * packed[j]).sum();
            packed[i] = (packed[i] - known) * self.lower[i][i];
            step[self.free_terms[i]] = packed[i];
        }
        if let Some(response) = &self.sill_response {
            let excess = step.iter().sum::<f64>() / response.iter().sum::<f64>();
            step.iter_mut().zip(response).for_each(|(step, response)| *step -= excess * response);
            // Near-singular matrices amplify rounding, and the sill must hold all the same.
            step[self.free_terms[0]] -= step.iter().sum::<f64>();
        }
        step
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        fn no_allowed_contributions_on_a_grid_beat_the_minimum(
            design in prop::collection::vec(0.0..1.0f64, 18),
            values in prop::collection::vec(-0.5..2.0f64, 6),
            sill in prop::sample::select(vec![Limit::FREE, Limit::fixed(1.0), Limit { min: 0.5, max: 0.8 }]),
        ) {
            let (design, values) = (DMatrix::from_vec(6, 3, design), DVector::from_vec(values));
            let contributions = vec![Limit::POSITIVE, Limit { min: 0.1, max: 0.6 }];
            let limits = ScaledLimits::new(&SillLimits { nugget: Limit { min: 0.0, max: 0.3 }, contributions, sill }, 1.0);
            let misfit = |own: &Contributions| (&design * DVector::from_column_slice(&own[..3]) - &values).norm_squared();
            let best = Quadratic::from_normal(&NormalEquations::new(&design, &values), 0).minimum(&limits);
            prop_assert!(limits.violation(&best) < 1e-12);
            for node in 0..7 * 13 * 41 {
                let mut other = Contributions::default();
                other[..3].copy_from_slice(&[node % 7, node / 91, node / 7 % 13].map(|steps| 0.05 * f64::from(steps)));
                prop_assert!(limits.violation(&other) > 1e-12 || misfit(&other) >= misfit(&best) - 1e-9);
            }
        }
    }
}
