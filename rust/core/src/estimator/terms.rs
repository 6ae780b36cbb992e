use super::{Measure, Variogram};
use crate::Result;
use crate::error::require;
use crate::geometry::{Column, Tree};
use crate::pairs::{Batch, PAIRS, Selection};
use crate::simd::{Buffer, Lanes, Vector, vectorized};

/// The columns of values, each with the centre that keeps a large mean from costing precision.
pub(crate) struct Columns {
    pub values: Vec<Column>,
    pub centres: Vec<f64>,
    /// Whether the column has no missing value.
    pub complete: Vec<bool>,
}

impl Columns {
    /// Checks the columns and the variograms that use them; `arrange` puts a column in the order it is read.
    pub fn new(
        columns: &[&[f64]],
        rows: usize,
        variograms: &[Variogram],
        arrange: impl Fn(&[f64]) -> Column,
    ) -> Result<Self> {
        let needed = variograms.iter().map(|v| v.tail.max(v.head) + 1).max().unwrap_or(0);
        require(needed <= columns.len(), "the number of columns", columns.len(), "give one per variable used")?;
        let (mut centres, mut complete) = (Vec::new(), Vec::new());
        for column in columns {
            require(column.len() == rows, "the length of a column", column.len(), "give one value per sample")?;
            let tame = !column.iter().any(|x| x.abs() > 1e70);
            require(tame, "a value", "beyond 1e70", "trim it if it marks a missing value, or change the units")?;
            let present = || column.iter().filter(|x| !x.is_nan());
            let count = present().count();
            centres.push(present().sum::<f64>() / count.max(1) as f64);
            complete.push(count == rows);
        }
        Ok(Self { values: columns.iter().map(|column| arrange(column)).collect(), centres, complete })
    }

    pub fn in_tree(tree: &Tree, columns: &[&[f64]], variograms: &[Variogram]) -> Result<Self> {
        Self::new(columns, tree.len(), variograms, |column| tree.arrange(column))
    }

    pub fn centres_of(&self, variogram: &Variogram) -> [f64; 2] {
        [self.centres[variogram.tail], self.centres[variogram.head]]
    }
}

/// What each of some packed pairs adds to the [`Sums`](super::Sums) of any variogram.
pub(crate) struct Terms<S: Lanes> {
    simd: S,
    pub distance: Buffer<S>,
    /// The share of each pair that runs from its first end to its second.
    pub forward: Buffer<S>,
    /// The tail and the head variable, at the first and second ends.
    pub tail: [Buffer<S>; 2],
    pub head: [Buffer<S>; 2],
    pub sums: [Buffer<S>; 7],
}

impl<S: Lanes> Terms<S> {
    pub fn new(simd: S) -> Self {
        let buffer = |_| Buffer::filled(simd, PAIRS, 0.0);
        let (tail, head, sums) =
            (std::array::from_fn(buffer), std::array::from_fn(buffer), std::array::from_fn(buffer));
        Self { simd, distance: buffer(0), forward: buffer(0), tail, head, sums }
    }

    pub fn load_distances(&mut self, selection: &Selection<S>) {
        let simd = self.simd;
        vectorized!(simd, {
            for (out, &squared) in self.distance.0.iter_mut().zip(&selection.squared.0[..selection.vectors()]) {
                *out = Vector(simd, squared).root().1;
            }
        })
    }

    pub fn load_values(&mut self, selection: &Selection<S>, batch: &Batch, columns: &Columns, variogram: &Variogram) {
        selection.gather_ends(batch, &columns.values[variogram.tail], &mut self.tail);
        if variogram.head != variogram.tail {
            selection.gather_ends(batch, &columns.values[variogram.head], &mut self.head);
        }
    }

    /// Fills the first three of `sums`, or with `moments` all seven. A pair that lacks a value adds zeros.
    pub fn evaluate(&mut self, vectors: usize, variogram: &Variogram, centres: [f64; 2], moments: bool) {
        let (simd, direct) = (self.simd, variogram.tail == variogram.head);
        // A literal measure gives each a loop of its own.
        macro_rules! loops {
            ($($measure:ident),*) => {
                match variogram.measure {
                    $(Measure::$measure => vectorized!(simd, self.fill(vectors, Measure::$measure, direct, centres, moments)),)*
                }
            };
        }
        loops!(
            Semivariogram,
            CrossSemivariogram,
            Covariance,
            Correlogram,
            GeneralRelative,
            PairwiseRelative,
            Madogram,
            CressieHawkins,
            Dowd
        )
    }

    #[inline(always)]
    fn fill(&mut self, vectors: usize, measure: Measure, direct: bool, centres: [f64; 2], moments: bool) {
        let simd = self.simd;
        let zero = Vector::splat(simd, 0.0);
        let (one, centres) = (zero.like(1.0), [zero.like(centres[0]), zero.like(centres[1])]);
        let cross = measure == Measure::CrossSemivariogram;
        let (tails, heads) = (&self.tail, if direct { &self.tail } else { &self.head });
        for at in 0..vectors {
            let tail = [Vector(simd, tails[0].0[at]), Vector(simd, tails[1].0[at])];
            let head = [Vector(simd, heads[0].0[at]), Vector(simd, heads[1].0[at])];
            let increments = (tail[1] - tail[0]) * (head[1] - head[0]);
            let onward = if cross { increments } else { term(measure, tail[0], head[1], centres) };
            let distance = Vector(simd, self.distance.0[at]);
            if (direct || cross) && !moments {
                let count = onward.is_number().select(one, zero);
                self.sums[0].0[at] = count.1;
                self.sums[1].0[at] = (count * distance).1;
                self.sums[2].0[at] = onward.is_number().select(onward, zero).1;
                continue;
            }
            let back = if direct || cross { onward } else { term(measure, tail[1], head[0], centres) };
            let forward = if cross { zero.like(0.5) } else { Vector(simd, self.forward.0[at]) };
            let mut sums = [zero; 7];
            for (share, term, t, h) in [(forward, onward, tail[0], head[1]), (one - forward, back, tail[1], head[0])] {
                let present = term.is_number();
                let (t, h) = (present.select(t - centres[0], zero), present.select(h - centres[1], zero));
                let terms = [present.select(one, zero), zero, present.select(term, zero), t, h, t * t, h * h];
                for (sum, term) in sums.iter_mut().zip(terms) {
                    *sum = share.mul_add(term, *sum);
                }
            }
            sums[1] = sums[0] * distance;
            for (out, sum) in self.sums.iter_mut().zip(sums) {
                out.0[at] = sum.1;
            }
        }
    }
}

/// NaN where the pair does not count.
#[inline(always)]
fn term<S: Lanes>(measure: Measure, t: Vector<S>, h: Vector<S>, centres: [Vector<S>; 2]) -> Vector<S> {
    match measure {
        Measure::Semivariogram | Measure::CrossSemivariogram | Measure::GeneralRelative => (t - h).square(),
        Measure::Covariance | Measure::Correlogram => (t - centres[0]) * (h - centres[1]),
        Measure::PairwiseRelative => {
            t.like(0.0).lt(t + h).select(((t - h) * t.like(2.0)).over(t + h).square(), t.like(f64::NAN))
        }
        Measure::Madogram | Measure::Dowd => (t - h).abs(),
        Measure::CressieHawkins => (t - h).abs().sqrt(),
    }
}
