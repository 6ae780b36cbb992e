//! Seeded properties of the core on its own.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use vario_core::estimator::{Experiment, Measure, Plan, Variogram};
use vario_core::geometry::{Point, angles_of, neighbourhoods, principal_axes};
use vario_core::pairs::{Convention, Direction};
use vario_core::{Control, SimdLevel};

fn distance(a: Point, b: Point) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt()
}

fn samples() -> impl Strategy<Value = Vec<(Point, f64)>> {
    prop::collection::vec(([0.0..100.0, 0.0..100.0, 0.0..20.0], -5.0..5.0), 2..700)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_level_sums_what_a_double_loop_does_in_any_number_of_parts(samples in samples(), lag in 2.0..40.0, parts in 1..5usize) {
        let (points, values): (Vec<Point>, Vec<f64>) = samples.into_iter().unzip();
        let mut wanted = [[0.0; 3]; 7];
        for (i, j) in (0..points.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let h = distance(points[i], points[j]);
            if let Some(sums) = wanted.get_mut((h / lag + 0.5) as usize) {
                *sums = [sums[0] + 1.0, sums[1] + h, sums[2] + (values[i] - values[j]).powi(2)];
            }
        }
        for simd in SimdLevel::available() {
            let variograms = vec![Variogram { measure: Measure::Semivariogram, tail: 0, head: 0 }];
            let directions = vec![Direction::omnidirectional(lag, 6)];
            let (plan, control) = (Plan { variograms, directions, convention: Convention::Native, moments: false, simd }, Control::default());
            let experiment = Experiment::new(&points, &[&values], &plan, &control)?;
            let found = (0..parts).map(|part| experiment.sums(part, parts, &control)).collect::<Result<Vec<_>, _>>()?;
            for (lag, term) in (0..7).flat_map(|lag| (0..3).map(move |term| (lag, term))) {
                let sum: f64 = found.iter().flatten().map(|part| part[lag][term]).sum();
                prop_assert!((sum - wanted[lag][term]).abs() <= 1e-10 * sum, "{simd:?}, lag {lag}, sum {term}");
            }
        }
    }

    #[test]
    fn neighbours_are_the_nearest_points(samples in samples(), count in 1..40usize) {
        let (points, target): (Vec<Point>, Point) = (samples.iter().map(|sample| sample.0).collect(), [30.0, 60.0, 5.0]);
        let mut wanted: Vec<usize> = (0..points.len()).filter(|&i| distance(points[i], target) <= 25.0).collect();
        wanted.sort_by(|&a, &b| distance(points[a], target).total_cmp(&distance(points[b], target)));
        wanted.truncate(count);
        prop_assert_eq!(&neighbourhoods(&points, &[target], count, 25.0, None, &Control::default())?[0], &wanted);
    }

    #[test]
    fn canonical_angles_give_the_same_axes(angles in [-400.0..400.0, -400.0..400.0, -400.0..400.0f64]) {
        let canonical = angles_of(&principal_axes(angles));
        prop_assert!((0.0..180.0).contains(&canonical[0]) && canonical[1].abs() <= 90.0 && canonical[2].abs() <= 90.0);
        for (a, b) in principal_axes(angles).into_iter().zip(principal_axes(canonical)) {
            prop_assert!(distance(a, b).min(distance(a, b.map(|x| -x))) < 1e-9);
        }
    }
}
