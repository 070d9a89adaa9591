//! The two fractional powers that friction laws spend their time on, several times faster than `powf`.

const MANTISSA_BITS: u32 = 52;
/// The binary exponents covered are those within this of zero.
const REACH: i64 = 128;

/// Raising to one fixed power: a table for the binary exponent times a polynomial in the mantissa.
///
/// It is within 2e-12 of `powf` from 1e-38 to 1e38, has no branches, and so vectorises.
///
/// ```
/// let power = hydro_core::FixedPower::HAZEN_WILLIAMS;
/// assert!((power.of(0.05) / 0.05f64.powf(0.852) - 1.0).abs() < 1e-13);
/// ```
#[derive(Debug)]
pub struct FixedPower {
    /// Chebyshev's interpolant of the power of 1.5 + t for |t| ≤ ½, lowest order first.
    polynomial: [f64; 16],
    of_two_to_the: [f64; 2 * REACH as usize],
}

impl FixedPower {
    /// The power 0.852: Hazen-Williams' loss over flow.
    pub const HAZEN_WILLIAMS: &Self = &Self::new(
        1.80500145492486,
        [
            1.4126343182843804,
            0.8023762927855266,
            -0.03958389711137314,
            0.010098291974402339,
            -0.003615188474771173,
            0.0015174150999470327,
            -0.000699361424018094,
            0.0003428870910663856,
            -0.00017564634685034478,
            9.299976494683882e-05,
            -5.0740394364252644e-05,
            2.8140747043422543e-05,
            -1.4811856229703705e-05,
            8.443665855732687e-06,
            -7.475980780401877e-06,
            4.3944416420319356e-06,
        ],
    );

    /// The power −0.9, of the Reynolds number in Swamee and Jain's formula.
    pub const SWAMEE_JAIN: &Self = &Self::new(
        0.5358867312681466,
        [
            0.6942531626610563,
            -0.41655189759659916,
            0.26381620209314377,
            -0.17001488579856802,
            0.11050965208560587,
            -0.07219963913645773,
            0.047331632376006086,
            -0.03110364845746907,
            0.02046466031166924,
            -0.013491474373147037,
            0.00900598650599947,
            -0.005949632031719243,
            0.003453028379119321,
            -0.002283715655989618,
            0.002693944778353334,
            -0.0017846264929222719,
        ],
    );

    const fn new(of_two: f64, polynomial: [f64; 16]) -> Self {
        let (middle, mut table, mut step) = (REACH as usize, [1.0; 2 * REACH as usize], 1);
        while step < middle {
            table[middle + step] = table[middle + step - 1] * of_two;
            table[middle - step] = table[middle - step + 1] / of_two;
            step += 1;
        }
        // The ends stand for everything beyond them.
        (table[0], table[2 * middle - 1]) = if of_two > 1.0 {
            (0.0, f64::INFINITY)
        } else {
            (f64::INFINITY, 0.0)
        };
        Self {
            polynomial,
            of_two_to_the: table,
        }
    }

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
        let (bits, c) = (number.abs().to_bits(), &self.polynomial);
        let place = ((bits >> MANTISSA_BITS) as i64 - 1023 + REACH).clamp(0, 2 * REACH - 1);
        let t = f64::from_bits(bits & ((1 << MANTISSA_BITS) - 1) | 1f64.to_bits()) - 1.5;
        // Estrin's scheme, whose short chains of dependence suit a pipeline.
        let (t2, t4) = (t * t, (t * t) * (t * t));
        let two = |at: usize| multiply_add(c[at + 1], t, c[at]);
        let four = |at: usize| multiply_add(two(at + 2), t2, two(at));
        let eight = |at: usize| multiply_add(four(at + 4), t4, four(at));
        multiply_add(eight(8), t4 * t4, eight(0)) * self.of_two_to_the[place as usize]
    }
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
