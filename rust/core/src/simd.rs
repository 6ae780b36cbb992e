//! Vectors of `f64` whose width is chosen at run time.
//!
//! Code that uses them must be inlined into `Simd::vectorize`, or it loses the instruction set.

use std::ops::{Add, BitAnd, Mul, Sub};

use pulp::Simd;
use serde::{Deserialize, Serialize};

/// An instruction set that the pair search can run on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SimdLevel {
    Avx512,
    Avx2,
    Neon,
    Plain,
}

pub(crate) trait Task {
    type Output;
    fn run<S: Lanes>(self, simd: S) -> Self::Output;
}

struct Probe;

impl Task for Probe {
    type Output = ();
    fn run<S: Lanes>(self, _: S) {}
}

impl SimdLevel {
    /// The levels this processor has, fastest first.
    pub fn available() -> Vec<Self> {
        let all = [Self::Avx512, Self::Avx2, Self::Neon, Self::Plain];
        all.into_iter().filter(|level| level.run(Probe).is_ok()).collect()
    }

    pub fn best() -> Self {
        Self::available()[0]
    }

    pub(crate) fn run<T: Task>(self, task: T) -> crate::Result<T::Output> {
        let output = match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => pulp::x86::V4::try_new().map(|simd| task.run(simd)),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => pulp::x86::V3::try_new().map(|simd| task.run(simd)),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => pulp::aarch64::Neon::try_new().map(|simd| task.run(simd)),
            Self::Plain => Some(task.run(pulp::Scalar::new())),
            _ => None,
        };
        output.ok_or_else(|| crate::error::invalid("the SIMD level", format!("{self:?}"), "this processor lacks it"))
    }
}

