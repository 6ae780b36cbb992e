//! Sums by segment with no scatter: one masked running sum per edge, kept in registers. A segment's sum is the
//! difference between the sums of its two edges.

use crate::pairs::Batch;
use crate::simd::{Buffer, Lanes, Vector, vectorized};

/// One direction's running sums, lane by lane: `width` of them for each segment.
pub(super) struct Bins<S: Lanes> {
    pub simd: S,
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
pub(super) use with_edges;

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

    /// Adds running sums to the segments from `first` on; `below` carries those of the edge before.
    #[inline(always)]
    pub fn deposit<const K: usize>(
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
