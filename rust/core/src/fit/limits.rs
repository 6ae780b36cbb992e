//! The constraints on a model, whatever it is fitted to, and the check that a finished model keeps them.

use serde::Deserialize;

use super::{MAX_STRUCTURES, variable_pairs, variables_with};
use crate::Result;
use crate::error::{invalid, require};
use crate::model::{Model, Shape, Structure};

/// How far rounding may put a range, ratio, angle or exponent past its limit, as a share of its size.
const GEOMETRY_ROUNDING: f64 = 1e-9;
/// The same for contributions and sills, as a share of the variances. Those of an LMC come from an iteration.
const SILL_ROUNDING: f64 = 1e-8;

/// The values a parameter may take. It is fixed when the two are equal.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Limit {
    pub min: f64,
    pub max: f64,
}

impl Limit {
    pub const FREE: Self = Self { min: f64::NEG_INFINITY, max: f64::INFINITY };
    pub const POSITIVE: Self = Self { min: 0.0, max: f64::INFINITY };

    pub fn fixed(value: f64) -> Self {
        Self { min: value, max: value }
    }

    pub fn is_fixed(self) -> bool {
        self.min == self.max
    }

    pub(crate) fn clamp(self, value: f64) -> f64 {
        value.max(self.min).min(self.max)
    }

    pub(crate) fn contains(self, value: f64) -> bool {
        self.clamp(value) == value
    }

    /// How far a value lies above the limit, or below it if negative.
    pub(crate) fn excess(self, value: f64) -> f64 {
        if self.contains(value) { 0.0 } else { value - self.clamp(value) }
    }

    pub(crate) fn middle(self) -> f64 {
        0.5 * (self.min + self.max)
    }

    pub(crate) fn map(self, increasing: impl Fn(f64) -> f64) -> Self {
        Self { min: increasing(self.min), max: increasing(self.max) }
    }
}

/// The types and the geometry that one structure may have.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StructureLimits {
    /// The types to choose from. One that has an exponent stands alone.
    pub types: Vec<Shape>,
    /// Major, minor and vertical. Fixed at infinity for a zonal axis, and otherwise finite.
    pub ranges: [Limit; 3],
    /// The minor and the vertical range over the major one.
    pub ratios: [Option<Limit>; 2],
    /// Azimuth, dip and tilt, in degrees.
    pub angles: [Limit; 3],
    /// For a type that has one.
    pub exponent: Option<Limit>,
    /// A power structure, whose range and contribution say the same thing: it is searched with its first finite range
    /// fixed at a convenient length, and written with that range at 1.
    pub unit_range: bool,
}

/// The limits on all structures of a model.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GeometryLimits {
    pub structures: Vec<StructureLimits>,
    /// Every structure takes the angles of the first.
    pub shared_angles: bool,
    /// The data lie in a plane, so the vertical range repeats the minor one.
    pub planar: bool,
    /// The azimuth is fixed for want of directions and not by the user, so the result may have it a quarter-turn on.
    pub azimuth_is_held: bool,
}

/// The limits on the nugget and the contributions of one variogram, and on their sum.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SillLimits {
    pub nugget: Limit,
    pub contributions: Vec<Limit>,
    pub sill: Limit,
}

/// All that one model must keep.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Constraints {
    pub geometry: GeometryLimits,
    /// For the lower triangle of the variables, row by row: (0,0), (1,0), (1,1), (2,0) and on.
    pub sills: Vec<SillLimits>,
}

impl Constraints {
    /// These structures with shared angles, and any nugget and contributions of 0 or more.
    pub fn of_one_variable(structures: Vec<StructureLimits>) -> Self {
        let contributions = vec![Limit::POSITIVE; structures.len()];
        Self {
            geometry: GeometryLimits { structures, shared_angles: true, planar: false, azimuth_is_held: false },
            sills: vec![SillLimits { nugget: Limit::POSITIVE, contributions, sill: Limit::FREE }],
        }
    }
}

impl SillLimits {
    /// The nugget's limit, then each contribution's.
    pub(crate) fn terms(&self) -> impl Iterator<Item = Limit> {
        std::iter::once(self.nugget).chain(self.contributions.iter().copied())
    }

