//! The commands that solve one network many times.

mod batch;
mod fireflow;
mod listing;
mod outages;
mod sampling;
mod sensitivity;

use std::convert::Infallible;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;

use hydro_analysis::StudyError;
use hydro_core::Quantity;
use hydro_core::text::counted;
use hydro_graph::{Network, Target};
use hydro_solve::Finding;

use crate::args::{Common, Formats, doubt_number, doubt_pressure};
use crate::output::{Cell, Column, Error, Format, Note, Outcome, Output, Page, Result, Table};
use crate::progress::Progress;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Batch(batch::Args),
    Fireflow(fireflow::Args),
    Outages(outages::Args),
    Sensitivity(sensitivity::Args),
}

impl Command {
    pub(crate) fn run(self) -> Result<Outcome> {
        match &self {
            Self::Batch(args) => args.common.network.in_pool(|| args.run())?,
            Self::Fireflow(args) => args.common.network.in_pool(|| args.run())?,
            Self::Outages(args) => args.common.network.in_pool(|| args.run())?,
            Self::Sensitivity(args) => args.run(),
        }
    }
}

/// A study's callback.
type Sink<'a, T, B = Infallible> = &'a mut dyn FnMut(T) -> ControlFlow<B>;

/// Runs a study to its end under a progress bar.
fn gather<T>(
    label: &'static str,
    total: usize,
    study: impl FnOnce(Sink<T>) -> ControlFlow<Infallible>,
) -> Vec<T> {
    let (progress, mut results) = (Progress::new(label, total), Vec::with_capacity(total));
    let ControlFlow::Continue(()) = study(&mut |result| {
        progress.advance(1);
        results.push(result);
        ControlFlow::Continue(())
    });
    results
}

/// No bar when results stream to the terminal, where it would write over them.
fn streaming_progress<F: Formats>(
    common: &Common<F>,
    label: &'static str,
    total: usize,
) -> Option<Progress> {
    (common.has_file() || !io::stdout().is_terminal()).then(|| Progress::new(label, total))
}

/// Runs a study, and stops it at the first result that cannot be written.
fn until_error<T>(
    progress: Option<Progress>,
    mut write: impl FnMut(T) -> io::Result<()>,
    study: impl FnOnce(Sink<T, io::Error>) -> ControlFlow<io::Error>,
) -> io::Result<()> {
    let ended = study(&mut |result| {
        progress.iter().for_each(|progress| progress.advance(1));
        write(result).map_or_else(ControlFlow::Break, ControlFlow::Continue)
    });
    ended.break_value().map_or(Ok(()), Err)
}

fn table(
    columns: impl IntoIterator<Item = Column>,
    rows: impl IntoIterator<Item = Vec<Cell>>,
) -> Table {
    let mut table = Table::new(columns);
    rows.into_iter().for_each(|row| table.row(row));
    table
}

/// The cases of a study that have no answer, or a warning. The first few are spelt out, and the rest counted.
struct Failures {
    noun: &'static str,
    /// The code and the last words of the note that counts the rest.
    rest: (&'static str, &'static str),
    count: usize,
    notes: Vec<Note>,
}

impl Failures {
    const SPELT_OUT: usize = 10;

    fn of(noun: &'static str) -> Self {
        Self {
            noun,
            rest: ("more-unsolved", "not solved"),
            count: 0,
            notes: Vec::new(),
        }
    }

    fn of_warnings(noun: &'static str) -> Self {
        Self {
            rest: ("more-warnings", "with warnings"),
            ..Self::of(noun)
        }
    }

    fn note(&mut self, id: &str, problems: &[Finding]) {
        self.count += usize::from(!problems.is_empty());
        if self.count <= Self::SPELT_OUT {
            self.notes.extend(problems.iter().map(|problem| {
                Note::new(
                    problem.code,
                    format!("{} {id}: {}", self.noun, problem.message),
                )
                .about(problem.elements.clone())
            }));
        }
    }

    fn into_notes(mut self) -> Vec<Note> {
        if self.count > Self::SPELT_OUT {
            let rest = counted(self.count - Self::SPELT_OUT, &format!("more {}", self.noun));
            self.notes
                .push(Note::new(self.rest.0, format!("{rest} {}", self.rest.1)));
        }
        self.notes
    }
}

/// The codes of a case's problems, for a cell.
fn codes(problems: &[Finding]) -> Cell {
    let mut codes: Vec<&str> = problems.iter().map(|problem| problem.code).collect();
    codes.dedup();
    (!codes.is_empty()).then(|| codes.join(" ")).into()
}

/// Ends a study that cannot start. An unsolved network is a result, with an empty list under `key`.
fn give_up(error: StudyError, mut output: Output, key: &str) -> Result<Outcome> {
    let StudyError::Unsolved(problems) = &error else {
        return Err(Error::usage(error));
    };
    output.fail(problems);
    match output.format {
        Format::Json => output.json(&serde_json::json!({ key: [] })),
        Format::Csv => output.csv(&Table::new([Column::text("id")])),
        Format::Table => {
            let mut page = Page::default();
            page.line("The network as it stands is not solved, so there is nothing to study.");
            output.page(&page)
        }
    }
}

/// Reads the flags that take a quantity in a network's terms.
struct Flags<'a> {
    network: &'a Network,
    output: &'a mut Output,
}

impl Flags<'_> {
    fn read(
        &mut self,
        flag: &str,
        text: &Option<String>,
        quantity: Quantity,
    ) -> Result<Option<f64>> {
        let doubt = |text| {
            doubt_number(
                self.network,
                &format!("--{flag}"),
                Target::Network,
                quantity,
                text,
            )
        };
        self.output.warn(text.as_deref().and_then(doubt));
        let value = (text.as_deref()).map(|text| self.network.parse_number(quantity, text));
        (value.transpose()).map_err(|cause| Error::usage(format!("--{flag}: {cause}")))
    }

    fn flow(&mut self, flag: &str, text: &Option<String>) -> Result<Option<f64>> {
        self.read(flag, text, Quantity::Flow)
    }

    fn pressure(&mut self, flag: &str, text: &Option<String>) -> Result<Option<f64>> {
        let pressure = self.read(flag, text, Quantity::Pressure)?;
        self.output
            .warn(pressure.and_then(|value| doubt_pressure(&format!("--{flag}"), value)));
        Ok(pressure)
    }
}

/// How many rows of a ranking to print: a page is for reading, and other forms are complete.
fn rows_to_show(top: Option<usize>, format: Format) -> usize {
    const ON_A_PAGE: usize = 20;
    top.unwrap_or(if format == Format::Table {
        ON_A_PAGE
    } else {
        usize::MAX
    })
}

/// Says how to see the rows of a ranking that are left off a page.
fn mention_rest(page: &mut Page, shown: usize, total: usize) {
    if shown < total {
        page.line(format!(
            "  {} more: use --top N, or --format csv for all",
            total - shown
        ));
    }
}
