//! Kriging of samples from their neighbours, to judge a model by how it predicts.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;
use serde::Deserialize;

use crate::error::require;
use crate::geometry::{Axes, Point, Tree, rotate, separation};
use crate::model::Model;
use crate::{Control, Result};

/// Weights of a greater length multiply the samples' errors by more than this. Those of a sound system are below 1.
const MOST_AMPLIFICATION: f64 = 5.0;
/// With a smaller pivot, relative to the largest, the weights have lost most of their digits.
const SMALLEST_PIVOT: f64 = 1e-11;
/// Among the neighbours, a drift term is a mixture of the earlier ones if they leave less than this share of it.
const DEPENDENT: f64 = 1e-7;

/// The samples of one variable.
#[derive(Debug, Clone, Copy)]
pub struct Samples<'a> {
    pub points: &'a [Point],
    pub values: &'a [f64],
    pub covariates: &'a [&'a [f64]],
    /// The samples of one group, such as a drillhole, are left out together.
    pub groups: Option<&'a [i64]>,
}

/// How each sample is kriged.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    pub neighbours: usize,
    /// Nearness is measured along these axes, each scaled by its own length.
    pub metric: Axes,
    /// The drift terms beyond the constant, lowest powers first; none for ordinary kriging. Each is the product of
    /// some columns: 0 to 2 are the coordinates, and the covariates follow.
    pub drift: Vec<Vec<usize>>,
}

/// One sample, kriged from others.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Kriged {
    pub estimate: f64,
    pub variance: f64,
    /// False if small errors in the samples or in the arithmetic would move the estimate far.
    pub stable: bool,
}

/// Each of `targets` kriged from the other samples, or `None` where the system has no solution. Samples at the
/// target's own place are left out with it. The model is that of one variable.
///
/// Neighbours from one or two drillholes cannot show a slope across them. A drift term that they do not determine is
/// left out at that target, so give the residuals of the whole field's trend: that trend then stands in for it.
///
/// ```
/// use vario_core::kriging::{Plan, Samples, cross_validate};
/// use vario_core::{Control, geometry::principal_axes, model::Model};
///
/// // With a pure nugget, a sample's estimate is the mean of its neighbours.
/// let points = [[0.0; 3], [1.0, 0.0, 0.0], [2.0, 0.0, 0.0]];
/// let samples = Samples { points: &points, values: &[1.0, 9.0, 3.0], covariates: &[], groups: None };
/// let model = Model { nugget: vec![vec![1.0]], structures: vec![] };
/// let plan = Plan { neighbours: 2, metric: principal_axes([0.0; 3]), drift: vec![] };
/// let kriged = cross_validate(samples, &[1], &model, &plan, &Control::default())?[0].unwrap();
/// assert!((kriged.estimate - 2.0).abs() < 1e-12 && (kriged.variance - 1.5).abs() < 1e-12);
/// # Ok::<(), vario_core::Error>(())
/// ```
pub fn cross_validate(
    samples: Samples,
    targets: &[usize],
    model: &Model,
    plan: &Plan,
    control: &Control,
) -> Result<Vec<Option<Kriged>>> {
    model.validate()?;
    samples.check(targets, plan)?;
    let Samples { points, groups, .. } = samples;
    let scaled: Vec<_> = points.iter().map(|&point| rotate(&plan.metric, separation(points[0], point))).collect();
    let tree = Tree::new(&scaled, control)?;
    let gamma = model.gamma(0, 0);
    control.begin(targets.len());
    let krige = |&target: &usize| {
        control.check()?;
        let usable = |other: usize| points[other] != points[target] && groups.is_none_or(|of| of[other] != of[target]);
        let nearest = tree.nearest(scaled[target], plan.neighbours, f64::INFINITY, usable);
        control.advance();
        Ok(Neighbours::new(&samples, target, &nearest, &plan.drift).krige(&gamma))
    };
    targets.par_iter().map(krige).collect()
}

