use rayon::prelude::*;

use super::{Columns, Sums, Terms, Variogram};
use crate::pairs::PAIRS;
use crate::simd::{Lanes, Task, Vector, vectorized};
use crate::{Control, Result, SimdLevel};

/// Sums over the pairs of grid cells that are each of `offsets` apart, by variogram and then offset, and the
/// columns' centres. Columns hold x fastest, then y, then z. The distance sums are zero: the offset tells it.
pub fn grid_sums(
    shape: [usize; 3],
    columns: &[&[f64]],
    variograms: &[Variogram],
    offsets: &[[i64; 3]],
    control: &Control,
) -> Result<(Vec<Sums>, Vec<f64>)> {
    let centres = Columns::new(columns, shape.iter().product(), variograms, |_| Default::default())?.centres;
    let pass = Pass { shape: shape.map(|n| n as i64), columns, centres: &centres, variograms, offsets, control };
    Ok((SimdLevel::best().run(pass)??, centres))
}

struct Pass<'a> {
    shape: [i64; 3],
    columns: &'a [&'a [f64]],
    centres: &'a [f64],
    variograms: &'a [Variogram],
    offsets: &'a [[i64; 3]],
    control: &'a Control,
}

impl Task for Pass<'_> {
    type Output = Result<Vec<Sums>>;

    fn run<S: Lanes>(self, simd: S) -> Self::Output {
        let (count, offsets) = (self.variograms.len() * self.offsets.len(), self.offsets);
        self.control.begin(count);
        let new_terms = || {
            let mut terms = Terms::new(simd);
            terms.forward.numbers_mut().fill(1.0);
            terms
        };
        let sum = |terms: &mut Terms<S>, job: usize| {
            self.sum_offset(simd, terms, &self.variograms[job / offsets.len()], offsets[job % offsets.len()])
        };
        (0..count).into_par_iter().map_init(new_terms, sum).collect()
    }
}

impl Pass<'_> {
    fn sum_offset<S: Lanes>(
        &self,
        simd: S,
        terms: &mut Terms<S>,
        variogram: &Variogram,
        offset: [i64; 3],
    ) -> Result<Sums> {
        let [nx, ny, _] = self.shape;
        let offset = [0, 1, 2].map(|axis| offset[axis].clamp(-self.shape[axis], self.shape[axis]));
        let starts = |axis: usize| (-offset[axis]).max(0)..self.shape[axis] - offset[axis].max(0);
        let shift = offset[0] + nx * (offset[1] + ny * offset[2]);
        let centres = [self.centres[variogram.tail], self.centres[variogram.head]];
        let mut sums = [0.0; 7];
        for line in starts(2).flat_map(|z| starts(1).map(move |y| nx * (y + ny * z))) {
            self.control.check()?;
            for x in starts(0).step_by(PAIRS) {
                let count = ((starts(0).end - x) as usize).min(PAIRS);
                for (ends, column) in [(&mut terms.tail, variogram.tail), (&mut terms.head, variogram.head)] {
                    for (end, start) in ends.iter_mut().zip([line + x, line + x + shift]) {
                        end.numbers_mut()[..count].copy_from_slice(&self.columns[column][start as usize..][..count]);
                        end.numbers_mut()[count..count + S::F64_LANES].fill(f64::NAN);
                    }
                }
                let vectors = count.div_ceil(S::F64_LANES);
                terms.evaluate(vectors, variogram, centres, true);
                vectorized!(simd, {
                    for (sum, column) in sums.iter_mut().zip(&terms.sums) {
                        let mut total = Vector::splat(simd, 0.0);
                        for &term in &column.0[..vectors] {
                            total = total + Vector(simd, term);
                        }
                        *sum += total.sum();
                    }
                });
            }
        }
        self.control.advance();
        Ok(sums)
    }
}
