//! The numerics of vario: pair search, variogram estimators, licit models and their fitting.
//!
//! Axes are east, north, up. Angles are GSLIB's, in degrees. A missing value is `NaN`.
//! Parallel work runs on the current rayon pool and gives the same bits on any number of threads.
//!
//! | To | Call |
//! |---|---|
//! | Compute experimental variograms | [`estimator::Experiment`] |
//! | Fit a model to their points | [`fit::fit`] |
//! | Fit a model to the samples themselves | [`likelihood`] |
//! | Evaluate a model | [`model::Model::gamma`] |
//! | Judge a model by kriging | [`kriging::cross_validate`] |
//! | Compute variograms at anchors | [`local::local_variograms`] |
//!
//! From samples to a model:
//!
//! ```
#![doc = include_str!("../examples/fit.rs")]
//! ```

mod control;
mod error;
pub mod estimator;
pub mod fit;
pub mod geometry;
pub mod kriging;
pub mod likelihood;
pub mod local;
pub mod model;
pub mod pairs;
mod simd;
#[cfg(test)]
mod testing;

pub use control::Control;
pub use error::{Error, Result};
pub use simd::SimdLevel;