impl Samples<'_> {
    fn check(&self, targets: &[usize], plan: &Plan) -> Result<()> {
        let count = self.points.len();
        let aligned = self.values.len() == count
            && self.groups.is_none_or(|groups| groups.len() == count)
            && self.covariates.iter().all(|covariate| covariate.len() == count);
        require(aligned, "the length of a column", "wrong", "give one value per sample")?;
        require(targets.iter().all(|&target| target < count), "a target", "out of range", "give sample rows")?;
        let known = plan.drift.iter().flatten().all(|&column| column < 3 + self.covariates.len());
        require(known, "a drift term", "out of range", "make it of coordinates and covariates")
    }

    /// A drift term at a sample, with the origin at the target, where every term is therefore 0.
    fn term(&self, columns: &[usize], sample: usize, target: usize) -> f64 {
        let offset = |&column: &usize| match column.checked_sub(3) {
            None => self.points[sample][column] - self.points[target][column],
            Some(covariate) => self.covariates[covariate][sample] - self.covariates[covariate][target],
        };
        columns.iter().map(offset).product()
    }
}

/// A drift term at the neighbours and at the target.
struct Term {
    at_neighbours: DVector<f64>,
    at_target: f64,
}

/// What one target is kriged from.
struct Neighbours {
    /// From the target.
    offsets: Vec<Point>,
    values: DVector<f64>,
    /// Orthonormal over the neighbours, and starting with the constant.
    drift: Vec<Term>,
}

impl Neighbours {
    fn new(samples: &Samples, target: usize, nearest: &[usize], drift: &[Vec<usize>]) -> Self {
        // Samples at one place would make the system singular, so they enter as their mean.
        let places: Vec<_> = nearest.chunk_by(|&a, &b| samples.points[a] == samples.points[b]).collect();
        let means = |of: &dyn Fn(usize) -> f64| {
            let mean = |twins: &&[usize]| twins.iter().map(|&twin| of(twin)).sum::<f64>() / twins.len() as f64;
            DVector::from_iterator(places.len(), places.iter().map(mean))
        };
        let constant = 1.0 / (places.len() as f64).sqrt();
        let mut neighbours = Self {
            offsets: places.iter().map(|twins| separation(samples.points[target], samples.points[twins[0]])).collect(),
            values: means(&|sample| samples.values[sample]),
            drift: vec![Term { at_neighbours: DVector::repeat(places.len(), constant), at_target: constant }],
        };
        for columns in drift {
            let at_neighbours = means(&|sample| samples.term(columns, sample, target));
            neighbours.add_if_determined(Term { at_neighbours, at_target: 0.0 });
        }
        neighbours
    }

    /// A term is not determined if carrying it to the target would add more than the variance of one sample.
    fn add_if_determined(&mut self, mut term: Term) {
        let whole = term.at_neighbours.norm();
        for earlier in &self.drift {
            let shared = earlier.at_neighbours.dot(&term.at_neighbours);
            term.at_neighbours -= shared * &earlier.at_neighbours;
            term.at_target -= shared * earlier.at_target;
        }
        let own = term.at_neighbours.norm();
        if own > DEPENDENT * whole && term.at_target.abs() <= own {
            self.drift.push(Term { at_neighbours: term.at_neighbours / own, at_target: term.at_target / own });
        }
    }

    /// The system is written in variograms, so that it also holds for a model with no sill.
    fn krige(&self, gamma: impl Fn(Point) -> f64) -> Option<Kriged> {
        let count = self.offsets.len();
        let size = count + self.drift.len();
        let to_target: Vec<_> = self.offsets.iter().map(|&offset| gamma(offset)).collect();
        let unit = to_target.iter().copied().reduce(f64::max).filter(|&unit| unit > 0.0)?;
        let right = to_target.iter().map(|value| value / unit).chain(self.drift.iter().map(|term| term.at_target));
        let right = DVector::from_iterator(size, right);
        let mut left = DMatrix::zeros(size, size);
        for row in 0..size {
            for column in 0..row.min(count) {
                left[(row, column)] = match row.checked_sub(count) {
                    None => gamma(separation(self.offsets[row], self.offsets[column])) / unit,
                    Some(term) => self.drift[term].at_neighbours[column],
                };
                left[(column, row)] = left[(row, column)];
            }
        }
        let factors = left.lu();
        let solution = factors.solve(&right)?;
        let (weights, pivots) = (solution.rows(0, count), factors.u().diagonal().abs());
        let (estimate, variance) = (weights.dot(&self.values), unit * solution.dot(&right));
        let stable = weights.norm() <= MOST_AMPLIFICATION && pivots.min() >= SMALLEST_PIVOT * pivots.max();
        (estimate.is_finite() && variance > 0.0).then_some(Kriged { estimate, variance, stable })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Shape, Structure};

    const LINEAR: [&[usize]; 3] = [&[0], &[1], &[2]];

