//! Numbers in a line of text.

use hydro_core::text::{FIGURES, amount, figure};
use hydro_core::{Quantity, Units};

/// A number to the usual figures.
pub(crate) fn figures(value: f64) -> String {
    figure(value, FIGURES)
}

/// An SI value to the usual figures, with its unit: `12.35 L/s`.
pub(crate) fn measure(value: f64, quantity: Quantity, units: &Units) -> String {
    amount(value, FIGURES, quantity, units)
}
