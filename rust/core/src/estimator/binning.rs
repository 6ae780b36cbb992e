//! Sums by segment with no scatter: one masked running sum per edge, kept in registers. A segment's sum is the
//! difference between the sums of its two edges.

use crate::geometry::LEAF;
use crate::pairs::Batch;
use crate::simd::{Buffer, Lanes, Vector, vectorized};

/// One direction's running sums, lane by lane: `width` of them for each segment.
pub(super) struct Bins<S: Lanes> {
    simd: S,
    sums: Vec<S::f64s>,
    width: usize,
}

/// Calls a kernel with its number of edges as a constant.
macro_rules! with_edges {
    ($count:expr, [$($edges:literal),*], $name:ident => $call:expr) => {
        match $count {
            $($edges => { const $name: usize = $edges; $call })*
            _ => unreachable!("no kernel has this many edges"),
        }
    };
}

impl<S: Lanes> Bins<S> {
    pub fn new(simd: S, segments: usize, width: usize) -> Self {
        Self { simd, sums: vec![simd.splat_f64s(0.0); (segments + 1) * width], width }
    }

    /// The sums of each segment; the bins are empty afterwards.
    pub fn take(&mut self) -> Vec<f64> {
        let simd = self.simd;
        let mut totals = vec![0.0; self.sums.len()];
        vectorized!(simd, {
            for (total, sum) in totals.iter_mut().zip(&mut self.sums) {
                *total = Vector(simd, std::mem::replace(sum, simd.splat_f64s(0.0))).sum();
            }
        });
        totals
    }

    /// Adds each of `terms` to a sum of its pair's segment, starting at `slot`.
    pub fn add(&mut self, batch: &Batch, squared: &[S::f64s], terms: &[Buffer<S>], slot: usize) {
        let (triples, rest) = terms.as_chunks::<3>();
        for (index, triple) in triples.iter().enumerate() {
            self.add_group(batch, squared, triple, slot + 3 * index);
        }
        let slot = slot + 3 * triples.len();
        if let Some(pair) = rest.first_chunk::<2>() {
            self.add_group(batch, squared, pair, slot);
        } else if let Some(single) = rest.first_chunk::<1>() {
            self.add_group(batch, squared, single, slot);
        }
    }

    fn add_group<const K: usize>(&mut self, batch: &Batch, squared: &[S::f64s], terms: &[Buffer<S>; K], slot: usize) {
        let (simd, segments) = (self.simd, &batch.window.segments);
        let end = (batch.last + 1).min(segments.count);
        let mut below = [simd.splat_f64s(0.0); K];
        let mut first = batch.first;
        while first < end {
            let count = (end - first).min(S::REGISTERS / 4);
            let edges = &segments.squared_edges[first..];
            with_edges!(count, [1, 2, 3, 4, 5, 6], E => vectorized!(simd, {
                let sums = running_sums::<S, K, E>(simd, squared, terms, edges);
                self.deposit(first, slot, &sums, &mut below);
            }));
            first += count;
        }
    }

    /// The headline case in a single loop: the count, distance and squared increment of one complete column over a
    /// whole batch. Returns false, having done nothing, if the batch spans too many segments for the registers.
    pub fn add_semivariogram(&mut self, batch: &Batch, column: &[f64]) -> bool {
        let (simd, edges) = (self.simd, batch.last - batch.first);
        if edges > S::REGISTERS / 4 {
            return false;
        }
        with_edges!(edges, [0, 1, 2, 3, 4, 5, 6], E => if batch.flat {
            vectorized!(simd, self.fused::<E>(batch, column, true))
        } else {
            vectorized!(simd, self.fused::<E>(batch, column, false))
        });
        true
    }

    #[inline(always)]
    fn fused<const E: usize>(&mut self, batch: &Batch, column: &[f64], flat: bool) {
        let simd = self.simd;
        let zero = Vector::splat(simd, 0.0);
        let (leaf, edges) = (batch.leaf_of(column), &batch.window.segments.squared_edges[batch.first..][..E]);
        let (mut sums, mut all) = ([[zero; 3]; E], [zero; 3]);
        for partner in batch.partners {
            let value = zero.like(column[partner.sample]);
            for vector in 0..LEAF / S::F64_LANES {
                let row = vector * S::F64_LANES;
                let squared = batch.squared_distance(simd, partner, row, flat);
                let (a, b) = squared.root_factors();
                let increment = value - Vector::load(simd, leaf, row);
                all[1] = a.mul_add(b, all[1]);
                all[2] = increment.mul_add(increment, all[2]);
                for (sums, &edge) in sums.iter_mut().zip(edges) {
                    let inside = squared.le(zero.like(edge));
                    sums[0] = inside.add(sums[0], zero.like(1.0));
                    sums[1] = inside.mul_add(a, b, sums[1]);
                    sums[2] = inside.mul_add(increment, increment, sums[2]);
                }
            }
        }
        all[0] = zero.like((batch.partners.len() * LEAF / S::F64_LANES) as f64);
        for sums in sums.iter_mut().chain([&mut all]) {
            sums[1] = sums[1] * zero.like(S::ROOT_SCALE);
        }
        let mut below = [zero.1; 3];
        self.deposit(batch.first, 0, &sums, &mut below);
        self.deposit(batch.last, 0, &[all], &mut below);
    }

    /// Adds running sums to the segments from `first` on; `below` carries those of the edge before.
    #[inline(always)]
    fn deposit<const K: usize>(
        &mut self,
        first: usize,
        slot: usize,
        sums: &[[Vector<S>; K]],
        below: &mut [S::f64s; K],
    ) {
        let simd = self.simd;
        for (edge, sums) in sums.iter().enumerate() {
            let bins = &mut self.sums[(first + edge) * self.width + slot..][..K];
            for term in 0..K {
                bins[term] = (Vector(simd, bins[term]) + (sums[term] - Vector(simd, below[term]))).1;
                below[term] = sums[term].1;
            }
        }
    }
}

#[inline(always)]
fn running_sums<S: Lanes, const K: usize, const E: usize>(
    simd: S,
    squared: &[S::f64s],
    terms: &[Buffer<S>; K],
    edges: &[f64],
) -> [[Vector<S>; K]; E] {
    let zero = Vector::splat(simd, 0.0);
    let (mut sums, mut columns, edges) = ([[zero; K]; E], [squared; K], &edges[..E]);
    for term in 0..K {
        columns[term] = &terms[term].0[..squared.len()];
    }
    for at in 0..squared.len() {
        for edge in 0..E {
            let inside = Vector(simd, squared[at]).le(zero.like(edges[edge]));
            for term in 0..K {
                sums[edge][term] = inside.add(sums[edge][term], Vector(simd, columns[term][at]));
            }
        }
    }
    sums
}
