//! Visits fewer pairs. Where all the pairs between a partner and a leaf fall in one segment, their count and their
//! products of increments follow exactly from the leaf's moments, and their distances from a series. Among dense
//! samples, that leaves only the partners near a lag edge.

use super::Columns;
use super::binning::Bins;
use super::distance_series::{DistanceSeries, TOGETHER};
use crate::geometry::{LEAF, Point, dot, separation, squared_distance};
use crate::pairs::{Batch, PARTNERS};
use crate::simd::{Lanes, Vector, vectorized};

/// Summarising a leaf costs about as much as it saves on this many batches, so it waits until they have come.
const BATCHES_BEFORE_SUMMARY: usize = 32;
/// The series seldom holds nearer to a leaf than this many times its radius.
const USUAL_RADII: f64 = 12.0;

/// The moments of two columns within a leaf.
struct Moments {
    /// The values of the leaf's first sample. Means are offsets from these, so that a large mean is not rounded.
    anchors: [f64; 2],
    means: [f64; 2],
    /// The sum of the products of the two columns' deviations from their means.
    products: f64,
}

impl Moments {
    fn new(values: [&[f64; LEAF]; 2]) -> Self {
        let anchors = values.map(|values| values[0]);
        let offsets = values.map(|values| values.map(|value| value - values[0]));
        let means = offsets.map(|offsets| offsets.iter().sum::<f64>() / LEAF as f64);
        let products = (0..LEAF).map(|row| (offsets[0][row] - means[0]) * (offsets[1][row] - means[1])).sum();
        Self { anchors, means, products }
    }

    /// For partners with these values, the sum over the leaf of the products of increments.
    #[inline(always)]
    fn sum<S: Lanes>(&self, one: Vector<S>, other: Vector<S>) -> Vector<S> {
        let one = one - one.like(self.anchors[0]) - one.like(self.means[0]);
        let other = other - one.like(self.anchors[1]) - one.like(self.means[1]);
        (one * other).mul_add(one.like(LEAF as f64), one.like(self.products))
    }
}

/// One thread's shortcut, for a recipe of products of increments of complete columns.
pub(super) struct LeafMoments<'a> {
    /// Each product's place in a bin, and its two columns.
    increments: Vec<(usize, [&'a [f64]; 2])>,
    /// The first sample of the leaf at hand, and the direction that it is seen in.
    at_hand: (usize, usize),
    batches: usize,
    summary: Option<(DistanceSeries, Vec<Moments>)>,
}

impl<'a> LeafMoments<'a> {
    pub fn new(columns: &'a Columns, increments: &[(usize, [usize; 2])]) -> Self {
        let increments = increments.iter().map(|&(place, both)| (place, both.map(|at| &*columns.values[at]))).collect();
        Self { increments, at_hand: (usize::MAX, 0), batches: 0, summary: None }
    }

    /// Adds those partners of a whole leaf that are clear of every edge, and returns a bit for each of them.
    #[inline(never)]
    pub fn add<S: Lanes>(&mut self, simd: S, batch: &Batch, bins: &mut Bins<S>) -> u32 {
        let (centre, half) = (batch.view.centre, batch.view.half);
        let suits = batch.last - batch.first <= 1 && batch.samples.len() == PARTNERS;
        if !suits || squared_distance(centre, batch.place(0)) < USUAL_RADII * USUAL_RADII * dot(half, half) {
            return 0;
        }
        if self.at_hand != (batch.start, batch.direction) {
            (self.at_hand, self.batches, self.summary) = ((batch.start, batch.direction), 0, None);
        }
        self.batches += 1;
        if self.batches == BATCHES_BEFORE_SUMMARY {
            self.summarise(batch);
        }
        match &self.summary {
            None => 0,
            Some(summary) if batch.flat => vectorized!(simd, self.add_clear(simd, summary, batch, bins, true)),
            Some(summary) => vectorized!(simd, self.add_clear(simd, summary, batch, bins, false)),
        }
    }

    #[cold]
    fn summarise(&mut self, batch: &Batch) {
        let samples: [Point; LEAF] = std::array::from_fn(|row| separation(batch.view.centre, batch.view.row(row)));
        let moments = self.increments.iter().map(|(_, both)| Moments::new(both.map(|column| batch.leaf_of(column))));
        self.summary = Some((DistanceSeries::new(&samples), moments.collect()));
    }

    #[inline(always)]
    fn add_clear<S: Lanes>(
        &self,
        simd: S,
        (series, moments): &(DistanceSeries, Vec<Moments>),
        batch: &Batch,
        bins: &mut Bins<S>,
        flat: bool,
    ) -> u32 {
        let (zero, vectors) = (Vector::splat(simd, 0.0), PARTNERS / S::F64_LANES);
        let edge = zero.like(batch.window.segments.squared_edges[batch.first]);
        // The partners whose pairs are all before the edge, and those whose pairs are all beyond it.
        let (mut sides, mut clear, mut sums) = ([[zero.lt(zero); 2]; PARTNERS], 0, [[zero; 2]; 2]);
        for start in (0..vectors).step_by(TOGETHER) {
            let mut offsets = [[zero; 3]; TOGETHER];
            for at in 0..TOGETHER {
                offsets[at] = batch.offsets(simd, (start + at) * S::F64_LANES);
            }
            let distances = series.sum(offsets, flat);
            for (at, vector) in (start..start + TOGETHER).enumerate() {
                let (nearest, farthest) = batch.view.squared_distance_bounds(offsets[at], flat);
                let series_holds = zero.like(series.squared_least_distance).lt(nearest);
                sides[vector] = [series_holds & farthest.le(edge), series_holds & edge.lt(nearest)];
                for side in 0..2 {
                    sums[side][0] = sides[vector][side].add(sums[side][0], zero.like(LEAF as f64));
                    sums[side][1] = sides[vector][side].add(sums[side][1], distances[at]);
                }
                clear |= u32::from((sides[vector][0] ^ sides[vector][1]).bits()) << (vector * S::F64_LANES);
            }
        }
        let segments = [batch.first, batch.last];
        for side in 0..2 {
            bins.add(segments[side], 0, sums[side]);
        }
        for (moments, &(place, [one, other])) in moments.iter().zip(&self.increments) {
            let first = batch.samples[0] as usize;
            let (one, other, mut products) = (&one[first..][..PARTNERS], &other[first..][..PARTNERS], [zero; 2]);
            for vector in 0..vectors {
                let at = vector * S::F64_LANES;
                let product = moments.sum(Vector::load(simd, one, at), Vector::load(simd, other, at));
                for side in 0..2 {
                    products[side] = sides[vector][side].add(products[side], product);
                }
            }
            for side in 0..2 {
                bins.add(segments[side], place, [products[side]]);
            }
        }
        #[cfg(test)]
        tests::PARTNERS_SUMMED.fetch_add(clear.count_ones(), std::sync::atomic::Ordering::Relaxed);
        clear
    }
}

#[cfg(test)]
pub(super) mod tests {
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

    /// Lets a test see that its samples did take this way.
    pub(super) static PARTNERS_SUMMED: AtomicU32 = AtomicU32::new(0);

    pub fn partners_summed() -> u32 {
        PARTNERS_SUMMED.load(Relaxed)
    }
}
