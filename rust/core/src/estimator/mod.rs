//! Measures of spatial continuity: what each pair adds, how it is summed, and how sums become estimates.
//!
//! One mechanism serves every measure, with or without gaps, for curves, fans and maps:
//!
//! 1. A `Recipe` lists the sums that some variograms need, each once, and reads a variogram's [`Sums`] from them.
//! 2. Each `Pass` of the recipe is a loop over the pairs of a batch, which works out a few terms for each.
//! 3. Its `Target` adds the terms to bins: under masks to a few lag segments, or pair by pair to the sectors of a fan
//!    or the cells of a map.
//!
//! There are two shortcuts: `increments` sums the commonest case in one loop, and `leaf_moments` sums a whole leaf
//! without forming its pairs. `tests` holds every way against a plain double loop.

mod accumulator;
mod binning;
mod cloud;
mod columns;
mod directional;
mod distance_series;
mod ends;
mod fan;
mod grid;
mod increments;
mod leaf_moments;
mod map;
mod measure;
mod median;
mod needs;
mod pass;
mod recipe;
mod sectors;
mod tally;
mod target;
#[cfg(test)]
mod tests;

pub use cloud::{Cloud, cloud};
pub(crate) use columns::Columns;
pub use directional::{Experiment, Plan};
pub(crate) use ends::Selected;
pub use grid::grid_sums;
pub use map::{MapPlan, map_sums};
pub use measure::{Estimate, Measure, Sums, Variogram};
pub use median::median_increments;
pub(crate) use needs::Orientation;
pub(crate) use recipe::Recipe;
pub(crate) use tally::Tally;
