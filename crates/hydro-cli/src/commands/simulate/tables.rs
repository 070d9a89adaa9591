//! A run for reading: its summary, its events and chosen series.

use hydro_analysis::display::{listed, setting_quantity};
use hydro_core::Quantity;
use hydro_graph::{Network, Stepping, Target};
use hydro_solve::{Event, Output, PumpEnergy, Step, Summary, TankRange};

use super::selection::chief_result;
use crate::commands::solve::view::residuals;
use crate::output::number::figures;
use crate::output::text::counted;
use crate::output::{Cell, Column, Page, Table};

/// The most rows of a table that keep the summary near one screen.
const MOST_ROWS: usize = 12;
const LOWEST_PRESSURES: usize = 5;

pub(super) fn summary_page(network: &Network, summary: &Summary, stepping: Stepping) -> Page {
    let mut page = Page::titled(network.title());
    let kind = if stepping == Stepping::Epanet {
        "EPANET-style step"
    } else {
        "adaptive step"
    };
    let steps = counted(summary.steps.saturating_sub(1) as usize, kind);
    let extent = format!("{} in {steps}", span(summary.duration));
    page.line(match summary.problems.len() {
        0 => format!(
            "Simulated {extent}; worst {}.",
            residuals(summary.residuals)
        ),
        count => format!(
            "NOT FULLY SOLVED: {} over {extent}, named below.",
            counted(count, "problem")
        ),
    });
    if summary.duration == 0.0 {
        page.line("The duration is zero; give one with --duration, such as --duration 24h.");
    }
    tanks(&mut page, network, &summary.tanks);
    pumps(&mut page, summary);
    lowest_pressures(&mut page, summary);
    interruptions(&mut page, summary);
    balance(&mut page, summary);
    page
}

/// A length of time in the unit that suits it.
fn span(seconds: f64) -> String {
    let (unit, symbol) = match seconds {
        ..60.0 => (1.0, "s"),
        ..3600.0 => (60.0, "min"),
        ..345_600.0 => (3600.0, "h"),
        _ => (86_400.0, "days"),
    };
    format!("{} {symbol}", figures(seconds / unit))
}

/// All the items if they are few, and otherwise those of most `weight`, under a heading that says so.
fn foremost<'a, T>(
    heading: &str,
    items: &'a [T],
    which: &str,
    weight: impl Fn(&T) -> f64,
) -> (String, Vec<&'a T>) {
    let mut shown: Vec<&T> = items.iter().collect();
    if items.len() <= MOST_ROWS {
        return (heading.to_owned(), shown);
    }
    shown.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
    shown.truncate(MOST_ROWS / 2);
    (
        format!("{heading}: the {} of {} {which}", shown.len(), items.len()),
        shown,
    )
}

fn tanks(page: &mut Page, network: &Network, tanks: &[TankRange]) {
    let limits = |range: &TankRange| {
        let tank = network.node(range.node).as_tank();
        tank.map_or((0.0, f64::INFINITY), |tank| {
            (tank.min_level, tank.max_level)
        })
    };
    let (heading, shown) = foremost(
        "Tank levels",
        tanks,
        "that came nearest to empty",
        |range| limits(range).0 - range.lowest,
    );
    let levels = ["initial", "lowest", "highest", "last"]
        .map(|name| Column::quantity(name, Quantity::Length));
    let mut table = Table::new(
        [Column::text("id")]
            .into_iter()
            .chain(levels)
            .chain([Column::text("reached")]),
    );
    for range in shown {
        let (bottom, top) = limits(range);
        let reached = match (range.lowest <= bottom, range.highest >= top) {
            (true, true) => Some("empty and full"),
            (true, false) => Some("empty"),
            (false, full) => full.then_some("full"),
        };
        let levels = [range.initial, range.lowest, range.highest, range.last].map(Cell::from);
        table.row(
            [range.id.as_str().into()]
                .into_iter()
                .chain(levels)
                .chain([reached.into()]),
        );
    }
    page.table(heading, table);
}

