//! What a fit is asked: the points, the limits, the penalties and the method.

use serde::{Deserialize, Serialize};

use super::{Constraints, GeometryLimits, Limit, SillLimits, Smoothness, SoftLimit, variables_with};
use crate::Result;
use crate::error::require;
use crate::geometry::Point;
use crate::model::Model;

/// The experimental points of one variogram. The misfit is the sum of `weight * (value - gamma)^2`, where `gamma` is
/// the model's mean over the point's separations.
#[derive(Debug, Clone, Copy)]
pub struct Observations<'a> {
    /// Point by point, equally many for each: one along the direction's axis, or a sample of its pairs'.
    pub separations: &'a [Point],
    pub values: &'a [f64],
    pub weights: &'a [f64],
}

impl Observations<'_> {
    pub(super) fn separations_per_point(&self) -> usize {
        self.separations.len() / self.values.len().max(1)
    }

    fn validate(&self, separations_per_point: usize) -> Result<()> {
        let points = self.values.len();
        let sized = self.weights.len() == points && self.separations.len() == points * separations_per_point;
        let cure = "give each a weight, and equally many separations";
        require(sized && !self.separations.is_empty(), "a variogram's list of points", "malformed", cure)?;
        let mut numbers = self.separations.as_flattened().iter().chain(self.values).chain(self.weights);
        let sound = numbers.all(|number| number.is_finite()) && self.weights.iter().all(|&weight| weight >= 0.0);
        require(sound, "a point", "not finite", "give finite values and weights of 0 or more")
    }
}

/// The kinds of [`Quantity`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum QuantityName {
    Nugget,
    Sill,
    Contribution,
    Range,
    Ratio,
    Angle,
    Exponent,
}

/// A parameter, or a simple function of some. All is counted from 0, and what does not apply is 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Quantity {
    pub name: QuantityName,
    pub structure: usize,
    /// Major, minor or vertical; for an angle, azimuth, dip or tilt.
    pub axis: usize,
    pub variable: usize,
}

/// The limits that one model has beside those that all share.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ModelLimits {
    /// For the lower triangle of the variables, row by row: (0,0), (1,0), (1,1), (2,0) and on.
    pub sills: Vec<SillLimits>,
    /// Limits on each structure's angles, in place of the shared ones.
    pub angles: Option<Vec<[Limit; 3]>>,
    pub soft_limits: Vec<SoftLimit>,
}

/// How the models are searched for.
#[derive(Debug, Clone, Deserialize)]
#[serde(tag = "name", rename_all = "snake_case", deny_unknown_fields)]
pub enum Method {
    /// Least squares from many starts.
    LeastSquares {},
    /// Least squares from the start model alone, for models that are many and alike.
    Descent {},
    /// varfit's random perturbation.
    Varfit { iterations: usize },
    /// globfit's correlated perturbation, with each anchor's neighbours.
    Globfit { iterations: usize, neighbours: Vec<Vec<usize>> },
}

/// All that [`super::fit`] is told beside the points.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Problem {
    /// The limits that all models share.
    pub geometry: GeometryLimits,
    /// One for a variable or an LMC, or else one of a single variable for each threshold or anchor.
    pub models: Vec<ModelLimits>,
    pub smoothness: Smoothness,
    /// Its structures are in the order of the limits.
    pub start: Option<Model>,
    pub method: Method,
    pub seed: u64,
    /// Whether to look for parameters that sit on a limit or that the points leave open.
    pub diagnose: bool,
}

impl Problem {
    /// One model, by least squares from many starts, with a diagnosis.
    pub fn least_squares(Constraints { geometry, sills }: Constraints) -> Self {
        Self {
            geometry,
            models: vec![ModelLimits { sills, ..Default::default() }],
            smoothness: Smoothness::default(),
            start: None,
            method: Method::LeastSquares {},
            seed: 1,
            diagnose: true,
        }
    }

    /// The limits on the geometry of one model.
    pub(super) fn geometry_of(&self, model: &ModelLimits) -> GeometryLimits {
        let mut geometry = self.geometry.clone();
        for (structure, angles) in geometry.structures.iter_mut().zip(model.angles.iter().flatten()) {
            structure.angles = *angles;
        }
        geometry
    }

    /// Guards the solvers against malformed input. Callers that face users explain contradictions first.
    pub(super) fn validate(&self, observations: &[Observations]) -> Result<()> {
        let (structures, models) = (self.geometry.structures.len(), self.models.len());
        require(models > 0, "the number of models", models, "give at least one")?;
        for model in &self.models {
            self.geometry_of(model).validate(&model.sills)?;
            let variograms = model.sills.len();
            require(models == 1 || variograms == 1, "the number of variograms", variograms, "give one per model")?;
            let known = model.soft_limits.iter().all(|soft| soft.is_about(structures));
            require(known, "a soft limit", "on no parameter", "count structures and axes from 0")?;
        }
        let variograms = self.models[0].sills.len();
        let complete = observations.len() == models * variograms;
        require(complete, "the number of lists of points", observations.len(), "give one for each variogram")?;
        observations.iter().try_for_each(|own| own.validate(observations[0].separations_per_point()))?;

        let mut named: Vec<usize> = self.smoothness.differences.iter().flatten().map(|&(model, _)| model).collect();
        if let Method::Globfit { neighbours, .. } = &self.method {
            require(neighbours.len() == models, "the number of neighbourhoods", neighbours.len(), "give one each")?;
            named.extend(neighbours.iter().flatten());
        }
        require(named.iter().all(|&model| model < models), "the number of a model", "too high", "count from 0")?;

        let Some(start) = &self.start else { return Ok(()) };
        start.validate()?;
        let matching = start.structures.len() == structures && start.nugget.len() == variables_with(variograms);
        require(matching, "the start model", "of another size", "give it the fit's variables and structure count")
    }
}
