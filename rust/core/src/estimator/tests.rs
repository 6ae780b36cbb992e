//! Every way of summing, on every instruction set, against a plain double loop that shares no code with it.
//!
//! The samples lie on a lattice of tenths, where whole numbers settle every tie exactly. The search is given them in
//! decimals, far from the origin.

use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{Estimate, Experiment, MapPlan, Measure, Plan, Sums, Variogram, grid_sums, map_sums};
use crate::geometry::Point;
use crate::pairs::{Convention, Direction, Lags, Tolerance};
use crate::testing::seeded;
use crate::{Control, SimdLevel};

const UTM: Point = [654_321.3, 7_654_321.7, 1_234.1];
const STEP: f64 = 0.1;
const PROMISED: f64 = 1e-9;
const MEASURES: [Measure; 8] = {
    use Measure::*;
    [
        Semivariogram,
        CrossSemivariogram,
        Covariance,
        Correlogram,
        GeneralRelative,
        PairwiseRelative,
        Madogram,
        CressieHawkins,
    ]
};

type Node = [i64; 3];

struct Samples {
    nodes: Vec<Node>,
    points: Vec<Point>,
    /// Plain, with one huge outlier, with gaps, with gaps and negative values, and then plain again.
    columns: Vec<Vec<f64>>,
}

impl Samples {
    fn new(rng: &mut Pcg64, nodes: Vec<Node>) -> Self {
        let count = nodes.len();
        let points = nodes.iter().map(|node| [0, 1, 2].map(|axis| UTM[axis] + STEP * node[axis] as f64)).collect();
        let mut columns: Vec<Vec<f64>> =
            (0..6).map(|_| (0..count).map(|_| rng.random_range(0.5..3.0)).collect()).collect();
        columns[1][rng.random_range(0..count)] = 1e12;
        columns[3].iter_mut().for_each(|value| *value -= 1.2);
        for value in columns[2..4].iter_mut().flatten() {
            *value = if rng.random_bool(0.15) { f64::NAN } else { *value };
        }
        Self { nodes, points, columns }
    }

    fn scattered(seed: u64, count: usize, sides: Node) -> Self {
        let rng = &mut Pcg64::seed_from_u64(seed);
        let nodes = (0..count).map(|_| sides.map(|side| rng.random_range(0..side))).collect();
        Self::new(rng, nodes)
    }

    fn columns(&self) -> Vec<&[f64]> {
        self.columns.iter().map(Vec::as_slice).collect()
    }

    /// Every pair in both orders: its tail, its head and their separation.
    fn ordered_pairs(&self) -> impl Iterator<Item = (usize, usize, Node)> {
        let all = (0..self.nodes.len()).flat_map(|tail| (0..self.nodes.len()).map(move |head| (tail, head)));
        let separation =
            |tail: usize, head: usize| [0, 1, 2].map(|axis| self.nodes[head][axis] - self.nodes[tail][axis]);
        all.filter(|(tail, head)| tail != head).map(move |(tail, head)| (tail, head, separation(tail, head)))
    }
}

/// The sums of one lag or cell, and the sums of the sizes of their terms, against which rounding is judged.
#[derive(Clone, Copy, Default)]
struct Wanted {
    sums: Sums,
    sizes: Sums,
}

impl Wanted {
    fn add(
        &mut self,
        samples: &Samples,
        variogram: Variogram,
        centres: &[f64],
        ends: [usize; 2],
        share: f64,
        distance: f64,
    ) {
        let Variogram { measure, tail, head } = variogram;
        let (tails, heads) = (&samples.columns[tail], &samples.columns[head]);
        let (t, h) = (tails[ends[0]], heads[ends[1]]);
        let term = match measure {
            Measure::Semivariogram | Measure::GeneralRelative => (t - h) * (t - h),
            Measure::CrossSemivariogram => (tails[ends[1]] - t) * (h - heads[ends[0]]),
            Measure::Covariance | Measure::Correlogram => (t - centres[tail]) * (h - centres[head]),
            Measure::PairwiseRelative if t + h > 0.0 => (2.0 * (t - h) / (t + h)).powi(2),
            Measure::PairwiseRelative => f64::NAN,
            Measure::Madogram | Measure::Dowd => (t - h).abs(),
            Measure::CressieHawkins => (t - h).abs().sqrt(),
        };
        // A cross semivariogram reads both variables at both ends.
        let orders = if measure == Measure::CrossSemivariogram { 2 } else { 1 };
        for [from, to] in [ends, [ends[1], ends[0]]].into_iter().take(orders).filter(|_| !term.is_nan()) {
            let (t, h) = (tails[from] - centres[tail], heads[to] - centres[head]);
            for (at, term) in [1.0, distance, term, t, h, t * t, h * h].into_iter().enumerate() {
                self.sums[at] += share / orders as f64 * term;
                self.sizes[at] += share / orders as f64 * term.abs();
            }
        }
    }

