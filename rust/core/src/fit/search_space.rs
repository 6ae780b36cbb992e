//! The free parameters of a model's geometry, as the optimiser sees them: a vector of the logs of ranges and ratios,
//! angles in radians, and exponents. Every such vector gives ranges and angles that keep the limits.

use std::f64::consts::PI;

use super::{GeometryLimits, Limit, Quantity, QuantityName, StructureLimits};
use crate::geometry::{Axes, principal_axes};
use crate::model::{Basis, Profile, Shape, Structure};

/// A ratio is taken within this, so that a zonal axis in a start model has a finite log.
const FINITE_RATIO: Limit = Limit { min: 1e-9, max: 1e9 };
/// A tied range that differs from its ratio's by more than this share is held at a limit of its own.
const TIE_ROUNDING: f64 = 1e-12;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Range,
    Ratio,
    Angle,
    Exponent,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct FreeParameter {
    pub kind: Kind,
    pub structure: usize,
    pub axis: usize,
    /// On the optimiser's scale.
    pub limit: Limit,
    /// The same limit in the user's units, which results keep to the last digit.
    given: Limit,
}

/// Where a number comes from: it is fixed, or it is one of the free parameters.
#[derive(Debug, Clone, Copy)]
enum Source {
    Fixed(f64),
    Free(usize),
}

#[derive(Debug, Clone, Copy)]
enum RangeSource {
    Own(Source),
    /// A multiple of the range of an earlier axis, kept within its own limits.
    Tied {
        to_axis: usize,
        ratio: Source,
        limit: Limit,
    },
}

#[derive(Debug, Clone)]
struct StructureSources {
    ranges: [RangeSource; 3],
    angles: [Source; 3],
    exponent: Source,
}

/// One structure's ranges, angles in degrees, and exponent.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Geometry {
    pub ranges: [f64; 3],
    pub angles: [f64; 3],
    pub exponent: f64,
}

/// What a free parameter moves in a structure, one for one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effect {
    LogRange(usize),
    Angle(usize),
    Exponent,
}

#[derive(Debug, Clone)]
pub(crate) struct SearchSpace {
    pub free: Vec<FreeParameter>,
    pub limits: GeometryLimits,
    sources: Vec<StructureSources>,
}

impl Kind {
    /// From the user's units to the optimiser's scale.
    pub fn encode(self, value: f64) -> f64 {
        match self {
            Self::Range | Self::Ratio => value.ln(),
            Self::Angle => value.to_radians(),
            Self::Exponent => value,
        }
    }

    pub fn decode(self, encoded: f64) -> f64 {
        match self {
            Self::Range | Self::Ratio => encoded.exp(),
            Self::Angle => encoded.to_degrees(),
            Self::Exponent => encoded,
        }
    }
}

impl FreeParameter {
    pub fn quantity(&self) -> Quantity {
        let name = match self.kind {
            Kind::Range => QuantityName::Range,
            Kind::Ratio => QuantityName::Ratio,
            Kind::Angle => QuantityName::Angle,
            Kind::Exponent => QuantityName::Exponent,
        };
        Quantity { name, structure: self.structure, axis: self.axis, variable: 0 }
    }

    pub fn hold(&mut self, encoded: f64) {
        self.limit = Limit::fixed(encoded);
        self.given = Limit::fixed(self.kind.decode(encoded));
    }

    /// The nearest allowed value; an angle first turns by half-circles if that brings it inside.
    pub fn admit(&self, encoded: f64) -> f64 {
        let limit = self.limit;
        if self.kind == Kind::Angle && !limit.contains(encoded) && (limit.max - limit.min).is_finite() {
            let half_turns = ((encoded - limit.middle()) / PI).round();
            return limit.clamp(encoded - PI * half_turns);
        }
        limit.clamp(encoded)
    }

    fn decode(&self, encoded: f64) -> f64 {
        if encoded <= self.limit.min {
            self.given.min
        } else if encoded >= self.limit.max {
            self.given.max
        } else {
            self.given.clamp(self.kind.decode(encoded))
        }
    }
}

