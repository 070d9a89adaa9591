//! Numbers given without a unit, which are SI even where the network's file thinks otherwise.

use hydro_core::{Quantity, Units, parse_quantity};

use crate::{Network, Target};

impl Network {
    /// A sentence with both readings, if `text` is a bare number for `target` that the network's file would read otherwise.
    pub fn doubt_bare_number(
        &self,
        target: Target,
        quantity: Quantity,
        text: &str,
    ) -> Option<String> {
        let text = text.trim();
        let number = parse_quantity(text, Quantity::Number).ok()?;
        // A file's lengths may be in kilometres, but never its elevations.
        let unit = match (target, quantity) {
            (Target::Node(_), Quantity::Length) => self.bare_units().unit(Quantity::Head),
            _ => self.bare_units().unit(quantity),
        };
        let is_bare = text.ends_with(|c: char| c.is_numeric() || c == '.');
        (is_bare && unit.to_si(number) != number).then(|| {
            let si = Units::base();
            format!(
                "a number with no unit is SI, so this is {text} {}, and not {text} {unit} as it would be in the network's file; write its unit",
                si.unit(quantity),
            )
        })
    }
}
