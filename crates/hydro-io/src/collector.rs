//! Gathering a file's faults as it is read.

use hydro_graph::{Fault, Input, Network, NetworkBuilder, Place};

use crate::bare::bare_number;
use crate::encoding::Decoded;
use crate::{Diagnostic, Format, ReadError, Source, limits, text};

/// Decodes a file and has `read` make something of its text. Any error fails the whole.
pub(crate) fn collect<T>(
    source: &Source,
    format: Option<Format>,
    read: impl FnOnce(&Decoded, &mut Collector) -> Option<T>,
) -> Result<(T, Vec<Diagnostic>), ReadError> {
    let decoded = text::decode(source, format)?;
    let (text, name) = (&decoded.text, &source.name);
    let mut faults = Collector::default();
    let guess = match (source.encoding, decoded.code_page) {
        (Some(given), _) if decoded.is_malformed => {
            let message = format!("this is not text in the encoding {given}");
            faults.error("not-text", text.find(char::REPLACEMENT_CHARACTER), message, &[]);
            None
        }
        (None, Some(guess)) => text::first_guessed(&decoded, format).map(|offset| {
            let message = format!(
                "the file is not Unicode, and its encoding was guessed to be {guess}; if this text looks wrong, name another with --encoding"
            );
            (offset, message)
        }),
        _ => None,
    };
    let made = read(&decoded, &mut faults);
    if let Some((offset, message)) = guess {
        // A wrong guess may be the very cause of the errors, so it is listed with them.
        let list = if faults.has_errors() {
            &mut faults.errors
        } else {
            &mut faults.warnings
        };
        list.push(
            Some(offset),
            Diagnostic::new("guessed-encoding", message, &[]),
        );
    }
    match made {
        _ if faults.has_errors() => Err(ReadError {
            diagnostics: faults.errors.locate(text, name, "faults"),
        }),
        Some(value) => Ok((value, faults.warnings.locate(text, name, "warnings"))),
        None => Err(ReadError::whole_file(
            name,
            "syntax",
            "the file cannot be read",
        )),
    }
}

/// The errors and warnings of one file, each at a byte offset into its decoded text.
#[derive(Clone, Default)]
pub(crate) struct Collector {
    errors: Earliest,
    warnings: Earliest,
    /// If they are asked for: where numbers lack a unit, and one that they might have.
    bare_numbers: Option<Vec<(usize, String)>>,
}

/// Diagnostics, each after its offset.
type Placed = Vec<(Option<usize>, Diagnostic)>;

impl Collector {
    pub(crate) fn noting_bare_numbers() -> Self {
        Self {
            bare_numbers: Some(Vec::new()),
            ..Self::default()
        }
    }

    pub(crate) fn notes_bare_numbers(&self) -> bool {
        self.bare_numbers.is_some()
    }

    /// Notes a quantity's text if it is a number other than zero, with no unit.
    #[inline]
    pub(crate) fn note_if_bare(
        &mut self,
        offset: usize,
        text: &str,
        usual_unit: impl FnOnce() -> String,
    ) {
        if let Some(list) = &mut self.bare_numbers
            && bare_number(text).is_some_and(|number| number != 0.0)
        {
            list.push((offset, usual_unit()));
        }
    }

    pub(crate) fn take_bare_numbers(&mut self) -> Vec<(usize, String)> {
        self.bare_numbers.take().unwrap_or_default()
    }

    /// The first errors, how many more there are, and the first warnings.
    pub(crate) fn into_parts(self) -> (Placed, usize, Placed) {
        let more = self.errors.count - self.errors.kept.len();
        (self.errors.kept, more, self.warnings.kept)
    }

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

    /// Warns of the first bare number that the network's file would read otherwise.
    pub(crate) fn doubt_bare_number(
        &mut self,
        network: &Network,
        input: Input,
        text: &str,
        offset: impl FnOnce() -> usize,
    ) {
        let mut seen = self.warnings.kept.iter();
        if !input.field.is_number() || seen.any(|(_, warning)| warning.code == "bare-number") {
            return;
        }
        if let Some(doubt) = network.doubt_bare_number(input.target, network.quantity(input), text)
        {
            let label = network.label(input.target, input.field.name());
            self.warning(
                "bare-number",
                Some(offset()),
                format!("{label}: {doubt}"),
                &[],
            );
        }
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
#[derive(Clone, Default)]
struct Earliest {
    kept: Placed,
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
