use std::collections::HashMap;

use nalgebra::{DMatrix, DVector};

use super::layout::Geometry;
use super::quadratic::Constraints;
use super::{Coefficients, Layout, MemberData, Observation, Quantity, SoftLimit, Template};
use crate::geometry::{Point, axes_derivatives, dot};
use crate::model::{Matrix, Model, Shape, Structure};

/// The points of one variogram, with values in its `unit` and multiplied by the roots of their weights.
#[derive(Debug, Clone)]
pub(crate) struct Series {
    pub tail: usize,
    pub head: usize,
    pub unit: f64,
    pub constraints: Constraints,
    /// Places in the member's list of lags.
    lags: Vec<usize>,
    pub roots: DVector<f64>,
    pub values: DVector<f64>,
}

/// One model's share of a problem, scaled so that its coefficients are near one. Scaling leaves the misfit as it is.
#[derive(Debug, Clone)]
pub(crate) struct Member {
    pub layout: Layout,
    /// The distinct lag vectors; the variograms of an LMC mostly share them.
    pub lags: Vec<Point>,
    pub series: Vec<Series>,
    /// The size of the coefficient matrices, or 1 where the series are not tied by any.
    pub variables: usize,
    pub soft_limits: Vec<SoftLimit>,
}

/// A value for every parameter of a member.
#[derive(Debug, Clone)]
pub(crate) struct State {
    pub types: Vec<Shape>,
    pub x: Vec<f64>,
    pub coefficients: Vec<Coefficients>,
}

/// Each structure's unit variogram at each distinct lag.
pub(crate) type Table = Vec<Vec<f64>>;

/// Gauss-Newton terms of half a cost: its gradient, and the Gram matrix of the residuals' derivatives.
#[derive(Debug, Clone)]
pub(crate) struct Normal {
    pub matrix: DMatrix<f64>,
    pub gradient: DVector<f64>,
}

impl Normal {
    pub fn new(jacobian: &DMatrix<f64>, residuals: &DVector<f64>) -> Self {
        let mut matrix = DMatrix::zeros(jacobian.ncols(), jacobian.ncols());
        for i in 0..jacobian.ncols() {
            for j in 0..=i {
                matrix[(i, j)] = jacobian.column(i).dot(&jacobian.column(j));
                matrix[(j, i)] = matrix[(i, j)];
            }
        }
        Self { matrix, gradient: jacobian.tr_mul(residuals) }
    }
}

/// How one slot moves one structure's unit variogram at each distinct lag.
pub(crate) struct Slope {
    slot: usize,
    structure: usize,
    values: Vec<f64>,
}

pub(crate) fn direct(variable: usize) -> usize {
    variable * (variable + 3) / 2
}

impl Member {
    pub fn new(template: &Template, data: &MemberData, observations: &[Observation]) -> Self {
        let variables = (2 * data.entries.len()).isqrt();
        let points = |entry: usize| &observations[data.entries[entry].points.clone()];
        let or_one = |x: f64| if x > 0.0 { x } else { 1.0 };
        // Units that give every variable the same total weight suit the LMC solver, which has one step size.
        let balance = |i| or_one(points(direct(i)).iter().map(|point| point.weight).sum::<f64>()).powf(-0.25);
        let mean =
            |i| points(direct(i)).iter().map(|p| p.value.abs()).sum::<f64>() / points(direct(i)).len().max(1) as f64;
        let balances: Vec<f64> = (0..variables).map(balance).collect();
        let level = or_one((0..variables).map(|i| mean(i) / balances[i].powi(2)).sum::<f64>() / variables as f64);
        let (mut lags, mut places) = (Vec::new(), HashMap::new());
        let pairs = (0..variables).flat_map(|tail| (0..=tail).map(move |head| (tail, head)));
        let series = pairs.enumerate().map(|(index, (tail, head))| {
            let (entry, points) = (&data.entries[index], points(index));
            let unit = level * balances[tail] * balances[head];
            let mut constraints = Constraints::new(&entry.coefficients, entry.sill, unit);
            for (term, limit) in constraints.limits.iter_mut().enumerate().take(entry.coefficients.len()) {
                // A zero on the diagonal empties its row; said outright, the solver need not creep up on it.
                if [tail, head].iter().any(|&i| data.entries[direct(i)].coefficients[term].max == 0.0) {
                    *limit = super::Limit::fixed(limit.clamp(0.0));
                }
            }
            let mut place = |lag: Point| {
                *places.entry(lag.map(f64::to_bits)).or_insert_with(|| {
                    lags.push(lag);
                    lags.len() - 1
                })
            };
            let column = |of: &dyn Fn(&Observation) -> f64| DVector::from_iterator(points.len(), points.iter().map(of));
            let (roots, values) = (column(&|p| p.weight.sqrt() * unit), column(&|p| p.weight.sqrt() * p.value));
            Series { tail, head, unit, constraints, lags: points.iter().map(|p| place(p.lag)).collect(), roots, values }
        });
        let series = series.collect();
        Self {
            layout: Layout::new(template, data.angles),
            lags,
            series,
            variables,
            soft_limits: data.soft_limits.clone(),
        }
    }

