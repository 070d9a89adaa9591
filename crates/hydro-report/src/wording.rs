//! Numbers, quantities and names as a reader sees them.

use hydro_analysis::display;
use hydro_core::{Quantity, Units};
use hydro_graph::{Network, Target};
use hydro_solve::Metric;

/// A number to `digits` significant figures, with a true minus sign.
pub(crate) fn figure(value: f64, digits: i32) -> String {
    display::figure(value, digits).replace('-', "−")
}

/// An SI value to three figures in the user's unit, with its symbol.
pub(crate) fn amount(value: f64, quantity: Quantity, units: &Units) -> String {
    let unit = units.unit(quantity);
    format!("{} {unit}", figure(unit.from_si(value), 3))
        .trim_end()
        .to_owned()
}

/// `Flow (L/s)`, or the bare name of a pure number.
pub(crate) fn with_unit(name: &str, symbol: &str) -> String {
    if symbol.is_empty() {
        name.to_owned()
    } else {
        format!("{name} ({symbol})")
    }
}

/// A field's name as a heading: `head_loss` gives `Head loss`.
pub(crate) fn heading(name: &str) -> String {
    let words = name.replace(['_', '-'], " ").replace("npsh", "NPSH");
    let mut letters = words.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .collect()
}

pub(crate) fn metric_heading(metric: Metric) -> String {
    match metric {
        Metric::Reynolds => "Reynolds number".to_owned(),
        Metric::MajorLoss => "Friction loss".to_owned(),
        Metric::MinorLoss => "Fittings loss".to_owned(),
        _ => heading(metric.name()),
    }
}

/// The first line of a network's title that says anything.
pub(crate) fn title_of(network: &Network) -> Option<&str> {
    network
        .title()
        .lines()
        .map(str::trim)
        .find(|line| line.chars().any(char::is_alphanumeric))
}

/// A length of time in the largest of hours, minutes and seconds that gives a short number.
pub(crate) fn span(seconds: f64) -> String {
    match seconds {
        3600.0.. if seconds % 900.0 == 0.0 => format!("{} h", seconds / 3600.0),
        60.0.. if seconds % 30.0 == 0.0 => format!("{} min", seconds / 60.0),
        _ => format!("{} s", figure(seconds, 4)),
    }
}

/// `1 node`, `25,742 nodes`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    let mut digits = count.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    format!("{digits} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(crate) fn id_of(network: &Network, target: Target) -> &str {
    match target {
        Target::Node(node) => &network.node(node).id,
        Target::Link(link) => &network.link(link).id,
        _ => "network",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_and_spans_read_naturally() {
        assert_eq!(
            [1, 999, 1000, 1_234_567].map(|count| counted(count, "node")),
            ["1 node", "999 nodes", "1,000 nodes", "1,234,567 nodes"]
        );
        assert_eq!(
            [5400.0, 900.0, 3660.0, 47.0].map(span),
            ["1.5 h", "15 min", "61 min", "47 s"]
        );
    }

    #[test]
    fn figures_keep_their_significant_digits() {
        let cases = [
            (0.1 + 0.2, "0.3"),
            (-12.345, "−12.3"),
            (123_456.7, "123457"),
            (-0.0, "0"),
            (2.5e-7, "2.5e−7"),
            (100.0, "100"),
        ];
        for (value, text) in cases {
            assert_eq!(figure(value, 3), text);
        }
    }
}
