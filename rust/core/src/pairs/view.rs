//! A leaf in the frame of a direction.

use super::Window;
use super::batch::Rows;
use super::screen::squared_span;
use super::window::Section;
use crate::geometry::{Bounds, LEAF, Point, Tree};
use crate::simd::{Lanes, Vector};

/// A leaf seen through one window: its samples and its box in the window's frame.
pub(crate) struct View<'a> {
    pub window: &'a Window,
    pub rows: Rows,
    pub centre: Point,
    pub half: Point,
    /// Whether every sample has the same third coordinate in the frame.
    pub flat: bool,
    /// Rotating about a near origin keeps large coordinates from costing precision.
    origin: Point,
}

impl<'a> View<'a> {
    #[inline(always)]
    pub fn new<S: Lanes>(simd: S, tree: &Tree, leaf: usize, bounds: &Bounds, window: &'a Window) -> Self {
        let flat = tree.bounds[0].half()[2] == 0.0 && window.frame[2] == [0.0, 0.0, 1.0];
        let (rows, origin) = (Rows([[0.0; LEAF]; 3]), bounds.centre());
        let mut view = Self { window, rows, centre: origin, half: [0.0; 3], flat, origin };
        let mut rows = Rows(tree.leaf(leaf).map(|axis| *axis));
        view.turn(simd, &mut rows);
        view.rows = rows;
        let rotated = Bounds::around((0..LEAF).map(|row| view.row(row)));
        (view.centre, view.half) = (rotated.centre(), rotated.half().map(|half| half + 2.0 * window.slack));
        view
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> Point {
        [self.rows.0[0][row], self.rows.0[1][row], self.rows.0[2][row]]
    }

    /// Bounds on the squared distances to the leaf's samples, for points at `offset` from its centre.
    #[inline(always)]
    pub fn squared_distance_bounds<S: Lanes>(&self, offset: [Vector<S>; 3], flat: bool) -> (Vector<S>, Vector<S>) {
        let (mut nearest, mut farthest) = squared_span(offset[0], offset[0].like(self.half[0]));
        for axis in 1..if flat { 2 } else { 3 } {
            let (low, high) = squared_span(offset[axis], nearest.like(self.half[axis]));
            (nearest, farthest) = (nearest + low, farthest + high);
        }
        (nearest, farthest)
    }

    /// The points at `at`, in the frame.
    #[inline(always)]
    pub fn place<S: Lanes>(&self, simd: S, [x, y, z]: [&[f64]; 3], at: usize) -> [Vector<S>; 3] {
        let mut place = [Vector::load(simd, x, at), Vector::load(simd, y, at), Vector::load(simd, z, at)];
        if self.window.section != Section::Open {
            let [x, y, z] = less(place, self.origin);
            for (out, axis) in place.iter_mut().zip(&self.window.frame) {
                *out = z.mul_add(z.like(axis[2]), y.mul_add(y.like(axis[1]), x * x.like(axis[0])));
            }
        }
        place
    }

    /// Turns points into the frame, where they lie.
    #[inline(always)]
    pub fn turn<S: Lanes>(&self, simd: S, points: &mut Rows) {
        for row in (0..LEAF).step_by(S::F64_LANES).filter(|_| self.window.section != Section::Open) {
            let [x, y, z] = &points.0;
            for (place, out) in self.place(simd, [x, y, z], row).into_iter().zip(&mut points.0) {
                place.store(out, row);
            }
        }
    }
}

#[inline(always)]
pub(super) fn less<S: Lanes>([x, y, z]: [Vector<S>; 3], point: Point) -> [Vector<S>; 3] {
    [x - x.like(point[0]), y - y.like(point[1]), z - z.like(point[2])]
}
