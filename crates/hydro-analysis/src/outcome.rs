//! What every analysis says about the soundness of its answer.

use hydro_core::{Quantity, Regime};
use hydro_graph::Network;
use hydro_solve::{Finding, Solution};
use serde::ser::{Serialize, SerializeStruct, Serializer};

/// The problems and warnings of an analysis. It serialises with a `status` in front of them.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Why some or all of the answer is missing.
    pub problems: Vec<Finding>,
    /// What an engineer should look at.
    pub warnings: Vec<Finding>,
}

impl Outcome {
    /// Whether the answer is whole.
    pub fn is_solved(&self) -> bool {
        self.problems.is_empty()
    }

    pub(crate) fn of(solution: &Solution) -> Self {
        Self {
            problems: solution.problems().to_vec(),
            warnings: solution.warnings().to_vec(),
        }
    }
}

impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Outcome", 3)?;
        fields.serialize_field("status", status(self.is_solved()))?;
        fields.serialize_field("problems", &self.problems)?;
        fields.serialize_field("warnings", &self.warnings)?;
        fields.end()
    }
}

pub(crate) fn status(is_solved: bool) -> &'static str {
    if is_solved { "solved" } else { "unsolved" }
}

/// Serialises a regime, or the lack of one, by its name.
pub(crate) fn regime_name<S: Serializer>(
    regime: &(impl Into<Option<Regime>> + Copy),
    serializer: S,
) -> Result<S::Ok, S::Error> {
    (*regime).into().map(Regime::name).serialize(serializer)
}

/// A value to four figures in the network's own unit, for a message.
pub(crate) fn show(network: &Network, value: f64, quantity: Quantity) -> String {
    hydro_core::text::amount(value, 4, quantity, network.units())
}
