//! A model that the published methods change at random, one parameter at a time.

use super::subproblem::{UnitVariograms, WeightedVariogram};
use super::{Contributions, Geometry, Kind, Subproblem, Trial, direct};
use crate::model::{PSD_TOLERANCE, Shape, has_no_eigenvalue_below};

/// The papers' largest change, as a share of the sill, of the longest lag along an axis, or of a half-circle.
const LARGEST_CHANGE: f64 = 0.075;
/// An exponent's changes are measured against the largest that a power or stable structure can have.
const EXPONENT_SPAN: f64 = 2.0;
/// A sill that has fallen to zero counts as this, in the variogram's unit, so that it can rise again.
const LEAST_SILL: f64 = 1e-6;
/// A range or ratio that a change would make negative becomes this, and so goes to its lower limit.
const LEAST_LENGTH: f64 = 1e-100;
/// How far rounding may leave a restored sill from its limit, in the variogram's unit.
const SILL_ROUNDING: f64 = 1e-13;

/// What may be perturbed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Parameter {
    /// One of the search space's free parameters.
    Geometric(usize),
    Contribution {
        variogram: usize,
        term: usize,
    },
}

#[derive(Clone)]
pub(crate) struct Walker<'a> {
    pub subproblem: &'a Subproblem,
    pub trial: Trial,
    pub cost: f64,
    unit_variograms: UnitVariograms,
    /// The longest lag along each axis.
    longest: [f64; 3],
    /// What a change is tried on, kept to reuse its memory.
    spare: (Trial, UnitVariograms),
}

impl<'a> Walker<'a> {
    pub fn new(subproblem: &'a Subproblem, mut trial: Trial) -> Self {
        trial.contributions = subproblem.nearest_licit(&trial.contributions);
        let unit_variograms = subproblem.unit_variograms(&trial.types, &trial.parameters);
        let angles = subproblem.space.geometries(&trial.parameters).first().map_or([0.0; 3], |first| first.angles);
        Self {
            subproblem,
            cost: subproblem.cost(&unit_variograms, &trial),
            longest: subproblem.lags.spans(angles).map(|span| span.longest),
            spare: (trial.clone(), unit_variograms.clone()),
            trial,
            unit_variograms,
        }
    }

    /// The paper's first model: no nugget, the mean of the points shared equally, and ranges spread evenly.
    pub fn initial(subproblem: &'a Subproblem) -> Self {
        let (space, count) = (&subproblem.space, subproblem.space.structures());
        let mut geometries = space.geometries(&vec![0.0; space.free.len()]);
        for (number, geometry) in (1..).zip(&mut geometries) {
            let spans = subproblem.lags.spans(geometry.angles);
            let ranges = spans.map(|span| span.longest * f64::from(number) / count as f64);
            *geometry = Geometry { ranges, exponent: 1.0, ..*geometry };
        }
        let equal_shares = |own: &WeightedVariogram| {
            let mean = own.values.dot(&own.root_weights) / own.root_weights.norm_squared().max(f64::MIN_POSITIVE);
            let sill = own.limits.sill.clamp(mean);
            std::array::from_fn(|term| if (1..=count).contains(&term) { sill / count as f64 } else { 0.0 })
        };
        let types = space.limits.structures.iter().map(|limits| limits.types[0]).collect();
        let contributions = subproblem.variograms.iter().map(equal_shares).collect();
        Self::new(subproblem, Trial { types, parameters: space.encode(&geometries), contributions })
    }

    /// All that is not fixed.
    pub fn parameters(&self) -> Vec<Parameter> {
        let mut parameters: Vec<_> = (0..self.trial.parameters.len()).map(Parameter::Geometric).collect();
        for (variogram, own) in self.subproblem.variograms.iter().enumerate() {
            let free = (0..self.subproblem.terms()).filter(|&term| !own.limits.terms[term].is_fixed());
            parameters.extend(free.map(|term| Parameter::Contribution { variogram, term }));
        }
        parameters
    }

    /// A parameter's value in the user's units.
    pub fn value(&self, parameter: Parameter) -> f64 {
        match parameter {
            Parameter::Geometric(index) => self.subproblem.space.free[index].kind.decode(self.trial.parameters[index]),
            Parameter::Contribution { variogram, term } => {
                self.trial.contributions[variogram][term] * self.subproblem.variograms[variogram].unit
            }
        }
    }

    /// A parameter's value after a perturbation of `amount`, from -1 to 1.
    pub fn perturbed(&self, parameter: Parameter, amount: f64) -> f64 {
        let scale = match parameter {
            Parameter::Geometric(index) => {
                let free = &self.subproblem.space.free[index];
                match free.kind {
                    Kind::Range => self.longest[free.axis],
                    Kind::Ratio => self.value(parameter),
                    Kind::Angle => 180.0,
                    Kind::Exponent => EXPONENT_SPAN,
                }
            }
            Parameter::Contribution { variogram, .. } => {
                let WeightedVariogram { tail, head, unit, .. } = self.subproblem.variograms[variogram];
                let sill =
                    |variable: usize| self.trial.contributions[direct(variable)].iter().sum::<f64>().max(LEAST_SILL);
                unit * (sill(tail) * sill(head)).sqrt()
            }
        };
        self.value(parameter) + LARGEST_CHANGE * scale * amount
    }

