//! How results are put into words. Not a stable interface.

use hydro_core::Quantity;
pub use hydro_core::text::{amount, figure, listed};
use hydro_graph::{Network, Target};
use hydro_solve::Event;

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
