//! The exact median of the absolute increments in each lag, without keeping the pairs.
//!
//! Each pass over the pairs counts the increments in narrow bins across a bracket that holds the median. The bin with
//! the middle one is the next pass's bracket. Three or four passes settle a lag, however many pairs it has.

use super::{Columns, Plan};
use crate::geometry::Point;
use crate::pairs::{Batch, PAIRS, Search, Selection, Sink, Tiles};
use crate::simd::{Buffer, Lanes, Task, Vector, vectorized};
use crate::{Control, Result};

/// Bins over all lags and threads together, about 50 MB.
const BIN_BUDGET: usize = 1 << 21;
/// With more bins to a lag, counting is slowed by the cache; with fewer, the passes become too many.
const BINS_PER_LAG: std::ops::RangeInclusive<usize> = 8..=2048;

/// The medians of `|tail - head|` of one column, by direction and then lag; NaN for a lag without pairs.
/// The plan's variograms are not read.
pub fn median_increments(points: &[Point], values: &[f64], plan: &Plan, control: &Control) -> Result<Vec<f64>> {
    let search = Search::new(points, &plan.directions, plan.convention, control)?;
    let columns = Columns::new(&search.tree, &[values], &[])?;
    let extreme = |pick: fn(f64, f64) -> f64| values.iter().copied().fold(f64::NAN, pick);
    let widest = extreme(f64::max) - extreme(f64::min);
    let lags = search.windows.iter().map(|window| window.segments.lags.len()).sum();
    let mut brackets = vec![Bracket { low: 0.0, high: widest, ranks: None, median: None }; lags];
    // Counts are whole numbers, so the result does not depend on how the work is divided.
    let tiles = Tiles::new(points.len(), 3 * lags * BINS_PER_LAG.start()).at_most(2 * rayon::current_num_threads());
    let bins = (BIN_BUDGET / (lags * tiles.count)).clamp(*BINS_PER_LAG.start(), *BINS_PER_LAG.end());
    while brackets.iter().any(|bracket| bracket.median.is_none()) {
        let pass = Pass { search: &search, values: &columns.values[0], brackets: &brackets, bins, tiles, control };
        let histograms = plan.simd.run(&pass)??;
        for (bracket, histogram) in brackets.iter_mut().zip(histograms.chunks(bins)) {
            bracket.narrow(histogram);
        }
    }
    Ok(brackets.iter().filter_map(|bracket| bracket.median).collect())
}

#[derive(Clone, Copy)]
struct Bin {
    count: u64,
    least: f64,
    greatest: f64,
}

impl Bin {
    const EMPTY: Self = Self { count: 0, least: f64::INFINITY, greatest: f64::NEG_INFINITY };

    fn include(&mut self, other: Self) {
        self.count += other.count;
        self.least = if other.least < self.least { other.least } else { self.least };
        self.greatest = if other.greatest > self.greatest { other.greatest } else { self.greatest };
    }
}

/// The increments from `low` to `high`, among which are a lag's one or two middle ones.
#[derive(Clone, Copy)]
struct Bracket {
    low: f64,
    high: f64,
    /// The places of the two middle increments within the bracket, once the pairs have been counted.
    ranks: Option<[u64; 2]>,
    median: Option<f64>,
}

impl Bracket {
    fn bin_of(&self, increment: f64, bins: usize) -> Option<usize> {
        let share = || (increment - self.low) / (self.high - self.low);
        (self.low <= increment && increment <= self.high).then(|| ((share() * bins as f64) as usize).min(bins - 1))
    }

    fn narrow(&mut self, histogram: &[Bin]) {
        let pairs: u64 = histogram.iter().map(|bin| bin.count).sum();
        let [lower, upper] = self.ranks.unwrap_or([pairs.saturating_sub(1) / 2, pairs / 2]);
        let mut filled = histogram.iter().filter(|bin| bin.count > 0);
        let mut before = 0;
        while let Some(bin) = filled.next() {
            if before + bin.count <= lower {
                before += bin.count;
            } else if before + bin.count <= upper {
                return self.settle(0.5 * (bin.greatest + filled.next().map_or(bin.greatest, |next| next.least)));
            } else if bin.least == bin.greatest {
                return self.settle(bin.least);
            } else {
                let ranks = Some([lower - before, upper - before]);
                return *self = Self { low: bin.least, high: bin.greatest, ranks, median: None };
            }
        }
        self.settle(self.median.unwrap_or(f64::NAN));
    }

    /// A settled bracket takes in no more increments.
    fn settle(&mut self, median: f64) {
        *self = Self { low: f64::NAN, high: f64::NAN, ranks: None, median: Some(median) };
    }
}

struct Pass<'a> {
    search: &'a Search,
    values: &'a [f64],
    brackets: &'a [Bracket],
    bins: usize,
    tiles: Tiles,
    control: &'a Control,
}

impl Task for &Pass<'_> {
    type Output = Result<Vec<Bin>>;

    fn run<S: Lanes>(self, simd: S) -> Self::Output {
        let tiles = self.search.run(simd, self.tiles, 0..self.tiles.count, self.control, || Counter {
            pass: self,
            selection: Selection::new(simd),
            increments: Buffer::zeros(PAIRS),
            histograms: Vec::new(),
        })?;
        let mut histograms = vec![Bin::EMPTY; self.brackets.len() * self.bins];
        for tile in tiles {
            histograms.iter_mut().zip(tile).for_each(|(total, bin)| total.include(bin));
        }
        Ok(histograms)
    }
}

struct Counter<'a, S: Lanes> {
    pass: &'a Pass<'a>,
    selection: Selection<S>,
    increments: Buffer<S>,
    histograms: Vec<Bin>,
}

impl<S: Lanes> Sink for Counter<'_, S> {
    type Sums = Vec<Bin>;

    fn add(&mut self, batch: &Batch) {
        let (&Pass { search, values, brackets, bins, .. }, segments) = (self.pass, &batch.window.segments);
        let first_lag: usize = search.windows[..batch.direction].iter().map(|window| window.segments.lags.len()).sum();
        self.histograms.resize(brackets.len() * bins, Bin::EMPTY);
        self.selection.select(batch);
        let Self { selection, increments, .. } = self;
        vectorized!(selection.simd, {
            for (out, pairing) in increments.iter_mut().zip(selection.pairings()) {
                let rows = Vector::load(selection.simd, batch.leaf_of(values), pairing.row::<S>());
                *out = (rows - rows.like(values[pairing.sample as usize])).abs().1;
            }
        });
        let squared = &selection.squared.numbers()[..selection.lanes()];
        for lag in segments.lags_meeting(batch.first, batch.last) {
            let (bracket, (nearest, farthest)) =
                (brackets[first_lag + lag], segments.squared_span(&segments.lags[lag]));
            let histogram = &mut self.histograms[(first_lag + lag) * bins..][..bins];
            for (&squared, &increment) in squared.iter().zip(increments.numbers()) {
                let increment = if nearest < squared && squared <= farthest { increment } else { f64::NAN };
                if let Some(bin) = bracket.bin_of(increment, bins) {
                    histogram[bin].include(Bin { count: 1, least: increment, greatest: increment });
                }
            }
        }
    }

    fn take(&mut self) -> Vec<Bin> {
        std::mem::take(&mut self.histograms)
    }
}
