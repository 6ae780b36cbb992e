//! Each method's way from a problem to a trial of every model.

use rayon::prelude::*;

use super::canonical::as_searched;
use super::contributions::Precision;
use super::joint::Joint;
use super::marquardt::{Effort, minimise};
use super::multistart::Multistart;
use super::projection::{Candidate, Projected};
use super::published::varfit;
use super::smoothness::Penalty;
use super::starts::Starts;
use super::{Geometry, Method, Problem, Subproblem, Trial, Walker, generator};
use crate::Control;
use crate::local::globfit;
use crate::model::Shape;

/// At most this many models lend their own best geometry to all, as a start for the joint descent.
const MOST_LENDERS: usize = 12;
/// Joint descents from each start, and from the best of those.
const JOINT_SEARCH: Effort = Effort { steps: 60, gain: 1e-5 };
const JOINT_POLISH: Effort = Effort { steps: 300, gain: 1e-10 };
/// At anchors: a lone descent that only measures the noise, and the joint one. Their points are too noisy for more.
const NOISE_DESCENT: Effort = Effort { steps: 12, gain: 5e-3 };
const LOCAL_DESCENT: Effort = Effort { steps: 100, gain: 1e-3 };
/// The shares of the smoothness weights that are tried in turn, until the misfit is within its allowance.
const EASINGS: [f64; 5] = [1.0, 0.4, 0.15, 0.05, 0.01];

pub(super) struct Solver<'a> {
    pub problem: &'a Problem,
    pub subproblems: &'a [Subproblem],
    pub control: &'a Control,
}

impl<'a> Solver<'a> {
    pub fn run(&self) -> Vec<Trial> {
        match &self.problem.method {
            Method::LeastSquares {} => match self.subproblems {
                [only] if only.soft_limits.is_empty() => vec![self.search_all_types(only).swap_remove(0).trial],
                _ => self.search_jointly(),
            },
            Method::Descent {} => self.descend_jointly(),
            Method::Varfit { iterations } => self.perturb(*iterations),
            Method::Globfit { iterations, neighbours } => {
                globfit(self.walkers(), neighbours, *iterations, self.problem.seed, self.control)
            }
        }
    }

    fn start(&self, subproblem: &Subproblem) -> Option<Trial> {
        let searched = as_searched(self.problem.start.as_ref()?, &subproblem.space.limits);
        Some(subproblem.trial(&subproblem.facing_soft_limits(searched, true)))
    }

