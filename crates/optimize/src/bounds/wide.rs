use std::ops::{Add, Mul};

/// A non-negative number with a float's precision and a far wider range. Sums over all schedules
/// overflow any float, and logarithms would cost an `exp` for every term.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wide {
    mantissa: f64,
    exponent: i64,
}

/// 2^power for powers up to 1023, flushed to nearly nothing far below.
#[inline]
fn two_to(power: i64) -> f64 {
    f64::from_bits(((power.max(-500) + 1023) as u64) << 52)
}

impl Wide {
    pub(super) const ZERO: Self = Self { mantissa: 0.0, exponent: i64::MIN / 8 };
    pub(super) const ONE: Self = Self { mantissa: 1.0, exponent: 0 };

    /// Roughly 2^power, through a polynomial that every platform rounds alike.
    pub(super) fn from_log2(power: f64) -> Self {
        let rest = (power - power.round()) * std::f64::consts::LN_2;
        let mantissa = (1..=12).rev().fold(1.0, |sum, order| 1.0 + sum * rest / f64::from(order));
        Self { mantissa, exponent: power.round() as i64 }
    }

    pub(super) fn log2(self) -> f64 {
        let Self { mantissa, exponent } = self.normalized();
        let ratio = (mantissa - 1.0) / (mantissa + 1.0);
        let series =
            (0..16).rev().fold(0.0, |sum, order| sum * ratio * ratio + 1.0 / f64::from(2 * order + 1));
        exponent as f64 + 2.0 * ratio * series * std::f64::consts::LOG2_E
    }

    /// The same positive number, with its mantissa between 1 and 2.
    #[inline]
    pub(super) fn normalized(self) -> Self {
        let excess = (self.mantissa.to_bits() >> 52) as i64 - 1023;
        Self { mantissa: self.mantissa * two_to(-excess), exponent: self.exponent + excess }
    }

    /// `self / whole`, for a positive `whole` that is not much smaller.
    #[inline]
    pub(super) fn share_of(self, whole: Self) -> f64 {
        self.mantissa * two_to(self.exponent - whole.exponent) / whole.mantissa
    }

    #[inline]
    pub(super) fn scaled(self, factor: f64) -> Self {
        Self { mantissa: self.mantissa * factor, ..self }
    }

    /// Orders numbers to within a small factor.
    pub(super) fn magnitude(self) -> i64 {
        self.exponent
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self { mantissa: self.mantissa * other.mantissa, exponent: self.exponent + other.exponent }
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        Self {
            mantissa: self.mantissa * two_to(self.exponent - exponent)
                + other.mantissa * two_to(other.exponent - exponent),
            exponent,
        }
    }
}
