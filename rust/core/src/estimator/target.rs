//! Where the terms of a pass go: straight into a few segments' sums, or into buffers with a number for each pair.

use super::binning::{Bins, Masked, with_segments};
use super::ends::Pairs;
use crate::pairs::OUT_OF_REACH;
use crate::simd::{Buffer, Lanes, Product, Vector, vectorized};

pub(super) trait Target<S: Lanes> {
    /// Takes the squared distance and the terms of each vector of pairs. A pair that is out of reach does not count.
    fn take<P: Pairs<S>, const K: usize>(
        &mut self,
        pairs: P,
        terms_at: impl FnMut(P, usize) -> (Vector<S>, [Product<S>; K]),
    );

    /// A term that may be NaN where its pair does not count, made fit for [`Target::take`].
    fn harmless(term: Product<S>) -> Product<S>;
}

/// The bins of at most [`Lanes::MASKED_SEGMENTS`] neighbouring segments.
pub(super) struct FewSegments<'a, S: Lanes> {
    pub bins: &'a mut Bins<S>,
    pub first_bin: usize,
    pub squared_edges: &'a [f64],
    /// Where the pass at hand has its sums within a bin.
    pub place: usize,
}

impl<S: Lanes> Target<S> for FewSegments<'_, S> {
    fn take<P: Pairs<S>, const K: usize>(
        &mut self,
        pairs: P,
        terms_at: impl FnMut(P, usize) -> (Vector<S>, [Product<S>; K]),
    ) {
        let (simd, segments) = (pairs.simd(), self.squared_edges.len());
        with_segments!(simd, segments, S::MASKED_SEGMENTS, N in [1, 2, 3, 4, 6, 8] => {
            // Moved here, what the closure holds can stay in registers.
            let (mut terms_at, pairs) = (terms_at, pairs);
            let mut masked = Masked::<S, K, N>::new(simd, self.squared_edges);
            for at in 0..pairs.vectors() {
                let (squared, terms) = terms_at(pairs, at);
                masked.add(squared, terms);
            }
            for segment in 0..N {
                if segment < segments {
                    self.bins.add(self.first_bin + segment, self.place, masked.sums[segment]);
                }
            }
        })
    }

    #[inline(always)]
    fn harmless(term: Product<S>) -> Product<S> {
        if S::HAS_MASKED_ADDITION { term } else { Product::just(term.value().number_or_zero()) }
    }
}

/// A buffer for each sum. A pair that does not count gets zeros.
pub(super) struct Written<'a, S: Lanes> {
    pub buffers: &'a mut [Buffer<S>],
    /// The first buffer of the pass at hand.
    pub place: usize,
}

impl<S: Lanes> Target<S> for Written<'_, S> {
    fn take<P: Pairs<S>, const K: usize>(
        &mut self,
        pairs: P,
        terms_at: impl FnMut(P, usize) -> (Vector<S>, [Product<S>; K]),
    ) {
        let buffers: &mut [_; K] = self.buffers[self.place..].first_chunk_mut().expect("each sum has a buffer");
        let outs = buffers.each_mut().map(|buffer| &mut buffer[..]);
        vectorized!(pairs.simd(), {
            let (mut terms_at, pairs, outs) = (terms_at, pairs, outs);
            for at in 0..pairs.vectors() {
                let (squared, terms) = terms_at(pairs, at);
                let counts = squared.lt(squared.like(OUT_OF_REACH));
                for term in 0..K {
                    outs[term][..pairs.vectors()][at] = counts.select(terms[term].value(), squared.like(0.0)).1;
                }
            }
        })
    }

    #[inline(always)]
    fn harmless(term: Product<S>) -> Product<S> {
        term
    }
}
