//! Sums over the pairs of cells of a regular grid, offset by offset.

use rayon::prelude::*;

use super::columns::Summary;
use super::ends::Pairs;
use super::{Orientation, Recipe, Sums, Tally, Variogram};
use crate::pairs::{OUT_OF_REACH, PAIRS};
use crate::simd::{Buffer, Lanes, Task, Vector, vectorized};
use crate::{Control, Result, SimdLevel};

/// Sums over the pairs of cells that are each of `offsets` apart, and the columns' centres.
/// Columns hold x fastest, then y, then z. The distance sums are zero: the offset tells it.
pub fn grid_sums(
    shape: [usize; 3],
    columns: &[&[f64]],
    variogram: &Variogram,
    offsets: &[[i64; 3]],
    control: &Control,
) -> Result<(Vec<Sums>, Vec<f64>)> {
    let summary = Summary::new(columns, shape.iter().product(), &[*variogram])?;
    let recipe = Recipe::new(&[*variogram], &summary, true, Orientation::Known);
    let pass = Pass { shape: shape.map(|cells| cells as i64), columns, recipe, offsets, control };
    Ok((SimdLevel::best().run(&pass)??, summary.centres))
}

struct Pass<'a> {
    shape: [i64; 3],
    columns: &'a [&'a [f64]],
    recipe: Recipe,
    offsets: &'a [[i64; 3]],
    control: &'a Control,
}

impl Task for &Pass<'_> {
    type Output = Result<Vec<Sums>>;

    fn run<S: Lanes>(self, simd: S) -> Self::Output {
        self.control.begin(self.offsets.len());
        let scratch = || (Tally::new(&self.recipe, false), Buffer::zeros(PAIRS));
        self.offsets.par_iter().map_init(scratch, |scratch, &offset| self.sum_offset(simd, scratch, offset)).collect()
    }
}

impl Pass<'_> {
    fn sum_offset<S: Lanes>(
        &self,
        simd: S,
        (tally, squared): &mut (Tally<S>, Buffer<S>),
        offset: [i64; 3],
    ) -> Result<Sums> {
        let [nx, ny, _] = self.shape;
        let offset = [0, 1, 2].map(|axis| offset[axis].clamp(-self.shape[axis], self.shape[axis]));
        let tails_along = |axis: usize| (-offset[axis]).max(0)..self.shape[axis] - offset[axis].max(0);
        let shift = offset[0] + nx * (offset[1] + ny * offset[2]);
        let mut bin = vec![0.0; self.recipe.width];
        for line in tails_along(2).flat_map(|z| tails_along(1).map(move |y| nx * (y + ny * z))) {
            self.control.check()?;
            for x in tails_along(0).step_by(PAIRS) {
                let count = ((tails_along(0).end - x) as usize).min(PAIRS);
                let starts = [line + x, line + x + shift].map(|cell| cell as usize);
                // The lanes after the last pair must not count.
                let after = count..count.next_multiple_of(S::F64_LANES);
                squared.numbers_mut()[after.clone()].fill(OUT_OF_REACH);
                let terms = tally.pair_by_pair(Line { simd, columns: self.columns, starts, count }, squared);
                vectorized!(simd, {
                    for (sum, terms) in bin.iter_mut().zip(terms) {
                        *sum += terms.sum(simd, count.div_ceil(S::F64_LANES));
                    }
                });
                squared.numbers_mut()[after].fill(0.0);
            }
        }
        self.control.advance();
        let mut sums = Sums::default();
        self.recipe.read(0, &bin, 1.0, &mut sums);
        Ok(sums)
    }
}

/// Pairs whose first ends are neighbours along x, and so are their second ends.
#[derive(Clone, Copy)]
struct Line<'a, S: Lanes> {
    simd: S,
    columns: &'a [&'a [f64]],
    starts: [usize; 2],
    count: usize,
}

impl<'a, S: Lanes> Pairs<S> for Line<'a, S> {
    type Column = [&'a [f64]; 2];

    #[inline(always)]
    fn simd(self) -> S {
        self.simd
    }

    #[inline(always)]
    fn vectors(self) -> usize {
        self.count.div_ceil(S::F64_LANES)
    }

    fn column(self, number: usize) -> Self::Column {
        self.starts.map(|start| &self.columns[number][start..])
    }

    #[inline(always)]
    fn ends(self, [firsts, seconds]: Self::Column, at: usize) -> [Vector<S>; 2] {
        let cell = at * S::F64_LANES;
        [Vector::load_padded(self.simd, firsts, cell), Vector::load_padded(self.simd, seconds, cell)]
    }
}
