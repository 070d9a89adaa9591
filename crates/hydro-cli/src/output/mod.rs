//! Printing a result: where it goes, in which form, and what is said beside it.

pub(crate) mod csv;
mod error;
pub(crate) mod json;
mod note;
pub(crate) mod number;
mod page;
pub(crate) mod records;
pub(crate) mod text;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use hydro_core::Units;
use hydro_io::AtomicFile;
pub(crate) use hydro_report::table::{Cell, Column, Table};
use serde::Serialize;

pub(crate) use error::{Error, Result};
pub(crate) use note::Note;
pub(crate) use page::Page;

/// The code of the warning that is given only once, however many numbers earn it.
pub(crate) const BARE_NUMBER: &str = "bare-number";
const BUFFER_BYTES: usize = 1 << 16;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    #[default]
    Table,
    Json,
    Csv,
}

/// The formats of a command whose result can be very long.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum BulkFormat {
    #[default]
    Table,
    Json,
    Csv,
    Parquet,
}

/// How a command that ran to its end came out, as an exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Solved = 0,
    Unsolved = 1,
}

/// A buffered stream to standard output or to the file of `-o`.
pub(crate) type Stream<'a> = BufWriter<&'a mut (dyn Write + Send)>;

/// The place for one result. Note its problems and warnings, then print it in the form asked for.
pub(crate) struct Output<F = Format> {
    pub(crate) format: F,
    /// The units to show.
    pub(crate) units: Units,
    /// The time of a run that a steady result is about, and a line that says so.
    pub(crate) time: Option<(f64, String)>,
    file: Option<(PathBuf, AtomicFile)>,
    has_foreign_text: bool,
    problems: Vec<Note>,
    warnings: Vec<Note>,
}

impl<F> Output<F> {
    /// Opens the file at once, so that a bad path is found before the work and not after it.
    pub(crate) fn new(format: F, units: Units, path: Option<&Path>) -> Result<Self> {
        let create = |path: &Path| match AtomicFile::create(path) {
            Ok(file) => Ok((path.to_owned(), file)),
            Err(cause) => Err(Error::creating(path, &cause)),
        };
        Ok(Self {
            format,
            units,
            file: path.map(create).transpose()?,
            time: None,
            has_foreign_text: false,
            problems: Vec::new(),
            warnings: Vec::new(),
        })
    }

    /// Notes problems. Any at all make the status `unsolved` and the exit status 1.
    pub(crate) fn fail(&mut self, problems: impl IntoIterator<Item: Into<Note>>) {
        self.problems.extend(problems.into_iter().map(Into::into));
    }

    /// Notes warnings.
    pub(crate) fn warn(&mut self, warnings: impl IntoIterator<Item: Into<Note>>) {
        for warning in warnings.into_iter().map(Into::into) {
            let is_bare = |note: &Note| note.code == BARE_NUMBER;
            if !(is_bare(&warning) && self.warnings.iter().any(is_bare)) {
                self.warnings.push(warning);
            }
        }
    }

