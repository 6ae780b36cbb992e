//! globfit's spatially correlated random numbers.

use rand::RngExt;
use rand_pcg::Pcg64;

use crate::Result;
use crate::error::require;
use crate::fit::generator;

/// `count` fields of spatially correlated numbers in (-1, 1), one after another. Each number is the mean of
/// independent uniform draws at a place and at its `neighbours`.
///
/// ```
/// // Two places that are each other's only neighbour average the same two draws.
/// let numbers = vario_core::local::correlated_perturbations(&[vec![1], vec![0], vec![]], 1, 7)?;
/// assert!(numbers[0] == numbers[1] && numbers[1] != numbers[2]);
/// # Ok::<(), vario_core::Error>(())
/// ```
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_covary_by_the_draws_that_they_share() {
        let fields = correlated_perturbations(&[vec![1], vec![0, 2], vec![1]], 20_000, 1).unwrap();
        let covariance = |a: usize, b: usize| fields.chunks(3).map(|own| own[a] * own[b]).sum::<f64>() / 20_000.0;
        // A uniform draw has a variance of 1/3.
        for (a, b, shared) in [(0, 0, 2.0 / 4.0), (0, 1, 2.0 / 6.0), (0, 2, 1.0 / 4.0)] {
            assert!((covariance(a, b) - shared / 3.0).abs() < 0.005, "{a} with {b}");
        }
        assert!(correlated_perturbations(&[vec![1]], 1, 1).is_err());
    }
}
