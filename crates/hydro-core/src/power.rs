//! The two fractional powers that friction laws spend their time on, several times faster than `powf`.

use crate::bounds::{greater, lesser};

/// The numbers from one power of two to the next are cut into this many cells…
const CELLS: usize = 16;
/// …so these low bits of a number say where in its cell it lies.
const BITS_WITHIN_CELL: u32 = f64::MANTISSA_DIGITS - 1 - CELLS.ilog2();
/// The binary exponents covered are those within this of zero.
const REACH: u64 = 127;
/// The low bits of an exponent tell those apart.
const PLACES: usize = (2 * REACH as usize).next_power_of_two() * CELLS;
const LEAST: f64 = f64::from_bits((1023 - REACH) << 52);
const MOST: f64 = LEAST.recip();

/// By cell: the power of its middle.
type Table = [f64; PLACES];

const HAZEN_WILLIAMS_POWER: f64 = 0.852;
const SWAMEE_JAIN_POWER: f64 = -0.9;
static HAZEN_WILLIAMS: Table = table(HAZEN_WILLIAMS_POWER, 1.80500145492486);
static SWAMEE_JAIN: Table = table(SWAMEE_JAIN_POWER, 0.5358867312681466);

/// Raising to one fixed power: a table of nearby powers times a short binomial series.
///
/// It is within 2e-12 of `powf` from 1e-38 to 1e38, has no branches, and so vectorises.
///
/// ```
/// let power = hydro_core::FixedPower::HAZEN_WILLIAMS;
/// assert!((power.of(0.05) / 0.05f64.powf(0.852) - 1.0).abs() < 1e-13);
/// ```
#[derive(Debug)]
pub struct FixedPower {
    series: [f64; 8],
    table: &'static Table,
}

impl FixedPower {
    /// The power 0.852: Hazen-Williams' loss over flow.
    pub const HAZEN_WILLIAMS: &Self = &Self {
        series: binomial_series(HAZEN_WILLIAMS_POWER),
        table: &HAZEN_WILLIAMS,
    };

    /// The power −0.9, of the Reynolds number in Swamee and Jain's formula.
    pub const SWAMEE_JAIN: &Self = &Self {
        series: binomial_series(SWAMEE_JAIN_POWER),
        table: &SWAMEE_JAIN,
    };

    /// The power of a number's size.
    #[inline(always)]
    pub fn of(&self, number: f64) -> f64 {
        self.with(number, |a, b, c| a * b + c)
    }

    /// The same to round-off, and sooner in code that is compiled for fused multiply-adds.
    #[doc(hidden)]
    #[inline(always)]
    pub fn fused_if(&self, is_fused: bool, number: f64) -> f64 {
        self.with(
            number,
            |a, b, c| if is_fused { a.mul_add(b, c) } else { a * b + c },
        )
    }

    #[inline(always)]
    fn with(&self, number: f64, multiply_add: impl Fn(f64, f64, f64) -> f64) -> f64 {
        let size = greater(lesser(number.abs(), MOST), LEAST);
        let (t, c) = (size / middle_of_cell(size) - 1.0, &self.series);
        // Estrin's scheme, whose short chains of dependence suit a pipeline.
        let two = |at: usize| multiply_add(c[at + 1], t, c[at]);
        let four = |at: usize| multiply_add(two(at + 2), t * t, two(at));
        multiply_add(four(4), (t * t) * (t * t), four(0)) * self.table[cell(size)]
    }
}

#[inline(always)]
const fn cell(size: f64) -> usize {
    (size.to_bits() >> BITS_WITHIN_CELL) as usize % PLACES
}

#[inline(always)]
const fn middle_of_cell(size: f64) -> f64 {
    const HALF: u64 = 1 << (BITS_WITHIN_CELL - 1);
    f64::from_bits(size.to_bits() & !(2 * HALF - 1) | HALF)
}

/// The first coefficients of (1 + t) to a power, lowest order first.
const fn binomial_series<const N: usize>(power: f64) -> [f64; N] {
    let (mut series, mut order) = ([1.0; N], 1);
    while order < N {
        series[order] = series[order - 1] * (power - (order - 1) as f64) / order as f64;
        order += 1;
    }
    series
}

/// `of_two` is two to that power.
const fn table(power: f64, of_two: f64) -> Table {
    /// They reach round-off for any number from a half to one.
    const TERMS: usize = 60;
    let (series, mut table, mut part) = (binomial_series::<TERMS>(power), [0.0; PLACES], 0);
    while part < CELLS {
        let middle = middle_of_cell(0.5 + 0.5 * part as f64 / CELLS as f64);
        let (mut value, mut order) = (0.0, TERMS);
        while order > 0 {
            order -= 1;
            value = value * (middle - 1.0) + series[order];
        }
        let (mut above, mut below) = ((middle, value), (middle, value));
        while above.0 < MOST {
            table[cell(above.0)] = above.1;
            above = (above.0 * 2.0, above.1 * of_two);
        }
        while below.0 > LEAST {
            table[cell(below.0)] = below.1;
            below = (below.0 / 2.0, below.1 / of_two);
        }
        part += 1;
    }
    // The ends stand for everything beyond them.
    (table[cell(LEAST)], table[cell(MOST)]) = if power > 0.0 {
        (0.0, f64::INFINITY)
    } else {
        (f64::INFINITY, 0.0)
    };
    table
}

#[cfg(test)]
mod tests {
    use super::FixedPower;

    #[test]
    fn both_match_the_standard_library() {
        for step in -80_000..80_000 {
            let x = (f64::from(step) * 0.001_07).exp();
            let fused = FixedPower::HAZEN_WILLIAMS.fused_if(true, x);
            assert!((fused / x.powf(0.852) - 1.0).abs() < 5e-14, "{x}");
            assert!(
                (FixedPower::HAZEN_WILLIAMS.of(x) / x.powf(0.852) - 1.0).abs() < 5e-14,
                "{x}"
            );
            assert!(
                (FixedPower::SWAMEE_JAIN.of(x) / x.powf(-0.9) - 1.0).abs() < 2e-12,
                "{x}"
            );
        }
        assert_eq!(FixedPower::HAZEN_WILLIAMS.of(0.0), 0.0);
    }
}
