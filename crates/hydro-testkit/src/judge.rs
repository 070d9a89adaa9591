//! The verdict on a solution of a generated network.

use hydro_solve::Solution;

use crate::verify::verify_exact;
use crate::{Answer, Case, Residuals, verify};

/// What became of one case.
#[derive(Debug, Clone, PartialEq)]
pub enum Verdict {
    /// Solved, verified, and equal to the known answer wherever that is unique.
    Solved(Residuals),
    /// No solution was promised, a problem names the cause, and the sound part is verified. Or
    /// the solution is another than the known one, is as exact, and warns that it is not unique.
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
            Err(fault) => {
                (self.second_answer(solution)).map_or(Verdict::Wrong(fault), Verdict::Explained)
            }
            Ok(residuals) if solution.is_solved() => Verdict::Solved(residuals),
            Ok(residuals) => Verdict::Explained(residuals),
        }
    }

    /// Two answers that differ in a number and both obey every law to 10⁻⁸ m prove that the
    /// known one was not the only one. A head that is merely left out proves nothing.
    fn second_answer(&self, solution: &Solution) -> Option<Residuals> {
        let (known, _) = self.known.as_ref()?;
        let answer = Answer::from(solution);
        let says_so = solution
            .warnings()
            .iter()
            .any(|warning| warning.code == "not-unique");
        (says_so && answer.differs_from(known))
            .then(|| verify_exact(&self.network, &answer).ok())?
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
