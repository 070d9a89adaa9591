//! A pipe-network solver.
