//! The global search over one model's geometry: seeded starts, then rounds that vary the best minima.

use rand::RngExt;
use rayon::prelude::*;

use super::contributions::Precision;
use super::marquardt::{Effort, minimise};
use super::projection::{Candidate, Projected};
use super::starts::{Start, Starts};
use super::{Trial, generator};
use crate::Control;

/// How hard a descent tries, and how closely it solves an LMC on the way.
#[derive(Clone, Copy)]
struct Stage(Effort, Precision);

/// Enough to rank the starts, to tell minima apart, and to write the result.
const ROUGH: Stage = Stage(Effort { steps: 14, gain: 2e-3 }, Precision { tolerance: 2e-4, iterations: 25 });
const CLOSE: Stage = Stage(Effort { steps: 80, gain: 3e-6 }, Precision { tolerance: 2e-6, iterations: 100 });
const POLISHED: Stage = Stage(Effort { steps: 400, gain: 1e-12 }, Precision { tolerance: 1e-11, iterations: 400 });

/// Starts in a round, for each open choice of parameter or type. The first round has a few more.
const STARTS_PER_CHOICE: usize = 6;
const EXTRA_FIRST_STARTS: usize = 4;
/// A periodic structure has a minimum at every harmonic, and counts as this many choices.
const PERIODIC_CHOICES: usize = 12;
/// Bounds on the time that the largest problems take.
const MOST_CHOICES: usize = 32;
const MOST_ROUNDS: usize = 24;
const MOST_FRUITLESS_ROUNDS: usize = 5;
/// One rough descent in this many is followed closely, and at least so many.
const FOLLOWED_ONE_IN: usize = 6;
const FEWEST_FOLLOWED: usize = 3;
/// After the first round, one start in this many is fresh, and the others vary a minimum.
const FRESH_ONE_IN: usize = 4;
/// How many distinct minima are kept to vary.
const MINIMA_KEPT: usize = 8;

/// Rough and close descents whose misfits differ by less than these shares have found the same minimum.
const SAME_ROUGH_MINIMUM: f64 = 1e-5;
const SAME_MINIMUM: f64 = 2e-4;
/// A round is fruitless if it lowers the misfit by less than this share.
const FRUITFUL: f64 = 1e-4;
/// Nothing improves on a misfit below this share of the null misfit.
const EXACT: f64 = 1e-18;

pub(super) struct Multistart<'a> {
    pub starts: Starts<'a>,
    pub seed: u64,
    pub control: &'a Control,
}

