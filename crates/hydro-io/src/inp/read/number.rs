//! Numbers, with a decimal point or a decimal comma.

use super::blocks::Block;
use super::lex::Lines;
use crate::inp::section::Section;

/// A finite number written with a decimal point.
#[inline]
pub(super) fn plain(word: &str) -> Option<f64> {
    fast_float2::parse::<f64, _>(word)
        .ok()
        .filter(|value| value.is_finite())
}

/// A finite number with a comma in place of the point.
pub(super) fn with_comma(word: &str) -> Option<f64> {
    let (_, fraction) = word.split_once(',')?;
    fraction
        .starts_with(|c: char| c.is_ascii_digit())
        .then(|| plain(&word.replace(',', ".")))?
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

/// Whether the file's data has a comma that can only be decimal, and no decimal point.
pub(super) fn commas_are_decimal(blocks: &[Block]) -> bool {
    let data = |section| match section {
        Section::Junctions | Section::Reservoirs | Section::Tanks => Some(1),
        Section::Demands | Section::Emitters | Section::Patterns | Section::Curves => Some(1),
        Section::Pipes | Section::Pumps | Section::Valves => Some(3),
        _ => None,
    };
    let any = |test: fn(&str) -> bool| {
        blocks.iter().any(|block| {
            data(block.section).is_some_and(|ids| {
                Lines::new(block.section, block.body)
                    .any(|line| line.words.iter().skip(ids).any(|word| test(word)))
            })
        })
    };
    any(|word| with_comma(word).is_some() && !could_be_thousands(word))
        && !any(|word| word.contains('.') && plain(word).is_some())
}
