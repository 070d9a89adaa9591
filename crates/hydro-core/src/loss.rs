//! What every law returns.

use std::ops::{Add, Neg};

/// A head loss and its slope at one flow.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Loss {
    /// Head lost in the direction of positive flow, m.
    pub head: f64,
    /// Derivative of `head` with respect to flow, s/m².
    pub slope: f64,
}

impl Loss {
    /// A loss of `head` that grows with flow at `slope`.
    #[inline]
    pub const fn new(head: f64, slope: f64) -> Self {
        Self { head, slope }
    }

    /// The loss h = r·q·|q|, with the resistance r in s²/m⁵.
    ///
    /// ```
    /// use hydro_core::Loss;
    /// assert_eq!(Loss::quadratic(8.0, -0.5), Loss::new(-2.0, 8.0));
    /// ```
    #[inline]
    pub fn quadratic(resistance: f64, flow: f64) -> Self {
        let per_flow = resistance * flow.abs();
        Self::new(per_flow * flow, 2.0 * per_flow)
    }
}

impl Add for Loss {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.head + other.head, self.slope + other.slope)
    }
}

impl Neg for Loss {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.head, -self.slope)
    }
}

/// Where a law with a vertical tangent at zero takes its slope instead.
pub(crate) const NEARLY_ZERO: f64 = 1e-12;

/// |x|^exponent with the sign of x, and a slope that is finite at zero for any exponent.
#[inline]
pub(crate) fn power_law(x: f64, exponent: f64) -> (f64, f64) {
    if x == 0.0 {
        let near = if exponent < 1.0 { NEARLY_ZERO } else { 0.0 };
        return (0.0, exponent * near.powf(exponent - 1.0));
    }
    let magnitude = x.abs();
    // Orifices and most pumps have these exponents, and `powf` is slow.
    let value = if exponent == 2.0 {
        magnitude * magnitude
    } else if exponent == 0.5 {
        magnitude.sqrt()
    } else {
        magnitude.powf(exponent)
    };
    (value.copysign(x), exponent * value / magnitude)
}
