//! Results as Parquet, in SI.

mod file;
mod rows;

use std::io::{self, Write};

use bytes::Bytes;
use hydro_graph::{Network, Target};
use hydro_solve::{Finding, Key, Metric, Solution};
use parquet::data_type::ByteArray;
use serde_json::json;

use self::file::{Chunk, File};
pub use self::rows::RowWriter;
use crate::Fields;
use crate::table::Column;
use crate::table::records::{Records, every_element};

/// A group of rows holds about this many values, which is all the memory that writing takes.
const GROUP_VALUES: usize = 1 << 20;

/// Writes a solution as Parquet, with a row for each node and then each link.
///
/// The columns are those of [`ParquetWriter`], without `time`.
pub fn write_parquet(
    stream: impl Write + Send,
    solution: &Solution,
    fields: &Fields,
) -> io::Result<()> {
    let (network, records) = (solution.network(), Records::of_solution(solution, fields));
    let mut writer = ParquetWriter::start(stream, network, records, false)?;
    writer.record(solution)?;
    writer.finish(solution.problems(), solution.warnings())
}

/// Streams a run as Parquet, with a row for each element at each time.
///
/// The columns are `time`, `id`, `kind`, `from`, `to` and the results, in SI, and null where an
/// element has no value. The file's metadata has the `units`, `status`, `problems` and `warnings`.
///
/// ```
/// use hydro_core::Wall;
/// use hydro_graph::{Junction, Network, Pipe, Tank, TankShape};
/// use hydro_report::{Fields, ParquetWriter};
///
/// let network = Network::builder()
///     .node("Tank", Tank::new(20.0, 4.0, TankShape::Cylinder(10.0)))
///     .node("Village", Junction::new(0.0).with_demand(0.005))
///     .link("Main", "Tank", "Village", Pipe::new(500.0, 0.1, Wall::HazenWilliams(130.0)))
///     .duration(6.0 * 3600.0)
///     .build()?;
/// let mut file = Vec::new();
/// let mut writer = ParquetWriter::new(&mut file, &network, &Fields::named(["head", "flow"], None)?)?;
/// let mut run = hydro_solve::Simulation::new(network);
/// while let Some(step) = run.step() {
///     if step.is_report {
///         writer.record(step.solution)?;
///     }
/// }
/// let summary = run.summary();
/// writer.finish(&summary.problems, &summary.warnings)?;
/// assert!(file.starts_with(b"PAR1"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct ParquetWriter<W: Write + Send> {
    file: File<W>,
    records: Records,
    /// For each label, its text by row.
    labels: [Vec<Option<ByteArray>>; Records::LABELS.len()],
    times: Option<Chunk>,
    /// They are the same in every full group, so are encoded once.
    label_chunks: [Chunk; Records::LABELS.len()],
    result_chunks: Vec<Chunk>,
    /// The solutions in the present group.
    instants: usize,
    /// Scratch by row.
    numbers: Vec<f64>,
}

impl<W: Write + Send> ParquetWriter<W> {
    /// Starts a file of every node and link.
    pub fn new(stream: W, network: &Network, fields: &Fields) -> io::Result<Self> {
        Self::of_elements(stream, network, &every_element(network), fields)
    }

    /// Starts a file of some of them.
    pub fn of_elements(
        stream: W,
        network: &Network,
        elements: &[Target],
        fields: &Fields,
    ) -> io::Result<Self> {
        let records = Records::new(network, Metric::of_quality(network), elements, fields);
        Self::start(stream, network, records, true)
    }

    fn start(stream: W, network: &Network, records: Records, is_timed: bool) -> io::Result<Self> {
        let time = is_timed.then(|| Column::clock("time"));
        let columns: Vec<Column> = time.into_iter().chain(records.columns()).collect();
        let texts = |label: Key| {
            let text = |&element| Some(label.fixed(network, element).text()?.into());
            records.elements().iter().map(text).collect()
        };
        Ok(Self {
            file: File::new(stream, &columns)?,
            labels: Records::LABELS.map(texts),
            times: is_timed.then(Chunk::default),
            label_chunks: Default::default(),
            result_chunks: records.results().map(|_| Chunk::default()).collect(),
            instants: 0,
            numbers: vec![0.0; records.elements().len()],
            records,
        })
    }

    /// Adds the rows of one instant of the network's run.
    pub fn record(&mut self, solution: &Solution) -> io::Result<()> {
        if let Some(times) = &mut self.times {
            self.numbers.fill(solution.time());
            times.push_numbers(&self.numbers);
        }
        for ((at, key), chunk) in self
            .records
            .results()
            .enumerate()
            .zip(&mut self.result_chunks)
        {
            if key == Key::Status {
                for status in self.records.statuses(solution) {
                    chunk.push_text(
                        status.map(|status| Bytes::from_static(status.name().as_bytes()).into()),
                    );
                }
            } else {
                self.records.read(at, solution, &mut self.numbers);
                chunk.push_numbers(&self.numbers);
            }
        }
        self.instants += 1;
        let columns = self.labels.len() + self.result_chunks.len();
        if self.instants * self.numbers.len() * columns >= GROUP_VALUES {
            self.flush()?;
        }
        Ok(())
    }

    /// Ends the file, with what is wrong or doubtful about its results.
    pub fn finish(mut self, problems: &[Finding], warnings: &[Finding]) -> io::Result<()> {
        self.flush()?;
        let status = if problems.is_empty() {
            "solved"
        } else {
            "unsolved"
        };
        let facts = [
            ("status", json!(status)),
            ("problems", json!(problems)),
            ("warnings", json!(warnings)),
        ];
        self.file.finish(
            facts
                .into_iter()
                .map(|(key, value)| (key.to_owned(), value))
                .collect(),
        )
    }

    fn flush(&mut self) -> io::Result<()> {
        let rows = std::mem::take(&mut self.instants) * self.numbers.len();
        if rows == 0 {
            return Ok(());
        }
        let places = usize::from(self.times.is_some())..;
        for ((chunk, texts), place) in self.label_chunks.iter_mut().zip(&self.labels).zip(places) {
            if chunk.rows() != rows {
                chunk.clear();
                for text in texts.iter().cycle().take(rows) {
                    chunk.push_text(text.clone());
                }
                self.file.encode(place, chunk)?;
            }
        }
        let chunks = self
            .times
            .iter()
            .chain(&self.label_chunks)
            .chain(&self.result_chunks);
        self.file.write_group(chunks)?;
        for chunk in self.times.iter_mut().chain(&mut self.result_chunks) {
            chunk.clear();
        }
        Ok(())
    }
}
