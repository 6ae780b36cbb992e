//! Pairs one leaf with the samples after it, and hands the pairs over in batches.

use std::ops::Range;

use super::batch::{Batch, PARTNERS, Rows};
use super::screen::{Verdict, screen};
use super::segments::CELLS;
use super::view::{View, less};
use super::window::Section;
use super::{Search, Sink};
use crate::Control;
use crate::geometry::{Bounds, LEAF, Tree};
use crate::simd::{Lanes, ROUNDER, Vector};

/// How many partners are screened before they are sorted.
const RUN: usize = 8 * LEAF;
/// Turns rounding to the nearest cell into rounding outward, with a margin for the rounding of the bounds.
const HALF_A_CELL: f64 = 0.51;

/// Partners that share a verdict and a first segment, waiting to fill a batch.
#[derive(Clone, Copy, Default)]
struct Bucket {
    count: usize,
    /// The last segment in the high half and the sample in the low, so that the largest entry has the batch's last.
    entries: [u64; PARTNERS],
}

/// Partners that passed the screen, packed. Each number has [`ROUNDER`] added.
struct Screened {
    count: usize,
    /// Twice the sample, and one more if the verdict is whole.
    samples: [f64; RUN + 2 * LEAF],
    /// The cells of the nearest and the farthest distance.
    cells: [[f64; RUN + 2 * LEAF]; 2],
}

/// One thread's scratch.
pub(super) struct Sweep<'a> {
    search: &'a Search,
    /// Later leaves within reach, and their centres and half sizes by coordinate.
    near: Vec<usize>,
    boxes: [Vec<f64>; 6],
    screened: Box<Screened>,
    buckets: Vec<Bucket>,
    places: Rows,
}

/// The leaf and direction at hand.
struct Place<'a> {
    view: View<'a>,
    tree: &'a Tree,
    leaf: usize,
    direction: usize,
}

impl<'a> Sweep<'a> {
    pub fn new(search: &'a Search) -> Self {
        let segments = search.windows.iter().map(|window| window.segments.count).max().unwrap_or(0);
        let screened = Box::new(Screened { count: 0, samples: [0.0; _], cells: [[0.0; _]; 2] });
        let (buckets, places) = (vec![Bucket::default(); 4 * segments + 4], Rows([[0.0; PARTNERS]; 3]));
        Self { search, near: Vec::new(), boxes: Default::default(), screened, buckets, places }
    }

    #[inline(always)]
    pub fn leaf<S: Lanes>(&mut self, simd: S, leaf: usize, sink: &mut impl Sink, control: &Control) {
        let tree = &self.search.tree;
        let bounds = Bounds::around(tree.samples(leaf).map(|sample| tree.point(sample)));
        self.find_near(leaf, &bounds);
        for (direction, window) in self.search.windows.iter().enumerate() {
            let place = Place { view: View::new(simd, tree, leaf, &bounds, window), tree, leaf, direction };
            let few_edges = sink.few_edges(direction);
            self.pair_within(&place, sink);
            for at in (0..self.near.len()).step_by(S::F64_LANES) {
                let (verdict, mut cells) = (self.screen_leaves(simd, &place.view, at), [[0.0; 8]; 2]);
                for (cell, out) in cells_of(&verdict, window.segments.cells_per_squared).into_iter().zip(&mut cells) {
                    cell.store(out, 0);
                }
                let mut possible = verdict.possible.bits() & ((1u16 << (self.near.len() - at).min(8)) - 1) as u8;
                while possible != 0 {
                    let lane = possible.trailing_zeros() as usize % 8;
                    possible &= possible - 1;
                    let other = self.near[at + lane];
                    let first = window.segments.at_cell(cells[0][lane].to_bits() as usize);
                    let last = window.segments.at_cell(cells[1][lane].to_bits() as usize);
                    if verdict.whole.bits() >> lane & 1 == 1 && last - first <= few_edges {
                        self.pair_leaves(simd, &place, other, first..last, sink);
                        continue;
                    }
                    // The literal gives the omnidirectional case a loop of its own.
                    match window.section {
                        Section::Open => self.screen_samples(simd, &place.view, other, Section::Open),
                        section => self.screen_samples(simd, &place.view, other, section),
                    }
                    if self.screened.count >= RUN {
                        self.sort(simd, &place, sink);
                    }
                }
                if control.is_cancelled() {
                    return;
                }
            }
            self.sort(simd, &place, sink);
            for key in 0..4 * window.segments.count + 4 {
                if self.buckets[key].count > 0 {
                    self.flush(simd, &place, key, sink);
                }
            }
        }
    }

