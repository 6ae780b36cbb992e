//! The two stages of Machuca-Mory's globfit. Every anchor reads its neighbours as they were before the current
//! iteration, so the result does not depend on the order of the anchors' updates or on the thread count.

use rand::RngExt;
use rand_pcg::Pcg64;
use rayon::prelude::*;

use super::perturbation::field;
use crate::Control;
use crate::fit::{Move, Role, State, Walker, generator};

/// Iterations for each combination of angles, after which parameters are averaged.
const ROUND: usize = 500;
/// Degrees between the swept angles.
const ANGLE_STEP: f64 = 30.0;
/// Anchors in one parallel task.
const GRAIN: usize = 64;

struct Field<'a, 'b> {
    walkers: Vec<Walker<'a>>,
    neighbours: &'b [Vec<usize>],
    random: Pcg64,
    control: &'b Control,
}

pub(crate) fn globfit(
    walkers: Vec<Walker>,
    neighbours: &[Vec<usize>],
    iterations: usize,
    seed: u64,
    control: &Control,
) -> Vec<State> {
    let mut field = Field { walkers, neighbours, random: generator(seed, 0), control };
    field.sweep_angles(iterations);
    field.refine(iterations);
    field.walkers.into_iter().map(|walker| walker.state).collect()
}

impl Field<'_, '_> {
    /// For an angle, which of azimuth, dip and tilt it is.
    fn angle(&self, of: Move) -> Option<usize> {
        let Move::Slot(index) = of else { return None };
        Some(self.walkers[0].member.layout.slots[index]).filter(|slot| slot.role == Role::Angle).map(|slot| slot.axis)
    }

    fn values(&self, of: Move) -> Vec<f64> {
        self.walkers.iter().map(|walker| walker.value(of)).collect()
    }

    fn each(&mut self, change: impl Fn(usize, &mut Walker) + Sync) {
        self.walkers.par_iter_mut().enumerate().with_min_len(GRAIN).for_each(|(anchor, walker)| change(anchor, walker));
    }

    /// Stage one: for each azimuth and dip in turn, perturb the rest and average; each anchor keeps its best.
    fn sweep_angles(&mut self, later_iterations: usize) {
        let moves = self.walkers[0].moves();
        let (swept, others): (Vec<_>, Vec<_>) =
            moves.iter().copied().partition(|&of| self.angle(of).is_some_and(|axis| axis < 2));
        let swept: Vec<_> = swept.into_iter().map(|of| (of, self.angle(of) == Some(1))).collect();
        let steps =
            |dip: bool| if swept.iter().any(|other| other.1 == dip) { (180.0 / ANGLE_STEP) as usize } else { 1 };
        let (azimuths, dips) = (steps(false), steps(true));
        // Averaging is periodic, so there are a few rounds even with no angle to sweep.
        let rounds = (azimuths * dips).max(4);
        self.control.begin(rounds * ROUND + later_iterations);
        let (mut best, first) = (self.walkers.clone(), self.walkers.clone());
        for round in 0..rounds {
            self.each(|anchor, walker| {
                let turned = |&(of, dip): &(Move, bool)| {
                    (
                        of,
                        first[anchor].value(of)
                            + ANGLE_STEP * if dip { round / azimuths } else { round % azimuths } as f64,
                    )
                };
                walker.attempt(&swept.iter().map(turned).collect::<Vec<_>>(), false, |_, _| true);
            });
            for _ in 0..ROUND {
                let Some((of, amounts)) = self.draw(&others) else { break };
                self.each(|anchor, walker| {
                    let before = walker.cost;
                    walker.attempt(&[(of, walker.perturbed(of, amounts[anchor]))], false, |_, cost| cost < before);
                });
            }
            let columns: Vec<_> = moves.iter().map(|&of| (of, self.angle(of).is_some(), self.values(of))).collect();
            let neighbours = self.neighbours;
            self.each(|anchor, walker| {
                let mean = |(of, periodic, values): &(Move, bool, Vec<f64>)| {
                    (*of, Window::new(values[anchor], values, &neighbours[anchor], *periodic).mean())
                };
                let before = walker.cost;
                walker.attempt(&columns.iter().map(mean).collect::<Vec<_>>(), false, |_, cost| cost < before);
            });
            for (best, walker) in best.iter_mut().zip(&self.walkers).filter(|(best, walker)| walker.cost < best.cost) {
                best.clone_from(walker);
            }
        }
        self.walkers = best;
    }