fn pumps(page: &mut Page, summary: &Summary) {
    let total = |part: fn(&PumpEnergy) -> f64| summary.pumps.iter().map(part).sum::<f64>();
    let is_priced = total(|pump| pump.cost.abs()) > 0.0;
    let (heading, shown) = foremost("Pumps", &summary.pumps, "that drew the most", |pump| {
        pump.energy
    });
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
    for pump in shown {
        table.row([
            pump.id.as_str().into(),
            ((pump.running_time / 60.0).round() * 60.0).into(),
            f64::from(pump.starts).into(),
            pump.volume.into(),
            pump.energy.into(),
            pump.mean_efficiency.into(),
            pump.peak_power.into(),
            is_priced.then_some(pump.cost).into(),
        ]);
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
    page.table(heading, table);
    if summary.demand_charge != 0.0 {
        page.fact("demand charge on the peak", summary.demand_charge);
    }
}

fn lowest_pressures(page: &mut Page, summary: &Summary) {
    let mut table = Table::new([
        Column::text("id"),
        Column::quantity("pressure", Quantity::Pressure),
        Column::clock("at"),
    ]);
    for low in summary.lowest_pressures.iter().take(LOWEST_PRESSURES) {
        table.row([low.id.as_str().into(), low.pressure.into(), low.time.into()]);
    }
    page.table("Lowest pressures", table);
}

fn interruptions(page: &mut Page, summary: &Summary) {
    let spells = &summary.interruptions;
    let (heading, shown) = foremost(
        "Interruptions of supply",
        spells,
        "that lasted longest",
        |spell| spell.end - spell.start,
    );
    let mut table = Table::new([
        Column::clock("from"),
        Column::clock("to"),
        Column::text("junctions"),
    ]);
    for spell in shown {
        table.row([
            spell.start.into(),
            spell.end.into(),
            listed(&spell.junctions).into(),
        ]);
    }
    page.table(heading, table);
}

fn balance(page: &mut Page, summary: &Summary) {
    let volumes = summary.balance.entries();
    let shown = volumes
        .iter()
        .filter(|&&(name, volume)| volume != 0.0 || name == "imbalance");
    let largest = volumes
        .iter()
        .fold(0.0, |largest, volume| volume.1.abs().max(largest));
    let mut table = Table::new(
        shown
            .clone()
            .map(|(name, _)| Column::quantity(*name, Quantity::Volume)),
    );
    // What is beyond the last figure of the largest volume reads better as zero.
    table.row(shown.map(|&(_, volume)| {
        if volume.abs() < 1e-5 * largest {
            0.0
        } else {
            volume
        }
        .into()
    }));
    page.table("Water balance", table);
}

pub(super) fn event_columns() -> [Column; 5] {
    [
        Column::clock("time"),
        Column::text("id"),
        Column::text("change"),
        Column::text("setting"),
        Column::text("cause"),
    ]
}

pub(super) fn event_cells(network: &Network, event: &Event) -> [Cell; 5] {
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

pub(super) fn list_events(page: &mut Page, network: &Network, events: &[Event]) {
    let mut table = Table::new(event_columns());
    events
        .iter()
        .for_each(|event| table.row(event_cells(network, event)));
    page.table("Events", table);
    if events.is_empty() {
        page.heading("Events");
        page.line("  Nothing switched.");
    }
}

/// The chief result of some elements at every report time.
pub(super) struct Series {
    results: Vec<Output>,
    table: Table,
}

impl Series {
    pub(super) fn new(network: &Network, elements: &[Target]) -> Self {
        let results: Vec<Output> = elements
            .iter()
            .map(|&element| chief_result(network, element))
            .collect();
        let columns = results.iter().map(|&Output { target, metric }| {
            Column::quantity(network.label(target, metric.name()), metric.quantity())
        });
        let table = Table::new([Column::clock("time")].into_iter().chain(columns));
        Self { results, table }
    }

    pub(super) fn record(&mut self, step: Step) {
        if step.is_report && !self.results.is_empty() {
            let values = self
                .results
                .iter()
                .map(|&result| step.solution.read(result).into());
            self.table
                .row([step.solution.time().into()].into_iter().chain(values));
        }
    }

    pub(super) fn into_table(self) -> Table {
        self.table
    }
}
