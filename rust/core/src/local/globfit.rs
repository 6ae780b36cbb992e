//! The two stages of Machuca-Mory's globfit. Every anchor reads its neighbours as they were before the current
//! iteration, so the result does not depend on the order of the anchors' updates or on the thread count.

use rand::RngExt;
use rand_pcg::Pcg64;
use rayon::prelude::*;

use super::perturbation::correlated_draws;
use super::window::Window;
use crate::Control;
use crate::fit::{Kind, Parameter, Trial, Walker, generator};

/// Iterations for each combination of angles, after which parameters are averaged.
const ROUND: usize = 500;
/// Averaging is periodic, so there are a few rounds even with no angle to sweep.
const FEWEST_ROUNDS: usize = 4;
/// Degrees between the swept angles.
const ANGLE_STEP: f64 = 30.0;
/// Anchors in one parallel task.
const GRAIN: usize = 64;

const AZIMUTH: usize = 0;
const DIP: usize = 1;

struct Anchors<'a, 'b> {
    walkers: Vec<Walker<'a>>,
    neighbours: &'b [Vec<usize>],
    random: Pcg64,
    control: &'b Control,
}

/// One parameter's value at every anchor.
struct Field<'b> {
    parameter: Parameter,
    values: Vec<f64>,
    is_angle: bool,
    neighbours: &'b [Vec<usize>],
}

impl Field<'_> {
    /// An anchor's neighbourhood, with `own` as its value.
    fn window_with(&self, anchor: usize, own: f64) -> Window {
        Window::new(own, self.neighbours[anchor].iter().map(|&other| self.values[other]), self.is_angle)
    }

    fn window(&self, anchor: usize) -> Window {
        self.window_with(anchor, self.values[anchor])
    }
}

pub(crate) fn globfit(
    walkers: Vec<Walker>,
    neighbours: &[Vec<usize>],
    iterations: usize,
    seed: u64,
    control: &Control,
) -> Vec<Trial> {
    let mut anchors = Anchors { walkers, neighbours, random: generator(seed, 0), control };
    anchors.sweep_angles(iterations);
    anchors.refine(iterations);
    anchors.walkers.into_iter().map(|walker| walker.trial).collect()
}

