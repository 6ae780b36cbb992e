use super::batch::{Batch, PAIRS, PARTNERS, Partner};
use super::window::{Section, Sense, Wedge};
use crate::geometry::LEAF;
use crate::simd::{Buffer, Lanes, TINY, Vector, vectorized};

/// The accepted pairs of a batch, packed side by side so that later passes waste no lane.
pub(crate) struct Selection<S: Lanes> {
    simd: S,
    /// Squared distances. NaN fills the last vector, and so falls in no segment.
    pub squared: Buffer<S>,
    pub count: usize,
    accepted: [[u8; LEAF]; PARTNERS],
}

impl<S: Lanes> Selection<S> {
    pub fn new(simd: S) -> Self {
        Self { simd, squared: Buffer::filled(simd, PAIRS, 0.0), count: 0, accepted: [[0; LEAF]; PARTNERS] }
    }

    #[inline(always)]
    pub fn vectors(&self) -> usize {
        self.count.div_ceil(S::F64_LANES)
    }

    pub fn select(&mut self, batch: &Batch) {
        let simd = self.simd;
        // The literal arguments give each case a loop of its own.
        match (batch.whole, batch.window.section) {
            (true, _) if batch.flat => vectorized!(simd, self.take_all(batch, true)),
            (true, _) => vectorized!(simd, self.take_all(batch, false)),
            (_, section) if batch.window.judge.is_some() => vectorized!(simd, self.test_each(batch, section, true)),
            (_, Section::Open) => vectorized!(simd, self.test_each(batch, Section::Open, false)),
            (_, Section::Level) => vectorized!(simd, self.test_each(batch, Section::Level, false)),
            (_, Section::Steep) => vectorized!(simd, self.test_each(batch, Section::Steep, false)),
            (_, Section::Oblique) => vectorized!(simd, self.test_each(batch, Section::Oblique, false)),
        }
    }

    #[inline(always)]
    fn take_all(&mut self, batch: &Batch, flat: bool) {
        for (partner, out) in batch.partners().zip(self.squared.numbers_mut().chunks_exact_mut(LEAF)) {
            for vector in 0..LEAF / S::F64_LANES {
                let row = vector * S::F64_LANES;
                batch.squared_distance(self.simd, partner.place, row, flat).store(out, row);
            }
        }
        self.count = batch.samples.len() * LEAF;
    }

    #[inline(always)]
    fn test_each(&mut self, batch: &Batch, section: Section, judged: bool) {
        let (simd, window) = (self.simd, batch.window);
        let (outer, inner) = (window.outer, window.inner);
        let (reach, tiny) = (Vector::splat(simd, window.segments.squared_reach()), Vector::splat(simd, TINY));
        let own_leaf = (batch.samples[0] as usize) < batch.start + LEAF;
        let out = self.squared.numbers_mut();
        let mut count = 0;
        for (partner, accepted) in batch.partners().zip(&mut self.accepted) {
            for vector in 0..LEAF / S::F64_LANES {
                let row = vector * S::F64_LANES;
                let [along, across, up] = batch.separation(simd, partner.place, row);
                let (along2, across2, up2) = (along.mul_add(along, tiny), across.square(), up.square());
                let plan2 = along2 + across2;
                let squared = plan2 + up2;
                let in_section = match section {
                    Section::Open | Section::Level => (plan2, up2),
                    Section::Steep => (up2, plan2),
                    Section::Oblique => {
                        let (ahead, off) = window.in_section(along, plan2.root(), up);
                        (ahead.square(), off.square())
                    }
                };
                let mut bits = match section {
                    Section::Open => squared.le(reach),
                    _ => squared.le(reach) & Wedge::both_hold(&outer, (along2, across2), in_section),
                }
                .bits();
                if own_leaf {
                    let earlier = partner.sample - batch.start + usize::from(window.self_pairs);
                    bits &= (((1u64 << earlier) - 1) >> row) as u8;
                }
                if judged && let Some(judge) = &window.judge {
                    let mut doubtful = bits & !Wedge::both_hold(&inner, (along2, across2), in_section).bits();
                    while doubtful != 0 {
                        let lane = doubtful.trailing_zeros() as usize;
                        let [from, to] = [batch.start + row + lane, partner.sample].map(|at| batch.tree.point(at));
                        bits &= !(u8::from(!judge.accepts(from, to)) << lane);
                        doubtful &= doubtful - 1;
                    }
                }
                accepted[vector] = bits;
                squared.compress(bits).store(out, count);
                count += bits.count_ones() as usize;
            }
        }
        Vector::splat(simd, f64::NAN).store(out, count);
        self.count = count;
    }

