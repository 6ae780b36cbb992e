//! The values of the samples, checked and centred.

use super::Variogram;
use crate::Result;
use crate::error::require;
use crate::geometry::{Column, Tree};

/// Fourth powers of larger values come close to overflow.
const LARGEST_VALUE: f64 = 1e70;
/// A centre need only lie within the bulk of the values, so the median of this many will do.
const VALUES_FOR_A_CENTRE: usize = 1000;

/// What is known of each column of values as a whole.
pub(crate) struct Summary {
    /// Sums about a centre lose no precision to a large mean. It is a median, so that no outlier can move it.
    pub centres: Vec<f64>,
    /// Whether the column has no missing value.
    pub complete: Vec<bool>,
}

impl Summary {
    /// Checks the columns, and that the variograms find theirs.
    pub fn new(columns: &[&[f64]], rows: usize, variograms: &[Variogram]) -> Result<Self> {
        let needed = variograms.iter().map(|variogram| variogram.tail.max(variogram.head) + 1).max().unwrap_or(0);
        require(needed <= columns.len(), "the number of columns", columns.len(), "give one per variable used")?;
        let mut summary = Self { centres: Vec::new(), complete: Vec::new() };
        for column in columns {
            require(column.len() == rows, "the length of a column", column.len(), "give one value per sample")?;
            let tame = !column.iter().any(|value| value.abs() > LARGEST_VALUE);
            require(tame, "a value", "beyond 1e70", "trim it if it marks a missing value, or change the units")?;
            let present = || column.iter().copied().filter(|value| !value.is_nan());
            let count = present().count();
            summary.centres.push(median(present().step_by(count / VALUES_FOR_A_CENTRE + 1).collect()));
            summary.complete.push(count == rows);
        }
        Ok(summary)
    }

    pub fn centres_of(&self, variogram: &Variogram) -> [f64; 2] {
        [self.centres[variogram.tail], self.centres[variogram.head]]
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// The columns of values in tree order.
pub(crate) struct Columns {
    pub values: Vec<Column>,
    pub summary: Summary,
}

impl Columns {
    pub fn new(tree: &Tree, columns: &[&[f64]], variograms: &[Variogram]) -> Result<Self> {
        let summary = Summary::new(columns, tree.len(), variograms)?;
        let mut values: Vec<_> = columns.iter().map(|column| tree.arrange(column)).collect();
        // The rows that fill up the last leaf are in no pair, but a complete column must hold no NaN.
        values.iter_mut().for_each(|column| bytemuck::cast_slice_mut(&mut column.0)[tree.len()..].fill(0.0f64));
        Ok(Self { values, summary })
    }
}
