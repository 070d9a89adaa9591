//! Generated networks for tests and benchmarks.
