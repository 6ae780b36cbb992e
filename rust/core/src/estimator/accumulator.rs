//! One thread's share of an [`Experiment`]: it picks the quickest way to sum each batch, and turns bins into lags.
//!
//! A window's bins run by sector and then by segment. A fan has many sectors. A single direction has one, or one for
//! each [`Side`] if it matters which way a pair runs. The last bin of a sector takes the pairs that do not count.

use super::binning::{Bins, Keys};
use super::directional::{Experiment, Purpose};
use super::increments::add_increments;
use super::leaf_moments::LeafMoments;
use super::sectors::Sectors;
use super::{Measure, Selected, Sums, Tally};
use crate::pairs::{Batch, Convention, OUT_OF_REACH, PAIRS, Selection, Side, Sink, Window};
use crate::simd::{Buffer, Lanes, Vector, vectorized};

/// How the pairs of a window are told apart, besides by distance.
enum Sorting<'a, S: Lanes> {
    None { direction: usize },
    BySide { direction: usize },
    BySector(Sectors<'a, S>),
}

pub(super) struct Accumulator<'a, S: Lanes> {
    simd: S,
    experiment: &'a Experiment<'a>,
    selection: Selection<S>,
    tally: Tally<'a, S>,
    /// For each pair: its bin, the share of it that runs onward, and its squared distance if it runs the way at hand.
    keys: Buffer<S>,
    onward_shares: Buffer<S>,
    one_way: Buffer<S>,
    /// The shortcuts, where the recipe allows them.
    leaf_moments: Option<LeafMoments<'a>>,
    only_column: Option<&'a [f64]>,
    windows: Vec<(Sorting<'a, S>, Bins<S>)>,
}

impl<'a, S: Lanes> Accumulator<'a, S> {
    pub fn new(simd: S, experiment: &'a Experiment<'a>) -> Self {
        let Experiment { recipe, columns, search, purposes, .. } = experiment;
        let is_oriented = recipe.is_oriented();
        let sorting_and_bins = |(purpose, window): (&'a Purpose, &Window)| {
            let sorting = match *purpose {
                Purpose::Fan(ref fan) => Sorting::BySector(Sectors::new(fan)),
                Purpose::Direction(direction) if is_oriented && !window.is_senseless() => Sorting::BySide { direction },
                Purpose::Direction(direction) => Sorting::None { direction },
            };
            let sectors = if let Sorting::BySector(sectors) = &sorting { sectors.count() } else { 1 };
            (sorting, Bins::new(simd, recipe.width, sectors * window.segments.count, search.tree.len()))
        };
        let [keys, onward_shares, one_way] = [PAIRS; 3].map(Buffer::zeros);
        Self {
            simd,
            experiment,
            selection: Selection::new(simd),
            tally: Tally::new(recipe, true),
            keys,
            onward_shares,
            one_way,
            leaf_moments: recipe.increments.as_ref().map(|increments| LeafMoments::new(columns, increments)),
            only_column: match recipe.increments.as_deref() {
                Some(&[(_, [one, other])]) if one == other => Some(&columns.values[one]),
                _ => None,
            },
            windows: purposes.iter().zip(&search.windows).map(sorting_and_bins).collect(),
        }
    }
}

impl<S: Lanes> Sink for Accumulator<'_, S> {
    type Sums = Vec<Sums>;

    #[inline(never)]
    fn add(&mut self, batch: &Batch) {
        let Self { simd, selection, tally, keys, onward_shares, one_way, .. } = self;
        let (simd, (sorting, bins), segments) = (*simd, &mut self.windows[batch.direction], &batch.window.segments);
        let (stride, columns) = (segments.count + 1, &self.experiment.columns);
        let edges = &segments.squared_edges[batch.first..(batch.last + 1).min(segments.count)];
        if edges.is_empty() {
            return;
        }
        bins.make_room(stride);
        if let (Sorting::None { .. }, Some(column)) = (&sorting, self.only_column)
            && add_increments(simd, batch, column, bins)
        {
            return;
        }
        selection.select(batch);
        if selection.vectors == 0 {
            return;
        }
        let (pairs, squared) = (Selected::new(selection, batch, columns), &selection.squared);
        let masks_will_do = edges.len() <= S::MASKED_SEGMENTS;
        let sectors = match sorting {
            Sorting::None { .. } if masks_will_do => {
                return tally.add_by_segment(pairs, squared, edges, bins, batch.first);
            }
            Sorting::None { .. } => {
                keys.numbers_mut()[..selection.lanes()].fill(0.0);
                1
            }
            Sorting::BySide { .. } => {
                bins.make_room(Side::ALL.len() * stride);
                selection.onward_shares(batch, &self.experiment.records, onward_shares);
                if masks_will_do {
                    for (sector, side) in Side::ALL.into_iter().enumerate() {
                        if keep_one_way(selection, onward_shares, side, one_way) {
                            tally.add_by_segment(pairs, one_way, edges, bins, sector * stride + batch.first);
                        }
                    }
                    return;
                }
                let shares = &onward_shares.numbers()[..selection.lanes()];
                keys.numbers_mut().iter_mut().zip(shares).for_each(|(sector, share)| *sector = 2.0 * share);
                Side::ALL.len()
            }
            Sorting::BySector(sectors) => {
                sectors.find(selection, batch, keys);
                sectors.count()
            }
        };
        sectors_to_keys(selection, batch, bins, keys);
        tally.add_by_key(
            pairs,
            squared,
            Keys { by_pair: &keys.numbers()[..selection.lanes()], bins: sectors * stride },
            bins,
        );
    }

    #[inline(always)]
    fn add_by_moments(&mut self, batch: &Batch) -> u32 {
        let (Some(moments), (Sorting::None { .. }, bins)) =
            (&mut self.leaf_moments, &mut self.windows[batch.direction])
        else {
            return 0;
        };
        bins.make_room(batch.window.segments.count + 1);
        moments.add(self.simd, batch, bins)
    }

    fn few_edges(&self, direction: usize) -> usize {
        match self.windows[direction].0 {
            // Sorting by distance would mix the bearings in a batch.
            Sorting::BySector(_) => usize::MAX,
            _ if self.only_column.is_some() => S::MASKED_SEGMENTS / 2,
            // The more sums there are, the more an edge costs.
            _ => 1,
        }
    }

    fn take(&mut self) -> Vec<Sums> {
        let experiment = self.experiment;
        let lags = experiment.first_lags[experiment.plan.directions.len()];
        let mut tile = vec![Sums::default(); lags * experiment.plan.variograms.len()];
        for ((sorting, bins), window) in self.windows.iter_mut().zip(&experiment.search.windows) {
            bins.settle();
            let mut read = |direction, sectors: Vec<_>| experiment.read(direction, window, bins, &sectors, &mut tile);
            match sorting {
                Sorting::None { direction } => read(*direction, vec![(0, Side::Either)]),
                Sorting::BySide { direction } => read(*direction, Side::ALL.into_iter().enumerate().collect()),
                Sorting::BySector(sectors) => {
                    for (nth, &direction) in sectors.fan.directions.iter().enumerate() {
                        read(direction, sectors.of_direction(nth).collect());
                    }
                    sectors.forget_further();
                }
            }
            bins.clear();
        }
        tile
    }
}