    /// Packs `value(partner, row)` of every accepted pair into `out`.
    #[inline(always)]
    pub fn gather(&self, batch: &Batch, out: &mut Buffer<S>, value: impl Fn(Partner, usize) -> Vector<S>) {
        let out = out.numbers_mut();
        if batch.whole {
            for (partner, out) in batch.partners().zip(out.chunks_exact_mut(LEAF)) {
                for vector in 0..LEAF / S::F64_LANES {
                    value(partner, vector * S::F64_LANES).store(out, vector * S::F64_LANES);
                }
            }
            return;
        }
        let mut count = 0;
        for (partner, accepted) in batch.partners().zip(&self.accepted) {
            for vector in 0..LEAF / S::F64_LANES {
                value(partner, vector * S::F64_LANES).compress(accepted[vector]).store(out, count);
                count += accepted[vector].count_ones() as usize;
            }
        }
    }

    /// Packs a column's value at the leaf's end of each pair, and at the partner's end.
    pub fn gather_ends(&self, batch: &Batch, column: &[f64], [rows, partners]: &mut [Buffer<S>; 2]) {
        let simd = self.simd;
        vectorized!(simd, {
            let leaf = batch.leaf_of(column);
            self.gather(
                batch,
                rows,
                #[inline(always)]
                |_, row| Vector::load(simd, leaf, row),
            );
            self.gather(
                batch,
                partners,
                #[inline(always)]
                |partner, _| Vector::splat(simd, column[partner.sample]),
            );
        })
    }

    /// Packs the share of each pair that runs from the leaf to the partner: 0, a half or 1.
    /// `records` is read under gamv's rule only.
    pub fn gather_forward(&self, batch: &Batch, records: &[f64], out: &mut Buffer<S>) {
        let (simd, window) = (self.simd, batch.window);
        vectorized!(simd, {
            let zero = Vector::splat(simd, 0.0);
            let (half, one, slack) = (zero.like(0.5), zero.like(1.0), zero.like(window.slack));
            match window.sense {
                Sense::Both => out.0[..self.vectors()].fill(half.1),
                Sense::Along => self.gather(
                    batch,
                    out,
                    #[inline(always)]
                    |partner, row| {
                        let [along, _, up] = batch.separation(simd, partner.place, row);
                        let ahead = along.mul_add(zero.like(window.dip.1), up * zero.like(window.dip.0));
                        ahead.abs().le(slack).select(half, ahead.lt(zero).select(zero, one))
                    },
                ),
                Sense::Records => self.gather(
                    batch,
                    out,
                    #[inline(always)]
                    |partner, row| {
                        let [along, across, up] = batch.separation(simd, partner.place, row);
                        let leaf_first =
                            Vector::load(simd, batch.leaf_of(records), row).le(zero.like(records[partner.sample]));
                        let sign = leaf_first.select(one, zero - one);
                        let plan = along.mul_add(along, across.square()).sqrt();
                        let ahead = plan.mul_add(zero.like(window.dip.1), sign * up * zero.like(window.dip.0));
                        let onward = (zero - slack).le(sign * along) & (zero - slack).le(ahead);
                        onward.select(leaf_first.select(one, zero), leaf_first.select(zero, one))
                    },
                ),
            }
        })
    }

    /// Visits the leaf's sample and the partner of each accepted pair, in packed order.
    #[inline(always)]
    pub fn for_each(&self, batch: &Batch, mut visit: impl FnMut(usize, usize)) {
        for (partner, accepted) in batch.partners().zip(&self.accepted) {
            let mut rows = 0u32;
            for vector in 0..LEAF / S::F64_LANES {
                rows |= u32::from(accepted[vector]) << (vector * S::F64_LANES);
            }
            rows = if batch.whole { u32::MAX >> (32 - LEAF) } else { rows };
            while rows != 0 {
                visit(batch.start + rows.trailing_zeros() as usize, partner.sample);
                rows &= rows - 1;
            }
        }
    }
}
