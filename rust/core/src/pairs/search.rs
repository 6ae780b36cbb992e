//! A search as a whole: its tree, its windows, and its division among threads.

use std::ops::Range;

use rayon::prelude::*;

use super::sweep::Sweep;
use super::{Batch, Convention, Direction, Window};
use crate::error::require;
use crate::geometry::{Bounds, LEAF, Point, Tree};
use crate::simd::{Lanes, vectorized};
use crate::{Control, Result};

/// Farther out, the rounding of a coordinate is more than a few ten-thousandths of a lag.
const MOST_LAGS_FROM_ORIGIN: f64 = 1e12;

/// With fewer, making a tile's scratch and reading its sums would cost more than its pairs.
const LEAVES_PER_TILE: usize = 8;
const RUNS_PER_TILE: usize = 16;
/// The sums of all tiles together take about 64 MB, unless that leaves too few tiles to share among threads.
const MOST_SUMS: usize = 8_000_000;
const FEWEST_TILES: usize = 8;
const MOST_TILES: usize = 1024;

/// Receives the pairs of one tile, batch by batch.
pub(crate) trait Sink {
    type Sums: Send;
    fn add(&mut self, batch: &Batch);
    /// Is offered each whole leaf first. Returns a bit for each partner whose pairs it summed without forming them.
    fn add_by_moments(&mut self, _batch: &Batch) -> u32 {
        0
    }
    /// A whole leaf whose pairs span at most this many edges is a batch as it stands: sorting its samples would cost
    /// more than the edges that it saves.
    fn few_edges(&self, _direction: usize) -> usize {
        4
    }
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
    /// `sums` is how many numbers one tile yields.
    pub fn new(samples: usize, sums: usize) -> Self {
        let leaves = samples.div_ceil(LEAF);
        let count = (leaves / LEAVES_PER_TILE).min((MOST_SUMS / sums.max(1)).max(FEWEST_TILES)).clamp(1, MOST_TILES);
        Self { count, leaves, run: 1 }.at_most(count)
    }

    pub fn at_most(self, count: usize) -> Self {
        let count = self.count.min(count);
        Self { count, run: (self.leaves / (RUNS_PER_TILE * count)).max(1), ..self }
    }

    /// The tiles of one of `parts` equal runs.
    pub fn part(self, part: usize, parts: usize) -> Result<Range<usize>> {
        require(part < parts, "the part", part, "it must be below the number of parts")?;
        Ok(self.count * part / parts..self.count * (part + 1) / parts)
    }

    fn leaves(self, tile: usize) -> impl Iterator<Item = usize> {
        let starts = (tile * self.run..self.leaves).step_by(self.count * self.run);
        starts.flat_map(move |start| start..(start + self.run).min(self.leaves))
    }
}

pub(crate) struct Search {
    pub tree: Tree,
    pub windows: Vec<Window>,
    pub reach: f64,
    /// No pair is wanted that is farther apart than this along an axis.
    reach_by_axis: Point,
    convention: Convention,
    /// That of the largest coordinate.
    magnitude: f64,
}

impl Search {
    pub fn new(points: &[Point], directions: &[Direction], convention: Convention, control: &Control) -> Result<Self> {
        require(!directions.is_empty(), "the number of directions", 0, "give at least one")?;
        directions.iter().try_for_each(|direction| direction.validate(convention))?;
        let tree = Tree::new(points, control)?;
        let Bounds { low, high } = tree.bounds[0];
        let magnitude = low.iter().chain(&high).fold(0.0, |most, x| x.abs().max(most));
        let finest = directions.iter().map(|direction| direction.lags.finest_step()).fold(f64::INFINITY, f64::min);
        let cure = "that is too large beside the lag; it may be a code for a missing value, so remove that sample";
        require(magnitude < MOST_LAGS_FROM_ORIGIN * finest, "a coordinate", format!("{magnitude:e}"), cure)?;
        let windows: Vec<_> =
            directions.iter().map(|direction| Window::new(direction, convention, magnitude)).collect();
        let reach =
            windows.iter().map(|window| window.segments.squared_reach().sqrt() + window.slack).fold(0.0, f64::max);
        Ok(Self { tree, windows, reach, reach_by_axis: [f64::INFINITY; 3], convention, magnitude })
    }

    /// The window that a further direction would have.
    pub fn window_of(&self, direction: &Direction) -> Window {
        Window::new(direction, self.convention, self.magnitude)
    }

    /// Lets the search skip leaves that are farther apart than this along an axis.
    pub fn keep_within(&mut self, reach_by_axis: Point) {
        self.reach_by_axis = reach_by_axis.map(|reach| reach + 2.0 * self.windows[0].slack);
    }

    #[inline(always)]
    pub fn may_pair(&self, one: &Bounds, other: &Bounds) -> bool {
        let near = |axis: usize| {
            other.low[axis] - one.high[axis] <= self.reach_by_axis[axis]
                && one.low[axis] - other.high[axis] <= self.reach_by_axis[axis]
        };
        near(0) & near(1) & near(2)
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
        // Tiles that share scratch cannot be stolen, which would leave a thread idle at the end of a short search.
        let together = (chosen.len() / 256).max(1);
        chosen.into_par_iter().with_max_len(together).map_init(|| (Sweep::new(self), new_sink()), sweep_tile).collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(50))]

        #[test]
        fn every_leaf_is_in_one_tile_of_one_part(samples in 1..400_000usize, sums in 1..2_000_000usize, parts in 1..40usize) {
            let tiles = Tiles::new(samples, sums);
            let chosen = (0..parts).flat_map(|part| tiles.part(part, parts).unwrap());
            let mut leaves: Vec<_> = chosen.flat_map(|tile| tiles.leaves(tile)).collect();
            leaves.sort_unstable();
            prop_assert!(leaves.into_iter().eq(0..samples.div_ceil(LEAF)));
        }
    }
}
