//! Inputs and results by name.

use hydro_core::Quantity;
use hydro_graph::{Input, Network};
use hydro_solve::Output;
use serde::{Serialize, Serializer};

use crate::RequestError;

/// An input that is varied or a result that is watched. It serialises as its selector.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// Its selector, such as `P1.diameter`.
    pub selector: String,
    /// What it measures.
    pub quantity: Quantity,
}

impl Variable {
    /// An input that holds a number, and that number.
    pub(crate) fn input(network: &Network, input: Input) -> Result<(Self, f64), RequestError> {
        let selector = network.label(input.target, input.field.name());
        let value = network
            .get(input)
            .filter(|_| input.field.is_number())
            .and_then(|value| value.number());
        let value = value.ok_or_else(|| {
            RequestError::new(format!(
                "{selector} is not a number, so it cannot be varied"
            ))
        })?;
        Ok((
            Self {
                selector,
                quantity: network.quantity(input),
            },
            value,
        ))
    }

    pub(crate) fn output(network: &Network, output: Output) -> Self {
        Self {
            selector: network.label(output.target, output.metric.name()),
            quantity: output.metric.quantity(),
        }
    }

    /// `selector = value`, in the network's units.
    pub(crate) fn at(&self, network: &Network, value: f64) -> String {
        format!(
            "{} = {}",
            self.selector,
            crate::outcome::show(network, value, self.quantity)
        )
    }
}

impl Serialize for Variable {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.selector)
    }
}