    /// Members of one variable as one member: they share a geometry, and each keeps its own coefficients.
    pub fn pooled(members: &[Self]) -> Self {
        let mut pool = members[0].clone();
        for member in &members[1..] {
            let mut series = member.series[0].clone();
            if member.lags != members[0].lags {
                series.lags.iter_mut().for_each(|lag| *lag += pool.lags.len());
                pool.lags.extend(&member.lags);
            }
            pool.series.push(series);
        }
        pool
    }

    /// The nugget and the structures.
    pub fn terms(&self) -> usize {
        self.layout.structures() + 1
    }

    /// The misfit of a model that is zero everywhere.
    pub fn energy(&self) -> f64 {
        self.series.iter().map(|series| series.values.norm_squared()).sum()
    }

    pub fn fill_column(&self, structure: usize, shape: Shape, x: &[f64], column: &mut Vec<f64>) {
        let basis = self.layout.geometry(structure, x).basis(shape).0;
        column.clear();
        column.extend(self.lags.iter().map(|&lag| basis.value(lag)));
    }

    pub fn table(&self, types: &[Shape], x: &[f64]) -> Table {
        let mut table = vec![Vec::new(); types.len()];
        for (structure, column) in table.iter_mut().enumerate() {
            self.fill_column(structure, types[structure], x, column);
        }
        table
    }

    pub fn misfit(&self, table: &Table, coefficients: &[Coefficients]) -> f64 {
        self.series.iter().zip(coefficients).map(|(series, own)| series.misfit(table, own)).sum()
    }

    pub fn slopes(&self, state: &State) -> Vec<Slope> {
        let mut slopes: Vec<Slope> = Vec::new();
        for (structure, &shape) in state.types.iter().enumerate() {
            let (geometry, links) = (self.layout.geometry(structure, &state.x), self.layout.links(structure, &state.x));
            let (basis, axes) = geometry.basis(shape);
            let turned = axes_derivatives(&axes, geometry.angles[2]);
            // Each lag along the axes in units of the ranges, and the slope of the shape over its length.
            let reduce = |&lag: &Point| {
                let (reduced, r) = basis.reduce(lag);
                (reduced, r, if r > 0.0 { basis.profile.at(r).1 / r } else { 0.0 })
            };
            let reduced: Vec<_> = self.lags.iter().map(reduce).collect();
            for (slot, component) in links {
                let values = match component {
                    0..3 => reduced.iter().map(|(u, _, slope)| -slope * u[component] * u[component]).collect(),
                    3..6 => {
                        let turned =
                            [0, 1, 2].map(|axis| turned[component - 3][axis].map(|x| x / geometry.ranges[axis]));
                        let turn = |lag| turned.map(|axis| dot(axis, lag));
                        reduced.iter().zip(&self.lags).map(|(&(u, _, slope), &lag)| slope * dot(u, turn(lag))).collect()
                    }
                    _ => reduced.iter().map(|point| point.1).map(basis.profile.exponent_slope()).collect(),
                };
                slopes.push(Slope { slot, structure, values });
            }
        }
        slopes
    }

    /// The normal equations of one series, over the slots and then its coefficients.
    pub fn normal(&self, series: &Series, table: &Table, slopes: &[Slope], coefficients: &Coefficients) -> Normal {
        let (slots, design) = (self.layout.slots.len(), series.design(table));
        let mut jacobian = DMatrix::zeros(series.lags.len(), slots + self.terms());
        for Slope { slot, structure, values } in slopes {
            let (factor, rows) = (coefficients[structure + 1], series.lags.len());
            let column = &mut jacobian.as_mut_slice()[slot * rows..][..rows];
            for ((out, &lag), root) in column.iter_mut().zip(&series.lags).zip(series.roots.as_slice()) {
                *out += factor * root * values[lag];
            }
        }
        jacobian.columns_mut(slots, self.terms()).copy_from(&design);
        Normal::new(&jacobian, &(design * DVector::from_column_slice(&coefficients[..self.terms()]) - &series.values))
    }

    pub fn matrix(&self, coefficients: &[Coefficients], term: usize) -> DMatrix<f64> {
        DMatrix::from_fn(self.variables, self.variables, |i, j| coefficients[direct(i.max(j)) - i.abs_diff(j)][term])
    }

    pub fn model(&self, state: &State) -> Model {
        let matrix = |term: usize| -> Matrix {
            let entry = |i: usize, j: usize| {
                let index = direct(i.max(j)) - i.abs_diff(j);
                self.series[index].constraints.unscaled(term, state.coefficients[index][term])
            };
            (0..self.variables).map(|i| (0..self.variables).map(|j| entry(i, j)).collect()).collect()
        };
        let structure = |(index, &shape): (usize, &Shape)| {
            let Geometry { ranges, angles, exponent } = self.layout.geometry(index, &state.x);
            let exponent = shape.has_exponent().then_some(exponent);
            Structure { shape, contribution: matrix(index + 1), ranges, angles, exponent }
        };
        Model { nugget: matrix(0), structures: state.types.iter().enumerate().map(structure).collect() }
    }

