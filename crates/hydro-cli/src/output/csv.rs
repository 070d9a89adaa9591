//! CSV that a spreadsheet opens safely: units in the header, and no text that runs as a formula.

use std::borrow::{Borrow, Cow};
use std::io::{self, Write};

use hydro_core::Units;

use super::text::printable;
use super::{Cell, Column, Table};

/// The least whole number with twelve figures.
const TWELVE_FIGURES: f64 = 1e11;
/// Only these powers of ten are exact, and so give the shortest digits back.
const EXACT_POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

pub(super) fn write_table(stream: impl Write, table: &Table, units: &Units) -> io::Result<()> {
    let mut writer = CsvWriter::new(stream, &table.columns, units)?;
    table
        .rows
        .iter()
        .try_for_each(|row| writer.row(&row.cells))?;
    writer.finish()
}

/// Writes rows as they come, keeping none.
pub(crate) struct CsvWriter<'a, W: Write> {
    writer: csv::Writer<W>,
    columns: &'a [Column],
    units: &'a Units,
    field: Vec<u8>,
}

impl<'a, W: Write> CsvWriter<'a, W> {
    /// Writes the header.
    pub(crate) fn new(stream: W, columns: &'a [Column], units: &'a Units) -> io::Result<Self> {
        let mut writer = csv::Writer::from_writer(stream);
        let headings = columns.iter().map(|column| match column.symbol(units) {
            "" => inert(&column.name).into_owned(),
            symbol => inert(&format!("{} ({symbol})", column.name)).into_owned(),
        });
        writer.write_record(headings).map_err(io_error)?;
        Ok(Self {
            writer,
            columns,
            units,
            field: Vec::new(),
        })
    }

    /// Writes a row. Cells missing at its end are empty.
    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item: Borrow<Cell>>) -> io::Result<()> {
        let mut cells = cells.into_iter();
        for column in self.columns {
            self.field.clear();
            match cells.next().as_ref().map_or(&Cell::Empty, Borrow::borrow) {
                Cell::Empty => {}
                Cell::Text(text) => self.field.extend_from_slice(inert(text).as_bytes()),
                &Cell::Number(value) => {
                    write_precisely(&mut self.field, column.convert(value, self.units))?;
                }
                &Cell::Measure(value, quantity) => {
                    let unit = self.units.unit(quantity);
                    write_precisely(&mut self.field, unit.from_si(value))?;
                    if !unit.symbol().is_empty() {
                        write!(self.field, " {unit}")?;
                    }
                }
            }
            self.writer.write_field(&self.field).map_err(io_error)?;
        }
        self.writer.write_record(None::<&[u8]>).map_err(io_error)
    }

    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// A file that starts with a byte-order mark if it is not ASCII. Excel reads it as UTF-8 only then.
///
/// The first block written decides, unless it is known beforehand that a later one will need the mark.
pub(super) struct Marked<W> {
    file: W,
    /// Nothing once the file has begun.
    is_foreign: Option<bool>,
}

impl<W> Marked<W> {
    pub(super) fn new(file: W, is_foreign: bool) -> Self {
        Self {
            file,
            is_foreign: Some(is_foreign),
        }
    }
}

impl<W: Write> Write for Marked<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self
            .is_foreign
            .take()
            .is_some_and(|known| known || !bytes.is_ascii())
        {
            self.file.write_all("\u{feff}".as_bytes())?;
        }
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Writes twelve figures: more than any result holds, yet free of a unit conversion's round-off.
fn write_precisely(field: &mut Vec<u8>, value: f64) -> io::Result<()> {
    if !value.is_finite() {
        return Ok(());
    }
    if value == 0.0 {
        field.push(b'0');
        return Ok(());
    }
    let too_small = EXACT_POWERS.partition_point(|scale| value.abs() * scale < TWELVE_FIGURES);
    let rounded = match EXACT_POWERS.get(too_small) {
        Some(scale) if value.abs() < 10.0 * TWELVE_FIGURES => (value * scale).round() / scale,
        _ => value,
    };
    serde_json::to_writer(&mut *field, &rounded)?;
    if field.ends_with(b".0") {
        field.truncate(field.len() - 2);
    }
    Ok(())
}

/// Text that a spreadsheet would run as a formula gets an apostrophe in front.
fn inert(text: &str) -> Cow<'_, str> {
    match text.trim_start().starts_with(['=', '+', '-', '@']) {
        true => format!("'{}", printable(text)).into(),
        false => printable(text),
    }
}

/// Keeps the kind of an I/O error, by which a closed pipe is told from a full disk.
fn io_error(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => io::Error::other(error),
    }
}
