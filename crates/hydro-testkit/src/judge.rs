//! The verdict on a solution of a generated network.

use hydro_solve::Solution;

use crate::{Answer, Case, Residuals, verify};

/// What became of one case.
#[derive(Debug, Clone, PartialEq)]
pub enum Verdict {
    /// Solved, verified, and equal to the known answer wherever that is unique.
    Solved(Residuals),
    /// No solution was promised, a problem names the cause, and the sound part is verified.
    Explained(Residuals),
    /// The solver gave up, or denied a solution that exists.
    Unsolved(String),
    /// The solver gave numbers that are not a solution.
    Wrong(String),
}

impl Verdict {
    /// What went wrong, if anything.
    pub fn fault(&self) -> Option<&str> {
        match self {
            Self::Solved(_) | Self::Explained(_) => None,
            Self::Unsolved(fault) | Self::Wrong(fault) => Some(fault),
        }
    }
}

impl Case {
    /// Judges a solution of this case's network.
    pub fn judge(&self, solution: &Solution) -> Verdict {
        let mut problems = solution.problems().iter();
        if let Some(problem) = problems.find(|p| self.known.is_some() || p.code == "not-converged")
        {
            return Verdict::Unsolved(format!("{}: {}", problem.code, problem.message));
        }
        match self.check(&Answer::from(solution)) {
            Err(fault) => Verdict::Wrong(fault),
            Ok(residuals) if solution.is_solved() => Verdict::Solved(residuals),
            Ok(residuals) => Verdict::Explained(residuals),
        }
    }

    /// Verifies an answer, and compares it with what is known to be unique.
    pub fn check(&self, answer: &Answer) -> Result<Residuals, String> {
        let residuals = verify(&self.network, answer)?;
        if let Some((_, expected)) = &self.known {
            expected.compare(&self.network, answer)?;
        }
        Ok(residuals)
    }
}
