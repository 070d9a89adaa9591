//! A logarithm and an exponential without branches or tables, so that loops over them vectorise.
//!
//! Both are good to about 1e-14. They use no fused operations, so every processor gives the same bits.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

const MANTISSA_BITS: u32 = 52;
/// Adding this to a small number rounds it and leaves the integer in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << MANTISSA_BITS) as f64;

#[inline(always)]
fn polynomial<const N: usize>(x: f64, highest_first: [f64; N]) -> f64 {
    let mut sum = highest_first[0];
    for coefficient in &highest_first[1..] {
        sum = sum * x + coefficient;
    }
    sum
}

/// The natural logarithm of a positive normal number.
#[inline(always)]
pub(super) fn ln(x: f64) -> f64 {
    // Split x into 2^e · m with m between √½ and √2, then ln m = 2·artanh((m − 1)/(m + 1)).
    let biased = x
        .to_bits()
        .wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits())
        >> MANTISSA_BITS;
    let mantissa = f64::from_bits(
        x.to_bits()
            .wrapping_sub(biased.wrapping_sub(1023) << MANTISSA_BITS),
    );
    let exponent = f64::from_bits(ROUNDER.to_bits() + biased) - (ROUNDER + 1023.0);
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let series = [
        2.0 / 15.0,
        2.0 / 13.0,
        2.0 / 11.0,
        2.0 / 9.0,
        2.0 / 7.0,
        2.0 / 5.0,
        2.0 / 3.0,
        2.0,
    ];
    exponent * LN_2 + s * polynomial(s * s, series)
}

/// The exponential of a number between −700 and 700.
#[inline(always)]
pub(super) fn exp(x: f64) -> f64 {
    const TAYLOR: [f64; 12] = {
        let (mut terms, mut order) = ([1.0; 12], 1);
        while order < 12 {
            terms[11 - order] = terms[12 - order] / order as f64;
            order += 1;
        }
        terms
    };
    let shifted = x * LOG2_E + ROUNDER;
    let remainder = x - (shifted - ROUNDER) * LN_2;
    polynomial(remainder, TAYLOR)
        * f64::from_bits(shifted.to_bits().wrapping_add(1023) << MANTISSA_BITS)
}

#[cfg(test)]
mod tests {
    #[test]
    fn both_match_the_standard_library() {
        for step in -40_000..40_000 {
            let y = f64::from(step) * 0.001_37;
            assert!((super::exp(y) / y.exp() - 1.0).abs() < 3e-14, "exp {y}");
            assert!((super::ln(y.exp()) - y).abs() < 3e-14, "ln {y}");
        }
    }
}
