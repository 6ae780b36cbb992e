//! Members of one variable that a penalty ties together. Their coefficients are then parameters like the rest.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::blocks::{self, BlockRow};
use super::marquardt::{LONGEST_STEP, Objective};
use super::member::{Normal, Table};
use super::penalties::Penalty;
use super::{Coefficients, Member, State};

/// Members in one parallel task.
const GRAIN: usize = 16;

pub(super) struct Joint<'a> {
    members: &'a [Member],
    penalty: &'a Penalty<'a>,
    couplings: Vec<BTreeMap<usize, f64>>,
}

pub(super) struct Ensemble {
    pub states: Vec<State>,
    pub cost: f64,
    tables: Vec<Table>,
    costs: Vec<f64>,
    features: Vec<DVector<f64>>,
    /// Each member's own factor on the damping, so that one awkward member does not hold back the rest.
    caution: Vec<f64>,
}

pub(super) struct Linear {
    own: Vec<Normal>,
    rows: Vec<BlockRow>,
    downhill: Vec<DVector<f64>>,
    sums_held: Vec<bool>,
    caution: Vec<f64>,
}

impl<'a> Joint<'a> {
    pub fn new(members: &'a [Member], penalty: &'a Penalty) -> Self {
        Self { members, penalty, couplings: penalty.couplings(members.len()) }
    }

    pub fn at(&self, states: Vec<State>) -> Ensemble {
        let evaluate = |(member, state): (&Member, &State)| {
            let table = member.table(&state.types, &state.x);
            let cost = member.cost(&table, state);
            (table, (cost, self.penalty.features(&member.layout, &state.x, &state.coefficients[0])))
        };
        let (tables, (costs, features)): (_, (Vec<f64>, Vec<_>)) =
            self.members.par_iter().zip(&states).with_min_len(GRAIN).map(evaluate).unzip();
        let cost = costs.iter().sum::<f64>() + self.penalty.cost(&features);
        Ensemble { caution: vec![1.0; states.len()], states, cost, tables, costs, features }
    }

    /// A member's own normal equations, the derivatives of its features, and the gradient of the whole cost.
    /// Parameters that press on a limit are zeroed in all three.
    fn linearise_member(&self, point: &Ensemble, index: usize) -> (Normal, DMatrix<f64>, DVector<f64>, bool) {
        let (member, state) = (&self.members[index], &point.states[index]);
        let (series, coefficients, slots) = (&member.series[0], &state.coefficients[0], state.x.len());
        let mut own = member.normal(series, &point.tables[index], &member.slopes(state), coefficients);
        if !member.soft_limits.is_empty() {
            let excesses = |x: &[f64], c: &Coefficients| DVector::from_vec(member.excesses(x, c).collect());
            let here = excesses(&state.x, coefficients);
            let soft = Normal::new(&differentiate(member, state, &here, excesses), &here);
            own = Normal { matrix: own.matrix + soft.matrix, gradient: own.gradient + soft.gradient };
        }
        let features = |x: &[f64], c: &Coefficients| self.penalty.features(&member.layout, x, c);
        let mut jacobian = differentiate(member, state, &point.features[index], features);
        let mut strain = DVector::zeros(jacobian.nrows());
        self.couplings[index].iter().for_each(|(&other, &factor)| strain.axpy(factor, &point.features[other], 1.0));
        let mut downhill = -(&own.gradient + jacobian.tr_mul(&strain));

        let pull: Coefficients = std::array::from_fn(|term| downhill.get(slots + term).copied().unwrap_or(0.0));
        let (constraints, mut face) = (&series.constraints, series.constraints.face(coefficients));
        let inward = coefficients.iter().sum::<f64>() + 1e-6 * pull.iter().sum::<f64>().signum();
        face.sum_held &= constraints.sill.clamp(inward) != inward;
        while let Some(term) = face.most_pulled(&constraints.limits, coefficients, &pull, 0.0) {
            face.free[term] = true;
        }
        for at in 0..downhill.len() {
            let held = match member.layout.slots.get(at) {
                Some(slot) => slot.limit.clamp(state.x[at] + 1e-12 * downhill[at].signum()) == state.x[at],
                None => !face.free[at - slots],
            };
            if held {
                own.matrix.row_mut(at).fill(0.0);
                own.matrix.column_mut(at).fill(0.0);
                jacobian.column_mut(at).fill(0.0);
                downhill[at] = 0.0;
            }
        }
        (own, jacobian, downhill, face.sum_held)
    }
}

