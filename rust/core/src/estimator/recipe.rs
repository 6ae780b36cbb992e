//! The sums that some variograms need between them, each listed once, and how each variogram is read from those.

use std::collections::HashMap;

use super::columns::Summary;
use super::needs::{Family, Needs, Orientation};
use super::pass::{Pass, TERM};
use super::{Sums, Variogram};
use crate::simd::MOST_NARROW_LANES;

/// A pair that is added to its bin alone brings this many sums at a time, so no pass may straddle a multiple of it.
pub(super) const SUMS_TOGETHER: usize = MOST_NARROW_LANES;

pub(super) struct Step {
    pub pass: Pass,
    /// Where its sums begin within a bin.
    pub place: usize,
    pub has_gaps: bool,
}

/// Where each of a variogram's [`Sums`] stands in a bin, if it is kept.
type Places = [Option<usize>; 7];

#[derive(Default)]
pub(crate) struct Recipe {
    /// Family by family, each with its lead first.
    pub(super) steps: Vec<Step>,
    pub(super) centres: Vec<f64>,
    /// If every sum is a product of increments of complete columns: their places and their columns.
    pub(super) increments: Option<Vec<(usize, [usize; 2])>>,
    /// For each variogram, the places for a pair whose tail is its first end, and for one that runs back.
    places: Vec<[Places; 2]>,
    /// How many sums a bin holds.
    pub width: usize,
}

impl Recipe {
    /// With `moments`, the means and variances are kept even where the measure does not need them.
    pub fn new(variograms: &[Variogram], summary: &Summary, moments: bool, orientation: Orientation) -> Self {
        let places = vec![[Places::default(); 2]; variograms.len()];
        let mut recipe = Self { centres: summary.centres.clone(), places, ..Self::default() };
        let (mut families, mut numbers) = (Vec::new(), HashMap::new());
        for (number, &variogram) in variograms.iter().enumerate() {
            for (way, onward) in [true, false].into_iter().enumerate() {
                let needs = Needs::new(variogram, onward, summary, moments, orientation);
                let family = *numbers.entry(needs.family).or_insert(families.len());
                families.resize_with(numbers.len(), Vec::new);
                families[family].push((number, way, needs));
            }
        }
        for family in &families {
            let (lead, has_gaps) = (&family[0].2, family[0].2.has_gaps);
            let count = recipe.push(Pass::Lead(lead.measure, lead.columns), has_gaps);
            let others = family.iter().map(|(.., needs)| needs.columns).filter(|&columns| columns != lead.columns);
            let mut terms = recipe.push_increments(others.collect(), has_gaps);
            terms.insert(0, (count + TERM, lead.columns));
            let term_places: HashMap<_, _> = terms.iter().map(|&(place, columns)| (columns, place)).collect();
            let mut moment_places = HashMap::new();
            for (number, way, needs) in family {
                let mut places = vec![count, count + 1, term_places[&needs.columns]];
                for (pass, place) in &needs.moments {
                    places.push(
                        *moment_places.entry(pass).or_insert_with(|| recipe.push(pass.clone(), has_gaps)) + place,
                    );
                }
                recipe.places[*number][*way] = std::array::from_fn(|sum| places.get(sum).copied());
            }
            let complete = lead.family == Family::Increments { gappy: [None; 2] };
            recipe.increments = (complete && families.len() == 1 && moment_places.is_empty()).then_some(terms);
        }
        recipe
    }

    /// Returns the place of the pass's first sum.
    fn push(&mut self, pass: Pass, has_gaps: bool) -> usize {
        let fits = self.width % SUMS_TOGETHER + pass.sums() <= SUMS_TOGETHER;
        let place = if fits { self.width } else { self.width.next_multiple_of(SUMS_TOGETHER) };
        self.width = place + pass.sums();
        self.steps.push(Step { pass, place, has_gaps });
        place
    }

    /// Packs products of increments into few passes, and returns the place of each.
    fn push_increments(&mut self, mut couples: Vec<[usize; 2]>, has_gaps: bool) -> Vec<(usize, [usize; 2])> {
        couples.sort_unstable_by_key(|&[one, other]| (one != other, one, other));
        couples.dedup();
        let (mut left, mut places) = (&couples[..], Vec::new());
        while !left.is_empty() {
            let pass = match left.first_chunk::<4>() {
                Some(four) if four.iter().all(|[one, other]| one == other) => Pass::Squares(four.map(|[one, _]| one)),
                _ => Pass::Products(left[..left.len().min(3)].to_vec()),
            };
            let (taken, rest) = left.split_at(pass.sums());
            places.extend((self.push(pass, has_gaps)..).zip(taken.iter().copied()));
            left = rest;
        }
        places
    }

    /// Whether any sum depends on which way its pairs run.
    pub fn is_oriented(&self) -> bool {
        self.places.iter().any(|[onward, back]| onward != back)
    }

    /// A variogram's sums over no pairs: zeros, and NaN for those that are not kept.
    pub fn no_pairs(&self, variogram: usize) -> Sums {
        self.places[variogram][0].map(|place| if place.is_some() { 0.0 } else { f64::NAN })
    }

    /// Adds a bin to a variogram's sums. The share `onward` of its pairs has the tail at the first end.
    #[inline]
    pub fn read(&self, variogram: usize, bin: &[f64], onward: f64, sums: &mut Sums) {
        let [onward_places, back_places] = &self.places[variogram];
        for (sum, places) in sums.iter_mut().zip(onward_places.iter().zip(back_places)) {
            let (&Some(onward_place), &Some(back_place)) = places else { return };
            *sum += onward * bin[onward_place] + (1.0 - onward) * bin[back_place];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::estimator::Measure;

    fn sums(measures: &[(Measure, usize, usize)], orientation: Orientation) -> (usize, bool) {
        let variograms: Vec<_> =
            measures.iter().map(|&(measure, tail, head)| Variogram { measure, tail, head }).collect();
        let summary = Summary::new(&[&[1.0, 2.0], &[3.0, 5.0], &[1.0, f64::NAN]], 2, &variograms).unwrap();
        let recipe = Recipe::new(&variograms, &summary, false, orientation);
        (recipe.steps.iter().map(|step| step.pass.sums()).sum(), recipe.is_oriented())
    }

    #[test]
    fn variograms_share_what_they_can() {
        use Measure::*;
        let complete = [(Semivariogram, 0, 0), (CrossSemivariogram, 0, 1), (Semivariogram, 1, 1)];
        assert_eq!(sums(&complete, Orientation::Known), (2 + 3, false));
        let same_gaps = [(Semivariogram, 2, 2), (CrossSemivariogram, 0, 2), (CrossSemivariogram, 1, 2)];
        assert_eq!(sums(&same_gaps, Orientation::Known), (2 + 3, false));
        let same_sums = [(Covariance, 0, 0), (Correlogram, 0, 0)];
        assert_eq!(sums(&same_sums, Orientation::Known), (7, true));
        assert_eq!(sums(&same_sums, Orientation::Pooled), (5, false));
    }
}
