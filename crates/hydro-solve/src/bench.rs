//! Single steps of a solve, for benchmarks. No part of the stable interface.

use crate::Solver;

/// Assembles the Jacobian of a solver that has solved.
pub fn assemble(solver: &mut Solver) {
    if let Some(engine) = solver.engines.last_mut() {
        engine.assemble();
    }
}

/// Assembles and factorises the Jacobian of a solver that has solved.
pub fn factorise(solver: &mut Solver) {
    if let Some(engine) = solver.engines.last_mut() {
        engine.assemble().factor();
    }
}
