//! What a fit to samples is asked, and what it answers.

use serde::{Deserialize, Serialize};

use super::Anisotropy;
use crate::Result;
use crate::error::require;
use crate::fit::{Constraints, GeometryLimits, Limit};
use crate::model::Model;

/// The scales on which weak Gaussian priors are centred. The priors hold what the samples leave open at plausible
/// values, pull an ellipsoid toward a sphere, and put a price on each parameter in [`Solution::evidence`].
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Prior {
    /// That of the values, less their trend.
    pub variance: f64,
    /// The variance of each coefficient of the trend but the constant, which may be anything.
    pub trend: f64,
    /// A likely range, such as a fifth of the survey's length.
    pub range: f64,
    /// The standard deviation of each component of the log of the ellipsoid.
    pub anisotropy: f64,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Problem {
    /// For one variable, and with one type for each structure.
    pub constraints: Constraints,
    /// If given, ellipsoids have this freedom, which is the surer search, and shared angles make them multiples of
    /// one. Of the limits on ranges and angles only those on the major range then apply, to the mean range.
    pub anisotropy: Option<Anisotropy>,
    pub prior: Prior,
    /// The search begins at the best of these, each moved within the limits.
    pub starts: Vec<Model>,
    /// Divides the log-likelihood: 1 for Gaussian data, or a [`Solution::dispersion`].
    pub dispersion: f64,
    /// The search ends when a step promises less gain in log-likelihood than this.
    pub tolerance: f64,
    /// The search is given up once it is out of reach of this [`Solution::evidence`].
    pub wanted: Option<f64>,
    /// How many [`Solution::draws`] to make.
    pub draws: usize,
    pub seed: u64,
}

#[derive(Debug, Clone, Serialize)]
pub struct Solution {
    pub model: Model,
    /// Of the trend's terms, by generalised least squares.
    pub coefficients: Vec<f64>,
    pub log_likelihood: f64,
    /// The log of the likelihood's mean over the priors, by Laplace's approximation. Of two problems on the same sets
    /// and with the same dispersion, the samples favour the one with more evidence.
    pub evidence: f64,
    /// How many parameters of the model were free.
    pub parameters: usize,
    /// How many times more the squared kriging errors scatter than Gaussian ones. Heavy tails and a variance that
    /// changes from place to place raise it, and leave the samples worth that many times fewer.
    pub dispersion: f64,
    pub passes: usize,
    pub converged: bool,
    /// Models drawn from the Gaussian approximation to the posterior, within the limits.
    pub draws: Vec<Model>,
}

pub(super) fn validate_model(model: &Model) -> Result<()> {
    model.validate()?;
    require(model.nugget.len() == 1, "the number of variables", model.nugget.len(), "give one")?;
    let bounded = model.structures.iter().all(|structure| structure.shape.has_sill());
    require(bounded, "a structure", "without a sill", "the likelihood needs one")
}

impl Problem {
    pub(super) fn geometry(&self) -> &GeometryLimits {
        &self.constraints.geometry
    }

    pub(super) fn sill(&self) -> Limit {
        self.constraints.sills[0].sill
    }

    /// Guards the solver against malformed input. Callers that face users explain contradictions first.
    pub(super) fn validate(&self) -> Result<()> {
        let Constraints { geometry, sills } = &self.constraints;
        geometry.validate(sills)?;
        require(sills.len() == 1, "the number of variograms", sills.len(), "give one")?;
        let structures = &geometry.structures;
        for structure in structures {
            let typed = matches!(structure.types[..], [shape] if shape.has_exponent() == structure.exponent.is_some());
            require(typed, "a list of types", "unusable", "give one type, with an exponent if it takes one")?;
        }
        let Prior { variance, trend, range, anisotropy } = self.prior;
        for scale in [variance, trend, range, anisotropy, self.dispersion, self.tolerance] {
            require(scale > 0.0 && scale.is_finite(), "a scale of the problem", scale, "give a positive number")?;
        }
        require(!self.starts.is_empty(), "the number of starts", 0, "give at least one")?;
        for start in &self.starts {
            validate_model(start)?;
            let count = start.structures.len();
            require(count == structures.len(), "a start's number of structures", count, "give as many as are fitted")?;
        }
        Ok(())
    }
}
