//! `hydro simulate`: a network through time.

mod history;
mod json;
mod run;
mod selection;
mod tables;

use std::io::{IsTerminal, stdout};

use clap::ValueEnum;
use hydro_graph::{Field, Input, Network, Stepping, Target};
use hydro_report::table::records::Records;
use hydro_report::table::run::{event_cells, event_columns};
use hydro_report::{Fields, ParquetWriter};
use hydro_solve::{Metric, Simulation, Summary};

use self::history::History;
use self::run::Run;
use self::selection::Selection;
use crate::args::{Common, CriteriaArgs, FieldsArg, PlotArgs, QualityArg, doubt_input};
use crate::output::records::RecordWriter;
use crate::output::{BulkFormat, Error, Note, Outcome, Result};

type Output = crate::output::Output<BulkFormat>;

const EXAMPLES: &str = "\
Examples:
  hydro simulate town.inp
  hydro simulate town.inp --duration 7d --events
  hydro simulate town.inp --nodes Tower,J12 --links Pump1 --plot levels.svg
  hydro simulate town.inp --duration 7d --quality age
  hydro simulate town.inp --stepping adaptive -o series.csv
  hydro simulate town.inp --fields pressure,flow -o series.parquet";

const PLOT_HELP: &str =
    "Also draw the chosen nodes and links, or else the tanks and pumps, as .svg or .png";

/// Follow tanks, pumps and controls through time
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("plot", |arg| arg.help(PLOT_HELP)))]
pub(crate) struct Args {
    #[command(flatten)]
    common: Common<BulkFormat>,

    #[command(flatten)]
    selection: Selection,

    #[command(flatten)]
    fields: FieldsArg,

    /// How long to run, as in 36h or 7d; a bare number is seconds [default: the file's own]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    duration: Option<String>,

    /// How time advances [default: the file's own, which for .inp is epanet]
    #[arg(long, ignore_case = true)]
    stepping: Option<SteppingChoice>,

    #[command(flatten)]
    quality: QualityArg,

    /// List what switched, when and why
    #[arg(long)]
    events: bool,

    #[command(flatten)]
    plot: PlotArgs,

    #[command(flatten)]
    criteria: CriteriaArgs,
}

/// The elements to write, and which of their results.
type Chosen<'a> = (&'a [Target], &'a Fields);

#[derive(Clone, Copy, ValueEnum)]
enum SteppingChoice {
    Epanet,
    Adaptive,
}

impl Args {
    pub(crate) fn run(self) -> Result<Outcome> {
        let (mut network, mut output) = self.common.open()?;
        if let Some(duration) = &self.duration {
            output.warn(set_duration(&mut network, duration)?);
        }
        self.quality.apply(&mut network)?;
        self.common
            .add_criteria(&self.criteria, &mut network, &mut output)?;
        let elements = self.selection.elements(&network)?;
        let fields = self.fields.read(Metric::of_quality(&network))?;
        let is_one_table = matches!(output.format, BulkFormat::Csv | BulkFormat::Parquet);
        if self.events && is_one_table && self.fields.is_given() {
            return Err(Error::usage(
                "with --events this format has no results for --fields to choose; write the two separately, or as JSON",
            ));
        }
        let stepping = match self.stepping {
            Some(SteppingChoice::Epanet) => Stepping::Epanet,
            Some(SteppingChoice::Adaptive) => Stepping::Adaptive,
            None => network.times().stepping,
        };
        let plotted = self
            .plot
            .plot
            .as_ref()
            .map(|_| self.selection.plotted(&network, &elements));
        let mut run = Run::new(
            Simulation::with_stepping(network, stepping),
            plotted.unwrap_or_default(),
        );
        if output.format == BulkFormat::Csv && !self.common.has_file() && stdout().is_terminal() {
            run.hide_progress();
        }
        match output.format {
            BulkFormat::Table => self.print_page(run, (&elements, &fields), stepping, output),
            BulkFormat::Json => self.print_json(run, (&elements, &fields), output),
            _ if self.events => self.print_events(run, output),
            BulkFormat::Csv => self.print_csv(run, (&elements, &fields), output),
            BulkFormat::Parquet => self.print_parquet(run, (&elements, &fields), output),
        }
    }

