//! The one way to write each model, so that equal models look equal: the longest axis first and the azimuth in
//! [0, 180) as far as the limits allow, power structures with a range of 1, and structures by increasing range.

use std::cmp::Ordering;
use std::ops::Range;

use serde::Serialize;

use super::{Constraints, Geometry, GeometryLimits, Limit, SearchSpace, SillLimits, StructureLimits};
use crate::Result;
use crate::error::require;
use crate::geometry::{angles_of, dot, principal_axes};
use crate::model::{Model, Structure};

/// What rounding may do to a range, as a share of it, to an axis, in radians, and to a cost, as a share of it.
const SAME_RANGE: f64 = 1e-12;
const SAME_AXIS: f64 = 1e-10;
const SAME_COST: f64 = 1e-9;
/// A structure that contributes nothing has this much say, so that its axes are sorted if it is alone.
const LEAST_SAY: f64 = 1e-9;
/// A zonal axis counts as this long.
const ZONAL_RANGE: f64 = 1e100;

const AS_THEY_ARE: [usize; 3] = [0, 1, 2];
const MINOR_FIRST: [usize; 3] = [1, 0, 2];

/// A model as it is written.
#[derive(Debug, Clone, Serialize)]
pub struct Canonical {
    pub model: Model,
    /// For each structure of the model, its place among the limits.
    pub order: Vec<usize>,
}

/// A model, whose structures are in the order of their limits, as it is to be written. One that is not licit or that
/// passes a limit is refused.
///
/// ```
/// use vario_core::fit::{Constraints, Limit, StructureLimits, canonical};
/// use vario_core::model::{Model, Shape, Structure};
///
/// let (shape, contribution) = (Shape::Spherical, vec![vec![1.0]]);
/// let across = Structure { shape, contribution, ranges: [20.0, 80.0, 5.0], angles: [0.0; 3], exponent: None };
/// let limits = StructureLimits::anisotropic(&[shape], Limit { min: 1.0, max: 100.0 });
/// let model = Model { nugget: vec![vec![0.0]], structures: vec![across] };
/// let written = &canonical(&model, &Constraints::of_one_variable(vec![limits]))?.model.structures[0];
/// assert_eq!((written.ranges.map(f64::round), written.angles[0].round()), ([80.0, 20.0, 5.0], 90.0));
/// # Ok::<(), vario_core::Error>(())
/// ```
pub fn canonical(model: &Model, constraints: &Constraints) -> Result<Canonical> {
    let Constraints { geometry, sills } = constraints;
    geometry.validate(sills)?;
    model.validate()?;
    let matching =
        model.structures.len() == geometry.structures.len() && super::variables_with(sills.len()) == model.nugget.len();
    require(matching, "the model", "of another size than its limits", "give it their variables and structure count")?;
    let mut spaces = [SearchSpace::new(geometry.clone())];
    let mut models = [with_longest_axis_first(as_searched(model, geometry), &spaces[0], |_| 0.0)];
    turn_held_azimuth(&mut models, &mut spaces);
    let order = structure_order(&models);
    Ok(Canonical { model: as_written(&models[0], &spaces[0].limits, sills, &order)?, order })
}

/// Sorts the axes by length, or else the major and minor alone, where that passes no limit and raises no `soft_cost`.
pub(super) fn with_longest_axis_first(
    mut model: Model,
    space: &SearchSpace,
    soft_cost: impl Fn(&Model) -> f64,
) -> Model {
    let count = model.structures.len();
    let turning_together = if space.limits.shared_angles { count.max(1) } else { 1 };
    for first in (0..count).step_by(turning_together) {
        let group = first..first + turning_together;
        let lengths = mean_log_ranges(&model, group.clone());
        let longer_first = |&a: &usize, &b: &usize| lengths[b].total_cmp(&lengths[a]);
        let (mut all_sorted, mut two_sorted) = (AS_THEY_ARE, AS_THEY_ARE);
        all_sorted.sort_by(longer_first);
        two_sorted[..2].sort_by(longer_first);

        let tolerable = soft_cost(&model) * (1.0 + SAME_COST);
        let orders = [all_sorted, two_sorted, AS_THEY_ARE].into_iter();
        let mut allowed = orders.filter_map(|order| reordered(&model, group.clone(), order, space));
        if let Some(turned) = allowed.find(|turned| soft_cost(turned) <= tolerable) {
            model = turned;
        }
    }
    model
}

/// Where the azimuth was held and the minor axis came out the longer, turns the models and their limits a quarter.
/// All turn or none, so that their parameters can be compared.
pub(super) fn turn_held_azimuth(models: &mut [Model], spaces: &mut [SearchSpace]) {
    let elongation = |structure: &Structure| {
        let [major, minor, _] = structure.ranges;
        let variance: f64 = structure.contribution.iter().enumerate().map(|(variable, row)| row[variable]).sum();
        if (major + minor).is_finite() { variance * (major / minor).ln() } else { 0.0 }
    };
    let overall: f64 = models.iter().flat_map(|model| &model.structures).map(elongation).sum();
    if !spaces[0].limits.azimuth_is_held || overall >= 0.0 {
        return;
    }
    let turn = |(model, space): (&Model, &SearchSpace)| {
        let mut limits = space.limits.clone();
        for own in &mut limits.structures {
            own.angles[0] = Limit::fixed((own.angles[0].min + 90.0).rem_euclid(180.0));
        }
        let space = SearchSpace::new(limits);
        Some((reordered(model, 0..model.structures.len(), MINOR_FIRST, &space)?, space))
    };
    let turned: Option<Vec<_>> = models.iter().zip(&*spaces).map(turn).collect();
    for (index, both) in turned.into_iter().flatten().enumerate() {
        (models[index], spaces[index]) = both;
    }
}