impl Experiment<'_> {
    /// Writes a direction's lags, for every variogram, from the bins of its sectors.
    fn read<S: Lanes>(
        &self,
        direction: usize,
        window: &Window,
        bins: &Bins<S>,
        sectors: &[(usize, Side)],
        tile: &mut [Sums],
    ) {
        let stride = window.segments.count + 1;
        let both_orders = self.plan.convention == Convention::Gslib && window.is_senseless();
        let by_variogram = tile.chunks_mut(self.first_lags[self.plan.directions.len()]);
        for (number, (variogram, lags)) in self.plan.variograms.iter().zip(by_variogram).enumerate() {
            for (segments, sums) in window.segments.lags.iter().zip(&mut lags[self.first_lags[direction]..]) {
                *sums = self.recipe.no_pairs(number);
                for &(sector, side) in sectors {
                    for bin in segments.clone().filter_map(|segment| bins.get(sector * stride + segment)) {
                        self.recipe.read(number, bin, side.onward_share(), sums);
                    }
                }
                if both_orders && variogram.measure != Measure::CrossSemivariogram {
                    *sums = sums.map(|sum| 2.0 * sum);
                }
                window.settle_coincident(sums);
            }
        }
    }
}

/// Writes the squared distances of the pairs that run one way, with the others out of reach. False if there are none.
fn keep_one_way<S: Lanes>(
    selection: &Selection<S>,
    onward_shares: &Buffer<S>,
    side: Side,
    out: &mut Buffer<S>,
) -> bool {
    let simd = selection.simd;
    vectorized!(simd, {
        let (wanted, far) = (Vector::splat(simd, side.onward_share()), Vector::splat(simd, OUT_OF_REACH));
        let mut nearest = far;
        for ((out, &share), &squared) in
            out[..selection.vectors].iter_mut().zip(onward_shares.iter()).zip(selection.squared.iter())
        {
            let kept = Vector(simd, share).equals(wanted).select(Vector(simd, squared), far);
            (*out, nearest) = (kept.1, nearest.min(kept));
        }
        nearest.least() < OUT_OF_REACH
    })
}

/// Replaces each pair's sector by the key of its bin. A rejected pair may get any bin, since it adds zeros.
fn sectors_to_keys<S: Lanes>(selection: &Selection<S>, batch: &Batch, bins: &Bins<S>, keys: &mut Buffer<S>) {
    let (simd, segments) = (selection.simd, &batch.window.segments);
    vectorized!(simd, {
        let (origin, step) = bins.keying();
        let (first, per_sector) = (origin + origin.like(step * batch.first as f64), step * (segments.count + 1) as f64);
        let (step, edges) = (origin.like(step), &segments.squared_edges[batch.first..batch.last]);
        // Several vectors share each turn of the loop over the edges. Those past the last pair do no harm.
        const TOGETHER: usize = 4;
        let (keys, squared) = (keys.as_chunks_mut::<TOGETHER>().0, selection.squared.as_chunks::<TOGETHER>().0);
        for (keys, squared) in keys.iter_mut().zip(squared).take(selection.vectors.div_ceil(TOGETHER)) {
            let mut own = [first; TOGETHER];
            for &edge in edges {
                for at in 0..TOGETHER {
                    own[at] = step.like(edge).lt(Vector(simd, squared[at])).add(own[at], step);
                }
            }
            for at in 0..TOGETHER {
                keys[at] = Vector(simd, keys[at]).mul_add(step.like(per_sector), own[at]).1;
            }
        }
    })
}
