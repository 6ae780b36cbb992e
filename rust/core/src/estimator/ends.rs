//! The values at the two ends of some pairs.
//!
//! A pair has a first end and a second, in whichever order the search met them. Which of them is the tail is settled
//! only when the sums are read.

use super::Columns;
use crate::geometry::LEAF;
use crate::pairs::{Batch, Pairing, Selection};
use crate::simd::{Lanes, Vector};

/// Some vectors of pairs: those of a batch, or a run of grid cells.
pub(crate) trait Pairs<S: Lanes>: Copy {
    /// A column of values, ready to be read.
    type Column: Copy;
    fn simd(self) -> S;
    fn vectors(self) -> usize;
    fn column(self, number: usize) -> Self::Column;
    /// The values at the first and the second end of a vector of pairs.
    fn ends(self, column: Self::Column, at: usize) -> [Vector<S>; 2];
}

/// The accepted pairs of a batch. The first end is in the leaf, and the second is the partner.
#[derive(Clone, Copy)]
pub(crate) struct Selected<'a, S: Lanes> {
    simd: S,
    pairings: &'a [Pairing],
    batch: &'a Batch<'a>,
    columns: &'a Columns,
    samples: usize,
}

impl<'a, S: Lanes> Selected<'a, S> {
    pub fn new(selection: &'a Selection<S>, batch: &'a Batch<'a>, columns: &'a Columns) -> Self {
        Self { simd: selection.simd, pairings: selection.pairings(), batch, columns, samples: batch.tree.len() }
    }
}

impl<'a, S: Lanes> Pairs<S> for Selected<'a, S> {
    type Column = (&'a [f64; LEAF], &'a [f64]);

    #[inline(always)]
    fn simd(self) -> S {
        self.simd
    }

    #[inline(always)]
    fn vectors(self) -> usize {
        self.pairings.len()
    }

    #[inline(always)]
    fn column(self, number: usize) -> Self::Column {
        let values = &self.columns.values[number];
        (self.batch.leaf_of(values), values)
    }

    #[inline(always)]
    fn ends(self, (leaf, values): Self::Column, at: usize) -> [Vector<S>; 2] {
        // Columns that are seen to be of one length share a bounds check.
        let (pairing, values) = (self.pairings[at], &values[..self.samples]);
        [Vector::load(self.simd, leaf, pairing.row::<S>()), Vector::splat(self.simd, values[pairing.sample as usize])]
    }
}

/// What a measure's term is made from: two columns, each at the first and at the second end.
#[derive(Clone, Copy)]
pub(super) struct Ends<S: Lanes> {
    pub columns: [[Vector<S>; 2]; 2],
    pub centres: [f64; 2],
}

impl<S: Lanes> Ends<S> {
    /// The first column at the first end, and the second column at the second.
    #[inline(always)]
    pub fn values(self) -> (Vector<S>, Vector<S>) {
        (self.columns[0][0], self.columns[1][1])
    }

    /// The same, less their columns' centres.
    #[inline(always)]
    pub fn centred(self) -> (Vector<S>, Vector<S>) {
        let (first, second) = self.values();
        (first - first.like(self.centres[0]), second - first.like(self.centres[1]))
    }

    #[inline(always)]
    pub fn difference(self) -> Vector<S> {
        self.values().0 - self.values().1
    }

    #[inline(always)]
    pub fn product_of_increments(self) -> Vector<S> {
        increment(self.columns[0]) * increment(self.columns[1])
    }
}

#[inline(always)]
pub(super) fn increment<S: Lanes>([first, second]: [Vector<S>; 2]) -> Vector<S> {
    second - first
}
