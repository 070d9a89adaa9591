//! Small numerical tools.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

const MANTISSA_BITS: u32 = 52;
/// A small integer added to this number's bits is added to its value.
const COUNTER: f64 = (1u64 << MANTISSA_BITS) as f64;

/// The natural logarithm of a positive normal number, to about 1e-14. It has no branches or
/// tables, so that loops over it vectorise.
#[inline(always)]
pub(crate) fn ln(x: f64) -> f64 {
    // Split x into 2^e · m with m between √½ and √2, then ln m = 2·artanh((m − 1)/(m + 1)).
    let biased = x
        .to_bits()
        .wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits())
        >> MANTISSA_BITS;
    let mantissa = f64::from_bits(
        x.to_bits()
            .wrapping_sub(biased.wrapping_sub(1023) << MANTISSA_BITS),
    );
    let exponent = f64::from_bits(COUNTER.to_bits() + biased) - (COUNTER + 1023.0);
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let (s2, s4) = (s * s, (s * s) * (s * s));
    let two = |order: f64| 2.0 / order + 2.0 / (order + 2.0) * s2;
    exponent * LN_2 + s * ((two(1.0) + two(5.0) * s4) + (two(9.0) + two(13.0) * s4) * (s4 * s4))
}

/// A number from zero to one that follows no pattern from one index to the next. It parts ties.
pub(crate) fn scatter(index: usize) -> f64 {
    const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
    (index as f64 * GOLDEN_RATIO).fract()
}

/// A number from zero to one that is as good as random, and the same on every run.
pub(crate) fn lot(index: usize, round: usize) -> f64 {
    // Two rounds of multiplying by an odd number and folding the high bits down mix them all.
    const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
    let mix = |bits: u64| (bits ^ bits >> 29).wrapping_mul(MIXER);
    let bits = mix(mix(mix(index as u64 + 1) ^ round as u64));
    (bits >> 11) as f64 / (1u64 << 53) as f64
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_logarithm_matches_the_standard_library() {
        for step in -40_000..40_000 {
            let y = f64::from(step) * 0.001_37;
            assert!((super::ln(y.exp()) - y).abs() < 3e-14, "{y}");
        }
    }
}
