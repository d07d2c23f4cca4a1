//! Non-negative numbers with a far wider range than a float's. Sums over all schedules overflow any
//! float, and logarithms would cost an `exp` for every term.

use std::array::from_fn;
use std::ops::{Add, Mul};

/// The exponent is a whole number, kept in a float because floats vectorise best.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wide {
    mantissa: f32,
    exponent: f32,
}

/// 2^power for a whole power up to 127. Far below 1 it stays at nearly nothing, and never gets subnormal.
#[inline(always)]
fn two_to(power: f32) -> f32 {
    const INTO_LOW_BITS: f32 = (127 + (1 << 23)) as f32;
    f32::from_bits((larger(power, -60.0) + INTO_LOW_BITS).to_bits() << 23)
}

/// One instruction, unlike `f32::max`.
#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

impl Wide {
    pub(super) const ZERO: Self = Self { mantissa: 1.0, exponent: -1e20 };
    pub(super) const ONE: Self = Self { mantissa: 1.0, exponent: 0.0 };

    /// 2^power, through a polynomial that every platform rounds alike.
    pub(super) fn from_log2(power: f64) -> Self {
        const SERIES: [f64; 10] = [362_880.0, 40_320.0, 5_040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0, 1.0];
        let whole = power as i64 as f64;
        let rest = (power - whole) * std::f64::consts::LN_2;
        Self {
            mantissa: SERIES.iter().fold(0.0, |sum, factorial| sum * rest + factorial.recip()) as f32,
            exponent: whole as f32,
        }
    }

    pub(super) fn log2(self) -> f64 {
        let Self { mantissa, exponent } = self.normalized();
        let ratio = f64::from(mantissa - 1.0) / f64::from(mantissa + 1.0);
        let series =
            (0..8).rev().fold(0.0, |sum, order| sum * ratio * ratio + 1.0 / f64::from(2 * order + 1));
        f64::from(exponent) + 2.0 * ratio * series * std::f64::consts::LOG2_E
    }

    /// The same number, with its mantissa between 1 and 2.
    #[inline(always)]
    pub(super) fn normalized(self) -> Self {
        let bits = self.mantissa.to_bits();
        Self {
            mantissa: f32::from_bits(bits & 0x007f_ffff | 0x3f80_0000),
            exponent: self.exponent + ((bits >> 23) as i32 - 127) as f32,
        }
    }

    /// `self / whole`, for a `whole` that is not much smaller.
    #[inline]
    pub(super) fn share_of(self, whole: Self) -> f32 {
        self.mantissa * two_to(self.exponent - whole.exponent) / whole.mantissa
    }

    #[inline]
    pub(super) fn scaled(self, factor: f32) -> Self {
        Self { mantissa: self.mantissa * factor, ..self }
    }

    /// Orders numbers to within a small factor.
    pub(super) fn magnitude(self) -> i64 {
        self.exponent as i64
    }

    pub(super) fn is_zero(self) -> bool {
        self.exponent < Self::ZERO.exponent / 2.0
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self { mantissa: self.mantissa * other.mantissa, exponent: self.exponent + other.exponent }
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let exponent = larger(self.exponent, other.exponent);
        Self {
            mantissa: self.mantissa * two_to(self.exponent - exponent)
                + other.mantissa * two_to(other.exponent - exponent),
            exponent,
        }
    }
}

/// Four numbers, laid out for the compiler to treat as one vector.
#[derive(Clone, Copy, Debug)]
#[repr(align(16))]
pub(super) struct Quad {
    mantissas: [f32; 4],
    exponents: [f32; 4],
}

impl Quad {
    #[inline(always)]
    pub(super) fn new(lanes: [Wide; 4]) -> Self {
        Self {
            mantissas: from_fn(|lane| lanes[lane].mantissa),
            exponents: from_fn(|lane| lanes[lane].exponent),
        }
    }

    #[inline(always)]
    pub(super) fn lane(&self, lane: usize) -> Wide {
        Wide { mantissa: self.mantissas[lane], exponent: self.exponents[lane] }
    }

    #[inline(always)]
    pub(super) fn shuffled(&self, lanes: [usize; 4]) -> Self {
        Self::new(from_fn(|lane| self.lane(lanes[lane])))
    }

    #[inline(always)]
    pub(super) fn normalized(&self) -> Self {
        Self::new(from_fn(|lane| self.lane(lane).normalized()))
    }

    /// `amounts / self`, ready to be multiplied by each term of the sum that `self` is.
    #[inline(always)]
    pub(super) fn divide(&self, amounts: [f32; 4]) -> Self {
        Self {
            mantissas: from_fn(|lane| amounts[lane] / self.mantissas[lane]),
            exponents: from_fn(|lane| -self.exponents[lane]),
        }
    }

    /// The numbers as floats, if they are not too large for that.
    #[inline(always)]
    pub(super) fn values(&self) -> [f32; 4] {
        from_fn(|lane| self.mantissas[lane] * two_to(self.exponents[lane]))
    }
}

impl Mul for Quad {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::new(from_fn(|lane| self.lane(lane) * other.lane(lane)))
    }
}

impl Add for Quad {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(from_fn(|lane| self.lane(lane) + other.lane(lane)))
    }
}
