//! One way to write each model, so that equal models look equal.

use super::layout::Geometry;
use super::member::direct;
use super::{Member, State};
use crate::geometry::{angles_of, dot, principal_axes};

impl Member {
    /// Puts the longest axis first and the azimuth in [0, 180), as far as hard and soft limits allow.
    pub(super) fn turn_axes(&self, state: &mut State) {
        let (layout, count) = (&self.layout, self.layout.structures());
        let size = if layout.template.shared_angles { count.max(1) } else { 1 };
        for group in (0..count).step_by(size).map(|first| first..first + size) {
            let geometries = layout.geometries(&state.x);
            let length = |axis: usize| -> f64 {
                let weight = |structure: usize| self.share(state, structure + 1) + 1e-9;
                group
                    .clone()
                    .map(|structure| weight(structure) * geometries[structure].ranges[axis].min(1e100).ln())
                    .sum()
            };
            let mut orders = [[0, 1, 2]; 3];
            orders[0].sort_by(|&a, &b| length(b).total_cmp(&length(a)));
            orders[1][..2].sort_by(|&a, &b| length(b).total_cmp(&length(a)));
            for order in orders {
                let mut turned = geometries.clone();
                for geometry in &mut turned[group.clone()] {
                    let axes = principal_axes(geometry.angles);
                    geometry.angles = angles_of(&order.map(|axis| axes[axis]));
                    geometry.ranges = order.map(|axis| geometry.ranges[axis]);
                }
                let x = layout.encode(&turned);
                let axes = if layout.template.planar { 2 } else { 3 };
                let excess = |x: &[f64]| self.excesses(x, &state.coefficients[0]).map(|e| e * e).sum::<f64>();
                if turned.iter().zip(layout.geometries(&x)).all(|(wanted, got)| same(wanted, &got, axes))
                    && excess(&x) <= excess(&state.x) * (1.0 + 1e-9)
                {
                    state.x = x;
                    break;
                }
            }
        }
    }

    /// Sorts the structures that could trade places, which have the same type and limits, by increasing size.
    pub(super) fn align(&self, state: &mut State) {
        let limits = &self.layout.template.structures;
        let mut geometries = self.layout.geometries(&state.x);
        let size = |geometry: &Geometry| geometry.ranges.iter().filter(|range| range.is_finite()).product::<f64>();
        for (a, b) in (0..limits.len()).flat_map(|a| (a + 1..limits.len()).map(move |b| (a, b))) {
            let alike = limits[a] == limits[b]
                && state.types[a] == state.types[b]
                && self
                    .series
                    .iter()
                    .all(|series| series.constraints.limits[a + 1] == series.constraints.limits[b + 1]);
            if alike && size(&geometries[b]) < size(&geometries[a]) {
                geometries.swap(a, b);
                state.coefficients.iter_mut().for_each(|own| own.swap(a + 1, b + 1));
                state.x = self.layout.encode(&geometries);
            }
        }
    }

    /// The largest share that a term has of any variable's sill.
    pub(super) fn share(&self, state: &State, term: usize) -> f64 {
        let directs = (0..self.variables).map(|variable| &state.coefficients[direct(variable)]);
        directs.map(|own| own[term] / own.iter().sum::<f64>()).fold(0.0, f64::max)
    }
}

/// Whether the first `axes` axes have the same ranges and lie along the same lines.
fn same(a: &Geometry, b: &Geometry, axes: usize) -> bool {
    let (a_axes, b_axes) = (principal_axes(a.angles), principal_axes(b.angles));
    (0..axes).all(|axis| {
        let equal = a.ranges[axis] == b.ranges[axis] || (a.ranges[axis] / b.ranges[axis] - 1.0).abs() < 1e-12;
        equal && (1..3).all(|other| dot(a_axes[axis], b_axes[(axis + other) % 3]).abs() < 1e-10)
    })
}

/// The structures' numbers by increasing range, judged over all members so that they keep one order.
pub(super) fn structure_order(members: &[Member], states: &[State]) -> Vec<usize> {
    let typical = |structure: usize| {
        let ranges =
            members.iter().zip(states).map(|(member, state)| member.layout.geometry(structure, &state.x).ranges);
        ranges.fold([0.0; 3], |sums, ranges| [0, 1, 2].map(|axis| sums[axis] + ranges[axis].ln()))
    };
    let mut order: Vec<_> =
        (0..members[0].layout.structures()).map(|structure| (typical(structure), structure)).collect();
    order.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    order.into_iter().map(|(_, structure)| structure).collect()
}
