//! Numbers, with a decimal point or a decimal comma.

/// A finite number written with a decimal point.
#[inline]
pub(super) fn plain(word: &str) -> Option<f64> {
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

/// A finite number with a comma in place of the point.
pub(super) fn with_comma(word: &str) -> Option<f64> {
    let (_, fraction) = word.split_once(',')?;
    fraction
        .starts_with(|c: char| c.is_ascii_digit())
        .then(|| plain(&word.replace(',', ".")))?
}

/// A number in either style, unless it is one of the huge ones by which some programs mean "missing".
pub(super) fn moderate(word: &str) -> Option<f64> {
    const LARGEST: f64 = 1e15;
    plain(word)
        .or_else(|| with_comma(word))
        .filter(|value| value.abs() <= LARGEST)
}

/// Whether the word is a number in either style.
pub(super) fn is_number(word: &str) -> bool {
    plain(word).or_else(|| with_comma(word)).is_some()
}

/// Whether the comma could as well mark thousands, as in `1,500`.
pub(super) fn could_be_thousands(word: &str) -> bool {
    word.trim_start_matches(['+', '-'])
        .split_once(',')
        .is_some_and(|(whole, rest)| {
            (1..=3).contains(&whole.len())
                && !whole.starts_with('0')
                && rest.len() == 3
                && rest.bytes().all(|byte| byte.is_ascii_digit())
        })
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_are_read_as_the_standard_library_reads_them() {
        let digits = "98765432109876543";
        for length in 1..=digits.len() {
            for point in 0..=length {
                let word = format!("{}.{}", &digits[..point], &digits[point..length]);
                assert_eq!(super::plain(&word), word.parse().ok(), "{word}");
            }
        }
        for word in ["007", "-1.5", "+2", "3e-2", "1.2.3", ".", "", "1-", "4a"] {
            assert_eq!(super::plain(word), word.parse().ok(), "{word}");
        }
    }
}