    fn sill_is_reachable(&self) -> bool {
        let least: f64 = self.terms().map(|limit| limit.min).sum();
        let most: f64 = self.terms().map(|limit| limit.max).sum();
        let Limit { min, max } = self.sill;
        least <= max + SILL_ROUNDING * max.abs() && most >= min - SILL_ROUNDING * min.abs()
    }
}

impl StructureLimits {
    /// Any of these types, with any orientation and each of its ranges within `range`.
    pub fn anisotropic(types: &[Shape], range: Limit) -> Self {
        let usual = types.first().and_then(|shape| shape.exponents()).map(|exponents| exponents.usual);
        Self {
            types: types.to_vec(),
            ranges: [range; 3],
            ratios: [None; 2],
            angles: [Limit::FREE; 3],
            exponent: usual.map(|(min, max)| Limit { min, max }),
            unit_range: false,
        }
    }

    /// Any of these types, with one range along all axes.
    pub fn isotropic(types: &[Shape], range: Limit) -> Self {
        Self { ratios: [Some(Limit::fixed(1.0)); 2], angles: [Limit::fixed(0.0); 3], ..Self::anisotropic(types, range) }
    }

    fn validate(&self) -> Result<()> {
        let plain = self.exponent.is_none() && !self.types.iter().any(|shape| shape.has_exponent());
        let typed = self.types.len() == 1 || plain && !self.types.is_empty();
        require(typed, "a list of types", "unusable", "give one type, or several without exponents")?;
        let bounded = |limit: &Limit| limit.min > 0.0 && (limit.max.is_finite() || limit.is_fixed());
        let ordered = self.ranges.iter().chain(&self.angles).all(|limit| limit.min <= limit.max);
        require(ordered && self.ranges.iter().all(bounded), "a limit", "unusable", "give 0 < min <= max")
    }

    /// The first thing about a structure that these limits forbid. Ranges beyond `axes` only repeat another.
    fn breach(&self, structure: &Structure, axes: usize) -> Option<&'static str> {
        let keeps =
            |limit: Limit, value: f64| limit.excess(value).abs() <= GEOMETRY_ROUNDING * value.abs().min(f64::MAX);
        let keeps_angle = |axis: usize| self.angles[axis].excess(structure.angles[axis]).abs() <= GEOMETRY_ROUNDING;
        let ranges = structure.ranges;
        let ranges_kept = match self.unit_range {
            true => ranges.into_iter().find(|range| range.is_finite()) == Some(1.0),
            false => (0..axes).all(|axis| keeps(self.ranges[axis], ranges[axis])),
        };
        let keeps_ratio =
            |axis: usize| self.ratios[axis - 1].is_none_or(|ratio| keeps(ratio, ranges[axis] / ranges[0]));
        let verdicts = [
            ("the type", self.types.contains(&structure.shape)),
            ("a range", ranges_kept),
            ("a ratio", (1..axes).all(keeps_ratio)),
            ("an angle", (0..3).all(keeps_angle)),
            ("the exponent", self.exponent.zip(structure.exponent).is_none_or(|(limit, value)| keeps(limit, value))),
        ];
        verdicts.into_iter().find(|(_, kept)| !kept).map(|(what, _)| what)
    }
}

impl GeometryLimits {
    /// The axes that have a range of their own.
    pub(super) fn axes(&self) -> usize {
        if self.planar { 2 } else { 3 }
    }

    /// Refuses limits that are malformed, or that do not go with `sills`.
    pub(crate) fn validate(&self, sills: &[SillLimits]) -> Result<()> {
        let count = self.structures.len();
        require(count <= MAX_STRUCTURES, "the number of structures", count, "give at most 7")?;
        self.structures.iter().try_for_each(StructureLimits::validate)?;
        let triangular = !sills.is_empty() && variable_pairs(variables_with(sills.len())).count() == sills.len();
        require(triangular, "the number of variograms", sills.len(), "give one for each pair of variables")?;
        for limits in sills {
            let given = limits.contributions.len();
            require(given == count, "the number of limits on contributions", given, "give one for each structure")?;
            let cure = "its nugget and contributions must be able to sum to it";
            require(limits.sill_is_reachable(), "a sill", "out of reach", cure)?;
        }
        Ok(())
    }

