//! Points, GSLIB's rotations and the spatial tree.

mod neighbours;
mod rotation;
mod tree;

pub use neighbours::neighbourhoods;
pub use rotation::{Axes, angles_of, principal_axes, unit_vector};
pub(crate) use rotation::{axes_derivatives, rotate, sin_cos};
pub(crate) use tree::{Bounds, Column, LEAF, Leaf, Tree};

/// A place or a separation: east, north, up.
pub type Point = [f64; 3];

#[inline(always)]
pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
pub(crate) fn separation(from: Point, to: Point) -> Point {
    [to[0] - from[0], to[1] - from[1], to[2] - from[2]]
}

#[inline(always)]
pub(crate) fn squared_distance(a: Point, b: Point) -> f64 {
    let lag = separation(a, b);
    dot(lag, lag)
}
