use rayon::prelude::*;

use super::tree::{Bounds, Node, Tree};
use super::{Point, squared_distance};
use crate::{Control, Result};

impl Tree {
    /// The input rows of the `count` accepted samples nearest to `target` within `reach`, nearest first.
    /// Equal distances go by position, so that the record order does not matter.
    pub fn nearest(&self, target: Point, count: usize, reach: f64, accept: impl Fn(usize) -> bool) -> Vec<usize> {
        let spot = Bounds { low: target, high: target };
        let gap = |node: Node| spot.squared_gap(&self.bounds[node.index]);
        let mut found: Vec<((f64, Point), usize)> = Vec::new();
        let mut limit = reach * reach;
        let mut stack = vec![self.root()];
        while let Some(node) = stack.pop() {
            if gap(node) > limit || count == 0 {
                continue;
            }
            if node.leaves > 1 {
                let [a, b] = node.children();
                stack.extend(if gap(a) < gap(b) { [b, a] } else { [a, b] });
                continue;
            }
            for sample in self.samples(node.first) {
                let rank = (squared_distance(target, self.point(sample)), self.point(sample));
                let record = self.records[sample] as usize;
                if rank.0 <= limit && accept(record) {
                    found.insert(found.partition_point(|other| other.0 <= rank), (rank, record));
                    found.truncate(count);
                    if found.len() == count {
                        limit = found[count - 1].0.0;
                    }
                }
            }
        }
        found.into_iter().map(|(_, record)| record).collect()
    }
}

/// For each target, the `count` nearest of `points` within `reach`, nearest first. With `groups` (of the points,
/// and of the targets), no target has a neighbour in its own group.
///
/// ```
/// use vario_core::{Control, geometry::neighbourhoods};
///
/// let points = [[0.0; 3], [4.0, 0.0, 0.0], [9.0, 0.0, 0.0]];
/// assert_eq!(neighbourhoods(&points, &[[3.0, 0.0, 0.0]], 3, 5.0, None, &Control::default())?, [[1, 0]]);
/// # Ok::<(), vario_core::Error>(())
/// ```
pub fn neighbourhoods(
    points: &[Point],
    targets: &[Point],
    count: usize,
    reach: f64,
    groups: Option<(&[i64], &[i64])>,
    control: &Control,
) -> Result<Vec<Vec<usize>>> {
    let fits = groups.is_none_or(|(own, other)| own.len() == points.len() && other.len() == targets.len());
    crate::error::require(fits, "the group count", "wrong", "give one group per point and per target")?;
    let tree = Tree::new(points, control)?;
    let search = |(index, &target): (usize, &Point)| {
        control.check()?;
        Ok(tree.nearest(target, count, reach, |other| groups.is_none_or(|(of, own)| of[other] != own[index])))
    };
    targets.par_iter().enumerate().map(search).collect()
}
