//! Generated networks for tests and benchmarks.
//!
//! A [`Case`] is built backwards from its answer, so a solver can be held to that answer:
//!
//! ```
//! let case = hydro_testkit::Case::new(13);
//! let verdict = case.judge(&hydro_solve::solve(&case.network));
//! assert_eq!(verdict.fault(), None);
//! ```

mod dice;
mod generate;
mod judge;
mod mesh;
mod operated;
mod town;
mod verify;

pub use generate::{Case, Family};
pub use judge::Verdict;
pub use mesh::mesh;
pub use operated::{Operated, Outcome, Reference};
pub use town::town;
pub use verify::unique::Expected;
pub use verify::{Answer, Residuals, verify, verify_within};
