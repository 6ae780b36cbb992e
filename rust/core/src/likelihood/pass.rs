//! One pass over the sets. Fixed runs of them are summed apart and then in order, so threads do not change a bit.

use rayon::prelude::*;

use super::Sets;
use super::panel::{ROWS, dots};
use super::system::{Covariance, Systems};
use crate::error::require;
use crate::geometry::Point;
use crate::model::{Model, Shape};
use crate::simd::{Lanes, Task, Vector, vectorized};
use crate::{Control, Result, SimdLevel};

const SETS_IN_A_RUN: usize = 128;

/// Places with their data.
#[derive(Debug, Clone, Copy)]
pub struct Samples<'a> {
    pub(super) points: &'a [Point],
    pub(super) columns: &'a [f64],
    pub(super) width: usize,
    /// All are at one height, so no lag has a third component.
    pub(super) level: bool,
}

impl<'a> Samples<'a> {
    /// `columns` has a row for each point: its value, then each term of the trend, of which the first is the constant.
    /// Rounding and [`super::Solution::dispersion`] are best with values from which a rough trend has been taken.
    pub fn new(points: &'a [Point], columns: &'a [f64]) -> Result<Self> {
        let whole = !columns.is_empty() && columns.len().is_multiple_of(points.len());
        require(whole, "the number of data", columns.len(), "give a row for each point")?;
        let finite = columns.iter().chain(points.as_flattened()).all(|x| x.is_finite());
        require(finite, "a sample", "not finite", "leave it out")?;
        let level = points.iter().all(|point| point[2] == points[0][2]);
        Ok(Self { points, columns, width: columns.len() / points.len(), level })
    }
}

/// Sums over the targets. `z` is the last entry of a side, and `a.b` the dot product of two, less half `z_a z_b`.
pub(super) struct Sums<T> {
    pub sides: usize,
    pub width: usize,
    /// Of the logs of the kriging variances.
    pub log_variance: f64,
    /// `z_c z_d` for columns `c` and `d`.
    pub squares: Vec<T>,
    /// `z_a` for each side.
    pub traces: Vec<T>,
    /// `(a.c) z_d` for each side and columns `c` and `d`.
    pub slopes: Vec<T>,
    /// `a.b`, for `b` up to `a`.
    pub information: Vec<T>,
    /// The product of the target's scores for sides `a` and `b`, for `b` up to `a`.
    pub scatter: Vec<T>,
}

impl<T: Copy> Sums<T> {
    fn new(zero: T, sides: usize, width: usize) -> Self {
        let lengths = [width * width, sides, sides * width * width, sides * sides, sides * sides];
        let [squares, traces, slopes, information, scatter] = lengths.map(|length| vec![zero; length]);
        Self { sides, width, log_variance: 0.0, squares, traces, slopes, information, scatter }
    }

    fn all(&mut self) -> impl Iterator<Item = &mut T> {
        [&mut self.squares, &mut self.traces, &mut self.slopes, &mut self.information, &mut self.scatter]
            .into_iter()
            .flatten()
    }
}

/// What is done with the systems of a run of sets.
trait Visitor<S: Lanes> {
    fn visit(&mut self, systems: &Systems<S>, targets: usize);
}

struct Summing<S: Lanes> {
    sums: Sums<Vector<S>>,
    differentiated: bool,
    last: Vec<Vector<S>>,
    products: Vec<Vector<S>>,
    scores: Vec<Vector<S>>,
}

impl<S: Lanes> Visitor<S> for Summing<S> {
    #[inline(always)]
    fn visit(&mut self, systems: &Systems<S>, targets: usize) {
        let Self { sums, last, products, scores, .. } = self;
        let (sides, width, end) = (sums.sides, sums.width, systems.factor.reciprocals.len() - 1);
        let (zero, minus_half) = (last[0].like(0.0), last[0].like(-0.5));
        for reciprocal in &systems.factor.reciprocals[end].lanes()[..targets] {
            sums.log_variance -= 2.0 * reciprocal.ln();
        }
        for a in 0..sides {
            last[a] = systems.sides[a / ROWS][end][a % ROWS];
        }
        for c in 0..width {
            for d in 0..width {
                sums.squares[c * width + d] = last[c].mul_add(last[d], sums.squares[c * width + d]);
            }
        }
        if !self.differentiated {
            return;
        }
        for (number, panel) in systems.sides.iter().enumerate().skip(width / ROWS) {
            for b in 0..(number + 1) * ROWS {
                let whole = dots(zero, panel, &systems.sides[b / ROWS], b);
                for r in 0..ROWS {
                    products[r * sides + b] = (last[number * ROWS + r] * last[b]).mul_add(minus_half, whole[r]);
                }
            }
            for a in (number * ROWS).max(width)..(number + 1) * ROWS {
                let own = &products[a % ROWS * sides..][..=a];
                sums.traces[a] = sums.traces[a] + last[a];
                for c in 0..width {
                    for (sum, &z) in sums.slopes[(a * width + c) * width..].iter_mut().zip(&last[..width]) {
                        *sum = own[c].mul_add(z, *sum);
                    }
                }
                scores[a] = own[0].mul_add(last[0], last[a] * minus_half);
                for b in width..=a {
                    sums.information[a * sides + b] = sums.information[a * sides + b] + own[b];
                    sums.scatter[a * sides + b] = scores[a].mul_add(scores[b], sums.scatter[a * sides + b]);
                }
            }
        }
    }
}

