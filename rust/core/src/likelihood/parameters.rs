//! A problem's free parameters as a vector: the logs of the nugget and contributions, then the geometry.

use std::ops::Range;

use nalgebra::DVector;

use super::Problem;
use super::anisotropy::LogEllipsoid;
use crate::fit::{Geometry, Limit, SearchSpace};
use crate::geometry::{angles_of, dot, principal_axes};
use crate::model::{Model, Structure};

/// As a share of the variance, the least that a free nugget or contribution may be: its log must be finite.
const LEAST_COEFFICIENT: f64 = 1e-9;
/// A component of this size makes one range some ten thousand times another.
const COMPONENT: Limit = Limit { min: -7.0, max: 7.0 };

pub(super) struct Parameters<'a> {
    problem: &'a Problem,
    /// The limits on the nugget and on each contribution.
    terms: Vec<Limit>,
    /// Which coefficients are free: 0 is the nugget.
    pub coefficients: Vec<usize>,
    geometry: Form,
    pub limits: Vec<Limit>,
}

enum Form {
    /// For each structure: these components of its ellipsoid unless it shares the first one's, its size, and any free
    /// log-exponent.
    Free(Range<usize>),
    /// Ranges and angles, under their limits.
    Limited(SearchSpace),
}

impl<'a> Parameters<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let (allowed, least) = (problem.geometry(), LEAST_COEFFICIENT * problem.prior.variance);
        let terms: Vec<Limit> = problem.constraints.sills[0].terms().collect();
        let raised = |limit: Limit| Limit { min: limit.min.max(least), ..limit };
        let free = |&term: &usize| raised(terms[term]).min < terms[term].max;
        let coefficients: Vec<usize> = (0..terms.len()).filter(free).collect();
        let mut limits: Vec<_> = coefficients.iter().map(|&term| raised(terms[term]).map(f64::ln)).collect();
        let geometry = match problem.anisotropy {
            Some(anisotropy) => {
                let components = anisotropy.components(allowed.planar);
                for (number, structure) in allowed.structures.iter().enumerate() {
                    if number == 0 || !allowed.shared_angles {
                        limits.extend(components.clone().map(|_| COMPONENT));
                    }
                    let exponent = structure.exponent.filter(|limit| !limit.is_fixed());
                    limits.extend([structure.ranges[0]].into_iter().chain(exponent).map(|limit| limit.map(f64::ln)));
                }
                Form::Free(components)
            }
            None => {
                let space = SearchSpace::new(allowed.clone());
                limits.extend(space.free.iter().map(|parameter| parameter.limit));
                Form::Limited(space)
            }
        };
        Self { problem, terms, coefficients, geometry, limits }
    }

    /// The nugget and each contribution.
    fn coefficients_at(&self, x: &[f64]) -> Vec<f64> {
        let mut values: Vec<f64> = self.terms.iter().map(|limit| limit.max).collect();
        for (at, &term) in self.coefficients.iter().enumerate() {
            values[term] = from_log(x[at], self.terms[term]);
        }
        values
    }

    pub fn sill(&self, x: &[f64]) -> f64 {
        self.coefficients_at(x).iter().sum()
    }

    pub fn model(&self, x: &[f64]) -> Model {
        let (allowed, coefficients) = (self.problem.geometry(), self.coefficients_at(x));
        let x = &x[self.coefficients.len()..];
        let geometries = match &self.geometry {
            Form::Limited(space) => space.geometries(x),
            Form::Free(components) => self.free_geometries(x, components),
        };
        let structure = |(number, geometry): (usize, Geometry)| {
            let shape = allowed.structures[number].types[0];
            let Geometry { ranges, angles, exponent } = geometry;
            let (contribution, exponent) =
                (vec![vec![coefficients[number + 1]]], shape.has_exponent().then_some(exponent));
            Structure { shape, contribution, ranges, angles, exponent }
        };
        Model {
            nugget: vec![vec![coefficients[0]]],
            structures: geometries.into_iter().enumerate().map(structure).collect(),
        }
    }

    /// The nearest vector within all limits.
    pub fn admit(&self, mut x: DVector<f64>) -> DVector<f64> {
        for (value, limit) in x.iter_mut().zip(&self.limits) {
            *value = limit.clamp(*value);
        }
        let wanted = self.problem.sill().clamp(self.sill(x.as_slice()));
        if wanted == self.sill(x.as_slice()) {
            return x;
        }
        // The free coefficients change by a common factor, each as far as its limits let it.
        let scaled = |log_factor: f64| {
            let moved = |at: usize| self.limits[at].clamp(x[at] + log_factor);
            DVector::from_fn(x.len(), |at, _| if at < self.coefficients.len() { moved(at) } else { x[at] })
        };
        let (mut low, mut high) = (-100.0, 100.0);
        for _ in 0..64 {
            let middle = 0.5 * (low + high);
            *(if self.sill(scaled(middle).as_slice()) < wanted { &mut low } else { &mut high }) = middle;
        }
        scaled(if wanted == self.problem.sill().min { high } else { low })
    }

    /// With the nugget and all contributions times a factor; None if a limit is in the way.
    pub fn scaled(&self, x: &DVector<f64>, factor: f64) -> Option<DVector<f64>> {
        let mut scaled = x.clone();
        scaled.rows_mut(0, self.coefficients.len()).add_scalar_mut(factor.ln());
        let others_are_zero =
            (0..self.terms.len()).all(|term| self.coefficients.contains(&term) || self.terms[term].max == 0.0);
        (others_are_zero && self.admit(scaled.clone()) == scaled).then_some(scaled)
    }

    /// Allowed vectors near a model. Under limits, it matters which of its axes is called the major one.
    pub fn near(&self, model: &Model) -> Vec<DVector<f64>> {
        let contributions = model.structures.iter().map(|structure| structure.contribution[0][0]);
        let values: Vec<f64> = [model.nugget[0][0]].into_iter().chain(contributions).collect();
        let logs: Vec<f64> = self.coefficients.iter().map(|&term| values[term].ln()).collect();
        let geometries = match &self.geometry {
            Form::Free(components) => vec![self.free_vector(model, components)],
            Form::Limited(space) => limited(space, model),
        };
        geometries.into_iter().map(|geometry| self.admit([logs.clone(), geometry].concat().into())).collect()
    }

    fn free_geometries(&self, x: &[f64], components: &Range<usize>) -> Vec<Geometry> {
        let allowed = self.problem.geometry();
        let (mut x, mut ellipsoid) = (x.iter().copied(), LogEllipsoid { size: 0.0, components: [0.0; 5] });
        let mut next = || x.next().unwrap_or(0.0);
        let mut geometries = Vec::new();
        for (number, limits) in allowed.structures.iter().enumerate() {
            if number == 0 || !allowed.shared_angles {
                ellipsoid.components[components.clone()].fill_with(&mut next);
            }
            let (proportions, angles) = ellipsoid.ranges_and_angles(allowed.planar);
            let size = from_log(next(), limits.ranges[0]);
            let exponent = limits.exponent.unwrap_or(Limit::fixed(1.0));
            let exponent = if exponent.is_fixed() { exponent.min } else { from_log(next(), exponent) };
            geometries.push(Geometry { ranges: proportions.map(|share| share * size), angles, exponent });
        }
        geometries
    }

    fn free_vector(&self, model: &Model, components: &Range<usize>) -> Vec<f64> {
        let allowed = self.problem.geometry();
        let logs: Vec<_> =
            model.structures.iter().map(|s| LogEllipsoid::of(s.ranges, s.angles, allowed.planar)).collect();
        let mut x = Vec::new();
        for (number, (structure, limits)) in model.structures.iter().zip(&allowed.structures).enumerate() {
            if !allowed.shared_angles {
                x.extend(&logs[number].components[components.clone()]);
            } else if number == 0 {
                x.extend(&LogEllipsoid::mean_components(&logs)[components.clone()]);
            }
            x.push(logs[number].size);
            if limits.exponent.is_some_and(|limit| !limit.is_fixed()) {
                x.push(structure.exponent.unwrap_or(1.0).ln());
            }
        }
        x
    }
}

