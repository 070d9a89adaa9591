//! CSV that a spreadsheet opens safely: units in the header, and no text that runs as a formula.

use std::borrow::Borrow;
use std::io::{self, Write};

use hydro_core::Units;

use super::text::printable;
use super::{Cell, Column};

/// The least whole number with twelve figures.
const TWELVE_FIGURES: f64 = 1e11;
/// A number that needs more is written with an exponent.
const MOST_DECIMALS: usize = 16;
/// Only these powers of ten are exact, and so give the shortest digits back.
const EXACT_POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

/// Writes rows as they come, keeping none.
pub(crate) struct CsvWriter<'a, W: Write> {
    stream: W,
    columns: &'a [Column],
    units: &'a Units,
    line: Vec<u8>,
}

impl<'a, W: Write> CsvWriter<'a, W> {
    /// Writes the header.
    pub(crate) fn new(stream: W, columns: &'a [Column], units: &'a Units) -> io::Result<Self> {
        let mut writer = Self {
            stream,
            columns,
            units,
            line: Vec::new(),
        };
        writer.row(columns.iter().map(|column| match column.symbol(units) {
            "" => Cell::from(column.name.as_str()),
            symbol => format!("{} ({symbol})", column.name).into(),
        }))?;
        Ok(writer)
    }

    /// Writes a row. Cells missing at its end are empty.
    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item: Borrow<Cell>>) -> io::Result<()> {
        let (mut cells, line) = (cells.into_iter(), &mut self.line);
        line.clear();
        for column in self.columns {
            match cells.next().as_ref().map_or(&Cell::Empty, Borrow::borrow) {
                Cell::Empty => {}
                Cell::Text(text) => push_text(line, text),
                &Cell::Number(value) => push_number(line, column.convert(value, self.units)),
                &Cell::Measure(value, quantity) => {
                    let (unit, mut number) = (self.units.unit(quantity), Vec::new());
                    push_number(&mut number, unit.from_si(value));
                    let number = String::from_utf8_lossy(&number);
                    push_quoted(line, format!("{number} {unit}").trim_end());
                }
            }
            line.push(b',');
        }
        line.pop();
        // A blank line would be no row at all.
        line.extend_from_slice(if line.is_empty() { b"\"\"\n" } else { b"\n" });
        self.stream.write_all(line)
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
#[inline]
pub(super) fn push_number(line: &mut Vec<u8>, value: f64) {
    if value == 0.0 {
        line.push(b'0');
    } else if value.is_finite() {
        push_figures(line, value);
    }
}

fn push_figures(line: &mut Vec<u8>, value: f64) {
    let size = value.abs();
    let decimals = EXACT_POWERS
        .iter()
        .filter(|&scale| size * scale < TWELVE_FIGURES)
        .count();
    let Some(scale) = EXACT_POWERS
        .get(decimals)
        .filter(|_| size < 10.0 * TWELVE_FIGURES)
    else {
        return push_shortest(line, value);
    };
    let figures = (size * scale + 0.5) as u64;
    match decimals <= MOST_DECIMALS {
        true => push_decimal(line, value < 0.0, figures, decimals),
        false => push_shortest(line, (figures as f64 / scale).copysign(value)),
    }
}

/// Writes a whole number over a power of ten, with no zeros at its end.
fn push_decimal(line: &mut Vec<u8>, is_negative: bool, figures: u64, decimals: usize) {
    const WIDTH: usize = 2 + MOST_DECIMALS;
    let mut digits = [b'0'; WIDTH];
    let mut own = itoa::Buffer::new();
    let own = own.format(figures).as_bytes();
    digits[WIDTH - own.len()..].copy_from_slice(own);
    let (whole, fraction) = digits[WIDTH - own.len().max(decimals + 1)..]
        .split_at(own.len().max(decimals + 1) - decimals);
    if is_negative {
        line.push(b'-');
    }
    line.extend_from_slice(whole);
    if let Some(last) = fraction.iter().rposition(|&digit| digit != b'0') {
        line.push(b'.');
        line.extend_from_slice(&fraction[..=last]);
    }
}

fn push_shortest(line: &mut Vec<u8>, value: f64) {
    serde_json::to_writer(&mut *line, &value).expect("memory takes any number");
    if line.ends_with(b".0") {
        line.truncate(line.len() - 2);
    }
}

/// Text that a spreadsheet would run as a formula gets an apostrophe in front.
pub(super) fn push_text(line: &mut Vec<u8>, text: &str) {
    match text.trim_start().starts_with(['=', '+', '-', '@']) {
        true => push_quoted(line, &format!("'{}", printable(text))),
        false => push_quoted(line, &printable(text)),
    }
}

/// In quotes if it needs them, as RFC 4180 has it.
fn push_quoted(line: &mut Vec<u8>, text: &str) {
    match text.contains([',', '"', '\r', '\n']) {
        true => line.extend(format!("\"{}\"", text.replace('"', "\"\"")).into_bytes()),
        false => line.extend_from_slice(text.as_bytes()),
    }
}

#[cfg(test)]
mod tests {
    fn written(value: f64) -> String {
        let mut line = Vec::new();
        super::push_number(&mut line, value);
        String::from_utf8(line).unwrap()
    }

    #[test]
    fn numbers_have_the_twelve_figures_that_the_standard_library_gives() {
        for step in -2500..2700 {
            for value in [1.0, -1.0].map(|sign| sign * (f64::from(step) * 0.010_07).exp()) {
                let expected: f64 = format!("{value:.11e}").parse().unwrap();
                assert_eq!(written(value).parse(), Ok(expected));
            }
        }
        let values = [
            0.0,
            1500.0,
            -0.25,
            0.999_999_999_999_9,
            1e-5,
            1e-6,
            1e12,
            f64::NAN,
        ];
        let texts = [
            "0",
            "1500",
            "-0.25",
            "1",
            "0.00001",
            "1e-6",
            "1000000000000",
            "",
        ];
        assert_eq!(values.map(written), texts);
    }
}
