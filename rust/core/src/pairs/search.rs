use std::ops::Range;

use rayon::prelude::*;

use super::batch::{Batch, PARTNERS, Partner, Rows};
use super::screen::screen;
use super::segments::CELLS;
use super::window::Section;
use super::{Convention, Direction, Window};
use crate::error::require;
use crate::geometry::{Axes, Bounds, LEAF, Point, Tree, rotate, separation};
use crate::simd::{Lanes, Vector, vectorized};
use crate::{Control, Result};

/// Receives the pairs of one tile, batch by batch.
pub(crate) trait Sink {
    type Sums: Send;
    fn add(&mut self, batch: &Batch);
    /// Hands over what the tile gave, and is then ready for another.
    fn take(&mut self) -> Self::Sums;
}

/// The division of the leaves into tiles. It never depends on the thread count, so neither do sums that are
/// merged in tile order.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tiles {
    pub count: usize,
    leaves: usize,
    /// Runs of this many leaves are dealt to the tiles in turn, so that tiles cost about the same.
    run: usize,
}

impl Tiles {
    /// `sums` is how many numbers one tile yields; together they are kept near 64 MB.
    pub fn new(samples: usize, sums: usize) -> Self {
        let leaves = samples.div_ceil(LEAF);
        let count = (leaves / 8).min((8_000_000 / sums.max(1)).max(8)).clamp(1, 1024);
        Self { count, leaves, run: 1 }.at_most(count)
    }

    pub fn at_most(self, count: usize) -> Self {
        let count = self.count.min(count);
        Self { count, run: (self.leaves / (16 * count)).max(1), ..self }
    }

    fn leaves(self, tile: usize) -> impl Iterator<Item = usize> {
        let starts = (tile * self.run..self.leaves).step_by(self.count * self.run);
        starts.flat_map(move |start| start..(start + self.run).min(self.leaves))
    }
}

pub(crate) struct Search {
    pub tree: Tree,
    pub windows: Vec<Window>,
    reach: f64,
}

impl Search {
    pub fn new(points: &[Point], directions: &[Direction], convention: Convention, control: &Control) -> Result<Self> {
        require(!directions.is_empty(), "the number of directions", 0, "give at least one")?;
        directions.iter().try_for_each(Direction::validate)?;
        let tree = Tree::new(points, control)?;
        let Bounds { low, high } = tree.bounds[0];
        let magnitude = low.iter().chain(&high).fold(0.0, |most, x| x.abs().max(most));
        let finest = directions.iter().map(|direction| direction.lags.spacing).fold(f64::INFINITY, f64::min);
        let cure = "that is too large beside the lag; it may be a code for a missing value, so remove that sample";
        require(magnitude < 1e12 * finest, "a coordinate", format!("{magnitude:e}"), cure)?;
        let windows: Vec<_> =
            directions.iter().map(|direction| Window::new(direction, convention, magnitude)).collect();
        let reach =
            windows.iter().map(|window| window.segments.squared_reach().sqrt() + window.slack).fold(0.0, f64::max);
        Ok(Self { tree, windows, reach })
    }

    /// The sums of each of the `chosen` tiles, in order.
    pub fn run<S: Lanes, K: Sink>(
        &self,
        simd: S,
        tiles: Tiles,
        chosen: Range<usize>,
        control: &Control,
        new_sink: impl Fn() -> K + Sync,
    ) -> Result<Vec<K::Sums>> {
        control.begin(chosen.clone().map(|tile| tiles.leaves(tile).count()).sum());
        let sweep_tile = |(sweep, sink): &mut (Sweep, K), tile| {
            for leaf in tiles.leaves(tile) {
                vectorized!(simd, sweep.leaf(simd, leaf, sink, control));
                control.check()?;
                control.advance();
            }
            Ok(sink.take())
        };
        chosen.into_par_iter().with_max_len(4).map_init(|| (Sweep::new(self), new_sink()), sweep_tile).collect()
    }
}

/// Partners that share a verdict and a first segment, waiting to fill a batch.
#[derive(Clone, Copy, Default)]
struct Bucket {
    partners: [Partner; PARTNERS],
    count: usize,
    last: usize,
}

/// One thread's scratch for pairing a leaf with the samples after it.
struct Sweep<'a> {
    search: &'a Search,
    /// Later leaves within reach, and their centres and half sizes by coordinate.
    near: Vec<usize>,
    boxes: [Vec<f64>; 6],
    buckets: Vec<Bucket>,
}

/// A leaf seen through one window.
struct View<'a> {
    direction: usize,
    window: &'a Window,
    rows: Rows,
    start: usize,
    /// The frame's origin, and the centre and half size of the leaf within the frame.
    origin: Point,
    centre: Point,
    half: Point,
    flat: bool,
}

