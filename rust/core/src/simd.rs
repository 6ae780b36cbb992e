//! Vectors of `f64` whose width is chosen at run time.
//!
//! Code that uses them must be inlined into `Simd::vectorize`, or it loses the instruction set.

use std::marker::PhantomData;
use std::ops::{Add, BitAnd, BitXor, Deref, DerefMut, Mul, Sub};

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
    /// The instruction set for work on a few numbers at a time, where longer vectors would only be slower.
    type Narrow: Lanes;
    /// How many vectors the processor holds at once.
    const REGISTERS: usize = 16;
    /// Up to this many segments, summing pairs under masks is quicker than adding them one at a time.
    const MASKED_SEGMENTS: usize = 2;
    /// The same, for a loop with only two sums to a segment.
    const MASKED_SEGMENTS_OF_TWO: usize = Self::MASKED_SEGMENTS;
    /// Whether one instruction adds in some lanes and leaves the others.
    const HAS_MASKED_ADDITION: bool = false;

    fn narrow(self) -> Self::Narrow;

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

    /// Swaps the rows and the columns of a square of as many vectors as there are lanes. For narrow sets only.
    #[inline(always)]
    fn transpose(self, square: [Self::f64s; MOST_NARROW_LANES]) -> [Self::f64s; MOST_NARROW_LANES] {
        let mut swapped = square;
        let (from, to) = (bytemuck::cast_slice::<_, f64>(&square), bytemuck::cast_slice_mut::<_, f64>(&mut swapped));
        for row in 0..Self::F64_LANES {
            for column in 0..Self::F64_LANES {
                to[row * Self::F64_LANES + column] = from[column * Self::F64_LANES + row];
            }
        }
        swapped
    }

    /// The slow first step of the square root of a positive number.
    #[inline(always)]
    fn root_seed(self, x: Self::f64s) -> Self::f64s {
        self.sqrt_f64s(x)
    }

    /// The rest of that root, as two factors.
    #[inline(always)]
    fn root_factors(self, _x: Self::f64s, seed: Self::f64s) -> (Self::f64s, Self::f64s) {
        (seed, self.splat_f64s(1.0))
    }
}

impl Lanes for pulp::Scalar {
    type Narrow = Self;

    fn narrow(self) -> Self {
        self
    }
}

#[cfg(target_arch = "aarch64")]
impl Lanes for pulp::aarch64::Neon {
    type Narrow = Self;
    const REGISTERS: usize = 32;
    const MASKED_SEGMENTS: usize = 6;

    fn narrow(self) -> Self {
        self
    }
}

#[cfg(target_arch = "x86_64")]
impl Lanes for pulp::x86::V3 {
    type Narrow = Self;
    const MASKED_SEGMENTS: usize = 6;

    fn narrow(self) -> Self {
        self
    }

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

    #[inline(always)]
    fn transpose(self, mut square: [Self::f64s; MOST_NARROW_LANES]) -> [Self::f64s; MOST_NARROW_LANES] {
        let avx = self.avx;
        for row in [0, 2] {
            let (a, b) = (pulp::cast!(square[row]), pulp::cast!(square[row + 1]));
            square[row] = pulp::cast!(avx._mm256_unpacklo_pd(a, b));
            square[row + 1] = pulp::cast!(avx._mm256_unpackhi_pd(a, b));
        }
        for row in [0, 1] {
            let (a, b) = (pulp::cast!(square[row]), pulp::cast!(square[row + 2]));
            square[row] = pulp::cast!(avx._mm256_permute2f128_pd::<0x20>(a, b));
            square[row + 2] = pulp::cast!(avx._mm256_permute2f128_pd::<0x31>(a, b));
        }
        square
    }
}

#[cfg(target_arch = "x86_64")]
impl Lanes for pulp::x86::V4 {
    type Narrow = pulp::x86::V3;
    const REGISTERS: usize = 32;
    const MASKED_SEGMENTS: usize = 8;
    const MASKED_SEGMENTS_OF_TWO: usize = 12;
    const HAS_MASKED_ADDITION: bool = true;

    fn narrow(self) -> Self::Narrow {
        *self
    }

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
        let correction = self.mul_add_f64s(shifted, shifted, self.splat_f64s(20.0 / 9.0));
        (self.mul_f64s(rough, self.splat_f64s(3.0 / 8.0)), correction)
    }
}

/// The most lanes of any instruction set, and of any [`Lanes::Narrow`].
pub(crate) const MOST_LANES: usize = 8;
pub(crate) const MOST_NARROW_LANES: usize = 4;

/// 2^52. Adding it rounds a number to a whole one, and leaves that in the low bits.
pub(crate) const ROUNDER: f64 = 4503599627370496.0;

/// More than the relative error of [`Vector::root`].
pub(crate) const ROOT_ERROR: f64 = 2e-12;

