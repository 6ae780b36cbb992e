//! The headline case: semivariograms of complete columns over batches that pass every test.

use super::binning::{Bins, with_edges};
use crate::geometry::{LEAF, Leaf};
use crate::pairs::{Batch, PAIRS, PARTNERS, WHOLE_REACH};
use crate::simd::{Buffer, Lanes, ROUNDER, Vector, vectorized};

impl<S: Lanes> Bins<S> {
    /// Sums a whole batch straight from complete columns, with no scratch but the squared distances: the count, the
    /// distance and the `first` column's squared increments in one loop, then products of increments of `others`.
    /// Returns false, having done nothing, if the batch spans too many segments for the registers, or distances
    /// too unlike for [`Bins::leading`] to keep their precision.
    pub fn add_whole(&mut self, batch: &Batch, first: &[f64], others: &[[&[f64]; 2]], squared: &mut Buffer<S>) -> bool {
        let (simd, segments) = (self.simd, &batch.window.segments);
        let nearest = batch.first.checked_sub(1).map_or(0.0, |edge| segments.squared_edges[edge]);
        let farthest = segments.squared_edges[batch.last].min(WHOLE_REACH * segments.squared_reach());
        if batch.last - batch.first > (S::REGISTERS / 4).max(4) || farthest > 100.0 * nearest {
            return false;
        }
        // A power of two above twice any lane's sum of distances.
        let exponent = (farthest.to_bits() >> 52).div_ceil(2) + 512 + (8 * PAIRS / S::F64_LANES).ilog2() as u64;
        let marker = f64::from_bits(exponent << 52);
        with_edges!(batch.last - batch.first, [0, 1, 2, 3, 4, 5, 6], E => {
            match (batch.flat, others.is_empty()) {
                (true, true) => vectorized!(simd, self.leading::<E>(batch, first, marker, None, true)),
                (false, true) => vectorized!(simd, self.leading::<E>(batch, first, marker, None, false)),
                (true, false) => vectorized!(simd, self.leading::<E>(batch, first, marker, Some(squared), true)),
                (false, false) => vectorized!(simd, self.leading::<E>(batch, first, marker, Some(squared), false)),
            }
            let (fours, rest) = others.as_chunks::<4>();
            for (index, four) in fours.iter().enumerate() {
                self.add_products::<4, E>(batch, four, squared, 3 + 4 * index);
            }
            for (index, one) in rest.iter().enumerate() {
                self.add_products::<1, E>(batch, &[*one], squared, 3 + 4 * fours.len() + index);
            }
        });
        true
    }

    fn add_products<const K: usize, const E: usize>(
        &mut self,
        batch: &Batch,
        columns: &[[&[f64]; 2]; K],
        squared: &Buffer<S>,
        slot: usize,
    ) {
        match columns.iter().all(|[tail, head]| std::ptr::eq(*tail, *head)) {
            true => vectorized!(self.simd, self.products::<K, E>(batch, columns, squared, slot, true)),
            false => vectorized!(self.simd, self.products::<K, E>(batch, columns, squared, slot, false)),
        }
    }

    #[inline(always)]
    fn products<const K: usize, const E: usize>(
        &mut self,
        batch: &Batch,
        columns: &[[&[f64]; 2]; K],
        squared: &Buffer<S>,
        slot: usize,
        direct: bool,
    ) {
        let simd = self.simd;
        let zero = Vector::splat(simd, 0.0);
        let edges = &batch.window.segments.squared_edges[batch.first..][..E];
        let (mut sums, mut all) = ([[zero; K]; E], [zero; K]);
        // Columns of one length need one bounds check, and the leaf's copies need no pointers.
        let (length, mut ends, mut leaves) = (columns[0][0].len(), *columns, [[Leaf([0.0; LEAF]); 2]; K]);
        for term in 0..K {
            for end in 0..if direct { 1 } else { 2 } {
                ends[term][end] = &columns[term][end][..length];
                leaves[term][end].0 = *batch.leaf_of(ends[term][end]);
            }
        }
        for (&sample, squared) in batch.samples.iter().zip(squared.numbers().chunks_exact(LEAF)) {
            for vector in 0..LEAF / S::F64_LANES {
                let row = vector * S::F64_LANES;
                let squared = Vector::load(simd, squared, row);
                for term in 0..K {
                    let ([tail, head], [tails, heads], sample) = (ends[term], &leaves[term], sample as usize);
                    let a = zero.like(tail[sample]) - Vector::load(simd, &tails.0, row);
                    let b = if direct { a } else { zero.like(head[sample]) - Vector::load(simd, &heads.0, row) };
                    all[term] = a.mul_add(b, all[term]);
                    for (sums, &edge) in sums.iter_mut().zip(edges) {
                        sums[term] = squared.le(zero.like(edge)).mul_add(a, b, sums[term]);
                    }
                }
            }
        }
        let mut below = [zero.1; K];
        self.deposit(batch.first, slot, &sums, &mut below);
        self.deposit(batch.last, slot, &[all], &mut below);
    }

