//! Limits that may be passed, at a cost.

use serde::Deserialize;

use super::{Contributions, Limit, Quantity, QuantityName, Subproblem, Trial};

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
                    let half_turns = ((angle - limit.middle()) / 180.0).round();
                    limit.map(f64::to_radians).excess((angle - 180.0 * half_turns).to_radians())
                }
                QuantityName::Exponent => limit.excess(geometry().exponent),
            };
            weight.sqrt() * excess
        })
    }

    /// What a model pays for passing soft limits.
    pub(super) fn soft_cost(&self, trial: &Trial) -> f64 {
        self.excesses(&trial.parameters, &trial.contributions[0]).fold(0.0, |sum, excess| sum + excess * excess)
    }
}
