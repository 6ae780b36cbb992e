//! The free geometric parameters of a member, as a vector: logs of ranges and ratios, angles in radians, exponents.

use super::{Limit, Quantity, StructureLimits, Template};
use crate::geometry::{Axes, principal_axes};
use crate::model::{Basis, Profile, Shape};

/// What a slot of the vector holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Range,
    Ratio,
    Angle,
    Exponent,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Slot {
    pub role: Role,
    pub structure: usize,
    pub axis: usize,
    pub limit: Limit,
    /// The same limit as it was given, which results keep to the last digit.
    natural: Limit,
}

#[derive(Debug, Clone, Copy)]
enum Value {
    Fixed(f64),
    Free(usize),
}

#[derive(Debug, Clone, Copy)]
enum Range {
    Own(Value),
    /// A multiple of an earlier axis's range, kept within its own limits.
    Tied {
        axis: usize,
        ratio: Value,
        limit: Limit,
    },
}

#[derive(Debug, Clone)]
struct Rules {
    ranges: [Range; 3],
    angles: [Value; 3],
    exponent: Value,
}

/// One structure's ranges, angles in degrees, and exponent.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Geometry {
    pub ranges: [f64; 3],
    pub angles: [f64; 3],
    pub exponent: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Layout {
    pub slots: Vec<Slot>,
    pub template: Template,
    rules: Vec<Rules>,
}