    /// The first `kept` sums must be there.
    fn check(&self, found: &Sums, kept: usize, what: impl std::fmt::Debug) {
        assert_eq!(found[0], self.sums[0], "the count of {what:?}");
        for at in 1..kept {
            let (found, wanted) = (found[at], self.sums[at]);
            assert!((found - wanted).abs() <= PROMISED * self.sizes[at], "sum {at} of {what:?}: {found} for {wanted}");
        }
    }
}

fn total(tiles: impl IntoIterator<Item = Vec<Sums>>) -> Vec<Sums> {
    let add = |mut total: Vec<Sums>, tile: Vec<Sums>| {
        total.as_flattened_mut().iter_mut().zip(tile.as_flattened()).for_each(|(total, sum)| *total += sum);
        total
    };
    tiles.into_iter().reduce(add).unwrap()
}

/// Lags of an even number of steps, so that their edges pass through nodes.
fn lags(steps: i64, count: usize) -> Lags {
    Lags::Even { spacing: STEP * steps as f64, count, tolerance: 0.5 * STEP * steps as f64 }
}

/// Any dip, within `tolerance` of an azimuth.
fn level(azimuth: f64, tolerance: f64, lags: &Lags) -> Direction {
    let open = f64::INFINITY;
    let tolerance =
        Tolerance::Box { azimuth: tolerance, horizontal_bandwidth: open, dip: 90.0, vertical_bandwidth: open };
    Direction { azimuth, dip: 0.0, tilt: None, tolerance, lags: lags.clone() }
}

/// How much of a pair, in the given order, counts for a level direction.
fn share_in(direction: &Direction, [east, north, _]: Node) -> f64 {
    /// In degrees. Nodes of these small lattices are either on an edge or much farther from it.
    const ON_THE_EDGE: f64 = 1e-9;
    let Tolerance::Box { azimuth: tolerance, .. } = direction.tolerance else { unreachable!() };
    let off = ((east as f64).atan2(north as f64).to_degrees() - direction.azimuth + 540.0).rem_euclid(360.0) - 180.0;
    if tolerance >= 90.0 || [east, north] == [0, 0] { 0.5 } else { f64::from(off.abs() <= tolerance + ON_THE_EDGE) }
}

fn check_curves(samples: &Samples, variograms: &[Variogram], directions: &[Direction], steps: i64, moments: bool) {
    let Lags::Even { count, .. } = directions[0].lags else { unreachable!() };
    let (control, columns, mut wanted) = (Control::default(), samples.columns(), Vec::new());
    for simd in SimdLevel::available() {
        let (variograms, directions) = (variograms.to_vec(), directions.to_vec());
        let plan = Plan { variograms, directions, convention: Convention::Native, moments, simd };
        let experiment = Experiment::new(&samples.points, &columns, &plan, &control).unwrap();
        let found = total(experiment.sums(0, 1, &control).unwrap());
        let per_variogram = plan.directions.len() * (count + 1);
        if wanted.is_empty() {
            wanted = vec![Wanted::default(); found.len()];
            for (tail, head, separation) in samples.ordered_pairs() {
                let squared: i64 = separation.iter().map(|steps| steps * steps).sum();
                let Some(lag) = (0..=count).find(|&lag| 4 * squared <= ((2 * lag as i64 + 1) * steps).pow(2)) else {
                    continue;
                };
                let distance = crate::geometry::squared_distance(samples.points[tail], samples.points[head]).sqrt();
                for (nth, direction) in plan.directions.iter().enumerate() {
                    let share = share_in(direction, separation);
                    for (number, &variogram) in plan.variograms.iter().enumerate().filter(|_| share > 0.0) {
                        let wanted = &mut wanted[number * per_variogram + nth * (count + 1) + lag];
                        wanted.add(samples, variogram, experiment.centres(), [tail, head], share, distance);
                    }
                }
            }
        }
        for (at, (found, wanted)) in found.iter().zip(&wanted).enumerate() {
            let variogram = plan.variograms[at / per_variogram];
            let kept = if moments || variogram.measure.needs_moments() { 7 } else { 3 };
            wanted.check(found, kept, (simd, variogram, at % per_variogram));
        }
    }
}

