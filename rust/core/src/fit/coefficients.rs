//! The best coefficients of a member for a given geometry. For an LMC each matrix must be positive semi-definite,
//! which Douglas-Rachford splitting with Anderson acceleration adds to the variograms' own exact solutions.

use nalgebra::{DMatrix, DVector};

use super::member::{Normal, Table, direct};
use super::quadratic::Quadratic;
use super::{Coefficients, Member};
use crate::model::project_psd;

/// Earlier iterates that Anderson acceleration mixes.
const MEMORY: usize = 6;

/// How closely to solve an LMC: the largest error in a coefficient near one, and a cap on the iterations.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Precision(pub f64, pub usize);

impl Precision {
    pub const FINAL: Self = Self(2e-14, 5000);
}

/// Coefficients, and the forces that keep an LMC's matrices in the cone. A nearby problem starts from both.
#[derive(Debug, Clone, Default)]
pub(crate) struct Solved {
    pub coefficients: Vec<Coefficients>,
    forces: Vec<Coefficients>,
}

impl Member {
    pub(super) fn best_coefficients(&self, table: &Table, near: Option<&Solved>, precision: Precision) -> Solved {
        let quadratic = |series: &super::member::Series| {
            Quadratic::from_normal(&Normal::new(&series.design(table), &series.values), 0)
        };
        self.minimise(&self.series.iter().map(quadratic).collect::<Vec<_>>(), near, precision)
    }

    /// The licit coefficients within the limits that are nearest to `wanted`.
    pub(crate) fn admit(&self, wanted: &[Coefficients]) -> Vec<Coefficients> {
        self.minimise(&wanted.iter().map(Quadratic::distance_to).collect::<Vec<_>>(), None, Precision::FINAL)
            .coefficients
    }

    /// The largest breach of a limit, relative to the sills of the two variables.
    pub(super) fn violation(&self, coefficients: &[Coefficients]) -> f64 {
        let sill = |variable: usize| coefficients[direct(variable)].iter().sum::<f64>().max(1e-100);
        let breach = |(series, own): (&super::member::Series, &Coefficients)| {
            series.constraints.violation(own) / (sill(series.tail) * sill(series.head)).sqrt()
        };
        self.series.iter().zip(coefficients).map(breach).fold(0.0, f64::max)
    }

    fn minimise(&self, quadratics: &[Quadratic], near: Option<&Solved>, precision: Precision) -> Solved {
        let alone =
            |(quadratic, series): (&Quadratic, &super::member::Series)| quadratic.minimum(&series.constraints).0;
        let coefficients: Vec<_> = quadratics.iter().zip(&self.series).map(alone).collect();
        let definite = |term: usize| {
            let matrix = self.matrix(&coefficients, term);
            matrix.iter().all(|&x| x == 0.0) || matrix.cholesky().is_some()
        };
        if self.variables == 1 || (0..self.terms()).all(definite) {
            return Solved { coefficients, forces: Vec::new() };
        }
        let free = Solved { coefficients, forces: Vec::new() };
        let mut solved = Splitting::new(self, quadratics).solve(near.unwrap_or(&free), precision);
        self.restore_diagonals(&mut solved.coefficients);
        solved
    }

    /// Rescales rows and columns, which keeps a matrix semi-definite, so that direct variograms meet their limits.
    fn restore_diagonals(&self, coefficients: &mut [Coefficients]) {
        for variable in 0..self.variables {
            let old = coefficients[direct(variable)];
            let new = self.series[direct(variable)].constraints.nearest(&old);
            for (series, own) in self.series.iter().zip(&mut *coefficients) {
                if (series.tail == variable) != (series.head == variable) {
                    // A diagonal that grows leaves the matrix semi-definite as it is.
                    (0..self.terms()).filter(|&t| new[t] < old[t]).for_each(|t| own[t] *= (new[t] / old[t]).sqrt());
                }
            }
            coefficients[direct(variable)] = new;
        }
    }
}

struct Splitting<'a> {
    member: &'a Member,
    /// Each variogram's problem with the pull toward the cone added to its Gram matrix.
    pulled: Vec<Quadratic>,
    /// The strength of that pull on each matrix.
    stiffness: Coefficients,
}

