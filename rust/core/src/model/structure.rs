use serde::{Deserialize, Serialize};

use super::{Profile, Shape, is_psd, smallest_eigenvalue};
use crate::Result;
use crate::error::{invalid, require};
use crate::geometry::{Axes, Point, dot, principal_axes, rotate};

/// A symmetric matrix with one row per variable.
pub type Matrix = Vec<Vec<f64>>;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Structure {
    #[serde(rename = "type")]
    pub shape: Shape,
    pub contribution: Matrix,
    /// Practical ranges along the major, minor and vertical axes; infinite along a zonal axis.
    pub ranges: [f64; 3],
    /// Azimuth, dip and tilt.
    pub angles: [f64; 3],
    pub exponent: Option<f64>,
}

/// `gamma(h) = nugget + sum of contribution * shape(|h| in units of the ranges)`, and `gamma(0) = 0`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Model {
    pub nugget: Matrix,
    pub structures: Vec<Structure>,
}

/// A structure with a unit contribution. Anisotropy is applied here and nowhere else.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Basis {
    pub profile: Profile,
    /// The principal axes, each divided by its range.
    scaled_axes: Axes,
}

impl Basis {
    pub fn new(profile: Profile, ranges: [f64; 3], axes: &Axes) -> Self {
        Self { profile, scaled_axes: [0, 1, 2].map(|axis| axes[axis].map(|x| x / ranges[axis])) }
    }

    /// The lag along each axis in units of its range, and the length of that.
    #[inline(always)]
    pub fn reduce(&self, lag: Point) -> (Point, f64) {
        let reduced = rotate(&self.scaled_axes, lag);
        (reduced, dot(reduced, reduced).sqrt())
    }

    #[inline(always)]
    pub fn value(&self, lag: Point) -> f64 {
        self.profile.at(self.reduce(lag).1).0
    }
}

impl Model {
    /// Refuses a model that is not licit in three dimensions.
    pub fn validate(&self) -> Result<()> {
        let count = self.nugget.len();
        let matrices = || std::iter::once(&self.nugget).chain(self.structures.iter().map(|s| &s.contribution));
        let name = |index: usize| if index == 0 { "the nugget".into() } else { format!("contribution {index}") };
        for (index, matrix) in matrices().enumerate() {
            let square = count > 0 && matrix.len() == count && matrix.iter().all(|row| row.len() == count);
            require(square, &name(index), "of the wrong size", "give one row and one column per variable")?;
            let finite = matrix.iter().flatten().all(|x| x.is_finite());
            require(finite, &name(index), "not finite", "give finite numbers")?;
        }
        let variances: Vec<f64> = (0..count).map(|i| matrices().map(|matrix| matrix[i][i].abs()).sum()).collect();
        for (index, matrix) in matrices().enumerate() {
            let close = |i: usize, j: usize| {
                (matrix[i][j] - matrix[j][i]).abs() <= 1e-12 * variances[i].sqrt() * variances[j].sqrt()
            };
            let symmetric = (0..count).all(|i| (0..i).all(|j| close(i, j)));
            require(symmetric, &name(index), "not symmetric", "give the same value above and below the diagonal")?;
            if !is_psd(matrix, &variances) {
                let found = format!("not positive semi-definite (eigenvalue {:?})", smallest_eigenvalue(matrix) as f32);
                return Err(invalid(&name(index), found, "a licit model has no negative eigenvalue"));
            }
        }
        for (number, structure) in (1..).zip(&self.structures) {
            let (ranges, what) = (structure.ranges, format!("the list of ranges of structure {number}"));
            require(ranges.iter().all(|&r| r > 1e-100), &what, format!("{ranges:?}"), "give positive ranges")?;
            let finite = ranges.iter().filter(|r| r.is_finite()).count();
            require(finite > 0, &what, format!("{ranges:?}"), "give at least one finite range")?;
            let cure = "a hole effect is licit along one axis only, so make the other two ranges infinite";
            require(finite <= structure.shape.dimensions(), &what, format!("{ranges:?}"), cure)?;
            let what = format!("an angle of structure {number}");
            require(structure.angles.iter().all(|a| a.is_finite()), &what, "not finite", "give degrees")?;
            let (licit, cure) = structure.shape.accepts(structure.exponent);
            let found = structure.exponent.map_or("missing".into(), |exponent| exponent.to_string());
            require(licit, &format!("the exponent of structure {number}"), found, cure)?;
        }
        Ok(())
    }

    /// The variogram between two variables, as a function of the lag vector.
    ///
    /// ```
    /// use vario_core::model::{Model, Shape, Structure};
    /// let (contribution, ranges) = (vec![vec![0.5]], [10.0; 3]);
    /// let spherical = Structure { shape: Shape::Spherical, contribution, ranges, angles: [0.0; 3], exponent: None };
    /// let model = Model { nugget: vec![vec![0.25]], structures: vec![spherical] };
    /// assert_eq!(model.gamma(0, 0)([0.0, 20.0, 0.0]), 0.75);
    /// ```
    pub fn gamma(&self, tail: usize, head: usize) -> impl Fn(Point) -> f64 + Sync + use<> {
        let nugget = self.nugget[tail][head];
        let basis = |s: &Structure| {
            Basis::new(Profile::new(s.shape, s.exponent.unwrap_or(1.0)), s.ranges, &principal_axes(s.angles))
        };
        let terms: Vec<_> = self.structures.iter().map(|s| (s.contribution[tail][head], basis(s))).collect();
        move |lag| {
            if lag == [0.0; 3] {
                return 0.0;
            }
            terms.iter().fold(nugget, |sum, (contribution, basis)| sum + contribution * basis.value(lag))
        }
    }
}