/// A value whose log is on a limit is that limit to the last digit.
fn from_log(log: f64, limit: Limit) -> f64 {
    [limit.min, limit.max].into_iter().find(|bound| bound.ln() == log).unwrap_or(limit.clamp(log.exp()))
}

/// The model's own geometry if the space allows it, or else that nearest to each way of naming its axes.
fn limited(space: &SearchSpace, model: &Model) -> Vec<Vec<f64>> {
    let given: Vec<Geometry> = model.structures.iter().map(Geometry::of).collect();
    let close = |a: &[f64; 3], b: &[f64; 3]| (0..3).all(|i| a[i] == b[i] || (a[i] - b[i]).abs() < 1e-9 * a[i].abs());
    let same = |(a, b): (&Geometry, &Geometry)| close(&a.ranges, &b.ranges) && close(&a.angles, &b.angles);
    let mut vectors = vec![space.encode(&given)];
    if space.geometries(&vectors[0]).iter().zip(&given).all(same) {
        return vectors;
    }
    for order in [[0, 1, 2], [1, 0, 2], [0, 2, 1], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        for reversed in [false, true] {
            let renamed = |own: &Geometry| {
                let axes = principal_axes(own.angles);
                let [azimuth, dip, tilt] = angles_of(&order.map(|axis| axes[axis]));
                Geometry {
                    angles: if reversed { [azimuth + 180.0, -dip, -tilt] } else { [azimuth, dip, tilt] },
                    ..*own
                }
            };
            let mut turned = space.geometries(&space.encode(&given.iter().map(renamed).collect::<Vec<_>>()));
            for (turned, own) in turned.iter_mut().zip(&given) {
                let axes = principal_axes(own.angles);
                let reach =
                    |along| (0..3).map(|i| (dot(axes[i], along) / own.ranges[i]).powi(2)).sum::<f64>().powf(-0.5);
                turned.ranges = principal_axes(turned.angles).map(reach);
            }
            let vector = space.encode(&turned);
            if !vectors.contains(&vector) {
                vectors.push(vector);
            }
        }
    }
    vectors
}