    /// A model as a state. Its geometry is brought within the limits; its coefficients are not.
    pub fn state(&self, model: &Model) -> State {
        let geometry =
            |s: &Structure| Geometry { ranges: s.ranges, angles: s.angles, exponent: s.exponent.unwrap_or(1.0) };
        let allowed = self.layout.template.structures.iter().map(|limits| &limits.types);
        let shape = |(s, types): (&Structure, &Vec<Shape>)| if types.contains(&s.shape) { s.shape } else { types[0] };
        let coefficients = |series: &Series| {
            let mut own = Coefficients::default();
            let matrices = std::iter::once(&model.nugget).chain(model.structures.iter().map(|s| &s.contribution));
            own.iter_mut()
                .zip(matrices)
                .for_each(|(own, matrix)| *own = matrix[series.tail][series.head] / series.unit);
            own
        };
        State {
            types: model.structures.iter().zip(allowed).map(shape).collect(),
            x: self.layout.encode(&model.structures.iter().map(geometry).collect::<Vec<_>>()),
            coefficients: self.series.iter().map(coefficients).collect(),
        }
    }

    /// The shortest and longest of the lags that lie nearest to each axis, or of all where none does.
    pub fn spans(&self, angles: [f64; 3]) -> [(f64, f64); 3] {
        let axes = crate::geometry::principal_axes(angles);
        let mut spans = [(f64::INFINITY, 0.0f64); 4];
        for &lag in &self.lags {
            let (length, along) = (dot(lag, lag).sqrt(), axes.map(|axis| dot(axis, lag).abs()));
            let nearest = (0..3).max_by(|&a, &b| along[a].total_cmp(&along[b])).unwrap_or(0);
            for span in [nearest, 3] {
                spans[span] = (spans[span].0.min(length), spans[span].1.max(length));
            }
        }
        [0, 1, 2].map(|axis| [spans[axis], spans[3]].into_iter().find(|span| span.1 > 0.0).unwrap_or((1.0, 1.0)))
    }

    /// How far each soft limit is passed, times the root of its weight.
    pub fn excesses<'a>(&'a self, x: &'a [f64], coefficients: &'a Coefficients) -> impl Iterator<Item = f64> + 'a {
        self.soft_limits.iter().map(move |&SoftLimit { quantity, limit, weight }| {
            let geometry = |structure: usize| self.layout.geometry(structure, x);
            let share = limit.map(|value| value / self.series[0].unit);
            let (value, limit) = match quantity {
                Quantity::Nugget { .. } => (coefficients[0], share),
                Quantity::Sill { .. } => (coefficients.iter().sum(), share),
                Quantity::Contribution { structure, .. } => (coefficients[structure + 1], share),
                Quantity::Range { structure, axis } => (geometry(structure).ranges[axis].ln(), limit.map(f64::ln)),
                Quantity::Ratio { structure, axis } => {
                    let ranges = geometry(structure).ranges;
                    ((ranges[axis] / ranges[0]).ln(), limit.map(f64::ln))
                }
                Quantity::Angle { structure, axis } => {
                    let (angle, middle) = (geometry(structure).angles[axis], 0.5 * (limit.min + limit.max));
                    ((angle - 180.0 * ((angle - middle) / 180.0).round()).to_radians(), limit.map(f64::to_radians))
                }
                Quantity::Exponent { structure } => (geometry(structure).exponent, limit),
            };
            weight.sqrt() * (value - limit.clamp(value))
        })
    }

    /// The misfit and the cost of the soft limits.
    pub fn cost(&self, table: &Table, state: &State) -> f64 {
        let soft: f64 = self.excesses(&state.x, &state.coefficients[0]).map(|excess| excess * excess).sum();
        self.misfit(table, &state.coefficients) + soft
    }
}

impl Series {
    /// The weighted columns that the coefficients multiply.
    pub fn design(&self, table: &Table) -> DMatrix<f64> {
        let mut columns = Vec::with_capacity(self.lags.len() * (table.len() + 1));
        columns.extend_from_slice(self.roots.as_slice());
        for column in table {
            columns.extend(self.lags.iter().zip(self.roots.as_slice()).map(|(&lag, root)| root * column[lag]));
        }
        DMatrix::from_vec(self.lags.len(), table.len() + 1, columns)
    }

    pub fn misfit(&self, table: &Table, coefficients: &Coefficients) -> f64 {
        let mut sum = 0.0;
        for ((&lag, root), value) in self.lags.iter().zip(self.roots.as_slice()).zip(self.values.as_slice()) {
            let gamma =
                table.iter().zip(&coefficients[1..]).fold(coefficients[0], |sum, (column, c)| sum + c * column[lag]);
            sum += (root * gamma - value).powi(2);
        }
        sum
    }
}
