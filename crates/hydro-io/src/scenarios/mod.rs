//! Scenario files: a spreadsheet's CSV, or JSON.

mod decimal;

use std::cell::OnceCell;
use std::path::Path;

use csv::StringRecord;
use foldhash::HashSet;
use hydro_core::{Quantity, Unit};
use hydro_graph::{Input, Network, Value};

use crate::collector::Collector;
use crate::{ReadError, Source, json};
use decimal::Marks;

/// A scenario's name, and its changes to the network.
pub type Scenario = (String, Vec<(Input, Value)>);

pub(crate) const REPEATED: &str = "an earlier scenario has the same name; rename one of them";
const SEPARATORS: [u8; 4] = *b",;\t|";
/// The headings of columns meant for people.
const REMARKS: [&str; 4] = ["note", "remark", "comment", "description"];
/// The most rows searched for the header.
const TITLE_ROWS: usize = 100;

/// Reads scenarios for a network, in the order of the file.
///
/// A CSV file has the header `scenario,P1.diameter (mm),...` and a row for each scenario, in which
/// an empty cell changes nothing. A JSON file is a list of `{"id": ..., "set": {SELECTOR: value}}`.
/// A value that can be read but is not physical is kept, for [`Network::set`] to refuse.
pub fn read_scenarios(
    path: impl AsRef<Path>,
    network: &Network,
) -> Result<Vec<Scenario>, ReadError> {
    Ok(Source::open(path)?.scenarios(network)?.0)
}

pub(crate) fn read(
    text: &str,
    is_csv: bool,
    network: &Network,
    faults: &mut Collector,
) -> Option<Vec<Scenario>> {
    if !is_csv && text.trim_start().starts_with(['[', '{', '/']) {
        json::with_reader(text, faults, |reader| json::scenario_list(network, reader))
    } else {
        read_table(text, network, faults)
    }
}

fn read_table(text: &str, network: &Network, faults: &mut Collector) -> Option<Vec<Scenario>> {
    // Of the separators that give a header, the true one gives the most columns.
    let tables = SEPARATORS
        .iter()
        .rev()
        .filter_map(|&separator| Table::open(text, separator));
    let Some(mut table) = tables.max_by_key(|table| table.row.len()) else {
        let message =
            "there is no header; it is the word scenario, then selectors such as P1.diameter";
        faults.error("syntax", Some(0), message, &[]);
        return None;
    };
    let columns = table.columns(network, faults);
    let (mut scenarios, mut names) = (Vec::new(), HashSet::default());
    while table.next_row() {
        if table
            .row
            .iter()
            .all(|cell| matches!(cell.trim(), "" | "```"))
        {
            continue;
        }
        let name = table
            .row
            .get(table.name_column)
            .unwrap_or("")
            .trim()
            .to_owned();
        if name.is_empty() {
            table.fault(
                "missing-key",
                table.name_column,
                "this row has no scenario name".into(),
                faults,
            );
        } else if !names.insert(name.clone()) {
            table.fault(
                "duplicate-id",
                table.name_column,
                format!("scenario {name}: {REPEATED}"),
                faults,
            );
        }
        let changes = table.changes(&name, &columns, network, faults);
        scenarios.push((name, changes));
    }
    if scenarios.is_empty() {
        faults.error(
            "empty-file",
            None,
            "there are no scenarios under the header",
            &[],
        );
    }
    Some(scenarios)
}

enum Column {
    /// The names, remarks, or a column whose heading is already reported.
    Skipped,
    Unheaded,
    /// An input, and the unit in its heading.
    Input(Input, Option<Unit>),
}

/// A CSV text, at one of its rows.
struct Table<'a> {
    text: &'a str,
    separator: u8,
    reader: csv::Reader<&'a [u8]>,
    row: StringRecord,
    name_column: usize,
    marks: OnceCell<Marks>,
}

impl<'a> Table<'a> {
    /// The table at its header, if this separator gives one.
    fn open(text: &'a str, separator: u8) -> Option<Self> {
        let mut builder = csv::ReaderBuilder::new();
        let reader = builder
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let mut table = Self {
            text,
            separator,
            reader,
            row: StringRecord::new(),
            name_column: 0,
            marks: OnceCell::new(),
        };
        for _ in 0..TITLE_ROWS {
            table.next_row().then_some(())?;
            let named = table
                .row
                .iter()
                .position(|cell| cell.trim().eq_ignore_ascii_case("scenario"));
            if let Some(column) = named.filter(|_| table.row.iter().any(|cell| cell.contains('.')))
            {
                table.name_column = column;
                return Some(table);
            }
        }
        None
    }

    /// Rows of any length, read from valid text in memory, cannot fail.
    fn next_row(&mut self) -> bool {
        self.reader.read_record(&mut self.row).unwrap_or(false)
    }

    /// Takes a second pass over the table, so it waits for a cell that needs it.
    fn marks(&self) -> Marks {
        *self.marks.get_or_init(|| {
            let mut marks = Marks::default();
            if let Some(mut table) = Self::open(self.text, self.separator) {
                while table.next_row() {
                    let values = table
                        .row
                        .iter()
                        .enumerate()
                        .filter(|(at, _)| *at != self.name_column);
                    values.for_each(|(_, cell)| marks.note(cell));
                }
            }
            marks
        })
    }

