//! The likelihood against dense algebra, and its derivatives against finite differences.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;

use super::evaluation::Likelihood;
use super::parameters::Parameters;
use super::posterior::{Local, Posterior};
use super::*;
use crate::fit::{Constraints, GeometryLimits, Limit, SillLimits, StructureLimits, generator};
use crate::geometry::{Point, separation};
use crate::model::{Model, Shape, Structure};
use crate::{Control, Error, SimdLevel};

const SHAPES: [Shape; 8] = {
    use Shape::*;
    [Spherical, Exponential, Gaussian, Cubic, HoleEffect, SineCardinal, Stable, Matern]
};

/// Values with a linear trend in east, and two samples at one place.
struct Survey {
    points: Vec<Point>,
    columns: Vec<f64>,
    rows: Vec<u32>,
    size: usize,
    targets: usize,
    control: Control,
}

impl Survey {
    fn new(count: usize, size: usize, targets: usize, planar: bool) -> Self {
        let (mut random, control) = (generator(7, 0), Control::default());
        let place = |_| [random.random(), random.random(), if planar { 0.0 } else { random.random() }];
        let mut points: Vec<Point> = (0..count).map(place).collect();
        points[9] = points[4];
        let row =
            |&[east, north, up]: &Point| [(5.0 * east + 3.0 * north).sin() + up + random.random::<f64>(), 1.0, east];
        let columns = points.iter().flat_map(row).collect();
        let rows = blocks(&points, size, targets, count, &control).unwrap();
        Self { points, columns, rows, size, targets, control }
    }

    fn samples(&self) -> Samples<'_> {
        Samples::new(&self.points, &self.columns).unwrap()
    }

    fn sets(&self) -> Sets<'_> {
        Sets { rows: &self.rows, size: self.size, targets: self.targets }
    }

    fn likelihood<'a>(&'a self, samples: &'a Samples, simd: SimdLevel) -> Likelihood<'a> {
        Likelihood { samples, sets: self.sets(), trend_variance: 2.0, simd, control: &self.control }
    }

    /// Samples at one place differ by the nugget.
    fn covariance(&self, model: &Model) -> DMatrix<f64> {
        let structured = Model { nugget: vec![vec![0.0]], ..model.clone() }.gamma(0, 0);
        let (count, sill) = (self.points.len(), model.structures.iter().map(|s| s.contribution[0][0]).sum::<f64>());
        DMatrix::from_fn(count, count, |i, j| sill - structured(separation(self.points[i], self.points[j])))
            + DMatrix::identity(count, count) * model.nugget[0][0]
    }
}

/// A short structure of this shape and a long spherical one.
fn nested(shape: Shape, planar: bool) -> Model {
    let angles = if planar { [35.0, 0.0, 0.0] } else { [35.0, -20.0, 50.0] };
    let structure = |shape: Shape, contribution: f64, [major, minor, vertical]: [f64; 3]| {
        let ranges = match shape {
            Shape::HoleEffect => [major, f64::INFINITY, f64::INFINITY],
            _ => [major, minor, if planar { minor } else { vertical }],
        };
        let exponent = shape.has_exponent().then_some(1.3);
        Structure { shape, contribution: vec![vec![contribution]], ranges, angles, exponent }
    };
    let structures = vec![structure(shape, 0.4, [0.6, 0.3, 0.2]), structure(Shape::Spherical, 0.7, [1.5, 0.9, 0.5])];
    Model { nugget: vec![vec![0.1]], structures }
}

fn problem(start: &Model, planar: bool, anisotropy: Option<Anisotropy>, shared_angles: bool) -> Problem {
    let level = if planar { Limit::fixed(0.0) } else { Limit::FREE };
    let limits = |structure: &Structure| StructureLimits {
        types: vec![structure.shape],
        ranges: structure.ranges.map(|r| if r.is_finite() { Limit { min: 0.01, max: 20.0 } } else { Limit::fixed(r) }),
        ratios: [None; 2],
        angles: [Limit::FREE, level, level],
        exponent: structure.exponent.map(|_| Limit { min: 0.2, max: 2.0 }),
        unit_range: false,
    };
    let structures = start.structures.iter().map(limits).collect();
    let geometry = GeometryLimits { structures, shared_angles, planar, azimuth_is_held: false };
    let sills = SillLimits { nugget: Limit::POSITIVE, contributions: vec![Limit::POSITIVE; 2], sill: Limit::POSITIVE };
    Problem {
        constraints: Constraints { geometry, sills: vec![sills] },
        anisotropy,
        prior: Prior { variance: 1.0, trend: 1.0, range: 0.3, anisotropy: 1.0 },
        starts: vec![start.clone()],
        dispersion: 1.2,
        tolerance: 1e-4,
        wanted: None,
        draws: 4,
        seed: 1,
    }
}

