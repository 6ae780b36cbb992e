//! Location-dependent variograms. A sample's weight at an anchor is `exp(-d^2 / (2 bandwidth^2))`, and a pair's
//! weight is the geometric mean of its samples' weights.

use rayon::prelude::*;

use crate::error::require;
use crate::estimator::{Columns, Estimate, Measure, Orientation, Recipe, Selected, Sums, Tally, Variogram};
use crate::geometry::{Bounds, LEAF, Leaf, Point, Tree, squared_distance};
use crate::pairs::{Batch, Convention, Direction, PAIRS, Search, Selection, Sink, Tiles};
use crate::simd::{Buffer, Lanes, Task, Vector, vectorized};
use crate::{Control, Result, SimdLevel};

/// Weights below `exp(-FAINT)`, about 1e-13, are left out.
const FAINT: f64 = 30.0;
/// How many pairs wait to be weighted for all anchors together.
const WAITING: usize = 1 << 16;

/// Estimates by anchor, then direction, then lag. Their `pairs` are sums of pair weights.
pub fn local_variograms(
    points: &[Point],
    values: &[f64],
    anchors: &[Point],
    bandwidth: f64,
    measure: Measure,
    directions: &[Direction],
    control: &Control,
) -> Result<Vec<Estimate>> {
    require((1e-100..1e100).contains(&bandwidth), "the bandwidth", bandwidth, "give a positive distance")?;
    let search = Search::new(points, directions, Convention::Native, control)?;
    let segments: usize = search.windows.iter().map(|window| window.segments.count).sum();
    let cells = segments * anchors.len();
    require(cells <= 4_000_000, "anchors x directions x lags", cells, "ask for at most 4,000,000 in one run")?;
    let variogram = Variogram { measure, tail: 0, head: 0 };
    let columns = Columns::new(&search.tree, &[values], &[variogram])?;
    let recipe = Recipe::new(&[variogram], &columns.summary, false, Orientation::Known);
    let groups = Tree::new(anchors, control)?;
    let pass =
        Pass { search: &search, columns: &columns, variogram, recipe, groups: &groups, bandwidth, segments, control };
    let totals = SimdLevel::best().run(&pass)??;
    let mut estimates = vec![Vec::new(); anchors.len()];
    for (stored, &anchor) in groups.records.iter().enumerate() {
        let mut first = stored / LEAF * segments;
        for window in &search.windows {
            for lag in &window.segments.lags {
                let mut sums: Sums = [f64::NAN; 7];
                for (term, sum) in sums.iter_mut().enumerate().take(pass.terms()) {
                    *sum =
                        lag.clone().map(|segment| totals[(first + segment) * pass.terms() + term][stored % LEAF]).sum();
                }
                window.settle_coincident(&mut sums);
                estimates[anchor as usize].push(measure.estimate(&sums, columns.summary.centres_of(&variogram)));
            }
            first += window.segments.count;
        }
    }
    Ok(estimates.concat())
}

/// For each anchor, the kernel-weighted sum of each column over the samples of each class.
/// `classes` gives every sample's class, counted from 0; the result runs by anchor, class and column.
pub fn kernel_sums(
    points: &[Point],
    columns: &[&[f64]],
    classes: &[u32],
    anchors: &[Point],
    bandwidth: f64,
    control: &Control,
) -> Result<Vec<f64>> {
    let aligned = classes.len() == points.len() && columns.iter().all(|column| column.len() == points.len());
    require(aligned, "the length of a column", "wrong", "give one value per sample")?;
    let tree = Tree::new(points, control)?;
    let count = classes.iter().max().map_or(0, |&class| class as usize + 1);
    let at_anchor = |&anchor: &Point| {
        control.check()?;
        let mut sums = vec![0.0; count * columns.len()];
        tree.leaves_near(&Bounds::around([anchor]), bandwidth * (2.0 * FAINT).sqrt(), 0, |leaf, _| {
            for sample in tree.samples(leaf) {
                let weight = (-0.5 * squared_distance(anchor, tree.point(sample)) / (bandwidth * bandwidth)).exp();
                let record = tree.records[sample] as usize;
                for (sum, column) in sums[classes[record] as usize * columns.len()..].iter_mut().zip(columns) {
                    *sum += weight * column[record];
                }
            }
        });
        Ok(sums)
    };
    Ok(anchors.par_iter().map(at_anchor).collect::<Result<Vec<_>>>()?.concat())
}