    #[inline(always)]
    fn find_near(&mut self, leaf: usize, own: &Bounds) {
        self.near.clear();
        self.boxes.iter_mut().for_each(Vec::clear);
        self.search.tree.leaves_near(
            own,
            self.search.reach,
            leaf + 1,
            #[inline(always)]
            |other, bounds| {
                if !self.search.may_pair(own, bounds) {
                    return;
                }
                self.near.push(other);
                let (centre, half) = (bounds.centre(), bounds.half());
                for axis in 0..3 {
                    self.boxes[axis].push(centre[axis]);
                    self.boxes[axis + 3].push(half[axis]);
                }
            },
        );
        self.boxes.iter_mut().for_each(|column| column.extend([0.0; 8]));
    }

    /// Judges the near leaves at `at`.
    #[inline(always)]
    fn screen_leaves<S: Lanes>(&self, simd: S, view: &View, at: usize) -> Verdict<S> {
        let [x, y, z, sizes @ ..] = &self.boxes;
        let offset = less(view.place(simd, [x, y, z], at), view.centre);
        let mut half = offset;
        for (axis, half) in half.iter_mut().enumerate() {
            *half = half.like(view.half[axis] + 2.0 * view.window.slack);
            for (size, share) in sizes.iter().zip(view.window.frame[axis]) {
                *half = Vector::load(simd, size, at).mul_add(half.like(share.abs()), *half);
            }
        }
        screen(view.window, view.window.section, offset, half)
    }

    #[inline(always)]
    fn screen_samples<S: Lanes>(&mut self, simd: S, view: &View, other: usize, section: Section) {
        const TWICE: [f64; 8] = [0.0, 2.0, 4.0, 6.0, 8.0, 10.0, 12.0, 14.0];
        let (tree, out) = (&self.search.tree, &mut *self.screened);
        let [x, y, z] = tree.leaf(other);
        let scale = Vector::splat(simd, view.window.segments.cells_per_squared);
        let half = [scale.like(view.half[0]), scale.like(view.half[1]), scale.like(view.half[2])];
        let real = u32::MAX >> (32 - tree.samples(other).len());
        let mut samples = Vector::load(simd, &TWICE, 0) + scale.like(ROUNDER + (2 * other * LEAF) as f64);
        let mut count = out.count.min(RUN);
        for vector in 0..LEAF / S::F64_LANES {
            let row = vector * S::F64_LANES;
            let verdict = screen(view.window, section, less(view.place(simd, [x, y, z], row), view.centre), half);
            let bits = verdict.possible.bits() & (real >> row) as u8;
            let [near, far] = cells_of(&verdict, view.window.segments.cells_per_squared);
            near.compress(bits).store(&mut out.cells[0], count);
            far.compress(bits).store(&mut out.cells[1], count);
            verdict.whole.add(samples, scale.like(1.0)).compress(bits).store(&mut out.samples, count);
            samples = samples + scale.like(2.0 * S::F64_LANES as f64);
            count += bits.count_ones() as usize;
        }
        out.count = count;
    }

    /// Puts the screened partners in their buckets.
    #[inline(always)]
    fn sort<S: Lanes>(&mut self, simd: S, place: &Place, sink: &mut impl Sink) {
        let (count, segments) = (std::mem::take(&mut self.screened.count), &place.view.window.segments);
        let mut at = 0;
        while at < count {
            let (Screened { samples, cells: [near, far], .. }, buckets) = (&*self.screened, &mut self.buckets[..]);
            let mut full = None;
            for ((sample, near), far) in samples[at..count].iter().zip(&near[at..count]).zip(&far[at..count]) {
                let (first, last) =
                    (segments.at_cell(near.to_bits() as usize), segments.at_cell(far.to_bits() as usize));
                let key = bucket_key(first, last, sample.to_bits() & 1 == 1);
                let bucket = &mut buckets[key];
                bucket.entries[bucket.count] = entry(last, (sample.to_bits() >> 1) as u32);
                bucket.count += 1;
                at += 1;
                if bucket.count == PARTNERS {
                    full = Some(key);
                    break;
                }
            }
            if let Some(key) = full {
                self.flush(simd, place, key, sink);
            }
        }
    }

