//! The Jacobian of the mass balances with respect to the heads, and three ways to solve with it.

mod bordered;
mod cholesky;
mod elimination;
mod pattern;
mod refined;
#[cfg(feature = "faer")]
mod supernodal;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use nalgebra::{DVector, Vector2};
use nalgebra_sparse::CscMatrix;
use nalgebra_sparse::pattern::SparsityPattern;

use bordered::Bordered;
use cholesky::Cholesky;
use elimination::Elimination;
pub(crate) use elimination::{Number, Schedule};
use pattern::Ordering;

/// Up to this many unknowns, nalgebra's factorisation adds under a millisecond to one solve.
const MIDDLING_CORE: usize = 400;
/// A solve that is out by more than this share would slow Newton's method.
const ROUGH: f64 = 1e-5;

/// The way that each Newton step's linear system is solved. One that is named is the only one used.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LinearSolver {
    /// nalgebra's factorisation for one solve of a small or middling core, the supernodal code for
    /// dense meshes, and otherwise the schedule.
    #[default]
    Automatic,
    /// An elimination without subtractions that replays a list of updates made once.
    Schedule,
    /// nalgebra's sparse Cholesky factorisation.
    Cholesky,
    /// faer's supernodal Cholesky factorisation. It needs the feature `faer`.
    Supernodal,
}

impl LinearSolver {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Automatic => "automatic",
            Self::Schedule => "schedule",
            Self::Cholesky => "cholesky",
            Self::Supernodal => "supernodal",
        }
    }
}

/// What a compilation asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Choice {
    Named(LinearSolver),
    ForOneSolve,
    ForRepeats,
}

/// The Jacobian as conductances, in a lower triangle with rows and columns in elimination order.
///
/// Entry (i, j) holds how much more flows from j to i per metre of head at j, and then how much
/// more flows from i to j per metre at i. They differ only across an active regulator. The
/// diagonal's first number is the node's conductance to known heads; the true diagonal is its sum
/// with the rest of the column, and keeping the parts apart loses no digits.
pub(crate) type Conductances = CscMatrix<Vector2<f64>>;

/// What to do with a zone that no conductance ties to a known head.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Floating {
    /// A net inflow within this leaves the zone's head alone, m³/s.
    pub(crate) tolerance: f64,
    /// Otherwise the head moves this far with the surplus, m, so that a boundary link can give way.
    pub(crate) shift: f64,
}

impl Floating {
    /// Leaves every floating zone where it is.
    pub(crate) const STILL: Self = Self {
        tolerance: f64::INFINITY,
        shift: 0.0,
    };

    fn shift_for(self, surplus: f64) -> f64 {
        if surplus.abs() <= self.tolerance {
            0.0
        } else {
            self.shift.copysign(surplus)
        }
    }
}

/// How a factorisation went.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Factored {
    Not,
    /// Subtraction took most of its digits.
    Roughly,
    /// Subtraction took digits, which each solve wins back at a cost.
    WithRefining,
    Well,
}

trait Factorization: Send + Sync {
    /// Factorises the matrix. Only the schedule overwrites it.
    fn factor(&mut self, matrix: &mut Conductances) -> Factored;

    /// Turns surplus flows into head corrections. True if a floating zone was shifted.
    fn solve(&mut self, matrix: &Conductances, values: &mut [f64], floating: Floating) -> bool;

    fn solve_transposed(&mut self, matrix: &Conductances, values: &mut [f64]);

    /// The list of updates that it replays, if it does.
    fn schedule(&self) -> Option<&Arc<Schedule>> {
        None
    }

    fn boxed_clone(&self) -> Box<dyn Factorization>;
}

/// A Jacobian with a fixed pattern and a symbolic factorisation made once.
pub(crate) struct Jacobian {
    matrix: Conductances,
    solver: LinearSolver,
    /// None if the solver that was named is not in this build.
    factorization: Option<Box<dyn Factorization>>,
    /// Whether nalgebra's factorisation gives way to the schedule once that would do better.
    is_provisional: bool,
}

impl Clone for Jacobian {
    fn clone(&self) -> Self {
        Self {
            matrix: self.matrix.clone(),
            factorization: self.factorization.as_ref().map(|own| own.boxed_clone()),
            ..*self
        }
    }
}

