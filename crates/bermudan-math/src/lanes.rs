//! Eight `f64` lanes, whatever the width of the processor's registers.
//!
//! A fixed logical width fixes the order of every sum, so AVX2 and AVX-512 agree to the last bit.
//! Everything here must inline into the dispatch: outside it, each intrinsic is a function call.

use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

pub(crate) const WIDTH: usize = 8;

/// Only the first `WIDTH / S::F64_LANES` registers are used; the optimiser removes the others.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<S: Simd> {
    simd: S,
    registers: [S::f64s; WIDTH],
}

/// Builds lanes by evaluating `$register` for each register index `$i` in use.
macro_rules! each {
    ($lanes:expr, $i:ident => $register:expr) => {{
        let mut result = $lanes;
        for $i in 0..Lanes::<S>::USED {
            result.registers[$i] = $register;
        }
        result
    }};
}

macro_rules! binary {
    ($($visibility:vis fn $name:ident = $intrinsic:ident;)*) => {$(
        #[inline(always)]
        $visibility fn $name(self, other: Self) -> Self {
            each!(self, i => self.simd.$intrinsic(self.registers[i], other.registers[i]))
        }
    )*};
}

macro_rules! operators {
    ($($operator:ident $name:ident $intrinsic:ident),*) => {$(
        impl<S: Simd> $operator for Lanes<S> {
            type Output = Self;
            binary! { fn $name = $intrinsic; }
        }

        impl<S: Simd> $operator<f64> for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $name(self, other: f64) -> Self {
                self.$name(self.constant(other))
            }
        }
    )*};
}

operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Simd> Lanes<S> {
    const USED: usize = WIDTH / S::F64_LANES;

    #[inline(always)]
    pub(crate) fn splat(simd: S, value: f64) -> Self {
        Self { simd, registers: [simd.splat_f64s(value); WIDTH] }
    }

    #[inline(always)]
    pub(crate) fn constant(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    pub(crate) fn load(simd: S, values: &[f64; WIDTH]) -> Self {
        let (registers, _) = S::as_simd_f64s(values);
        each!(Self::splat(simd, 0.0), i => registers[i])
    }

    /// Loads the first `WIDTH` values. If there are fewer, the other lanes are zero.
    #[inline(always)]
    pub(crate) fn load_partial(simd: S, values: &[f64]) -> Self {
        if let Some(whole) = values.first_chunk() {
            return Self::load(simd, whole);
        }
        each!(Self::splat(simd, 0.0), i => {
            simd.partial_load_f64s(values.get(i * S::F64_LANES..).unwrap_or_default())
        })
    }

    #[inline(always)]
    pub(crate) fn store_partial(self, values: &mut [f64]) {
        for i in 0..Self::USED {
            let rest = values.get_mut(i * S::F64_LANES..).unwrap_or_default();
            self.simd.partial_store_f64s(rest, self.registers[i]);
        }
    }

    #[inline(always)]
    pub(crate) fn to_array(self) -> [f64; WIDTH] {
        let mut values = [0.0; WIDTH];
        let (registers, _) = S::as_mut_simd_f64s(&mut values);
        registers.copy_from_slice(&self.registers[..Self::USED]);
        values
    }

    binary! {
        pub(crate) fn min = min_f64s;
        pub(crate) fn max = max_f64s;
        pub(crate) fn and = and_f64s;
        pub(crate) fn xor = xor_f64s;
    }

    #[inline(always)]
    pub(crate) fn abs(self) -> Self {
        self.and(self.constant(f64::from_bits(u64::MAX >> 1)))
    }

    #[inline(always)]
    pub(crate) fn sqrt(self) -> Self {
        each!(self, i => self.simd.sqrt_f64s(self.registers[i]))
    }

    /// `self * factor + term`, fused where the processor can.
    #[inline(always)]
    pub(crate) fn mul_add(self, factor: Self, term: Self) -> Self {
        let (a, b, c) = (self.registers, factor.registers, term.registers);
        each!(self, i => self.simd.mul_add_e_f64s(a[i], b[i], c[i]))
    }

    /// `self * factor - term`, fused where the processor can.
    #[inline(always)]
    pub(crate) fn mul_sub(self, factor: Self, term: Self) -> Self {
        self.mul_add(factor, term.xor(self.constant(-0.0)))
    }

    /// `then` where `self > bound`, and `otherwise` elsewhere.
    #[inline(always)]
    pub(crate) fn if_above(self, bound: f64, then: Self, otherwise: Self) -> Self {
        let (simd, bound) = (self.simd, self.simd.splat_f64s(bound));
        each!(self, i => {
            let above = simd.greater_than_f64s(self.registers[i], bound);
            select(simd, above, then.registers[i], otherwise.registers[i])
        })
    }

    /// `then` where the lane's bits share one with `flag`, and zero elsewhere.
    #[inline(always)]
    pub(crate) fn if_flagged(self, flag: u64, then: Self) -> Self {
        let simd = self.simd;
        each!(self, i => {
            let bits = simd.transmute_u64s_f64s(self.registers[i]);
            let shared = simd.and_u64s(bits, simd.splat_u64s(flag));
            let clear = simd.equal_u64s(shared, simd.splat_u64s(0));
            select(simd, clear, simd.splat_f64s(0.0), then.registers[i])
        })
    }

    /// Applies `change` to each lane's bits. Shifts and masks compile to one instruction each.
    #[inline(always)]
    pub(crate) fn map_bits(self, change: impl Fn(u64) -> u64) -> Self {
        each!(self, i => {
            let mut register = [self.registers[i]];
            for bits in bytemuck::cast_slice_mut::<S::f64s, u64>(&mut register) {
                *bits = change(*bits);
            }
            register[0]
        })
    }

    /// The polynomial with these coefficients, constant first, by Horner's rule.
    #[inline(always)]
    pub(crate) fn polynomial<const N: usize>(self, coefficients: &[f64; N]) -> Self {
        let mut sum = self.constant(coefficients[N - 1]);
        for power in (0..N - 1).rev() {
            sum = sum.mul_add(self, self.constant(coefficients[power]));
        }
        sum
    }

    #[inline(always)]
    pub(crate) fn sum(self) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.to_array();
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }
}

