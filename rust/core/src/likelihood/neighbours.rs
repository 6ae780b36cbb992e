//! Which samples each sample is kriged from. Distances are plain: give places in units of the ranges.

use rayon::prelude::*;

use crate::error::require;
use crate::geometry::{Point, Tree};
use crate::{Control, Result};

/// Stands in a set for a neighbour that is lacking.
pub const NOBODY: u32 = u32::MAX;

/// A row of `size` sample numbers for each target: the target itself, then its neighbours, nearest first.
#[derive(Debug, Clone, Copy)]
pub struct Sets<'a> {
    pub rows: &'a [u32],
    pub size: usize,
}

impl Sets<'_> {
    pub(super) fn validate(&self, samples: usize) -> Result<()> {
        let whole = self.size > 0 && !self.rows.is_empty() && self.rows.len().is_multiple_of(self.size);
        require(whole, "the size of a set", self.size, "give one or more whole rows")?;
        let known = |sample: &u32| (*sample as usize) < samples;
        let sound = |row: &[u32]| known(&row[0]) && row.iter().all(|sample| known(sample) || *sample == NOBODY);
        require(self.rows.chunks(self.size).all(sound), "a sample number", "too high", "count from 0")
    }
}

/// The rows of [`Sets`] of `size`, in which a target's neighbours are the nearest that come before it in `points`.
pub fn earlier_neighbours(points: &[Point], targets: &[u32], size: usize, control: &Control) -> Result<Vec<u32>> {
    // Each target searches the shortest of these beginnings that holds it, where half the samples or more are earlier.
    let lengths: Vec<usize> =
        (0..usize::BITS).map(|halvings| points.len() >> halvings).take_while(|&n| n > 0).collect();
    let trees = lengths.par_iter().map(|&length| Tree::new(&points[..length], control)).collect::<Result<Vec<_>>>()?;
    sets_of(points, targets, size, control, |target| {
        let tree = &trees[lengths.partition_point(|&length| length > target) - 1];
        tree.nearest(points[target], size - 1, f64::INFINITY, |other| other < target)
    })
}

/// The rows of [`Sets`] of `size` for cross-validation. A neighbour is of another group than the target.
/// A sample of a negative group is nobody's neighbour.
pub fn other_neighbours(
    points: &[Point],
    targets: &[u32],
    size: usize,
    groups: &[i64],
    control: &Control,
) -> Result<Vec<u32>> {
    require(groups.len() == points.len(), "the number of groups", groups.len(), "give one per sample")?;
    let tree = Tree::new(points, control)?;
    sets_of(points, targets, size, control, |target| {
        let accept = |other: usize| groups[other] >= 0 && groups[other] != groups[target];
        tree.nearest(points[target], size - 1, f64::INFINITY, accept)
    })
}

fn sets_of(
    points: &[Point],
    targets: &[u32],
    size: usize,
    control: &Control,
    search: impl Fn(usize) -> Vec<usize> + Sync,
) -> Result<Vec<u32>> {
    Sets { rows: targets, size: 1 }.validate(points.len())?;
    require(size > 0, "the size of a set", size, "give 1 or more")?;
    let mut rows = vec![NOBODY; targets.len() * size];
    control.begin(targets.len());
    rows.par_chunks_mut(size).zip(targets).try_for_each(|(row, &target)| {
        row[0] = target;
        for (place, neighbour) in row[1..].iter_mut().zip(search(target as usize)) {
            *place = neighbour as u32;
        }
        control.advance();
        control.check()
    })?;
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::geometry::squared_distance;

    #[test]
    fn neighbours_are_those_of_brute_force() {
        let mut random = crate::fit::generator(1, 0);
        let points: Vec<Point> = (0..300).map(|_| random.random()).collect();
        let (targets, control): (Vec<u32>, _) = ((0..300).collect(), Control::default());
        let groups: Vec<i64> = (0..300).map(|sample| sample % 7 - 1).collect();
        let earlier = earlier_neighbours(&points, &targets, 9, &control).unwrap();
        let others = other_neighbours(&points, &targets, 9, &groups, &control).unwrap();
        for target in 0..300 {
            let distance = |other: usize| squared_distance(points[target], points[other]).sqrt();
            let nearest = |accept: &dyn Fn(usize) -> bool| {
                let mut all: Vec<usize> = (0..300).filter(|&other| accept(other)).collect();
                all.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
                [target]
                    .into_iter()
                    .chain(all)
                    .map(|sample| sample as u32)
                    .chain([NOBODY; 8])
                    .take(9)
                    .collect::<Vec<_>>()
            };
            assert_eq!(earlier[9 * target..][..9], nearest(&|other| other < target));
            let apart = |other: usize| groups[other] >= 0 && groups[other] != groups[target];
            assert_eq!(others[9 * target..][..9], nearest(&apart));
        }
    }
}