/// One number for each anchor of a group.
type Group = [f64; LEAF];

struct Pass<'a> {
    search: &'a Search,
    columns: &'a Columns,
    variogram: Variogram,
    recipe: Recipe,
    /// The anchors, whose leaves are weighted a whole group at a time.
    groups: &'a Tree,
    bandwidth: f64,
    /// Segments of all directions together.
    segments: usize,
    control: &'a Control,
}

impl Pass<'_> {
    fn terms(&self) -> usize {
        if self.variogram.measure.needs_moments() { 7 } else { 3 }
    }

    /// Sums run by group, segment and term.
    fn zeros(&self) -> Vec<Group> {
        vec![[0.0; LEAF]; self.groups.root().leaves * self.segments * self.terms()]
    }
}

impl Task for &Pass<'_> {
    type Output = Result<Vec<Group>>;

    fn run<S: Lanes>(self, simd: S) -> Self::Output {
        let mut totals = self.zeros();
        let tiles = Tiles::new(self.search.tree.len(), totals.len() * LEAF).at_most(64);
        let parts = self.search.run(simd, tiles, 0..tiles.count, self.control, || Weigher {
            simd,
            pass: self,
            selection: Selection::new(simd),
            tally: Tally::new(&self.recipe, true),
            onward_shares: Buffer::zeros(PAIRS),
            bin: vec![0.0; self.recipe.width],
            waiting: vec![Waiting::default(); self.segments],
            count: 0,
            samples: Vec::new(),
            places: vec![u32::MAX; self.search.tree.len()],
            sums: Vec::new(),
        })?;
        for part in parts {
            totals.as_flattened_mut().iter_mut().zip(part.as_flattened()).for_each(|(total, sum)| *total += sum);
        }
        Ok(totals)
    }
}

/// The pairs of one segment: their ends as places among the samples in use, and their terms.
#[derive(Clone, Default)]
struct Waiting {
    ends: Vec<[u32; 2]>,
    terms: Vec<f64>,
}

struct Weigher<'a, S: Lanes> {
    simd: S,
    pass: &'a Pass<'a>,
    selection: Selection<S>,
    tally: Tally<'a, S>,
    onward_shares: Buffer<S>,
    /// What one pair adds to the sums of the recipe.
    bin: Vec<f64>,
    waiting: Vec<Waiting>,
    count: usize,
    /// The samples that the waiting pairs use, and each sample's place among them.
    samples: Vec<usize>,
    places: Vec<u32>,
    sums: Vec<Group>,
}

impl<S: Lanes> Sink for Weigher<'_, S> {
    type Sums = Vec<Group>;

    fn add(&mut self, batch: &Batch) {
        let Pass { search, columns, recipe, variogram, .. } = self.pass;
        let has_moments = variogram.measure.needs_moments();
        self.selection.select(batch);
        let terms = self.tally.pair_by_pair(Selected::new(&self.selection, batch, columns), &self.selection.squared);
        if has_moments {
            self.selection.onward_shares(batch, &[], &mut self.onward_shares);
        }
        let first: usize = search.windows[..batch.direction].iter().map(|window| window.segments.count).sum();
        let segments = &batch.window.segments;
        self.selection.for_each(batch, |pair, row, partner| {
            let squared = self.selection.squared.numbers()[pair];
            let edges = &segments.squared_edges[batch.first..batch.last];
            let segment = batch.first + edges.iter().filter(|&&edge| edge < squared).count();
            if segment < segments.count {
                let waiting = &mut self.waiting[first + segment];
                waiting.ends.push([row, partner].map(|sample| {
                    if self.places[sample] == u32::MAX {
                        self.places[sample] = self.samples.len() as u32;
                        self.samples.push(sample);
                    }
                    self.places[sample]
                }));
                self.bin.iter_mut().zip(terms).for_each(|(term, terms)| *term = terms.numbers()[pair]);
                if has_moments {
                    let mut sums = Sums::default();
                    recipe.read(0, &self.bin, self.onward_shares.numbers()[pair], &mut sums);
                    waiting.terms.extend(sums);
                } else {
                    waiting.terms.extend_from_slice(&self.bin);
                }
            }
            self.count += 1;
        });
        if self.count >= WAITING {
            self.weigh();
        }
    }

    fn take(&mut self) -> Self::Sums {
        self.weigh();
        std::mem::take(&mut self.sums)
    }
}