    /// Each distance is summed with `marker` added, so that one running sum also counts the pairs. That costs a
    /// distance about 1e-11 of its value, at random, and saves a quarter of the work at each edge. With fewer than
    /// four lanes the sums grow too long for that, and the pairs are counted apart.
    #[inline(always)]
    fn leading<const E: usize>(
        &mut self,
        batch: &Batch,
        column: &[f64],
        marker: f64,
        keep: Option<&mut Buffer<S>>,
        flat: bool,
    ) {
        let simd = self.simd;
        let zero = Vector::splat(simd, 0.0);
        let (leaf, edges) = (batch.leaf_of(column), &batch.window.segments.squared_edges[batch.first..][..E]);
        let (mut sums, mut all, marker) = ([[zero; 3]; E], [zero; 3], zero.like(marker));
        let (marks, one) = (S::F64_LANES >= 4, zero.like(1.0));
        let mut kept = keep.map(|buffer| &mut buffer.numbers_mut()[..PAIRS]);
        // Each partner's distances are begun while the one before is summed, which hides the root's latency.
        let mut ahead = [(zero, zero); LEAF];
        for vector in 0..LEAF / S::F64_LANES {
            let squared = batch.squared_distance(simd, batch.place(0), vector * S::F64_LANES, flat);
            ahead[vector] = (squared, squared.root_seed());
        }
        for (at, &sample) in batch.samples.iter().enumerate() {
            let (value, next) = (zero.like(column[sample as usize]), batch.place(at + 1));
            for vector in 0..LEAF / S::F64_LANES {
                let (row, (squared, seed)) = (vector * S::F64_LANES, ahead[vector]);
                if let Some(kept) = &mut kept {
                    squared.store(kept, at % PARTNERS * LEAF + row);
                }
                let (a, b) = squared.root_factors(seed);
                let marked = if marks { a.mul_add(b, marker) } else { a * b };
                let increment = value - Vector::load(simd, leaf, row);
                all[0] = if marks { zero } else { all[0] + one };
                all[1] = all[1] + marked;
                all[2] = increment.mul_add(increment, all[2]);
                for (sums, &edge) in sums.iter_mut().zip(edges) {
                    let inside = squared.le(zero.like(edge));
                    sums[0] = if marks { zero } else { inside.add(sums[0], one) };
                    sums[1] = inside.add(sums[1], marked);
                    sums[2] = inside.mul_add(increment, increment, sums[2]);
                }
                let squared = batch.squared_distance(simd, next, row, flat);
                ahead[vector] = (squared, squared.root_seed());
            }
        }
        let (inverse, rounder) = (one.over(marker), zero.like(ROUNDER));
        for sums in sums.iter_mut().chain([&mut all]) {
            if marks {
                sums[0] = sums[1].mul_add(inverse, rounder) - rounder;
                sums[1] = sums[1] - sums[0] * marker;
            }
            sums[1] = sums[1] * zero.like(S::ROOT_SCALE);
        }
        let mut below = [zero.1; 3];
        self.deposit(batch.first, 0, &sums, &mut below);
        self.deposit(batch.last, 0, &[all], &mut below);
    }
}
