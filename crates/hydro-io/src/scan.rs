//! Words and numbers at the speed that a large file needs.
//!
//! Bytes are tested eight at a time, since a branch on each is what reading costs most.

const ONES: u64 = u64::from_le_bytes([1; 8]);

/// Marks the first of eight bytes that is below `limit`, and none before it.
#[inline(always)]
pub(crate) fn below(eight: u64, limit: u8) -> u64 {
    eight.wrapping_sub(ONES * u64::from(limit)) & !eight & (ONES << 7)
}

/// Marks the first of eight bytes that is `byte`, and none before it.
#[inline(always)]
pub(crate) fn equal(eight: u64, byte: u8) -> u64 {
    below(eight ^ (ONES * u64::from(byte)), 1)
}

/// Marks each of eight bytes that is `byte`, and no other.
#[inline(always)]
pub(crate) fn all_equal(eight: u64, byte: u8) -> u64 {
    let (differences, low_bits) = (eight ^ (ONES * u64::from(byte)), ONES * 0x7f);
    !((differences & low_bits).wrapping_add(low_bits) | differences | low_bits)
}

/// How many bytes come before the first that `marks` marks, or all.
#[inline(always)]
pub(crate) fn length_before(bytes: &[u8], mut marks: impl FnMut(u64) -> u64) -> usize {
    let mut first = |eight: [u8; 8]| marks(u64::from_le_bytes(eight)).trailing_zeros() as usize / 8;
    let mut length = 0;
    while let Some(&eight) = bytes[length..].first_chunk() {
        match first(eight) {
            8 => length += 8,
            more => return length + more,
        }
    }
    let (tail, mut padded) = (&bytes[length..], [0; 8]);
    padded[..tail.len()].copy_from_slice(tail);
    length + first(padded).min(tail.len())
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
    let (mut digits, mut decimals) = (0_i64, None);
    for (at, &byte) in bytes.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = 10 * digits + i64::from(byte - b'0'),
            b'.' if decimals.is_none() => decimals = Some(bytes.len() - at - 1),
            _ => return None,
        }
    }
    Some(digits as f64 / POWERS_OF_TEN[decimals.unwrap_or(0)])
}

#[cfg(test)]
mod tests {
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
