use serde::{Deserialize, Serialize};

use super::MAX_STRUCTURES;
use crate::Result;
use crate::error::require;
use crate::geometry::Point;
use crate::model::{Model, Shape};

/// The values a parameter may take. It is fixed when the two are equal.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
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

    pub(crate) fn map(self, increasing: impl Fn(f64) -> f64) -> Self {
        Self { min: increasing(self.min), max: increasing(self.max) }
    }
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
pub struct StructureLimits {
    /// The types to choose from. One that has an exponent stands alone.
    pub types: Vec<Shape>,
    /// Major, minor and vertical. Fixed at infinity for a zonal axis, and otherwise finite.
    pub ranges: [Limit; 3],
    /// The minor and the vertical range over the major one.
    pub ratios: [Option<Limit>; 2],
    pub angles: [Limit; 3],
    pub exponent: Option<Limit>,
}

/// The structures that all members have.
#[derive(Debug, Clone, Deserialize)]
pub struct Template {
    pub structures: Vec<StructureLimits>,
    /// Every structure takes the angles of the first.
    pub shared_angles: bool,
    /// The points lie in a plane, so the vertical range repeats the minor one.
    pub planar: bool,
}

/// One experimental point. The misfit is the sum of `weight * (value - gamma(lag))^2`.
#[derive(Debug, Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Observation {
    pub lag: Point,
    pub value: f64,
    pub weight: f64,
}

/// The points of the variogram between two variables, and the limits on its coefficients.
#[derive(Debug, Clone, Deserialize)]
pub struct Entry {
    /// Which of the problem's observations are this variogram's.
    pub points: std::ops::Range<usize>,
    /// The nugget, then each contribution.
    pub coefficients: Vec<Limit>,
    pub sill: Limit,
}

/// A parameter, or a simple function of some. Structures are counted from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "name", rename_all = "snake_case")]
pub enum Quantity {
    Nugget { variable: usize },
    Sill { variable: usize },
    Contribution { structure: usize, variable: usize },
    Range { structure: usize, axis: usize },
    Ratio { structure: usize, axis: usize },
    Angle { structure: usize, axis: usize },
    Exponent { structure: usize },
}

/// A limit that may be passed, at a cost of `weight` times the squared excess. The excess is measured in shares of
/// the variogram's mean, in logs for ranges and ratios, and in radians.
#[derive(Debug, Clone, Copy, Deserialize)]
pub struct SoftLimit {
    pub quantity: Quantity,
    pub limit: Limit,
    pub weight: f64,
}

/// What one model is fitted to.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
pub struct MemberData {
    /// The lower triangle of the variables, row by row: (0,0), (1,0), (1,1), (2,0) and on.
    pub entries: Vec<Entry>,
    /// Limits on the angles that replace the template's.
    pub angles: Option<[Limit; 3]>,
    pub soft_limits: Vec<SoftLimit>,
}

/// A penalty on differences between members, in contributions relative to the sill and in log-ranges. It is scaled
/// by the misfit of independent fits, so the same weights suit any units and any level of noise.
#[derive(Debug, Clone, Default, Deserialize)]
pub struct Smoothness {
    /// Each is a list of (member, factor); its weighted sum is squared.
    pub differences: Vec<Vec<(usize, f64)>>,
    pub contributions: f64,
    pub ranges: f64,
    /// With [`Method::Descent`], the weights are eased until smoothing adds at most this share to the misfit.
    pub allowance: Option<f64>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(tag = "name", rename_all = "snake_case")]
pub enum Method {
    /// Least squares from many starts.
    #[default]
    LeastSquares,
    /// Least squares from the start model alone, for members that are many and alike.
    Descent,
    /// varfit's random perturbation.
    Published { iterations: usize },
    /// globfit's correlated perturbation, with each member's neighbours.
    PublishedLocal { iterations: usize, neighbours: Vec<Vec<usize>> },
}

#[derive(Debug, Clone, Deserialize)]
pub struct Problem {
    pub template: Template,
    pub members: Vec<MemberData>,
    pub smoothness: Smoothness,
    pub start: Option<Model>,
    pub method: Method,
    pub seed: u64,
    /// Whether to look for parameters that sit on a limit or that the points leave open.
    pub diagnose: bool,
}

impl Problem {
    /// Guards the solvers against malformed input. Callers that face users explain contradictions first.
    pub(super) fn validate(&self, observations: &[Observation]) -> Result<()> {
        let (count, members) = (self.template.structures.len(), self.members.len());
        require(count <= MAX_STRUCTURES, "the number of structures", count, "give at most 7")?;
        require(members > 0, "the number of members", members, "give at least one")?;
        let sound =
            |o: &Observation| bytemuck::cast::<_, [f64; 5]>(*o).iter().all(|x| x.is_finite()) && o.weight >= 0.0;
        require(
            observations.iter().all(sound),
            "a point",
            "not finite",
            "give finite values and weights of 0 or more",
        )?;
        for structure in &self.template.structures {
            let plain = structure.exponent.is_none() && !structure.types.iter().any(|shape| shape.has_exponent());
            let typed = structure.types.len() == 1 || plain && !structure.types.is_empty();
            require(typed, "a list of types", "unusable", "give one type, or several without exponents")?;
            let bounded = |limit: &Limit| limit.min > 0.0 && (limit.max.is_finite() || limit.is_fixed());
            let ordered = structure.ranges.iter().chain(&structure.angles).all(|limit| limit.min <= limit.max);
            require(ordered && structure.ranges.iter().all(bounded), "a limit", "unusable", "give 0 < min <= max")?;
        }
        for member in &self.members {
            let entries = member.entries.len();
            let triangular = entries > 0 && (8 * entries + 1).isqrt().pow(2) == 8 * entries + 1;
            require(
                triangular && (members == 1 || entries == 1),
                "the number of variograms",
                entries,
                "give one per pair",
            )?;
            for Entry { points, coefficients, sill } in &member.entries {
                let sized = coefficients.len() == count + 1 && observations.get(points.clone()).is_some();
                require(sized, "a variogram", "malformed", "give its points and a limit per coefficient")?;
                let (least, most) =
                    coefficients.iter().fold((0.0, 0.0), |(a, b), limit| (a + limit.min, b + limit.max));
                let reachable = least <= sill.max + 1e-9 * sill.max.abs() && most >= sill.min - 1e-9 * sill.min.abs();
                require(reachable, "a sill", "out of reach", "its nugget and contributions must be able to sum to it")?;
            }
        }
        let mut named: Vec<usize> = self.smoothness.differences.iter().flatten().map(|term| term.0).collect();
        if let Method::PublishedLocal { neighbours, .. } = &self.method {
            require(neighbours.len() == members, "the number of neighbourhoods", neighbours.len(), "give one each")?;
            named.extend(neighbours.iter().flatten());
        }
        require(named.iter().all(|&member| member < members), "a member number", "too high", "count from 0")?;
        let Some(start) = &self.start else { return Ok(()) };
        start.validate()?;
        let variables = start.nugget.len();
        let matching =
            start.structures.len() == count && variables * (variables + 1) / 2 == self.members[0].entries.len();
        require(matching, "the start model", "of another size", "give it the fit's variables and structure count")
    }
}