fn about(posterior: &Posterior, model: &Model, probes: usize) -> Local {
    let x = posterior.parameters.near(model).remove(0);
    let (_, evaluation) = posterior.value(&x).unwrap().unwrap();
    posterior.about(x, &evaluation, probes).unwrap().unwrap()
}

fn each_case(check: impl Fn(Shape, bool)) {
    for shape in SHAPES {
        check(shape, false);
        check(shape, true);
    }
}

#[test]
fn with_all_neighbours_the_likelihood_and_the_trend_are_exact() {
    each_case(|shape, planar| {
        let (survey, model) = (Survey::new(41, 47, 7, planar), nested(shape, planar));
        let data = DMatrix::from_row_slice(41, 3, &survey.columns);
        let (values, terms) = (data.column(0), data.columns(1, 2));
        let factor = survey.covariance(&model).cholesky().unwrap();
        let normal = terms.tr_mul(&factor.solve(&terms));
        let trend = normal.cholesky().unwrap().solve(&terms.tr_mul(&factor.solve(&values)));
        let residuals = values - terms * &trend;
        let exact = -0.5
            * (41.0 * std::f64::consts::TAU.ln() + factor.ln_determinant() + residuals.dot(&factor.solve(&residuals)));
        let tolerance = if shape.has_exponent() { 1e-5 } else { 1e-8 };
        for simd in SimdLevel::available() {
            let found = survey.likelihood(&survey.samples(), simd).evaluate(&model, None).unwrap().unwrap();
            assert!((found.plain - exact).abs() < tolerance, "{shape:?} on {simd:?}: {} for {exact}", found.plain);
            assert!((found.coefficients - &trend).norm() < tolerance);
        }
    });
}

#[test]
fn the_gradient_is_that_of_finite_differences() {
    each_case(|shape, planar| {
        let (survey, start) = (Survey::new(43, 14, 5, planar), nested(shape, planar));
        let samples = survey.samples();
        let free = (shape != Shape::HoleEffect).then_some(Anisotropy::Any);
        for (anisotropy, shared_angles) in [(None, true), (None, false), (free, true), (free, false)] {
            let problem = &problem(&start, planar, anisotropy, shared_angles);
            let on = |simd| {
                let likelihood = survey.likelihood(&samples, simd);
                Posterior { problem, parameters: Parameters::new(problem), likelihood }
            };
            let posterior = on(SimdLevel::Plain);
            let local = about(&posterior, &start, 1);
            for simd in SimdLevel::available() {
                let other = about(&on(simd), &start, 1);
                assert!((other.gradient - &local.gradient).amax() < 1e-7, "{shape:?} on {simd:?}");
                assert!((other.information - &local.information).amax() < 1e-7, "{shape:?} on {simd:?}");
            }
            for (at, &slope) in local.gradient.iter().enumerate() {
                let step = DVector::from_fn(local.x.len(), |other, _| if other == at { 1e-6 } else { 0.0 });
                let value = |x: DVector<f64>| posterior.value(&x).unwrap().unwrap().0;
                let rise = value(&local.x + &step) - value(&local.x - step);
                assert!(
                    (rise / 2e-6 - slope).abs() < 1e-4 * (1.0 + slope.abs()),
                    "{shape:?} {at}: {slope} {}",
                    rise / 2e-6
                );
            }
        }
    });
}

#[test]
fn with_all_neighbours_the_information_is_exact() {
    let (survey, start) = (Survey::new(30, 33, 8, false), nested(Shape::Exponential, false));
    let (samples, problem) = (survey.samples(), &problem(&start, false, None, true));
    let likelihood = survey.likelihood(&samples, SimdLevel::best());
    let posterior = Posterior { problem, parameters: Parameters::new(problem), likelihood };
    let local = about(&posterior, &start, usize::MAX);
    let factor = survey.covariance(&start).cholesky().unwrap();
    let relative_change = |at: usize| {
        let [below, above] = [-1e-6, 1e-6].map(|step| {
            let mut x = local.x.clone();
            x[at] += step;
            survey.covariance(&posterior.parameters.model(x.as_slice()))
        });
        factor.solve(&((above - below) / 2e-6))
    };
    let changes: Vec<_> = (0..local.x.len()).map(relative_change).collect();
    let exact = DMatrix::from_fn(changes.len(), changes.len(), |a, b| 0.5 * (&changes[a] * &changes[b]).trace());
    assert!((local.information * problem.dispersion - exact).amax() < 1e-6);
}