impl<'a> Sweep<'a> {
    fn new(search: &'a Search) -> Self {
        let segments = search.windows.iter().map(|window| window.segments.count).max().unwrap_or(0);
        Self { search, near: Vec::new(), boxes: Default::default(), buckets: vec![Bucket::default(); 4 * segments + 4] }
    }

    #[inline(always)]
    fn leaf<S: Lanes>(&mut self, simd: S, leaf: usize, sink: &mut impl Sink, control: &Control) {
        let tree = &self.search.tree;
        let bounds = Bounds::around(tree.samples(leaf).map(|sample| tree.point(sample)));
        self.find_near(leaf, &bounds);
        for (direction, window) in self.search.windows.iter().enumerate() {
            let view = View::new(tree, leaf, &bounds, direction, window);
            view.pair_within(tree.samples(leaf), sink);
            let mut used = 0;
            for at in (0..self.near.len()).step_by(S::F64_LANES) {
                let mut possible = self.screen_leaves(simd, &view, at);
                while possible != 0 && !control.is_cancelled() {
                    let other = self.near[at + possible.trailing_zeros() as usize];
                    used = used.max(self.sort_partners(simd, &view, other, sink));
                    possible &= possible - 1;
                }
            }
            for (key, bucket) in self.buckets.iter_mut().enumerate().take(used) {
                if bucket.count > 0 {
                    view.flush(key, bucket, sink);
                }
            }
        }
    }

    #[inline(always)]
    fn find_near(&mut self, leaf: usize, bounds: &Bounds) {
        self.near.clear();
        self.boxes.iter_mut().for_each(Vec::clear);
        self.search.tree.leaves_near(bounds, self.search.reach, leaf + 1, |other, bounds| {
            self.near.push(other);
            let (centre, half) = (bounds.centre(), bounds.half());
            for axis in 0..3 {
                self.boxes[axis].push(centre[axis]);
                self.boxes[axis + 3].push(half[axis]);
            }
        });
        self.boxes.iter_mut().for_each(|column| column.extend([0.0; 8]));
    }

    /// A bit for each of the near leaves at `at` that may hold a partner.
    #[inline(always)]
    fn screen_leaves<S: Lanes>(&self, simd: S, view: &View, at: usize) -> u8 {
        let [x, y, z, sizes @ ..] = &self.boxes;
        let place = view.place(simd, [x, y, z], at);
        let mut half = splat(simd, view.half);
        for (axis, half) in half.iter_mut().enumerate() {
            *half = *half + half.like(2.0 * view.window.slack);
            for (size, share) in sizes.iter().zip(view.window.frame[axis]) {
                *half = Vector::load(simd, size, at).mul_add(half.like(share.abs()), *half);
            }
        }
        let real = (1u16 << (self.near.len() - at).min(8)) - 1;
        screen(view.window, view.offset(place), half).possible & real as u8
    }

    /// Puts the samples of another leaf in their buckets, and returns how many buckets may now be in use.
    #[inline(always)]
    fn sort_partners<S: Lanes>(&mut self, simd: S, view: &View, other: usize, sink: &mut impl Sink) -> usize {
        let (tree, segments) = (&self.search.tree, &view.window.segments);
        let [x, y, z] = &tree.coordinates;
        let (mut places, mut cells) = ([[0.0; LEAF]; 3], [[0.0; LEAF]; 2]);
        let (mut possible, mut whole) = (0u32, 0u32);
        for vector in 0..LEAF / S::F64_LANES {
            let row = vector * S::F64_LANES;
            let place = view.place(simd, [x, y, z], other * LEAF + row);
            let verdict = screen(view.window, view.offset(place), splat(simd, view.half));
            possible |= u32::from(verdict.possible) << row;
            whole |= u32::from(verdict.whole) << row;
            for axis in 0..3 {
                place[axis].store(&mut places[axis], row);
            }
            // Adding 2^52 rounds to a whole number and leaves it in the low bits.
            let scale = Vector::splat(simd, segments.cells_per_squared);
            let low = verdict.nearest.mul_add(scale, scale.like(-0.51)).max(scale.like(0.0));
            let high = verdict.farthest.mul_add(scale, scale.like(0.51)).min(scale.like(CELLS as f64 - 1.0));
            (low + scale.like(4503599627370496.0)).store(&mut cells[0], row);
            (high + scale.like(4503599627370496.0)).store(&mut cells[1], row);
        }
        possible &= u32::MAX >> (32 - tree.samples(other).len());
        let mut used = 0;
        while possible != 0 {
            let row = possible.trailing_zeros() as usize % LEAF;
            possible &= possible - 1;
            let first = segments.at_cell(cells[0][row].to_bits() as usize);
            let last = segments.at_cell(cells[1][row].to_bits() as usize);
            // One first segment goes with about two last ones, which their parity tells apart.
            let key = 4 * first + 2 * (last & 1) + (whole >> row & 1) as usize;
            let bucket = &mut self.buckets[key];
            let place = [places[0][row], places[1][row], places[2][row]];
            bucket.partners[bucket.count] = Partner { place, sample: other * LEAF + row };
            bucket.count += 1;
            bucket.last = bucket.last.max(last);
            used = used.max(key + 1);
            if bucket.count == PARTNERS {
                view.flush(key, bucket, sink);
            }
        }
        used
    }
}