    /// Sets parameters, and keeps the result if it is licit and `accept` likes it and its cost.
    /// With `hold_nugget`, the nugget takes no part in restoring a fixed sill.
    pub fn attempt(
        &mut self,
        changes: &[(Parameter, f64)],
        hold_nugget: bool,
        accept: impl FnOnce(&Trial, f64) -> bool,
    ) {
        let (subproblem, (trial, unit_variograms)) = (self.subproblem, &mut self.spare);
        trial.parameters.copy_from_slice(&self.trial.parameters);
        trial.contributions.copy_from_slice(&self.trial.contributions);
        trial.types.copy_from_slice(&self.trial.types);
        if let Some(variogram) = apply(subproblem, changes, trial) {
            let restored = restore_sill(subproblem, variogram, &mut trial.contributions[variogram], hold_nugget);
            if !restored || !is_licit(subproblem, trial) {
                return;
            }
        }
        for (structure, own) in unit_variograms.iter_mut().enumerate() {
            let moves_it = |&(parameter, _): &(Parameter, f64)| match parameter {
                Parameter::Geometric(index) => subproblem.space.belongs_to(index, structure),
                Parameter::Contribution { .. } => false,
            };
            if changes.iter().any(moves_it) {
                subproblem.evaluate(structure, trial.types[structure], &trial.parameters, own);
            } else {
                own.clone_from(&self.unit_variograms[structure]);
            }
        }
        let cost = subproblem.cost(unit_variograms, trial);
        if accept(trial, cost) {
            std::mem::swap(&mut self.trial, trial);
            std::mem::swap(&mut self.unit_variograms, unit_variograms);
            self.cost = cost;
        }
    }

    pub fn retyped(&self, structure: usize, shape: Shape) -> Self {
        let mut other = self.clone();
        other.trial.types[structure] = shape;
        self.subproblem.evaluate(structure, shape, &self.trial.parameters, &mut other.unit_variograms[structure]);
        other.cost = self.subproblem.cost(&other.unit_variograms, &other.trial);
        other
    }
}

/// Sets parameters within their own limits, and returns the variogram whose contributions changed, if one's did.
fn apply(subproblem: &Subproblem, changes: &[(Parameter, f64)], trial: &mut Trial) -> Option<usize> {
    let mut changed = None;
    for &(parameter, value) in changes {
        match parameter {
            Parameter::Geometric(index) => {
                let free = &subproblem.space.free[index];
                let value =
                    if matches!(free.kind, Kind::Range | Kind::Ratio) { value.max(LEAST_LENGTH) } else { value };
                trial.parameters[index] = free.admit(free.kind.encode(value));
            }
            Parameter::Contribution { variogram, term } => {
                let own = &subproblem.variograms[variogram];
                trial.contributions[variogram][term] = own.limits.terms[term].clamp(value / own.unit);
                changed = Some(variogram);
            }
        }
    }
    changed
}

/// Scales the free contributions back to the sill, and tells whether all limits then hold.
fn restore_sill(subproblem: &Subproblem, variogram: usize, own: &mut Contributions, hold_nugget: bool) -> bool {
    let limits = &subproblem.variograms[variogram].limits;
    let free = || (usize::from(hold_nugget)..subproblem.terms()).filter(|&term| !limits.terms[term].is_fixed());
    let missing = -limits.sill.excess(own.iter().sum());
    let movable: f64 = free().map(|term| own[term].abs()).sum();
    if missing != 0.0 && movable > 0.0 {
        free().for_each(|term| own[term] += missing * own[term].abs() / movable);
    }
    limits.violation(own) < SILL_ROUNDING
}

/// Not by the paper's leading minors, which pass some indefinite matrices.
fn is_licit(subproblem: &Subproblem, trial: &Trial) -> bool {
    let semi_definite = |term| has_no_eigenvalue_below(subproblem.matrix(&trial.contributions, term), -PSD_TOLERANCE);
    subproblem.variables == 1 || (0..subproblem.terms()).all(semi_definite)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::Limit;
    use super::super::testing::{Points, free_constraints, model_with};
    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(30))]

        #[test]
        fn any_walk_stays_licit_and_within_the_limits_and_knows_its_cost(
            changes in prop::collection::vec((any::<prop::sample::Index>(), -9.0..9.0f64), 60),
        ) {
            let mut truth = model_with(0.0, &[(1.0, [80.0, 40.0, 20.0], [30.0, 0.0, 0.0])]);
            truth.nugget = vec![vec![0.2, 0.1], vec![0.1, 0.2]];
            truth.structures[0].contribution = vec![vec![0.8, 0.7], vec![0.7, 0.8]];
            let mut constraints = free_constraints(1);
            constraints.sills = vec![constraints.sills[0].clone(); 3];
            constraints.sills[0].sill = Limit::fixed(1.0);
            constraints.sills[2].nugget.max = 0.1;
            let subproblem = Points::exact(&truth, 1).subproblem(constraints.clone());
            let mut walker = Walker::initial(&subproblem);
            for (choice, amount) in changes {
                let parameter = *choice.get(&walker.parameters());
                walker.attempt(&[(parameter, walker.perturbed(parameter, amount))], false, |_, _| true);
                let mut model = subproblem.model(&walker.trial);
                model.mend_rounding();
                prop_assert_eq!(constraints.geometry.check(&constraints.sills, &model), Ok(()));
                prop_assert_eq!(walker.cost, subproblem.misfit_of(&walker.trial));
            }
        }
    }
}