/// The structures' numbers by increasing range, judged over all models so that they keep one order.
pub(super) fn structure_order(models: &[Model]) -> Vec<usize> {
    let size = |structure: usize| {
        [0, 1, 2].map(|axis| models.iter().map(|model| model.structures[structure].ranges[axis].ln()).sum::<f64>())
    };
    let sizes: Vec<_> = (0..models[0].structures.len()).map(size).collect();
    let mut order: Vec<_> = (0..sizes.len()).collect();
    order.sort_by(|&a, &b| sizes[a].partial_cmp(&sizes[b]).unwrap_or(Ordering::Equal));
    order
}

/// The last step of every fit: restates power structures, checks the very numbers that will be written, and sorts.
pub(super) fn as_written(
    model: &Model,
    limits: &GeometryLimits,
    sills: &[SillLimits],
    order: &[usize],
) -> Result<Model> {
    let mut model = model.clone();
    for (structure, own) in model.structures.iter_mut().zip(&limits.structures) {
        if own.unit_range {
            restate_power(structure, 1.0);
        }
    }
    model.mend_rounding();
    limits.check(sills, &model)?;
    Ok(Model { structures: order.iter().map(|&place| model.structures[place].clone()).collect(), ..model })
}

/// A written model as the search holds it, to start from: a held azimuth and the ranges of power structures go back.
pub(super) fn as_searched(model: &Model, limits: &GeometryLimits) -> Model {
    let mut model = model.clone();
    for (structure, own) in model.structures.iter_mut().zip(&limits.structures) {
        let off_held_azimuth = (structure.angles[0] - own.angles[0].min).rem_euclid(180.0);
        if limits.azimuth_is_held && (off_held_azimuth - 90.0).abs() < 45.0 {
            reorder_axes(structure, MINOR_FIRST);
        }
        restate_for_search(structure, own);
    }
    model
}

/// The logs of the ranges along each axis, summed over some structures by their largest share of any sill.
fn mean_log_ranges(model: &Model, structures: Range<usize>) -> [f64; 3] {
    let (variances, mut sums) = (model.variances(), [0.0; 3]);
    for structure in &model.structures[structures] {
        let shares = variances.iter().enumerate().map(|(i, variance)| structure.contribution[i][i] / variance);
        let say = shares.fold(0.0, f64::max) + LEAST_SAY;
        (0..3).for_each(|axis| sums[axis] += say * structure.ranges[axis].min(ZONAL_RANGE).ln());
    }
    sums
}

/// The same model with the axes of some structures in another order, if the limits allow it to be written so.
fn reordered(model: &Model, structures: Range<usize>, order: [usize; 3], space: &SearchSpace) -> Option<Model> {
    let mut turned = model.clone();
    for index in structures.clone() {
        reorder_axes(&mut turned.structures[index], order);
        restate_for_search(&mut turned.structures[index], &space.limits.structures[index]);
    }
    let wanted: Vec<_> = turned.structures.iter().map(Geometry::of).collect();
    // Seen from its other end, an axis has the opposite dip, which may be the one that is allowed.
    let mut from_other_end = wanted.clone();
    for Geometry { angles: [azimuth, dip, tilt], .. } in &mut from_other_end[structures] {
        (*azimuth, *dip, *tilt) = (*azimuth + 180.0, -*dip, -*tilt);
    }
    let unchanged =
        |allowed: &Vec<Geometry>| (0..wanted.len()).all(|at| same(&wanted[at], &allowed[at], own_axes(space, at)));
    let allowed =
        [&wanted, &from_other_end].into_iter().map(|own| space.geometries(&space.encode(own))).find(unchanged)?;
    for (structure, geometry) in turned.structures.iter_mut().zip(allowed) {
        (structure.ranges, structure.angles) = (geometry.ranges, geometry.angles);
    }
    Some(turned)
}

/// How many of a structure's axes the points see. A vertical range that they do not see follows the level ones.
fn own_axes(space: &SearchSpace, structure: usize) -> usize {
    if space.limits.azimuth_is_held && space.repeats(structure, 2) { 2 } else { space.limits.axes() }
}

/// Whether the first `axes` axes have the same ranges and lie along the same lines.
fn same(a: &Geometry, b: &Geometry, axes: usize) -> bool {
    let (a_axes, b_axes) = (principal_axes(a.angles), principal_axes(b.angles));
    (0..axes).all(|axis| {
        let same_range = a.ranges[axis] == b.ranges[axis] || (a.ranges[axis] / b.ranges[axis] - 1.0).abs() < SAME_RANGE;
        same_range && (1..3).all(|later| dot(a_axes[axis], b_axes[(axis + later) % 3]).abs() < SAME_AXIS)
    })
}