/// Runs a block as a function of its own, compiled for the instruction set of `$simd`.
macro_rules! vectorized {
    ($simd:expr, $body:expr) => {
        $crate::simd::enter(
            $simd,
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorized;

/// The `FnOnce` bound matters: any other kind of closure is called through a shim that is not inlined.
#[inline(always)]
pub(crate) fn enter<S: Simd, R>(simd: S, body: impl FnOnce() -> R) -> R {
    simd.vectorize(body)
}

/// The operations that pulp's portable interface lacks.
pub(crate) trait Lanes: Simd {
    /// How many running sums a kernel can keep in registers.
    const REGISTERS: usize = 12;
    /// The factor that turns [`Lanes::root_factors`] into a square root.
    const ROOT_SCALE: f64 = 1.0;

    /// One bit per lane.
    #[inline(always)]
    fn bits(self, mask: Self::m64s) -> u8 {
        let flags = self.select_f64s(mask, self.splat_f64s(1.0), self.splat_f64s(0.0));
        let mut bits = 0;
        for (lane, &flag) in bytemuck::cast_slice::<_, f64>(&[flags]).iter().enumerate() {
            bits |= u8::from(flag != 0.0) << lane;
        }
        bits
    }

    /// Moves the lanes whose bit is set to the front.
    #[inline(always)]
    fn compress(self, bits: u8, values: Self::f64s) -> Self::f64s {
        let mut packed = [values];
        let lanes = bytemuck::cast_slice_mut::<_, f64>(&mut packed);
        let mut kept = 0;
        for lane in 0..Self::F64_LANES {
            lanes[kept] = lanes[lane];
            kept += usize::from(bits >> lane & 1);
        }
        packed[0]
    }

    /// The slow first step of the square root of a positive number.
    #[inline(always)]
    fn root_seed(self, x: Self::f64s) -> Self::f64s {
        self.sqrt_f64s(x)
    }

    /// Two factors of that root, so that their product can fuse with a sum.
    #[inline(always)]
    fn root_factors(self, _x: Self::f64s, seed: Self::f64s) -> (Self::f64s, Self::f64s) {
        (seed, self.splat_f64s(1.0))
    }
}

impl Lanes for pulp::Scalar {}

#[cfg(target_arch = "aarch64")]
impl Lanes for pulp::aarch64::Neon {}

#[cfg(target_arch = "x86_64")]
impl Lanes for pulp::x86::V3 {
    #[inline(always)]
    fn bits(self, mask: Self::m64s) -> u8 {
        self.avx._mm256_movemask_pd(pulp::cast!(mask)) as u8
    }

    #[inline(always)]
    fn compress(self, bits: u8, values: Self::f64s) -> Self::f64s {
        static ORDERS: [[u32; 8]; 16] = {
            let mut orders = [[0; 8]; 16];
            let mut entry = 0;
            while entry < 64 {
                let (bits, lane) = (entry / 4, entry as u32 % 4);
                let place = 2 * (bits as u32 & ((1 << lane) - 1)).count_ones() as usize;
                (orders[bits][place], orders[bits][place + 1]) = (2 * lane, 2 * lane + 1);
                entry += 1;
            }
            orders
        };
        let order = ORDERS[usize::from(bits & 15)];
        pulp::cast!(self.avx2._mm256_permutevar8x32_ps(pulp::cast!(values), pulp::cast!(order)))
    }
}

#[cfg(target_arch = "x86_64")]
impl Lanes for pulp::x86::V4 {
    const REGISTERS: usize = 24;
    const ROOT_SCALE: f64 = 0.375;

    #[inline(always)]
    fn bits(self, mask: Self::m64s) -> u8 {
        mask.0
    }

    #[inline(always)]
    fn compress(self, bits: u8, values: Self::f64s) -> Self::f64s {
        let values = pulp::cast!(values);
        pulp::cast!(self.avx512f._mm512_mask_compress_pd(values, bits, values))
    }

    #[inline(always)]
    fn root_seed(self, x: Self::f64s) -> Self::f64s {
        pulp::cast!(self.avx512f._mm512_rsqrt14_pd(pulp::cast!(x)))
    }

    /// One third-order step from the 14-bit reciprocal root: within 6e-13, at a fraction of the cost of `sqrt`.
    #[inline(always)]
    fn root_factors(self, x: Self::f64s, reciprocal: Self::f64s) -> (Self::f64s, Self::f64s) {
        let rough = self.mul_f64s(x, reciprocal);
        let shifted = self.mul_add_f64s(rough, reciprocal, self.splat_f64s(-5.0 / 3.0));
        (rough, self.mul_add_f64s(shifted, shifted, self.splat_f64s(20.0 / 9.0)))
    }
}

/// 2^52. Adding it rounds a number to a whole one, and leaves that in the low bits.
pub(crate) const ROUNDER: f64 = 4503599627370496.0;

/// Added to squared distances, because [`Lanes::root_factors`] cannot take zero.
pub(crate) const TINY: f64 = 1e-280;

#[derive(Clone, Copy)]
pub(crate) struct Vector<S: Lanes>(pub S, pub S::f64s);

#[derive(Clone, Copy)]
pub(crate) struct Mask<S: Lanes>(S, S::m64s);

macro_rules! binary {
    ($visibility:vis $name:ident, $operation:ident, $output:ident) => {
        #[inline(always)]
        $visibility fn $name(self, other: Self) -> $output<S> {
            $output(self.0, self.0.$operation(self.1, other.1))
        }
    };
}

impl<S: Lanes> Vector<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self(simd, simd.splat_f64s(value))
    }

    /// `value` in every lane of a vector like this one.
    #[inline(always)]
    pub fn like(self, value: f64) -> Self {
        Self::splat(self.0, value)
    }

    #[inline(always)]
    pub fn load(simd: S, values: &[f64], at: usize) -> Self {
        Self(simd, bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[at..at + S::F64_LANES])))
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f64], at: usize) {
        values[at..at + S::F64_LANES].copy_from_slice(bytemuck::cast_slice(&[self.1]));
    }

    #[inline(always)]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(self.0, self.0.mul_add_e_f64s(self.1, factor.1, addend.1))
    }

    #[inline(always)]
    pub fn square(self) -> Self {
        self * self
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0, self.0.abs_f64s(self.1))
    }

    #[inline(always)]
    pub fn root_seed(self) -> Self {
        Self(self.0, self.0.root_seed(self.1))
    }

    #[inline(always)]
    pub fn root_factors(self, seed: Self) -> (Self, Self) {
        let (a, b) = self.0.root_factors(self.1, seed.1);
        (Self(self.0, a), Self(self.0, b))
    }

    /// The square root of a number that is at least [`TINY`].
    #[inline(always)]
    pub fn root(self) -> Self {
        let (a, b) = self.root_factors(self.root_seed());
        a * b * self.like(S::ROOT_SCALE)
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt_f64s(self.1))
    }

    #[inline(always)]
    pub fn compress(self, bits: u8) -> Self {
        Self(self.0, self.0.compress(bits, self.1))
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.0.reduce_sum_f64s(self.1)
    }

    #[inline(always)]
    pub fn is_number(self) -> Mask<S> {
        self.le(self)
    }

    binary!(pub over, div_f64s, Vector);
    binary!(pub min, min_f64s, Vector);
    binary!(pub max, max_f64s, Vector);
    binary!(pub le, less_than_or_equal_f64s, Mask);
    binary!(pub lt, less_than_f64s, Mask);
}

