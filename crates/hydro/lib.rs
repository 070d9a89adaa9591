//! A pipe-network solver: every flow and head in a series, parallel or looped network.
//!
//! Building and solving are at the top level; files, analyses and reports have a module each.
//! Every number is SI, and pressures are gauge.
//!
//! ```
//! use hydro::{Junction, Network, Pipe, Reservoir, Wall};
//!
//! let steel = Wall::Material("commercial-steel".parse()?);
//! let network = Network::builder()
//!     .node("Tower", Reservoir::new(40.0))
//!     .node("Works", Junction::new(5.0).with_demand(0.03))
//!     .link("Old", "Tower", "Works", Pipe::new(600.0, 0.10, steel))
//!     .link("New", "Tower", "Works", Pipe::new(600.0, 0.15, steel))
//!     .build()?;
//! let solution = hydro::solve(network);
//! assert!(solution.is_solved());
//! for link in solution.links() {
//!     println!("{} carries {:.1} L/s", link.id(), link.flow() * 1e3);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use hydro_analysis as analysis;
pub use hydro_core::*;
pub use hydro_graph::*;
pub use hydro_io as io;
pub use hydro_report as report;
pub use hydro_solve::*;

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;
