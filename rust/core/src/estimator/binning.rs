//! The two ways to add pairs to their bins: under masks if the bins are few, and otherwise one pair at a time.
//!
//! Either way a pair touches its own bin only, so that one huge value cannot blur the sums of the others.

use pulp::Simd;

use crate::simd::{Buffer, Lanes, MOST_LANES, MOST_NARROW_LANES, Mask, Product, ROUNDER, Vector, vectorized};

/// Copies of the bins must be made and merged for each tile. That pays if they hold fewer numbers than there are
/// samples, within these bounds.
const NUMBERS_WORTH_COPYING: (usize, usize) = (1 << 10, 1 << 15);

/// The sums of some bins. They are read only after [`Bins::settle`].
pub(super) struct Bins<S: Lanes> {
    simd: S,
    /// The sums in a bin, rounded up to whole narrow vectors.
    width: usize,
    /// What came pair by pair. Neighbouring pairs often share a bin, where each would wait for the one before. So
    /// each lane may have a copy of every bin.
    sums: Buffer<S::Narrow>,
    copies: usize,
    /// What came under masks: a vector for each sum, whose lanes are not yet added up.
    by_lane: Buffer<S>,
}

impl<S: Lanes> Bins<S> {
    /// `bins` is about how many there will be. Room is made for them as pairs come.
    pub fn new(simd: S, sums_per_bin: usize, bins: usize, samples: usize) -> Self {
        let (lanes, (least, most)) = (S::Narrow::F64_LANES, NUMBERS_WORTH_COPYING);
        let width = sums_per_bin.next_multiple_of(lanes);
        let copies = if bins * width <= samples.clamp(least, most) { lanes } else { 1 };
        Self { simd, width, sums: Buffer::zeros(0), copies, by_lane: Buffer::zeros(0) }
    }

    pub fn clear(&mut self) {
        self.sums.clear();
        self.by_lane.clear();
    }

    /// Adds vectors of terms to the sums of a bin from `place` on.
    #[inline(always)]
    pub fn add<const K: usize>(&mut self, bin: usize, place: usize, terms: [Vector<S>; K]) {
        let sums = &mut self.by_lane[bin * self.width + place..][..K];
        for term in 0..K {
            sums[term] = (Vector(self.simd, sums[term]) + terms[term]).1;
        }
    }

    /// Must come before [`Bins::add`].
    #[inline(always)]
    pub fn make_room(&mut self, bins: usize) {
        self.by_lane.make_room(bins * self.width);
    }

    /// The key of the first bin in each lane, and the step from one bin to the next. A key can be worked on in floating
    /// point, and has the place of its sums in its low bits.
    #[inline(always)]
    pub fn keying(&self) -> (Vector<S>, f64) {
        let per_copy = self.width / S::Narrow::F64_LANES;
        let mut keys = [ROUNDER; MOST_LANES];
        for lane in 0..if self.copies > 1 { S::F64_LANES } else { 0 } {
            keys[lane] += (lane % S::Narrow::F64_LANES * per_copy) as f64;
        }
        (Vector::load(self.simd, &keys, 0), (self.copies * per_copy) as f64)
    }

    /// Adds pairs one at a time, from `place` on, which is a multiple of the narrow lanes. `terms` has a buffer for
    /// each sum.
    pub fn scatter(&mut self, keys: Keys, place: usize, terms: &[Buffer<S>]) {
        let simd = self.simd.narrow();
        self.sums.make_room(keys.bins * self.copies * self.width / S::Narrow::F64_LANES);
        vectorized!(simd, {
            let (lanes, keys) =
                (S::Narrow::F64_LANES, bytemuck::cast_slice::<_, <S::Narrow as Simd>::f64s>(keys.by_pair));
            for (nth, terms) in terms.chunks(lanes).enumerate() {
                let sums = &mut self.sums[place / lanes + nth..];
                // Spare lanes repeat the last term, into places that are never read.
                let mut by_term = [keys; MOST_NARROW_LANES];
                for lane in 0..lanes {
                    by_term[lane] = &bytemuck::cast_slice(&terms[lane.min(terms.len() - 1)])[..keys.len()];
                }
                for at in 0..keys.len() {
                    let mut square = [by_term[0][at]; MOST_NARROW_LANES];
                    for term in 1..lanes {
                        square[term] = by_term[term][at];
                    }
                    let (keys, by_pair) = (bytemuck::cast_slice::<_, f64>(&keys[at..=at]), simd.transpose(square));
                    for lane in 0..lanes {
                        let sums = &mut sums[keys[lane].to_bits() as u32 as usize];
                        *sums = simd.add_f64s(*sums, by_pair[lane]);
                    }
                }
            }
        })
    }

