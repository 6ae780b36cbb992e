//! Runs the passes of a recipe over some pairs.

use super::binning::{Bins, Keys};
use super::ends::Pairs;
use super::pass::Run;
use super::recipe::{Recipe, SUMS_TOGETHER, Step};
use super::target::{FewSegments, Written};
use crate::pairs::PAIRS;
use crate::simd::{Buffer, Lanes};

/// One thread's buffers, each with a number per pair. Every method takes the pairs' squared distances.
pub(crate) struct Tally<'a, S: Lanes> {
    recipe: &'a Recipe,
    counted: Buffer<S>,
    distances: Buffer<S>,
    /// Maps and grids have no use for distances, whose sums then stay 0.
    with_distances: bool,
    /// A buffer for each sum, made when it is first needed.
    terms: Vec<Buffer<S>>,
}

impl<'a, S: Lanes> Tally<'a, S> {
    pub fn new(recipe: &'a Recipe, with_distances: bool) -> Self {
        let [counted, distances] = [PAIRS; 2].map(Buffer::zeros);
        Self { recipe, counted, distances, with_distances, terms: Vec::new() }
    }

    /// Adds pairs that lie in the few segments that end at `squared_edges`, or beyond them all.
    pub(super) fn add_by_segment(
        &mut self,
        pairs: impl Pairs<S>,
        squared: &Buffer<S>,
        squared_edges: &[f64],
        bins: &mut Bins<S>,
        first_bin: usize,
    ) {
        let mut run = Run {
            pairs,
            target: FewSegments { bins, first_bin, squared_edges, place: 0 },
            centres: &self.recipe.centres,
            squared,
            counted: &mut self.counted,
            distances: &mut self.distances,
            lacks_distances: self.with_distances,
            has_gaps: false,
        };
        for step in &self.recipe.steps {
            (run.target.place, run.has_gaps) = (step.place, step.has_gaps);
            run.pass(&step.pass);
        }
    }

    /// Adds each pair to the bin of its key.
    pub(super) fn add_by_key(&mut self, pairs: impl Pairs<S>, squared: &Buffer<S>, keys: Keys, bins: &mut Bins<S>) {
        let recipe = self.recipe;
        for together in recipe.steps.chunk_by(|one, next| one.place / SUMS_TOGETHER == next.place / SUMS_TOGETHER) {
            let (start, last) = (together[0].place, &together[together.len() - 1]);
            let sums = last.place + last.pass.sums() - start;
            self.write(pairs, squared, together, sums);
            bins.scatter(keys, start, &self.terms[..sums]);
        }
    }

    /// What each pair adds to each sum of a bin, for callers that add the pairs up in a way of their own.
    pub fn pair_by_pair(&mut self, pairs: impl Pairs<S>, squared: &Buffer<S>) -> &[Buffer<S>] {
        self.write(pairs, squared, &self.recipe.steps, self.recipe.width);
        &self.terms[..self.recipe.width]
    }

    fn write(&mut self, pairs: impl Pairs<S>, squared: &Buffer<S>, steps: &[Step], sums: usize) {
        self.terms.resize_with(sums.max(self.terms.len()), || Buffer::zeros(PAIRS));
        let mut run = Run {
            pairs,
            target: Written { buffers: &mut self.terms, place: 0 },
            centres: &self.recipe.centres,
            squared,
            counted: &mut self.counted,
            distances: &mut self.distances,
            lacks_distances: self.with_distances && steps[0].place == 0,
            has_gaps: false,
        };
        for step in steps {
            run.target.place = step.place - steps[0].place;
            run.pass(&step.pass);
        }
    }
}
