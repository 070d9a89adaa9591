//! Numbers, with a decimal point or a decimal comma.

pub(super) use crate::scan::number as plain;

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