/// Each target's value less its estimate, and the kriging variance.
impl<S: Lanes> Visitor<S> for Vec<[f64; 2]> {
    #[inline(always)]
    fn visit(&mut self, systems: &Systems<S>, targets: usize) {
        let end = systems.factor.reciprocals.len() - 1;
        let (scores, reciprocals) = (systems.sides[0][end][0].lanes(), systems.factor.reciprocals[end].lanes());
        self.extend((0..targets).map(|lane| [scores[lane] / reciprocals[lane], reciprocals[lane].powi(-2)]));
    }
}

pub(super) struct Pass<'a> {
    pub covariance: &'a Covariance,
    pub samples: &'a Samples<'a>,
    pub sets: Sets<'a>,
    pub differentiated: bool,
    pub control: &'a Control,
}

impl Pass<'_> {
    /// Visits each run of sets with a visitor of its own.
    fn runs<S: Lanes, V: Visitor<S>, T: Send>(
        &self,
        simd: S,
        start: impl Fn() -> V + Sync,
        finish: impl Fn(V) -> T + Sync,
    ) -> Result<Vec<T>> {
        let size = self.sets.size;
        let run = |systems: &mut Systems<S>, rows: &[u32]| {
            self.control.check()?;
            let mut visitor = start();
            for rows in rows.chunks(S::F64_LANES * size) {
                vectorized!(simd, systems.solve(self.covariance, self.samples, rows, size));
                vectorized!(simd, visitor.visit(systems, rows.len() / size));
            }
            Ok(finish(visitor))
        };
        let systems = || Systems::new(simd, self.covariance, size, self.differentiated);
        self.sets.rows.par_chunks(SETS_IN_A_RUN * size).map_init(systems, run).collect()
    }
}

impl Task for Pass<'_> {
    type Output = Result<Sums<f64>>;

    fn run<S: Lanes>(self, simd: S) -> Self::Output {
        let (sides, width) = (self.covariance.sides(self.differentiated), self.samples.width);
        let zero = Vector::splat(simd, 0.0);
        let start = || Summing {
            sums: Sums::new(zero, sides, width),
            differentiated: self.differentiated,
            last: vec![zero; sides],
            products: vec![zero; ROWS * sides],
            scores: vec![zero; sides],
        };
        let finish = |Summing { mut sums, .. }: Summing<S>| {
            (sums.log_variance, sums.all().map(|sum| sum.lanes().iter().sum()).collect::<Vec<f64>>())
        };
        let mut total = Sums::new(0.0, sides, width);
        for (log_variance, sums) in self.runs(simd, start, finish)? {
            total.log_variance += log_variance;
            total.all().zip(sums).for_each(|(total, sum)| *total += sum);
        }
        Ok(total)
    }
}

struct Errors<'a>(Pass<'a>);

impl Task for Errors<'_> {
    type Output = Result<Vec<[f64; 2]>>;

    fn run<S: Lanes>(self, simd: S) -> Self::Output {
        Ok(self.0.runs(simd, Vec::new, |errors| errors)?.concat())
    }
}

pub(super) fn validate_model(model: &Model) -> Result<()> {
    model.validate()?;
    require(model.nugget.len() == 1, "the number of variables", model.nugget.len(), "give one")?;
    let bounded = model.structures.iter().all(|structure| structure.shape != Shape::Power);
    require(bounded, "a structure's type", "power", "the likelihood needs a sill")
}

/// For each target, its value less the simple kriging estimate from its neighbours, and the kriging variance.
/// The values' mean is taken to be 0.
pub fn kriging_errors(
    samples: &Samples,
    sets: Sets,
    model: &Model,
    simd: SimdLevel,
    control: &Control,
) -> Result<Vec<[f64; 2]>> {
    validate_model(model)?;
    sets.validate(samples.points.len())?;
    let covariance = &Covariance::new(model, samples);
    simd.run(Errors(Pass { covariance, samples, sets, differentiated: false, control }))?
}
