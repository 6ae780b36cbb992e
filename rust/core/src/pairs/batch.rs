//! The pairs between one leaf and up to as many other samples.

use super::Window;
use super::view::{View, less};
use crate::geometry::{LEAF, Point, Tree};
use crate::simd::{Lanes, TINY, Vector};

/// The most partners in a batch.
pub(crate) const PARTNERS: usize = LEAF;
/// The most pairs in a batch.
pub(crate) const PAIRS: usize = PARTNERS * LEAF;

/// The samples of one leaf, by coordinate, in a window's frame.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Rows(pub [[f64; LEAF]; 3]);

impl Rows {
    /// From the rows at `row` to a partner's place.
    #[inline(always)]
    pub fn separation<S: Lanes>(&self, simd: S, place: Point, row: usize) -> [Vector<S>; 3] {
        let [x, y, z] = &self.0;
        [
            Vector::splat(simd, place[0]) - Vector::load(simd, x, row),
            Vector::splat(simd, place[1]) - Vector::load(simd, y, row),
            Vector::splat(simd, place[2]) - Vector::load(simd, z, row),
        ]
    }

    #[inline(always)]
    pub fn squared_distance<S: Lanes>(&self, simd: S, place: Point, row: usize, flat: bool) -> Vector<S> {
        let [x, y, z] = self.separation(simd, place, row);
        let plan = y.mul_add(y, x.mul_add(x, x.like(TINY)));
        if flat { plan } else { z.mul_add(z, plan) }
    }
}

/// Every pair between the samples of a leaf and some partners.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a> {
    pub direction: usize,
    pub window: &'a Window,
    pub tree: &'a Tree,
    pub view: &'a View<'a>,
    /// The first sample of the leaf.
    pub start: usize,
    /// The partners' places in the frame, by coordinate, and their samples.
    pub places: [&'a [f64; PARTNERS]; 3],
    pub samples: &'a [u32],
    /// No pair lies before the `first` segment or after the `last`.
    pub first: usize,
    pub last: usize,
    /// Whether every pair passes the direction's tests.
    pub whole: bool,
    /// Whether every sample has the same third coordinate in the frame.
    pub flat: bool,
}

impl Batch<'_> {
    /// Whether the partners are the leaf's own samples.
    #[inline(always)]
    pub fn is_within_leaf(&self) -> bool {
        (self.samples[0] as usize) < self.start + LEAF
    }

    /// A partner's place. Past the last partner it is some other point, for kernels that read ahead.
    #[inline(always)]
    pub fn place(&self, partner: usize) -> Point {
        let [x, y, z] = self.places;
        [x[partner % PARTNERS], y[partner % PARTNERS], z[partner % PARTNERS]]
    }

    /// From the leaf's centre to the partners at `at`. Past the last partner they may be anything.
    #[inline(always)]
    pub fn offsets<S: Lanes>(&self, simd: S, at: usize) -> [Vector<S>; 3] {
        let [x, y, z] = self.places;
        less([Vector::load(simd, x, at), Vector::load(simd, y, at), Vector::load(simd, z, at)], self.view.centre)
    }

    /// The leaf's part of a column that is in tree order.
    #[inline(always)]
    pub fn leaf_of<'a>(&self, column: &'a [f64]) -> &'a [f64; LEAF] {
        column[self.start..].first_chunk().expect("columns are padded to whole leaves")
    }
}
