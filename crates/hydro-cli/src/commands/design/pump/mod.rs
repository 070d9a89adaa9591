//! `hydro pump`: operating points and curves.

mod tables;

use std::path::PathBuf;

use clap::{ValueEnum, ValueHint};
use hydro_analysis::{PumpOptions, RankBy, analyze_pumps};
use hydro_core::Quantity;
use hydro_graph::Target;
use hydro_report::Plot;

use super::values::quantity;
use super::{body, note};
use crate::args::{Common, PlotArgs, doubt_number};
use crate::output::{Error, Format, Outcome, Page, Result};

const EXAMPLES: &str = "\
Examples:
  hydro pump station.json
  hydro pump station.json Pump1 --speeds 0.8,0.9,1 --plot speeds.svg
  hydro pump station.json Pump1 --candidates pumps.json --duty '45 L/s'
  hydro pump town.inp PU7 --curves -o curves.csv";

/// Find where pumps operate, alone and together
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    common: Common,

    /// The pumps [default: all]
    #[arg(value_name = "ID")]
    pumps: Vec<String>,

    /// Also run each pump at these relative speeds
    #[arg(long, value_name = "SPEED,...", value_delimiter = ',', value_parser = quantity(Quantity::Fraction))]
    speeds: Vec<f64>,

    /// Rank the pumps of this JSON file in the place of the one named
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    candidates: Option<PathBuf>,

    /// The flow that a candidate must deliver [default: that of the present pump]
    #[arg(long, value_name = "FLOW", requires = "candidates")]
    duty: Option<String>,

    /// What orders the candidates that suit the duty
    #[arg(
        long,
        value_name = "KEY",
        default_value = "energy",
        requires = "candidates"
    )]
    rank_by: Key,

    /// List the points of the pump and system curves; JSON always has them
    #[arg(long)]
    curves: bool,

    #[command(flatten)]
    plot: PlotArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Key {
    Energy,
    Power,
    Efficiency,
    Npsh,
}

impl Args {
    pub(super) fn run(self) -> Result<Outcome> {
        let (network, mut output) = self.common.open()?;
        let mut options = PumpOptions::default();
        // Commas separate ids, as in other commands, but an id may itself hold one.
        let ids = |list: String| match network.find_link(&list) {
            Some(_) => vec![list],
            None => list.split(',').map(|id| id.trim().to_owned()).collect(),
        };
        options.pumps = self.pumps.into_iter().flat_map(ids).collect();
        options.speeds = self.speeds;
        if let Some(text) = &self.duty {
            let flow = network.parse_number(Quantity::Flow, text);
            options.duty_flow =
                Some(flow.map_err(|cause| Error::usage(format!("--duty: {cause}")))?);
            output.warn(doubt_number(
                &network,
                "--duty",
                Target::Network,
                Quantity::Flow,
                text,
            ));
        }
        options.rank_by = match self.rank_by {
            Key::Energy => RankBy::Energy,
            Key::Power => RankBy::Power,
            Key::Efficiency => RankBy::Efficiency,
            Key::Npsh => RankBy::NpshMargin,
        };
        if let Some(path) = &self.candidates {
            let (candidates, warnings) = self.common.side_file(path)?.pumps(&network)?;
            options.candidates = candidates;
            output.warn(&warnings);
        }
        let analysis = self
            .common
            .network
            .in_pool(|| analyze_pumps(&network, &options))??;
        note(&mut output, &analysis.outcome);
        self.plot.save(|| Plot::pumps(&analysis, &output.units))?;
        match output.format {
            Format::Json => output.json(&body(&analysis)?),
            Format::Csv if self.curves => output.csv(&tables::curves(&analysis.pumps)),
            Format::Csv => {
                let table = tables::every_duty(&analysis, &output.units);
                output.csv(&table)
            }
            Format::Table => {
                let mut page = Page::titled(network.title());
                tables::describe(&mut page, &analysis, &output.units);
                if self.curves {
                    page.table("Curves", tables::curves(&analysis.pumps));
                }
                output.page(&page)
            }
        }
    }
}
