//! Numbers and times as people read them.

use std::io;

use hydro_analysis::display;
use hydro_core::{Quantity, Units};

/// The significant figures of a column's largest number.
const FIGURES: i32 = 4;
/// The decimals that a column may add for the sake of its smaller numbers.
const EXTRA_DECIMALS: i32 = 2;
/// Numbers below this fraction of the largest have no say in the decimals.
const ROUND_OFF: f64 = 1e-7;
/// The sizes that read better without an exponent.
const PLAIN_SIZES: std::ops::Range<f64> = 1e-3..1e10;

/// One way of writing all the numbers of a column, so that their points line up.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Notation {
    Decimals(usize),
    Scientific,
}

impl Notation {
    /// Four figures for the largest and, within reason, three for the median.
    pub(super) fn for_values(values: impl Iterator<Item = f64>) -> Self {
        let mut sizes: Vec<f64> = values
            .map(f64::abs)
            .filter(|size| size.is_normal())
            .collect();
        sizes.sort_unstable_by(f64::total_cmp);
        let Some(&largest) = sizes.last() else {
            return Self::Decimals(0);
        };
        if !PLAIN_SIZES.contains(&largest) {
            return Self::Scientific;
        }
        let decimals = |size: f64, figures: i32| figures - 1 - size.log10().floor() as i32;
        let least = decimals(largest, FIGURES).max(0);
        let real = &sizes[sizes.partition_point(|&size| size < ROUND_OFF * largest)..];
        let typical = decimals(real[(real.len() - 1) / 2], FIGURES - 1);
        Self::Decimals(typical.clamp(least, least + EXTRA_DECIMALS) as usize)
    }

    /// The same, with no fewer decimals than this.
    pub(super) fn at_least(self, least: usize) -> Self {
        match self {
            Self::Decimals(decimals) => Self::Decimals(decimals.max(least)),
            Self::Scientific => self,
        }
    }

    /// As [`show`](Self::show), but with two figures where the decimals would all be zero.
    pub(super) fn show_nonzero(self, value: f64) -> String {
        let text = self.show(value);
        match text.chars().all(|c| matches!(c, '0' | '.')) {
            true if PLAIN_SIZES.contains(&value.abs()) => {
                format!("{value:.*}", (1.0 - value.abs().log10().floor()) as usize)
            }
            true => format!("{value:.1e}"),
            false => text,
        }
    }

    pub(super) fn show(self, value: f64) -> String {
        let text = match self {
            Self::Decimals(decimals) => format!("{value:.decimals$}"),
            Self::Scientific if value == 0.0 => "0".to_owned(),
            Self::Scientific => format!("{value:.3e}"),
        };
        match text.strip_prefix('-') {
            Some(zero) if zero.chars().all(|c| matches!(c, '0' | '.')) => zero.to_owned(),
            _ => text,
        }
    }
}

/// A number to four figures, without trailing zeros.
pub(crate) fn figures(value: f64) -> String {
    display::figure(value, FIGURES)
}

/// An SI value to four figures, with its unit: `12.35 L/s`.
pub(crate) fn measure(value: f64, quantity: Quantity, units: &Units) -> String {
    display::amount(value, FIGURES, quantity, units)
}

/// Elapsed seconds as `h:mm:ss`, or as `h:mm` where seconds are not wanted.
pub(crate) fn clock(time: f64, with_seconds: bool) -> String {
    let seconds = time.round() as u64;
    let (hours, minutes) = (seconds / 3600, seconds / 60 % 60);
    match with_seconds {
        true => format!("{hours}:{minutes:02}:{:02}", seconds % 60),
        false => format!("{hours}:{minutes:02}"),
    }
}

/// Writes twelve figures: more than any result holds, yet free of a unit conversion's round-off.
pub(super) fn write_precisely(field: &mut Vec<u8>, value: f64) -> io::Result<()> {
    if !value.is_finite() {
        return Ok(());
    }
    if value == 0.0 {
        field.push(b'0');
        return Ok(());
    }
    let decimals = 11.0 - value.abs().log10().floor();
    // Only these powers of ten are exact, and so give the shortest digits back.
    let rounded = if (0.0..=22.0).contains(&decimals) {
        let scale = 10f64.powi(decimals as i32);
        (value * scale).round() / scale
    } else {
        value
    };
    serde_json::to_writer(&mut *field, &rounded)?;
    if field.ends_with(b".0") {
        field.truncate(field.len() - 2);
    }
    Ok(())
}
