//! Single steps of a solve, for benchmarks. No part of the stable interface.

use crate::Solver;

/// Assembles the Jacobian of a solver that has solved.
pub fn assemble(solver: &mut Solver) {
    solver
        .engine
        .iter_mut()
        .for_each(|engine| engine.assemble_and_factor(false));
}

/// Assembles and factorises the Jacobian of a solver that has solved.
pub fn factorise(solver: &mut Solver) {
    solver
        .engine
        .iter_mut()
        .for_each(|engine| engine.assemble_and_factor(true));
}
