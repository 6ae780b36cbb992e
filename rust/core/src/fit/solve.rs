//! From a problem to its models, as they are written.

use rayon::prelude::*;
use serde::Serialize;

use super::canonical::{as_written, structure_order, turn_held_azimuth, with_longest_axis_first};
use super::diagnosis::diagnose;
use super::limits::require_consistent;
use super::methods::Solver;
use super::{Finding, Observations, Problem, QuantityName, Subproblem, Trial, Walker};
use crate::error::require;
use crate::model::Model;
use crate::{Control, Result};

/// An LMC whose nearest licit matrices pass a limit by this share of the sills has none that keep it.
const CONTRADICTION: f64 = 1e-7;
/// Where the points hardly see a term, the iteration for an LMC's matrices can end short of a limit. Beyond this share
/// of the sills, the matrices are moved the rest of the way.
const UNSETTLED: f64 = 1e-10;

/// One fitted model. Structures come by increasing range, in the same order for all models of a problem.
#[derive(Debug, Clone, Serialize)]
pub struct Solution {
    pub model: Model,
    /// The weighted sum of squared differences from the points.
    pub misfit: f64,
    /// The cost of passing soft limits.
    pub penalty: f64,
    /// For each structure of the model, its place among the limits.
    pub order: Vec<usize>,
    /// What sits on a limit or is left open by the points, if the problem asks to `diagnose`.
    pub findings: Vec<Finding>,
}

/// Fits every model of a problem. Each is licit, canonical, and keeps its hard limits.
///
/// `observations` has the points of each variogram of each model, in the order of their limits.
///
/// ```
/// use vario_core::Control;
/// use vario_core::fit::{Constraints, Limit, Observations, Problem, StructureLimits, fit};
/// use vario_core::model::Shape;
///
/// // The points of 0.2 nugget + 0.8 exponential with a practical range of 60, along north.
/// let distances = [5.0, 10.0, 20.0, 30.0, 45.0, 60.0, 80.0f64];
/// let separations = distances.map(|distance| [0.0, distance, 0.0]);
/// let values = distances.map(|distance| 1.0 - 0.8 * (-3.0 * distance / 60.0).exp());
/// let points = Observations { separations: &separations, values: &values, weights: &[1.0; 7] };
///
/// let either = StructureLimits::isotropic(&[Shape::Spherical, Shape::Exponential], Limit { min: 1.0, max: 500.0 });
/// let mut constraints = Constraints::of_one_variable(vec![either]);
/// constraints.sills[0].sill = Limit::fixed(1.0);
/// let model = &fit(&Problem::least_squares(constraints), &[points], &Control::default())?[0].model;
///
/// assert_eq!(model.structures[0].shape, Shape::Exponential);
/// assert!((model.structures[0].ranges[0] - 60.0).abs() < 1e-6 && (model.nugget[0][0] - 0.2).abs() < 1e-9);
/// # Ok::<(), vario_core::Error>(())
/// ```
pub fn fit(problem: &Problem, observations: &[Observations], control: &Control) -> Result<Vec<Solution>> {
    problem.validate(observations)?;
    let with_points = problem.models.par_iter().zip(observations.par_chunks(problem.models[0].sills.len()));
    let mut subproblems: Vec<_> =
        with_points.map(|(limits, points)| Subproblem::new(problem.geometry_of(limits), limits, points)).collect();
    let alike = subproblems.iter().all(|other| other.space.free.len() == subproblems[0].space.free.len());
    require(alike, "an angle", "fixed in some models only", "fix it in all or in none")?;
    if let [lmc @ Subproblem { variables: 2.., .. }] = &subproblems[..] {
        let nearest = lmc.nearest_licit(&Walker::initial(lmc).trial.contributions);
        require_consistent(lmc.violation(&nearest) < CONTRADICTION)?;
    }

    let mut trials = Solver { problem, subproblems: &subproblems, control }.run();
    control.check()?;
    if let [lmc @ Subproblem { variables: 2.., .. }] = &subproblems[..]
        && lmc.violation(&trials[0].contributions) > UNSETTLED
    {
        trials[0].contributions = lmc.nearest_licit(&trials[0].contributions);
    }
    let models = with_canonical_axes(&mut subproblems, &trials);
    let order = structure_order(&models);

    let solution = |index: usize| {
        let (subproblem, model) = (&subproblems[index], &models[index]);
        let trial = subproblem.trial(model);
        let findings = if problem.diagnose { diagnose(subproblem, &trial, control) } else { Vec::new() };
        Ok(Solution {
            model: as_written(model, &subproblem.space.limits, &problem.models[index].sills, &order)?,
            misfit: subproblem.misfit_of(&trial),
            penalty: subproblem.soft_cost(&trial),
            order: order.clone(),
            findings: findings.into_iter().map(|finding| renumbered(finding, &order)).collect(),
        })
    };
    (0..models.len()).into_par_iter().map(solution).collect()
}

