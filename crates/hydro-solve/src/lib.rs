//! Sparse Newton-Raphson on nodal heads, the check of a solution, and time stepping.
//!
//! [`solve`] gives one answer. A [`Solver`] is compiled once and solves again after each edit.
//! Every number is SI.
//!
//! ```
//! use hydro_core::Wall;
//! use hydro_graph::{Network, Pipe, Reservoir};
//!
//! let network = Network::builder()
//!     .node("Upper", Reservoir::new(30.0))
//!     .node("Lower", Reservoir::new(10.0))
//!     .link("Main", "Upper", "Lower", Pipe::new(1000.0, 0.2, Wall::FrictionFactor(0.02)))
//!     .build()?;
//! let solution = hydro_solve::solve(network);
//! assert!(solution.is_solved());
//! // 20 m = 0.02 · (1000 / 0.2) · V² / 2g
//! let velocity = solution.link("Main").and_then(|main| main.velocity()).unwrap();
//! assert!((velocity - 1.98057).abs() < 1e-5);
//! # Ok::<(), hydro_graph::InvalidNetwork>(())
//! ```

#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod check;
mod columns;
mod diagnosis;
mod effort;
mod engine;
mod linear;
mod method;
mod model;
mod newton;
mod numbers;
mod operation;
mod results;
mod simulation;
mod solver;
mod system;

#[doc(hidden)]
pub use results::{Entry, Key};

pub use diagnosis::{Breach, BreachTimes, Finding, review, review_changes};
pub use effort::Iteration;
pub use hydro_quality::{MassBalance, Origins};
pub use linear::LinearSolver;
pub use method::Method;
pub use results::{
    LinkResult, Loop, LoopLink, Metric, NodeResult, Observed, Output, Residuals, Solution,
};
pub use simulation::{
    Event, Interruption, LowPressure, PumpEnergy, QualityExtreme, QualitySummary, Restart,
    Simulation, Step, Summary, TankQuality, TankRange, WaterBalance, peak_time, restart_at,
};
pub use solver::{Checkpoint, Sensitivities, Solver, solve};
#[doc(hidden)]
pub use solver::{Lanes, Response};

// Released here. A function, since the check of the interface cannot follow a re-export.
#[doc(hidden)]
pub fn listed(items: impl IntoIterator<Item: Into<String>>) -> String {
    hydro_core::text::listed(items)
}
