//! varfit's method: change one parameter at random, and keep the change if the objective falls.

use rand::RngExt;
use rand_pcg::Pcg64;

use super::smoothness::Penalty;
use super::{Subproblem, Trial, Walker};
use crate::Control;
use crate::model::Shape;

/// Perturbs models that share their types, under a smoothness penalty.
pub(super) fn varfit(
    walkers: &mut [Walker],
    penalty: &Penalty,
    iterations: usize,
    random: &mut Pcg64,
    control: &Control,
) {
    let features_of = |subproblem: &Subproblem, trial: &Trial| {
        penalty.features(&subproblem.space, &trial.parameters, &trial.contributions[0])
    };
    let mut features: Vec<_> = walkers.iter().map(|walker| features_of(walker.subproblem, &walker.trial)).collect();
    let mut roughness = penalty.cost(&features);

    let mut parameters = Vec::new();
    for (model, walker) in walkers.iter().enumerate() {
        parameters.extend(walker.parameters().into_iter().map(|parameter| (model, parameter)));
    }
    let limits = &walkers[0].subproblem.space.limits.structures;
    let open_types: Vec<_> = (0..limits.len()).filter(|&structure| limits[structure].types.len() > 1).collect();
    let choices = parameters.len() + open_types.len();

    for _ in 0..iterations {
        if control.is_cancelled() || choices == 0 {
            return;
        }
        let choice = random.random_range(0..choices);
        let Some(&(model, parameter)) = parameters.get(choice) else {
            let structure = open_types[choice - parameters.len()];
            let types = &limits[structure].types;
            try_type(walkers, structure, types[random.random_range(0..types.len())]);
            continue;
        };
        let walker = &mut walkers[model];
        let (subproblem, before) = (walker.subproblem, walker.cost + roughness);
        let value = walker.perturbed(parameter, random.random_range(-1.0..1.0));
        walker.attempt(&[(parameter, value)], false, |trial, cost| {
            if penalty.is_zero() {
                return cost < before;
            }
            let old_features = std::mem::replace(&mut features[model], features_of(subproblem, trial));
            let new_roughness = penalty.cost(&features);
            let better = cost + new_roughness < before;
            if better {
                roughness = new_roughness;
            } else {
                features[model] = old_features;
            }
            better
        });
    }
}

/// Gives a structure another type in all models, if that lowers their total cost.
fn try_type(walkers: &mut [Walker], structure: usize, shape: Shape) {
    let retyped: Vec<_> = walkers.iter().map(|walker| walker.retyped(structure, shape)).collect();
    let total = |walkers: &[Walker]| walkers.iter().map(|walker| walker.cost).sum::<f64>();
    if total(&retyped) < total(walkers) {
        walkers.clone_from_slice(&retyped);
    }
}
