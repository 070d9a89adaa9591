//! Nodes and links as rows of CSV.

use std::io::{self, Write};

use hydro_core::Units;
use hydro_graph::Network;
use hydro_report::table::records::Records;
use hydro_solve::{Key, Solution};

use super::Column;
use super::csv::{CsvWriter, push_number, push_text};

/// Writes the records of one solution after another.
pub(crate) struct RecordWriter<'a, W: Write> {
    stream: W,
    records: &'a Records,
    units: &'a Units,
    is_timed: bool,
    /// By row: the labels as they are written, which is the same at every time.
    labels: Vec<Vec<u8>>,
    /// By result, and then by row.
    numbers: Vec<Vec<f64>>,
}

impl<'a, W: Write> RecordWriter<'a, W> {
    /// Writes the header. Rows start with their `time` if `is_timed`.
    pub(crate) fn new(
        mut stream: W,
        network: &Network,
        records: &'a Records,
        units: &'a Units,
        is_timed: bool,
    ) -> io::Result<Self> {
        let time = is_timed.then(|| Column::clock("time"));
        let columns: Vec<Column> = time.into_iter().chain(records.columns()).collect();
        CsvWriter::new(&mut stream, &columns, units)?;
        let labels = records.elements().iter().map(|&element| {
            let mut text = Vec::new();
            for label in Records::LABELS {
                push_text(
                    &mut text,
                    label.fixed(network, element).text().unwrap_or_default(),
                );
                text.push(b',');
            }
            text
        });
        Ok(Self {
            stream,
            units,
            is_timed,
            labels: labels.collect(),
            numbers: vec![vec![0.0; records.elements().len()]; records.results().count()],
            records,
        })
    }

    pub(crate) fn record(&mut self, solution: &Solution) -> io::Result<()> {
        let keys: Vec<Key> = self.records.results().collect();
        for ((at, numbers), key) in self.numbers.iter_mut().enumerate().zip(&keys) {
            if let Key::Metric(metric) = key {
                self.records.read(at, solution, numbers);
                let unit = self.units.unit(metric.quantity());
                numbers
                    .iter_mut()
                    .for_each(|number| *number = unit.from_si(*number));
            }
        }
        let mut line = Vec::new();
        if self.is_timed {
            push_number(&mut line, solution.time());
            line.push(b',');
        }
        let (after_time, statuses) = (line.len(), self.records.statuses(solution));
        for (row, (labels, status)) in self.labels.iter().zip(statuses).enumerate() {
            line.truncate(after_time);
            line.extend_from_slice(labels);
            for (key, numbers) in keys.iter().zip(&self.numbers) {
                match (key, status) {
                    (Key::Status, Some(status)) => line.extend_from_slice(status.name().as_bytes()),
                    (Key::Status, None) => {}
                    _ => push_number(&mut line, numbers[row]),
                }
                line.push(b',');
            }
            line.pop();
            line.push(b'\n');
            self.stream.write_all(&line)?;
        }
        Ok(())
    }
}
