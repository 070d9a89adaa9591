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

mod actions;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod check;
mod comparisons;
mod conditions;
mod controls;
mod diagnosis;
mod element;
mod engine;
mod holds;
mod hydraulics;
mod instant;
mod limits;
mod linear;
mod metric;
mod outflow;
mod patterns;
mod power;
mod readings;
mod refresh;
mod rules;
mod sensitivity;
mod serialize;
mod simulation;
mod solution;
mod solver;

pub use diagnosis::{Finding, listed, review, review_changes};
pub use hydraulics::Residuals;
pub use linear::LinearSolver;
pub use metric::{Metric, Output};
pub use readings::{LinkResult, NodeResult};
pub use sensitivity::Sensitivities;
pub use simulation::{
    Event, Interruption, LowPressure, PumpEnergy, Simulation, Step, Summary, TankRange,
    WaterBalance,
};
pub use solution::Solution;
pub use solver::{Checkpoint, Method, Solver, solve};
