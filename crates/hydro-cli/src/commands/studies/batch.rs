//! `hydro batch`: many scenarios on one network.

use std::path::PathBuf;

use clap::ValueHint;
use hydro_analysis::Batch;

use super::listing::{Source, list};
use super::sampling::Sampling;
use crate::args::{Steady, WatchArgs};
use crate::output::{BulkFormat, Outcome, Result};

const EXAMPLES: &str = "\
Examples:
  hydro batch town.inp scenarios.csv --watch J12.pressure,Pump1.flow
  hydro batch town.inp --samples 1000 --seed 7 --watch J12.pressure

A scenario file has a row for each scenario. An empty cell changes nothing:
  scenario,P1.diameter (mm),Pump1.status
  wider,200,
  power cut,,closed";

/// Solve many scenarios, from a file or drawn at random
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    pub(super) common: Steady<BulkFormat>,

    /// The scenarios: a .csv or .json file, or - for standard input
    #[arg(value_hint = ValueHint::FilePath, required_unless_present = "samples", conflicts_with = "Sampling")]
    scenarios: Option<PathBuf>,

    #[command(flatten)]
    watch: WatchArgs,

    #[command(flatten)]
    sampling: Sampling,
}

impl Args {
    pub(super) fn run(&self) -> Result<Outcome> {
        let file = self
            .scenarios
            .as_ref()
            .map(|path| self.common.side_file(path))
            .transpose()?;
        let (network, mut output) = self.common.open()?;
        let watch = self.watch.read(&network)?;
        output.warn(&hydro_solve::review(&network));
        let Some(file) = file else {
            return self.sampling.run(&self.common, network, &watch, output);
        };
        let (scenarios, warnings) = file.scenarios(&network)?;
        drop(file);
        output.warn(&warnings);
        output.expect_text(scenarios.iter().map(|(name, _)| name.as_str()));
        let batch = Batch::for_scenarios(network, &scenarios);
        let outcome = list(
            &self.common,
            &batch,
            &Source::File(&scenarios),
            &watch,
            output,
        );
        // The process need not wait for memory that the system is about to take back.
        std::mem::forget((batch, scenarios));
        outcome
    }
}