impl<S: Lanes> Weigher<'_, S> {
    fn weigh(&mut self) {
        let (simd, pass, width) = (self.simd, self.pass, self.pass.terms());
        if self.sums.is_empty() {
            self.sums = pass.zeros();
        }
        let points: Vec<_> = self.samples.iter().map(|&sample| pass.search.tree.point(sample)).collect();
        let mut roots = vec![Leaf([0.0; LEAF]); points.len()];
        let reach = pass.bandwidth * (2.0 * FAINT).sqrt();
        pass.groups.leaves_near(&Bounds::around(points.iter().copied()), reach, 0, |group, _| {
            if pass.control.is_cancelled() {
                return;
            }
            vectorized!(simd, fill_roots(simd, pass, group, &points, &mut roots));
            let sums = self.sums[group * pass.segments * width..].chunks_mut(width);
            for (waiting, sums) in self.waiting.iter().zip(sums) {
                match width {
                    3 => vectorized!(simd, add_weighted::<S, 3>(simd, waiting, &roots, sums)),
                    _ => vectorized!(simd, add_weighted::<S, 7>(simd, waiting, &roots, sums)),
                }
            }
        });
        for waiting in &mut self.waiting {
            waiting.ends.clear();
            waiting.terms.clear();
        }
        self.samples.drain(..).for_each(|sample| self.places[sample] = u32::MAX);
        self.count = 0;
    }
}

/// The square roots of a sample's weights at a group of anchors, so that a pair's weight is a product.
type Roots = Leaf;

#[inline(always)]
fn fill_roots<S: Lanes>(simd: S, pass: &Pass, group: usize, points: &[Point], roots: &mut [Roots]) {
    let scale = Vector::splat(simd, 0.25 / (pass.bandwidth * pass.bandwidth));
    for (point, roots) in points.iter().zip(roots) {
        for at in (0..LEAF).step_by(S::F64_LANES) {
            let mut squared = scale.like(0.0);
            for (anchors, &x) in pass.groups.coordinates.iter().zip(point) {
                let offset = Vector::load(simd, anchors, group * LEAF + at) - scale.like(x);
                squared = offset.mul_add(offset, squared);
            }
            decay(squared * scale).store(&mut roots.0, at);
        }
    }
}

/// `exp(-x)` within 1e-12, or zero where that is faint: a short series for `exp(-x / 256)`, squared eight times.
#[inline(always)]
fn decay<S: Lanes>(x: Vector<S>) -> Vector<S> {
    let small = x * x.like(-1.0 / 256.0);
    let mut value = x.like(1.0 / 3_628_800.0);
    for factorial in [362_880.0, 40_320.0, 5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0, 1.0] {
        value = value.mul_add(small, x.like(1.0 / factorial));
    }
    for _ in 0..8 {
        value = value.square();
    }
    x.le(x.like(FAINT)).select(value, x.like(0.0))
}

#[inline(always)]
fn add_weighted<S: Lanes, const K: usize>(simd: S, waiting: &Waiting, roots: &[Roots], sums: &mut [Group]) {
    const VECTORS: usize = 4;
    let zero = Vector::splat(simd, 0.0);
    for start in (0..LEAF).step_by(VECTORS * S::F64_LANES) {
        let mut running = [[zero; VECTORS]; K];
        for (ends, terms) in waiting.ends.iter().zip(waiting.terms.as_chunks::<K>().0) {
            let (a, b) = (&roots[ends[0] as usize].0, &roots[ends[1] as usize].0);
            for vector in 0..VECTORS {
                let at = start + vector * S::F64_LANES;
                let weight = Vector::load(simd, a, at) * Vector::load(simd, b, at);
                for term in 0..K {
                    running[term][vector] = weight.mul_add(zero.like(terms[term]), running[term][vector]);
                }
            }
        }
        for (sums, running) in sums.iter_mut().zip(running) {
            for vector in 0..VECTORS {
                let at = start + vector * S::F64_LANES;
                (Vector::load(simd, sums, at) + running[vector]).store(sums, at);
            }
        }
    }
}
