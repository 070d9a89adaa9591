//! How results are put into words, here and in the command and the report. Not a stable interface.

use hydro_core::{Quantity, Units};
use hydro_graph::{Network, Target};
use hydro_solve::Event;
pub use hydro_solve::listed;

/// `value` to `digits` significant figures, or to the unit if it has more, without trailing zeros.
pub fn figure(value: f64, digits: i32) -> String {
    let size = value.abs();
    if size == 0.0 {
        return "0".to_owned();
    }
    if (1e-4..1e9).contains(&size) {
        let decimals = (digits - 1 - size.log10().floor() as i32).max(0) as usize;
        return without_trailing_zeros(&format!("{value:.decimals$}")).to_owned();
    }
    let text = format!("{value:.*e}", digits as usize - 1);
    match text.split_once('e') {
        Some((mantissa, exponent)) => format!("{}e{exponent}", without_trailing_zeros(mantissa)),
        None => text,
    }
}

fn without_trailing_zeros(number: &str) -> &str {
    match number.contains('.') {
        true => number.trim_end_matches('0').trim_end_matches('.'),
        false => number,
    }
}

/// An SI value as a [`figure`] in the reader's unit, with its symbol: `12.35 L/s`.
pub fn amount(value: f64, digits: i32, quantity: Quantity, units: &Units) -> String {
    let unit = units.unit(quantity);
    format!("{} {unit}", figure(unit.from_si(value), digits))
        .trim_end()
        .to_owned()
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