fn reorder_axes(structure: &mut Structure, order: [usize; 3]) {
    let axes = principal_axes(structure.angles);
    structure.angles = angles_of(&order.map(|axis| axes[axis]));
    structure.ranges = order.map(|axis| structure.ranges[axis]);
}

fn restate_for_search(structure: &mut Structure, limits: &StructureLimits) {
    if limits.unit_range
        && limits.types.contains(&structure.shape)
        && let Some(searched_at) = limits.ranges.iter().find(|limit| limit.max.is_finite())
    {
        restate_power(structure, searched_at.max);
    }
}

/// The same power structure with its first finite range at `length`.
fn restate_power(structure: &mut Structure, length: f64) {
    let (Some(first), Some(exponent)) =
        (structure.ranges.into_iter().find(|range| range.is_finite()), structure.exponent)
    else {
        return;
    };
    structure.ranges = structure.ranges.map(|range| range / first * length);
    let divisor = (first / length).powf(exponent);
    structure.contribution.iter_mut().flatten().for_each(|contribution| *contribution /= divisor);
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::testing::{free_constraints, largest_difference, model_with};
    use super::*;
    use crate::model::Shape;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn a_free_model_keeps_its_values_and_gets_sorted_axes_and_structures(
            ranges in [[5.0..90.0, 5.0..90.0, 5.0..90.0f64], [5.0..90.0, 5.0..90.0, 5.0..90.0f64]],
            angles in [-400.0..400.0, -400.0..400.0, -400.0..400.0f64],
        ) {
            let mut constraints = free_constraints(2);
            constraints.geometry.shared_angles = false;
            let model = model_with(0.1, &[(0.3, ranges[0], angles), (0.6, ranges[1], [0.0; 3])]);
            let found = canonical(&model, &constraints)?;
            prop_assert!(largest_difference(&model, &found.model) < 1e-12);
            for (structure, place) in found.model.structures.iter().zip(found.order) {
                prop_assert_eq!(&structure.contribution, &model.structures[place].contribution);
                prop_assert!(structure.ranges.is_sorted_by(|a, b| a >= b) && (0.0..180.0).contains(&structure.angles[0]));
            }
            prop_assert!(found.model.structures.is_sorted_by_key(|structure| structure.ranges[0]));
        }
    }

    #[test]
    fn axes_trade_places_only_within_the_limits() {
        let (model, mut constraints) =
            (model_with(0.0, &[(1.0, [20.0, 80.0, 5.0], [10.0, 0.0, 0.0])]), free_constraints(1));
        let azimuth = |constraints: &Constraints| canonical(&model, constraints).unwrap().model.structures[0].angles[0];
        assert!((azimuth(&constraints) - 100.0).abs() < 1e-9);
        constraints.geometry.structures[0].ratios[0] = Some(Limit { min: 0.6, max: 10.0 });
        assert!((azimuth(&constraints) - 10.0).abs() < 1e-9);
    }

    #[test]
    fn a_fixed_dip_keeps_its_sign_and_gets_an_azimuth_within_one_turn() {
        let (model, mut constraints) =
            (model_with(0.0, &[(1.0, [80.0, 20.0, 5.0], [-160.0, -30.0, 10.0])]), free_constraints(1));
        constraints.geometry.structures[0].angles[1] = Limit::fixed(-30.0);
        let angles = canonical(&model, &constraints).unwrap().model.structures[0].angles;
        assert_eq!(angles.map(f64::round), [200.0, -30.0, 10.0]);
    }

    #[test]
    fn a_power_structure_on_a_held_azimuth_is_written_with_a_major_range_of_one_and_read_back() {
        let (mut model, mut constraints) =
            (model_with(0.0, &[(2.0, [50.0, 200.0, 200.0], [0.0; 3])]), free_constraints(1));
        (model.structures[0].shape, model.structures[0].exponent) = (Shape::Power, Some(1.5));
        (constraints.geometry.planar, constraints.geometry.azimuth_is_held) = (true, true);
        let limits = &mut constraints.geometry.structures[0];
        (limits.types, limits.unit_range, limits.angles) = (vec![Shape::Power], true, [Limit::fixed(0.0); 3]);
        (limits.ranges[0], limits.exponent) = (Limit::fixed(50.0), Some(Limit::fixed(1.5)));

        let written = canonical(&model, &constraints).unwrap().model;
        let Structure { ranges, angles, contribution, .. } = &written.structures[0];
        assert_eq!((ranges[0], *angles), (1.0, [90.0, 0.0, 0.0]));
        assert!((ranges[1] - 0.25).abs() < 1e-12 && (contribution[0][0] * 200f64.powf(1.5) - 2.0).abs() < 1e-12);
        let back = &as_searched(&written, &constraints.geometry).structures[0];
        assert!((back.ranges[1] - 200.0).abs() < 1e-9 && (back.contribution[0][0] - 2.0).abs() < 1e-12);
    }
}
