//! Many level directions at once. Their azimuth tolerances cut the compass into sectors, as lag edges cut the distances
//! into segments. Each pair is summed once, in its sector, and a direction is the sum of its sectors.

use std::f64::consts::{PI, TAU};

use crate::pairs::{Convention, Direction, Search, Side, Tolerance, Window};
use crate::simd::{Lanes, TINY, Vector};

/// Directions whose tolerances cover the compass fewer times than this are quicker one by one, unless they are many.
const LEAST_OVERLAP: f64 = 2.5;
const MANY_DIRECTIONS: usize = 16;
/// Edges closer than this many radians are one edge, reached by different sums of degrees.
const SAME_EDGE: f64 = 1e-11;
/// In the units of [`bearing`].
pub(super) const FULL_TURN: f64 = 4.0;

/// For each direction of a fan, which way a sector's pairs run along it, if it takes them.
pub(super) type Membership = Vec<Option<Side>>;

pub(super) struct Fan {
    /// The directions' places in the plan, and their own tests.
    pub directions: Vec<usize>,
    windows: Vec<Window>,
    /// The bearings of the edges in rising order, with the last repeated a turn earlier and the first a turn later.
    pub edges: Vec<f64>,
    /// The sector before each edge, and the one after the last.
    pub sectors: Vec<Membership>,
    /// A pair is near an edge if its difference in bearing, times its length, is at most this.
    pub strip: f64,
}

/// Sorts directions into those of each fan, and gives with each fan the direction that takes all its azimuths.
pub(super) fn find_fans(directions: &[Direction], convention: Convention) -> Vec<(Direction, Vec<usize>)> {
    let mut fans: Vec<(Direction, Vec<usize>, f64)> = Vec::new();
    for (at, direction) in directions.iter().enumerate() {
        let Tolerance::Box { azimuth, horizontal_bandwidth, dip, vertical_bandwidth } = direction.tolerance else {
            continue;
        };
        let level = direction.dip == 0.0 && direction.tilt.unwrap_or(0.0) == 0.0;
        if !level || azimuth >= 90.0 || horizontal_bandwidth.is_finite() || convention == Convention::Gslib {
            continue;
        }
        // Along the azimuth 90, a window's frame is east, north and up.
        let tolerance = Tolerance::Box { azimuth: 180.0, horizontal_bandwidth, dip, vertical_bandwidth };
        let all_around = Direction { azimuth: 90.0, dip: 0.0, tilt: None, tolerance, lags: direction.lags.clone() };
        let number = fans.iter().position(|(other, ..)| *other == all_around).unwrap_or_else(|| {
            fans.push((all_around, Vec::new(), 0.0));
            fans.len() - 1
        });
        fans[number].1.push(at);
        fans[number].2 += azimuth / 90.0;
    }
    fans.retain(|(_, directions, overlap)| *overlap >= LEAST_OVERLAP || directions.len() >= MANY_DIRECTIONS);
    fans.into_iter().map(|(all_around, directions, _)| (all_around, directions)).collect()
}

/// Stands for the angle from east toward north: it rises with that angle, from -2 to 2, and needs no arctangent.
#[inline(always)]
pub(super) fn bearing<S: Lanes>(east: Vector<S>, north: Vector<S>) -> Vector<S> {
    let (zero, length) = (east.like(0.0), east.abs() + north.abs() + east.like(TINY));
    let turn = east.like(1.0) - east.over(length);
    north.lt(zero).select(zero - turn, turn)
}

impl Fan {
    pub fn new(directions: Vec<usize>, plan: &[Direction], search: &Search) -> Self {
        let windows: Vec<_> = directions.iter().map(|&at| search.window_of(&plan[at])).collect();
        let mut angles = Vec::new();
        for &at in &directions {
            let Tolerance::Box { azimuth: tolerance, .. } = plan[at].tolerance else { continue };
            let from_east = 90.0 - plan[at].azimuth % 360.0;
            for degrees in [-tolerance, tolerance, 180.0 - tolerance, 180.0 + tolerance] {
                angles.push(((from_east + degrees).to_radians() + PI).rem_euclid(TAU) - PI);
            }
        }
        angles.sort_by(f64::total_cmp);
        angles.dedup_by(|angle, before| *angle - *before < SAME_EDGE);

        let reach = plan[directions[0]].lags.reach();
        let toward = |angle: f64| [libm::cos(angle), libm::sin(angle)];
        let bearing_of = |angle: f64| {
            let [east, north] = toward(angle).map(|part| Vector::splat(pulp::Scalar::new(), part));
            bearing(east, north).sum()
        };
        let (first, last) = (angles[0], angles[angles.len() - 1]);
        let mut edges = vec![bearing_of(last) - FULL_TURN];
        edges.extend(angles.iter().map(|&angle| bearing_of(angle)));
        edges.push(bearing_of(first) + FULL_TURN);

        let around: Vec<f64> = [&[last - TAU][..], &angles, &[first + TAU]].concat();
        let middle_of = |edges: &[f64]| toward(0.5 * (edges[0] + edges[1])).map(|part| part * reach);
        let mut sectors = vec![vec![None; windows.len()]];
        sectors.extend(around.windows(2).map(|edges| membership(&windows, middle_of(edges))));
        sectors.push(vec![None; windows.len()]);
        // A bearing changes by at most 1 to the radian, and `|east| + |north|` is at most sqrt(2) times the length.
        let strip = 2.0 * (windows.iter().map(Window::leeway_in_plan).fold(0.0, f64::max) + SAME_EDGE * reach);
        Self { directions, windows, edges, sectors, strip }
    }

    /// Puts one separation, east and north, to each direction's own test.
    pub fn membership(&self, separation: [f64; 2]) -> Membership {
        membership(&self.windows, separation)
    }
}

fn membership(windows: &[Window], [east, north]: [f64; 2]) -> Membership {
    windows.iter().map(|window| window.side_in_plan(east, north)).collect()
}