#[test]
fn one_probe_to_a_set_gives_nearly_the_whole_information() {
    let (survey, start) = (Survey::new(1500, 24, 8, false), nested(Shape::Exponential, false));
    let (samples, problem) = (survey.samples(), &problem(&start, false, None, true));
    let likelihood = survey.likelihood(&samples, SimdLevel::best());
    let posterior = Posterior { problem, parameters: Parameters::new(problem), likelihood };
    let [probed, exact] = [1, usize::MAX].map(|probes| about(&posterior, &start, probes).information);
    let ratios = probed.diagonal().component_div(&exact.diagonal());
    assert!(probed != exact && ratios.iter().all(|ratio| (0.8..1.25).contains(ratio)), "{ratios}");
}

#[test]
fn a_hopeless_search_is_given_up_early() {
    let survey = Survey::new(300, 16, 4, true);
    let free = problem(&nested(Shape::Exponential, true), true, Some(Anisotropy::Any), true);
    let solve = |wanted| {
        let problems = [Problem { wanted, ..free.clone() }];
        maximise(&survey.samples(), survey.sets(), &problems, SimdLevel::best(), &survey.control).unwrap().remove(0)
    };
    let whole = solve(None);
    let (reachable, hopeless) = (solve(Some(whole.evidence - 3.0)), solve(Some(whole.evidence + 10.0)));
    assert!(reachable.converged && reachable.evidence == whole.evidence);
    assert!(!hopeless.converged && hopeless.passes < whole.passes);
}

#[test]
fn kriging_errors_are_those_of_the_inverse_covariance() {
    let (survey, model) = (Survey::new(23, 1, 1, false), nested(Shape::Gaussian, false));
    let (targets, groups): (Vec<u32>, Vec<i64>) = ((0..23).collect(), (0..23).collect());
    let rows = other_neighbours(&survey.points, &targets, 23, &groups, &survey.control).unwrap();
    let sets = Sets { rows: &rows, size: 23, targets: 1 };
    let errors = kriging_errors(&survey.samples(), sets, &model, SimdLevel::best(), &survey.control).unwrap();
    let inverse = survey.covariance(&model).try_inverse().unwrap();
    let weighted = &inverse * DVector::from_fn(23, |row, _| survey.columns[3 * row]);
    for (row, [error, variance]) in errors.into_iter().enumerate() {
        assert!((variance - 1.0 / inverse[(row, row)]).abs() < 1e-9 && (error - weighted[row] * variance).abs() < 1e-9);
    }
}

#[test]
fn a_fit_has_the_same_bits_on_any_number_of_threads_and_can_be_cancelled() {
    let survey = Survey::new(700, 16, 4, false);
    let problems = [problem(&nested(Shape::Exponential, false), false, Some(Anisotropy::Any), true)];
    let fit = || maximise(&survey.samples(), survey.sets(), &problems, SimdLevel::best(), &survey.control);
    let on = |threads| {
        format!("{:?}", rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(fit).unwrap())
    };
    assert_eq!(on(1), on(5));
    survey.control.cancel();
    assert_eq!(fit().unwrap_err(), Error::Cancelled);
}

#[test]
fn a_bounded_sill_gives_the_best_model_on_its_limit() {
    let (survey, start) = (Survey::new(200, 16, 4, true), nested(Shape::Exponential, true));
    let with = |sill: Limit| {
        let mut problem = problem(&start, true, Some(Anisotropy::Any), true);
        problem.constraints.sills[0].sill = sill;
        problem.constraints.sills[0].nugget = Limit { min: 0.15, max: 0.3 };
        maximise(&survey.samples(), survey.sets(), &[problem], SimdLevel::best(), &survey.control).unwrap().remove(0)
    };
    let (bounded, fixed) = (with(Limit { min: 0.0, max: 0.3 }), with(Limit::fixed(0.3)));
    assert!(bounded.converged && (bounded.log_likelihood - fixed.log_likelihood).abs() < 0.1);
    for model in fixed.draws.iter().chain([&fixed.model, &bounded.model]) {
        let sill = model.nugget[0][0] + model.structures.iter().map(|s| s.contribution[0][0]).sum::<f64>();
        assert!((sill - 0.3).abs() < 1e-12 && model.nugget[0][0] >= 0.15, "{model:?}");
    }
}
