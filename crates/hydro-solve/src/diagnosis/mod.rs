//! Saying what is wrong or doubtful, and where.

pub(crate) mod breach;
mod concern;
mod observer;
pub(crate) mod operation;
pub(crate) mod problems;
pub(crate) mod quality;
mod ranges;
mod review;
mod uniqueness;

use hydro_core::Quantity;
use hydro_core::text::amount;
pub(crate) use hydro_core::text::listed;
use hydro_graph::{Network, Target};

pub use breach::{Breach, BreachTimes};
pub(crate) use concern::{Concern, Observation, group};
pub(crate) use observer::{HEAD_MARGIN, Observer};
pub(crate) use ranges::Ranges;
pub use review::{review, review_changes};

use crate::Solution;

/// A problem or a warning.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// A stable name for the kind of finding, such as `negative-pressure`.
    pub code: &'static str,
    /// What was found, in the network's own units, naming the worst few elements.
    pub message: String,
    /// The ids of all the elements involved.
    pub elements: Vec<String>,
    /// The same elements, told apart where a node and a link share an id.
    #[serde(skip)]
    pub targets: Vec<Target>,
}

impl Finding {
    /// A finding about these elements of a network.
    pub fn new(
        network: &Network,
        code: &'static str,
        message: String,
        targets: Vec<Target>,
    ) -> Self {
        let elements = targets
            .iter()
            .map(|&target| network.id_of(target).to_owned())
            .collect();
        Self {
            code,
            message,
            elements,
            targets,
        }
    }
}

impl std::fmt::Display for Finding {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {}", self.code, self.message)
    }
}

pub(crate) fn warnings(solution: &Solution) -> Vec<Finding> {
    let (network, mut seen) = (solution.network(), Vec::new());
    if solution.has_converged() {
        Observer::new(network).observe(solution, &mut seen);
        Ranges::new(network).observe(solution, &mut seen);
    }
    let mut findings = review(network);
    findings.extend(operation::undone_in(solution));
    findings.extend(breach::warnings(network, &solution.breaches()));
    findings.extend(group(network, seen, |_| String::new()));
    findings
}

/// A value to three figures in the network's own unit.
pub(crate) fn show(network: &Network, value: f64, quantity: Quantity) -> String {
    amount(value, 3, quantity, network.units())
}
