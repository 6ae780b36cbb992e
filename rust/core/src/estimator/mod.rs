//! Measures of spatial continuity: what each pair adds, how it is summed, and how sums become estimates.

mod binning;
mod cloud;
mod directional;
mod grid;
mod map;
mod measure;
mod median;
mod streaming;
mod terms;

pub use cloud::{Cloud, cloud};
pub use directional::{Experiment, Plan};
pub use grid::grid_sums;
pub use map::{MapPlan, map_sums};
pub use measure::{Estimate, Measure, Sums, Variogram};
pub use median::median_increments;
pub(crate) use terms::{Columns, Terms};
