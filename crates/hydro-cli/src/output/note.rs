//! A problem, a warning or an error, whichever library it came from.

use std::io::{self, IsTerminal, Write};

use clap::builder::styling::{AnsiColor, Style};
use hydro_io::Diagnostic;
use hydro_solve::Finding;
use serde::Serialize;

use super::text::{allows_style, printable};

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Note {
    pub(super) code: &'static str,
    pub(super) message: String,
    elements: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<usize>,
    /// What a terminal shows.
    #[serde(skip)]
    shown: String,
}

impl Note {
    pub(crate) fn new(code: &'static str, message: impl Into<String>) -> Self {
        let message = message.into();
        Self {
            code,
            shown: printable(&message).into_owned(),
            message,
            elements: Vec::new(),
            file: None,
            line: None,
            column: None,
        }
    }

    /// The same note, about the elements with these ids.
    pub(crate) fn about(self, elements: Vec<String>) -> Self {
        Self { elements, ..self }
    }

    /// Writes notes to standard error under a label such as `warning`.
    pub(crate) fn announce(label: &str, notes: &[Self]) {
        let mut stderr = io::stderr().lock();
        let style = match (allows_style(stderr.is_terminal()), label) {
            (false, _) => Style::new(),
            (true, "warning") => AnsiColor::Yellow.on_default().bold(),
            (true, _) => AnsiColor::Red.on_default().bold(),
        };
        for Self { code, shown, .. } in notes {
            let line = format!("{style}{label}[{code}]{style:#}: {shown}\n");
            // With standard error closed there is nobody left to tell.
            stderr.write_all(line.as_bytes()).ok();
        }
    }
}

impl From<&Finding> for Note {
    fn from(finding: &Finding) -> Self {
        Self::new(finding.code, &finding.message).about(finding.elements.clone())
    }
}

impl From<&Diagnostic> for Note {
    fn from(diagnostic: &Diagnostic) -> Self {
        Self {
            code: diagnostic.code,
            message: diagnostic.message.clone(),
            elements: diagnostic.elements.clone(),
            file: Some(diagnostic.file.clone()).filter(|file| !file.is_empty()),
            line: diagnostic.line,
            column: diagnostic.column,
            shown: diagnostic.to_string(),
        }
    }
}
