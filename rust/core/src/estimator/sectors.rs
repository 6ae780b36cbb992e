//! Finds the sector of a [`Fan`] that each pair of a batch lies in.
//!
//! A pair on or very near the edge of a tolerance is put to each direction's own test, and goes to a further sector
//! that belongs to just the directions that took it. So a fan counts exactly what its directions would count alone.

use std::collections::HashMap;

use super::fan::{FULL_TURN, Fan, Membership, bearing};
use crate::geometry::separation;
use crate::pairs::{Batch, OUT_OF_REACH, PAIRS, Selection, Side};
use crate::simd::{Buffer, Lanes, Vector, vectorized};

/// One thread's scratch.
pub(super) struct Sectors<'a, S: Lanes> {
    pub fan: &'a Fan,
    bearings: Buffer<S>,
    /// The further sectors of this tile, and their numbers.
    further: Vec<Membership>,
    numbers: HashMap<Membership, usize>,
}

impl<'a, S: Lanes> Sectors<'a, S> {
    pub fn new(fan: &'a Fan) -> Self {
        Self { fan, bearings: Buffer::zeros(PAIRS), further: Vec::new(), numbers: HashMap::new() }
    }

    pub fn count(&self) -> usize {
        self.fan.sectors.len() + self.further.len()
    }

    /// The sectors that the fan's `nth` direction takes, and which way their pairs run.
    pub fn of_direction(&self, nth: usize) -> impl Iterator<Item = (usize, Side)> {
        let all = self.fan.sectors.iter().chain(&self.further);
        all.enumerate().filter_map(move |(sector, membership)| Some((sector, membership[nth]?)))
    }

    pub fn forget_further(&mut self) {
        self.further.clear();
        self.numbers.clear();
    }

    /// Writes each pair's sector.
    pub fn find(&mut self, selection: &Selection<S>, batch: &Batch, sectors: &mut Buffer<S>) {
        let (simd, fan) = (selection.simd, self.fan);
        vectorized!(simd, {
            let (least, greatest, shortest) = self.fill_bearings(selection, batch);
            let margin = fan.strip / shortest;
            let first = fan.edges.partition_point(|&edge| edge < least - margin);
            let edges = &fan.edges[first..fan.edges.partition_point(|&edge| edge <= greatest + margin).max(first)];
            let (one, first, margin) =
                (Vector::splat(simd, 1.0), Vector::splat(simd, first as f64), Vector::splat(simd, margin));
            for at in 0..selection.vectors {
                let (bearing, mut sector, mut gap) = (Vector(simd, self.bearings[at]), first, one.like(FULL_TURN));
                for &edge in edges {
                    sector = one.like(edge).lt(bearing).add(sector, one);
                    gap = (bearing - one.like(edge)).abs().min(gap);
                }
                sectors[at] = sector.1;
                if gap.le(margin).bits() != 0 {
                    self.test_near_edges(selection, batch, at, gap.1, sectors.numbers_mut());
                }
            }
        })
    }

    /// Also returns the least and the greatest bearing, and the least `|east| + |north|`.
    #[inline(always)]
    fn fill_bearings(&mut self, selection: &Selection<S>, batch: &Batch) -> (f64, f64, f64) {
        let far = Vector::splat(selection.simd, OUT_OF_REACH);
        let (mut least, mut greatest, mut shortest) = (far, far.like(-OUT_OF_REACH), far);
        // The rows that fill up the last leaf are NaN.
        let padded = batch.is_within_leaf();
        selection.map(
            batch,
            &mut self.bearings,
            #[inline(always)]
            |_, [east, north, _]| {
                let (east, north) =
                    if padded { (east.number_or_zero(), north.number_or_zero()) } else { (east, north) };
                let bearing = bearing(east, north);
                (least, greatest) = (least.min(bearing), greatest.max(bearing));
                shortest = shortest.min(east.abs() + north.abs());
                bearing
            },
        );
        (least.least(), greatest.greatest(), shortest.least())
    }

    /// Moves each pair of a vector that is near an edge to the further sector of the directions that take it.
    #[cold]
    fn test_near_edges(
        &mut self,
        selection: &Selection<S>,
        batch: &Batch,
        at: usize,
        gaps: S::f64s,
        sectors: &mut [f64],
    ) {
        let (fan, pairing) = (self.fan, selection.pairings()[at]);
        for (lane, gap) in bytemuck::cast_slice::<_, f64>(&[gaps]).iter().enumerate() {
            let (pair, row) = (at * S::F64_LANES + lane, pairing.row::<S>() + lane);
            let [east, north, _] = separation(batch.view.row(row), batch.place(pairing.partner.into()));
            if gap * (east.abs() + north.abs()) <= fan.strip && selection.squared.numbers()[pair] < OUT_OF_REACH {
                let sector = self.numbers.entry(fan.membership([east, north])).or_insert_with_key(|taken| {
                    self.further.push(taken.clone());
                    fan.sectors.len() + self.further.len() - 1
                });
                sectors[pair] = *sector as f64;
            }
        }
    }
}
