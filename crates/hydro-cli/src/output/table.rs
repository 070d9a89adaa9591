//! Rows and columns of SI values, shown in the reader's units.

use hydro_core::{Quantity, Units};
use hydro_solve::Metric;

/// One value. Numbers are SI.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Cell {
    /// Undetermined, or not applicable.
    Empty,
    Text(String),
    /// A number of its column's quantity.
    Number(f64),
    /// A number that carries its own unit, for a column of mixed quantities.
    Measure(f64, Quantity),
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        Self::Number(value)
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl<T: Into<Self>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Content {
    Text,
    Count,
    Clock,
    Quantity(Quantity),
}

/// A heading, and what stands under it.
#[derive(Debug, Clone)]
pub(crate) struct Column {
    pub(super) name: String,
    /// What a page shows in place of the name.
    pub(super) label: Option<String>,
    pub(super) content: Content,
}

impl Column {
    fn new(name: impl Into<String>, content: Content) -> Self {
        Self {
            name: name.into(),
            label: None,
            content,
        }
    }

    pub(crate) fn text(name: impl Into<String>) -> Self {
        Self::new(name, Content::Text)
    }

    /// Whole numbers.
    pub(crate) fn count(name: impl Into<String>) -> Self {
        Self::new(name, Content::Count)
    }

    /// Elapsed time: `h:mm` on a page, and seconds in CSV.
    pub(crate) fn clock(name: impl Into<String>) -> Self {
        Self::new(name, Content::Clock)
    }

    /// Name it as the JSON key is named: a page shows `head_loss` as `head loss`.
    pub(crate) fn quantity(name: impl Into<String>, quantity: Quantity) -> Self {
        Self::new(name, Content::Quantity(quantity))
    }

    pub(crate) fn metric(metric: Metric) -> Self {
        Self::quantity(metric.name(), metric.quantity())
    }

    /// The same column under plainer words on a page. CSV keeps its name.
    pub(crate) fn shown_as(self, label: impl Into<String>) -> Self {
        Self {
            label: Some(label.into()),
            ..self
        }
    }

    pub(super) fn symbol<'a>(&self, units: &'a Units) -> &'a str {
        match self.content {
            Content::Quantity(quantity) => units.unit(quantity).symbol(),
            Content::Clock => "s",
            Content::Text | Content::Count => "",
        }
    }

    pub(super) fn convert(&self, value: f64, units: &Units) -> f64 {
        match self.content {
            Content::Quantity(quantity) => units.unit(quantity).from_si(value),
            _ => value,
        }
    }
}

/// A table for a [`Page`](super::Page) or for CSV.
#[derive(Debug, Clone)]
pub(crate) struct Table {
    pub(super) columns: Vec<Column>,
    pub(super) rows: Vec<Vec<Cell>>,
}

impl Table {
    pub(crate) fn new(columns: impl IntoIterator<Item = Column>) -> Self {
        Self {
            columns: columns.into_iter().collect(),
            rows: Vec::new(),
        }
    }

    /// Adds a row. Cells missing at its end are empty.
    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item = Cell>) {
        let mut row: Vec<Cell> = cells.into_iter().collect();
        row.resize(self.columns.len(), Cell::Empty);
        self.rows.push(row);
    }
}