/// pulp's own `select_f64s` and `abs_f64s` are not always inlined, and then leave the dispatch.
#[inline(always)]
fn select<S: Simd>(simd: S, mask: S::m64s, then: S::f64s, otherwise: S::f64s) -> S::f64s {
    bytemuck::cast(simd.select_u64s(mask, bytemuck::cast(then), bytemuck::cast(otherwise)))
}

/// The widest instruction set that this processor has, detected once.
#[inline]
pub(crate) fn arch() -> pulp::Arch {
    static ARCH: std::sync::LazyLock<pulp::Arch> = std::sync::LazyLock::new(pulp::Arch::new);
    *ARCH
}

/// Runs `work` compiled for the widest instruction set that this processor has.
///
/// Only code inlined into `work` benefits, so mark the closure `#[inline(always)]`. Plain
/// arithmetic gives the same bits on every instruction set.
///
/// ```
/// let mut values = [1.0, 2.0, 3.0];
/// bermudan_math::vectorized(
///     #[inline(always)]
///     || values.iter_mut().for_each(|value| *value *= 2.0),
/// );
/// assert_eq!(values, [2.0, 4.0, 6.0]);
/// ```
#[inline(always)]
pub fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    arch().dispatch(work)
}

/// The portable instruction set, then each wider one that this processor has.
#[cfg(test)]
pub(crate) fn every_arch() -> Vec<pulp::Arch> {
    let mut all = vec![pulp::Arch::Scalar];
    #[cfg(target_arch = "x86_64")]
    {
        all.extend(pulp::x86::V3::try_new().map(pulp::Arch::V3));
        all.extend(pulp::x86::V4::try_new().map(pulp::Arch::V4));
    }
    #[cfg(not(target_arch = "x86_64"))]
    all.push(arch());
    all
}
