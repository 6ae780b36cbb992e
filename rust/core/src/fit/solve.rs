use rayon::prelude::*;
use serde::Serialize;

use super::canonical::structure_order;
use super::coefficients::Precision;
use super::joint::Joint;
use super::marquardt::{Effort, minimise};
use super::multistart::Multistart;
use super::penalties::Penalty;
use super::projection::Projected;
use super::published::walk;
use super::{Finding, Member, Method, Observation, Problem, Quantity, State, Walker, generator};
use crate::error::require;
use crate::model::{Model, Shape};
use crate::{Control, Result};

/// The fit of one member. Structures come by increasing range, in the same order for all members.
#[derive(Debug, Clone, Serialize)]
pub struct Solution {
    pub model: Model,
    pub misfit: f64,
    /// The cost of passing soft limits.
    pub penalty: f64,
    /// For each structure of the model, its place in the template.
    pub order: Vec<usize>,
    pub findings: Vec<Finding>,
}

/// Fits every member of a problem. Each model is licit and keeps its hard limits.
pub fn fit(problem: &Problem, observations: &[Observation], control: &Control) -> Result<Vec<Solution>> {
    problem.validate(observations)?;
    let members: Vec<_> =
        problem.members.par_iter().map(|data| Member::new(&problem.template, data, observations)).collect();
    if members[0].variables > 1 {
        let nearest = members[0].admit(&Walker::initial(&members[0]).state.coefficients);
        require_feasible(&members[0], &nearest, 1e-7)?;
    }
    let solver = Solver { problem, members: &members, control };
    let mut states = match &problem.method {
        Method::LeastSquares if members.len() == 1 && members[0].soft_limits.is_empty() => solver.single(),
        Method::LeastSquares => solver.searched(),
        Method::Descent => solver.descended(),
        Method::Published { iterations } => solver.perturbed(*iterations),
        Method::PublishedLocal { iterations, neighbours } => {
            crate::local::globfit(solver.walkers(), neighbours, *iterations, problem.seed, control)
        }
    };
    control.check()?;
    members.par_iter().zip(&mut states).for_each(|(member, state)| member.turn_axes(state));
    let order = structure_order(&members, &states);
    members
        .par_iter()
        .zip(&states)
        .map(|(member, state)| solution(member, state, &order, problem.diagnose, control))
        .collect()
}

fn require_feasible(member: &Member, coefficients: &[super::Coefficients], tolerance: f64) -> Result<()> {
    let cure = "no positive semi-definite matrices keep them, so loosen the fixed sills, nuggets or contributions";
    require(member.violation(coefficients) < tolerance, "the set of constraints", "contradictory", cure)
}

fn solution(member: &Member, state: &State, order: &[usize], diagnose: bool, control: &Control) -> Result<Solution> {
    require_feasible(member, &state.coefficients, 1e-8)?;
    let table = member.table(&state.types, &state.x);
    let misfit = member.misfit(&table, &state.coefficients);
    let mut model = member.model(state);
    model.structures = order.iter().map(|&structure| model.structures[structure].clone()).collect();
    model.validate()?;
    let mut findings = if diagnose { member.diagnose(state, control) } else { Vec::new() };
    for finding in &mut findings {
        use Quantity::*;
        if let Contribution { structure, .. }
        | Range { structure, .. }
        | Ratio { structure, .. }
        | Angle { structure, .. }
        | Exponent { structure } = &mut finding.quantity
        {
            *structure = order.iter().position(|other| other == structure).unwrap_or(0);
        }
    }
    Ok(Solution { model, misfit, penalty: member.cost(&table, state) - misfit, order: order.to_vec(), findings })
}

struct Solver<'a> {
    problem: &'a Problem,
    members: &'a [Member],
    control: &'a Control,
}

impl<'a> Solver<'a> {
    fn search(&self, member: &'a Member, types: Option<&[Shape]>) -> Multistart<'a> {
        let types = match types {
            Some(types) => types.iter().map(|&shape| vec![shape]).collect(),
            None => self.problem.template.structures.iter().map(|limits| limits.types.clone()).collect(),
        };
        Multistart { member, types, seed: self.problem.seed, control: self.control }
    }

    fn start(&self, member: &Member) -> Option<State> {
        self.problem.start.as_ref().map(|model| member.state(model))
    }

    fn walkers(&self) -> Vec<Walker<'a>> {
        let walker =
            |member| self.start(member).map_or_else(|| Walker::initial(member), |state| Walker::new(member, state));
        self.members.par_iter().map(walker).collect()
    }

