//! Water age, a source trace or a reacting chemical, carried by flows that are given.
//!
//! It knows nothing of the solver. [`Transport`] follows the water through periods of constant
//! flow, with no time step of its own; [`Origins`] gives the state in which it would settle.
//! A quality is SI: an age in seconds, a trace as a fraction, a chemical in kg/m³.
//!
//! ```
//! use hydro_core::{Wall, circle_area};
//! use hydro_graph::{Analysis, Junction, Network, Pipe, Reservoir};
//! use hydro_quality::{Flows, Transport};
//!
//! let mut network = Network::builder()
//!     .node("Works", Reservoir::new(40.0))
//!     .node("Tap", Junction::new(0.0).with_demand(0.01))
//!     .link("Main", "Works", "Tap", Pipe::new(500.0, 0.2, Wall::HazenWilliams(130.0)))
//!     .build()?;
//! network.set_analysis(Analysis::Age)?;
//! let mut transport = Transport::new(&network).unwrap();
//! let flows = Flows { links: &[0.01], demands: &[-0.01, 0.01] };
//! transport.advance(&network, 7200.0, flows, &[]);
//! let age = transport.at_nodes().last().unwrap();
//! assert!((age - 500.0 * circle_area(0.2) / 0.01).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod balance;
mod conduit;
mod inputs;
mod origins;
mod piece;
mod plan;
mod queue;
mod reacting;
mod signal;
mod streams;
mod tank;
mod transport;

pub use balance::MassBalance;
pub use origins::{Origins, steady_trace};
pub use streams::Flows;
pub use transport::Transport;