    /// Stage two: with the nugget held, perturb the rest without raising any local coefficient of variation above
    /// that of stage one, and replace outliers.
    fn refine(&mut self, iterations: usize) {
        let mut moves = self.walkers[0].moves();
        moves.retain(|of| !matches!(of, Move::Coefficient { term: 0, .. }));
        let neighbours = self.neighbours;
        let variation = |of: Move| {
            let (values, periodic) = (self.values(of), self.angle(of).is_some());
            values
                .iter()
                .zip(neighbours)
                .map(|(&own, near)| Window::new(own, &values, near, periodic).variation())
                .collect()
        };
        let ceilings: Vec<Vec<f64>> = moves.iter().map(|&of| variation(of)).collect();
        for _ in 0..iterations {
            let Some((of, amounts)) = self.draw(&moves) else { return };
            let ceilings = &ceilings[moves.iter().position(|&other| other == of).unwrap_or(0)];
            let (values, periodic) = (self.values(of), self.angle(of).is_some());
            self.each(|anchor, walker| {
                let (value, before) = (walker.perturbed(of, amounts[anchor]), walker.cost);
                if Window::new(value, &values, &neighbours[anchor], periodic).variation() <= ceilings[anchor] {
                    walker.attempt(&[(of, value)], true, |_, cost| cost < before);
                }
            });
            let values = self.values(of);
            self.each(|anchor, walker| {
                if let Some(mean) = Window::new(values[anchor], &values, &neighbours[anchor], periodic).replacement() {
                    walker.attempt(&[(of, mean)], true, |_, _| true);
                }
            });
        }
    }

    /// A parameter, and a correlated perturbation of it at every anchor.
    fn draw(&mut self, moves: &[Move]) -> Option<(Move, Vec<f64>)> {
        self.control.advance();
        if moves.is_empty() || self.control.is_cancelled() {
            return None;
        }
        Some((moves[self.random.random_range(0..moves.len())], field(self.neighbours, &mut self.random)))
    }
}

/// One parameter at an anchor and at its neighbours. Angles are taken within a quarter-turn of the anchor's own.
struct Window {
    own: f64,
    periodic: bool,
    count: f64,
    /// Of the neighbours' differences from `own`.
    sum: f64,
    squares: f64,
    lowest: f64,
    highest: f64,
}

impl Window {
    fn new(own: f64, values: &[f64], near: &[usize], periodic: bool) -> Self {
        let (count, lowest, highest) = (near.len() as f64 + 1.0, f64::INFINITY, f64::NEG_INFINITY);
        let mut window = Self { own, periodic, count, sum: 0.0, squares: 0.0, lowest, highest };
        for &other in near {
            let difference = values[other] - own;
            let difference = if periodic { difference - 180.0 * (difference / 180.0).round() } else { difference };
            window.sum += difference;
            window.squares += difference * difference;
            (window.lowest, window.highest) = (window.lowest.min(difference), window.highest.max(difference));
        }
        window
    }

    fn mean(&self) -> f64 {
        self.own + self.sum / self.count
    }

    /// The coefficient of variation; for an angle, whose zero is arbitrary, the deviation.
    fn variation(&self) -> f64 {
        let deviation = (self.squares / self.count - (self.sum / self.count).powi(2)).max(0.0).sqrt();
        if self.periodic { deviation } else { deviation / self.mean().abs().max(1e-100) }
    }

    /// The neighbours' mean, if Dixon's Q test finds the anchor's own value an outlier.
    fn replacement(&self) -> Option<f64> {
        let (gap, spread) = if self.lowest > 0.0 { (self.lowest, self.highest) } else { (-self.highest, -self.lowest) };
        let outlier = self.count >= 3.0 && gap > 0.0 && gap > 1.9622 * self.count.powf(-0.687) * spread;
        outlier.then(|| self.own + self.sum / (self.count - 1.0))
    }
}

#[cfg(test)]
mod tests {
    use super::Window;

    #[test]
    fn the_q_test_replaces_only_outliers() {
        // With five values the threshold is 0.649.
        let replacement = |own| Window::new(own, &[10.0, 11.0, 12.0, 13.0], &[0, 1, 2, 3], false).replacement();
        assert_eq!([19.0, 18.0, 11.5, 5.0, 4.0].map(replacement), [Some(11.5), None, None, None, Some(11.5)]);
    }

    #[test]
    fn angles_average_across_north() {
        assert_eq!(Window::new(178.0, &[2.0, 6.0], &[0, 1], true).mean(), 182.0);
    }
}
