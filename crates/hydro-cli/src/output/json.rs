//! JSON results, laid out with one record to a line.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::Formatter;

use super::Note;

/// A list that is made as it is written, so that a large result is never copied.
pub(crate) struct Each<I>(pub(crate) I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Each<I> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

#[derive(Serialize)]
struct Envelope<'a, B> {
    status: &'a str,
    problems: &'a [Note],
    warnings: &'a [Note],
    #[serde(flatten)]
    body: B,
}

pub(crate) fn write_envelope(
    stream: &mut impl Write,
    status: &str,
    problems: &[Note],
    warnings: &[Note],
    body: &impl Serialize,
) -> io::Result<()> {
    let envelope = Envelope {
        status,
        problems,
        warnings,
        body,
    };
    let layout = Layout::default();
    envelope.serialize(&mut serde_json::Serializer::with_formatter(
        &mut *stream,
        layout,
    ))?;
    stream.write_all(b"\n")
}

/// Breaks lines before each key outside any list, and before each record of an outermost list.
#[derive(Default)]
struct Layout {
    /// The open objects that are in no list.
    objects: usize,
    lists: usize,
    /// The open objects that are in a list.
    records: usize,
    /// Whether the outermost open list holds records.
    has_records: bool,
}

fn new_line<W: ?Sized + Write>(writer: &mut W, depth: usize) -> io::Result<()> {
    writer.write_all(b"\n")?;
    (0..depth).try_for_each(|_| writer.write_all(b"  "))
}

impl Formatter for Layout {
    fn begin_object<W: ?Sized + Write>(&mut self, writer: &mut W) -> io::Result<()> {
        if (self.lists, self.records) == (1, 0) {
            self.has_records = true;
            new_line(writer, self.objects + 1)?;
        }
        match self.lists {
            0 => self.objects += 1,
            _ => self.records += 1,
        }
        writer.write_all(b"{")
    }

    fn end_object<W: ?Sized + Write>(&mut self, writer: &mut W) -> io::Result<()> {
        if self.lists == 0 {
            self.objects -= 1;
            new_line(writer, self.objects)?;
        } else {
            self.records -= 1;
        }
        writer.write_all(b"}")
    }

    fn begin_object_key<W: ?Sized + Write>(
        &mut self,
        writer: &mut W,
        first: bool,
    ) -> io::Result<()> {
        if !first {
            writer.write_all(b",")?;
        }
        match self.lists {
            0 => new_line(writer, self.objects),
            _ => Ok(()),
        }
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, writer: &mut W) -> io::Result<()> {
        match self.lists {
            0 => writer.write_all(b": "),
            _ => writer.write_all(b":"),
        }
    }

    fn begin_array<W: ?Sized + Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.lists += 1;
        writer.write_all(b"[")
    }

    fn end_array<W: ?Sized + Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.lists -= 1;
        if self.lists == 0 && std::mem::take(&mut self.has_records) {
            new_line(writer, self.objects)?;
        }
        writer.write_all(b"]")
    }
}