    fn print_page(
        &self,
        mut run: Run,
        (elements, fields): Chosen,
        stepping: Stepping,
        mut output: Output,
    ) -> Result<Outcome> {
        let listed = if self.selection.is_given() || self.fields.is_given() {
            elements
        } else {
            &[]
        };
        let mut series = tables::Series::new(run.network(), listed, fields);
        let mut events = Vec::new();
        run.each_step(|step| {
            events.extend(step.events.iter().filter(|_| self.events).cloned());
            series.record(step);
            Ok::<(), Error>(())
        })?;
        let summary = self.conclude(&run, &mut output)?;
        let mut page = tables::summary_page(run.network(), &summary, stepping);
        page.table("Series", series.into_table());
        if self.events {
            tables::list_events(&mut page, run.network(), &events);
        }
        output.page(&page)
    }

    fn print_json(&self, mut run: Run, chosen: Chosen, mut output: Output) -> Result<Outcome> {
        let (mut history, mut events) = (History::default(), Vec::new());
        run.each_step(|step| {
            events.extend(step.events.iter().filter(|_| self.events).cloned());
            match step.is_report {
                true => history.push(json::row(step.solution, chosen)),
                false => Ok(()),
            }
        })
        .map_err(|cause| Error::writing(&std::env::temp_dir(), cause))?;
        let summary = self.conclude(&run, &mut output)?;
        let events = self.events.then_some(events.as_slice());
        output.json(&json::Body::new(
            run.network(),
            chosen,
            &summary,
            events,
            history,
        ))
    }

    fn print_csv(
        &self,
        mut run: Run,
        (elements, fields): Chosen,
        mut output: Output,
    ) -> Result<Outcome> {
        let records = Records::new(
            run.network(),
            Metric::of_quality(run.network()),
            elements,
            fields,
        );
        output.stream_csv(|stream, units| {
            let mut writer = RecordWriter::new(stream, run.network(), &records, units, true)?;
            run.each_report(|solution| writer.record(solution))
        })?;
        self.conclude(&run, &mut output)?;
        Ok(output.finish())
    }

    fn print_parquet(
        &self,
        mut run: Run,
        (elements, fields): Chosen,
        mut output: Output,
    ) -> Result<Outcome> {
        output.stream(|stream, _| {
            let mut writer = ParquetWriter::of_elements(stream, run.network(), elements, fields)?;
            run.each_report(|solution| writer.record(solution))?;
            let summary = run.summary();
            writer.finish(&summary.problems, &summary.warnings)
        })?;
        self.conclude(&run, &mut output)?;
        Ok(output.finish())
    }

    /// The events take the place of the series, in a file that holds one table.
    fn print_events(&self, mut run: Run, mut output: Output) -> Result<Outcome> {
        output.stream_rows(
            output.format == BulkFormat::Parquet,
            &event_columns(),
            |write| {
                run.each_step(|step| {
                    let mut events = step.events.iter();
                    events.try_for_each(|event| write(&event_cells(step.solution.network(), event)))
                })
            },
        )?;
        self.conclude(&run, &mut output)?;
        Ok(output.finish())
    }

    /// Draws the run if asked, and hands its problems and warnings to the output.
    fn conclude(&self, run: &Run, output: &mut Output) -> Result<Summary> {
        self.plot.save(|| run.plot(&output.units))?;
        let summary = run.summary();
        output.fail(&summary.problems);
        output.warn(&summary.warnings);
        Ok(summary)
    }
}

/// Applies `--duration`, and gives any doubt of its unit.
pub(super) fn set_duration(network: &mut Network, text: &str) -> Result<Option<Note>> {
    let input = Input {
        target: Target::Network,
        field: Field::Duration,
    };
    let refuse = |cause: &dyn std::fmt::Display| Error::usage(format!("--duration: {cause}"));
    let seconds = hydro_core::parse_quantity(text, network.quantity(input))
        .map_err(|cause| refuse(&cause))?;
    network
        .set(input, seconds)
        .map_err(|cause| refuse(&cause))?;
    Ok(doubt_input(network, "--duration", input, text))
}