/// Forward differences by the slots and then the coefficients, of a cheap function whose value is `here`.
fn differentiate(
    member: &Member,
    state: &State,
    here: &DVector<f64>,
    function: impl Fn(&[f64], &Coefficients) -> DVector<f64>,
) -> DMatrix<f64> {
    const STEP: f64 = 1e-7;
    let (mut x, slots) = (state.x.clone(), &member.layout.slots);
    let mut jacobian = DMatrix::zeros(here.len(), x.len() + member.terms());
    for (at, mut column) in jacobian.column_iter_mut().enumerate() {
        let mut coefficients = state.coefficients[0];
        let step = if slots.get(at).is_some_and(|slot| x[at] + STEP > slot.limit.max) { -STEP } else { STEP };
        *x.get_mut(at).unwrap_or(&mut coefficients[at.saturating_sub(slots.len())]) += step;
        column.copy_from(&((function(&x, &coefficients) - here) / step));
        x.copy_from_slice(&state.x);
    }
    jacobian
}

impl Objective for Joint<'_> {
    type Point = Ensemble;
    type Linear = Linear;

    fn cost(&self, point: &Ensemble) -> f64 {
        point.cost
    }

    fn negligible(&self) -> f64 {
        1e-20 * self.members.iter().map(Member::energy).sum::<f64>()
    }

    fn linearise(&self, point: &Ensemble) -> Linear {
        let indices = || (0..self.members.len()).into_par_iter().with_min_len(GRAIN);
        let parts: Vec<_> = indices().map(|index| self.linearise_member(point, index)).collect();
        let row = |i: usize| {
            let transposed = parts[i].1.transpose();
            let block = |j: usize| &transposed * &parts[j].1 * self.couplings[i].get(&j).copied().unwrap_or(0.0);
            let left = self.couplings[i].range(..i).map(|(&j, _)| (j, block(j))).collect();
            BlockRow { diagonal: block(i) + &parts[i].0.matrix, left }
        };
        let rows = indices().map(row).collect();
        let (own, (downhill, sums_held)) =
            parts.into_iter().map(|(own, _, downhill, held)| (own, (downhill, held))).unzip();
        Linear { own, rows, downhill, sums_held, caution: point.caution.clone() }
    }

    fn step(&self, point: &Ensemble, linear: &mut Linear, damping: f64) -> Option<(Ensemble, f64)> {
        let typical = linear.own.iter().map(|own| own.matrix.diagonal().max()).sum::<f64>() / self.members.len() as f64;
        let undamped: Vec<_> = linear.rows.iter().map(|row| row.diagonal.clone()).collect();
        for (index, row) in linear.rows.iter_mut().enumerate() {
            let (slots, size) = (point.states[index].x.len(), row.diagonal.nrows());
            // A stiff spring on the sum of the free coefficients keeps the step on a fixed sill.
            let spring = if linear.sums_held[index] { 1e6 * row.diagonal.diagonal().max() } else { 0.0 };
            let moving: Vec<_> = (slots..size).filter(|&at| row.diagonal[(at, at)] > 0.0).collect();
            moving.iter().for_each(|&i| moving.iter().for_each(|&j| row.diagonal[(i, j)] += spring));
            let extra = (0.1 * damping * linear.caution[index] + 1e-12) * typical + 1e-200;
            (0..size).for_each(|at| row.diagonal[(at, at)] += extra);
        }
        let steps = blocks::solve(&linear.rows, linear.downhill.clone());
        linear.rows.iter_mut().zip(undamped).for_each(|(row, diagonal)| row.diagonal = diagonal);
        let (mut steps, mut states) = (steps?, point.states.clone());
        for ((member, state), step) in self.members.iter().zip(&mut states).zip(&mut steps) {
            *step /= (step.amax() / LONGEST_STEP).max(1.0);
            for (at, (slot, value)) in member.layout.slots.iter().zip(&mut state.x).enumerate() {
                step[at] = slot.limit.clamp(*value + step[at]) - *value;
                *value = slot.limit.clamp(*value + step[at]);
            }
            let (old, slots) = (state.coefficients[0], state.x.len());
            let wanted = std::array::from_fn(|term| old[term] + step.get(slots + term).unwrap_or(&0.0));
            state.coefficients[0] = member.series[0].constraints.nearest(&wanted);
            (0..member.terms()).for_each(|term| step[slots + term] = state.coefficients[0][term] - old[term]);
        }
        let predicted =
            2.0 * blocks::dot(&linear.downhill, &steps) - blocks::dot(&steps, &blocks::multiply(&linear.rows, &steps));
        let mut trial = self.at(states);
        let share = predicted.abs() / self.members.len() as f64;
        for (index, (own, step)) in linear.own.iter().zip(&steps).enumerate() {
            let expected = point.costs[index] + 2.0 * own.gradient.dot(step) + step.dot(&(&own.matrix * step));
            let surprised = trial.costs[index] - expected > 2.0 * share;
            linear.caution[index] = (linear.caution[index] * if surprised { 4.0 } else { 0.6 }).clamp(1.0, 1e6);
        }
        trial.caution.clone_from(&linear.caution);
        Some((trial, predicted))
    }
}
