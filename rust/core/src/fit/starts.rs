//! Where descents start: at random geometries, and at variations on a minimum already found.

use std::f64::consts::{FRAC_PI_2, PI};

use rand::RngExt;
use rand_pcg::Pcg64;

use super::{Kind, SearchSpace, Subproblem, Trial};
use crate::model::Shape;

/// Ranges are drawn between these multiples of the shortest and the longest lag along their axis.
const SHORTEST_RANGE: f64 = 0.8;
const LONGEST_RANGE: f64 = 3.0;
/// The logs of ratios, and exponents, are drawn between these.
const LOG_RATIOS: (f64, f64) = (-3.0, 2.0);
const EXPONENTS: (f64, f64) = (0.3, 2.0);
/// A structure with contributions below this, in the variograms' units, is not in use.
const UNUSED: f64 = 1e-9;

#[derive(Debug, Clone)]
pub(super) struct Start {
    pub types: Vec<Shape>,
    pub parameters: Vec<f64>,
}

impl From<&Trial> for Start {
    fn from(trial: &Trial) -> Self {
        Self { types: trial.types.clone(), parameters: trial.parameters.clone() }
    }
}

pub(super) struct Starts<'a> {
    pub subproblem: &'a Subproblem,
    /// The types that each structure may take.
    pub types: Vec<Vec<Shape>>,
}

impl Starts<'_> {
    fn space(&self) -> &SearchSpace {
        &self.subproblem.space
    }

    pub fn random(&self, random: &mut Pcg64) -> Start {
        let types = self.types.iter().map(|types| types[0]).collect();
        let mut start = Start { types, parameters: vec![0.0; self.space().free.len()] };
        for structure in 0..self.space().structures() {
            self.redraw_angles(structure, &mut start, random);
            self.redraw(structure, &mut start, random);
        }
        start
    }

    /// A minimum with one thing changed, of the kinds that tell neighbouring minima apart.
    pub fn varied(&self, parent: &Trial, random: &mut Pcg64) -> Start {
        let (space, structures) = (self.space(), self.space().structures());
        let (one, other) = (random.random_range(0..structures), random.random_range(0..structures));
        let (axis, other_axis) = (random.random_range(0..3), random.random_range(0..3));
        let (mut start, mut redrawn) = (Start::from(parent), Start::from(parent));
        self.redraw(one, &mut redrawn, random);

        // A structure that contributes nothing has no slope to follow, so it must be put elsewhere.
        let size = |structure: usize| parent.contributions.iter().map(|own| own[structure + 1].abs()).sum::<f64>();
        if let Some(unused) = (0..structures).find(|&structure| size(structure) < UNUSED) {
            self.redraw(unused, &mut start, random);
            return start;
        }
        let mut geometries = space.geometries(&parent.parameters);
        match random.random_range(0..8) {
            0 => return redrawn,
            1 => geometries[one].ranges[axis] = space.geometry(one, &redrawn.parameters).ranges[axis],
            2 if one != other => {
                let range = geometries[one].ranges[axis];
                geometries[one].ranges[axis] = std::mem::replace(&mut geometries[other].ranges[axis], range);
            }
            3 if one != other => geometries.swap(one, other),
            4 if axis != other_axis => geometries[one].ranges.swap(axis, other_axis),
            5 if redrawn.types != start.types => return Start { types: redrawn.types, ..start },
            6 if space.free.iter().any(|free| free.kind == Kind::Angle) => {
                self.redraw_angles(if space.limits.shared_angles { 0 } else { one }, &mut start, random);
                return start;
            }
            _ => return self.shaken(start, random),
        }
        Start { parameters: space.encode(&geometries), ..start }
    }

    /// Every parameter moved by up to 1 on the optimiser's scale.
    fn shaken(&self, mut start: Start, random: &mut Pcg64) -> Start {
        let width = 2.0 * random.random::<f64>();
        for (free, value) in self.space().free.iter().zip(&mut start.parameters) {
            *value = free.limit.clamp(*value + width * (random.random::<f64>() - 0.5));
        }
        start
    }

    fn redraw_angles(&self, structure: usize, start: &mut Start, random: &mut Pcg64) {
        for (free, value) in self.space().free.iter().zip(&mut start.parameters) {
            if free.structure == structure && free.kind == Kind::Angle {
                let width = free.limit.max - free.limit.min;
                let (low, width) = if width.is_finite() { (free.limit.min, width) } else { (-FRAC_PI_2, PI) };
                *value = free.limit.clamp(low + width * random.random::<f64>());
            }
        }
    }

    /// Draws a structure's type, exponent and ranges, the last from the distances that the points cover.
    fn redraw(&self, structure: usize, start: &mut Start, random: &mut Pcg64) {
        let types = &self.types[structure];
        start.types[structure] = types[random.random_range(0..types.len())];
        let spans = self.subproblem.lags.spans(self.space().geometry(structure, &start.parameters).angles);
        // A structure that is short along one axis is mostly short along all, so its ranges share part of the draw.
        let (common, scatter) = (random.random::<f64>(), random.random::<f64>().powi(2));
        let parameters = self.space().free.iter().zip(&mut start.parameters);
        for (free, value) in parameters.filter(|(free, _)| free.structure == structure) {
            let own = random.random::<f64>();
            let ((low, high), share) = match free.kind {
                Kind::Range => {
                    let span = spans[free.axis];
                    let logs = ((SHORTEST_RANGE * span.shortest).ln(), (LONGEST_RANGE * span.longest).ln());
                    (logs, common + scatter * (own - common))
                }
                Kind::Ratio => (LOG_RATIOS, own),
                Kind::Exponent => (EXPONENTS, own),
                Kind::Angle => continue,
            };
            let (low, high) = (free.limit.clamp(low), free.limit.clamp(high));
            *value = low + share * (high - low);
        }
    }
}
