use std::ops::Range;

use serde::Deserialize;

use super::binning::Bins;
use super::{Columns, Estimate, Measure, Sums, Terms, Variogram};
use crate::error::require;
use crate::geometry::{Column, Point};
use crate::pairs::{Batch, Convention, Direction, PAIRS, Search, Selection, Sink, Tiles};
use crate::simd::{Buffer, Lanes, Task, Vector, vectorized};
use crate::{Control, Result, SimdLevel};

/// What to compute: every variogram in every direction, in one pass over the pairs.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    pub variograms: Vec<Variogram>,
    pub directions: Vec<Direction>,
    pub convention: Convention,
    /// Also find the means and variances of tails and heads where the measure does not need them.
    pub moments: bool,
    pub simd: SimdLevel,
}

/// Samples prepared for a [`Plan`]. Its tiles can be summed in parts, on different machines.
pub struct Experiment<'a> {
    plan: &'a Plan,
    search: Search,
    columns: Columns,
    /// Record numbers in tree order, where the convention reads them.
    records: Column,
    /// Products of increments of complete columns. They have the same pairs, so they share a count and a distance.
    shared: Vec<usize>,
    /// The other variograms, each with the first of its own sums.
    separate: Vec<(usize, usize)>,
    /// Sums per segment.
    width: usize,
    tiles: Tiles,
}

impl Plan {
    fn has_moments(&self, variogram: &Variogram) -> bool {
        self.moments || variogram.measure.needs_moments()
    }

    fn sum_count(&self, variogram: &Variogram) -> usize {
        if self.has_moments(variogram) { 7 } else { 3 }
    }
}

impl<'a> Experiment<'a> {
    pub fn new(points: &[Point], columns: &[&[f64]], plan: &'a Plan, control: &Control) -> Result<Self> {
        let search = Search::new(points, &plan.directions, plan.convention, control)?;
        let lags: usize = search.windows.iter().map(|window| window.segments.lags.len()).sum();
        let cells = lags * plan.variograms.len();
        require(cells <= 200_000, "lags x directions x variograms", cells, "ask for at most 200,000 in one run")?;
        let columns = Columns::in_tree(&search.tree, columns, &plan.variograms)?;
        let mut records = Column::default();
        if plan.convention == Convention::Gslib {
            records = search.tree.arrange(&(0..points.len()).map(|record| record as f64).collect::<Vec<_>>());
        }
        let (shared, others): (Vec<usize>, Vec<usize>) = (0..plan.variograms.len()).partition(|&index| {
            let Variogram { measure, tail, head } = plan.variograms[index];
            let increments =
                measure == Measure::CrossSemivariogram || measure == Measure::Semivariogram && tail == head;
            increments && !plan.moments && columns.complete[tail] && columns.complete[head]
        });
        let mut width = 2 + shared.len();
        let mut separate = Vec::new();
        for index in others {
            separate.push((index, width));
            width += plan.sum_count(&plan.variograms[index]);
        }
        let tiles = Tiles::new(points.len(), 7 * cells);
        Ok(Self { plan, search, columns, records, shared, separate, width, tiles })
    }

    /// Estimates by variogram, then direction, then lag.
    pub fn run(&self, control: &Control) -> Result<Vec<Estimate>> {
        let centres = self.plan.variograms.iter().map(|variogram| self.columns.centres_of(variogram));
        let mut tiles = self.sums(0, 1, control)?.into_iter();
        let mut sums = tiles.next().unwrap_or_default();
        for tile in tiles {
            sums.as_flattened_mut().iter_mut().zip(tile.as_flattened()).for_each(|(total, sum)| *total += sum);
        }
        let each = sums.chunks((sums.len() / self.plan.variograms.len().max(1)).max(1));
        let estimates = self.plan.variograms.iter().zip(centres).zip(each);
        Ok(estimates
            .flat_map(|((v, centres), sums)| sums.iter().map(move |s| v.measure.estimate(s, centres)))
            .collect())
    }

    pub fn centres(&self) -> &[f64] {
        &self.columns.centres
    }

    /// The sums of each tile in one of `parts` equal runs of them, in the order of [`Experiment::run`].
    pub fn sums(&self, part: usize, parts: usize, control: &Control) -> Result<Vec<Vec<Sums>>> {
        let chosen = self.tiles.part(part, parts)?;
        let tiles = self.plan.simd.run(Pass { experiment: self, chosen, control })??;
        Ok(tiles.iter().map(|tile| self.by_lag(tile)).collect())
    }

    fn by_lag(&self, totals: &[Vec<f64>]) -> Vec<Sums> {
        let windows = &self.search.windows;
        let mut all = Vec::new();
        for (index, variogram) in self.plan.variograms.iter().enumerate() {
            let slots = self.slots(index);
            for (window, totals) in windows.iter().zip(totals) {
                let both_orders = self.plan.convention == Convention::Gslib && window.is_senseless();
                let factor = if both_orders && variogram.measure != Measure::CrossSemivariogram { 2.0 } else { 1.0 };
                for lag in &window.segments.lags {
                    let mut sums = [f64::NAN; 7];
                    for (sum, slot) in sums.iter_mut().zip(&slots) {
                        *sum = factor * lag.clone().fold(0.0, |sum, segment| sum + totals[segment * self.width + slot]);
                    }
                    // Coincident samples are at distance zero, whatever rounding made of it.
                    sums[1] = if sums[1] <= sums[0] * window.slack { 0.0 } else { sums[1] };
                    all.push(sums);
                }
            }
        }
        all
    }

