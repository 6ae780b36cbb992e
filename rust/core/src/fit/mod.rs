//! Fitting models to experimental points.
//!
//! A [`Problem`] has one member for a single variable or an LMC, and one for each threshold or anchor otherwise.
//! A member's *geometry* (types, log-ranges, angles, exponents) is searched by Levenberg-Marquardt. Its
//! *coefficients* (nugget and contributions) are linear and solved exactly, unless a penalty ties members together.

mod blocks;
mod canonical;
mod coefficients;
mod diagnosis;
mod joint;
mod layout;
mod marquardt;
mod member;
mod multistart;
mod penalties;
mod problem;
mod projection;
mod published;
mod quadratic;
mod solve;

pub use diagnosis::{Doubt, Finding};
pub(crate) use layout::{Layout, Role};
pub(crate) use member::{Member, State};
pub use penalties::roughness;
pub use problem::{
    Entry, Limit, MemberData, Method, Observation, Problem, Quantity, Smoothness, SoftLimit, StructureLimits, Template,
};
pub(crate) use published::{Move, Walker};
pub use solve::{Solution, fit};

/// The most structures in a fit.
pub const MAX_STRUCTURES: usize = 7;

/// The nugget and the contributions of one variogram, then zeros.
pub(crate) type Coefficients = [f64; MAX_STRUCTURES + 1];

/// A generator for one of many independent streams of a seed.
pub(crate) fn generator(seed: u64, stream: u64) -> rand_pcg::Pcg64 {
    rand::SeedableRng::seed_from_u64(seed ^ stream.wrapping_mul(0x9e37_79b9_7f4a_7c15))
}
