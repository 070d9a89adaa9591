//! The tables that sum up a run through time, for the terminal and the page alike.

use hydro_analysis::display::setting_quantity;
use hydro_core::Quantity;
use hydro_core::text::listed;
use hydro_graph::{Network, Target};
use hydro_solve::{Event, Interruption, LowPressure, PumpEnergy, Summary, TankRange};

use super::{Cell, Column, Table};

/// A volume below this share of the largest is beyond that one's last figure, and reads better as zero.
const SLIGHT_VOLUME: f64 = 1e-5;

/// The levels of these tanks, and which limits they reached.
pub fn tanks<'a>(network: &Network, tanks: impl IntoIterator<Item = &'a TankRange>) -> Table {
    let level = |name| Column::quantity(name, Quantity::Length);
    let mut table = Table::new([
        Column::text("id"),
        level("initial"),
        level("lowest"),
        level("highest"),
        level("last"),
        Column::text("reached"),
    ]);
    for range in tanks {
        let reached = network.node(range.node).as_tank().and_then(|tank| {
            match (
                range.lowest <= tank.min_level,
                range.highest >= tank.max_level,
            ) {
                (true, true) => Some("empty and full"),
                (true, false) => Some("empty"),
                (false, is_full) => is_full.then_some("full"),
            }
        });
        let cells = [
            range.id.as_str().into(),
            range.initial.into(),
            range.lowest.into(),
            range.highest.into(),
            range.last.into(),
            reached.into(),
        ];
        table.row_of(Target::Node(range.node), cells);
    }
    table
}

/// The work of these pumps, and that of all the run's together.
pub fn pumps<'a>(summary: &Summary, pumps: impl IntoIterator<Item = &'a PumpEnergy>) -> Table {
    let total = |part: fn(&PumpEnergy) -> f64| summary.pumps.iter().map(part).sum::<f64>();
    let is_priced = total(|pump| pump.cost.abs()) > 0.0;
    let mut table = Table::new([
        Column::text("id"),
        Column::clock("running"),
        Column::count("starts"),
        Column::quantity("volume", Quantity::Volume),
        Column::quantity("energy", Quantity::Energy),
        Column::quantity("efficiency", Quantity::Fraction),
        Column::quantity("peak", Quantity::Power),
        Column::quantity("cost", Quantity::Number),
    ]);
    for pump in pumps {
        let cells = [
            pump.id.as_str().into(),
            ((pump.running_time / 60.0).round() * 60.0).into(),
            f64::from(pump.starts).into(),
            pump.volume.into(),
            pump.energy.into(),
            pump.mean_efficiency.into(),
            pump.peak_power.into(),
            is_priced.then_some(pump.cost).into(),
        ];
        table.row_of(Target::Link(pump.link), cells);
    }
    if summary.pumps.len() > 1 {
        table.row([
            format!("all {}", summary.pumps.len()).into(),
            Cell::Empty,
            total(|pump| pump.starts.into()).into(),
            total(|pump| pump.volume).into(),
            total(|pump| pump.energy).into(),
            Cell::Empty,
            summary.peak_power.into(),
            is_priced.then(|| total(|pump| pump.cost)).into(),
        ]);
    }
    table
}

/// These junctions' lowest pressures, and when.
pub fn lowest_pressures<'a>(lows: impl IntoIterator<Item = &'a LowPressure>) -> Table {
    let mut table = Table::new([
        Column::text("id"),
        Column::quantity("pressure", Quantity::Pressure),
        Column::clock("at"),
    ]);
    for low in lows {
        let cells = [low.id.as_str().into(), low.pressure.into(), low.time.into()];
        table.row_of(Target::Node(low.node), cells);
    }
    table
}

/// When these interruptions of supply began and ended, and whom they hit.
pub fn interruptions<'a>(spells: impl IntoIterator<Item = &'a Interruption>) -> Table {
    let mut table = Table::new([
        Column::clock("from"),
        Column::clock("to"),
        Column::text("junctions"),
    ]);
    for spell in spells {
        table.row([
            spell.start.into(),
            spell.end.into(),
            listed(&spell.junctions).into(),
        ]);
    }
    table
}

/// Where the water came from and went, in one row.
pub fn balance(summary: &Summary) -> Table {
    let volumes = summary.balance.entries();
    let largest = volumes
        .iter()
        .fold(0.0, |largest, volume| volume.1.abs().max(largest));
    let shown = volumes
        .iter()
        .filter(|&&(name, volume)| volume != 0.0 || name == "imbalance");
    let columns = shown
        .clone()
        .map(|(name, _)| Column::quantity(*name, Quantity::Volume));
    let mut table = Table::new(columns);
    table.row(shown.map(
        |&(_, volume)| match volume.abs() < SLIGHT_VOLUME * largest {
            true => 0.0.into(),
            false => volume.into(),
        },
    ));
    table
}

/// What switched, when and why.
pub fn events(network: &Network, events: &[Event]) -> Table {
    let mut table = Table::new(event_columns());
    for event in events {
        table.row_of(event.target, event_cells(network, event));
    }
    table
}

/// The columns of [`events`], for a caller who writes them as they come.
pub fn event_columns() -> [Column; 5] {
    [
        Column::clock("time"),
        Column::text("id"),
        Column::text("change"),
        Column::text("setting"),
        Column::text("cause"),
    ]
}

/// One row of [`events`].
pub fn event_cells(network: &Network, event: &Event) -> [Cell; 5] {
    let quantity = setting_quantity(network, event);
    [
        event.time.into(),
        event.id.as_str().into(),
        event.change.into(),
        event
            .setting
            .map(|setting| Cell::Measure(setting, quantity))
            .into(),
        event.cause.as_str().into(),
    ]
}