impl Geometry {
    pub fn of(structure: &Structure) -> Self {
        Self { ranges: structure.ranges, angles: structure.angles, exponent: structure.exponent.unwrap_or(1.0) }
    }

    pub fn basis(&self, shape: Shape) -> (Basis, Axes) {
        let axes = principal_axes(self.angles);
        (Basis::new(Profile::new(shape, self.exponent), self.ranges, &axes), axes)
    }
}

impl SearchSpace {
    pub fn new(limits: GeometryLimits) -> Self {
        let structures = limits.structures.clone();
        let mut space = Self { free: Vec::new(), limits, sources: Vec::new() };
        for (structure, own) in structures.iter().enumerate() {
            let ranges = space.add_ranges(structure, own);
            let angles = match space.sources.first() {
                Some(first) if space.limits.shared_angles => first.angles,
                _ => [0, 1, 2].map(|axis| space.add(Kind::Angle, structure, axis, own.angles[axis])),
            };
            let exponent = space.add(Kind::Exponent, structure, 0, own.exponent.unwrap_or(Limit::fixed(1.0)));
            space.sources.push(StructureSources { ranges, angles, exponent });
        }
        space
    }

    fn add(&mut self, kind: Kind, structure: usize, axis: usize, given: Limit) -> Source {
        if given.min >= given.max {
            return Source::Fixed(given.max);
        }
        self.free.push(FreeParameter { kind, structure, axis, limit: given.map(|bound| kind.encode(bound)), given });
        Source::Free(self.free.len() - 1)
    }

    fn add_ranges(&mut self, structure: usize, limits: &StructureLimits) -> [RangeSource; 3] {
        // The major range keeps to where each tied range can meet both its ratio and its own limits.
        let mut major = limits.ranges[0];
        for (ratio, own) in limits.ratios.iter().zip(&limits.ranges[1..]) {
            if let Some(ratio) = ratio {
                major = Limit { min: major.clamp(own.min / ratio.max), max: major.clamp(own.max / ratio.min) };
            }
        }
        let major = RangeSource::Own(self.add(Kind::Range, structure, 0, major));
        let [minor, vertical] = [1, 2].map(|axis| {
            if axis == 2 && self.limits.planar {
                return RangeSource::Tied { to_axis: 1, ratio: Source::Fixed(1.0), limit: Limit::FREE };
            }
            let limit = limits.ranges[axis];
            match limits.ratios[axis - 1] {
                Some(ratio) => {
                    RangeSource::Tied { to_axis: 0, ratio: self.add(Kind::Ratio, structure, axis, ratio), limit }
                }
                None => RangeSource::Own(self.add(Kind::Range, structure, axis, limit)),
            }
        });
        [major, minor, vertical]
    }

    pub fn structures(&self) -> usize {
        self.sources.len()
    }

    fn value(&self, source: Source, parameters: &[f64]) -> f64 {
        match source {
            Source::Fixed(value) => value,
            Source::Free(index) => self.free[index].decode(parameters[index]),
        }
    }

    pub fn geometry(&self, structure: usize, parameters: &[f64]) -> Geometry {
        let sources = &self.sources[structure];
        let value = |source: Source| self.value(source, parameters);
        let mut ranges = [0.0; 3];
        for axis in 0..3 {
            ranges[axis] = match sources.ranges[axis] {
                RangeSource::Own(source) => value(source),
                RangeSource::Tied { to_axis, ratio, limit } => limit.clamp(ranges[to_axis] * value(ratio)),
            };
        }
        Geometry { ranges, angles: sources.angles.map(value), exponent: value(sources.exponent) }
    }

    pub fn geometries(&self, parameters: &[f64]) -> Vec<Geometry> {
        (0..self.structures()).map(|structure| self.geometry(structure, parameters)).collect()
    }

