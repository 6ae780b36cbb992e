//! varfit's method: change one parameter at random, and keep the change if the objective falls.

use rand::RngExt;
use rand_pcg::Pcg64;

use super::layout::Geometry;
use super::member::{Table, direct};
use super::penalties::Penalty;
use super::{Coefficients, Member, Role, State};
use crate::Control;

/// The largest change, as a share of the sill, of the longest lag along an axis, or of a half-circle.
const LARGEST: f64 = 0.075;

/// A parameter that may be perturbed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Move {
    Slot(usize),
    Coefficient { series: usize, term: usize },
}

/// A member's current model, with what is needed to judge a change of it.
#[derive(Clone)]
pub(crate) struct Walker<'a> {
    pub member: &'a Member,
    pub state: State,
    pub cost: f64,
    table: Table,
    /// The longest lag along each axis.
    longest: [f64; 3],
    /// The state and table that a change is tried on, kept to reuse their memory.
    spare: (State, Table),
}

impl<'a> Walker<'a> {
    pub fn new(member: &'a Member, mut state: State) -> Self {
        state.coefficients = member.admit(&state.coefficients);
        let table = member.table(&state.types, &state.x);
        let angles = member.layout.geometries(&state.x).first().map_or([0.0; 3], |geometry| geometry.angles);
        let (cost, longest) = (member.cost(&table, &state), member.spans(angles).map(|span| span.1));
        Self { member, spare: (state.clone(), table.clone()), state, cost, table, longest }
    }

    /// The paper's first model: no nugget, the mean of the points shared equally, and ranges spread evenly.
    pub fn initial(member: &'a Member) -> Self {
        let (layout, count) = (&member.layout, member.layout.structures());
        let mut geometries = layout.geometries(&vec![0.0; layout.slots.len()]);
        for (structure, geometry) in geometries.iter_mut().enumerate() {
            let ranges = member.spans(geometry.angles).map(|span| span.1 * (structure + 1) as f64 / count as f64);
            *geometry = Geometry { ranges, exponent: 1.0, ..*geometry };
        }
        let shares = |series: &super::member::Series| {
            let mean = series.values.dot(&series.roots) / series.roots.norm_squared().max(f64::MIN_POSITIVE);
            let sill = series.constraints.sill.clamp(mean);
            std::array::from_fn(|term| if (1..=count).contains(&term) { sill / count as f64 } else { 0.0 })
        };
        let types = layout.template.structures.iter().map(|limits| limits.types[0]).collect();
        Self::new(
            member,
            State { types, x: layout.encode(&geometries), coefficients: member.series.iter().map(shares).collect() },
        )
    }

    pub fn moves(&self) -> Vec<Move> {
        let mut moves: Vec<_> = (0..self.state.x.len()).map(Move::Slot).collect();
        for (series, own) in self.member.series.iter().enumerate() {
            let free = (0..self.member.terms()).filter(|&term| !own.constraints.limits[term].is_fixed());
            moves.extend(free.map(|term| Move::Coefficient { series, term }));
        }
        moves
    }

    /// A parameter's value: a range or ratio itself, an angle in degrees, a coefficient in the user's units.
    pub fn value(&self, of: Move) -> f64 {
        match of {
            Move::Slot(index) => self.member.layout.slots[index].role.decode(self.state.x[index]),
            Move::Coefficient { series, term } => {
                self.state.coefficients[series][term] * self.member.series[series].unit
            }
        }
    }

    /// A parameter's value after a perturbation of `amount`, from -1 to 1.
    pub fn perturbed(&self, of: Move, amount: f64) -> f64 {
        let scale = match of {
            Move::Slot(index) => match self.member.layout.slots[index] {
                slot if slot.role == Role::Range => self.longest[slot.axis],
                slot if slot.role == Role::Ratio => self.value(of),
                slot if slot.role == Role::Angle => 180.0,
                _ => 2.0,
            },
            Move::Coefficient { series, .. } => {
                let series = &self.member.series[series];
                let sill = |variable: usize| self.state.coefficients[direct(variable)].iter().sum::<f64>().max(1e-6);
                series.unit * (sill(series.tail) * sill(series.head)).sqrt()
            }
        };
        self.value(of) + LARGEST * scale * amount
    }

