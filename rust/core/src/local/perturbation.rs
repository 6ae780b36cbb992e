//! globfit's spatially correlated random numbers.

use rand::RngExt;
use rand_pcg::Pcg64;

use crate::Result;
use crate::error::require;
use crate::fit::generator;

/// `count` fields of spatially correlated numbers in (-1, 1), one after another. Each number is the mean of
/// independent uniform draws at a place and at its `neighbours`.
pub fn correlated_perturbations(neighbours: &[Vec<usize>], count: usize, seed: u64) -> Result<Vec<f64>> {
    let known = neighbours.iter().flatten().all(|&other| other < neighbours.len());
    require(known, "a neighbour", "out of range", "count places from 0")?;
    let random = &mut generator(seed, 0);
    Ok((0..count).flat_map(|_| correlated_draws(neighbours, random)).collect())
}

pub(super) fn correlated_draws(neighbours: &[Vec<usize>], random: &mut Pcg64) -> Vec<f64> {
    let draws: Vec<f64> = neighbours.iter().map(|_| random.random_range(-1.0..1.0)).collect();
    let mean = |(own, near): (&f64, &Vec<usize>)| {
        near.iter().fold(*own, |sum, &other| sum + draws[other]) / (near.len() + 1) as f64
    };
    draws.iter().zip(neighbours).map(mean).collect()
}
