//! How results are put into words. Not a stable interface.

use hydro_core::{Quantity, Units, text};
use hydro_graph::{Network, Target};
use hydro_solve::Event;
pub use hydro_solve::listed;

// These two were released here, and the check of the interface cannot follow a re-export.
pub fn figure(value: f64, figures: i32) -> String {
    text::figure(value, figures)
}

pub fn amount(value: f64, figures: i32, quantity: Quantity, units: &Units) -> String {
    text::amount(value, figures, quantity, units)
}

/// What an event's new setting measures. A pump's speed is a pure number.
pub fn setting_quantity(network: &Network, event: &Event) -> Quantity {
    let valve = match event.target {
        Target::Link(link) => network.link(link).as_valve(),
        _ => None,
    };
    valve
        .and_then(|valve| valve.kind.setting_quantity())
        .unwrap_or(Quantity::Number)
}