    /// Refuses a model that is not licit or that passes a limit. Its structures are in the order of the limits.
    pub(super) fn check(&self, sills: &[SillLimits], model: &Model) -> Result<()> {
        model.validate()?;
        for (number, (limits, structure)) in (1..).zip(self.structures.iter().zip(&model.structures)) {
            let turned_apart = self.shared_angles && structure.angles != model.structures[0].angles;
            if let Some(what) = limits.breach(structure, self.axes()).or(turned_apart.then_some("an angle")) {
                let cure = "no model was found that keeps every constraint, so loosen one";
                return Err(invalid(&format!("{what} of structure {number}"), "outside its limits", cure));
            }
        }
        let variances = model.variances();
        for (limits, (tail, head)) in sills.iter().zip(variable_pairs(variances.len())) {
            let rounding = SILL_ROUNDING * variances[tail].sqrt() * variances[head].sqrt();
            let terms = || model.matrices().map(|matrix| matrix[tail][head]);
            let mut limited = limits.terms().zip(terms()).chain([(limits.sill, terms().sum())]);
            require_consistent(limited.all(|(limit, value)| limit.excess(value).abs() <= rounding))?;
        }
        Ok(())
    }
}

pub(super) fn require_consistent(sills_are_kept: bool) -> Result<()> {
    let cure = "no positive semi-definite matrices keep them, so loosen the fixed sills, nuggets or contributions";
    require(sills_are_kept, "the set of constraints", "contradictory", cure)
}

#[cfg(test)]
mod tests {
    use super::super::testing::{free_constraints, model_with};
    use super::*;

    #[test]
    fn the_check_names_each_limit_that_a_model_passes() {
        let model = model_with(0.1, &[(0.9, [100.0, 40.0, 10.0], [30.0, -20.0, 5.0])]);
        let verdict = |tighten: fn(&mut Constraints)| {
            let mut constraints = free_constraints(1);
            tighten(&mut constraints);
            constraints.geometry.check(&constraints.sills, &model).map_err(|error| error.to_string())
        };
        assert_eq!(verdict(|c| c.sills[0].sill = Limit::fixed(1.0)), Ok(()));
        assert_eq!(verdict(|c| c.geometry.structures[0].ratios[0] = Some(Limit::fixed(0.4))), Ok(()));
        type Case = (&'static str, fn(&mut Constraints));
        let cases: [Case; 8] = [
            ("the type", |c| c.geometry.structures[0].types = vec![Shape::Cubic]),
            ("a range", |c| c.geometry.structures[0].ranges[2].min = 10.001),
            ("a range", |c| c.geometry.structures[0].unit_range = true),
            ("a ratio", |c| c.geometry.structures[0].ratios[0] = Some(Limit { min: 0.6, max: 1.0 })),
            ("an angle", |c| c.geometry.structures[0].angles[1] = Limit::fixed(0.0)),
            ("the set", |c| c.sills[0].nugget = Limit::fixed(0.0)),
            ("the set", |c| c.sills[0].contributions[0].max = 0.8999),
            ("the set", |c| c.sills[0].sill.min = 1.0001),
        ];
        for (what, tighten) in cases {
            assert!(verdict(tighten).is_err_and(|message| message.starts_with(what)), "{what}");
        }
    }

    #[test]
    fn a_zonal_axis_keeps_only_an_infinite_limit() {
        let model = model_with(0.0, &[(1.0, [f64::INFINITY, 40.0, 10.0], [0.0; 3])]);
        let mut constraints = free_constraints(1);
        assert!(constraints.geometry.check(&constraints.sills, &model).is_err());
        constraints.geometry.structures[0].ranges[0] = Limit::fixed(f64::INFINITY);
        assert!(constraints.geometry.check(&constraints.sills, &model).is_ok());
    }
}