    /// Gathers all that a bin was given in its first copy.
    pub fn settle(&mut self) {
        let (width, stride) = (self.width, self.copies * self.width);
        self.sums.make_room(self.by_lane.len() / width * stride / S::Narrow::F64_LANES);
        let mut by_lane = self.by_lane.numbers().chunks_exact(S::F64_LANES);
        for copies in self.sums.numbers_mut().chunks_exact_mut(stride) {
            let (first, others) = copies.split_at_mut(width);
            for other in others.chunks_exact(width) {
                first.iter_mut().zip(other).for_each(|(sum, other)| *sum += other);
            }
            first.iter_mut().zip(&mut by_lane).for_each(|(sum, lanes)| *sum += lanes.iter().sum::<f64>());
        }
    }

    /// None for a bin that no pair has made room for.
    pub fn get(&self, bin: usize) -> Option<&[f64]> {
        self.sums.numbers().get(bin * self.copies * self.width..)?.get(..self.width)
    }
}

/// Each pair's key, as [`Bins::keying`] gives it, and how many bins there are.
#[derive(Clone, Copy)]
pub(super) struct Keys<'a> {
    pub by_pair: &'a [f64],
    pub bins: usize,
}

/// Running sums of `K` terms in `N` neighbouring segments, which stay in registers.
pub(super) struct Masked<S: Lanes, const K: usize, const N: usize> {
    squared_edges: [Vector<S>; N],
    pub sums: [[Vector<S>; K]; N],
}

impl<S: Lanes, const K: usize, const N: usize> Masked<S, K, N> {
    /// No pair may lie before the segment that ends at the first edge. With fewer than `N` edges, the last segments
    /// stay empty.
    #[inline(always)]
    pub fn new(simd: S, squared_edges: &[f64]) -> Self {
        let zero = Vector::splat(simd, 0.0);
        let mut masked = Self { squared_edges: [zero; N], sums: [[zero; K]; N] };
        for segment in 0..N {
            masked.squared_edges[segment] = zero.like(squared_edges[segment.min(squared_edges.len() - 1)]);
        }
        masked
    }

    /// Pairs beyond the last edge add nothing, provided that their terms are finite.
    #[inline(always)]
    pub fn add(&mut self, squared: Vector<S>, terms: [Product<S>; K]) {
        self.add_up_to(squared.le(self.squared_edges[N - 1]), squared, terms);
    }

    /// As [`Masked::add`], for pairs that are known to lie within the last edge.
    #[inline(always)]
    pub fn add_all(&mut self, squared: Vector<S>, terms: [Product<S>; K]) {
        let zero = squared.like(0.0);
        self.add_up_to(zero.le(zero), squared, terms);
    }

    #[inline(always)]
    fn add_up_to(&mut self, mut within: Mask<S>, squared: Vector<S>, terms: [Product<S>; K]) {
        for segment in (1..N).rev() {
            let nearer = squared.le(self.squared_edges[segment - 1]);
            (within ^ nearer).add_each(&mut self.sums[segment], terms);
            within = nearer;
        }
        within.add_each(&mut self.sums[0], terms);
    }
}

/// Runs a block with the constant `N`: the first number of a list that is at least `$count`. Each number costs compile
/// time, so those above `$most` are left out.
macro_rules! with_segments {
    ($simd:expr, $count:expr, $most:expr, $name:ident in [$($segments:literal),*] => $body:expr) => {
        $(if const { $segments <= $most } && $count <= $segments {
            if const { $segments <= $most } {
                const $name: usize = $segments;
                $crate::simd::vectorized!($simd, $body)
            }
        } else)* {
            unreachable!("too many segments for masks")
        }
    };
}
pub(super) use with_segments;
