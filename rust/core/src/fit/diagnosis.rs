//! Which fitted parameters should not be taken at face value.

use nalgebra::{DMatrix, DVector};
use serde::Serialize;

use super::coefficients::Precision;
use super::marquardt::{Effort, minimise};
use super::member::direct;
use super::projection::Projected;
use super::{Member, Quantity, Role, State};
use crate::Control;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Doubt {
    AtMin,
    AtMax,
    /// Its standard error is above a factor of e for a range or ratio, 30 degrees for an angle, 0.5 for an
    /// exponent, or half the sill for a coefficient.
    Undetermined,
    /// The structure contributes nothing, so its other parameters mean nothing.
    Idle,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Finding {
    pub quantity: Quantity,
    pub doubt: Doubt,
}

impl Member {
    pub(super) fn diagnose(&self, state: &State, control: &Control) -> Vec<Finding> {
        let (table, slots, mut responses) = (self.table(&state.types, &state.x), &self.layout.slots, Vec::new());
        let mut matrix = self.reduced_normal(state, &table, Some(&mut responses)).matrix;
        let points: usize = self.series.iter().map(|series| series.values.len()).sum();
        let spare = points.saturating_sub(slots.len() + self.series.len() * self.terms()).max(1);
        // Exact points have no noise to judge by, but what they leave open must still show.
        let noise = self.misfit(&table, &state.coefficients).max(1e-10 * self.energy()) / spare as f64;
        let on_limit = |value: f64, min: f64, max: f64| match value {
            _ if value <= min + 1e-9 => Some(Doubt::AtMin),
            _ => (value >= max - 1e-9).then_some(Doubt::AtMax),
        };
        let limited: Vec<_> =
            slots.iter().zip(&state.x).map(|(slot, &x)| on_limit(x, slot.limit.min, slot.limit.max)).collect();
        for (index, limited) in limited.iter().enumerate() {
            // A faint prior keeps the inverse finite; a parameter on its limit is held there.
            matrix[(index, index)] +=
                noise * if limited.is_some() { 1e9 } else { 1e-2 } + 1e-12 * matrix[(index, index)];
        }
        let covariance =
            matrix.try_inverse().unwrap_or(DMatrix::from_element(slots.len(), slots.len(), f64::MAX)) * noise;
        let ceiling = self.misfit(&table, &state.coefficients) + 4.0 * noise;
        let idle = |structure: usize| self.share(state, structure + 1) < 1e-9;
        let mut findings = Vec::new();
        let mut note = |quantity, doubt: Option<Doubt>| findings.extend(doubt.map(|doubt| Finding { quantity, doubt }));
        for structure in (0..self.layout.structures()).filter(|&structure| idle(structure)) {
            note(Quantity::Contribution { structure, variable: 0 }, Some(Doubt::Idle));
        }
        for (index, slot) in slots.iter().enumerate() {
            let (tolerable, shared) = match slot.role {
                Role::Range | Role::Ratio => (1.0, false),
                Role::Angle => (30f64.to_radians(), self.layout.template.shared_angles),
                Role::Exponent => (0.5, false),
            };
            // Curvature overstates the doubt where two structures coincide, so the misfit itself has the last word.
            let loose = limited[index].is_none()
                && covariance[(index, index)].abs().sqrt() > tolerable
                && [-tolerable, tolerable]
                    .iter()
                    .any(|&shift| self.misfit_with(state, index, shift, control) < ceiling);
            note(
                slot.quantity(),
                limited[index].or(loose.then_some(Doubt::Undetermined)).filter(|_| shared || !idle(slot.structure)),
            );
        }
        for variable in 0..self.variables {
            let index = direct(variable);
            let (constraints, own, response) =
                (&self.series[index].constraints, &state.coefficients[index], &responses[index]);
            let sill: f64 = own.iter().sum();
            for (term, limit) in constraints.limits.iter().enumerate().filter(|(_, limit)| !limit.is_fixed()) {
                let follows = DVector::from_iterator(slots.len(), response.per_slot.iter().map(|change| change[term]));
                let variance = noise * response.variances[term] + follows.dot(&(&covariance * &follows));
                let doubt = on_limit(own[term] / sill, limit.min / sill, limit.max / sill)
                    .or((variance.sqrt() > 0.5 * sill).then_some(Doubt::Undetermined));
                match term.checked_sub(1) {
                    None => note(Quantity::Nugget { variable }, doubt),
                    Some(structure) => {
                        note(Quantity::Contribution { structure, variable }, doubt.filter(|_| !idle(structure)))
                    }
                }
            }
            let limit = constraints.sill;
            note(
                Quantity::Sill { variable },
                on_limit(1.0, limit.min / sill, limit.max / sill).filter(|_| !limit.is_fixed()),
            );
        }
        findings
    }

    /// The least misfit nearby with one slot held `shift` from its value.
    fn misfit_with(&self, state: &State, index: usize, shift: f64, control: &Control) -> f64 {
        let (mut member, mut x) = (self.clone(), state.x.clone());
        let slot = &mut member.layout.slots[index];
        x[index] += shift;
        if slot.limit.clamp(x[index]) != x[index] {
            return f64::INFINITY;
        }
        slot.hold(x[index]);
        let objective = Projected { member: &member, precision: Precision(1e-5, 50) };
        minimise(&objective, objective.at(state.types.clone(), x, None), Effort { steps: 20, gain: 1e-3 }, control)
            .misfit
    }
}
