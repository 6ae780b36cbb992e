//! Single pairs, drawn at random.

use crate::geometry::Point;
use crate::pairs::{Batch, Convention, Direction, PAIRS, Search, Selection, Sink, Tiles};
use crate::simd::{Buffer, Lanes, Task};
use crate::{Control, Result, SimdLevel};

/// A random sample of the pairs of a direction, as rows of the input.
#[derive(Debug, Clone, Default)]
pub struct Cloud {
    pub tails: Vec<u32>,
    pub heads: Vec<u32>,
    /// How many pairs there were to choose from.
    pub pairs: u64,
}

/// At most `limit` pairs, drawn evenly from one lag of a direction or from all. Memory follows `limit`.
pub fn cloud(
    points: &[Point],
    direction: &Direction,
    lag: Option<usize>,
    limit: usize,
    seed: u64,
    control: &Control,
) -> Result<Cloud> {
    let search = Search::new(points, std::slice::from_ref(direction), Convention::Native, control)?;
    let exists = lag.is_none_or(|lag| lag < search.windows[0].segments.lags.len());
    crate::error::require(exists, "the lag number", "too high", "give 0..lags")?;
    SimdLevel::best().run(&Pass { search: &search, lag, limit, seed, control })?
}

struct Pass<'a> {
    search: &'a Search,
    lag: Option<usize>,
    limit: usize,
    seed: u64,
    control: &'a Control,
}

/// The pairs with the lowest lottery numbers so far, as (number, tail, head).
#[derive(Default)]
struct Draw {
    kept: Vec<(u64, u32, u32)>,
    pairs: u64,
}

impl Draw {
    /// Keeps the `limit` lowest, and returns the number that a newcomer has to beat.
    fn trim(&mut self, limit: usize) -> u64 {
        if self.kept.len() <= limit {
            return u64::MAX;
        }
        let bar = self.kept.select_nth_unstable(limit).1.0;
        self.kept.truncate(limit);
        bar
    }
}

impl Task for &Pass<'_> {
    type Output = Result<Cloud>;

    fn run<S: Lanes>(self, simd: S) -> Self::Output {
        let tiles = Tiles::new(self.search.tree.len(), 4 * self.limit);
        let parts = self.search.run(simd, tiles, 0..tiles.count, self.control, || Lottery {
            pass: self,
            selection: Selection::new(simd),
            onward_shares: Buffer::zeros(PAIRS),
            draw: Draw::default(),
            bar: u64::MAX,
        })?;
        let mut all = Draw::default();
        for part in parts {
            all.pairs += part.pairs;
            all.kept.extend(part.kept);
            all.trim(self.limit);
        }
        all.kept.sort_unstable();
        let (tails, heads) = all.kept.iter().map(|&(_, tail, head)| (tail, head)).unzip();
        Ok(Cloud { tails, heads, pairs: all.pairs })
    }
}

struct Lottery<'a, S: Lanes> {
    pass: &'a Pass<'a>,
    selection: Selection<S>,
    onward_shares: Buffer<S>,
    draw: Draw,
    bar: u64,
}

impl<S: Lanes> Sink for Lottery<'_, S> {
    type Sums = Draw;

    fn add(&mut self, batch: &Batch) {
        let (&Pass { search, lag, limit, seed, .. }, segments) = (self.pass, &batch.window.segments);
        // Lags may leave gaps between them.
        let lags = segments.lags_meeting(batch.first, batch.last).filter(|&number| lag.is_none_or(|lag| lag == number));
        let spans: Vec<_> = lags.map(|number| segments.squared_span(&segments.lags[number])).collect();
        if spans.is_empty() {
            return;
        }
        self.selection.select(batch);
        self.selection.onward_shares(batch, &[], &mut self.onward_shares);
        self.selection.for_each(batch, |pair, row, partner| {
            let (squared, share) = (self.selection.squared.numbers()[pair], self.onward_shares.numbers()[pair]);
            if !spans.iter().any(|&(low, high)| low < squared && squared <= high) {
                return;
            }
            let (a, b) = (search.tree.records[row], search.tree.records[partner]);
            let number = scramble(scramble(seed) ^ (u64::from(a.min(b)) << 32 | u64::from(a.max(b))));
            self.draw.pairs += 1;
            if number < self.bar {
                let onward = if share == 0.5 { number & 1 == 1 } else { share == 1.0 };
                self.draw.kept.push(if onward { (number, a, b) } else { (number, b, a) });
            }
        });
        if self.draw.kept.len() > 2 * limit {
            self.bar = self.draw.trim(limit);
        }
    }

    fn take(&mut self) -> Draw {
        self.bar = u64::MAX;
        std::mem::take(&mut self.draw)
    }
}

/// The SplitMix64 mixer: a pair's lottery number must not depend on when the search meets it.
fn scramble(x: u64) -> u64 {
    let x = x.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}
