use std::ops::Range;

use serde::Deserialize;

use super::{Columns, Sums, Terms, Variogram};
use crate::error::require;
use crate::geometry::Point;
use crate::pairs::{Batch, Convention, Direction, PAIRS, Search, Selection, Sink, Tiles, USABLE_LENGTHS};
use crate::simd::{Buffer, Lanes, ROUNDER, Task, Vector, vectorized};
use crate::{Control, Result, SimdLevel};

/// A variogram map of scattered samples. It has `2 * lags + 1` cells of size `cell` along each axis, x fastest.
/// A pair counts in the cell of its separation and in the opposite one; halves round away from zero. Under GSLIB's
/// convention a sample also pairs once with itself.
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
pub fn map_sums(
    points: &[Point],
    columns: &[&[f64]],
    plan: &MapPlan,
    (part, parts): (usize, usize),
    control: &Control,
) -> Result<(Vec<Vec<Sums>>, Vec<f64>)> {
    let &MapPlan { ref variogram, cell, lags, convention, simd } = plan;
    let cells = lags.iter().map(|&lags| 2.0 * lags as f64 + 1.0).product::<f64>();
    require(cells <= 2e6, "the number of map cells", cells, "ask for at most 2,000,000")?;
    require(
        cell.iter().all(|size| USABLE_LENGTHS.contains(size)),
        "a cell size",
        format!("{cell:?}"),
        "give positive sizes",
    )?;
    let reach = (0..3).map(|axis| ((lags[axis] as f64 + 0.5) * cell[axis]).powi(2)).sum::<f64>().sqrt();
    let search = Search::new(points, &[Direction::omnidirectional(2.0 * reach, 0)], Convention::Native, control)?;
    let columns = Columns::in_tree(&search.tree, columns, &[*variogram])?;
    let tiles = Tiles::new(points.len(), 7 * cells as usize);
    let chosen = tiles.part(part, parts)?;
    let has_first_tile = chosen.contains(&0);
    let pass = Pass {
        search: &search,
        columns: &columns,
        variogram,
        cell,
        lags,
        cells: cells as usize,
        tiles,
        chosen,
        control,
    };
    let mut sums = simd.run(&pass)??;
    if convention == Convention::Gslib && has_first_tile {
        let shape = [points.len(), 1, 1];
        let stored: Vec<_> = columns.values.iter().map(|column| &column[..points.len()]).collect();
        let (own, _) = super::grid_sums(shape, &stored, &[*variogram], &[[0; 3]], control)?;
        sums[0][cells as usize / 2].iter_mut().zip(own[0]).for_each(|(sum, own)| *sum += own);
    }
    Ok((sums, columns.centres))
}

struct Pass<'a> {
    search: &'a Search,
    columns: &'a Columns,
    variogram: &'a Variogram,
    cell: Point,
    lags: [usize; 3],
    cells: usize,
    tiles: Tiles,
    chosen: Range<usize>,
    control: &'a Control,
}

impl Task for &Pass<'_> {
    type Output = Result<Vec<Vec<Sums>>>;

    fn run<S: Lanes>(self, simd: S) -> Self::Output {
        self.search.run(simd, self.tiles, self.chosen.clone(), self.control, || Scatter {
            simd,
            pass: self,
            selection: Selection::new(simd),
            terms: Terms::new(simd),
            places: Buffer::filled(simd, PAIRS, 0.0),
            sums: Vec::new(),
        })
    }
}

struct Scatter<'a, S: Lanes> {
    simd: S,
    pass: &'a Pass<'a>,
    selection: Selection<S>,
    terms: Terms<S>,
    /// Each pair's cell, counted from the middle one; NaN outside the map.
    places: Buffer<S>,
    sums: Vec<Sums>,
}

impl<S: Lanes> Sink for Scatter<'_, S> {
    type Sums = Vec<Sums>;

    fn add(&mut self, batch: &Batch) {
        let (simd, &Pass { columns, variogram, cell, lags, cells, .. }) = (self.simd, self.pass);
        self.sums.resize(cells, [0.0; 7]);
        self.selection.select(batch);
        vectorized!(
            simd,
            self.selection.gather(
                batch,
                &mut self.places,
                #[inline(always)]
                |partner, row| {
                    let zero = Vector::splat(simd, 0.0);
                    let (mut place, mut stride) = (zero, 1.0);
                    for (axis, offset) in batch.separation(simd, partner.place, row).into_iter().enumerate() {
                        // The slack sends halves upward.
                        let (size, whole) = (offset.abs() + zero.like(batch.window.slack), zero.like(ROUNDER));
                        let steps = size.mul_add(zero.like(1.0 / cell[axis]), whole) - whole;
                        let steps = steps.le(zero.like(lags[axis] as f64)).select(steps, zero.like(f64::NAN));
                        place = offset.lt(zero).select(zero - steps, steps).mul_add(zero.like(stride), place);
                        stride *= (2 * lags[axis] + 1) as f64;
                    }
                    place
                }
            )
        );
        self.terms.load_distances(&self.selection);
        self.terms.load_values(&self.selection, batch, columns, variogram);
        for (forward, sign) in [(1.0, 1.0), (0.0, -1.0)] {
            self.terms.forward.numbers_mut().fill(forward);
            self.terms.evaluate(self.selection.vectors(), variogram, columns.centres_of(variogram), true);
            let terms = self.terms.sums.each_ref().map(|terms| &terms.numbers()[..self.selection.count]);
            for (pair, place) in self.places.numbers()[..self.selection.count].iter().enumerate() {
                if !place.is_nan() {
                    let sums = &mut self.sums[((cells / 2) as f64 + sign * place) as usize];
                    sums.iter_mut().zip(terms).for_each(|(sum, terms)| *sum += terms[pair]);
                }
            }
        }
    }

    fn take(&mut self) -> Self::Sums {
        std::mem::take(&mut self.sums)
    }
}
