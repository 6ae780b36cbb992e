//! Experimental variograms of scattered samples: every variogram in every direction, in one pass over the pairs.

use std::ops::Range;

use serde::Deserialize;

use super::accumulator::Accumulator;
use super::fan::{Fan, find_fans};
use super::{Columns, Estimate, Orientation, Recipe, Sums, Variogram};
use crate::error::require;
use crate::geometry::{Column, Point};
use crate::pairs::{Convention, Direction, Search, Tiles};
use crate::simd::{Lanes, Task};
use crate::{Control, Result, SimdLevel};

/// Lags x directions x variograms. Each tile has sums for all of them.
const MOST_POINTS: usize = 200_000;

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

/// What one window of the search is for.
pub(super) enum Purpose {
    /// The direction at this place in the plan.
    Direction(usize),
    Fan(Fan),
}

/// Samples prepared for a [`Plan`]. Its tiles can be summed in parts, on different machines.
pub struct Experiment<'a> {
    pub(super) plan: &'a Plan,
    pub(super) search: Search,
    pub(super) purposes: Vec<Purpose>,
    pub(super) columns: Columns,
    pub(super) recipe: Recipe,
    /// Record numbers in tree order, where the convention reads them.
    pub(super) records: Column,
    /// Where each direction's lags begin among those of a variogram, and at last their number.
    pub(super) first_lags: Vec<usize>,
    tiles: Tiles,
}

impl<'a> Experiment<'a> {
    pub fn new(points: &[Point], columns: &[&[f64]], plan: &'a Plan, control: &Control) -> Result<Self> {
        let mut first_lags = vec![0];
        for (at, direction) in plan.directions.iter().enumerate() {
            direction.validate(plan.convention)?;
            first_lags.push(first_lags[at] + direction.lags.intervals(plan.convention, 0.0).len());
        }
        let size = first_lags[plan.directions.len()] * plan.variograms.len();
        let cure = "ask for at most 200,000 in one run";
        require((1..=MOST_POINTS).contains(&size), "lags x directions x variograms", size, cure)?;

        let (mut searched, fans): (Vec<_>, Vec<_>) = find_fans(&plan.directions, plan.convention).into_iter().unzip();
        let alone: Vec<usize> =
            (0..plan.directions.len()).filter(|at| !fans.iter().any(|fan| fan.contains(at))).collect();
        searched.extend(alone.iter().map(|&at| plan.directions[at].clone()));
        let search = Search::new(points, &searched, plan.convention, control)?;
        let pooled = fans.is_empty() && search.windows.iter().all(|window| window.is_senseless());
        let fans = fans.into_iter().map(|directions| Purpose::Fan(Fan::new(directions, &plan.directions, &search)));
        let purposes = fans.chain(alone.into_iter().map(Purpose::Direction)).collect();

        let columns = Columns::new(&search.tree, columns, &plan.variograms)?;
        let orientation = if pooled { Orientation::Pooled } else { Orientation::Known };
        let recipe = Recipe::new(&plan.variograms, &columns.summary, plan.moments, orientation);
        let mut records = Column::default();
        if plan.convention == Convention::Gslib {
            records = search.tree.arrange(&(0..points.len()).map(|record| record as f64).collect::<Vec<_>>());
        }
        let tiles = Tiles::new(points.len(), 7 * size);
        Ok(Self { plan, search, purposes, columns, recipe, records, first_lags, tiles })
    }

    /// Estimates by variogram, then direction, then lag.
    pub fn run(&self, control: &Control) -> Result<Vec<Estimate>> {
        let lags = self.first_lags[self.plan.directions.len()];
        let mut totals = vec![Sums::default(); lags * self.plan.variograms.len()];
        for tile in self.sums(0, 1, control)? {
            totals.as_flattened_mut().iter_mut().zip(tile.as_flattened()).for_each(|(total, sum)| *total += sum);
        }
        let mut estimates = Vec::new();
        for (variogram, totals) in self.plan.variograms.iter().zip(totals.chunks(lags)) {
            let centres = self.columns.summary.centres_of(variogram);
            estimates.extend(totals.iter().map(|sums| variogram.measure.estimate(sums, centres)));
        }
        Ok(estimates)
    }

    pub fn centres(&self) -> &[f64] {
        &self.columns.summary.centres
    }

    /// The sums of each tile in one of `parts` equal runs of them, in the order of [`Experiment::run`].
    pub fn sums(&self, part: usize, parts: usize, control: &Control) -> Result<Vec<Vec<Sums>>> {
        self.plan.simd.run(Pass { experiment: self, chosen: self.tiles.part(part, parts)?, control })?
    }
}

struct Pass<'a> {
    experiment: &'a Experiment<'a>,
    chosen: Range<usize>,
    control: &'a Control,
}

impl Task for Pass<'_> {
    type Output = Result<Vec<Vec<Sums>>>;

    fn run<S: Lanes>(self, simd: S) -> Self::Output {
        let Experiment { search, tiles, .. } = self.experiment;
        search.run(simd, *tiles, self.chosen, self.control, || Accumulator::new(simd, self.experiment))
    }
}
