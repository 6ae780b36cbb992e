//! Local variograms at anchor points, and the published way to fit them.

mod globfit;
mod perturbation;
mod variograms;
mod window;

pub(crate) use globfit::globfit;
pub use perturbation::correlated_perturbations;
pub use variograms::{kernel_sums, local_variograms};
