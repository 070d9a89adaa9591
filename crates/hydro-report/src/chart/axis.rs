//! Axes: their ranges, their ticks, and where a value falls along them.

use hydro_core::{Quantity, Units};

use crate::wording::{figure, with_unit};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Spacing {
    Linear,
    /// Linear, with ticks at hours that divide a day.
    Hours,
    Logarithmic,
}

/// What is wanted of an axis, before the data are known.
#[derive(Debug, Clone)]
pub(crate) struct Axis {
    pub label: String,
    pub spacing: Spacing,
    /// A fixed range; without one, the axis takes in all the data and ends on ticks.
    pub range: Option<[f64; 2]>,
    pub shows_zero: bool,
}

impl Axis {
    pub fn new(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            spacing: Spacing::Linear,
            range: None,
            shows_zero: false,
        }
    }

    /// An axis labelled with `name` and the user's unit of `quantity`.
    pub fn of(name: &str, quantity: Quantity, units: &Units) -> Self {
        Self::new(with_unit(name, units.unit(quantity).symbol()))
    }

    pub fn spaced(self, spacing: Spacing) -> Self {
        Self { spacing, ..self }
    }

    pub fn between(self, low: f64, high: f64) -> Self {
        Self {
            range: Some([low, high]),
            ..self
        }
    }

    pub fn with_zero(self) -> Self {
        Self {
            shows_zero: true,
            ..self
        }
    }

    /// Settles the range, with about `wanted` ticks.
    pub fn scale(&self, values: impl Iterator<Item = f64>, wanted: f64) -> Scale {
        let logarithmic = self.spacing == Spacing::Logarithmic;
        let values = values.chain(self.shows_zero.then_some(0.0));
        let fixed = self
            .range
            .filter(|[low, high]| low < high && (high - low).is_finite());
        let [low, high] =
            fixed.unwrap_or_else(|| extent(values.filter(|&value| !logarithmic || value > 0.0)));
        if logarithmic {
            return Scale::logarithmic(fixed.unwrap_or([decade(low), 10.0 * decade(0.999 * high)]));
        }
        let rough = (high - low) / wanted;
        let step = match self.spacing {
            Spacing::Hours if rough > 1.0 => [2.0, 3.0, 6.0, 12.0, 24.0, 48.0]
                .into_iter()
                .find(|&hours| hours >= rough),
            _ => None,
        };
        let step = step.unwrap_or_else(|| round_step(rough));
        let on_ticks = [
            (low / step + 1e-9).floor() * step,
            (high / step - 1e-9).ceil() * step,
        ];
        Scale::linear(fixed.unwrap_or(on_ticks), step)
    }
}

/// The least and greatest finite values, moved apart if they are the same but for rounding.
fn extent(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let usable = values.filter(|value| value.abs() < 1e300);
    let range = usable.fold(None, |range, value| {
        let [low, high] = range.unwrap_or([value; 2]);
        Some([value.min(low), value.max(high)])
    });
    match range {
        Some([low, high]) if low.abs().max(high.abs()) < 1e-30 => [0.0, 1.0],
        Some([low, high]) if high - low > 1e-6 * low.abs().max(high.abs()) => [low, high],
        Some([value, _]) => [value - 0.05 * value.abs(), value + 0.05 * value.abs()],
        None => [0.0, 1.0],
    }
}

fn decade(value: f64) -> f64 {
    10f64.powf(value.max(1e-300).log10().floor())
}

/// The first of 1, 2, 5, 10, 20, … that is at least `rough`.
pub(crate) fn round_step(rough: f64) -> f64 {
    let decade = decade(rough);
    let steps = [1.0, 2.0, 5.0].map(|digit| digit * decade);
    steps
        .into_iter()
        .find(|&step| step >= rough * (1.0 - 1e-9))
        .unwrap_or(10.0 * decade)
}

/// A value marked on an axis. Minor ticks have no label.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Tick {
    pub value: f64,
    pub label: String,
}

/// An axis with its range settled.
#[derive(Debug, Clone)]
pub(crate) struct Scale {
    range: [f64; 2],
    logarithmic: bool,
    pub ticks: Vec<Tick>,
}

impl Scale {
    fn linear([low, high]: [f64; 2], step: f64) -> Self {
        let multiples = (low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64;
        let ticks = multiples.map(|multiple| multiple as f64 * step);
        let ticks = ticks.map(|value| Tick {
            value,
            label: figure(value, 9),
        });
        Self {
            range: [low, high],
            logarithmic: false,
            ticks: ticks.collect(),
        }
    }

    fn logarithmic([low, high]: [f64; 2]) -> Self {
        let labels_digits = high / low < 500.0;
        let mut ticks = Vec::new();
        for exponent in low.log10().floor() as i32..=high.log10().ceil() as i32 {
            for digit in 1..10 {
                let value = f64::from(digit) * 10f64.powi(exponent);
                let label = match digit {
                    1 | 2 | 3 | 5 if labels_digits => figure(value, 1),
                    1 => power_of_ten(exponent),
                    _ => String::new(),
                };
                if (0.999 * low..=1.001 * high).contains(&value) {
                    ticks.push(Tick { value, label });
                }
            }
        }
        Self {
            range: [low, high],
            logarithmic: true,
            ticks,
        }
    }

    /// Where `value` falls, when the axis runs from the pixel `start` to the pixel `end`.
    pub fn place(&self, value: f64, start: f64, end: f64) -> f64 {
        let along = |value: f64| if self.logarithmic { value.ln() } else { value };
        let [low, high] = self.range.map(along);
        start + (end - start) * (along(value) - low) / (high - low)
    }
}

fn power_of_ten(exponent: i32) -> String {
    let raised = |letter: char| {
        let digit = letter
            .to_digit(10)
            .and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
        digit.unwrap_or('⁻')
    };
    "10".chars()
        .chain(exponent.to_string().chars().map(raised))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, values: &[f64]) -> String {
        let ticks = axis.scale(values.iter().copied(), 6.0).ticks;
        let labels: Vec<_> = ticks
            .into_iter()
            .map(|tick| tick.label)
            .filter(|label| !label.is_empty())
            .collect();
        labels.join(" ")
    }

    #[test]
    fn ticks_are_round_and_enclose_the_data() {
        assert_eq!(
            labels(Axis::new(""), &[0.13, 0.58]),
            "0.1 0.2 0.3 0.4 0.5 0.6"
        );
        assert_eq!(
            labels(Axis::new("").with_zero(), &[-3.0, -7.0, f64::NAN]),
            "−8 −6 −4 −2 0"
        );
        assert_eq!(
            labels(Axis::new("").spaced(Spacing::Hours), &[0.0, 48.0]),
            "0 12 24 36 48"
        );
        assert_eq!(
            labels(Axis::new("").spaced(Spacing::Logarithmic), &[0.2, 700.0]),
            "10⁻¹ 10⁰ 10¹ 10² 10³"
        );
    }

    #[test]
    fn constant_or_missing_data_still_get_an_axis() {
        assert_eq!(
            labels(Axis::new(""), &[100.0, 100.0 + 1e-11]),
            "94 96 98 100 102 104 106"
        );
        assert_eq!(labels(Axis::new(""), &[]), "0 0.2 0.4 0.6 0.8 1");
    }
}
