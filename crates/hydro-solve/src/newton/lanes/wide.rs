//! One number of each scenario.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

use crate::linear::Number;

/// How many scenarios go side by side.
pub(crate) const LANES: usize = 4;

/// No operation lets one lane affect another.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Wide(pub(super) [f64; LANES]);

impl Wide {
    pub(super) const ZERO: Self = Self([0.0; LANES]);

    /// A function of each lane of some numbers.
    #[inline(always)]
    pub(super) fn each<const N: usize>(numbers: [Self; N], of: impl Fn([f64; N]) -> f64) -> Self {
        let mut result = Self::ZERO;
        for lane in 0..LANES {
            result.0[lane] = of(from_fn(
                #[inline(always)]
                |at| numbers[at].0[lane],
            ));
        }
        result
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),+) => {$(
        impl $name for Wide {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::each([self, other], |[a, b]| a.$method(b))
            }
        }
    )+};
}

operators!(Add add, Sub sub, Mul mul);

impl Number for Wide {
    #[inline(always)]
    fn invert(self, ground: Self) -> (Self, Self) {
        let inverse = Self::each(
            [self],
            |[pivot]| if pivot > 0.0 { pivot.recip() } else { 0.0 },
        );
        let share = |[pivot, share]: [f64; 2]| if pivot > 0.0 { share } else { 1.0 };
        (inverse, Self::each([self, ground * inverse], share))
    }
}
