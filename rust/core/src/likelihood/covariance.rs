//! A model as the kernel takes it, and the parameters by which the kernel differentiates.

use super::Samples;
use super::correlation::Correlation;
use super::panel::ROWS;
use crate::geometry::{Axes, principal_axes};
use crate::model::{Model, Structure};

/// The products of a lag's components. The squared separation is a sum of multiples of them.
const PRODUCTS: [(usize, usize); 6] = [(0, 0), (0, 1), (1, 1), (0, 2), (1, 2), (2, 2)];

pub(super) struct Covariance {
    pub sill: f64,
    pub terms: Vec<Term>,
}

pub(super) struct Term {
    pub contribution: f64,
    pub correlation: Correlation,
    pub scaled_axes: Axes,
    /// Its parameters come in fours: the contribution and the level products, then any other products and exponent.
    pub fours: usize,
}

impl Covariance {
    pub fn new(model: &Model, samples: &Samples) -> Self {
        let term = |structure: &Structure| Term {
            contribution: structure.contribution[0][0],
            correlation: Correlation::new(structure.shape, structure.exponent),
            scaled_axes: scaled_axes(structure),
            fours: fours_of(structure, samples),
        };
        let (nugget, terms) = (model.nugget[0][0], model.structures.iter().map(term).collect::<Vec<_>>());
        Self { sill: nugget + terms.iter().map(|term| term.contribution).sum::<f64>(), terms }
    }

    /// How many [`kernel_parameters`] there are.
    pub fn parameters(&self) -> usize {
        ROWS * (1 + self.terms.iter().map(|term| term.fours).sum::<usize>())
    }
}

/// The nugget, and for each structure its contribution, the multiples of [`PRODUCTS`] and its exponent. They come in
/// whole fours, with 0 for a parameter that is lacking.
pub(super) fn kernel_parameters(model: &Model, samples: &Samples) -> Vec<f64> {
    let mut parameters = vec![model.nugget[0][0], 0.0, 0.0, 0.0];
    for structure in &model.structures {
        let axes = scaled_axes(structure);
        let multiple = |(i, j): (usize, usize)| {
            let both_orders = if i == j { 1.0 } else { 2.0 };
            both_orders * axes.iter().map(|axis| axis[i] * axis[j]).sum::<f64>()
        };
        let own = [structure.contribution[0][0]].into_iter().chain(PRODUCTS.map(multiple));
        parameters.extend(own.chain([structure.exponent.unwrap_or(0.0)]).take(ROWS * fours_of(structure, samples)));
    }
    parameters
}

fn scaled_axes(structure: &Structure) -> Axes {
    let axes = principal_axes(structure.angles);
    [0, 1, 2].map(|axis| axes[axis].map(|x| x / structure.ranges[axis]))
}

fn fours_of(structure: &Structure, samples: &Samples) -> usize {
    if samples.level && structure.exponent.is_none() { 1 } else { 2 }
}
