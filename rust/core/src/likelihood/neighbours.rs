//! Which samples each sample is cross-validated from. Distances are plain: give places in units of the ranges.

use rayon::prelude::*;

use super::{NOBODY, Sets};
use crate::error::require;
use crate::geometry::{Point, Tree};
use crate::{Control, Result};

/// The rows of [`Sets`] of `size` with one target each. A neighbour is of another group than the target.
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
    Sets { rows: targets, size: 1, targets: 1 }.validate(points.len())?;
    require(size > 0, "the size of a set", size, "give 1 or more")?;
    let mut rows = vec![NOBODY; targets.len() * size];
    control.begin(targets.len());
    rows.par_chunks_mut(size).zip(targets).try_for_each(|(row, &target)| {
        row[0] = target;
        let accept = |other: usize| groups[other] >= 0 && groups[other] != groups[target as usize];
        let nearest = tree.nearest(points[target as usize], size - 1, f64::INFINITY, accept);
        for (place, neighbour) in row[1..].iter_mut().zip(nearest) {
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
            let apart = |other: usize| groups[other] >= 0 && groups[other] != groups[target];
            assert_eq!(others[9 * target..][..9], nearest(&apart));
        }
    }
}
