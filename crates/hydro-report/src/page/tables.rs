//! The tables that sum up a run through time.

use hydro_analysis::display::setting_quantity;
use hydro_core::{Quantity, Units};
use hydro_graph::{Network, Target};
use hydro_solve::Summary;
use serde::Serialize;
use serde_json::{Value, json};

use super::overview::Group;
use super::run::Run;
use crate::wording::{amount, heading};

#[derive(Serialize)]
pub(super) struct Table {
    name: &'static str,
    columns: Vec<Column>,
    rows: Vec<Row>,
    note: Option<String>,
}

#[derive(Serialize)]
struct Column {
    label: &'static str,
    unit: String,
    kind: Kind,
    /// Turns an SI value into the column's unit.
    #[serde(skip)]
    quantity: Quantity,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Text,
    Count,
    Number,
    /// Seconds, shown as hours and minutes.
    Time,
}

#[derive(Serialize)]
struct Row {
    cells: Vec<Value>,
    elements: Group,
}

impl Table {
    fn new(name: &'static str) -> Self {
        Self {
            name,
            columns: Vec::new(),
            rows: Vec::new(),
            note: None,
        }
    }

    fn column(mut self, label: &'static str, kind: Kind) -> Self {
        let unit = if matches!(kind, Kind::Time) {
            "h:min"
        } else {
            ""
        }
        .to_owned();
        self.columns.push(Column {
            label,
            unit,
            kind,
            quantity: Quantity::Number,
        });
        self
    }

    fn measures(mut self, labels: &[&'static str], quantity: Quantity, units: &Units) -> Self {
        let unit = units.unit(quantity).symbol();
        self.columns.extend(labels.iter().map(|label| Column {
            label,
            unit: unit.to_owned(),
            kind: Kind::Number,
            quantity,
        }));
        self
    }

    /// Each row is its element, and an array of its cells in SI.
    fn rows(mut self, units: &Units, rows: impl Iterator<Item = (Target, Value)>) -> Self {
        for (target, cells) in rows {
            let cells =
                self.columns
                    .iter()
                    .enumerate()
                    .map(|(at, column)| match cells[at].as_f64() {
                        Some(value) => json!(units.unit(column.quantity).from_si(value)),
                        None => cells[at].clone(),
                    });
            self.rows.push(Row {
                cells: cells.collect(),
                elements: [target].into_iter().collect(),
            });
        }
        self
    }
}

/// The tables that have anything in them; none for a steady solve.
pub(super) fn of_run(network: &Network, units: &Units, run: &Run) -> Vec<Table> {
    let summary = &run.summary;
    let tables = [
        tanks(summary, units),
        pumps(summary, units),
        lowest_pressures(summary, units),
        balance(summary, units),
        events(network, units, run),
    ];
    tables
        .into_iter()
        .filter(|table| summary.steps > 0 && !table.rows.is_empty())
        .collect()
}

fn tanks(summary: &Summary, units: &Units) -> Table {
    let rows = summary.tanks.iter().map(|tank| {
        (
            Target::Node(tank.node),
            json!([tank.id, tank.initial, tank.lowest, tank.highest, tank.last]),
        )
    });
    Table::new("Tank levels")
        .column("Tank", Kind::Text)
        .measures(
            &["First", "Lowest", "Highest", "Last"],
            Quantity::Length,
            units,
        )
        .rows(units, rows)
}

fn pumps(summary: &Summary, units: &Units) -> Table {
    let rows = summary.pumps.iter().map(|pump| {
        let cells = json!([
            pump.id,
            pump.running_time,
            pump.starts,
            pump.volume,
            pump.energy,
            pump.mean_efficiency,
            pump.peak_power,
            pump.cost
        ]);
        (Target::Link(pump.link), cells)
    });
    Table::new("Pump energy")
        .column("Pump", Kind::Text)
        .column("Running", Kind::Time)
        .column("Starts", Kind::Count)
        .measures(&["Pumped"], Quantity::Volume, units)
        .measures(&["Energy"], Quantity::Energy, units)
        .measures(&["Mean efficiency"], Quantity::Fraction, units)
        .measures(&["Peak power"], Quantity::Power, units)
        .column("Cost", Kind::Number)
        .rows(units, rows)
}

fn lowest_pressures(summary: &Summary, units: &Units) -> Table {
    let rows = summary.lowest_pressures.iter().map(|low| {
        (
            Target::Node(low.node),
            json!([low.id, low.pressure, low.time]),
        )
    });
    Table::new("Lowest pressures")
        .column("Junction", Kind::Text)
        .measures(&["Pressure"], Quantity::Pressure, units)
        .column("Time", Kind::Time)
        .rows(units, rows)
}

fn balance(summary: &Summary, units: &Units) -> Table {
    let rows = (summary.balance.entries().into_iter())
        .map(|(name, volume)| (Target::Network, json!([heading(name), volume])));
    Table::new("Water balance")
        .column("Water", Kind::Text)
        .measures(&["Volume"], Quantity::Volume, units)
        .rows(units, rows)
}

fn events(network: &Network, units: &Units, run: &Run) -> Table {
    let rows = run.events.iter().map(|event| {
        let quantity = setting_quantity(network, event);
        let setting = event
            .setting
            .map(|setting| format!(" {}", amount(setting, quantity, units)));
        (
            event.target,
            json!([
                event.id,
                event.time,
                heading(event.change) + &setting.unwrap_or_default(),
                event.cause
            ]),
        )
    });
    let table = Table::new("Events")
        .column("Element", Kind::Text)
        .column("Time", Kind::Time)
        .column("Change", Kind::Text)
        .column("Cause", Kind::Text);
    let note = (run.event_count > run.events.len()).then(|| {
        format!(
            "These are the first {} of {} events.",
            run.events.len(),
            run.event_count
        )
    });
    Table {
        note,
        ..table.rows(units, rows)
    }
}
