//! The greater and the lesser of two numbers, for loops that must vectorise.

/// As `a.max(b)` for numbers, and one instruction, since it takes no care of a NaN in `b`.
#[inline(always)]
pub fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// As [`greater`], for `a.min(b)`.
#[inline(always)]
pub fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