    fn model(nugget: f64, shape: Shape, range: f64, exponent: Option<f64>) -> Model {
        let structure =
            Structure { shape, contribution: vec![vec![1.0]], ranges: [range; 3], angles: [0.0; 3], exponent };
        Model { nugget: vec![vec![nugget]], structures: vec![structure] }
    }

    fn samples<'a>(points: &'a [Point], values: &'a [f64]) -> Samples<'a> {
        Samples { points, values, covariates: &[], groups: None }
    }

    fn krige_all(samples: Samples, model: &Model, drift: &[&[usize]]) -> Vec<Option<Kriged>> {
        let metric = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        let plan = Plan { neighbours: 64, metric, drift: drift.iter().map(|term| term.to_vec()).collect() };
        let targets: Vec<_> = (0..samples.points.len()).collect();
        cross_validate(samples, &targets, model, &plan, &Control::default()).unwrap()
    }

    /// Spread evenly but irregularly over a square of side 100, far from the origin.
    fn scattered(count: usize) -> Vec<Point> {
        let along = |step: f64, number: usize| 100.0 * (step * number as f64).fract();
        (0..count).map(|n| [452_000.0 + along(0.754_877_666, n), 6_210_000.0 + along(0.569_840_291, n), 0.0]).collect()
    }

    #[test]
    fn a_linear_variogram_interpolates_along_a_straight_line() {
        let points = [[0.0; 3], [1.0, 0.0, 0.0], [4.0, 0.0, 0.0], [9.0, 0.0, 0.0]];
        let linear = model(0.0, Shape::Power, 1.0, Some(1.0));
        let kriged = krige_all(samples(&points, &[2.0, 0.0, 10.0, -7.0]), &linear, &[])[1].unwrap();
        // A Brownian bridge: the variance is 2 a b / (a + b), at distances a and b from its ends.
        assert!((kriged.estimate - 4.0).abs() < 1e-12 && (kriged.variance - 1.5).abs() < 1e-12 && kriged.stable);
    }

    #[test]
    fn values_made_of_the_drift_terms_are_kriged_exactly() {
        let points = scattered(50);
        let covariate: Vec<_> = (0..50).map(|number| f64::from(number).sin()).collect();
        let surface = |(point, covariate): (&Point, &f64)| {
            let [east, north, _] = separation(points[0], *point);
            3.0 + east - 0.02 * east * north + 5.0 * covariate
        };
        let values: Vec<_> = points.iter().zip(&covariate).map(surface).collect();
        let samples = Samples { covariates: &[&covariate], ..samples(&points, &values) };
        let model = model(0.2, Shape::Spherical, 30.0, None);
        let universal = krige_all(samples, &model, &[&[0], &[1], &[2], &[0, 1], &[3]]);
        for ((universal, ordinary), value) in universal.iter().zip(krige_all(samples, &model, &[])).zip(&values) {
            assert!((universal.unwrap().estimate - value).abs() < 1e-8);
            assert!(universal.unwrap().variance >= ordinary.unwrap().variance);
        }
    }

    #[test]
    fn one_hole_gives_no_slope_across_itself() {
        let hole = |east: f64| (0..10).map(move |step| [east + 0.01 * f64::from(step % 3), 0.0, f64::from(step)]);
        let points: Vec<_> = hole(0.0).chain(hole(50.0)).collect();
        let values: Vec<_> = (0..20).map(|number| f64::from(number).cos()).collect();
        let groups: Vec<_> = (0..20).map(|number| number / 10).collect();
        let samples = Samples { groups: Some(&groups), ..samples(&points, &values) };
        let model = model(0.2, Shape::Spherical, 80.0, None);
        assert_eq!(krige_all(samples, &model, &LINEAR), krige_all(samples, &model, &[&[2]]));
    }

    #[test]
    fn a_gaussian_structure_is_unstable_until_it_has_a_nugget() {
        let (points, values) = (scattered(60), [0.0; 60]);
        let stable = |nugget: f64| {
            let kriged = krige_all(samples(&points, &values), &model(nugget, Shape::Gaussian, 150.0, None), &[]);
            kriged.iter().flatten().filter(|kriged| kriged.stable).count()
        };
        assert!(stable(0.0) < 30);
        assert_eq!(stable(0.01), 60);
    }

    #[test]
    fn a_sample_with_no_neighbour_has_no_estimate() {
        let model = model(0.2, Shape::Spherical, 30.0, None);
        assert_eq!(krige_all(samples(&[[1.0; 3]; 2], &[1.0, 2.0]), &model, &LINEAR), [None, None]);
    }
}
