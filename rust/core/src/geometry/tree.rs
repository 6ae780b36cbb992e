use rayon::prelude::*;

use super::Point;
use crate::error::require;
use crate::simd::MOST_NARROW_LANES;
use crate::{Control, Result};

/// Samples in a leaf. Only the last leaf may hold fewer.
pub(crate) const LEAF: usize = 32;

/// An axis-aligned box.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Bounds {
    pub low: Point,
    pub high: Point,
}

impl Bounds {
    pub const EMPTY: Self = Self { low: [f64::INFINITY; 3], high: [f64::NEG_INFINITY; 3] };

    #[inline(always)]
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let mut bounds = Self::EMPTY;
        for point in points {
            for axis in 0..3 {
                // Comparisons compile to one instruction; `f64::min` also handles NaN and does not.
                bounds.low[axis] = if point[axis] < bounds.low[axis] { point[axis] } else { bounds.low[axis] };
                bounds.high[axis] = if point[axis] > bounds.high[axis] { point[axis] } else { bounds.high[axis] };
            }
        }
        bounds
    }

    /// The squared distance between the nearest points of two boxes.
    #[inline(always)]
    pub fn squared_gap(&self, other: &Self) -> f64 {
        let mut sum = 0.0;
        for axis in 0..3 {
            let (before, after) = (other.low[axis] - self.high[axis], self.low[axis] - other.high[axis]);
            let gap = if before > after { before } else { after };
            let gap = if gap > 0.0 { gap } else { 0.0 };
            sum += gap * gap;
        }
        sum
    }

    #[inline(always)]
    pub fn half(&self) -> Point {
        [0.5 * (self.high[0] - self.low[0]), 0.5 * (self.high[1] - self.low[1]), 0.5 * (self.high[2] - self.low[2])]
    }

    #[inline(always)]
    pub fn centre(&self) -> Point {
        [0.5 * (self.high[0] + self.low[0]), 0.5 * (self.high[1] + self.low[1]), 0.5 * (self.high[2] + self.low[2])]
    }
}

/// A run of leaves, and its place among the boxes, which are stored parent first.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub index: usize,
    pub first: usize,
    pub leaves: usize,
}

impl Node {
    #[inline(always)]
    pub fn children(self) -> [Self; 2] {
        let left = self.leaves / 2;
        [
            Self { index: self.index + 1, first: self.first, leaves: left },
            Self { index: self.index + 2 * left, first: self.first + left, leaves: self.leaves - left },
        ]
    }
}

/// A k-d tree. Samples are stored by coordinate in leaf order, padded with NaN to whole leaves.
pub(crate) struct Tree {
    pub coordinates: [Column; 3],
    /// The input row of each stored sample.
    pub records: Vec<u32>,
    pub bounds: Vec<Bounds>,
}

#[derive(Clone, Copy)]
struct Item {
    point: Point,
    record: u32,
}

impl Tree {
    pub fn new(points: &[Point], control: &Control) -> Result<Self> {
        require((1..=u32::MAX as usize).contains(&points.len()), "the sample count", points.len(), "give 1 to 2^32")?;
        let wild = points.as_flattened().iter().copied().find(|x| x.is_nan() || x.abs() > 1e100);
        require(wild.is_none(), "a coordinate", format_args!("{:e}", wild.unwrap_or(0.0)), "give finite coordinates")?;
        let mut items: Vec<_> = points
            .par_iter()
            .enumerate()
            .with_min_len(4096)
            .map(|(i, &point)| Item { point, record: i as u32 })
            .collect();
        let mut bounds = vec![Bounds::EMPTY; 2 * points.len().div_ceil(LEAF) - 1];
        split(&mut items, &mut bounds, control);
        control.check()?;
        let coordinates = [0, 1, 2].map(|axis| Column::new(&items, |item| item.point[axis]));
        Ok(Self { coordinates, records: items.iter().map(|item| item.record).collect(), bounds })
    }

    pub fn len(&self) -> usize {
        self.records.len()
    }

    pub fn root(&self) -> Node {
        Node { index: 0, first: 0, leaves: self.len().div_ceil(LEAF) }
    }