impl<'b> Anchors<'_, 'b> {
    /// For an angle, which of azimuth, dip and tilt it is.
    fn angle(&self, parameter: Parameter) -> Option<usize> {
        let Parameter::Geometric(index) = parameter else { return None };
        let free = self.walkers[0].subproblem.space.free[index];
        (free.kind == Kind::Angle).then_some(free.axis)
    }

    fn field(&self, parameter: Parameter) -> Field<'b> {
        let values = self.walkers.iter().map(|walker| walker.value(parameter)).collect();
        Field { parameter, values, is_angle: self.angle(parameter).is_some(), neighbours: self.neighbours }
    }

    fn at_each(&mut self, change: impl Fn(usize, &mut Walker) + Sync) {
        self.walkers.par_iter_mut().enumerate().with_min_len(GRAIN).for_each(|(anchor, walker)| change(anchor, walker));
    }

    /// A parameter's place in a list, and a correlated perturbation of it at every anchor.
    fn draw(&mut self, parameters: &[Parameter]) -> Option<(usize, Vec<f64>)> {
        self.control.advance();
        if parameters.is_empty() || self.control.is_cancelled() {
            return None;
        }
        Some((self.random.random_range(0..parameters.len()), correlated_draws(self.neighbours, &mut self.random)))
    }

    /// Stage one: for each azimuth and dip in turn, perturb the rest and average; each anchor keeps its best.
    fn sweep_angles(&mut self, later_iterations: usize) {
        let all = self.walkers[0].parameters();
        let is_swept = |&parameter: &Parameter| matches!(self.angle(parameter), Some(AZIMUTH | DIP));
        let (swept, others): (Vec<_>, Vec<_>) = all.iter().copied().partition(is_swept);
        let steps_of = |angle: usize| {
            let free = swept.iter().any(|&parameter| self.angle(parameter) == Some(angle));
            if free { (180.0 / ANGLE_STEP) as usize } else { 1 }
        };
        let (azimuths, dips) = (steps_of(AZIMUTH), steps_of(DIP));
        let rounds = (azimuths * dips).max(FEWEST_ROUNDS);
        self.control.begin(rounds * ROUND + later_iterations);

        let first_angles: Vec<_> =
            swept.iter().map(|&parameter| (self.angle(parameter), self.field(parameter))).collect();
        let mut best = self.walkers.clone();
        for round in 0..rounds {
            self.at_each(|anchor, walker| {
                let turned = |(angle, first): &(Option<usize>, Field)| {
                    let steps = if *angle == Some(DIP) { round / azimuths } else { round % azimuths };
                    (first.parameter, first.values[anchor] + ANGLE_STEP * steps as f64)
                };
                walker.attempt(&first_angles.iter().map(turned).collect::<Vec<_>>(), false, |_, _| true);
            });
            self.perturb(&others);
            self.average(&all);
            for (best, walker) in best.iter_mut().zip(&self.walkers).filter(|(best, walker)| walker.cost < best.cost) {
                best.clone_from(walker);
            }
        }
        self.walkers = best;
    }

    fn perturb(&mut self, parameters: &[Parameter]) {
        for _ in 0..ROUND {
            let Some((drawn, amounts)) = self.draw(parameters) else { return };
            self.at_each(|anchor, walker| {
                let (value, before) = (walker.perturbed(parameters[drawn], amounts[anchor]), walker.cost);
                walker.attempt(&[(parameters[drawn], value)], false, |_, cost| cost < before);
            });
        }
    }

    /// Gives each anchor its neighbourhood's means, if they fit it better.
    fn average(&mut self, parameters: &[Parameter]) {
        let fields: Vec<_> = parameters.iter().map(|&parameter| self.field(parameter)).collect();
        self.at_each(|anchor, walker| {
            let means: Vec<_> = fields.iter().map(|field| (field.parameter, field.window(anchor).mean())).collect();
            let before = walker.cost;
            walker.attempt(&means, false, |_, cost| cost < before);
        });
    }

    /// Stage two: with the nugget held, perturb the rest without raising any local coefficient of variation above
    /// that of stage one, and replace outliers.
    fn refine(&mut self, iterations: usize) {
        let mut parameters = self.walkers[0].parameters();
        parameters.retain(|parameter| !matches!(parameter, Parameter::Contribution { term: 0, .. }));
        let variations = |&parameter: &Parameter| {
            let field = self.field(parameter);
            (0..self.walkers.len()).map(|anchor| field.window(anchor).variation()).collect()
        };
        let ceilings: Vec<Vec<f64>> = parameters.iter().map(variations).collect();
        for _ in 0..iterations {
            let Some((drawn, amounts)) = self.draw(&parameters) else { return };
            let parameter = parameters[drawn];
            let field = self.field(parameter);
            self.at_each(|anchor, walker| {
                let (value, before) = (walker.perturbed(parameter, amounts[anchor]), walker.cost);
                if field.window_with(anchor, value).variation() <= ceilings[drawn][anchor] {
                    walker.attempt(&[(parameter, value)], true, |_, cost| cost < before);
                }
            });
            let field = self.field(parameter);
            self.at_each(|anchor, walker| {
                if let Some(mean) = field.window(anchor).replacement() {
                    walker.attempt(&[(parameter, mean)], true, |_, _| true);
                }
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::fit::testing::{fit_together, isotropic_points, isotropic_problem};
    use crate::fit::{Limit, Method, Problem};

    #[test]
    fn it_follows_a_drifting_range_and_repeats_from_its_seed() {
        let truths: Vec<f64> = (0..8).map(|anchor| 20.0 + 3.0 * f64::from(anchor)).collect();
        let points: Vec<_> = truths.iter().map(|&range| isotropic_points(0.2, range)).collect();
        let neighbours: Vec<Vec<usize>> =
            (0..8).map(|anchor| (0..8).filter(|other: &usize| other.abs_diff(anchor) == 1).collect()).collect();
        let ranges = |seed: u64| -> Vec<f64> {
            let method = Method::Globfit { iterations: 300, neighbours: neighbours.clone() };
            let problem = Problem { method, seed, ..isotropic_problem(Limit { min: 1.0, max: 500.0 }) };
            fit_together(problem, &points).iter().map(|own| own.model.structures[0].ranges[0]).collect()
        };
        let found = ranges(1);
        assert!(found.iter().zip(&truths).all(|(found, truth)| (found / truth - 1.0).abs() < 0.1), "{found:?}");
        assert_eq!(found, ranges(1));
        assert_ne!(found, ranges(2));
    }
}