fn any_variogram() -> impl Strategy<Value = Variogram> {
    (prop::sample::select(&MEASURES[..]), 0..4usize, 0..4usize, any::<bool>())
        .prop_map(|(measure, tail, head, direct)| Variogram { measure, tail, head: if direct { tail } else { head } })
}

fn any_samples(most: usize) -> impl Strategy<Value = (u64, usize, Node)> {
    (any::<u64>(), 2..most, prop::sample::select(&[[60, 60, 1], [200, 6, 1], [40, 40, 12]][..]))
}

fn increments(couples: &[[usize; 2]]) -> Vec<Variogram> {
    let measure = |tail, head| if tail == head { Measure::Semivariogram } else { Measure::CrossSemivariogram };
    couples.iter().map(|&[tail, head]| Variogram { measure: measure(tail, head), tail, head }).collect()
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn any_measures_in_any_directions(
        (seed, count, sides) in any_samples(260),
        variograms in prop::collection::vec(any_variogram(), 1..5),
        tolerances in prop::collection::vec(prop::sample::select(&[90.0, 45.0, 10.0][..]), 1..3),
        steps in prop::sample::select(&[2, 10, 30][..]),
        moments: bool,
    ) {
        let lags = lags(steps, 40 / steps as usize + 1);
        let directions: Vec<_> = tolerances.iter().map(|&tolerance| level(45.0, tolerance, &lags)).collect();
        check_curves(&Samples::scattered(seed, count, sides), &variograms, &directions, steps, moments);
    }

    #[test]
    fn increments_in_one_loop_or_several(
        (seed, count, sides) in any_samples(400),
        couples in prop::sample::select(vec![
            vec![[1, 1]],
            vec![[1, 1]],
            vec![[0, 1], [0, 0], [1, 1], [4, 4], [5, 5], [1, 4], [4, 5]],
            vec![[2, 2], [0, 2], [1, 2], [2, 3], [3, 2], [0, 0], [0, 1]],
        ]),
        steps in prop::sample::select(&[6, 10, 20][..]),
    ) {
        let directions = [level(0.0, 90.0, &lags(steps, 8))];
        check_curves(&Samples::scattered(seed, count, sides), &increments(&couples), &directions, steps, false);
    }

    #[test]
    fn a_fan_counts_what_its_directions_would(
        (seed, count, sides) in any_samples(150),
        variogram in any_variogram(),
        (blades, tolerance) in prop::sample::select(&[(12, 22.5), (8, 45.0), (18, 3.0)][..]),
    ) {
        let lags = lags(10, 5);
        let fan: Vec<_> = (0..blades).map(|nth| level(f64::from(nth * 180) / f64::from(blades), tolerance, &lags)).collect();
        prop_assert_eq!(super::fan::find_fans(&fan, Convention::Native).len(), 1);
        check_curves(&Samples::scattered(seed, count, sides), &[variogram], &fan, 10, false);
    }

    #[test]
    fn a_map_has_each_pair_in_its_cell((seed, count, sides) in any_samples(220), variogram in any_variogram()) {
        let (samples, steps, lags) = (Samples::scattered(seed, count, sides), [4, 10, 6], [5, 3, 1]);
        let cell_of = |separation: Node| (0..3).rev().try_fold(0, |cell, axis| {
            let lag = separation[axis].signum() * ((2 * separation[axis].abs() + steps[axis]) / (2 * steps[axis]));
            (lag.abs() <= lags[axis]).then_some(cell * (2 * lags[axis] + 1) + lag + lags[axis])
        });
        for simd in SimdLevel::available() {
            let (cell, lags) = (steps.map(|steps| STEP * steps as f64), lags.map(|lags| lags as usize));
            let plan = MapPlan { variogram, cell, lags, convention: Convention::Native, simd };
            let (tiles, centres) = map_sums(&samples.points, &samples.columns(), &plan, (0, 1), &Control::default())?;
            let found = total(tiles);
            let mut wanted = vec![Wanted::default(); found.len()];
            for (tail, head, separation) in samples.ordered_pairs() {
                if let Some(cell) = cell_of(separation) {
                    wanted[cell as usize].add(&samples, variogram, &centres, [tail, head], 1.0, 0.0);
                }
            }
            found.iter().zip(wanted).enumerate().for_each(|(cell, (found, wanted))| wanted.check(found, 7, (simd, cell)));
        }
    }

    #[test]
    fn a_grid_pairs_the_cells_an_offset_apart(seed: u64, variogram in any_variogram(), offset in [-12..12i64, -3..3i64, 1..3i64]) {
        let nodes = (0..11 * 4 * 3).map(|cell| [cell % 11, cell / 11 % 4, cell / 44]).collect();
        let samples = Samples::new(&mut Pcg64::seed_from_u64(seed), nodes);
        let (found, centres) = grid_sums([11, 4, 3], &samples.columns(), &variogram, &[offset], &Control::default())?;
        let mut wanted = Wanted::default();
        for (tail, head, _) in samples.ordered_pairs().filter(|pair| pair.2 == offset) {
            wanted.add(&samples, variogram, &centres, [tail, head], 1.0, 0.0);
        }
        wanted.check(&found[0], 7, offset);
    }
}

