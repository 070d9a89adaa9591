//! Words and numbers at the speed that a large file needs.
//!
//! Bytes are tested sixteen at a time, since a branch on each is what reading costs most.

use wide::u8x16;

/// Bytes in a row. Each test gives a bit for each, the lowest for the first.
#[derive(Clone, Copy)]
pub(crate) struct Sixteen(u8x16);

impl Sixteen {
    #[inline(always)]
    pub(crate) fn equal(self, byte: u8) -> u32 {
        self.0.simd_eq(u8x16::splat(byte)).to_bitmask()
    }

    #[inline(always)]
    pub(crate) fn up_to(self, last: u8) -> u32 {
        let capped = self.0.min(u8x16::splat(last));
        capped.simd_eq(self.0).to_bitmask()
    }

    #[inline(always)]
    pub(crate) fn other_than_digits(self) -> u32 {
        Self(self.0 - u8x16::splat(b'0')).up_to(9) ^ 0xffff
    }
}

/// How many bytes come before the first that `marks` marks, or all.
#[inline(always)]
pub(crate) fn length_before(bytes: &[u8], mut marks: impl FnMut(Sixteen) -> u32) -> usize {
    let mut rest = bytes;
    loop {
        let (sixteen, later) = match rest.split_first_chunk() {
            Some((&sixteen, later)) => (u8x16::from_array(sixteen), Some(later)),
            None => (padded(rest), None),
        };
        match (marks(Sixteen(sixteen)), later) {
            (0, Some(later)) => rest = later,
            (marked, _) => {
                return bytes.len() - rest.len() + rest.len().min(marked.trailing_zeros() as usize);
            }
        }
    }
}

/// A bit for each of 64 bytes, set where `marks` marks it.
#[inline(always)]
pub(crate) fn marked(bytes: &[u8; 64], marks: impl Fn(Sixteen) -> u32) -> u64 {
    let parts = bytes.as_chunks().0.iter().rev();
    parts.fold(0, |later, &part| {
        later << 16 | u64::from(marks(Sixteen(u8x16::from_array(part))))
    })
}

#[cold]
fn padded(tail: &[u8]) -> u8x16 {
    let mut sixteen = [0; 16];
    sixteen[..tail.len()].copy_from_slice(tail);
    u8x16::from_array(sixteen)
}

/// A finite number written with a decimal point.
#[inline]
pub(crate) fn number(word: &str) -> Option<f64> {
    short_decimal(word.as_bytes()).or_else(|| {
        let value = fast_float2::parse::<f64, _>(word).ok();
        value.filter(|value| value.is_finite())
    })
}

/// Up to 15 digits and a point. Digits and divisor are then exact, so the quotient rounds rightly.
#[inline]
fn short_decimal(bytes: &[u8]) -> Option<f64> {
    const POWERS_OF_TEN: [f64; 15] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14,
    ];
    if bytes.len() > POWERS_OF_TEN.len() || !bytes.first()?.is_ascii_digit() {
        return None;
    }
    let (whole, rest) = with_digits(0, bytes);
    let fraction = rest.strip_prefix(b".").unwrap_or(rest);
    let (digits, rest) = with_digits(whole, fraction);
    (rest.is_empty()).then(|| digits as f64 / POWERS_OF_TEN[fraction.len()])
}

/// A number with the digits that these bytes start with written after it, and the bytes that are left.
#[inline(always)]
fn with_digits(mut number: i64, mut bytes: &[u8]) -> (i64, &[u8]) {
    while let [digit @ b'0'..=b'9', rest @ ..] = bytes {
        (number, bytes) = (10 * number + i64::from(digit - b'0'), rest);
    }
    (number, bytes)
}

#[cfg(test)]
mod tests {
    use super::{Sixteen, length_before};

    #[test]
    fn each_test_finds_every_byte_at_every_place() {
        type Test = (fn(Sixteen) -> u32, fn(&u8) -> bool);
        let tests: [Test; 3] = [
            (|sixteen| sixteen.equal(b';'), |&byte| byte == b';'),
            (|sixteen| sixteen.up_to(b' '), |&byte| byte <= b' '),
            (Sixteen::other_than_digits, |byte| !byte.is_ascii_digit()),
        ];
        for (marks, is_marked) in tests {
            for length in 1..40 {
                for (place, byte) in
                    (0..length).flat_map(|at| (0..=255).map(move |byte| (at, byte)))
                {
                    let mut bytes = vec![b'7'; length];
                    bytes[place] = byte;
                    let first = bytes.iter().position(is_marked).unwrap_or(length);
                    assert_eq!(length_before(&bytes, marks), first, "{bytes:?}");
                }
            }
        }
    }

    #[test]
    fn numbers_are_read_as_the_standard_library_reads_them() {
        let digits = "98765432109876543";
        for length in 1..=digits.len() {
            for point in 0..=length {
                let word = format!("{}.{}", &digits[..point], &digits[point..length]);
                assert_eq!(super::number(&word), word.parse().ok(), "{word}");
            }
        }
        for word in ["007", "-1.5", "+2", "3e-2", "1.2.3", ".", "", "1-", "4a"] {
            assert_eq!(super::number(word), word.parse().ok(), "{word}");
        }
    }
}