impl Multistart<'_> {
    /// The distinct minima found, best first; the best is polished to full precision.
    pub fn run(&self, hint: Option<&Trial>) -> Vec<Candidate> {
        let choices = self.choices();
        let fresh = |number: usize| self.starts.random(&mut generator(self.seed, number as u64));
        let first = (0..EXTRA_FIRST_STARTS + STARTS_PER_CHOICE * choices).map(fresh);
        let mut minima = self.explore(hint.map(Start::from).into_iter().chain(first).collect(), Vec::new());

        // A geometry with few parameters has few minima, and so needs fewer fruitless rounds to be trusted.
        let patience = if choices <= 2 { 0 } else { choices.div_ceil(3).min(MOST_FRUITLESS_ROUNDS) };
        let mut fruitless = 0;
        for round in 1..=MOST_ROUNDS {
            let before = minima[0].misfit;
            let exact = before <= EXACT * self.starts.subproblem.null_misfit();
            if fruitless >= patience || exact || self.control.is_cancelled() {
                break;
            }
            let starts = (0..STARTS_PER_CHOICE * choices).map(|number| self.later_start(round, number, &minima));
            minima = self.explore(starts.collect(), minima);
            fruitless = if minima[0].misfit < before * (1.0 - FRUITFUL) { 0 } else { fruitless + 1 };
        }
        if !self.control.is_cancelled() {
            minima[0] = self.polished(&minima[0]);
        }
        minima
    }

    /// How much is open: the free parameters, and the types beyond the first.
    fn choices(&self) -> usize {
        let Starts { subproblem, types } = &self.starts;
        let other_types: usize = types.iter().map(|own| own.len() - 1).sum();
        let periodic = types.iter().flatten().any(|shape| shape.is_periodic());
        (subproblem.space.free.len() + other_types + if periodic { PERIODIC_CHOICES } else { 0 }).min(MOST_CHOICES)
    }

    fn later_start(&self, round: usize, number: usize, minima: &[Candidate]) -> Start {
        let stream = (round << 20 | number) as u64;
        let random = &mut generator(self.seed, stream);
        // Squaring the draw favours the better minima.
        let parent = &minima[(random.random::<f64>().powi(2) * minima.len() as f64) as usize];
        if number.is_multiple_of(FRESH_ONE_IN) {
            self.starts.random(random)
        } else {
            self.starts.varied(&parent.trial, random)
        }
    }

    /// Descends roughly from every start and closely from the best few, and merges what it finds into `minima`.
    fn explore(&self, starts: Vec<Start>, mut minima: Vec<Candidate>) -> Vec<Candidate> {
        let followed = (starts.len() / FOLLOWED_ONE_IN).max(FEWEST_FOLLOWED);
        // A cancelled search still yields one minimum, so that its callers need no case of their own.
        let wanted =
            starts.into_par_iter().enumerate().filter(|(number, _)| *number == 0 || !self.control.is_cancelled());
        let mut rough: Vec<_> = wanted.map(|(_, start)| self.descend(start, None, ROUGH)).collect();
        keep_best(&mut rough, if self.control.is_cancelled() { 1 } else { followed }, SAME_ROUGH_MINIMUM);
        minima.par_extend(rough.par_iter().map(|near| self.descend(Start::from(&near.trial), Some(near), CLOSE)));
        keep_best(&mut minima, MINIMA_KEPT, SAME_MINIMUM);
        minima
    }

    fn descend(&self, start: Start, near: Option<&Candidate>, Stage(effort, precision): Stage) -> Candidate {
        let objective = Projected { subproblem: self.starts.subproblem, precision };
        minimise(&objective, objective.at(start.types, start.parameters, near), effort, self.control)
    }

    fn polished(&self, minimum: &Candidate) -> Candidate {
        let best = self.descend(Start::from(&minimum.trial), Some(minimum), POLISHED);
        let Start { types, parameters } = Start::from(&best.trial);
        Projected { subproblem: self.starts.subproblem, precision: Precision::FINAL }.at(types, parameters, Some(&best))
    }
}

/// Keeps the best few whose misfits differ by more than the share `same`.
fn keep_best(candidates: &mut Vec<Candidate>, count: usize, same: f64) {
    candidates.sort_by(|a, b| a.misfit.total_cmp(&b.misfit));
    candidates.dedup_by(|later, earlier| later.misfit <= earlier.misfit * (1.0 + same));
    candidates.truncate(count);
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::testing::{Points, free_constraints, largest_difference, model_with};
    use super::super::{Limit, Method};
    use crate::model::Shape;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(6))]

        #[test]
        fn the_right_type_and_harmonic_are_found_among_many_minima(range in 8.0..25.0f64, periodic: bool) {
            let mut truth = model_with(0.1, &[(0.9, [range; 3], [0.0; 3])]);
            truth.structures[0].shape = if periodic { Shape::SineCardinal } else { Shape::Cubic };
            let mut constraints = free_constraints(1);
            let limits = &mut constraints.geometry.structures[0];
            limits.types = vec![Shape::Exponential, Shape::Cubic, Shape::SineCardinal];
            (limits.ratios, limits.angles) = ([Some(Limit::fixed(1.0)); 2], [Limit::fixed(0.0); 3]);
            let found = Points::exact(&truth, 1).fit(constraints, Method::LeastSquares {})?.model;
            prop_assert!(largest_difference(&truth, &found) < 1e-6, "{found:?}");
        }
    }
}
