//! The global search over one member's geometry: seeded starts, then rounds that recombine the best minima.

use std::f64::consts::{FRAC_PI_2, PI};

use rand::RngExt;
use rand_pcg::Pcg64;
use rayon::prelude::*;

use super::coefficients::Precision;
use super::layout::Geometry;
use super::marquardt::{Effort, minimise};
use super::projection::{Candidate, Projected};
use super::{Member, Role, State, generator};
use crate::Control;
use crate::model::Shape;

/// How many distinct minima are kept to recombine.
const ELITE: usize = 8;

const ROUGH: (Effort, Precision) = (Effort { steps: 14, gain: 2e-3 }, Precision(2e-4, 25));
const CLOSE: (Effort, Precision) = (Effort { steps: 80, gain: 3e-6 }, Precision(2e-6, 100));
const EXACT: (Effort, Precision) = (Effort { steps: 400, gain: 1e-12 }, Precision(1e-11, 400));

type Start = (Vec<Shape>, Vec<f64>);

pub(super) struct Multistart<'a> {
    pub member: &'a Member,
    /// The types that each structure may take.
    pub types: Vec<Vec<Shape>>,
    pub seed: u64,
    pub control: &'a Control,
}

impl Multistart<'_> {
    /// The distinct minima found, best first; the best is polished to full precision.
    pub fn run(&self, hint: Option<&State>) -> Vec<Candidate> {
        let choices: usize = self.types.iter().map(|types| types.len() - 1).sum();
        let periodic =
            self.types.iter().flatten().any(|shape| matches!(shape, Shape::HoleEffect | Shape::SineCardinal));
        let size = (self.member.layout.slots.len() + choices + if periodic { 12 } else { 0 }).min(32);
        let exact = |best: &Candidate| best.misfit <= 1e-18 * self.member.energy();
        let hinted = hint.map(|hint| (hint.types.clone(), hint.x.clone()));
        let first = (0..4 + 6 * size).map(|start| self.random(&mut generator(self.seed, start as u64)));
        let mut elite = self.explore(hinted.into_iter().chain(first).collect(), Vec::new());
        // A geometry with few parameters has few minima, and so needs fewer fruitless rounds to be trusted.
        let (patience, mut idle) = (size.div_ceil(3).min(5) - usize::from(size == 1 || size == 2), 0);
        for round in 1..=24 {
            if idle >= patience || exact(&elite[0]) || self.control.is_cancelled() {
                break;
            }
            let vary = |start: usize| {
                let random = &mut generator(self.seed, (round << 20 | start) as u64);
                let parent = &elite[(random.random::<f64>().powi(2) * elite.len() as f64) as usize];
                if start.is_multiple_of(4) { self.random(random) } else { self.mutate(&parent.state, random) }
            };
            let before = elite[0].misfit;
            elite = self.explore((0..6 * size).map(vary).collect(), elite.clone());
            idle = if elite[0].misfit < before * (1.0 - 1e-4) { 0 } else { idle + 1 };
        }
        if !self.control.is_cancelled() {
            elite[0] = self.polish(&elite[0].state, Some(&elite[0]));
        }
        elite
    }

    pub fn polish(&self, start: &State, near: Option<&Candidate>) -> Candidate {
        let best = self.descend((start.types.clone(), start.x.clone()), near, EXACT);
        let last = Projected { member: self.member, precision: Precision::FINAL };
        last.at(best.state.types.clone(), best.state.x.clone(), Some(&best))
    }

    fn descend(
        &self,
        (types, x): Start,
        near: Option<&Candidate>,
        (effort, precision): (Effort, Precision),
    ) -> Candidate {
        let objective = Projected { member: self.member, precision };
        minimise(&objective, objective.at(types, x, near), effort, self.control)
    }

    /// Descends roughly from every start and closely from the best few, and merges the minima into `elite`.
    fn explore(&self, starts: Vec<Start>, mut elite: Vec<Candidate>) -> Vec<Candidate> {
        let keep = (starts.len() / 6).max(3);
        // A cancelled search still yields one minimum, so that its callers need no case of their own.
        let wanted = starts.into_par_iter().enumerate().filter(|(at, _)| *at == 0 || !self.control.is_cancelled());
        let mut rough: Vec<_> = wanted.map(|(_, start)| self.descend(start, None, ROUGH)).collect();
        rough.sort_by(|a, b| a.misfit.total_cmp(&b.misfit));
        rough.dedup_by(|later, earlier| later.misfit <= earlier.misfit * (1.0 + 1e-5));
        rough.truncate(if self.control.is_cancelled() { 1 } else { keep });
        let closely =
            |near: &Candidate| self.descend((near.state.types.clone(), near.state.x.clone()), Some(near), CLOSE);
        elite.par_extend(rough.par_iter().map(closely));
        elite.sort_by(|a, b| a.misfit.total_cmp(&b.misfit));
        elite.dedup_by(|later, earlier| later.misfit <= earlier.misfit * (1.0 + 2e-4));
        elite.truncate(ELITE);
        elite
    }

    fn random(&self, random: &mut Pcg64) -> Start {
        let layout = &self.member.layout;
        let mut start = (self.types.iter().map(|types| types[0]).collect(), vec![0.0; layout.slots.len()]);
        for structure in 0..layout.structures() {
            self.redraw_angles(structure, &mut start.1, random);
            self.redraw(structure, &mut start, random);
        }
        start
    }

    fn redraw_angles(&self, structure: usize, x: &mut [f64], random: &mut Pcg64) {
        for (slot, value) in self.member.layout.slots.iter().zip(x) {
            if slot.structure == structure && slot.role == Role::Angle {
                let width = slot.limit.max - slot.limit.min;
                let (low, width) = if width.is_finite() { (slot.limit.min, width) } else { (-FRAC_PI_2, PI) };
                *value = slot.limit.clamp(low + width * random.random::<f64>());
            }
        }
    }

    /// Draws a structure's type, exponent and ranges, the last from the distances that the points cover.
    fn redraw(&self, structure: usize, (types, x): &mut Start, random: &mut Pcg64) {
        let layout = &self.member.layout;
        types[structure] = self.types[structure][random.random_range(0..self.types[structure].len())];
        let spans = self.member.spans(layout.geometry(structure, x).angles);
        let (common, scatter) = (random.random::<f64>(), random.random::<f64>().powi(2));
        for (slot, value) in layout.slots.iter().zip(x).filter(|(slot, _)| slot.structure == structure) {
            let share = random.random::<f64>();
            let (low, high, share) = match slot.role {
                Role::Range => {
                    let (shortest, longest) = spans[slot.axis];
                    let logs = ((0.8 * shortest).ln(), (3.0 * longest).ln());
                    (logs.0, logs.1, common + scatter * (share - common))
                }
                Role::Ratio => (-3.0, 2.0, share),
                Role::Exponent => (0.3, 2.0, share),
                Role::Angle => continue,
            };
            let (low, high) = (slot.limit.clamp(low), slot.limit.clamp(high));
            *value = low + share * (high - low);
        }
    }

    fn mutate(&self, parent: &State, random: &mut Pcg64) -> Start {
        let layout = &self.member.layout;
        let mut start = (parent.types.clone(), parent.x.clone());
        let (a, b) = (random.random_range(0..layout.structures()), random.random_range(0..layout.structures()));
        let (axis, other_axis) = (random.random_range(0..3), random.random_range(0..3));
        let mut geometries: Vec<Geometry> = layout.geometries(&parent.x);
        let mut drawn = start.clone();
        self.redraw(a, &mut drawn, random);
        // A structure that contributes nothing has no slope to follow, so it must be put elsewhere.
        let size = |structure: usize| parent.coefficients.iter().map(|own| own[structure + 1].abs()).sum::<f64>();
        if let Some(idle) = (0..layout.structures()).find(|&structure| size(structure) < 1e-9) {
            self.redraw(idle, &mut start, random);
            return start;
        }
        match random.random_range(0..8) {
            0 => return drawn,
            1 => geometries[a].ranges[axis] = layout.geometry(a, &drawn.1).ranges[axis],
            2 if a != b => {
                (geometries[a].ranges[axis], geometries[b].ranges[axis]) =
                    (geometries[b].ranges[axis], geometries[a].ranges[axis])
            }
            3 if a != b => geometries.swap(a, b),
            4 if axis != other_axis => geometries[a].ranges.swap(axis, other_axis),
            5 if drawn.0 != start.0 => return (drawn.0, start.1),
            6 if layout.slots.iter().any(|slot| slot.role == Role::Angle) => {
                self.redraw_angles(if layout.template.shared_angles { 0 } else { a }, &mut start.1, random);
                return start;
            }
            _ => {
                let reach = 2.0 * random.random::<f64>();
                for (slot, value) in layout.slots.iter().zip(&mut start.1) {
                    *value = slot.limit.clamp(*value + reach * (random.random::<f64>() - 0.5));
                }
                return start;
            }
        }
        (start.0, layout.encode(&geometries))
    }
}
