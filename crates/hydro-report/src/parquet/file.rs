//! A Parquet file, written one group of rows at a time.

use std::io::{self, Write};
use std::sync::Arc;

use bytes::Bytes;
use hydro_core::Units;
use parquet::basic::{LogicalType, Repetition, Type as Physical};
use parquet::column::writer::{ColumnCloseResult, ColumnWriter, get_column_writer};
use parquet::data_type::ByteArray;
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::schema::types::{ColumnPath, Type};
use serde_json::{Map, Value};

use crate::table::{Column, Content};

/// The values of one column in a group of rows.
#[derive(Default)]
pub(super) struct Chunk {
    /// By row: one if it has a value, else zero.
    levels: Vec<i16>,
    /// The values that there are, in whichever list fits the column.
    numbers: Vec<f64>,
    texts: Vec<ByteArray>,
    /// The bytes in the file, of a chunk that stands in many groups.
    encoded: Option<(Bytes, ColumnCloseResult)>,
}

impl Chunk {
    pub(super) fn rows(&self) -> usize {
        self.levels.len()
    }

    /// A NaN is no value.
    pub(super) fn push_numbers(&mut self, numbers: &[f64]) {
        /// Most runs of this many have all their values or none.
        const RUN: usize = 64;
        for run in numbers.chunks(RUN) {
            self.levels
                .extend(run.iter().map(|number| i16::from(!number.is_nan())));
            match run.iter().filter(|number| number.is_nan()).count() {
                0 => self.numbers.extend_from_slice(run),
                missing if missing == run.len() => {}
                _ => self
                    .numbers
                    .extend(run.iter().filter(|number| !number.is_nan())),
            }
        }
    }

    pub(super) fn push_text(&mut self, text: Option<ByteArray>) {
        self.levels.push(text.is_some().into());
        self.texts.extend(text);
    }

    pub(super) fn clear(&mut self) {
        self.levels.clear();
        self.numbers.clear();
        self.texts.clear();
        self.encoded = None;
    }

    fn write(&self, column: &mut ColumnWriter) -> Result<usize, ParquetError> {
        let levels = Some(&self.levels[..]);
        match column {
            ColumnWriter::DoubleColumnWriter(column) => {
                column.write_batch(&self.numbers, levels, None)
            }
            ColumnWriter::Int64ColumnWriter(column) => {
                let counts: Vec<i64> = self.numbers.iter().map(|&count| count as i64).collect();
                column.write_batch(&counts, levels, None)
            }
            ColumnWriter::ByteArrayColumnWriter(column) => {
                column.write_batch(&self.texts, levels, None)
            }
            _ => unreachable!("the schema has no other type"),
        }
    }
}

pub(super) struct File<W: Write + Send> {
    writer: SerializedFileWriter<W>,
    /// The symbol of each column's unit.
    units: Map<String, Value>,
}

impl<W: Write + Send> File<W> {
    pub(super) fn new(stream: W, columns: &[Column]) -> io::Result<Self> {
        /// The values that are encoded in one go. The usual number is slower.
        const BATCH: usize = 16_384;
        // Results seldom repeat, and their ranges tell a reader nothing. Words and times do.
        let mut properties = WriterProperties::builder()
            .set_created_by(format!("Hydro version {}", env!("CARGO_PKG_VERSION")))
            .set_write_batch_size(BATCH)
            .set_statistics_enabled(EnabledStatistics::None)
            .set_dictionary_enabled(false);
        let (si, mut units, mut fields) = (Units::base(), Map::new(), Vec::new());
        for column in columns {
            let path = || ColumnPath::from(column.name.as_str());
            let (physical, logical) = match column.content {
                Content::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
                Content::Count => (Physical::INT64, None),
                Content::Clock | Content::Quantity(_) | Content::Residual(_) => {
                    (Physical::DOUBLE, None)
                }
            };
            if matches!(column.content, Content::Text | Content::Clock) {
                properties = (properties.set_column_dictionary_enabled(path(), true))
                    .set_column_statistics_enabled(path(), EnabledStatistics::Chunk);
            }
            if physical == Physical::DOUBLE {
                units.insert(column.name.clone(), column.symbol(&si).into());
            }
            let field = Type::primitive_type_builder(&column.name, physical)
                .with_repetition(Repetition::OPTIONAL)
                .with_logical_type(logical);
            fields.push(Arc::new(field.build().map_err(io_error)?));
        }
        let schema = Type::group_type_builder("results")
            .with_fields(fields)
            .build();
        let writer = SerializedFileWriter::new(
            stream,
            schema.map_err(io_error)?.into(),
            properties.build().into(),
        );
        Ok(Self {
            writer: writer.map_err(io_error)?,
            units,
        })
    }

    /// Encodes a column's chunk once, for every group that it will stand in.
    pub(super) fn encode(&self, column: usize, chunk: &mut Chunk) -> io::Result<()> {
        let mut bytes = TrackedWrite::new(Vec::new());
        let (description, properties) = (
            self.writer.schema_descr().column(column),
            self.writer.properties(),
        );
        let pages = Box::new(SerializedPageWriter::new(&mut bytes));
        let mut writer = get_column_writer(description, Arc::clone(properties), pages);
        let closed = chunk
            .write(&mut writer)
            .and_then(|_| writer.close())
            .map_err(io_error)?;
        chunk.encoded = Some((bytes.into_inner().map_err(io_error)?.into(), closed));
        chunk.texts = Vec::new();
        Ok(())
    }

    /// Writes a chunk of each column.
    pub(super) fn write_group<'a>(
        &mut self,
        chunks: impl IntoIterator<Item = &'a Chunk>,
    ) -> io::Result<()> {
        let write = || {
            let mut group = self.writer.next_row_group()?;
            for chunk in chunks {
                if let Some((bytes, closed)) = &chunk.encoded {
                    group.append_column(bytes, closed.clone())?;
                } else if let Some(mut column) = group.next_column()? {
                    chunk.write(column.untyped())?;
                    column.close()?;
                }
            }
            group.close()
        };
        write().map(drop).map_err(io_error)
    }

    /// Ends the file with its units and other facts, each as JSON under its own key. pandas shows
    /// them in a frame's `attrs`.
    pub(super) fn finish(mut self, mut facts: Map<String, Value>) -> io::Result<()> {
        facts.insert("units".to_owned(), self.units.into());
        let for_pandas = ("PANDAS_ATTRS".to_owned(), Value::from(facts.clone()));
        for (key, value) in facts.into_iter().chain([for_pandas]) {
            self.writer
                .append_key_value_metadata(KeyValue::new(key, value.to_string()));
        }
        self.writer.close().map(drop).map_err(io_error)
    }
}

/// Keeps the kind of an I/O error, by which a closed pipe is told from a full disk.
fn io_error(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(cause) => cause
            .downcast()
            .map_or_else(io::Error::other, |cause| *cause),
        other => io::Error::other(other),
    }
}
