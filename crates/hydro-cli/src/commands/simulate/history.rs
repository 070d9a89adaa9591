//! Numbers written a time at a time and read back a series at a time, in bounded memory.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use tempfile::SpooledTempFile;

/// The most bytes of rows kept in memory, and the most read back at once.
const BUDGET: usize = 2 << 20;
const NUMBER: usize = size_of::<f64>();

/// Rows of equal length. Past the budget they move to a temporary file.
pub(super) struct History {
    store: SpooledTempFile,
    rows: usize,
    width: usize,
    /// The columns last read back, and their bytes row by row.
    band: Range<usize>,
    bytes: Vec<u8>,
}

impl Default for History {
    fn default() -> Self {
        Self {
            store: SpooledTempFile::new(BUDGET),
            rows: 0,
            width: 0,
            band: 0..0,
            bytes: Vec::new(),
        }
    }
}

impl History {
    /// Adds a row. All rows come before the first reading.
    pub(super) fn push(&mut self, row: impl Iterator<Item = f64>) -> io::Result<()> {
        self.bytes.clear();
        row.for_each(|value| self.bytes.extend(value.to_ne_bytes()));
        (self.rows, self.width) = (self.rows + 1, self.bytes.len() / NUMBER);
        self.store.write_all(&self.bytes)
    }

    /// One column from top to bottom. Reading columns in order is cheap.
    pub(super) fn column(&mut self, column: usize) -> io::Result<impl Iterator<Item = f64>> {
        if !self.band.contains(&column) {
            self.read_band(column)?;
        }
        let numbers = self.bytes.as_chunks::<NUMBER>().0.iter();
        let numbers = numbers
            .skip(column - self.band.start)
            .step_by(self.band.len());
        Ok(numbers.map(|&bytes| f64::from_ne_bytes(bytes)))
    }

    fn read_band(&mut self, first: usize) -> io::Result<()> {
        let fitting = BUDGET / NUMBER / self.rows.max(1);
        self.band = first..first + fitting.min(self.width.saturating_sub(first)).max(1);
        self.bytes.resize(self.rows * self.band.len() * NUMBER, 0);
        for (row, part) in self.bytes.chunks_mut(self.band.len() * NUMBER).enumerate() {
            let start = row as u64 * self.width as u64 + first as u64;
            self.store.seek(SeekFrom::Start(start * NUMBER as u64))?;
            self.store.read_exact(part)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_come_back_from_beyond_the_budget() {
        let (rows, width) = (601, 1000);
        let value = |row: usize, column: usize| (row * width + column) as f64;
        let mut history = History::default();
        for row in 0..rows {
            history
                .push((0..width).map(|column| value(row, column)))
                .unwrap();
        }
        assert!(history.store.is_rolled());
        for column in 0..width {
            let expected = (0..rows).map(|row| value(row, column));
            assert!(
                history.column(column).unwrap().eq(expected),
                "column {column}"
            );
            assert!(history.bytes.len() <= BUDGET);
        }
    }
}
