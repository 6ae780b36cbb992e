use super::Window;
use crate::geometry::{LEAF, Point, Tree};
use crate::simd::{Lanes, TINY, Vector};

/// The most partners in a batch.
pub(crate) const PARTNERS: usize = LEAF;
/// The most pairs in a batch.
pub(crate) const PAIRS: usize = PARTNERS * LEAF;

/// The samples of one leaf, by coordinate, in a window's frame.
#[repr(align(64))]
pub(crate) struct Rows(pub [[f64; LEAF]; 3]);

/// A sample that pairs with a leaf, placed in the same frame.
#[derive(Clone, Copy)]
pub(crate) struct Partner {
    pub place: Point,
    pub sample: usize,
}

/// Every pair between the samples of a leaf and some partners.
pub(crate) struct Batch<'a> {
    pub direction: usize,
    pub window: &'a Window,
    pub tree: &'a Tree,
    pub rows: &'a Rows,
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
    #[inline(always)]
    pub fn partners(&self) -> impl Iterator<Item = Partner> {
        let [x, y, z] = self.places;
        let places = x.iter().zip(y).zip(z);
        self.samples
            .iter()
            .zip(places)
            .map(|(&sample, ((&x, &y), &z))| Partner { place: [x, y, z], sample: sample as usize })
    }

    /// A partner's place. Past the last partner it is some other point, for kernels that read ahead.
    #[inline(always)]
    pub fn place(&self, partner: usize) -> Point {
        let [x, y, z] = self.places;
        [x[partner % PARTNERS], y[partner % PARTNERS], z[partner % PARTNERS]]
    }

    /// From the rows at `row` to a partner's place.
    #[inline(always)]
    pub fn separation<S: Lanes>(&self, simd: S, place: Point, row: usize) -> [Vector<S>; 3] {
        let [x, y, z] = &self.rows.0;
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

    /// The leaf's part of a column that is in tree order.
    #[inline(always)]
    pub fn leaf_of<'a>(&self, column: &'a [f64]) -> &'a [f64; LEAF] {
        column[self.start..].first_chunk().expect("columns are padded to whole leaves")
    }
}
