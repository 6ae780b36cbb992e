//! The sets of the likelihood: blocks of close samples, each with the nearest earlier ones as its neighbours.
//!
//! The samples, which come in a random order, are cut into generations, each several times as dense as all before it.
//! So early blocks carry the long distances, and late ones the short. Give places in units of the ranges.

use std::ops::Range;

use rayon::prelude::*;

use super::NOBODY;
use crate::error::require;
use crate::geometry::{Point, Tree, dot, separation, squared_distance};
use crate::{Control, Result};

/// With slower growth a block is spread among too many earlier samples; with faster, it has too few ahead of it.
const GROWTH: usize = 6;

/// The rows of [`super::Sets`] of `size` with so many `targets`, at most about `most` of which are conditioned in all.
/// The generations share that number equally, as far as they can use it.
pub fn blocks(points: &[Point], size: usize, targets: usize, most: usize, control: &Control) -> Result<Vec<u32>> {
    require((1..=size).contains(&targets), "a set's targets", targets, "give 1 to its size")?;
    require(u32::try_from(points.len()).is_ok(), "the sample count", points.len(), "give fewer than 2^32")?;
    let generations = generations(points.len(), targets);
    let mut order: Vec<u32> = (0..points.len() as u32).collect();
    for generation in &generations {
        sort_into_blocks(&mut order[generation.clone()], points, targets);
    }
    let ordered: Vec<Point> = order.iter().map(|&sample| points[sample as usize]).collect();

    let (mut rows, mut left) = (Vec::new(), most.div_ceil(targets));
    control.begin(left.min(points.len().div_ceil(targets)));
    for (number, generation) in generations.iter().enumerate() {
        let available = generation.len().div_ceil(targets);
        let taken = available.min(left.div_ceil(generations.len() - number));
        left -= taken;
        let tree = Tree::new(&ordered[..generation.end], control)?;
        let start = rows.len();
        rows.resize(start + taken * size, NOBODY);
        rows[start..].par_chunks_mut(size).enumerate().try_for_each(|(at, row)| {
            let first = generation.start + at * available / taken * targets;
            let block = first..generation.end.min(first + targets);
            let (own, others) = row.split_at_mut(targets);
            own[..block.len()].copy_from_slice(&order[block.clone()]);
            for (other, neighbour) in others.iter_mut().zip(neighbours(&tree, &ordered, block, size - targets)) {
                *other = order[neighbour];
            }
            control.advance();
            control.check()
        })?;
    }
    Ok(rows)
}

/// All but the last are of whole blocks.
fn generations(count: usize, targets: usize) -> Vec<Range<usize>> {
    let (mut generations, mut end) = (Vec::new(), count);
    while end > 0 {
        let start = end / GROWTH / targets * targets;
        generations.insert(0, start..end);
        end = start;
    }
    generations
}

/// Halves the samples across their longest chord, again and again. No axis is special, so rotation changes nothing.
fn sort_into_blocks(samples: &mut [u32], points: &[Point], targets: usize) {
    if samples.len() <= targets {
        return;
    }
    let place = |sample: &u32| points[*sample as usize];
    let farthest = |from: Point| {
        let distances = samples.iter().map(|sample| (squared_distance(from, place(sample)), place(sample)));
        distances.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(from, |(_, farthest)| farthest)
    };
    let tail = farthest(place(&samples[0]));
    let chord = separation(tail, farthest(tail));
    let middle = samples.len().div_ceil(targets) / 2 * targets;
    samples.select_nth_unstable_by(middle, |a, b| dot(chord, place(a)).total_cmp(&dot(chord, place(b))));
    let (near, far) = samples.split_at_mut(middle);
    rayon::join(|| sort_into_blocks(near, points, targets), || sort_into_blocks(far, points, targets));
}

/// Each target in turn takes its share: the nearest samples before the block that are not yet taken.
fn neighbours(tree: &Tree, points: &[Point], block: Range<usize>, count: usize) -> Vec<usize> {
    let mut taken = Vec::with_capacity(count);
    for target in block.clone() {
        let share = (count - taken.len()).div_ceil(block.end - target);
        let free = |other: usize| other < block.start && !taken.contains(&other);
        taken.extend(tree.nearest(points[target], share, f64::INFINITY, free));
    }
    taken
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    fn scattered(count: usize) -> Vec<Point> {
        let mut random = crate::fit::generator(1, 0);
        (0..count).map(|_| random.random()).collect()
    }

    #[test]
    fn each_sample_is_a_target_once_and_has_its_nearest_earlier_one() {
        let points = scattered(1003);
        let (rows, mut earlier) = (blocks(&points, 20, 8, 2000, &Control::default()).unwrap(), Vec::new());
        for row in rows.chunks(20) {
            let present = |samples: &[u32]| samples.iter().copied().filter(|&one| one != NOBODY).collect::<Vec<_>>();
            let (targets, mut neighbours) = (present(&row[..8]), present(&row[8..]));
            for &target in &targets {
                let distance = |other: &&u32| squared_distance(points[target as usize], points[**other as usize]);
                let nearest = earlier.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
                assert!(nearest.is_none_or(|nearest| neighbours.contains(nearest)));
            }
            neighbours.sort_unstable();
            neighbours.dedup();
            assert!(neighbours.len() == earlier.len().min(12) && neighbours.iter().all(|one| earlier.contains(one)));
            earlier.extend(targets);
        }
        earlier.sort_unstable();
        assert_eq!(earlier, (0..1003).collect::<Vec<_>>());
    }

    #[test]
    fn a_bounded_choice_keeps_the_early_blocks() {
        let [all, few] = [5000, 800].map(|most| blocks(&scattered(5000), 20, 8, most, &Control::default()).unwrap());
        assert_eq!((few.len(), &few[..20 * 16]), (20 * 100, &all[..20 * 16]));
        assert!(few.chunks(20).all(|row| all.chunks(20).any(|other| other == row)));
    }
}
