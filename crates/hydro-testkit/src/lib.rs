//! Generated networks for tests and benchmarks.

mod mesh;
mod town;

pub use mesh::mesh;
pub use town::town;
