//! Fitting a model to the samples themselves, by Vecchia's approximation to the Gaussian likelihood.
//!
//! In a fixed order, each sample is kriged from its nearest earlier ones ([`earlier_neighbours`]), and the likelihood
//! is the product of those conditional densities. [`maximise`] climbs it by Fisher scoring, under a weak [`Prior`].
//! See Vecchia, *Estimation and model identification for continuous spatial processes*, and Guinness, *Gaussian
//! process learning via Fisher scoring of Vecchia's approximation*.

mod anisotropy;
mod correlation;
mod evaluation;
mod neighbours;
mod panel;
mod parameters;
mod pass;
mod posterior;
mod problem;
mod scoring;
mod system;
#[cfg(test)]
mod tests;

pub use anisotropy::Anisotropy;
pub use neighbours::{NOBODY, Sets, earlier_neighbours, other_neighbours};
pub use pass::{Samples, kriging_errors};
pub use problem::{Prior, Problem, Solution};
pub use scoring::maximise;