    /// The allowed parameters nearest to these geometries.
    pub fn encode(&self, geometries: &[Geometry]) -> Vec<f64> {
        let encode = |free: &FreeParameter| {
            let Geometry { ranges, angles, exponent } = geometries[free.structure];
            let value = match free.kind {
                Kind::Range => ranges[free.axis],
                Kind::Ratio => FINITE_RATIO.clamp(ranges[free.axis] / ranges[0]),
                Kind::Angle => angles[free.axis],
                Kind::Exponent => exponent,
            };
            free.admit(free.kind.encode(value))
        };
        self.free.iter().map(encode).collect()
    }

    /// Which free parameters move a structure, and how.
    pub fn effects(&self, structure: usize, parameters: &[f64]) -> Vec<(usize, Effect)> {
        let (sources, ranges) = (&self.sources[structure], self.geometry(structure, parameters).ranges);
        let if_free = |source: Source, effect: Effect| match source {
            Source::Free(index) => Some((index, effect)),
            Source::Fixed(_) => None,
        };
        let mut effects = Vec::with_capacity(8);
        for axis in 0..3 {
            match sources.ranges[axis] {
                RangeSource::Own(source) => effects.extend(if_free(source, Effect::LogRange(axis))),
                RangeSource::Tied { to_axis, ratio, .. } => {
                    let tied = ranges[to_axis] * self.value(ratio, parameters);
                    if (ranges[axis] - tied).abs() <= TIE_ROUNDING * tied {
                        for earlier in 0..effects.len() {
                            let (index, effect) = effects[earlier];
                            if effect == Effect::LogRange(to_axis) {
                                effects.push((index, Effect::LogRange(axis)));
                            }
                        }
                        effects.extend(if_free(ratio, Effect::LogRange(axis)));
                    }
                }
            }
        }
        effects.extend((0..3).filter_map(|axis| if_free(sources.angles[axis], Effect::Angle(axis))));
        effects.extend(if_free(sources.exponent, Effect::Exponent));
        effects
    }

    /// Whether a free parameter belongs to a structure, as shared angles do to all.
    pub fn belongs_to(&self, index: usize, structure: usize) -> bool {
        let free = &self.free[index];
        free.structure == structure || free.kind == Kind::Angle && self.limits.shared_angles
    }

    pub fn has_free_angle(&self, structure: usize) -> bool {
        self.sources[structure].angles.iter().any(|angle| matches!(angle, Source::Free(_)))
    }

    /// Whether an axis's range only repeats another's, and so says nothing of its own.
    pub fn repeats(&self, structure: usize, axis: usize) -> bool {
        matches!(self.sources[structure].ranges[axis], RangeSource::Tied { ratio: Source::Fixed(1.0), .. })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::testing::free_constraints;
    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn any_geometry_is_brought_within_ranges_and_ratios_at_once(
            ranges in [0.01..1e4, 0.01..1e4, 0.01..1e4f64],
            azimuth in -720.0..720.0f64,
        ) {
            let mut limits = free_constraints(1).geometry;
            limits.structures[0].ranges[1] = Limit { min: 20.0, max: 50.0 };
            limits.structures[0].ratios = [Some(Limit { min: 0.25, max: 0.5 }), Some(Limit::fixed(0.1))];
            limits.structures[0].angles[0] = Limit { min: 160.0, max: 200.0 };
            let space = SearchSpace::new(limits);
            let found = space.geometry(0, &space.encode(&[Geometry { ranges, angles: [azimuth, 0.0, 0.0], exponent: 1.0 }]));
            let [major, minor, vertical] = found.ranges;
            prop_assert!((20.0..=50.0).contains(&minor) && (0.2499999..=0.5000001).contains(&(minor / major)));
            prop_assert!((vertical / major - 0.1).abs() < 1e-12 && (160.0..=200.0).contains(&found.angles[0]));
            let off_north = (azimuth + 90.0).rem_euclid(180.0) - 90.0;
            prop_assert!((found.angles[0] - 180.0 - off_north.clamp(-20.0, 20.0)).abs() < 1e-9);
        }
    }
}
