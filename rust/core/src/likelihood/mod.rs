//! Fitting a model to the samples themselves, by Vecchia's approximation to the Gaussian likelihood.
//!
//! In a fixed order, small [`blocks`] of samples are kriged from their nearest earlier ones, and the likelihood is
//! the product of those conditional densities. [`maximise`] climbs it by Fisher scoring, under a weak [`Prior`].
//! See Vecchia, *Estimation and model identification for continuous spatial processes*, and Guinness, *Gaussian
//! process learning via Fisher scoring of Vecchia's approximation*.

mod anisotropy;
mod blocks;
mod correlation;
mod covariance;
mod draws;
mod errors;
mod evaluation;
mod gradient;
mod information;
mod neighbours;
mod panel;
mod parameters;
mod pass;
mod posterior;
mod problem;
mod samples;
mod scoring;
mod system;
#[cfg(test)]
mod tests;

pub use anisotropy::Anisotropy;
pub use blocks::blocks;
pub use errors::kriging_errors;
pub use neighbours::other_neighbours;
pub use problem::{Prior, Problem, Solution};
pub use samples::{NOBODY, Samples, Sets};
pub use scoring::maximise;
