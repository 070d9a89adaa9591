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
pub use find::*;
pub use outcome::Outcome;
pub use pipe::*;
pub use pump::*;
pub use split::*;
pub use study::*;
pub use sweep::*;
pub use variable::Variable;