    /// Takes note of text that a long result may hold anywhere; see [`csv::Marked`].
    pub(crate) fn expect_text<'a>(&mut self, mut texts: impl Iterator<Item = &'a str>) {
        self.has_foreign_text |= texts.any(|text| !text.is_ascii());
    }

    /// The messages of the warnings noted so far.
    pub(crate) fn warning_messages(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(|note| note.message.as_str())
    }

    /// Prints `status`, `problems` and `warnings`, then the keys of `body`, which has none of those.
    pub(crate) fn json(self, body: &impl Serialize) -> Result<Outcome> {
        let status = self.status();
        self.json_with_status(status, body)
    }

    /// As [`json`](Self::json), where `more` writes further keys as text, each after a comma.
    pub(crate) fn json_and_more(
        mut self,
        body: &impl Serialize,
        more: impl FnOnce(&mut Stream) -> io::Result<()>,
    ) -> Result<Outcome> {
        deliver(self.file.take(), |stream| {
            stream.write_all(b"{")?;
            self.write_members(stream, body)?;
            more(stream)?;
            stream.write_all(b"\n}\n")
        })?;
        Ok(self.finish())
    }

    /// Prints the list `key` a record at a time, then the status with the problems and warnings that `fill` returns.
    pub(crate) fn json_streamed<T: Serialize>(
        mut self,
        key: &'static str,
        fill: impl FnOnce(&mut dyn FnMut(&T) -> io::Result<()>) -> io::Result<(Vec<Note>, Vec<Note>)>,
    ) -> Result<Outcome> {
        deliver(self.file.take(), |stream| {
            write!(stream, "{{\n  \"{key}\": [")?;
            let mut separator = "";
            let (problems, warnings) = fill(&mut |record| {
                write!(stream, "{}\n    ", std::mem::replace(&mut separator, ","))?;
                Ok(serde_json::to_writer(&mut *stream, record)?)
            })?;
            self.fail(problems);
            self.warn(warnings);
            stream.write_all(b"\n  ],")?;
            self.write_members(stream, &())?;
            stream.write_all(b"\n}\n")
        })?;
        Ok(self.finish())
    }

    /// Writes a small result without its braces.
    fn write_members(&self, stream: &mut Stream, body: &impl Serialize) -> io::Result<()> {
        let mut text = Vec::new();
        json::write_envelope(
            &mut text,
            self.status(),
            &self.problems,
            &self.warnings,
            &self.timed(body),
        )?;
        stream.write_all(&text["{".len()..text.len() - "\n}\n".len()])
    }

    /// A body after the `time` that it is about, if one was asked for.
    fn timed(&self, body: &impl Serialize) -> impl Serialize {
        #[derive(Serialize)]
        struct Timed<B> {
            #[serde(skip_serializing_if = "Option::is_none")]
            time: Option<f64>,
            #[serde(flatten)]
            body: B,
        }
        Timed {
            time: self.time.as_ref().map(|time| time.0),
            body,
        }
    }

    fn status(&self) -> &'static str {
        if self.problems.is_empty() {
            "solved"
        } else {
            "unsolved"
        }
    }

    /// As [`json`](Self::json), for a command that solves nothing.
    pub(crate) fn json_with_status(
        mut self,
        status: &str,
        body: &impl Serialize,
    ) -> Result<Outcome> {
        deliver(self.file.take(), |stream| {
            json::write_envelope(
                stream,
                status,
                &self.problems,
                &self.warnings,
                &self.timed(body),
            )
        })?;
        Ok(self.finish())
    }

    /// Prints one table as CSV.
    pub(crate) fn csv(self, table: &Table) -> Result<Outcome> {
        self.one_table(false, table)
    }

    /// Prints one table as Parquet.
    pub(crate) fn parquet(self, table: &Table) -> Result<Outcome> {
        self.one_table(true, table)
    }

    fn one_table(mut self, is_parquet: bool, table: &Table) -> Result<Outcome> {
        self.stream_rows(is_parquet, &table.columns, |write| {
            table.rows.iter().try_for_each(|row| write(&row.cells))
        })?;
        Ok(self.finish())
    }

    /// Prints a table as Parquet or else as CSV, a row at a time. Call [`finish`](Self::finish) afterwards.
    pub(crate) fn stream_rows(
        &mut self,
        is_parquet: bool,
        columns: &[Column],
        fill: impl FnOnce(&mut dyn FnMut(&[Cell]) -> io::Result<()>) -> io::Result<()>,
    ) -> Result<()> {
        if is_parquet {
            return self.stream(|stream, _| {
                let mut writer = hydro_report::RowWriter::new(stream, columns)?;
                fill(&mut |cells| writer.row(cells))?;
                writer.finish()
            });
        }
        self.stream_csv(|stream, units| {
            let mut writer = csv::CsvWriter::new(stream, columns, units)?;
            fill(&mut |cells| writer.row(cells))
        })
    }

    /// Prints text and tables for reading.
    pub(crate) fn page(mut self, page: &Page) -> Result<Outcome> {
        let styled = self.file.is_none() && text::allows_style(io::stdout().is_terminal());
        let preface = self.time.take().map(|time| time.1);
        self.stream(|stream, units| page.write(stream, preface.as_deref(), units, styled))?;
        Ok(self.finish())
    }

    /// Prints the whole result as it is made. Call [`finish`](Self::finish) afterwards.
    pub(crate) fn stream(
        &mut self,
        write: impl FnOnce(&mut Stream, &Units) -> io::Result<()>,
    ) -> Result<()> {
        deliver(self.file.take(), |stream| write(stream, &self.units))
    }

    /// As [`stream`](Self::stream), for CSV.
    pub(crate) fn stream_csv(
        &mut self,
        write: impl FnOnce(&mut dyn Write, &Units) -> io::Result<()>,
    ) -> Result<()> {
        let (is_file, is_foreign) = (self.file.is_some(), self.has_foreign_text);
        self.stream(|stream, units| {
            if !is_file {
                return write(stream, units);
            }
            let mut marked =
                BufWriter::with_capacity(BUFFER_BYTES, csv::Marked::new(stream, is_foreign));
            write(&mut marked, units)?;
            marked.flush()
        })
    }

    /// Writes the warnings and problems to standard error, last so that they stay in sight.
    pub(crate) fn finish(self) -> Outcome {
        Note::announce("warning", &self.warnings);
        Note::announce("problem", &self.problems);
        if self.problems.is_empty() {
            Outcome::Solved
        } else {
            Outcome::Unsolved
        }
    }
}

fn deliver(
    file: Option<(PathBuf, AtomicFile)>,
    write: impl FnOnce(&mut Stream) -> io::Result<()>,
) -> Result<()> {
    let fill = |sink: &mut (dyn Write + Send)| {
        let mut stream = BufWriter::with_capacity(BUFFER_BYTES, sink);
        write(&mut stream).and_then(|()| stream.flush())
    };
    let (name, written) = match file {
        Some((path, mut file)) => (path, fill(&mut file).and_then(|()| file.commit())),
        None => ("standard output".into(), fill(&mut io::stdout())),
    };
    match written {
        // A reader that stops early, as `head` does, has all it wanted.
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::writing(&name, cause))
        }
        _ => Ok(()),
    }
}
