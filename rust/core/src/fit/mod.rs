//! Fitting models to experimental points.
//!
//! A [`Problem`] asks for one model (of one variable, or an LMC), or for one at each threshold or anchor. The
//! *geometry* of a model (types, ranges, angles, exponents) is searched by Levenberg-Marquardt. Its *contributions*
//! are linear and solved exactly, unless a penalty ties several models together.
//!
//! | Step | Files |
//! |---|---|
//! | What is asked | `problem`, `limits`, `soft_limits` |
//! | The misfit of one model | `search_space`, `separations`, `subproblem`, `derivatives` |
//! | The best contributions for a geometry | `quadratic`, `contributions`, `splitting` |
//! | The best geometry | `projection`, `marquardt`, `starts`, `multistart` |
//! | Several models together | `smoothness`, `joint`, `blocks` |
//! | The papers' random search | `walker`, `published` |
//! | From problem to result | `solve`, `methods`, `canonical`, `diagnosis` |

mod blocks;
mod canonical;
mod contributions;
mod derivatives;
mod diagnosis;
mod joint;
mod limits;
mod marquardt;
mod methods;
mod multistart;
mod problem;
mod projection;
mod published;
mod quadratic;
mod search_space;
mod separations;
mod smoothness;
mod soft_limits;
mod solve;
mod splitting;
mod starts;
mod subproblem;
#[cfg(test)]
pub(crate) mod testing;
mod walker;

pub use canonical::{Canonical, canonical};
pub use diagnosis::{Doubt, Finding};
pub use limits::{Constraints, GeometryLimits, Limit, SillLimits, StructureLimits};
pub use problem::{Method, ModelLimits, Observations, Problem, Quantity, QuantityName};
pub(crate) use search_space::{Geometry, Kind, SearchSpace};
pub use smoothness::{Smoothness, roughness};
pub use soft_limits::SoftLimit;
pub use solve::{Solution, fit};
pub(crate) use subproblem::{Subproblem, Trial};
pub(crate) use walker::{Parameter, Walker};

/// The most structures in a fit.
pub const MAX_STRUCTURES: usize = 7;
/// The *terms* of a model are its nugget, which is term 0, and its structures.
const MAX_TERMS: usize = MAX_STRUCTURES + 1;

/// What each term contributes to one variogram, then zeros.
pub(crate) type Contributions = [f64; MAX_TERMS];

/// A generator for one of many independent streams of a seed.
pub(crate) fn generator(seed: u64, stream: u64) -> rand_pcg::Pcg64 {
    const GOLDEN_RATIO_BITS: u64 = 0x9e37_79b9_7f4a_7c15;
    rand::SeedableRng::seed_from_u64(seed ^ stream.wrapping_mul(GOLDEN_RATIO_BITS))
}

/// The (tail, head) of each variogram, in the order that a fit holds them: (0,0), (1,0), (1,1), (2,0) and on.
fn variable_pairs(variables: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..variables).flat_map(|tail| (0..=tail).map(move |head| (tail, head)))
}

/// Where the variogram between two variables stands among [`variable_pairs`].
fn between(tail: usize, head: usize) -> usize {
    let row = tail.max(head);
    row * (row + 1) / 2 + tail.min(head)
}

/// Where a variable's direct variogram stands among [`variable_pairs`].
fn direct(variable: usize) -> usize {
    between(variable, variable)
}

/// How many variables have this many direct and cross variograms.
fn variables_with(variograms: usize) -> usize {
    (2 * variograms).isqrt()
}
