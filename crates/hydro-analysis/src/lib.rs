//! Pump operating points, flow splits, design questions and studies.
//!
//! Each analysis is a function of a [`Network`](hydro_graph::Network) and a few options. Every
//! number is SI. A request that makes no sense gives a [`RequestError`]; a result says in its
//! [`Outcome`] whether it is whole.

mod error;
mod held;
mod outcome;
mod pump;
mod root;
mod split;
mod study;

pub use error::RequestError;
pub use outcome::Outcome;
pub use pump::*;
pub use split::*;
pub use study::*;