/// Added to squared distances, because [`Lanes::root_seed`] cannot take zero.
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

    /// As [`Vector::load`], with zeros past the end of the values.
    #[inline(always)]
    pub fn load_padded(simd: S, values: &[f64], at: usize) -> Self {
        if at + S::F64_LANES <= values.len() {
            Self::load(simd, values, at)
        } else {
            Self(simd, simd.partial_load_f64s(&values[at..]))
        }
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

    /// The square root, from its seed, and `addend`.
    #[inline(always)]
    pub fn root_plus(self, seed: Self, addend: Self) -> Self {
        let (one, other) = self.0.root_factors(self.1, seed.1);
        Self(self.0, one).mul_add(Self(self.0, other), addend)
    }

    /// The square root of a number that is at least [`TINY`].
    #[inline(always)]
    pub fn root(self) -> Self {
        let (one, other) = self.0.root_factors(self.1, self.root_seed().1);
        Self(self.0, one) * Self(self.0, other)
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

    #[inline(always)]
    pub fn number_or_zero(self) -> Self {
        self.is_number().select(self, self.like(0.0))
    }

    #[inline(always)]
    pub fn least(self) -> f64 {
        self.0.reduce_min_f64s(self.1)
    }

    #[inline(always)]
    pub fn greatest(self) -> f64 {
        self.0.reduce_max_f64s(self.1)
    }

    binary!(pub over, div_f64s, Vector);
    binary!(pub min, min_f64s, Vector);
    binary!(pub max, max_f64s, Vector);
    binary!(pub equals, equal_f64s, Mask);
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

impl<S: Lanes> BitXor for Mask<S> {
    type Output = Self;
    binary!(bitxor, xor_m64s, Mask);
}

impl<S: Lanes> Mask<S> {
    /// 1 in the lanes that are set, 0 elsewhere.
    #[inline(always)]
    pub fn ones(self) -> Vector<S> {
        self.select(Vector::splat(self.0, 1.0), Vector::splat(self.0, 0.0))
    }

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
        if S::HAS_MASKED_ADDITION { self.select(sum + term, sum) } else { sum + self.select(term, term.like(0.0)) }
    }

    /// Adds each term to its sum in the lanes that are set. Without masked addition, the other lanes must be finite.
    #[inline(always)]
    pub fn add_each<const K: usize>(self, sums: &mut [Vector<S>; K], terms: [Product<S>; K]) {
        for at in 0..K {
            // Without masked addition, one weight of 0 or 1 serves all the terms.
            sums[at] = if S::HAS_MASKED_ADDITION {
                self.select(terms[at].0.mul_add(terms[at].1, sums[at]), sums[at])
            } else {
                self.ones().mul_add(terms[at].value(), sums[at])
            };
        }
    }
}

/// Two factors, kept apart so that one instruction can multiply them and add them to a sum.
#[derive(Clone, Copy)]
pub(crate) struct Product<S: Lanes>(pub Vector<S>, pub Vector<S>);

impl<S: Lanes> Product<S> {
    /// The factor of 1 costs nothing: the compiler drops it.
    #[inline(always)]
    pub fn just(value: Vector<S>) -> Self {
        Self(value, value.like(1.0))
    }

    #[inline(always)]
    pub fn square(value: Vector<S>) -> Self {
        Self(value, value)
    }

    #[inline(always)]
    pub fn value(self) -> Vector<S> {
        self.0 * self.1
    }
}

/// A vector that straddles two of these is slow to store, and slower to load again.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
struct CacheLine([f64; MOST_LANES]);

/// Scratch numbers, to be used as a slice of vectors.
pub(crate) struct Buffer<S: Lanes>(Vec<CacheLine>, PhantomData<S>);

impl<S: Lanes> Buffer<S> {
    /// At least `count` zeros.
    pub fn zeros(count: usize) -> Self {
        Self(vec![CacheLine([0.0; MOST_LANES]); count.div_ceil(MOST_LANES)], PhantomData)
    }

    /// Adds zeros, if that is needed to hold so many vectors.
    #[inline(always)]
    pub fn make_room(&mut self, vectors: usize) {
        if self.len() < vectors {
            self.0.resize((vectors * S::F64_LANES).div_ceil(MOST_LANES), CacheLine([0.0; MOST_LANES]));
        }
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// The sum of the first few vectors.
    #[inline(always)]
    pub fn sum(&self, simd: S, vectors: usize) -> f64 {
        let mut total = Vector::splat(simd, 0.0);
        for &numbers in &self[..vectors] {
            total = total + Vector(simd, numbers);
        }
        total.sum()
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

impl<S: Lanes> Deref for Buffer<S> {
    type Target = [S::f64s];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        bytemuck::cast_slice(&self.0)
    }
}

impl<S: Lanes> DerefMut for Buffer<S> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
