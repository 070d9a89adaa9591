//! A row for each scenario of a batch.

use std::ops::ControlFlow;

use hydro_analysis::{Batch, MonteCarlo, ScenarioResult, Watch};
use hydro_core::text::counted;

use super::{Failures, Sink, codes, gather, streaming_progress, table, until_error};
use crate::args::Common;
use crate::output::{BulkFormat, Cell, Column, Outcome, Output, Page, Result};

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
    common: &Common<BulkFormat>,
    batch: &Batch,
    source: &Source,
    watch: &Watch,
    mut output: Output<BulkFormat>,
) -> Result<Outcome> {
    let (noun, count) = match *source {
        Source::File(scenarios) => ("scenario", scenarios.len()),
        Source::Samples(_, count) => ("sample", count),
    };
    let (mut failures, mut doubts) = (Failures::of(noun), Failures::of_warnings(noun));
    let watched = watch
        .columns()
        .map(|(selector, observed)| Column::quantity(selector, observed.quantity()));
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
        BulkFormat::Csv | BulkFormat::Parquet => {
            let progress = streaming_progress(common, "Solving", count);
            output.stream_rows(output.format == BulkFormat::Parquet, &columns, |write| {
                let row = |result| {
                    note(&result);
                    write(&cells(result))
                };
                until_error(progress, row, |sink| source.run(batch, watch, sink))
            })?;
            output.fail(failures.into_notes());
            output.warn(doubts.into_notes());
            Ok(output.finish())
        }
        BulkFormat::Json => output.json_streamed("scenarios", |write| {
            let record = |result: ScenarioResult| {
                failures.note(&result.id, &result.problems);
                doubts.note(&result.id, &result.warnings);
                write(&result)
            };
            let progress = streaming_progress(common, "Solving", count);
            until_error(progress, record, |sink| source.run(batch, watch, sink))?;
            Ok((failures.into_notes(), doubts.into_notes()))
        }),
        BulkFormat::Table => {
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