/// Two patches so dense and so far apart that leaves are summed by their moments. A lag edge runs through their pairs.
#[test]
fn leaf_moments_sum_what_their_pairs_would() {
    for (depth, couples) in [(1, &[[1, 1]][..]), (8, &[[0, 1], [0, 0]])] {
        let rng = &mut Pcg64::seed_from_u64(depth as u64);
        let mut node =
            |east: i64| [east + rng.random_range(0..30), rng.random_range(0..30), rng.random_range(0..depth)];
        let nodes = (0..1350).map(|nth| node(if nth < 64 { 0 } else { 1500 })).collect();
        let samples = Samples::new(rng, nodes);
        let before = super::leaf_moments::tests::partners_summed();
        check_curves(&samples, &increments(couples), &[level(0.0, 90.0, &lags(1000, 2))], 1000, false);
        assert!(super::leaf_moments::tests::partners_summed() > before);
    }
}

#[test]
fn threads_and_parts_do_not_change_a_bit() {
    let (samples, lags, control) = (Samples::scattered(1, 1100, [300, 300, 1]), lags(10, 4), Control::default());
    let mut directions: Vec<_> = (0..8).map(|nth| level(22.5 * f64::from(nth), 45.0, &lags)).collect();
    directions.push(level(0.0, 90.0, &lags));
    let (columns, simd) = (samples.columns(), SimdLevel::best());
    let plan =
        Plan { variograms: increments(&[[1, 1]]), directions, convention: Convention::Native, moments: false, simd };
    let experiment = Experiment::new(&samples.points, &columns, &plan, &control).unwrap();
    let bits = |threads: usize, parts: usize| -> Vec<u64> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let tiles = (0..parts).flat_map(|part| pool.install(|| experiment.sums(part, parts, &control)).unwrap());
        tiles.flatten().flatten().map(f64::to_bits).collect()
    };
    assert_eq!(bits(1, 1), bits(3, 1));
    assert_eq!(bits(1, 1), bits(2, 3));
}

#[test]
fn estimates_follow_the_textbook_formulas() {
    // The pairs (1, 2) and (3, 6), at distances of 4 and 6, about centres of 1 and 2.
    let estimate = |measure: Measure, term| measure.estimate(&[2.0, 10.0, term, 2.0, 4.0, 4.0, 16.0], [1.0, 2.0]);
    let wanted = Estimate {
        pairs: 2.0,
        distance: 5.0,
        value: 2.5,
        tail_mean: 2.0,
        head_mean: 4.0,
        tail_variance: 1.0,
        head_variance: 4.0,
    };
    assert_eq!(estimate(Measure::Semivariogram, 10.0), wanted);
    assert_eq!(estimate(Measure::Covariance, 8.0).value, 2.0);
    assert_eq!(estimate(Measure::Correlogram, 8.0).value, 1.0);
    assert_eq!(estimate(Measure::GeneralRelative, 10.0).value, 5.0 / 9.0);
}