    fn single(&self) -> Vec<State> {
        let member = &self.members[0];
        vec![self.search(member, None).run(self.start(member).as_ref()).swap_remove(0).state]
    }

    /// Every member at another's geometry, with its own best coefficients.
    fn spread(&self, from: &Member, state: &State) -> Vec<State> {
        let geometries = from.layout.geometries(&state.x);
        let place = |member| {
            Projected { member, precision: Precision::FINAL }
                .at(state.types.clone(), member.layout.encode(&geometries), None)
                .state
        };
        self.members.par_iter().map(place).collect()
    }

    /// Searches each member alone, then descends jointly from several geometries that suit them all.
    fn searched(&self) -> Vec<State> {
        let pool = Member::pooled(self.members);
        let search = Multistart { member: &pool, ..self.search(&self.members[0], None) };
        let common = search.run(self.start(&pool).as_ref());
        let types = &common[0].state.types;
        let hints = self.spread(&pool, &common[0].state);
        self.control.begin(self.members.len());
        let alone = |(member, hint): (&'a Member, &State)| {
            let mut best = self.search(member, Some(types)).run(Some(hint)).swap_remove(0);
            member.align(&mut best.state);
            self.control.advance();
            (best.misfit, best.state)
        };
        let (misfits, independent): (Vec<f64>, Vec<State>) = self.members.par_iter().zip(&hints).map(alone).unzip();
        let penalty = Penalty::new(&self.problem.smoothness, misfits.iter().sum());
        if penalty.differences.is_empty() && self.members[0].soft_limits.is_empty() {
            return independent;
        }
        let pooled =
            common.iter().filter(|other| other.state.types == *types).map(|other| self.spread(&pool, &other.state));
        let lent = self.members.iter().zip(&independent).step_by(self.members.len().div_ceil(12));
        let mut starts: Vec<_> = pooled.chain(lent.map(|(member, state)| self.spread(member, state))).collect();
        starts.push(independent);
        let joint = Joint::new(self.members, &penalty);
        let descend = |states| minimise(&joint, joint.at(states), Effort { steps: 60, gain: 1e-5 }, self.control);
        let mut minima: Vec<_> = starts.into_par_iter().map(descend).collect();
        minima.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        minimise(&joint, minima.swap_remove(0), Effort { steps: 300, gain: 1e-10 }, self.control).states
    }

    /// Descends from the start model: each member alone, to learn the level of noise, and then all together.
    fn descended(&self) -> Vec<State> {
        let alone = |member: &Member| {
            let State { types, x, .. } = self.start(member).unwrap_or_else(|| Walker::initial(member).state);
            let objective = Projected { member, precision: Precision::FINAL };
            let first = objective.at(types, x, None);
            (first.state.clone(), minimise(&objective, first, Effort { steps: 12, gain: 5e-3 }, self.control).misfit)
        };
        let (mut states, misfits): (Vec<State>, Vec<f64>) = self.members.par_iter().map(alone).unzip();
        let (smoothness, noise) = (&self.problem.smoothness, misfits.iter().sum::<f64>());
        for easing in [1.0, 0.4, 0.15, 0.05, 0.01] {
            let penalty = Penalty::new(smoothness, easing * noise);
            let joint = Joint::new(self.members, &penalty);
            states = minimise(&joint, joint.at(states), Effort { steps: 100, gain: 1e-3 }, self.control).states;
            let misfit = |(member, state): (&Member, &State)| {
                member.misfit(&member.table(&state.types, &state.x), &state.coefficients)
            };
            let total: f64 = self.members.iter().zip(&states).map(misfit).sum();
            if smoothness.allowance.is_none_or(|allowance| total <= (1.0 + allowance) * noise) {
                break;
            }
        }
        states
    }

    fn perturbed(&self, iterations: usize) -> Vec<State> {
        let (smoothness, random) = (&self.problem.smoothness, &mut generator(self.problem.seed, 0));
        let mut walkers = self.walkers();
        walk(&mut walkers, &Penalty::new(smoothness, 0.0), iterations, random, self.control);
        let penalty = Penalty::new(smoothness, walkers.iter().map(|walker| walker.cost).sum());
        if !penalty.differences.is_empty() {
            walk(&mut walkers, &penalty, iterations, random, self.control);
        }
        walkers.into_iter().map(|walker| walker.state).collect()
    }
}
