//! Bad input or usage: whatever ends a command with exit status 2.

use std::io;
use std::path::Path;

use super::{Note, json};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// The faults that stopped a command.
#[derive(Debug)]
pub(crate) struct Error(Vec<Note>);

impl Error {
    /// A fault of the command line.
    pub(crate) fn usage(message: impl ToString) -> Self {
        Self(vec![Note::new("usage", message.to_string())])
    }

    /// A file that cannot be written.
    pub(crate) fn writing(path: &Path, cause: impl std::fmt::Display) -> Self {
        let message = format!("cannot write {}: {cause}", path.display());
        Self(vec![Note::new("unwritable", message)])
    }

    /// A file that cannot be made. The cause's own words would name a temporary file.
    pub(crate) fn creating(path: &Path, cause: &io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::NotFound => Self::writing(path, "its folder does not exist"),
            kind => Self::writing(path, kind),
        }
    }

    pub(crate) fn announce(&self) {
        Note::announce("error", &self.0);
    }

    pub(crate) fn print_json(&self) {
        // The same words are on standard error already.
        json::write_envelope(&mut io::stdout().lock(), "invalid", &self.0, &[], &()).ok();
    }
}

impl From<hydro_io::ReadError> for Error {
    fn from(error: hydro_io::ReadError) -> Self {
        Self(error.diagnostics.iter().map(Note::from).collect())
    }
}

impl From<hydro_graph::SelectorError> for Error {
    fn from(error: hydro_graph::SelectorError) -> Self {
        Self::usage(error)
    }
}

impl From<hydro_core::UnitError> for Error {
    fn from(error: hydro_core::UnitError) -> Self {
        Self::usage(error)
    }
}

impl From<clap::Error> for Error {
    fn from(error: clap::Error) -> Self {
        let text = error.to_string();
        let cause = text.split("\n\n").next().unwrap_or_default();
        let words: Vec<&str> = cause
            .trim_start_matches("error:")
            .split_whitespace()
            .collect();
        Self::usage(words.join(" "))
    }
}