    fn columns(&self, network: &Network, faults: &mut Collector) -> Vec<Column> {
        let mut inputs = HashSet::default();
        let column = |(at, heading): (usize, &str)| match heading.trim() {
            _ if at == self.name_column || faults.is_full() => Column::Skipped,
            "" => Column::Unheaded,
            heading if REMARKS.contains(&heading.to_lowercase().trim_end_matches('s')) => {
                Column::Skipped
            }
            heading => match read_heading(heading, network) {
                Ok((input, unit)) if inputs.insert(input) => Column::Input(input, unit),
                found => {
                    let repeated = || {
                        (
                            "repeated-key",
                            format!("{heading} heads two columns; keep one"),
                        )
                    };
                    let (code, message) = found
                        .err()
                        .map_or_else(repeated, |cause| ("invalid-value", cause));
                    self.fault(code, at, message, faults);
                    Column::Skipped
                }
            },
        };
        self.row.iter().enumerate().map(column).collect()
    }

    fn changes(
        &self,
        name: &str,
        columns: &[Column],
        network: &Network,
        faults: &mut Collector,
    ) -> Vec<(Input, Value)> {
        let mut changes = Vec::new();
        for (at, cell) in self
            .row
            .iter()
            .map(str::trim)
            .enumerate()
            .filter(|(_, cell)| !cell.is_empty())
        {
            let value = match columns.get(at).unwrap_or(&Column::Unheaded) {
                Column::Skipped => continue,
                Column::Unheaded => Err(format!("\"{cell}\" is in a column with no heading")),
                Column::Input(input, unit) => self
                    .value(cell, *input, unit.as_ref(), network)
                    .map(|v| (*input, v)),
            };
            if let Some(&Column::Input(input, None)) = columns.get(at) {
                faults.doubt_bare_number(network, input, cell, || self.cell_offset(at));
            }
            match value {
                Ok(change) => changes.push(change),
                Err(cause) => self.fault(
                    "invalid-value",
                    at,
                    format!("scenario {name}: {cause}"),
                    faults,
                ),
            }
        }
        changes
    }

    fn value(
        &self,
        cell: &str,
        input: Input,
        unit: Option<&Unit>,
        network: &Network,
    ) -> Result<Value, String> {
        if !input.field.is_number() {
            return network
                .parse_value(input, cell)
                .map_err(|error| error.message);
        }
        let cell = decimal::settle(cell, self.separator, || self.marks())?;
        let plain = fast_float2::parse::<f64, _>(&*cell)
            .ok()
            .filter(|number| number.is_finite());
        // A decimal comma or a fraction is still a bare number.
        let unusual = || {
            let is_bare = cell.ends_with(|c: char| c.is_numeric()) && !cell.contains(':');
            is_bare.then(|| hydro_core::parse_quantity(&cell, Quantity::Number).ok())?
        };
        match plain.or_else(unusual) {
            Some(number) => Ok(Value::Number(
                unit.map_or(number, |unit| unit.to_si(number)),
            )),
            None => network
                .parse_value(input, &cell)
                .map_err(|error| error.message),
        }
    }

    fn fault(&self, code: &'static str, column: usize, message: String, faults: &mut Collector) {
        let offset = if faults.is_full() {
            self.row_start()
        } else {
            self.cell_offset(column)
        };
        faults.error(code, Some(offset), message, &[]);
    }

    fn row_start(&self) -> usize {
        self.row
            .position()
            .map_or(0, |position| position.byte() as usize)
    }

    fn cell_offset(&self, column: usize) -> usize {
        let row_start = self.row_start();
        let bytes = (row_start..).zip(self.text.as_bytes()[row_start..].iter().copied());
        let (mut quoted, mut passed) = (false, 0);
        for (offset, byte) in bytes.skip_while(|(_, byte)| matches!(byte, b'\r' | b'\n')) {
            if passed == column {
                return offset;
            }
            quoted ^= byte == b'"';
            passed += usize::from(byte == self.separator && !quoted);
        }
        row_start
    }
}

/// A selector, perhaps followed by a unit in ( ) or [ ].
fn read_heading(heading: &str, network: &Network) -> Result<(Input, Option<Unit>), String> {
    let field_start = heading.rfind('.').unwrap_or(0);
    let bracket = heading[field_start..]
        .find(['(', '['])
        .filter(|_| heading.ends_with([')', ']']));
    let (selector, symbol) = match bracket.map(|at| field_start + at) {
        Some(at) => (&heading[..at], heading[at + 1..heading.len() - 1].trim()),
        None => (heading, ""),
    };
    let input = network.input(selector).map_err(|error| error.message)?;
    if !input.field.is_number() || matches!(symbol, "" | "-") {
        return Ok((input, None));
    }
    let quantity = network.quantity(input);
    // In a heading set in capitals, MM is no megametre.
    let symbol = if symbol == "MM" { "mm" } else { symbol };
    let unit = Unit::parse(symbol, quantity).or_else(|error| {
        // A pressure may be in a unit of head.
        let worth = network.parse_number(quantity, &format!("1 {symbol}"));
        worth
            .map(|worth| Unit::scaled("", worth))
            .map_err(|_| format!("{heading}: {error}"))
    })?;
    Ok((input, Some(unit)))
}
