//! The commands.

mod breaches;
mod check;
mod convert;
mod design;
mod ids;
mod import;
mod report;
mod simulate;
mod solve;
mod studies;
mod tooling;

use clap::{Parser, Subcommand};

use crate::output::{Outcome, Result};

const EXAMPLES: &str = "\
Examples:
  hydro solve network.json
  hydro simulate town.inp --events
  hydro solve --help

Exit status: 0 solved, 1 no valid solution for some of the network, 2 bad input.";

/// Every flow and head in a pipe network
#[derive(Parser)]
#[command(name = "hydro", bin_name = "hydro", version, max_term_width = 100, after_help = EXAMPLES)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    Solve(solve::Args),
    Simulate(simulate::Args),
    #[command(flatten)]
    Design(design::Command),
    #[command(flatten)]
    Studies(studies::Command),
    Report(report::Args),
    Check(check::Args),
    Import(Box<import::Args>),
    Convert(convert::Args),
    Schema(tooling::Schema),
    Completions(tooling::Completions),
}

impl Command {
    pub(crate) fn run(self) -> Result<Outcome> {
        match self {
            Self::Solve(args) => args.run(),
            Self::Simulate(args) => args.run(),
            Self::Design(command) => command.run(),
            Self::Studies(command) => command.run(),
            Self::Report(args) => args.run(),
            Self::Check(args) => args.run(),
            Self::Import(args) => args.run(),
            Self::Convert(args) => args.run(),
            Self::Schema(args) => args.run(),
            Self::Completions(args) => args.run(),
        }
    }
}
