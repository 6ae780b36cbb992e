//! Fisher's information about the kernel's parameters.
//!
//! For a target whose row of `L^-1` is `u`, it is the dot products of the vectors `L^-1 dK u`, one for each parameter,
//! in which the targets' entries count half. A *probe* is a sum of several targets' rows with random signs. On average
//! it gives the sum of their informations, at the cost of one (Hutchinson's estimate of a trace).

use super::Sets;
use super::correlation::Correlated;
use super::covariance::Covariance;
use super::gradient::Gradient;
use super::panel::{Four, Panel, ROWS, dots};
use super::system::Systems;
use crate::simd::{Lanes, Vector};

pub(super) struct Information<S: Lanes> {
    probe: Vec<Vector<S>>,
    changes: Vec<Panel<S>>,
}

impl<S: Lanes> Information<S> {
    pub fn new(systems: &Systems<S>, covariance: &Covariance) -> Self {
        let (zero, size) = (systems.zero, systems.places.len());
        Self { probe: vec![zero; size], changes: vec![vec![[zero; ROWS]; size]; covariance.parameters() / ROWS] }
    }

    /// Takes as the probe every `step`th target from the `first`.
    #[inline(always)]
    pub fn aim(&mut self, gradient: &Gradient<S>, sets: Sets, first: usize, step: usize) {
        let mut signs = self.probe[0].like(0.0);
        self.probe.fill(signs);
        for target in (first..sets.targets).step_by(step) {
            for (sign, set) in signs.numbers_mut().iter_mut().zip(sets.rows.chunks(sets.size)) {
                *sign = sign_of(set[sets.targets - 1 - target]);
            }
            for (column, entry) in self.probe.iter_mut().enumerate() {
                *entry = gradient.inverse(target, column).mul_add(signs, *entry);
            }
        }
    }

    /// Adds the probe's information to `sums`, which has a row of fours for each parameter, from its own four on.
    #[inline(always)]
    pub fn add(&mut self, systems: &Systems<S>, covariance: &Covariance, sums: &mut [Four<S>]) {
        let (zero, fours) = (systems.zero, self.changes.len());
        for (change, &entry) in self.changes[0].iter_mut().zip(&self.probe) {
            change[0] = entry;
        }
        let mut first = 1;
        for (term, pairs) in covariance.terms.iter().zip(&systems.pairs) {
            multiply::<S, false>(&systems.places, pairs, &self.probe, &mut self.changes[first]);
            if term.fours == 2 {
                multiply::<S, true>(&systems.places, pairs, &self.probe, &mut self.changes[first + 1]);
            }
            first += term.fours;
        }
        for panel in &mut self.changes {
            systems.factor.whiten(panel);
            for entry in panel[systems.first_target..].as_flattened_mut() {
                *entry = *entry * zero.like(std::f64::consts::FRAC_1_SQRT_2);
            }
        }
        for parameter in [0].into_iter().chain(ROWS..ROWS * fours) {
            for four in parameter / ROWS..fours {
                let products = dots(zero, &self.changes[four], &self.changes[parameter / ROWS], parameter);
                for (sum, product) in sums[parameter * fours + four].iter_mut().zip(products) {
                    *sum = *sum + product;
                }
            }
        }
    }
}

/// As good as random, and the same in every pass: a bit of MurmurHash's finaliser.
#[inline(always)]
fn sign_of(sample: u32) -> f64 {
    let mixed = sample.wrapping_mul(0x85eb_ca6b);
    if (mixed ^ (mixed >> 13)).wrapping_mul(0xc2b2_ae35) >> 31 == 0 { 1.0 } else { -1.0 }
}

/// Sets `changes` to `dK` times the probe, for a unit structure's first four parameters or its `SECOND`.
#[inline(always)]
fn multiply<S: Lanes, const SECOND: bool>(
    places: &[[Vector<S>; 3]],
    pairs: &[Correlated<S>],
    probe: &[Vector<S>],
    changes: &mut [Four<S>],
) {
    let zero = probe[0].like(0.0);
    for (row, (&head, &own)) in places.iter().zip(probe).enumerate() {
        let (pairs, r) = (&pairs[row / ROWS], row % ROWS);
        // Without an exponent, any numbers will do for its derivative: nothing moves that parameter.
        let plain = if SECOND && !pairs.by_exponent.is_empty() { &pairs.by_exponent } else { &pairs.values };
        let mut sums = [if SECOND { zero } else { own }, zero, zero, zero];
        let earlier = changes[..row].iter_mut().zip(places).zip(probe);
        for (((change, tail), &other), (plain, slopes)) in earlier.zip(plain.iter().zip(&pairs.slopes)) {
            let (east, north) = (head[0] - tail[0], head[1] - tail[1]);
            let derivatives = if SECOND {
                let up = head[2] - tail[2];
                let by_up = slopes[r] * up;
                [by_up * east, by_up * north, by_up * up, plain[r]]
            } else {
                let by_east = slopes[r] * east;
                [plain[r], by_east * east, by_east * north, slopes[r] * north * north]
            };
            for parameter in 0..ROWS {
                sums[parameter] = derivatives[parameter].mul_add(other, sums[parameter]);
                change[parameter] = derivatives[parameter].mul_add(own, change[parameter]);
            }
        }
        changes[row] = sums;
    }
}
