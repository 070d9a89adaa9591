//! Sorting a map's values into a few classes, each with its colour.

use serde::Serialize;

use crate::chart::round_step;
use crate::palette::{LINK_RAMP, NODE_RAMP};
use crate::wording::figure;

/// Classes from low to high. A value on a break belongs to the class above it.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Shading {
    breaks: Vec<f64>,
    pub colours: Vec<&'static str>,
    pub labels: Vec<String>,
}

impl Shading {
    /// Equal round steps over all but the outliers: for pressures and heads.
    pub fn even(values: impl Iterator<Item = f64>) -> Self {
        let values = sorted(values);
        let [low, high] = [0.03, 0.97].map(|share| quantile(&values, share));
        let mut step = round_step((high - low).max(1e-3 * high.abs()).max(1e-6) / 8.0);
        let multiples = |step: f64| (low / step).floor() as i64 + 1..=(high / step).floor() as i64;
        while multiples(step).count() >= NODE_RAMP.len() {
            step = round_step(1.5 * step);
        }
        let mut breaks: Vec<f64> = multiples(step)
            .map(|multiple| multiple as f64 * step)
            .collect();
        if breaks.is_empty() {
            breaks.push((low / step).floor() * step);
        }
        Self::new(breaks, &NODE_RAMP)
    }

    /// Round breaks that share the values out: for sizes that span decades.
    pub fn ranked(values: impl Iterator<Item = f64>) -> Self {
        let mut values = sorted(values);
        let negligible = 1e-4 * quantile(&values, 0.97);
        values.retain(|&value| value > negligible.max(1e-9));
        let mut breaks = [0.2, 0.4, 0.6, 0.8, 0.95]
            .map(|share| round_down(quantile(&values, share)))
            .to_vec();
        breaks.dedup();
        Self::new(breaks, &LINK_RAMP)
    }

    fn new(breaks: Vec<f64>, ramp: &[&'static str]) -> Self {
        let classes = 0..=breaks.len();
        let colour =
            |class: usize| ramp[(class * (ramp.len() - 1) + breaks.len() / 2) / breaks.len()];
        let name = |at: usize| figure(breaks[at], 7);
        let label = |class: usize| match class {
            0 => format!("< {}", name(0)),
            _ if class == breaks.len() => format!("≥ {}", name(class - 1)),
            _ => format!("{} to {}", name(class - 1), name(class)),
        };
        Self {
            colours: classes.clone().map(colour).collect(),
            labels: classes.map(label).collect(),
            breaks,
        }
    }

    pub fn colour(&self, value: f64) -> &'static str {
        self.colours[self.breaks.partition_point(|&limit| limit <= value)]
    }
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

fn quantile(sorted: &[f64], share: f64) -> f64 {
    sorted
        .get((share * sorted.len() as f64) as usize)
        .copied()
        .unwrap_or(1.0)
}

fn round_down(value: f64) -> f64 {
    let decade = 10f64.powf(value.log10().floor());
    let digit = [7.5, 5.0, 4.0, 3.0, 2.0, 1.5]
        .into_iter()
        .find(|digit| digit * decade <= value);
    digit.unwrap_or(1.0) * decade
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outlier_does_not_flatten_the_classes() {
        let shading = Shading::even((21..=69).map(f64::from).chain([-1e7, f64::NAN]));
        assert_eq!(
            shading.labels,
            ["< 30", "30 to 40", "40 to 50", "50 to 60", "≥ 60"]
        );
        assert_eq!(shading.colour(-1e7), NODE_RAMP[0]);
        assert_eq!(shading.colour(60.0), NODE_RAMP[5]);
    }

    #[test]
    fn still_water_has_classes_too() {
        assert_eq!(Shading::ranked([0.0; 3].into_iter()).labels, ["< 1", "≥ 1"]);
        assert_eq!(Shading::even([0.0; 3].into_iter()).labels, ["< 0", "≥ 0"]);
    }
}
