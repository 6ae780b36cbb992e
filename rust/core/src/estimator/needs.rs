//! What one variogram needs summed, and over which pairs.

use super::columns::Summary;
use super::pass::Pass;
use super::{Measure, Variogram};

/// Whether it is known which end of a pair is its tail.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Orientation {
    Known,
    /// Every pair counts half each way, as in an omnidirectional variogram.
    Pooled,
}

/// Terms that are known to count the same pairs, and so share their count, their distance and their moments.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Family {
    /// Products of increments. Those of their columns that have gaps decide which pairs count.
    Increments { gappy: [Option<usize>; 2] },
    /// Any other term is a family of its own.
    Alone(Measure, [usize; 2]),
}

pub(super) struct Needs {
    pub family: Family,
    /// The term, and the columns that it reads at the first and at the second end.
    pub measure: Measure,
    pub columns: [usize; 2],
    /// The tail, the head and their squares, if they are wanted: each as a pass, and a place among its sums.
    pub moments: Vec<(Pass, usize)>,
    pub has_gaps: bool,
}

impl Needs {
    /// For pairs whose tail is their first end if `onward`, and their second if not.
    pub fn new(variogram: Variogram, onward: bool, summary: &Summary, moments: bool, orientation: Orientation) -> Self {
        let Variogram { measure, tail, head } = variogram;
        let (term, symmetric) = (measure.with_same_term(), measure == Measure::CrossSemivariogram);
        let columns = if onward || symmetric { [tail, head] } else { [head, tail] };
        let mut gappy = [Some(tail), (head != tail).then_some(head)].map(|at| at.filter(|&at| !summary.complete[at]));
        gappy.sort_unstable();
        let family = match symmetric || term == Measure::Semivariogram && tail == head {
            true => Family::Increments { gappy },
            false => Family::Alone(term, columns),
        };
        let moments = if !moments && !measure.needs_moments() {
            Vec::new()
        } else if symmetric || tail == head && orientation == Orientation::Pooled {
            let places = [(tail, 0), (head, 0), (tail, 1), (head, 1)];
            places.map(|(column, place)| (Pass::PooledMoments(column), place)).to_vec()
        } else {
            let places = if onward { [0, 1, 2, 3] } else { [1, 0, 3, 2] };
            places.map(|place| (Pass::Moments(columns), place)).to_vec()
        };
        Self { family, measure: term, columns, moments, has_gaps: gappy != [None; 2] }
    }
}
