//! Pump operating points, flow splits, design questions and studies.
//!
//! Each analysis is a function of a [`Network`](hydro_graph::Network) and a few options. Every
//! number is SI. A request that makes no sense gives a [`RequestError`]; a result says in its
//! [`Outcome`] whether it is whole.

#[doc(hidden)]
pub mod display;
mod error;
mod find;
mod held;
mod outcome;
mod pipe;
mod pump;
mod root;
mod split;
mod study;
mod sweep;
mod variable;

pub use error::RequestError;
pub use find::{FindOptions, Found, SizeTrial, Trial, find};
pub use outcome::Outcome;
pub use pipe::{
    CorrelationFactor, Costs, Economy, PipeAnswer, PipeQuestion, ProfilePoint, SizeCost,
    analyze_pipe,
};
pub use pump::{
    Arrangement, Candidate, Duty, HeadPoint, PumpAnalysis, PumpGroup, PumpOptions, PumpPoint,
    PumpReport, RankBy, SpeedCase, Stage, StagedPump, SystemCurve, SystemPoint, analyze_pumps,
};
pub use split::{
    Alternative, Balance, Branch, Offtake, ParallelGroups, Shares, Split, SplitAnalysis,
    SplitOptions, Throttle, analyze_split, parallel_groups,
};
pub use study::{
    Batch, CaseStatus, Distribution, FireCriteria, FireFlow, FireFlowStudy, FireLimit, Influence,
    MonteCarlo, Outage, OutageStudy, Percentile, Protected, ScenarioResult, SensitivityRanking,
    Statistics, StudyError, Watch, Watched,
};
pub use sweep::{Sweep, SweepPoint, sweep};
pub use variable::Variable;
