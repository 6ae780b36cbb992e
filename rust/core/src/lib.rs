//! The numerics of vario: pair search, variogram estimators, licit models and their fitting.
//!
//! Axes are east, north, up. Angles are GSLIB's, in degrees. A missing value is `NaN`.
//! Parallel work runs on the current rayon pool and gives the same bits on any number of threads.
//! `examples/fit.rs` goes from samples to a model.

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
