//! Any table as Parquet.

use std::io::{self, Write};

use hydro_core::Units;

use super::GROUP_VALUES;
use super::file::{Chunk, File};
use crate::table::{Cell, Column, Content};

/// Writes rows as they come, and keeps only one group of them.
pub struct RowWriter<'a, W: Write + Send> {
    file: File<W>,
    columns: &'a [Column],
    chunks: Vec<Chunk>,
}

impl<'a, W: Write + Send> RowWriter<'a, W> {
    /// Starts a file.
    pub fn new(stream: W, columns: &'a [Column]) -> io::Result<Self> {
        Ok(Self {
            file: File::new(stream, columns)?,
            chunks: columns.iter().map(|_| Chunk::default()).collect(),
            columns,
        })
    }

    /// Adds a row. Cells missing at its end are empty.
    pub fn row(&mut self, cells: &[Cell]) -> io::Result<()> {
        for (at, (chunk, column)) in self.chunks.iter_mut().zip(self.columns).enumerate() {
            match (cells.get(at).unwrap_or(&Cell::Empty), column.content) {
                (cell, Content::Text) => {
                    chunk.push_text(text_of(cell).map(|text| text.into_bytes().into()))
                }
                (&(Cell::Number(number) | Cell::Measure(number, _)), _) => {
                    chunk.push_numbers(&[number])
                }
                (Cell::Empty | Cell::Text(_), _) => chunk.push_numbers(&[f64::NAN]),
            }
        }
        if self.rows() * self.chunks.len() >= GROUP_VALUES {
            self.flush()?;
        }
        Ok(())
    }

    /// Ends the file.
    pub fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        self.file.finish(Default::default())
    }

    fn rows(&self) -> usize {
        self.chunks.first().map_or(0, Chunk::rows)
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.rows() > 0 {
            self.file.write_group(&self.chunks)?;
            self.chunks.iter_mut().for_each(Chunk::clear);
        }
        Ok(())
    }
}

fn text_of(cell: &Cell) -> Option<String> {
    match cell {
        Cell::Empty => None,
        Cell::Text(text) => Some(text.clone()),
        Cell::Number(number) => Some(number.to_string()),
        Cell::Measure(number, quantity) => Some(
            format!("{number} {}", Units::base().unit(*quantity))
                .trim_end()
                .to_owned(),
        ),
    }
}
