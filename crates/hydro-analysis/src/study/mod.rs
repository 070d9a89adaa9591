//! Studies that solve one network many times.
//!
//! Each runs on rayon's current thread pool, and gives the same bits in the same order whatever its
//! size. Results go to a callback on the calling thread, which can stop the run.

mod batch;
mod crew;
mod fire_flow;
mod fire_search;
mod monte_carlo;
mod ordered;
mod outages;
mod sensitivity;
mod shortcut;
mod statistics;
mod watch;

use hydro_graph::{Network, Stepping, Trigger};
use hydro_solve::{Finding, Solution};

pub(crate) use batch::set_in_any_order;
pub use batch::{Batch, ScenarioResult};
pub use fire_flow::{FireCriteria, FireFlow, FireFlowStudy, FireLimit, Protected};
pub use monte_carlo::MonteCarlo;
pub use outages::{Outage, OutageStudy};
pub use sensitivity::{Influence, SensitivityRanking};
pub use statistics::{Distribution, Percentile, Statistics};
pub use watch::{Watch, Watched};

/// Why a study cannot start.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum StudyError {
    /// A setting of the study is out of range.
    #[error("{0}")]
    Invalid(String),
    /// The network as it stands has no solution to compare with.
    #[error("the network has no solution to start from")]
    Unsolved(Vec<Finding>),
}

fn require(holds: bool, complaint: &str) -> Result<(), StudyError> {
    holds
        .then_some(())
        .ok_or_else(|| StudyError::Invalid(complaint.into()))
}

fn require_numbers(solution: &Solution) -> Result<(), StudyError> {
    solution
        .has_converged()
        .then_some(())
        .ok_or_else(|| StudyError::Unsolved(solution.problems().to_vec()))
}

/// Whether a control or rule can act on what a solve finds at time zero.
fn answers_to_results(network: &Network) -> bool {
    let mut controls = network.controls().iter();
    controls.any(|control| control.enabled && matches!(control.trigger, Trigger::Pressure(..)))
        || network.times().stepping == Stepping::Adaptive && !network.rules().is_empty()
}

/// Whether one case of a study has an answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum CaseStatus {
    /// It has.
    Solved,
    /// Some or all of it has none, and its `problems` say why.
    Unsolved,
}

impl CaseStatus {
    /// Its name in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::Unsolved => "unsolved",
        }
    }

    fn given(problems: &[Finding]) -> Self {
        if problems.is_empty() {
            Self::Solved
        } else {
            Self::Unsolved
        }
    }
}
