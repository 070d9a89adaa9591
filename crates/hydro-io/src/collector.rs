//! Gathering a file's faults as it is read.

use std::path::Path;

use hydro_graph::{Fault, Network, NetworkBuilder, Place};

use crate::{Diagnostic, ReadError, limits, text};

/// Decodes a file and has `read` make something of its text. Any error fails the whole.
pub(crate) fn collect<T>(
    bytes: &[u8],
    name: &str,
    read: impl FnOnce(&str, &mut Collector) -> Option<T>,
) -> Result<(T, Vec<Diagnostic>), ReadError> {
    let text = text::decode(bytes, name)?;
    let mut faults = Collector::default();
    if let Some(offset) = text::foreign_code_page(bytes, &text) {
        let message = "the file is not Unicode and was read as Windows-1252; if this text looks wrong, save the file as UTF-8";
        faults.warning("guessed-encoding", Some(offset), message, &[]);
    }
    match read(&text, &mut faults) {
        _ if faults.has_errors() => Err(ReadError {
            diagnostics: faults.errors.locate(&text, name, "faults"),
        }),
        Some(value) => Ok((value, faults.warnings.locate(&text, name, "warnings"))),
        None => Err(ReadError::whole_file(
            name,
            "syntax",
            "the file cannot be read",
        )),
    }
}

/// As [`collect`], for a file on disk of a kind that has no warnings.
pub(crate) fn collect_file<T>(
    path: &Path,
    read: impl FnOnce(&str, &mut Collector) -> Option<T>,
) -> Result<T, ReadError> {
    Ok(collect(&text::load(path)?, &path.display().to_string(), read)?.0)
}

/// The errors and warnings of one file, each at a byte offset into its decoded text.
#[derive(Default)]
pub(crate) struct Collector {
    errors: Earliest,
    warnings: Earliest,
}

impl Collector {
    pub(crate) fn error(
        &mut self,
        code: &'static str,
        offset: Option<usize>,
        message: impl Into<String>,
        elements: &[&str],
    ) {
        self.errors
            .push(offset, Diagnostic::new(code, message, elements));
    }

    pub(crate) fn warning(
        &mut self,
        code: &'static str,
        offset: Option<usize>,
        message: impl Into<String>,
        elements: &[&str],
    ) {
        self.warnings
            .push(offset, Diagnostic::new(code, message, elements));
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.errors.count > 0
    }

    /// Whether more errors would only be counted, so that costly hints can be left out.
    pub(crate) fn is_full(&self) -> bool {
        self.errors.count >= limits::DIAGNOSTICS
    }

    /// Builds the network, placing each fault by its element and field.
    pub(crate) fn build(
        &mut self,
        builder: NetworkBuilder,
        offset_of: impl Fn(Place, Option<&str>) -> Option<usize>,
    ) -> Option<Network> {
        self.build_except(builder, offset_of, |_| false)
    }

    /// As [`build`](Self::build), leaving out the faults that only echo an error already reported.
    pub(crate) fn build_except(
        &mut self,
        builder: NetworkBuilder,
        offset_of: impl Fn(Place, Option<&str>) -> Option<usize>,
        is_echo: impl Fn(&Fault) -> bool,
    ) -> Option<Network> {
        if builder.nodes.len().max(builder.links.len()) > limits::ELEMENTS {
            self.too_many_elements(None);
            return None;
        }
        let invalid = match builder.build() {
            Ok(network) => return Some(network),
            Err(invalid) => invalid,
        };
        for fault in invalid.faults.into_iter().filter(|fault| !is_echo(fault)) {
            // Finding a field costs a pass over its element.
            let field = fault.field.filter(|_| !self.is_full());
            let elements: Vec<&str> = fault.elements.iter().map(|id| id.as_str()).collect();
            self.error(
                fault.code,
                offset_of(fault.place, field),
                fault.message,
                &elements,
            );
        }
        None
    }

    pub(crate) fn too_many_elements(&mut self, offset: Option<usize>) {
        let message = format!(
            "a network holds at most {0} nodes and {0} links",
            limits::ELEMENTS
        );
        self.error("too-large", offset, message, &[]);
    }
}

/// The diagnostics nearest the top of the file, and a count of all.
#[derive(Default)]
struct Earliest {
    kept: Vec<(Option<usize>, Diagnostic)>,
    count: usize,
}

impl Earliest {
    fn push(&mut self, offset: Option<usize>, diagnostic: Diagnostic) {
        self.count += 1;
        let position = self.kept.partition_point(|(other, _)| *other <= offset);
        self.kept.insert(position, (offset, diagnostic));
        self.kept.truncate(limits::DIAGNOSTICS);
    }

    fn locate(mut self, text: &str, file: &str, noun: &str) -> Vec<Diagnostic> {
        if let more @ 1.. = self.count - self.kept.len() {
            let message = format!("and {more} more {noun}");
            self.kept
                .push((None, Diagnostic::new("more", message, &[])));
        }
        let (mut line, mut counted) = (1, 0);
        let located = self.kept.into_iter().map(|(offset, mut diagnostic)| {
            diagnostic.file = file.to_owned();
            if let Some(offset) = offset {
                let offset = text.floor_char_boundary(offset);
                line += memchr::memchr_iter(b'\n', &text.as_bytes()[counted..offset]).count();
                counted = offset;
                let (before, after) = text.split_at(offset);
                let start = before.rfind('\n').map_or(0, |end| end + 1);
                diagnostic.locate(line, &before[start..], after.lines().next().unwrap_or(""));
            }
            diagnostic
        });
        located.collect()
    }
}
