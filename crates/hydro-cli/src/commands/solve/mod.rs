//! `hydro solve`: one instant.

mod overview;
mod tables;
pub(crate) mod view;

use clap::ValueEnum;
use hydro_solve::{LinearSolver, Method, Solver};

use crate::args::Common;
use crate::error::Result;
use crate::output::{Format, Outcome, Page};

const EXAMPLES: &str = "\
Examples:
  hydro solve network.json
  hydro solve town.inp --all --units si
  hydro solve town.inp --set 'P7.diameter=200 mm' --set P9.status=closed
  hydro solve town.inp -o results.csv --plot map.svg";

/// Find every flow and head at time zero
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    common: Common,

    /// List every node and link, however large the network
    #[arg(long)]
    all: bool,

    /// How each linear system is solved; every choice gives the same answer [default: automatic]
    #[arg(long, value_name = "SOLVER", help_heading = "Advanced")]
    linear_solver: Option<Linear>,

    /// Take no fast path: the whole network, the plain laws and a plain Cholesky factorisation
    #[arg(long, help_heading = "Advanced")]
    plain: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Linear {
    Automatic,
    Schedule,
    Cholesky,
    Supernodal,
}

impl Args {
    pub(crate) fn run(self) -> Result<Outcome> {
        let (network, mut output) = self.common.open()?;
        let mut solver = Solver::with_method(network, self.method());
        let solution = solver.solve();
        output.fail(solution.problems());
        output.warn(solution.warnings());
        match output.format {
            Format::Json => output.json(&view::json(solution)),
            Format::Csv => {
                output.stream(|stream, units| view::write_csv(stream, solution, units))?;
                Ok(output.finish())
            }
            Format::Table => {
                let mut page = Page::titled(solution.network().title());
                view::describe(&mut page, solution, self.all);
                output.page(&page)
            }
        }
    }

    fn method(&self) -> Method {
        let mut method = if self.plain {
            Method::PLAIN
        } else {
            Method::default()
        };
        method.linear = match self.linear_solver {
            None => method.linear,
            Some(Linear::Automatic) => LinearSolver::Automatic,
            Some(Linear::Schedule) => LinearSolver::Schedule,
            Some(Linear::Cholesky) => LinearSolver::Cholesky,
            Some(Linear::Supernodal) => LinearSolver::Supernodal,
        };
        method
    }
}