    fn pair_within(&mut self, place: &Place, sink: &mut impl Sink) {
        let (view, [x, y, z]) = (&place.view, &place.view.rows.0);
        let last = view.window.segments.containing(4.0 * view.half.iter().map(|half| half * half).sum::<f64>());
        let samples = &numbered(place.leaf)[..self.search.tree.samples(place.leaf).len()];
        sink.add(&place.batch([x, y, z], samples, 0..last, false));
    }

    #[inline(always)]
    fn pair_leaves<S: Lanes>(
        &mut self,
        simd: S,
        place: &Place,
        other: usize,
        span: Range<usize>,
        sink: &mut impl Sink,
    ) {
        let mut places = self.search.tree.leaf(other);
        if place.view.window.section != Section::Open {
            self.places.0 = [*places[0], *places[1], *places[2]];
            place.view.turn(simd, &mut self.places);
            places = self.places.0.each_ref();
        }
        let (samples, key) = (numbered(other), bucket_key(span.start, span.end, true));
        let batch = place.batch(places, &samples[..self.search.tree.samples(other).len()], span.clone(), true);
        let mut left = !sink.add_by_moments(&batch);
        if left == u32::MAX {
            return sink.add(&batch);
        }
        while left != 0 {
            let bucket = &mut self.buckets[key];
            let mut count = bucket.count;
            while left != 0 && count < PARTNERS {
                bucket.entries[count] = entry(span.end, samples[0] + left.trailing_zeros());
                (left, count) = (left & (left - 1), count + 1);
            }
            bucket.count = count;
            if count == PARTNERS {
                self.flush(simd, place, key, sink);
            }
        }
    }

    #[inline(always)]
    fn flush<S: Lanes>(&mut self, simd: S, place: &Place, key: usize, sink: &mut impl Sink) {
        let (bucket, [x, y, z]) = (&mut self.buckets[key], &self.search.tree.coordinates);
        let (x, y, z) = (&x[..], &y[..x.len()], &z[..x.len()]);
        let (count, mut samples, mut largest) = (std::mem::take(&mut bucket.count).min(PARTNERS), [0; PARTNERS], 0);
        for at in 0..count {
            (samples[at], largest) = (bucket.entries[at] as u32, bucket.entries[at].max(largest));
            let sample = samples[at] as usize;
            (self.places.0[0][at], self.places.0[1][at], self.places.0[2][at]) = (x[sample], y[sample], z[sample]);
        }
        place.view.turn(simd, &mut self.places);
        sink.add(&place.batch(
            self.places.0.each_ref(),
            &samples[..count],
            key / 4..(largest >> 32) as usize,
            key % 2 == 1,
        ));
    }
}

impl Place<'_> {
    /// `span` runs from the first segment to the last.
    #[inline(always)]
    fn batch<'b>(
        &'b self,
        places: [&'b [f64; PARTNERS]; 3],
        samples: &'b [u32],
        span: Range<usize>,
        whole: bool,
    ) -> Batch<'b> {
        let (view @ View { window, flat, .. }, direction, Range { start: first, end: last }) =
            (&self.view, self.direction, span);
        Batch {
            direction,
            window,
            tree: self.tree,
            view,
            start: self.leaf * LEAF,
            places,
            samples,
            first,
            last,
            whole,
            flat: *flat,
        }
    }
}

/// One first segment goes with about two last ones, which their parity tells apart.
#[inline(always)]
fn bucket_key(first: usize, last: usize, whole: bool) -> usize {
    4 * first + 2 * (last & 1) + usize::from(whole)
}

#[inline(always)]
fn entry(last: usize, sample: u32) -> u64 {
    (last as u64) << 32 | u64::from(sample)
}

#[inline(always)]
fn numbered(leaf: usize) -> [u32; LEAF] {
    std::array::from_fn(|row| (leaf * LEAF + row) as u32)
}

/// The cells of the look-up table that hold the nearest and the farthest distance, with [`ROUNDER`] added.
#[inline(always)]
fn cells_of<S: Lanes>(verdict: &Verdict<S>, cells_per_squared: f64) -> [Vector<S>; 2] {
    let scale = verdict.nearest.like(cells_per_squared);
    let low = verdict.nearest.mul_add(scale, scale.like(-HALF_A_CELL)).max(scale.like(0.0));
    let high = verdict.farthest.mul_add(scale, scale.like(HALF_A_CELL)).min(scale.like(CELLS as f64 - 1.0));
    [low + scale.like(ROUNDER), high + scale.like(ROUNDER)]
}