impl<'a> Splitting<'a> {
    fn new(member: &'a Member, quadratics: &[Quadratic]) -> Self {
        // Splitting is fastest with a pull between a matrix's curvature alone and what is left once the others yield.
        let terms = member.terms();
        let mean = DMatrix::from_fn(terms, terms, |i, j| {
            (0..member.variables).map(|variable| quadratics[direct(variable)].gram[i][j]).sum::<f64>()
                / member.variables as f64
        });
        let ridge = DMatrix::from_diagonal(&mean.diagonal().map(|x| 1e-4 * x + 1e-9 * mean[(0, 0)]));
        let inverse = (&mean + &ridge).try_inverse().unwrap_or(DMatrix::identity(terms, terms));
        let mut stiffness = Coefficients::default();
        for term in 0..terms {
            let (alone, left) = (mean[(term, term)] + ridge[(term, term)], inverse[(term, term)].recip());
            stiffness[term] = 0.5 * alone.powf(0.25) * left.powf(0.75);
        }
        let mut pulled = quadratics.to_vec();
        for (quadratic, series) in pulled.iter_mut().zip(&member.series) {
            (0..terms).for_each(|term| quadratic.gram[term][term] += copies(series) * stiffness[term]);
        }
        Self { member, pulled, stiffness }
    }

    fn solve(&self, near: &Solved, Precision(tolerance, iterations): Precision) -> Solved {
        let (terms, count) = (self.member.terms(), self.member.series.len());
        let force = |series: usize, term: usize| near.forces.get(series).map_or(0.0, |forces| forces[term]);
        let mut point = DVector::from_fn(count * terms, |at, _| {
            near.coefficients[at / terms][at % terms] + force(at / terms, at % terms) / self.stiffness[at % terms]
        });
        let (mut inside, mut step) = self.advance(&point);
        let mut history: Vec<(DVector<f64>, DVector<f64>)> = Vec::new();
        for _ in 0..iterations {
            if step.amax() <= tolerance {
                break;
            }
            let mut next = mixed(&point, &step, &history);
            let (mut next_inside, mut next_step) = self.advance(&next);
            if !history.is_empty()
                && next_step.norm().partial_cmp(&(2.0 * step.norm())) != Some(std::cmp::Ordering::Less)
            {
                history.clear();
                next = &point + &step;
                (next_inside, next_step) = self.advance(&next);
            }
            if history.len() == MEMORY {
                history.remove(0);
            }
            history.push((&next - &point, &next_step - &step));
            (point, inside, step) = (next, next_inside, next_step);
        }
        let mut forces = vec![Coefficients::default(); count];
        for (at, value) in point.iter().enumerate() {
            forces[at / terms][at % terms] = (value - inside[at / terms][at % terms]) * self.stiffness[at % terms];
        }
        Solved { coefficients: inside, forces }
    }

    /// The semi-definite matrices nearest to `point`, and the step that the splitting takes from it.
    fn advance(&self, point: &DVector<f64>) -> (Vec<Coefficients>, DVector<f64>) {
        let (member, terms) = (self.member, self.member.terms());
        let mut inside = vec![Coefficients::default(); member.series.len()];
        for (own, values) in inside.iter_mut().zip(point.as_slice().chunks(terms)) {
            own[..terms].copy_from_slice(values);
        }
        for term in 0..terms {
            let mut matrix = member.matrix(&inside, term);
            project_psd(&mut matrix);
            inside
                .iter_mut()
                .zip(&member.series)
                .for_each(|(own, series)| own[term] = matrix[(series.tail, series.head)]);
        }
        let mut step = DVector::zeros(point.len());
        for (index, series) in member.series.iter().enumerate() {
            let mut quadratic = self.pulled[index];
            for term in 0..terms {
                let reflected = 2.0 * inside[index][term] - point[index * terms + term];
                quadratic.target[term] += copies(series) * self.stiffness[term] * reflected;
            }
            let best = quadratic.minimum(&series.constraints).0;
            (0..terms).for_each(|term| step[index * terms + term] = best[term] - inside[index][term]);
        }
        (inside, step)
    }
}

/// How often a variogram's coefficient stands in its matrix.
fn copies(series: &super::member::Series) -> f64 {
    if series.tail == series.head { 1.0 } else { 2.0 }
}

/// Anderson's next point: the mix of recent (change of point, change of step) that would leave the least step.
fn mixed(point: &DVector<f64>, step: &DVector<f64>, history: &[(DVector<f64>, DVector<f64>)]) -> DVector<f64> {
    let count = history.len();
    let gram =
        DMatrix::from_fn(count, count, |i, j| history[i].1.dot(&history[j].1) * if i == j { 1.0 + 1e-9 } else { 1.0 });
    let mut next = point + step;
    if let Some(factor) = gram.cholesky() {
        let shares = factor.solve(&DVector::from_fn(count, |i, _| history[i].1.dot(step)));
        if shares.amax() < 1e4 {
            for (share, (moved, changed)) in shares.iter().zip(history) {
                next.axpy(-share, moved, 1.0);
                next.axpy(-share, changed, 1.0);
            }
        }
    }
    next
}
