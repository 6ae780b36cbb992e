//! Nested structures, and the model that they make with a nugget.

use serde::{Deserialize, Serialize};

use super::psd::{mend_rounding, smallest_eigenvalue};
use super::{PSD_TOLERANCE, Profile, Shape, is_psd, is_symmetric};
use crate::Result;
use crate::error::{invalid, require};
use crate::geometry::{Axes, Point, dot, principal_axes, rotate};

/// With a shorter range, the square of a separation in its units could overflow.
const SHORTEST_RANGE: f64 = 1e-100;

/// A symmetric matrix with one row per variable.
pub type Matrix = Vec<Vec<f64>>;

/// One nested structure: a shape, stretched by its ranges, turned by its angles and scaled by its contribution.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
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
#[serde(deny_unknown_fields)]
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

impl Structure {
    fn validate(&self, number: usize) -> Result<()> {
        let refuse_ranges = |cure: &str| {
            Err(invalid(&format!("the list of ranges of structure {number}"), format!("{:?}", self.ranges), cure))
        };
        if !self.ranges.iter().all(|&range| range > SHORTEST_RANGE) {
            return refuse_ranges("give positive ranges");
        }
        let finite = self.ranges.iter().filter(|range| range.is_finite()).count();
        if finite == 0 {
            return refuse_ranges("give at least one finite range");
        }
        if finite > self.shape.dimensions() {
            return refuse_ranges("a hole effect is licit along one axis only, so make the other two ranges infinite");
        }
        if !self.angles.iter().all(|angle| angle.is_finite()) {
            return Err(invalid(&format!("an angle of structure {number}"), "not finite", "give degrees"));
        }
        if let (false, cure) = self.shape.accepts(self.exponent) {
            let found = self.exponent.map_or("missing".into(), |exponent| exponent.to_string());
            return Err(invalid(&format!("the exponent of structure {number}"), found, cure));
        }
        Ok(())
    }
}

fn term_name(term: usize) -> String {
    if term == 0 { "the nugget".into() } else { format!("contribution {term}") }
}

impl Model {
    /// The nugget, then each structure's contribution.
    pub fn matrices(&self) -> impl Iterator<Item = &Matrix> {
        std::iter::once(&self.nugget).chain(self.structures.iter().map(|structure| &structure.contribution))
    }

    /// For each variable, the sum of its nugget and contributions.
    pub(crate) fn variances(&self) -> Vec<f64> {
        (0..self.nugget.len()).map(|i| self.matrices().map(|matrix| matrix[i][i].abs()).sum()).collect()
    }

    /// Refuses a model that is not licit in three dimensions.
    pub fn validate(&self) -> Result<()> {
        self.validate_sizes()?;
        for (term, matrix) in self.matrices().enumerate() {
            let cure = "give the same value above and below the diagonal";
            require(is_symmetric(matrix), &term_name(term), "not symmetric", cure)?;
            if !is_psd(matrix, PSD_TOLERANCE) {
                let eigenvalue = smallest_eigenvalue(matrix, &vec![1.0; matrix.len()]) as f32;
                let found = format!("not positive semi-definite (eigenvalue {eigenvalue:?})");
                return Err(invalid(&term_name(term), found, "a licit model has no negative eigenvalue"));
            }
        }
        (1..).zip(&self.structures).try_for_each(|(number, structure)| structure.validate(number))
    }

    fn validate_sizes(&self) -> Result<()> {
        let count = self.nugget.len();
        for (term, matrix) in self.matrices().enumerate() {
            let square = count > 0 && matrix.len() == count && matrix.iter().all(|row| row.len() == count);
            require(square, &term_name(term), "of the wrong size", "give one row and one column per variable")?;
            let finite = matrix.iter().flatten().all(|element| element.is_finite());
            require(finite, &term_name(term), "not finite", "give finite numbers")?;
        }
        Ok(())
    }

    /// Makes semi-definite the matrices that fail only by rounding errors of the size of the total sills'.
    pub fn mend_rounding(&mut self) {
        if self.validate_sizes().is_ok() {
            let variances = self.variances();
            mend_rounding(&mut self.nugget, &variances);
            self.structures.iter_mut().for_each(|structure| mend_rounding(&mut structure.contribution, &variances));
        }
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
