//! The loops over the pairs of a batch. Each works out a few terms for every pair, and hands them to a [`Target`].

use super::Measure;
use super::ends::{Ends, Pairs, increment};
use super::target::Target;
use crate::pairs::OUT_OF_REACH;
use crate::simd::{Lanes, Product, Vector};

/// One loop, and the columns that it reads.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Pass {
    /// The count, the distance and a measure's term. The pairs that have a term are those that the later passes count.
    Lead(Measure, [usize; 2]),
    /// The squared increment of each of four columns.
    Squares([usize; 4]),
    /// The product of the increments of two columns, for one to three such couples.
    Products(Vec<[usize; 2]>),
    /// The centred value of one column at the first end and of another at the second, and then their squares.
    Moments([usize; 2]),
    /// A column's centred value and its square, averaged over the two ends.
    PooledMoments(usize),
}

/// The place of the term among the sums of a [`Pass::Lead`].
pub(super) const TERM: usize = 2;

impl Pass {
    pub fn sums(&self) -> usize {
        match self {
            Self::Lead(..) => TERM + 1,
            Self::Squares(_) | Self::Moments(_) => 4,
            Self::Products(couples) => couples.len(),
            Self::PooledMoments(_) => 2,
        }
    }
}

/// What the passes over some pairs share.
pub(super) struct Run<'a, S: Lanes, P, T> {
    pub pairs: P,
    pub target: T,
    pub centres: &'a [f64],
    pub squared: &'a [S::f64s],
    /// The same, with the pairs that the last lead did not count sent out of reach.
    pub counted: &'a mut [S::f64s],
    pub distances: &'a mut [S::f64s],
    /// If so, the next lead takes the roots. They are slow but leave the rest of the processor idle, so they cost less
    /// there than in a loop of their own.
    pub lacks_distances: bool,
    /// Whether the pass at hand may meet a missing value.
    pub has_gaps: bool,
}

/// [`Run::lead`], with the formula compiled into the loop.
macro_rules! term {
    ($run:expr, $columns:expr, |$ends:ident| $formula:expr) => {
        $run.lead(
            $columns,
            #[inline(always)]
            |$ends| $formula,
        )
    };
}
pub(super) use term;

impl<S: Lanes, P: Pairs<S>, T: Target<S>> Run<'_, S, P, T> {
    pub fn pass(&mut self, pass: &Pass) {
        match *pass {
            Pass::Lead(measure, columns) => measure.sum_terms(self, columns),
            Pass::Squares(columns) => self.follow(
                [columns],
                #[inline(always)]
                |[[a, b, c, d]]| {
                    let (a, b, c, d) = (increment(a), increment(b), increment(c), increment(d));
                    [Product(a, a), Product(b, b), Product(c, c), Product(d, d)]
                },
            ),
            Pass::Products(ref couples) => match couples[..] {
                [a] => self.products([a]),
                [a, b] => self.products([a, b]),
                _ => self.products([couples[0], couples[1], couples[2]]),
            },
            Pass::Moments(columns) => {
                let centres = columns.map(|column| self.centres[column]);
                self.follow(
                    [columns],
                    #[inline(always)]
                    move |[columns]| {
                        let (first, second) = Ends { columns, centres }.centred();
                        [Product::just(first), Product::just(second), Product::square(first), Product::square(second)]
                    },
                )
            }
            Pass::PooledMoments(column) => {
                let centres = [self.centres[column]; 2];
                self.follow(
                    [[column]],
                    #[inline(always)]
                    move |[[ends]]| {
                        let (first, second) = Ends { columns: [ends; 2], centres }.centred();
                        let half = first.like(0.5);
                        [Product(first + second, half), Product(first.mul_add(first, second.square()), half)]
                    },
                )
            }
        }
    }

    /// `formula` gives NaN for a pair that does not count, as it does of itself where a value is missing.
    pub fn lead(&mut self, columns: [usize; 2], formula: impl Fn(Ends<S>) -> Vector<S>) {
        let (pairs, simd, rooting) = (self.pairs, self.pairs.simd(), std::mem::take(&mut self.lacks_distances));
        let ([one, other], centres) = (columns.map(|at| pairs.column(at)), columns.map(|at| self.centres[at]));
        let (squared, counted, distances) = (self.squared, &mut *self.counted, &mut *self.distances);
        self.target.take(
            pairs,
            #[inline(always)]
            move |pairs: P, at| {
                // Slices of one length need no bounds checks within the loop.
                let vectors = pairs.vectors();
                let (squared, counted, distances) =
                    (&squared[..vectors], &mut counted[..vectors], &mut distances[..vectors]);
                let term = formula(Ends { columns: [pairs.ends(one, at), pairs.ends(other, at)], centres });
                let (squared, counts) = (Vector(simd, squared[at]), term.is_number());
                let distance = if rooting { squared.root() } else { Vector(simd, distances[at]) };
                let squared = counts.select(squared, term.like(OUT_OF_REACH));
                (counted[at], distances[at]) = (squared.1, distance.1);
                (squared, [Product::just(term.like(1.0)), Product::just(distance), T::harmless(Product::just(term))])
            },
        )
    }

    fn products<const K: usize>(&mut self, couples: [[usize; 2]; K]) {
        self.follow(
            couples,
            #[inline(always)]
            |couples| {
                let mut products = [Product::just(couples[0][0][0]); K];
                for at in 0..K {
                    products[at] = Product(increment(couples[at][0]), increment(couples[at][1]));
                }
                products
            },
        )
    }

    /// `formula` is given both ends of each column.
    fn follow<const G: usize, const C: usize, const K: usize>(
        &mut self,
        groups: [[usize; C]; G],
        formula: impl Fn([[[Vector<S>; 2]; C]; G]) -> [Product<S>; K],
    ) {
        let (pairs, simd, counted, has_gaps) = (self.pairs, self.pairs.simd(), &*self.counted, self.has_gaps);
        let mut columns = [[pairs.column(groups[0][0]); C]; G];
        for (column, &number) in columns.as_flattened_mut().iter_mut().zip(groups.as_flattened()) {
            *column = pairs.column(number);
        }
        self.target.take(
            pairs,
            #[inline(always)]
            move |pairs: P, at| {
                let squared = Vector(simd, counted[..pairs.vectors()][at]);
                let mut ends = [[[squared; 2]; C]; G];
                for group in 0..G {
                    for column in 0..C {
                        ends[group][column] = pairs.ends(columns[group][column], at);
                    }
                }
                let mut terms = formula(ends);
                for term in 0..if has_gaps { K } else { 0 } {
                    terms[term] = T::harmless(terms[term]);
                }
                (squared, terms)
            },
        )
    }
}