    /// Sets parameters, and keeps the result if it is licit and `accept` likes it and its cost.
    /// With `hold_nugget`, the nugget takes no part in restoring a fixed sill.
    pub fn attempt(
        &mut self,
        changes: &[(Move, f64)],
        hold_nugget: bool,
        accept: impl FnOnce(&State, f64) -> bool,
    ) -> bool {
        let (member, (state, table)) = (self.member, &mut self.spare);
        state.x.copy_from_slice(&self.state.x);
        state.coefficients.copy_from_slice(&self.state.coefficients);
        state.types.copy_from_slice(&self.state.types);
        let mut changed = None;
        for &(of, value) in changes {
            match of {
                Move::Slot(index) => {
                    let slot = &member.layout.slots[index];
                    let positive = matches!(slot.role, Role::Range | Role::Ratio);
                    state.x[index] = slot.admit(slot.role.encode(if positive { value.max(1e-100) } else { value }));
                }
                Move::Coefficient { series, term } => {
                    let own = &member.series[series];
                    state.coefficients[series][term] = own.constraints.limits[term].clamp(value / own.unit);
                    changed = Some(series);
                }
            }
        }
        if let Some(series) = changed
            && !(restore_sill(member, series, &mut state.coefficients[series], hold_nugget) && is_licit(member, state))
        {
            return false;
        }
        for structure in 0..table.len() {
            let moves = |(of, _): &(Move, f64)| match *of {
                Move::Slot(index) => {
                    let slot = &member.layout.slots[index];
                    slot.structure == structure || slot.role == Role::Angle && member.layout.template.shared_angles
                }
                Move::Coefficient { .. } => false,
            };
            if changes.iter().any(moves) {
                member.fill_column(structure, state.types[structure], &state.x, &mut table[structure]);
            } else {
                table[structure].clone_from(&self.table[structure]);
            }
        }
        let cost = member.cost(table, state);
        let kept = accept(state, cost);
        if kept {
            std::mem::swap(&mut self.state, state);
            std::mem::swap(&mut self.table, table);
            self.cost = cost;
        }
        kept
    }

    fn retyped(&self, structure: usize, shape: crate::model::Shape) -> Self {
        let mut other = self.clone();
        other.state.types[structure] = shape;
        self.member.fill_column(structure, shape, &self.state.x, &mut other.table[structure]);
        other.cost = self.member.cost(&other.table, &other.state);
        other
    }
}

/// Scales the free coefficients back to the sill, and tells whether all limits then hold.
fn restore_sill(member: &Member, series: usize, own: &mut Coefficients, hold_nugget: bool) -> bool {
    let constraints = &member.series[series].constraints;
    let free = || (usize::from(hold_nugget)..member.terms()).filter(|&term| !constraints.limits[term].is_fixed());
    let sum: f64 = own.iter().sum();
    let (missing, movable) = (constraints.sill.clamp(sum) - sum, free().map(|term| own[term].abs()).sum::<f64>());
    if missing != 0.0 && movable > 0.0 {
        free().for_each(|term| own[term] += missing * own[term].abs() / movable);
    }
    constraints.violation(own) < 1e-13
}

/// By a Cholesky factor, not by the paper's leading minors, which pass some indefinite matrices.
fn is_licit(member: &Member, state: &State) -> bool {
    let semi_definite = |term: usize| {
        let mut matrix = member.matrix(&state.coefficients, term);
        (0..member.variables).for_each(|i| matrix[(i, i)] += 1e-13 * state.coefficients[direct(i)].iter().sum::<f64>());
        matrix.cholesky().is_some()
    };
    member.variables == 1 || (0..member.terms()).all(semi_definite)
}

/// Perturbs members that share their types, under a smoothness penalty.
pub(super) fn walk(
    walkers: &mut [Walker],
    penalty: &Penalty,
    iterations: usize,
    random: &mut Pcg64,
    control: &Control,
) {
    let features = |member: &Member, state: &State| penalty.features(&member.layout, &state.x, &state.coefficients[0]);
    let mut all: Vec<_> = walkers.iter().map(|walker| features(walker.member, &walker.state)).collect();
    let mut roughness = penalty.cost(&all);
    let moves: Vec<_> =
        (0..walkers.len()).flat_map(|at| walkers[at].moves().into_iter().map(move |of| (at, of))).collect();
    let limits = &walkers[0].member.layout.template.structures;
    let retypable: Vec<_> = (0..limits.len()).filter(|&structure| limits[structure].types.len() > 1).collect();
    for _ in 0..iterations {
        if control.is_cancelled() || moves.len() + retypable.len() == 0 {
            return;
        }
        let choice = random.random_range(0..moves.len() + retypable.len());
        if let Some(&(at, of)) = moves.get(choice) {
            let (member, before) = (walkers[at].member, walkers[at].cost + roughness);
            let change = (of, walkers[at].perturbed(of, random.random_range(-1.0..1.0)));
            walkers[at].attempt(&[change], false, |state, cost| {
                if penalty.differences.is_empty() {
                    return cost < before;
                }
                let old = std::mem::replace(&mut all[at], features(member, state));
                let trial = penalty.cost(&all);
                let better = cost + trial < before;
                if better {
                    roughness = trial
                } else {
                    all[at] = old
                }
                better
            });
        } else {
            let structure = retypable[choice - moves.len()];
            let shape = limits[structure].types[random.random_range(0..limits[structure].types.len())];
            let retyped: Vec<_> = walkers.iter().map(|walker| walker.retyped(structure, shape)).collect();
            let total = |walkers: &[Walker]| walkers.iter().map(|walker| walker.cost).sum::<f64>();
            if total(&retyped) < total(walkers) {
                walkers.clone_from_slice(&retyped);
            }
        }
    }
}