impl Jacobian {
    /// Orders `size` unknowns joined by `pairs` for little fill, and returns each one's new position.
    pub(crate) fn new(size: usize, pairs: &[[usize; 2]], choice: Choice) -> (Self, Vec<usize>) {
        let mut ordering = Ordering::new(size, pairs);
        let is_provisional =
            choice == Choice::ForOneSolve && size <= MIDDLING_CORE && !ordering.is_dense;
        let solver = match choice {
            Choice::Named(solver) => solver,
            _ if is_provisional => LinearSolver::Cholesky,
            _ if ordering.is_dense && cfg!(feature = "faer") => LinearSolver::Supernodal,
            _ => LinearSolver::Schedule,
        };
        let stored = match is_provisional || solver == LinearSolver::Schedule {
            true => ordering.filled(),
            false => ordering.lower(),
        };
        let factorization = analyse(solver, &stored);
        let values = vec![Vector2::zeros(); stored.nnz()];
        let matrix =
            CscMatrix::try_from_pattern_and_values(stored, values).expect("one value per entry");
        (
            Self {
                matrix,
                solver,
                factorization,
                is_provisional,
            },
            ordering.positions,
        )
    }

    pub(crate) fn solver(&self) -> LinearSolver {
        self.solver
    }

    pub(crate) fn schedule(&self) -> Option<&Arc<Schedule>> {
        self.factorization.as_ref()?.schedule()
    }

    /// Hands over to the schedule, unless a solver was named. True if it did, which loses the factor.
    pub(crate) fn expect_repeats(&mut self) -> bool {
        let hands_over = std::mem::take(&mut self.is_provisional);
        if hands_over {
            self.solver = LinearSolver::Schedule;
            self.factorization = analyse(self.solver, self.matrix.pattern());
        }
        hands_over
    }

    /// Where an edge between two positions is stored. Positions past the last are known heads.
    pub(crate) fn slot(&self, a: usize, b: usize) -> Option<usize> {
        let (column, row) = (a.min(b), a.max(b));
        let size = self.matrix.ncols();
        if column >= size || column == row {
            return None;
        }
        let within = if row < size {
            self.matrix
                .pattern()
                .lane(column)
                .binary_search(&row)
                .ok()?
        } else {
            0
        };
        Some(self.matrix.col_offsets()[column] + within)
    }

    /// Zeroes every slot, ready for assembly.
    pub(crate) fn cleared(&mut self) -> &mut [Vector2<f64>] {
        let values = self.matrix.values_mut();
        values.fill(Vector2::zeros());
        values
    }

    pub(crate) fn factor(&mut self) -> Factored {
        let Some(factorization) = &mut self.factorization else {
            return Factored::Not;
        };
        let factored = factorization.factor(&mut self.matrix);
        if factored < Factored::Well && self.is_provisional {
            self.expect_repeats();
            return self.factor();
        }
        factored
    }

    /// Turns surplus flows into changes of head, which are zero at known heads. True if a floating zone was shifted.
    pub(crate) fn solve(&mut self, values: &mut DVector<f64>, floating: Floating) -> bool {
        let unknowns = self.unknowns_of(values);
        (self.factorization.as_mut()).is_some_and(|own| own.solve(&self.matrix, unknowns, floating))
    }

    /// The adjoint solve, with the factor at hand.
    pub(crate) fn solve_transposed(&mut self, values: &mut DVector<f64>) {
        let unknowns = self.unknowns_of(values);
        if let Some(factorization) = &mut self.factorization {
            factorization.solve_transposed(&self.matrix, unknowns);
        }
    }

    fn unknowns_of<'a>(&self, values: &'a mut DVector<f64>) -> &'a mut [f64] {
        let (unknowns, known) = values.as_mut_slice().split_at_mut(self.matrix.ncols());
        known.fill(0.0);
        unknowns
    }
}

/// The symbolic factorisation.
fn analyse(solver: LinearSolver, stored: &SparsityPattern) -> Option<Box<dyn Factorization>> {
    Some(match solver {
        _ if stored.major_dim() == 0 => Box::new(Elimination::new(stored)),
        LinearSolver::Automatic | LinearSolver::Schedule => Box::new(Elimination::new(stored)),
        LinearSolver::Cholesky => Box::new(Bordered::new(Cholesky::new(stored))),
        #[cfg(feature = "faer")]
        LinearSolver::Supernodal => Box::new(Bordered::new(supernodal::Supernodal::new(stored)?)),
        #[cfg(not(feature = "faer"))]
        LinearSolver::Supernodal => return None,
    })
}
