//! Tests the pairs of a batch, a vector at a time, and lists the vectors in which any pair passes.

use super::batch::{Batch, PAIRS};
use super::window::{Section, Sense, Wedge};
use crate::geometry::LEAF;
use crate::simd::{Buffer, Lanes, TINY, Vector, vectorized};

/// The squared distance that stands for a rejected pair. It falls in no segment, and yet is finite.
pub(crate) const OUT_OF_REACH: f64 = 1e280;

/// A vector of pairs: those of one partner with some neighbouring rows of the leaf.
#[derive(Clone, Copy, Default)]
#[repr(C, align(8))]
pub(crate) struct Pairing {
    /// The partner's place in tree order, and in the batch.
    pub sample: u32,
    pub partner: u16,
    first_row: u16,
}

impl Pairing {
    /// The first of the rows. The mask changes nothing, but spares the compiler a bounds check.
    #[inline(always)]
    pub fn row<S: Lanes>(self) -> usize {
        usize::from(self.first_row) & (LEAF - S::F64_LANES)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Tests {
    Usual,
    BandwidthsOnly,
    /// Also for a leaf that is paired with itself, and with GSLIB's judge of the pairs on an edge.
    WithRareCases,
}

/// The accepted pairs of a batch. Buffers that hold a number for each pair are in the same order.
pub(crate) struct Selection<S: Lanes> {
    pub simd: S,
    /// Squared distances, or [`OUT_OF_REACH`].
    pub squared: Buffer<S>,
    pub vectors: usize,
    pairings: Vec<Pairing>,
}

impl<S: Lanes> Selection<S> {
    pub fn new(simd: S) -> Self {
        let pairings = vec![Pairing::default(); PAIRS / S::F64_LANES];
        Self { simd, squared: Buffer::zeros(PAIRS), vectors: 0, pairings }
    }

    #[inline(always)]
    pub fn pairings(&self) -> &[Pairing] {
        &self.pairings[..self.vectors]
    }

    /// How many numbers of a buffer are in use.
    pub fn lanes(&self) -> usize {
        self.vectors * S::F64_LANES
    }

    pub fn select(&mut self, batch: &Batch) {
        let (simd, window) = (self.simd, batch.window);
        let (nearest, _) = window.segments.squared_span(&(batch.first..batch.last));
        // The literal arguments give each case a loop of its own.
        match (batch.whole, window.section) {
            (true, _) if batch.flat => vectorized!(simd, self.take_all(batch, true)),
            (true, _) => vectorized!(simd, self.take_all(batch, false)),
            (_, section) if batch.is_within_leaf() || window.judge.is_some() => {
                vectorized!(simd, self.test_each(batch, section, Tests::WithRareCases))
            }
            (_, Section::Level) if window.is_band_beyond(nearest) => {
                vectorized!(simd, self.test_each(batch, Section::Level, Tests::BandwidthsOnly))
            }
            (_, Section::Open) => vectorized!(simd, self.test_each(batch, Section::Open, Tests::Usual)),
            (_, Section::Level) => vectorized!(simd, self.test_each(batch, Section::Level, Tests::Usual)),
            (_, Section::Steep) => vectorized!(simd, self.test_each(batch, Section::Steep, Tests::Usual)),
            (_, Section::Oblique) => vectorized!(simd, self.test_each(batch, Section::Oblique, Tests::Usual)),
        }
    }

    #[inline(always)]
    fn take_all(&mut self, batch: &Batch, flat: bool) {
        let (simd, per_partner, rows) = (self.simd, LEAF / S::F64_LANES, batch.view.rows);
        let outs = self.squared.chunks_exact_mut(per_partner).zip(self.pairings.chunks_exact_mut(per_partner));
        for (partner, (&sample, (squared, pairings))) in batch.samples.iter().zip(outs).enumerate() {
            let place = batch.place(partner);
            for vector in 0..per_partner {
                let row = vector * S::F64_LANES;
                squared[vector] = rows.squared_distance(simd, place, row, flat).1;
                pairings[vector] = Pairing { sample, partner: partner as u16, first_row: row as u16 };
            }
        }
        self.vectors = batch.samples.len() * per_partner;
    }

    #[inline(always)]
    fn test_each(&mut self, batch: &Batch, section: Section, tests: Tests) {
        let (simd, window, rows) = (self.simd, batch.window, batch.view.rows);
        let (outer, inner, most) = (window.outer, window.inner, PAIRS / S::F64_LANES);
        let (reach, tiny) = (Vector::splat(simd, window.segments.squared_reach()), Vector::splat(simd, TINY));
        let (out, pairings) = (&mut self.squared[..most], &mut self.pairings[..most]);
        let mut count = 0;
        for (partner, &sample) in batch.samples.iter().enumerate() {
            let place = batch.place(partner);
            for vector in 0..LEAF / S::F64_LANES {
                let row = vector * S::F64_LANES;
                if tests == Tests::WithRareCases && batch.start + row > sample as usize {
                    break;
                }
                let [along, across, up] = rows.separation(simd, place, row);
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
                let accepted = match section {
                    _ if tests == Tests::BandwidthsOnly => {
                        outer[0].within_bandwidth(across2) & outer[1].within_bandwidth(up2)
                    }
                    Section::Open => squared.le(reach),
                    _ => squared.le(reach) & Wedge::both_hold(&outer, (along2, across2), in_section),
                };
                let at = count % most;
                out[at] = accepted.select(squared, tiny.like(OUT_OF_REACH)).1;
                pairings[at] = Pairing { sample, partner: partner as u16, first_row: row as u16 };
                let mut bits = accepted.bits();
                if tests == Tests::WithRareCases {
                    let doubtful = bits & !Wedge::both_hold(&inner, (along2, across2), in_section).bits();
                    if doubtful != 0 || batch.start + row + S::F64_LANES > sample as usize {
                        let squared = bytemuck::cast_slice_mut(&mut out[at..=at]);
                        bits &= !reject_rare_cases(batch, batch.start + row, sample as usize, doubtful, squared);
                    }
                }
                count += usize::from(bits != 0);
            }
        }
        self.vectors = count;
    }

    /// Writes `value` of each vector of pairs, given the separations from the leaf to the partner.
    #[inline(always)]
    pub fn map(&self, batch: &Batch, out: &mut Buffer<S>, mut value: impl FnMut(Pairing, [Vector<S>; 3]) -> Vector<S>) {
        let (simd, rows) = (self.simd, &batch.view.rows);
        for (out, &pairing) in out.iter_mut().zip(self.pairings()) {
            *out = value(pairing, rows.separation(simd, batch.place(pairing.partner.into()), pairing.row::<S>())).1;
        }
    }

    /// Writes the share of each pair that runs from the leaf to the partner: 0, a half or 1.
    /// `records` is read under gamv's rule only.
    pub fn onward_shares(&self, batch: &Batch, records: &[f64], out: &mut Buffer<S>) {
        let (simd, window) = (self.simd, batch.window);
        vectorized!(simd, {
            let zero = Vector::splat(simd, 0.0);
            let (half, one, slack) = (zero.like(0.5), zero.like(1.0), zero.like(window.slack));
            let (sin, cos) = (zero.like(window.dip.0), zero.like(window.dip.1));
            match window.sense {
                Sense::Both => out[..self.vectors].fill(half.1),
                Sense::Along => self.map(
                    batch,
                    out,
                    #[inline(always)]
                    |_, [along, _, up]| {
                        let ahead = along.mul_add(cos, up * sin);
                        ahead.abs().le(slack).select(half, ahead.lt(zero).select(zero, one))
                    },
                ),
                Sense::Records => self.map(
                    batch,
                    out,
                    #[inline(always)]
                    |pairing, [along, across, up]| {
                        let leaf_records = Vector::load(simd, batch.leaf_of(records), pairing.row::<S>());
                        let leaf_first = leaf_records.le(zero.like(records[pairing.sample as usize]));
                        let sign = leaf_first.select(one, zero - one);
                        let ahead = along.mul_add(along, across.square()).sqrt().mul_add(cos, sign * up * sin);
                        let onward = (zero - slack).le(sign * along) & (zero - slack).le(ahead);
                        onward.select(leaf_first.select(one, zero), leaf_first.select(zero, one))
                    },
                ),
            }
        })
    }

    /// Visits each accepted pair: its place in the buffers, the leaf's sample and the partner.
    #[inline(always)]
    pub fn for_each(&self, batch: &Batch, mut visit: impl FnMut(usize, usize, usize)) {
        for (at, (pairing, &squared)) in self.pairings().iter().zip(self.squared.iter()).enumerate() {
            let squared = Vector(self.simd, squared);
            let mut lanes = squared.lt(squared.like(OUT_OF_REACH)).bits();
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize;
                visit(at * S::F64_LANES + lane, batch.start + pairing.row::<S>() + lane, pairing.sample as usize);
                lanes &= lanes - 1;
            }
        }
    }
}

/// Rejects the pairs that would count twice within a leaf, and those of the `doubtful` that the judge turns down.
/// Returns a bit for each.
#[cold]
fn reject_rare_cases(batch: &Batch, first_sample: usize, partner: usize, doubtful: u8, squared: &mut [f64]) -> u8 {
    let (window, mut rejected) = (batch.window, 0);
    for (lane, squared) in squared.iter_mut().enumerate() {
        let sample = first_sample + lane;
        let repeated = sample >= partner + usize::from(window.self_pairs);
        let judge = window.judge.filter(|_| doubtful >> lane & 1 == 1);
        if repeated || judge.is_some_and(|judge| !judge.accepts(batch.tree.point(sample), batch.tree.point(partner))) {
            (*squared, rejected) = (OUT_OF_REACH, rejected | 1 << lane);
        }
    }
    rejected
}
