//! The pieces into which the lag edges cut the distances.

use std::ops::Range;

/// Cells of squared distance in the look-up table.
pub(crate) const CELLS: usize = 2048;

/// The distance axis, cut at every lag edge. Segments never overlap, so a pair is summed once, and a lag is a
/// run of segments. The segment after the last edge is out of reach.
pub(crate) struct Segments {
    /// The squared upper edge of each segment, ascending. The last is infinite.
    pub squared_edges: Vec<f64>,
    pub lags: Vec<Range<usize>>,
    pub count: usize,
    /// The segment at the start of each cell.
    table: Box<[u16; CELLS]>,
    pub cells_per_squared: f64,
}

impl Segments {
    pub fn new(intervals: &[(f64, f64)]) -> Self {
        let mut edges: Vec<f64> = intervals.iter().flat_map(|&(low, high)| [low, high]).filter(|&e| e > 0.0).collect();
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let after = |edge: f64| edges.partition_point(|&other| other <= edge);
        let lags = intervals.iter().map(|&(low, high)| after(low)..after(high).max(after(low))).collect();
        let mut squared_edges: Vec<f64> = edges.iter().map(|edge| edge * edge).collect();
        let count = edges.len();
        let cells_per_squared = (CELLS as f64 - 2.0) / squared_edges[count - 1];
        let segment_at = |cell| squared_edges.partition_point(|&edge| edge * cells_per_squared < cell as f64) as u16;
        let table = Box::new(std::array::from_fn(segment_at));
        squared_edges.push(f64::INFINITY);
        Self { squared_edges, lags, count, table, cells_per_squared }
    }

    pub fn squared_reach(&self) -> f64 {
        self.squared_edges[self.count - 1]
    }

    #[inline(always)]
    pub fn at_cell(&self, cell: usize) -> usize {
        usize::from(self.table[cell % CELLS])
    }

    /// The squared distances `(low, high]` of a run of segments.
    pub fn squared_span(&self, segments: &Range<usize>) -> (f64, f64) {
        let upper_edge_before = |segment: usize| segment.checked_sub(1).map_or(-1.0, |edge| self.squared_edges[edge]);
        (upper_edge_before(segments.start), upper_edge_before(segments.end))
    }

    /// The lags that hold any segment from `first` to `last`.
    pub fn lags_meeting(&self, first: usize, last: usize) -> Range<usize> {
        self.lags.partition_point(|lag| lag.end <= first)..self.lags.partition_point(|lag| lag.start <= last)
    }

    pub fn containing(&self, squared: f64) -> usize {
        self.squared_edges[..self.count].partition_point(|&edge| edge < squared)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_lags_share_segments_and_gaps_have_their_own() {
        let segments = Segments::new(&[(-1.0, 2.0), (1.0, 3.0), (5.0, 6.0)]);
        assert_eq!(segments.lags, [0..2, 1..3, 4..5]);
        assert_eq!([4.0, 4.1, 16.0, 36.1].map(|squared| segments.containing(squared)), [1, 2, 3, 5]);
        assert_eq!((segments.lags_meeting(1, 1), segments.lags_meeting(3, 3).len()), (0..2, 0));
        assert_eq!(segments.squared_span(&segments.lags[1]), (1.0, 9.0));
    }
}