    fn walkers(&self) -> Vec<Walker<'a>> {
        let walker = |subproblem| match self.start(subproblem) {
            Some(start) => Walker::new(subproblem, start),
            None => Walker::initial(subproblem),
        };
        self.subproblems.par_iter().map(walker).collect()
    }

    fn search(&self, subproblem: &Subproblem, types: Vec<Vec<Shape>>, hint: Option<&Trial>) -> Vec<Candidate> {
        Multistart { starts: Starts { subproblem, types }, seed: self.problem.seed, control: self.control }.run(hint)
    }

    fn search_all_types(&self, subproblem: &Subproblem) -> Vec<Candidate> {
        let types = self.problem.geometry.structures.iter().map(|limits| limits.types.clone()).collect();
        self.search(subproblem, types, self.start(subproblem).as_ref())
    }

    /// Every model at the geometry of a lender's trial, with its own best contributions.
    fn lent_to_all(&self, lender: &Subproblem, trial: &Trial) -> Vec<Trial> {
        let geometries = lender.space.geometries(&trial.parameters);
        let borrow = |subproblem| {
            let objective = Projected { subproblem, precision: Precision::FINAL };
            objective.at(trial.types.clone(), subproblem.space.encode(&geometries), None).trial
        };
        self.subproblems.par_iter().map(borrow).collect()
    }

    /// Finds the types that suit all models, searches each model alone, then descends jointly from several starts.
    fn search_jointly(&self) -> Vec<Trial> {
        let pool = Subproblem::pooled(self.subproblems);
        let common = self.search_all_types(&pool);
        let types = &common[0].trial.types;

        let hints = self.lent_to_all(&pool, &common[0].trial);
        self.control.begin(self.subproblems.len());
        let search_alone = |(subproblem, hint): (&Subproblem, &Trial)| {
            let fixed_types = types.iter().map(|&shape| vec![shape]).collect();
            let mut best = self.search(subproblem, fixed_types, Some(hint)).swap_remove(0);
            match_structures(subproblem, &mut best.trial);
            self.control.advance();
            (best.misfit, best.trial)
        };
        let (misfits, independent): (Vec<f64>, Vec<Trial>) =
            self.subproblems.par_iter().zip(&hints).map(search_alone).unzip();
        let penalty = Penalty::new(&self.problem.smoothness, misfits.iter().sum());
        if penalty.is_zero() && self.subproblems[0].soft_limits.is_empty() {
            return independent;
        }

        let same_types = common.iter().filter(|minimum| minimum.trial.types == *types);
        let mut starts: Vec<_> = same_types.map(|minimum| self.lent_to_all(&pool, &minimum.trial)).collect();
        let lenders = self.subproblems.iter().zip(&independent).step_by(self.subproblems.len().div_ceil(MOST_LENDERS));
        starts.extend(lenders.map(|(lender, trial)| self.lent_to_all(lender, trial)));
        starts.push(independent);
        let joint = Joint::new(self.subproblems, &penalty);
        let descend = |trials| minimise(&joint, joint.at(trials), JOINT_SEARCH, self.control);
        let mut minima: Vec<_> = starts.into_par_iter().map(descend).collect();
        minima.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        minimise(&joint, minima.swap_remove(0), JOINT_POLISH, self.control).trials
    }

    /// Descends from the start model: each model alone, to learn the level of noise, and then all together.
    fn descend_jointly(&self) -> Vec<Trial> {
        let descend_alone = |subproblem: &Subproblem| {
            let start = self.start(subproblem).unwrap_or_else(|| Walker::initial(subproblem).trial);
            let objective = Projected { subproblem, precision: Precision::FINAL };
            let first = objective.at(start.types, start.parameters, None);
            (first.trial.clone(), minimise(&objective, first, NOISE_DESCENT, self.control).misfit)
        };
        let (mut trials, misfits): (Vec<Trial>, Vec<f64>) = self.subproblems.par_iter().map(descend_alone).unzip();
        let (smoothness, noise) = (&self.problem.smoothness, misfits.iter().sum::<f64>());
        for easing in EASINGS {
            let penalty = Penalty::new(smoothness, easing * noise);
            let joint = Joint::new(self.subproblems, &penalty);
            trials = minimise(&joint, joint.at(trials), LOCAL_DESCENT, self.control).trials;
            let misfit: f64 = self.subproblems.iter().zip(&trials).map(|(own, trial)| own.misfit_of(trial)).sum();
            if smoothness.allowance.is_none_or(|allowance| misfit <= (1.0 + allowance) * noise) {
                break;
            }
        }
        trials
    }

    /// varfit without the penalty, whose strength follows from the misfit that this reaches, and then with it.
    fn perturb(&self, iterations: usize) -> Vec<Trial> {
        let (smoothness, random) = (&self.problem.smoothness, &mut generator(self.problem.seed, 0));
        let mut walkers = self.walkers();
        varfit(&mut walkers, &Penalty::new(smoothness, 0.0), iterations, random, self.control);
        let penalty = Penalty::new(smoothness, walkers.iter().map(|walker| walker.cost).sum());
        if !penalty.is_zero() {
            varfit(&mut walkers, &penalty, iterations, random, self.control);
        }
        walkers.into_iter().map(|walker| walker.trial).collect()
    }
}

/// Sorts by size the structures that could trade places, so that the penalty compares like with like.
fn match_structures(subproblem: &Subproblem, trial: &mut Trial) {
    let (space, limits) = (&subproblem.space, &subproblem.space.limits.structures);
    let mut geometries = space.geometries(&trial.parameters);
    let size = |geometry: &Geometry| geometry.ranges.iter().filter(|range| range.is_finite()).product::<f64>();
    for first in 0..limits.len() {
        for second in first + 1..limits.len() {
            let mut sills = subproblem.variograms.iter().map(|variogram| &variogram.limits.terms);
            let alike = limits[first] == limits[second]
                && trial.types[first] == trial.types[second]
                && sills.all(|terms| terms[first + 1] == terms[second + 1]);
            if alike && size(&geometries[second]) < size(&geometries[first]) {
                geometries.swap(first, second);
                trial.contributions.iter_mut().for_each(|own| own.swap(first + 1, second + 1));
                trial.parameters = space.encode(&geometries);
            }
        }
    }
}
