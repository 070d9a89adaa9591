//! Rows and columns of SI values, which the terminal, CSV and the page each show in the reader's units.

pub mod criteria;
pub mod quality;
pub mod records;
pub mod run;

use hydro_core::{Quantity, Units};
use hydro_graph::Target;
use hydro_solve::{Entry, Key, Metric};

/// One value. Numbers are SI.
#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    /// Undetermined, or not applicable.
    Empty,
    /// Words, or an id.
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

impl From<Entry<'_>> for Cell {
    fn from(entry: Entry) -> Self {
        match entry {
            Entry::Number(number) => number.into(),
            other => other.text().into(),
        }
    }
}

/// What stands in a column.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Content {
    /// Words, or numbers with their own units.
    Text,
    /// Whole numbers.
    Count,
    /// Elapsed seconds.
    Clock,
    /// Numbers of about one size.
    Quantity(Quantity),
    /// Numbers of which the order of magnitude is what is read.
    Residual(Quantity),
}

/// A heading, and what stands under it.
#[derive(Debug, Clone)]
pub struct Column {
    /// As the JSON key is named.
    pub name: String,
    /// What a page shows in place of the name.
    label: Option<String>,
    /// What stands under it.
    pub content: Content,
}

impl Column {
    fn new(name: impl Into<String>, content: Content) -> Self {
        Self {
            name: name.into(),
            label: None,
            content,
        }
    }

    /// Words.
    pub fn text(name: impl Into<String>) -> Self {
        Self::new(name, Content::Text)
    }

    /// Whole numbers.
    pub fn count(name: impl Into<String>) -> Self {
        Self::new(name, Content::Count)
    }

    /// Elapsed time: `h:mm` on a page, and seconds in CSV.
    pub fn clock(name: impl Into<String>) -> Self {
        Self::new(name, Content::Clock)
    }

    /// Name it as the JSON key is named: a page shows `head_loss` as `head loss`.
    pub fn quantity(name: impl Into<String>, quantity: Quantity) -> Self {
        Self::new(name, Content::Quantity(quantity))
    }

    /// Errors and corrections, which shrink through many orders of magnitude.
    pub fn residual(name: impl Into<String>, quantity: Quantity) -> Self {
        Self::new(name, Content::Residual(quantity))
    }

    /// One result of many elements.
    pub fn metric(metric: Metric) -> Self {
        let column = Self::quantity(metric.name(), metric.quantity());
        match quality::name(metric) {
            name if name == metric.name() => column,
            plainer => column.shown_as(plainer),
        }
    }

    /// One entry of elements' records.
    pub fn key(key: Key) -> Self {
        match key {
            Key::Metric(metric) => Self::metric(metric),
            label => Self::text(label.name()),
        }
    }

    /// The same column under plainer words on a page. CSV keeps its name.
    pub fn shown_as(self, label: impl Into<String>) -> Self {
        Self {
            label: Some(label.into()),
            ..self
        }
    }

    /// Its heading on a page.
    pub fn title(&self) -> String {
        match &self.label {
            Some(label) => label.clone(),
            // A selector holds an id, whose underscores are its own.
            None if self.name.contains('.') => self.name.clone(),
            None => self.name.replace('_', " "),
        }
    }

    /// The symbol of its unit.
    pub fn symbol<'a>(&self, units: &'a Units) -> &'a str {
        match self.content {
            Content::Quantity(quantity) | Content::Residual(quantity) => {
                units.unit(quantity).symbol()
            }
            Content::Clock => "s",
            Content::Text | Content::Count => "",
        }
    }

    /// One of its numbers in that unit.
    pub fn convert(&self, value: f64, units: &Units) -> f64 {
        match self.content {
            Content::Quantity(quantity) | Content::Residual(quantity) => {
                units.unit(quantity).from_si(value)
            }
            _ => value,
        }
    }
}

/// One cell for each column.
#[derive(Debug, Clone)]
pub struct Row {
    /// In the order of the columns.
    pub cells: Vec<Cell>,
    /// The element that it is about, to which the page links it.
    pub element: Option<Target>,
}

/// Columns and rows.
#[derive(Debug, Clone)]
pub struct Table {
    /// From left to right.
    pub columns: Vec<Column>,
    /// From top to bottom.
    pub rows: Vec<Row>,
}

impl Table {
    /// A table with no rows yet.
    pub fn new(columns: impl IntoIterator<Item = Column>) -> Self {
        Self {
            columns: columns.into_iter().collect(),
            rows: Vec::new(),
        }
    }

    /// Adds a row. Cells missing at its end are empty.
    pub fn row(&mut self, cells: impl IntoIterator<Item = Cell>) {
        self.add(None, cells);
    }

    /// Adds a row about an element.
    pub fn row_of(&mut self, element: Target, cells: impl IntoIterator<Item = Cell>) {
        self.add(Some(element), cells);
    }

    fn add(&mut self, element: Option<Target>, cells: impl IntoIterator<Item = Cell>) {
        let mut cells: Vec<Cell> = cells.into_iter().collect();
        cells.resize(self.columns.len(), Cell::Empty);
        self.rows.push(Row { cells, element });
    }

    /// The columns that have any value, with their places. A page leaves out the rest.
    pub fn filled_columns(&self) -> impl Iterator<Item = (usize, &Column)> {
        let columns = self.columns.iter().enumerate();
        columns.filter(|&(at, _)| self.rows.iter().any(|row| row.cells[at] != Cell::Empty))
    }
}
