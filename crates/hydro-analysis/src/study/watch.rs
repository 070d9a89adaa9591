//! The results kept from each scenario.

use std::sync::Arc;

use hydro_graph::{Network, SelectorError};
use hydro_solve::{Output, Solution};
use serde::{Serialize, Serializer};

/// The results to keep from each scenario, each under its selector.
#[derive(Debug, Clone, PartialEq)]
pub struct Watch(Arc<[(String, Output)]>);

impl Watch {
    /// Reads selectors such as `J1.pressure`. One that is repeated counts once.
    pub fn new(
        network: &Network,
        selectors: impl IntoIterator<Item: AsRef<str>>,
    ) -> Result<Self, SelectorError> {
        let mut seen = std::collections::HashSet::new();
        let distinct = selectors
            .into_iter()
            .map(|text| text.as_ref().trim().to_owned())
            .filter(|text| seen.insert(text.clone()));
        let entries = distinct
            .map(|selector| Output::parse(network, &selector).map(|output| (selector, output)));
        entries.collect::<Result<_, _>>().map(Self)
    }

    /// Each selector with the result that it names.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = (&str, Output)> {
        self.0
            .iter()
            .map(|(selector, output)| (selector.as_str(), *output))
    }

    pub(super) fn read(&self, solution: Option<&Solution>) -> Watched {
        let solution = solution.filter(|solution| solution.has_converged());
        let numbers = self
            .entries()
            .map(|(_, output)| solution?.read(output))
            .collect();
        Watched {
            watch: self.clone(),
            numbers,
        }
    }
}

/// The watched results of one scenario, in SI. It serialises as a map from selector to value.
#[derive(Debug, Clone, PartialEq)]
pub struct Watched {
    watch: Watch,
    numbers: Vec<Option<f64>>,
}

impl Watched {
    /// The values in the order of the [`Watch`], with nothing for one that is undetermined.
    pub fn numbers(&self) -> &[Option<f64>] {
        &self.numbers
    }
}

impl Serialize for Watched {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(
            self.watch
                .entries()
                .map(|(selector, _)| selector)
                .zip(&self.numbers),
        )
    }
}
