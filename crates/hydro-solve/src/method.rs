//! The choice of fast paths.

use crate::LinearSolver;

/// The choice of fast paths. Every choice gives the same answer; the plain ones are for comparison.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Method {
    /// How each step's linear system is solved.
    pub linear: LinearSolver,
    /// Whether trees are stripped and pipes in series merged.
    pub reduce: bool,
    /// Whether friction is evaluated for many pipes at once.
    pub vectorize: bool,
}

impl Default for Method {
    fn default() -> Self {
        Self {
            linear: LinearSolver::Automatic,
            reduce: true,
            vectorize: true,
        }
    }
}

impl Method {
    /// No fast path at all: the whole network, the plain laws and nalgebra's Cholesky.
    pub const PLAIN: Self = Self {
        linear: LinearSolver::Cholesky,
        reduce: false,
        vectorize: false,
    };
}