impl<'a> View<'a> {
    #[inline(always)]
    fn new(tree: &Tree, leaf: usize, bounds: &Bounds, direction: usize, window: &'a Window) -> Self {
        // Rotating about a near origin keeps large coordinates from costing precision.
        let open = window.section == Section::Open;
        let origin = if open { [0.0; 3] } else { bounds.centre() };
        let mut rows = Rows([[f64::NAN; LEAF]; 3]);
        for row in 0..LEAF {
            let place = rotate(&window.frame, separation(origin, tree.point(leaf * LEAF + row)));
            (rows.0[0][row], rows.0[1][row], rows.0[2][row]) = place.into();
        }
        let rotated = Bounds::around((0..LEAF).map(|row| [rows.0[0][row], rows.0[1][row], rows.0[2][row]]));
        let half = rotated.half().map(|half| half + 2.0 * window.slack);
        let flat = tree.bounds[0].half()[2] == 0.0 && window.frame[2] == [0.0, 0.0, 1.0];
        Self { direction, window, rows, start: leaf * LEAF, origin, centre: rotated.centre(), half, flat }
    }

    /// The points at `at`, in the frame.
    #[inline(always)]
    fn place<S: Lanes>(&self, simd: S, [x, y, z]: [&Vec<f64>; 3], at: usize) -> [Vector<S>; 3] {
        let point = [Vector::load(simd, x, at), Vector::load(simd, y, at), Vector::load(simd, z, at)];
        if self.window.section == Section::Open {
            return point;
        }
        let origin = splat(simd, self.origin);
        rotate_lanes(&self.window.frame, [point[0] - origin[0], point[1] - origin[1], point[2] - origin[2]])
    }

    #[inline(always)]
    fn offset<S: Lanes>(&self, place: [Vector<S>; 3]) -> [Vector<S>; 3] {
        let centre = splat(place[0].0, self.centre);
        [place[0] - centre[0], place[1] - centre[1], place[2] - centre[2]]
    }

    fn pair_within(&self, samples: Range<usize>, sink: &mut impl Sink) {
        let squared_diameter = 4.0 * self.half.iter().map(|half| half * half).sum::<f64>();
        let last = self.window.segments.containing(squared_diameter);
        let mut bucket = Bucket::default();
        for (row, sample) in samples.clone().enumerate() {
            bucket.partners[bucket.count] = Partner { place: [0, 1, 2].map(|axis| self.rows.0[axis][row]), sample };
            bucket.count += 1;
            if bucket.count == PARTNERS || sample + 1 == samples.end {
                bucket.last = last;
                self.flush(0, &mut bucket, sink);
            }
        }
    }

    #[inline(always)]
    fn flush(&self, key: usize, bucket: &mut Bucket, sink: &mut impl Sink) {
        let &Self { direction, window, ref rows, start, flat, .. } = self;
        let (partners, first, whole) = (&bucket.partners[..bucket.count], key / 4, key % 2 == 1);
        sink.add(&Batch { direction, window, rows, start, partners, first, last: bucket.last, whole, flat });
        (bucket.count, bucket.last) = (0, 0);
    }
}

#[inline(always)]
fn splat<S: Lanes>(simd: S, point: Point) -> [Vector<S>; 3] {
    [Vector::splat(simd, point[0]), Vector::splat(simd, point[1]), Vector::splat(simd, point[2])]
}

#[inline(always)]
fn rotate_lanes<S: Lanes>(frame: &Axes, [x, y, z]: [Vector<S>; 3]) -> [Vector<S>; 3] {
    let mut rotated = [x; 3];
    for (out, axis) in rotated.iter_mut().zip(frame) {
        *out = z.mul_add(z.like(axis[2]), y.mul_add(y.like(axis[1]), x * x.like(axis[0])));
    }
    rotated
}
