use super::{Columns, Sums, Terms, Variogram};
use crate::error::require;
use crate::geometry::Point;
use crate::pairs::{Batch, Convention, Direction, PAIRS, Search, Selection, Sink, Tiles};
use crate::simd::{Buffer, Lanes, ROUNDER, Task, Vector, vectorized};
use crate::{Control, Result, SimdLevel};

/// Sums for a variogram map of scattered samples, and the columns' centres. The map has `2 * lags + 1` cells of
/// size `cell` along each axis, x fastest. A pair counts in the cell of its separation and in the opposite one;
/// halves round away from zero. Under GSLIB's convention a sample also pairs once with itself.
pub fn map_sums(
    points: &[Point],
    columns: &[&[f64]],
    variogram: &Variogram,
    cell: Point,
    lags: [usize; 3],
    convention: Convention,
    control: &Control,
) -> Result<(Vec<Sums>, Vec<f64>)> {
    let cells = lags.iter().map(|&lags| 2.0 * lags as f64 + 1.0).product::<f64>();
    require(cells <= 2e6, "the number of map cells", cells, "ask for at most 2,000,000")?;
    require(
        cell.iter().all(|size| (1e-100..1e100).contains(size)),
        "a cell size",
        format!("{cell:?}"),
        "give positive sizes",
    )?;
    let reach = (0..3).map(|axis| ((lags[axis] as f64 + 0.5) * cell[axis]).powi(2)).sum::<f64>().sqrt();
    let search = Search::new(points, &[Direction::omnidirectional(2.0 * reach, 0)], Convention::Native, control)?;
    let columns = Columns::in_tree(&search.tree, columns, &[*variogram])?;
    let pass = Pass { search: &search, columns: &columns, variogram, cell, lags, cells: cells as usize, control };
    let mut sums = SimdLevel::best().run(&pass)??;
    if convention == Convention::Gslib {
        let shape = [points.len(), 1, 1];
        let stored: Vec<_> = columns.values.iter().map(|column| &column[..points.len()]).collect();
        let (own, _) = super::grid_sums(shape, &stored, &[*variogram], &[[0; 3]], control)?;
        sums[cells as usize / 2].iter_mut().zip(own[0]).for_each(|(sum, own)| *sum += own);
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
    control: &'a Control,
}

impl Task for &Pass<'_> {
    type Output = Result<Vec<Sums>>;

    fn run<S: Lanes>(self, simd: S) -> Self::Output {
        let tiles = Tiles::new(self.search.tree.len(), 7 * self.cells);
        let parts = self.search.run(simd, tiles, 0..tiles.count, self.control, || Scatter {
            simd,
            pass: self,
            selection: Selection::new(simd),
            terms: Terms::new(simd),
            places: Buffer::filled(simd, PAIRS, 0.0),
            sums: Vec::new(),
        })?;
        let mut totals = vec![[0.0; 7]; self.cells];
        for part in parts {
            totals.as_flattened_mut().iter_mut().zip(part.as_flattened()).for_each(|(total, sum)| *total += sum);
        }
        Ok(totals)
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