impl<S: Lanes> Add for Vector<S> {
    type Output = Self;
    binary!(add, add_f64s, Vector);
}

impl<S: Lanes> Sub for Vector<S> {
    type Output = Self;
    binary!(sub, sub_f64s, Vector);
}

impl<S: Lanes> Mul for Vector<S> {
    type Output = Self;
    binary!(mul, mul_f64s, Vector);
}

impl<S: Lanes> BitAnd for Mask<S> {
    type Output = Self;
    binary!(bitand, and_m64s, Mask);
}

impl<S: Lanes> Mask<S> {
    #[inline(always)]
    pub fn bits(self) -> u8 {
        self.0.bits(self.1)
    }

    #[inline(always)]
    pub fn select(self, yes: Vector<S>, no: Vector<S>) -> Vector<S> {
        Vector(self.0, self.0.select_f64s(self.1, yes.1, no.1))
    }

    /// `sum + term` in the lanes that are set, `sum` elsewhere.
    #[inline(always)]
    pub fn add(self, sum: Vector<S>, term: Vector<S>) -> Vector<S> {
        // AVX-512 adds under a mask in one instruction; elsewhere a blend costs more than clearing the term.
        if S::F64_LANES == 8 { self.select(sum + term, sum) } else { sum + self.select(term, term.like(0.0)) }
    }

    /// `a * b + sum` in the lanes that are set, `sum` elsewhere. `b` must be finite.
    #[inline(always)]
    pub fn mul_add(self, a: Vector<S>, b: Vector<S>, sum: Vector<S>) -> Vector<S> {
        if S::F64_LANES == 8 {
            self.select(a.mul_add(b, sum), sum)
        } else {
            self.select(a, a.like(0.0)).mul_add(b, sum)
        }
    }
}

/// Scratch numbers, aligned for vector loads.
pub(crate) struct Buffer<S: Lanes>(pub Vec<S::f64s>);

impl<S: Lanes> Buffer<S> {
    /// `count` copies of `value`, and room to store a whole vector at the last of them.
    pub fn filled(simd: S, count: usize, value: f64) -> Self {
        Self(vec![simd.splat_f64s(value); count / S::F64_LANES + 1])
    }

    #[inline(always)]
    pub fn numbers(&self) -> &[f64] {
        bytemuck::cast_slice(&self.0)
    }

    #[inline(always)]
    pub fn numbers_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
