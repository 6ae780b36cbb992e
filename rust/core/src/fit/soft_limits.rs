//! Limits that may be passed, at a cost.

use serde::Deserialize;

use super::{Contributions, Limit, Quantity, QuantityName, Subproblem, Trial};
use crate::model::Model;

/// It costs `weight` times the squared excess. The excess is measured in shares of the variogram's mean, in logs for
/// ranges and ratios, and in radians.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SoftLimit {
    pub quantity: Quantity,
    pub limit: Limit,
    pub weight: f64,
}

impl SoftLimit {
    /// Whether a model of so many structures has the quantity.
    pub(super) fn is_about(&self, structures: usize) -> bool {
        let Quantity { name, structure, axis, .. } = self.quantity;
        matches!(name, QuantityName::Nugget | QuantityName::Sill) || structure < structures && axis < 3
    }
}

/// How many whole periods an angle lies from the middle of a limit.
fn turns_off(angle: f64, limit: Limit, period: f64) -> f64 {
    ((angle - limit.middle()) / period).round()
}

impl Subproblem {
    /// How far each soft limit is passed, times the root of its weight.
    pub(super) fn excesses(&self, parameters: &[f64], contributions: &Contributions) -> impl Iterator<Item = f64> {
        self.soft_limits.iter().map(move |&SoftLimit { quantity, limit, weight }| {
            let Quantity { name, structure, axis, .. } = quantity;
            let geometry = || self.space.geometry(structure, parameters);
            let scaled = limit.map(|value| value / self.variograms[0].unit);
            let excess = match name {
                QuantityName::Nugget => scaled.excess(contributions[0]),
                QuantityName::Sill => scaled.excess(contributions.iter().sum()),
                QuantityName::Contribution => scaled.excess(contributions[structure + 1]),
                QuantityName::Range => limit.map(f64::ln).excess(geometry().ranges[axis].ln()),
                QuantityName::Ratio => {
                    let ranges = geometry().ranges;
                    limit.map(f64::ln).excess((ranges[axis] / ranges[0]).ln())
                }
                QuantityName::Angle => {
                    let angle = geometry().angles[axis];
                    let period = if axis == 0 { self.azimuth_period(structure) } else { 180.0 };
                    limit.map(f64::to_radians).excess((angle - turns_off(angle, limit, period) * period).to_radians())
                }
                QuantityName::Exponent => limit.excess(geometry().exponent),
            };
            weight.sqrt() * excess
        })
    }

    /// Half a circle on, a structure is the same with the opposite dip and tilt. Limits on those can tell the two apart.
    fn azimuth_period(&self, structure: usize) -> f64 {
        let hard = self.space.limits.structures[structure].angles[1..].iter().copied();
        let soft = self.soft_angles(structure).filter(|soft| soft.quantity.axis > 0).map(|soft| soft.limit);
        if hard.chain(soft).all(|limit| limit.min == -limit.max) { 180.0 } else { 360.0 }
    }

    fn soft_angles(&self, structure: usize) -> impl Iterator<Item = &SoftLimit> {
        self.soft_limits.iter().filter(move |SoftLimit { quantity, .. }| {
            quantity.name == QuantityName::Angle && (quantity.structure == structure || self.space.limits.shared_angles)
        })
    }

    /// The same model with each azimuth on the turn that is nearest its soft limit. For a start, it may be seen from
    /// its other end even if the limits on its dip or tilt then no longer hold.
    pub(super) fn facing_soft_limits(&self, mut model: Model, for_start: bool) -> Model {
        for (index, structure) in model.structures.iter_mut().enumerate() {
            let Some(soft) = self.soft_angles(index).find(|soft| soft.quantity.axis == 0) else { continue };
            let ([azimuth, dip, tilt], period) =
                (structure.angles, if for_start { 180.0 } else { self.azimuth_period(index) });
            let turn = turns_off(azimuth, soft.limit, period) * period;
            let sense = if turn % 360.0 == 0.0 { 1.0 } else { -1.0 };
            structure.angles = [azimuth - turn, sense * dip + 0.0, sense * tilt + 0.0];
        }
        model
    }

    /// What a model pays for passing soft limits.
    pub(super) fn soft_cost(&self, trial: &Trial) -> f64 {
        self.excesses(&trial.parameters, &trial.contributions[0]).fold(0.0, |sum, excess| sum + excess * excess)
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{fit_together, isotropic_points, isotropic_problem};
    use super::*;

    #[test]
    fn a_soft_limit_yields_less_the_more_it_costs_and_reports_that_cost() {
        let ranges = [0.0, 1.0, 1e6].map(|weight| {
            let mut problem = isotropic_problem(Limit { min: 1.0, max: 500.0 });
            let quantity = Quantity { name: QuantityName::Range, structure: 0, axis: 0, variable: 0 };
            problem.models[0].soft_limits = vec![SoftLimit { quantity, limit: Limit { min: 5.0, max: 20.0 }, weight }];
            let solution = fit_together(problem, &[isotropic_points(0.1, 40.0)]).remove(0);
            let range = solution.model.structures[0].ranges[0];
            assert!((solution.penalty - weight * (range / 20.0).ln().powi(2)).abs() < 1e-9);
            range
        });
        assert!(
            (ranges[0] - 40.0).abs() < 1e-6 && (21.0..39.0).contains(&ranges[1]) && ranges[2] < 20.001,
            "{ranges:?}"
        );
    }
}
