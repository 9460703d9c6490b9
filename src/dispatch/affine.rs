//! Quantities that follow the total forecast error linearly.

use std::ops::{Add, AddAssign, Mul, Neg, Sub};

/// A quantity that equals `nominal − Ω × response` when the total error of its island is Ω.
///
/// A unit's output has this form, with its set-point as `nominal` and its participation factor as `response`. So has
/// the flow that the units cause on a line. The type also serves as a plain vector in that plane, for the coefficients
/// of a row and for the prices of the two parts.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Affine {
    pub nominal: f64,
    pub response: f64,
}

impl Affine {
    pub const ZERO: Self = Self::new(0.0, 0.0);

    #[inline(always)]
    pub const fn new(nominal: f64, response: f64) -> Self {
        Self { nominal, response }
    }

    /// The value at a total error in MW.
    #[inline(always)]
    pub fn at(self, total_error: f64) -> f64 {
        self.nominal - total_error * self.response
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> f64 {
        self.nominal * other.nominal + self.response * other.response
    }

    /// The determinant of the two; exactly 0 for the normals of opposite limits.
    #[inline(always)]
    pub fn cross(self, other: Self) -> f64 {
        self.nominal * other.response - self.response * other.nominal
    }

    /// Turned by a right angle, so that `a.dot(b.perpendicular())` is `b.cross(a)`.
    #[inline(always)]
    pub fn perpendicular(self) -> Self {
        Self::new(-self.response, self.nominal)
    }

    /// The product part by part.
    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Self::new(self.nominal * other.nominal, self.response * other.response)
    }

    #[inline(always)]
    pub fn reciprocal(self) -> Self {
        Self::new(self.nominal.recip(), self.response.recip())
    }
}

impl From<[f64; 2]> for Affine {
    #[inline(always)]
    fn from([nominal, response]: [f64; 2]) -> Self {
        Self { nominal, response }
    }
}

impl Add for Affine {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.nominal + other.nominal, self.response + other.response)
    }
}

impl AddAssign for Affine {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Affine {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.nominal - other.nominal, self.response - other.response)
    }
}

impl Neg for Affine {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Mul<f64> for Affine {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self::new(self.nominal * factor, self.response * factor)
    }
}