    fn slots(&self, index: usize) -> Vec<usize> {
        match self.separate.iter().find(|(other, _)| *other == index) {
            Some(&(_, slot)) => (slot..slot + self.plan.sum_count(&self.plan.variograms[index])).collect(),
            None => vec![0, 1, 2 + self.shared.partition_point(|&other| other < index)],
        }
    }
}

struct Pass<'a> {
    experiment: &'a Experiment<'a>,
    chosen: Range<usize>,
    control: &'a Control,
}

impl Task for Pass<'_> {
    type Output = Result<Vec<Vec<Vec<f64>>>>;

    fn run<S: Lanes>(self, simd: S) -> Self::Output {
        let experiment = self.experiment;
        let Experiment { search, tiles, width, .. } = experiment;
        let (variograms, values) = (&experiment.plan.variograms, &experiment.columns.values);
        let streams = experiment.separate.is_empty() && variograms.first().is_some_and(|v| v.tail == v.head);
        let streamed: Vec<_> =
            variograms.iter().filter(|_| streams).map(|v| [&*values[v.tail], &*values[v.head]]).collect();
        search.run(simd, *tiles, self.chosen, self.control, || Accumulator {
            simd,
            experiment,
            selection: Selection::new(simd),
            terms: Terms::new(simd),
            leading: std::array::from_fn(|_| Buffer::filled(simd, PAIRS, 1.0)),
            streamed: streamed.clone(),
            bins: search.windows.iter().map(|window| Bins::new(simd, window.segments.count, *width)).collect(),
        })
    }
}

struct Accumulator<'a, S: Lanes> {
    simd: S,
    experiment: &'a Experiment<'a>,
    selection: Selection<S>,
    terms: Terms<S>,
    /// Ones, the distances, and the first shared variogram's products.
    leading: [Buffer<S>; 3],
    /// The columns of every variogram, if all are shared and the first is direct; whole batches then need no packing.
    streamed: Vec<[&'a [f64]; 2]>,
    bins: Vec<Bins<S>>,
}

impl<S: Lanes> Sink for Accumulator<'_, S> {
    type Sums = Vec<Vec<f64>>;

    fn add(&mut self, batch: &Batch) {
        let Experiment { plan, columns, shared, separate, records, .. } = self.experiment;
        let bins = &mut self.bins[batch.direction];
        if batch.whole
            && let Some(([first, _], others)) = self.streamed.split_first()
            && bins.add_whole(batch, first, others, &mut self.selection.squared)
        {
            return;
        }
        self.selection.select(batch);
        let (selection, terms) = (&self.selection, &mut self.terms);
        if selection.count == 0 {
            return;
        }
        let squared = &selection.squared.0[..selection.vectors()];
        terms.load_distances(selection);
        if let Some((&first, rest)) = shared.split_first() {
            gather_products(self.simd, selection, batch, columns, &plan.variograms[first], &mut self.leading[2]);
            std::mem::swap(&mut self.leading[1], &mut terms.distance);
            bins.add(batch, squared, &self.leading, 0);
            std::mem::swap(&mut self.leading[1], &mut terms.distance);
            for (group, indices) in rest.chunks(3).enumerate() {
                for (&index, out) in indices.iter().zip(&mut terms.sums) {
                    gather_products(self.simd, selection, batch, columns, &plan.variograms[index], out);
                }
                bins.add(batch, squared, &terms.sums[..indices.len()], 3 + 3 * group);
            }
        }
        if !separate.is_empty() {
            selection.gather_forward(batch, records, &mut terms.forward);
        }
        for &(index, slot) in separate {
            let variogram = &plan.variograms[index];
            terms.load_values(selection, batch, columns, variogram);
            terms.evaluate(squared.len(), variogram, columns.centres_of(variogram), plan.has_moments(variogram));
            bins.add(batch, squared, &terms.sums[..plan.sum_count(variogram)], slot);
        }
    }

    fn few_edges(&self) -> usize {
        if self.experiment.width > 4 { 2 } else { 4 }
    }

    fn take(&mut self) -> Self::Sums {
        self.bins.iter_mut().map(Bins::take).collect()
    }
}

fn gather_products<S: Lanes>(
    simd: S,
    selection: &Selection<S>,
    batch: &Batch,
    columns: &Columns,
    variogram: &Variogram,
    out: &mut Buffer<S>,
) {
    let (tail, head) = (&columns.values[variogram.tail][..], &columns.values[variogram.head][..]);
    vectorized!(simd, {
        // Copies, so that the compiler can keep them in registers while it writes `out`.
        let (tail_leaf, head_leaf) = (*batch.leaf_of(tail), *batch.leaf_of(head));
        if variogram.tail == variogram.head {
            selection.gather(
                batch,
                out,
                #[inline(always)]
                |partner, row| {
                    (Vector::splat(simd, tail[partner.sample]) - Vector::load(simd, &tail_leaf, row)).square()
                },
            );
        } else {
            selection.gather(
                batch,
                out,
                #[inline(always)]
                |partner, row| {
                    (Vector::splat(simd, tail[partner.sample]) - Vector::load(simd, &tail_leaf, row))
                        * (Vector::splat(simd, head[partner.sample]) - Vector::load(simd, &head_leaf, row))
                },
            );
        }
    })
}