    #[inline(always)]
    pub fn point(&self, sample: usize) -> Point {
        [self.coordinates[0][sample], self.coordinates[1][sample], self.coordinates[2][sample]]
    }

    /// The coordinates of a leaf.
    #[inline(always)]
    pub fn leaf(&self, leaf: usize) -> [&[f64; LEAF]; 3] {
        [&self.coordinates[0].0[leaf].0, &self.coordinates[1].0[leaf].0, &self.coordinates[2].0[leaf].0]
    }

    pub fn samples(&self, leaf: usize) -> std::ops::Range<usize> {
        leaf * LEAF..((leaf + 1) * LEAF).min(self.len())
    }

    /// One value per input row, rearranged and padded like the coordinates.
    pub fn arrange(&self, values: &[f64]) -> Column {
        Column::new(&self.records, |&record| values[record as usize])
    }

    /// Visits, in order, the leaves from `first` on whose box lies within `reach` of `near`.
    #[inline(always)]
    pub fn leaves_near(&self, near: &Bounds, reach: f64, first: usize, mut visit: impl FnMut(usize, &Bounds)) {
        let mut stack = [self.root(); 64];
        let mut depth = 1;
        while depth > 0 {
            depth -= 1;
            let node = stack[depth];
            let bounds = &self.bounds[node.index];
            if node.first + node.leaves <= first || near.squared_gap(bounds) > reach * reach {
                continue;
            }
            if node.leaves == 1 {
                visit(node.first, bounds);
            } else {
                [stack[depth + 1], stack[depth]] = node.children();
                depth += 2;
            }
        }
    }
}

/// One number per sample of a leaf, aligned so that no vector load straddles a cache line.
#[derive(Debug, Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Leaf(pub [f64; LEAF]);

/// One number per sample in tree order, padded with NaN to whole leaves.
#[derive(Default)]
pub(crate) struct Column(pub Vec<Leaf>);

impl Column {
    fn new<T: Sync>(items: &[T], number: impl Fn(&T) -> f64 + Sync) -> Self {
        let leaf = |items: &[T]| Leaf(std::array::from_fn(|row| items.get(row).map_or(f64::NAN, &number)));
        Self(items.par_chunks(LEAF).with_min_len(256).map(leaf).collect())
    }
}

impl std::ops::Deref for Column {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        bytemuck::cast_slice(&self.0)
    }
}

/// Goes on splitting within a leaf, so that the samples of a vector are neighbours and tend to fail a test together.
fn group_within_leaf(items: &mut [Item]) {
    if items.len() > MOST_NARROW_LANES {
        let (half, middle) =
            (Bounds::around(items.iter().map(|item| item.point)).half(), items.len().next_power_of_two() / 2);
        let axis = (0..3).max_by(|&a, &b| half[a].total_cmp(&half[b])).unwrap_or(0);
        items.select_nth_unstable_by(middle, |a, b| a.point[axis].total_cmp(&b.point[axis]));
        items.chunks_mut(middle).for_each(group_within_leaf);
    }
}

fn split(items: &mut [Item], bounds: &mut [Bounds], control: &Control) {
    bounds[0] = Bounds::around(items.iter().map(|item| item.point));
    let left_leaves = items.len().div_ceil(LEAF) / 2;
    if left_leaves == 0 {
        return group_within_leaf(items);
    }
    if control.is_cancelled() {
        return;
    }
    let half = bounds[0].half();
    let axis = (0..3).max_by(|&a, &b| half[a].total_cmp(&half[b])).unwrap_or(0);
    items.select_nth_unstable_by(left_leaves * LEAF, |a, b| a.point[axis].total_cmp(&b.point[axis]));
    let (left, right) = items.split_at_mut(left_leaves * LEAF);
    let (left_bounds, right_bounds) = bounds[1..].split_at_mut(2 * left_leaves - 1);
    if left_leaves >= 32 {
        rayon::join(|| split(left, left_bounds, control), || split(right, right_bounds, control));
    } else {
        split(left, left_bounds, control);
        split(right, right_bounds, control);
    }
}
