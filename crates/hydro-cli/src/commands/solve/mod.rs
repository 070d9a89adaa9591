//! `hydro solve`: one instant.

mod lists;
mod overview;
mod tables;
pub(crate) mod view;

use std::io::Write;

use clap::ValueEnum;
use hydro_core::Units;
use hydro_report::Plot;
use hydro_solve::{LinearSolver, Method, Solver};
use serde_json::json;

use crate::args::{Common, PlotArgs};
use crate::error::Result;
use crate::output::{Outcome, Page};

/// With more links than this, a second thread earns the cost of starting it.
const LARGE: usize = 3000;

const EXAMPLES: &str = "\
Examples:
  hydro solve network.json
  hydro solve town.inp --all --units si
  hydro solve town.inp --set 'P7.diameter=200 mm' --set P9.status=closed
  hydro solve town.inp -o results.csv --plot map.svg";

/// Find every flow and head at time zero
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("plot", |arg| arg.help("Also draw a map of pressures and velocities, as .svg or .png")))]
pub(crate) struct Args {
    #[command(flatten)]
    common: Common<Format>,

    #[command(flatten)]
    plot: PlotArgs,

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

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Table,
    Json,
    Csv,
    Geojson,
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
        let is_large = solution.network().link_count() > LARGE;
        output.fail(solution.problems());
        output.warn(solution.warnings());
        self.plot.save(|| Plot::map(solution, &output.units))?;
        let outcome = match output.format {
            Format::Json => {
                let head =
                    json!({"iterations": solution.iterations(), "residuals": solution.residuals()});
                let in_parallel = is_large && self.common.network.allows_threads();
                output.json_and_more(&head, |stream| lists::write(stream, solution, in_parallel))
            }
            Format::Csv => {
                output.stream_csv(|stream, units| view::write_csv(stream, solution, units))?;
                Ok(output.finish())
            }
            Format::Geojson => {
                let features = hydro_report::geojson(solution, &Units::base());
                output.stream(|stream, _| writeln!(stream, "{}", features.trim_end()))?;
                Ok(output.finish())
            }
            Format::Table => {
                let mut page = Page::titled(solution.network().title());
                view::describe(&mut page, solution, self.all);
                output.page(&page)
            }
        };
        if is_large {
            // The process need not wait for memory that the system is about to take back.
            std::mem::forget(solver);
        }
        outcome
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
