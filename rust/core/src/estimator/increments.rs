//! The commonest case in one loop, with no buffers: the semivariogram of one complete column, over a batch whose
//! pairs all pass the direction's tests.
//!
//! Each distance is summed with a large power of two added, the marker, so that one running sum also counts the pairs.
//! That saves a third of the registers and the additions, and costs a distance about 1e-11 of its value.

use super::binning::{Bins, Masked, with_segments};
use crate::geometry::{LEAF, Leaf};
use crate::pairs::{Batch, WHOLE_REACH};
use crate::simd::{Lanes, Product, ROUNDER, Vector};

/// The most pairs in one lane's running sum. The marker's cost in precision grows with the square of this.
const PAIRS_PER_LANE: usize = 256;
/// Distances that are shorter than the longest by more than this factor would lose too much beside the marker.
const WIDEST_RATIO: f64 = 10.0;

macro_rules! with_count {
    ($simd:expr, $count:expr, $name:ident => $body:expr) => {
        with_segments!($simd, $count, S::MASKED_SEGMENTS_OF_TWO, $name in [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12] => $body)
    };
}

/// Adds the count, the distance and the squared increment of each pair. Returns false, having added nothing, if the
/// batch does not suit this loop.
pub(super) fn add_increments<S: Lanes>(simd: S, batch: &Batch, column: &[f64], bins: &mut Bins<S>) -> bool {
    let (segments, count) = (&batch.window.segments, batch.last + 1 - batch.first);
    let (nearest, farthest) = segments.squared_span(&(batch.first..batch.last + 1));
    let farthest = farthest.min(WHOLE_REACH * segments.squared_reach());
    if !batch.whole || count > S::MASKED_SEGMENTS_OF_TWO || farthest > WIDEST_RATIO * WIDEST_RATIO * nearest {
        return false;
    }
    let marker = power_of_two_above(2.0 * PAIRS_PER_LANE as f64 * farthest.sqrt());
    // The literals give two dimensions a loop of their own.
    match batch.flat {
        true => with_count!(simd, count, N => add::<S, N>(simd, batch, column, marker, bins, true)),
        false => with_count!(simd, count, N => add::<S, N>(simd, batch, column, marker, bins, false)),
    }
    true
}

fn power_of_two_above(number: f64) -> f64 {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    f64::from_bits(((number.to_bits() >> FRACTION_BITS) + 1) << FRACTION_BITS)
}

#[inline(always)]
fn add<S: Lanes, const N: usize>(simd: S, batch: &Batch, column: &[f64], marker: f64, bins: &mut Bins<S>, flat: bool) {
    let (leaf, rows, marker) = (batch.leaf_of(column), &batch.view.rows, Vector::splat(simd, marker));
    // Each partner's distances are begun while the one before is summed, which hides the root's latency.
    let [mut squares, mut seeds] = [Leaf([0.0; LEAF]); 2];
    for vector in 0..LEAF / S::F64_LANES {
        let squared = rows.squared_distance(simd, batch.place(0), vector * S::F64_LANES, flat);
        squared.store(&mut squares.0, vector * S::F64_LANES);
        squared.root_seed().store(&mut seeds.0, vector * S::F64_LANES);
    }
    let mut partner = 0;
    for samples in batch.samples.chunks(PAIRS_PER_LANE * S::F64_LANES / LEAF) {
        let mut masked = Masked::<S, 2, N>::new(simd, &batch.window.segments.squared_edges[batch.first..][..N]);
        for &sample in samples {
            partner += 1;
            let (value, next) = (marker.like(column[sample as usize]), batch.place(partner));
            for vector in 0..LEAF / S::F64_LANES {
                let row = vector * S::F64_LANES;
                let (squared, seed) = (Vector::load(simd, &squares.0, row), Vector::load(simd, &seeds.0, row));
                let increment = value - Vector::load(simd, leaf, row);
                masked.add_all(squared, [Product::just(squared.root_plus(seed, marker)), Product::square(increment)]);
                let squared = rows.squared_distance(simd, next, row, flat);
                squared.store(&mut squares.0, vector * S::F64_LANES);
                squared.root_seed().store(&mut seeds.0, vector * S::F64_LANES);
            }
        }
        let (per_marker, rounder) = (marker.like(1.0).over(marker), marker.like(ROUNDER));
        for (segment, [marked, terms]) in masked.sums.into_iter().enumerate() {
            let count = marked.mul_add(per_marker, rounder) - rounder;
            bins.add(batch.first + segment, 0, [count, marked - count * marker, terms]);
        }
    }
}
