//! The samples of a likelihood, and the sets in which they are kriged.

use crate::Result;
use crate::error::require;
use crate::geometry::Point;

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
    /// Rounding is least with values from which a rough trend has been taken.
    pub fn new(points: &'a [Point], columns: &'a [f64]) -> Result<Self> {
        let whole = !columns.is_empty() && columns.len().is_multiple_of(points.len());
        require(whole, "the number of data", columns.len(), "give a row for each point")?;
        let finite = columns.iter().chain(points.as_flattened()).all(|x| x.is_finite());
        require(finite, "a sample", "not finite", "leave it out")?;
        let level = points.iter().all(|point| point[2] == points[0][2]);
        Ok(Self { points, columns, width: columns.len() / points.len(), level })
    }
}

/// Stands in a set for a sample that is lacking.
pub const NOBODY: u32 = u32::MAX;

/// A row of `size` sample numbers for each set: first its `targets`, then their neighbours. Each target is kriged from
/// all that follow it in its row.
#[derive(Debug, Clone, Copy)]
pub struct Sets<'a> {
    pub rows: &'a [u32],
    pub size: usize,
    pub targets: usize,
}

impl Sets<'_> {
    pub(super) fn len(&self) -> usize {
        self.rows.len() / self.size
    }

    pub(super) fn validate(&self, samples: usize) -> Result<()> {
        let whole = self.size > 0 && !self.rows.is_empty() && self.rows.len().is_multiple_of(self.size);
        require(whole, "the size of a set", self.size, "give one or more whole rows")?;
        require((1..=self.size).contains(&self.targets), "a set's targets", self.targets, "give 1 to its size")?;
        let known = |sample: &u32| (*sample as usize) < samples;
        let sound = |row: &[u32]| known(&row[0]) && row.iter().all(|sample| known(sample) || *sample == NOBODY);
        require(self.rows.chunks(self.size).all(sound), "a sample number", "too high", "count from 0")
    }
}
