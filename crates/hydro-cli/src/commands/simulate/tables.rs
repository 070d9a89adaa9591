//! A run for reading: its summary, its events and chosen series.

use hydro_core::text::{counted, span};
use hydro_graph::{Network, Stepping, Target};
use hydro_report::Fields;
use hydro_report::table::{quality, run};
use hydro_solve::{Event, Key, Metric, QualitySummary, Step, Summary, TankRange};

use super::selection::chief_result;
use crate::commands::breaches;
use crate::commands::solve::view::residuals;
use crate::output::{Column, Page, Table};

/// The most rows of a table that keep the summary near one screen.
const MOST_ROWS: usize = 12;
const WORST_JUNCTIONS: usize = 5;
/// An age above this share of the duration is mostly that of the water that the run began with.
const UNSETTLED_AGE: f64 = 0.8;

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
            residuals([summary.residuals.mass, summary.residuals.energy])
        ),
        count => format!(
            "NOT FULLY SOLVED: {} over {extent}, named below.",
            counted(count, "problem")
        ),
    });
    if summary.duration == 0.0 {
        page.line("The duration is zero; give one with --duration, such as --duration 24h.");
    }
    breaches::describe(
        &mut page,
        network,
        &summary.breaches,
        summary.is_solved(),
        false,
    );
    let spare = |range: &TankRange| {
        let tank = network.node(range.node).as_tank();
        range.lowest - tank.map_or(0.0, |tank| tank.min_level)
    };
    let (heading, tanks) = foremost(
        "Tank levels",
        &summary.tanks,
        "that came nearest to empty",
        |range| -spare(range),
    );
    page.table(heading, run::tanks(network, tanks));
    let (heading, pumps) = foremost("Pumps", &summary.pumps, "that drew the most", |pump| {
        pump.energy
    });
    page.table(heading, run::pumps(summary, pumps));
    if summary.demand_charge != 0.0 {
        page.fact("demand charge on the peak", summary.demand_charge);
    }
    let lows = summary.lowest_pressures.iter().take(WORST_JUNCTIONS);
    page.table("Lowest pressures", run::lowest_pressures(lows));
    let (heading, spells) = foremost(
        "Interruptions of supply",
        &summary.interruptions,
        "that lasted longest",
        |spell| spell.end - spell.start,
    );
    page.table(heading, run::interruptions(spells));
    page.table("Water balance", run::balance(summary));
    if let Some(quality) = &summary.quality {
        describe_quality(&mut page, network, quality, summary.duration);
    }
    page
}

fn describe_quality(page: &mut Page, network: &Network, summary: &QualitySummary, duration: f64) {
    let (heading, table) = quality::extremes(
        network,
        summary,
        summary.extremes.iter().take(WORST_JUNCTIONS),
    );
    page.table(heading, table);
    let oldest = summary
        .extremes
        .first()
        .filter(|_| summary.metric == Metric::Age);
    if oldest.is_some_and(|oldest| oldest.quality > UNSETTLED_AGE * duration) {
        page.line("  That is about as long as the run, so it may not have settled; try a longer --duration.");
    }
    let heading = quality::tanks_heading(summary);
    let (heading, tanks) = match summary.metric {
        Metric::Concentration => foremost(&heading, &summary.tanks, "that fell lowest", |tank| {
            -tank.lowest
        }),
        _ => foremost(&heading, &summary.tanks, "that rose highest", |tank| {
            tank.highest
        }),
    };
    page.table(heading, quality::tanks(summary, tanks).1);
    let (heading, table) = quality::balance(summary);
    page.table(heading, table);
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

pub(super) fn list_events(page: &mut Page, network: &Network, events: &[Event]) {
    page.table("Events", run::events(network, events));
    if events.is_empty() {
        page.heading("Events");
        page.line("  Nothing switched.");
    }
}

/// The chief result of some elements, and any quality, at every report time.
pub(super) struct Series {
    results: Vec<(Target, Key)>,
    table: Table,
}

impl Series {
    /// Of each element the chosen fields, or else its chief result and its quality.
    pub(super) fn new(network: &Network, elements: &[Target], fields: &Fields) -> Self {
        let (quality, mut results) = (Metric::of_quality(network), Vec::new());
        for &target in elements {
            let chief = [chief_result(network, target).metric]
                .into_iter()
                .chain(quality);
            let keys: Vec<Key> = match fields.chosen() {
                Some(keys) => {
                    let has = |key: &Key| Key::of(network, quality, target).any(|own| own == *key);
                    keys.iter().copied().filter(has).collect()
                }
                None => chief.map(Key::Metric).collect(),
            };
            results.extend(keys.into_iter().map(|key| (target, key)));
        }
        let columns =
            results.iter().map(
                |&(target, key)| match (network.label(target, key.name()), key) {
                    (name, Key::Metric(metric)) => Column::quantity(name, metric.quantity()),
                    (name, _) => Column::text(name),
                },
            );
        let table = Table::new([Column::clock("time")].into_iter().chain(columns));
        Self { results, table }
    }

    pub(super) fn record(&mut self, step: Step) {
        if step.is_report && !self.results.is_empty() {
            let values = self
                .results
                .iter()
                .map(|&(target, key)| key.read(step.solution, target).into());
            self.table
                .row([step.solution.time().into()].into_iter().chain(values));
        }
    }

    pub(super) fn into_table(self) -> Table {
        self.table
    }
}
