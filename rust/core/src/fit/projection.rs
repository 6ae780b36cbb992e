//! Variable projection: a member's misfit as a function of its geometry alone, with the coefficients solved.

use nalgebra::{DMatrix, DVector};

use super::coefficients::{Precision, Solved};
use super::marquardt::{LONGEST_STEP, Objective};
use super::member::{Normal, Table};
use super::quadratic::Quadratic;
use super::{Coefficients, Member, State};
use crate::model::Shape;

pub(super) struct Projected<'a> {
    pub member: &'a Member,
    pub precision: Precision,
}

#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub state: State,
    pub misfit: f64,
    table: Table,
    solved: Solved,
}

/// How one series' coefficients follow the slots, and how loosely its points hold them.
pub(super) struct Response {
    pub per_slot: Vec<Coefficients>,
    pub variances: Coefficients,
}

impl Projected<'_> {
    pub fn at(&self, types: Vec<Shape>, x: Vec<f64>, near: Option<&Candidate>) -> Candidate {
        let table = self.member.table(&types, &x);
        let solved = self.member.best_coefficients(&table, near.map(|near| &near.solved), self.precision);
        let misfit = self.member.misfit(&table, &solved.coefficients);
        let state = State { types, x, coefficients: solved.coefficients.clone() };
        Candidate { state, misfit: if misfit.is_nan() { f64::INFINITY } else { misfit }, table, solved }
    }
}

impl Member {
    /// Normal equations over the slots, less what the free coefficients would absorb (Kaufman's approximation).
    pub(super) fn reduced_normal(
        &self,
        state: &State,
        table: &Table,
        mut responses: Option<&mut Vec<Response>>,
    ) -> Normal {
        let (slots, terms, slopes) = (self.layout.slots.len(), self.terms(), self.slopes(state));
        let mut reduced = Normal { matrix: DMatrix::zeros(slots, slots), gradient: DVector::zeros(slots) };
        for (series, own) in self.series.iter().zip(&state.coefficients) {
            let full = self.normal(series, table, &slopes, own);
            let factor = Quadratic::from_normal(&full, slots).factor(&series.constraints.face(own));
            let coupling =
                |slot: usize| std::array::from_fn(|t| if t < terms { full.matrix[(slots + t, slot)] } else { 0.0 });
            let per_slot: Vec<Coefficients> = (0..slots).map(|slot| factor.solve(&coupling(slot))).collect();
            for i in 0..slots {
                reduced.gradient[i] += full.gradient[i];
                for j in 0..slots {
                    let absorbed: f64 = (0..terms).map(|t| full.matrix[(slots + t, i)] * per_slot[j][t]).sum();
                    reduced.matrix[(i, j)] += full.matrix[(i, j)] - absorbed;
                }
            }
            if let Some(responses) = responses.as_deref_mut() {
                let variances = std::array::from_fn(|t| factor.solve(&std::array::from_fn(|u| f64::from(u == t)))[t]);
                responses.push(Response { per_slot, variances });
            }
        }
        reduced
    }
}

impl Objective for Projected<'_> {
    type Point = Candidate;
    type Linear = Normal;

    fn cost(&self, point: &Candidate) -> f64 {
        point.misfit
    }

    fn negligible(&self) -> f64 {
        1e-24 * self.member.energy()
    }

    fn linearise(&self, point: &Candidate) -> Normal {
        self.member.reduced_normal(&point.state, &point.table, None)
    }

    fn step(&self, point: &Candidate, normal: &mut Normal, damping: f64) -> Option<(Candidate, f64)> {
        let (slots, x) = (&self.member.layout.slots, &point.state.x);
        let curvature = normal.matrix.diagonal().iter().fold(1e-3 * point.misfit, |most, &x| x.max(most));
        let (mut matrix, mut right) = (normal.matrix.clone(), -&normal.gradient);
        for (index, slot) in slots.iter().enumerate() {
            if x[index] <= slot.limit.min && right[index] < 0.0 || x[index] >= slot.limit.max && right[index] > 0.0 {
                matrix.row_mut(index).fill(0.0);
                matrix.column_mut(index).fill(0.0);
                right[index] = 0.0;
            }
            matrix[(index, index)] += damping * curvature;
        }
        let mut step = matrix.cholesky()?.solve(&right);
        step /= (step.amax() / LONGEST_STEP).max(1.0);
        let reached: Vec<f64> = (0..x.len()).map(|index| slots[index].limit.clamp(x[index] + step[index])).collect();
        (0..x.len()).for_each(|index| step[index] = reached[index] - x[index]);
        let predicted = -2.0 * normal.gradient.dot(&step) - step.dot(&(&normal.matrix * &step));
        Some((self.at(point.state.types.clone(), reached, Some(point)), predicted))
    }
}