impl Role {
    pub fn encode(self, natural: f64) -> f64 {
        match self {
            Self::Range | Self::Ratio => natural.ln(),
            Self::Angle => natural.to_radians(),
            Self::Exponent => natural,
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

impl Slot {
    pub fn quantity(&self) -> Quantity {
        let &Self { structure, axis, .. } = self;
        match self.role {
            Role::Range => Quantity::Range { structure, axis },
            Role::Ratio => Quantity::Ratio { structure, axis },
            Role::Angle => Quantity::Angle { structure, axis },
            Role::Exponent => Quantity::Exponent { structure },
        }
    }

    pub fn hold(&mut self, encoded: f64) {
        (self.limit, self.natural) = (Limit::fixed(encoded), Limit::fixed(self.role.decode(encoded)));
    }

    /// The nearest allowed value; an angle first turns by half-circles if that brings it inside.
    pub fn admit(&self, encoded: f64) -> f64 {
        let (limit, half_turn) = (self.limit, std::f64::consts::PI);
        if self.role == Role::Angle && limit.clamp(encoded) != encoded && (limit.max - limit.min).is_finite() {
            return limit.clamp(encoded - half_turn * ((encoded - 0.5 * (limit.min + limit.max)) / half_turn).round());
        }
        limit.clamp(encoded)
    }
}

impl Geometry {
    pub fn basis(&self, shape: Shape) -> (Basis, Axes) {
        let axes = principal_axes(self.angles);
        (Basis::new(Profile::new(shape, self.exponent), self.ranges, &axes), axes)
    }
}

impl Layout {
    pub fn new(template: &Template, angles: Option<[Limit; 3]>) -> Self {
        let mut layout = Self { slots: Vec::new(), template: template.clone(), rules: Vec::new() };
        for (structure, limits) in template.structures.iter().enumerate() {
            let ranges = layout.range_rules(structure, limits);
            let angles = match layout.rules.first() {
                Some(first) if template.shared_angles => first.angles,
                _ => [0, 1, 2]
                    .map(|axis| layout.add(Role::Angle, structure, axis, angles.unwrap_or(limits.angles)[axis])),
            };
            let exponent = layout.add(Role::Exponent, structure, 0, limits.exponent.unwrap_or(Limit::fixed(1.0)));
            layout.rules.push(Rules { ranges, angles, exponent });
        }
        layout
    }

    fn add(&mut self, role: Role, structure: usize, axis: usize, natural: Limit) -> Value {
        if natural.min >= natural.max {
            return Value::Fixed(natural.max);
        }
        self.slots.push(Slot { role, structure, axis, limit: natural.map(|x| role.encode(x)), natural });
        Value::Free(self.slots.len() - 1)
    }

    fn range_rules(&mut self, structure: usize, limits: &StructureLimits) -> [Range; 3] {
        // The major range keeps to where each tied range can meet both its ratio and its own limits.
        let mut major = limits.ranges[0];
        for (ratio, own) in limits.ratios.iter().zip(&limits.ranges[1..]) {
            if let Some(ratio) = ratio {
                major = Limit { min: major.clamp(own.min / ratio.max), max: major.clamp(own.max / ratio.min) };
            }
        }
        let major = Range::Own(self.add(Role::Range, structure, 0, major));
        let [minor, vertical] = [1, 2].map(|axis| match limits.ratios[axis - 1] {
            _ if axis == 2 && self.template.planar => {
                Range::Tied { axis: 1, ratio: Value::Fixed(1.0), limit: Limit::FREE }
            }
            Some(ratio) => Range::Tied {
                axis: 0,
                ratio: self.add(Role::Ratio, structure, axis, ratio),
                limit: limits.ranges[axis],
            },
            None => Range::Own(self.add(Role::Range, structure, axis, limits.ranges[axis])),
        });
        [major, minor, vertical]
    }

    pub fn structures(&self) -> usize {
        self.rules.len()
    }

    fn value(&self, value: Value, x: &[f64]) -> f64 {
        match value {
            Value::Fixed(value) => value,
            Value::Free(index) => match self.slots[index] {
                Slot { limit, natural, .. } if x[index] <= limit.min => natural.min,
                Slot { limit, natural, .. } if x[index] >= limit.max => natural.max,
                Slot { role, natural, .. } => natural.clamp(role.decode(x[index])),
            },
        }
    }

    pub fn geometry(&self, structure: usize, x: &[f64]) -> Geometry {
        let rules = &self.rules[structure];
        let mut ranges = [0.0; 3];
        for (index, rule) in rules.ranges.iter().enumerate() {
            ranges[index] = match *rule {
                Range::Own(value) => self.value(value, x),
                Range::Tied { axis, ratio, limit } => limit.clamp(ranges[axis] * self.value(ratio, x)),
            };
        }
        Geometry {
            ranges,
            angles: rules.angles.map(|angle| self.value(angle, x)),
            exponent: self.value(rules.exponent, x),
        }
    }

    pub fn geometries(&self, x: &[f64]) -> Vec<Geometry> {
        (0..self.structures()).map(|structure| self.geometry(structure, x)).collect()
    }

    /// The allowed vector nearest to these geometries.
    pub fn encode(&self, geometries: &[Geometry]) -> Vec<f64> {
        let encode = |slot: &Slot| {
            let Geometry { ranges, angles, exponent } = geometries[slot.structure];
            let natural = match slot.role {
                Role::Range => ranges[slot.axis],
                Role::Ratio => Limit { min: 1e-9, max: 1e9 }.clamp(ranges[slot.axis] / ranges[0]),
                Role::Angle => angles[slot.axis],
                Role::Exponent => exponent,
            };
            slot.admit(slot.role.encode(natural))
        };
        self.slots.iter().map(encode).collect()
    }

    /// Which slots move a structure, as (slot, component). Components are the three log-ranges, the three angles
    /// and the exponent; a slot moves each of its components one for one.
    pub fn links(&self, structure: usize, x: &[f64]) -> Vec<(usize, usize)> {
        let (rules, ranges) = (&self.rules[structure], self.geometry(structure, x).ranges);
        let free = |value: Value, component| if let Value::Free(slot) = value { Some((slot, component)) } else { None };
        let mut links = Vec::with_capacity(8);
        for (component, rule) in rules.ranges.iter().enumerate() {
            match *rule {
                Range::Own(value) => links.extend(free(value, component)),
                Range::Tied { axis, ratio, .. } => {
                    let wanted = ranges[axis] * self.value(ratio, x);
                    if (ranges[component] - wanted).abs() <= 1e-12 * wanted {
                        for index in 0..links.len() {
                            if let (slot, moved) = links[index]
                                && moved == axis
                            {
                                links.push((slot, component));
                            }
                        }
                        links.extend(free(ratio, component));
                    }
                }
            }
        }
        links.extend((0..3).filter_map(|axis| free(rules.angles[axis], 3 + axis)).chain(free(rules.exponent, 6)));
        links
    }

    pub fn turns(&self, structure: usize) -> bool {
        self.rules[structure].angles.iter().any(|angle| matches!(angle, Value::Free(_)))
    }

    /// Whether an axis's range only repeats another's, and so says nothing of its own.
    pub fn repeats(&self, structure: usize, axis: usize) -> bool {
        matches!(self.rules[structure].ranges[axis], Range::Tied { ratio: Value::Fixed(1.0), .. })
    }
}
