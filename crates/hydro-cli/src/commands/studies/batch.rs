//! `hydro batch`: many scenarios on one network.

use std::ops::ControlFlow;
use std::path::PathBuf;

use clap::ValueHint;
use hydro_analysis::{Batch, MonteCarlo, ScenarioResult, Watch};
use hydro_core::text::counted;

use super::sampling::Sampling;
use super::{Failures, Sink, codes, gather, stream_csv, streaming_progress, table, until_error};
use crate::args::{Common, WatchArgs};
use crate::output::{Cell, Column, Format, Outcome, Output, Page, Result};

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
    pub(super) common: Common,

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
        list(
            &self.common,
            &batch,
            &Source::File(&scenarios),
            &watch,
            output,
        )
    }
}

/// Where scenarios come from.
pub(super) enum Source<'a> {
    File(&'a [hydro_io::Scenario]),
    Samples(&'a MonteCarlo, usize),
}

impl Source<'_> {
    fn run<B>(
        &self,
        batch: &Batch,
        watch: &Watch,
        sink: Sink<ScenarioResult, B>,
    ) -> ControlFlow<B> {
        match *self {
            Self::File(scenarios) => batch.run(scenarios, watch, sink),
            Self::Samples(uncertainty, count) => batch.sample(uncertainty, count, watch, sink),
        }
    }
}

/// Prints a row for each scenario.
pub(super) fn list(
    common: &Common,
    batch: &Batch,
    source: &Source,
    watch: &Watch,
    mut output: Output,
) -> Result<Outcome> {
    let (noun, count) = match *source {
        Source::File(scenarios) => ("scenario", scenarios.len()),
        Source::Samples(_, count) => ("sample", count),
    };
    let (mut failures, mut doubts) = (Failures::of(noun), Failures::of_warnings(noun));
    let watched = watch
        .entries()
        .map(|(selector, output)| Column::quantity(selector, output.metric.quantity()));
    let columns: Vec<_> = [noun, "status"]
        .map(Column::text)
        .into_iter()
        .chain(watched)
        .chain(["problems", "warnings"].map(Column::text))
        .collect();
    let mut note = |result: &ScenarioResult| {
        failures.note(&result.id, &result.problems);
        doubts.note(&result.id, &result.warnings);
    };
    match output.format {
        Format::Csv => {
            let row = |result| {
                note(&result);
                cells(result)
            };
            let progress = streaming_progress(common, "Solving", count);
            stream_csv(&mut output, progress, &columns, row, |sink| {
                source.run(batch, watch, sink)
            })?;
            output.fail(failures.into_notes());
            output.warn(doubts.into_notes());
            Ok(output.finish())
        }
        Format::Json => output.json_streamed("scenarios", |write| {
            let record = |result: ScenarioResult| {
                failures.note(&result.id, &result.problems);
                doubts.note(&result.id, &result.warnings);
                write(&result)
            };
            let progress = streaming_progress(common, "Solving", count);
            until_error(progress, record, |sink| source.run(batch, watch, sink))?;
            Ok((failures.into_notes(), doubts.into_notes()))
        }),
        Format::Table => {
            let results = gather("Solving", count, |sink| source.run(batch, watch, sink));
            results.iter().for_each(note);
            let heading = format!(
                "{} of {} solved",
                count - failures.count,
                counted(count, noun)
            );
            output.fail(failures.into_notes());
            output.warn(doubts.into_notes());
            let mut page = Page::titled(batch.base().network().title());
            page.table(heading, table(columns, results.into_iter().map(cells)));
            output.page(&page)
        }
    }
}

fn cells(result: ScenarioResult) -> Vec<Cell> {
    let values = result.values.numbers().iter().map(|&value| value.into());
    [result.id.into(), result.status.name().into()]
        .into_iter()
        .chain(values)
        .chain([codes(&result.problems), codes(&result.warnings)])
        .collect()
}
