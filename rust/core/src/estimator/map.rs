//! Variogram maps of scattered samples.

use std::ops::Range;

use serde::Deserialize;

use super::binning::{Bins, Keys};
use super::{Columns, Orientation, Recipe, Selected, Sums, Tally, Variogram, grid_sums};
use crate::error::require;
use crate::geometry::Point;
use crate::pairs::{Batch, Convention, Direction, PAIRS, Search, Selection, Sink, Tiles, USABLE_LENGTHS};
use crate::simd::{Buffer, Lanes, ROUNDER, Task, Vector, vectorized};
use crate::{Control, Result, SimdLevel};

const MOST_CELLS: f64 = 2e6;

/// A map of `2 * lags + 1` cells of size `cell` along each axis, x fastest. A pair counts in the cell of its separation
/// and in the opposite one; halves round away from zero. Under GSLIB's convention a sample also pairs once with itself.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MapPlan {
    pub variogram: Variogram,
    pub cell: Point,
    pub lags: [usize; 3],
    pub convention: Convention,
    pub simd: SimdLevel,
}

/// The sums of each tile in one of `parts` equal runs of them, and the columns' centres.
/// The distance sums are zero: the cell tells it.
pub fn map_sums(
    points: &[Point],
    columns: &[&[f64]],
    plan: &MapPlan,
    (part, parts): (usize, usize),
    control: &Control,
) -> Result<(Vec<Vec<Sums>>, Vec<f64>)> {
    let &MapPlan { variogram, cell, lags, convention, simd } = plan;
    let cells = lags.iter().map(|&lags| 2.0 * lags as f64 + 1.0).product::<f64>();
    require(cells <= MOST_CELLS, "the number of map cells", cells, "ask for at most 2,000,000")?;
    let usable = cell.iter().all(|size| USABLE_LENGTHS.contains(size));
    require(usable, "a cell size", format!("{cell:?}"), "give positive sizes")?;
    let half_sides: Point = std::array::from_fn(|axis| (lags[axis] as f64 + 0.5) * cell[axis]);
    let to_corner = half_sides.iter().map(|half| half * half).sum::<f64>().sqrt();
    let mut search =
        Search::new(points, &[Direction::omnidirectional(2.0 * to_corner, 0)], Convention::Native, control)?;
    search.keep_within(half_sides);
    let in_tree = Columns::new(&search.tree, columns, &[variogram])?;
    let recipe = Recipe::new(&[variogram], &in_tree.summary, true, Orientation::Known);
    let (cells, tiles) = (cells as usize, Tiles::new(points.len(), 7 * cells as usize));
    let chosen = tiles.part(part, parts)?;
    let has_self_pairs = convention == Convention::Gslib && chosen.contains(&0);
    let mut sums =
        simd.run(&Pass { plan, search: &search, columns: &in_tree, recipe, cells, tiles, chosen, control })??;
    if has_self_pairs {
        let (own, _) = grid_sums([points.len(), 1, 1], columns, &variogram, &[[0; 3]], control)?;
        sums[0][cells / 2].iter_mut().zip(own[0]).for_each(|(sum, own)| *sum += own);
    }
    Ok((sums, in_tree.summary.centres))
}

struct Pass<'a> {
    plan: &'a MapPlan,
    search: &'a Search,
    columns: &'a Columns,
    recipe: Recipe,
    cells: usize,
    tiles: Tiles,
    chosen: Range<usize>,
    control: &'a Control,
}

impl Task for &Pass<'_> {
    type Output = Result<Vec<Vec<Sums>>>;

    fn run<S: Lanes>(self, simd: S) -> Self::Output {
        self.search.run(simd, self.tiles, self.chosen.clone(), self.control, || Mapper {
            pass: self,
            selection: Selection::new(simd),
            tally: Tally::new(&self.recipe, false),
            keys: Buffer::zeros(PAIRS),
            bins: Bins::new(simd, self.recipe.width, self.cells, self.search.tree.len()),
        })
    }
}

struct Mapper<'a, S: Lanes> {
    pass: &'a Pass<'a>,
    selection: Selection<S>,
    tally: Tally<'a, S>,
    keys: Buffer<S>,
    /// A bin for each cell, by the separation from the first end to the second, and one for the pairs off the map.
    bins: Bins<S>,
}

impl<S: Lanes> Mapper<'_, S> {
    #[inline(always)]
    fn key_by_cell(&mut self, batch: &Batch, axes: usize) {
        let (simd, &Pass { plan: &MapPlan { cell, lags, .. }, cells, .. }) = (self.selection.simd, self.pass);
        let (zero, per_length, slack) = (Vector::splat(simd, 0.0), cell.map(f64::recip), batch.window.slack);
        let (origin, step) = self.bins.keying();
        let middle = origin + zero.like(step * (cells / 2) as f64);
        let off_the_map = origin + zero.like(step * cells as f64);
        let strides = [1, 2 * lags[0] + 1, (2 * lags[0] + 1) * (2 * lags[1] + 1)].map(|stride| step * stride as f64);
        let lags = lags.map(|lags| lags as f64);
        self.selection.map(
            batch,
            &mut self.keys,
            #[inline(always)]
            |_, separation| {
                let (mut key, mut inside) = (middle, zero.le(zero));
                for axis in 0..axes {
                    // The slack sends halves upward.
                    let length = separation[axis].abs() + zero.like(slack);
                    let steps = length.mul_add(zero.like(per_length[axis]), zero.like(ROUNDER)) - zero.like(ROUNDER);
                    inside = inside & steps.le(zero.like(lags[axis]));
                    key = separation[axis].lt(zero).select(zero - steps, steps).mul_add(zero.like(strides[axis]), key);
                }
                inside.select(key, off_the_map)
            },
        )
    }
}

impl<S: Lanes> Sink for Mapper<'_, S> {
    type Sums = Vec<Sums>;

    fn add(&mut self, batch: &Batch) {
        self.selection.select(batch);
        // The literals give two dimensions a loop of their own.
        match batch.flat {
            true => vectorized!(self.selection.simd, self.key_by_cell(batch, 2)),
            false => vectorized!(self.selection.simd, self.key_by_cell(batch, 3)),
        }
        let Self { pass, selection, .. } = self;
        let pairs = Selected::new(selection, batch, pass.columns);
        let keys = Keys { by_pair: &self.keys.numbers()[..selection.lanes()], bins: pass.cells + 1 };
        self.tally.add_by_key(pairs, &selection.squared, keys, &mut self.bins);
    }

    fn few_edges(&self, _: usize) -> usize {
        usize::MAX
    }

    fn take(&mut self) -> Vec<Sums> {
        let &Pass { ref recipe, cells, .. } = self.pass;
        let mut sums = vec![Sums::default(); cells];
        self.bins.settle();
        for (cell, sums) in sums.iter_mut().enumerate() {
            if let (Some(own), Some(opposite)) = (self.bins.get(cell), self.bins.get(cells - 1 - cell)) {
                recipe.read(0, own, 1.0, sums);
                recipe.read(0, opposite, 0.0, sums);
            }
        }
        self.bins.clear();
        sums
    }
}