/// The trials as models. If a held azimuth turns, the subproblems' limits turn with it.
fn with_canonical_axes(subproblems: &mut [Subproblem], trials: &[Trial]) -> Vec<Model> {
    let turn = |(subproblem, trial): (&Subproblem, &Trial)| {
        let soft_cost = |model: &Model| subproblem.soft_cost(&subproblem.trial(model));
        subproblem
            .facing_soft_limits(with_longest_axis_first(subproblem.model(trial), &subproblem.space, soft_cost), false)
    };
    let mut models: Vec<_> = subproblems.par_iter().zip(trials).map(turn).collect();
    let mut spaces: Vec<_> = subproblems.iter().map(|subproblem| subproblem.space.clone()).collect();
    turn_held_azimuth(&mut models, &mut spaces);
    subproblems.iter_mut().zip(spaces).for_each(|(subproblem, space)| subproblem.space = space);
    models
}

/// A finding with its structure counted as in the written model.
fn renumbered(mut finding: Finding, order: &[usize]) -> Finding {
    let quantity = &mut finding.quantity;
    if !matches!(quantity.name, QuantityName::Nugget | QuantityName::Sill) {
        quantity.structure = order.iter().position(|&place| place == quantity.structure).unwrap_or(0);
    }
    finding
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::testing::{Points, free_constraints, largest_difference, model_with};
    use super::super::{Doubt, Limit, Method};
    use super::*;
    use crate::testing::seeded;

    const LEAST_SQUARES: Method = Method::LeastSquares {};

    proptest! {
        #![proptest_config(seeded(8))]

        #[test]
        fn exact_points_give_back_their_model_along_the_axes_or_averaged_and_in_any_units(
            ranges in [60.0..90.0, 30.0..50.0, 15.0..25.0f64],
            angles in [0.0..180.0, -60.0..60.0, -60.0..60.0f64],
            separations_per_point in 1..4usize,
            unit in prop::sample::select(vec![1e-9, 1.0, 1e9]),
        ) {
            let truth = model_with(0.2 * unit, &[(0.8 * unit, ranges, angles)]);
            let found = Points::exact(&truth, separations_per_point).fit(free_constraints(1), LEAST_SQUARES)?;
            prop_assert!(largest_difference(&truth, &found.model) < 1e-6 * unit);
            prop_assert!((found.model.structures[0].angles[0] - angles[0]).abs() < 1e-3);
            prop_assert_eq!(found.findings, []);
        }
    }

    #[test]
    fn both_methods_keep_limits_that_the_truth_passes_and_say_so() {
        let points = Points::exact(&model_with(0.2, &[(0.8, [80.0, 40.0, 20.0], [30.0, 0.0, 0.0])]), 1);
        let mut constraints = free_constraints(1);
        (constraints.sills[0].sill, constraints.sills[0].nugget.max) = (Limit::fixed(0.9), 0.05);
        constraints.geometry.structures[0].ranges = [Limit { min: 1.0, max: 40.0 }; 3];
        let methods = [LEAST_SQUARES, Method::Varfit { iterations: 3000 }];
        let [best, published] = methods.map(|method| points.fit(constraints.clone(), method).unwrap());
        for Solution { model, .. } in [&best, &published] {
            assert!(model.nugget[0][0] <= 0.05 && (model.variances()[0] - 0.9).abs() < 1e-12);
            assert!(model.structures[0].ranges.iter().all(|&range| range <= 40.0));
        }
        assert!(best.misfit <= published.misfit);
        let doubts: Vec<_> = best.findings.iter().map(|finding| (finding.quantity.name, finding.doubt)).collect();
        assert!(doubts.contains(&(QuantityName::Range, Doubt::AtMax)), "{doubts:?}");
    }

    #[test]
    fn an_lmc_of_illicit_points_is_the_nearest_licit_one_or_is_refused() {
        // With one shape and equal weights the answer has a closed form: the direct sills d and the cross sill
        // meet at the minimum of 2 (d - 1)^2 + (d - 1.6)^2, which is 1.2.
        let mut illicit = model_with(0.0, &[(1.0, [80.0, 40.0, 20.0], [30.0, 0.0, 0.0])]);
        illicit.nugget = vec![vec![0.0; 2]; 2];
        illicit.structures[0].contribution = vec![vec![1.0, 1.6], vec![1.6, 1.0]];
        let (points, mut constraints) = (Points::exact(&illicit, 1), free_constraints(1));
        constraints.sills[0].nugget = Limit::fixed(0.0);
        constraints.sills = vec![constraints.sills[0].clone(); 3];
        let found = points.fit(constraints.clone(), LEAST_SQUARES).unwrap().model;
        assert!(found.structures[0].contribution.concat().iter().all(|sill| (sill - 1.2).abs() < 1e-6), "{found:?}");

        for (limits, sill) in constraints.sills.iter_mut().zip([1.0, 1.6, 1.0]) {
            limits.sill = Limit::fixed(sill);
        }
        assert!(points.fit(constraints, LEAST_SQUARES).is_err_and(|error| error.to_string().contains("contradictory")));
    }

    #[test]
    fn the_thread_count_changes_no_bit() {
        let truth = model_with(0.1, &[(0.4, [25.0, 15.0, 9.0], [70.0; 3]), (0.5, [90.0, 50.0, 20.0], [10.0; 3])]);
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| Points::exact(&truth, 1).fit(free_constraints(1), LEAST_SQUARES).unwrap().model)
        });
        assert_eq!(one, three);
    }
}
