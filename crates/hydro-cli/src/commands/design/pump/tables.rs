//! Pumps' duties and curves as tables.

use hydro_analysis::{Arrangement, Duty, PumpAnalysis, PumpGroup, PumpPoint, PumpReport};
use hydro_core::text::listed;
use hydro_core::{Quantity, Units};
use hydro_solve::Metric;

use crate::commands::design::values::{energy_column, energy_per_volume, number, percent, words};
use crate::output::number::measure;
use crate::output::{Cell, Column, Page, Table};

/// The figures of a duty that a table shows.
#[derive(Clone, Copy)]
enum Figure {
    Metric(Metric, fn(&Duty) -> Option<f64>),
    Energy,
    BestFlow,
    OfBest,
    Cautions,
}

const SPEED: Figure = Figure::Metric(Metric::Speed, |duty| Some(duty.speed));
const FLOW: Figure = Figure::Metric(Metric::Flow, |duty| Some(duty.flow));
const HEAD: Figure = Figure::Metric(Metric::HeadGain, |duty| duty.head_gain);
const EFFICIENCY: Figure = Figure::Metric(Metric::Efficiency, |duty| duty.efficiency);
const HYDRAULIC: Figure = Figure::Metric(Metric::HydraulicPower, |duty| duty.hydraulic_power);
const POWER: Figure = Figure::Metric(Metric::InputPower, |duty| duty.input_power);
const AVAILABLE: Figure = Figure::Metric(Metric::NpshAvailable, |duty| duty.npsh_available);
const REQUIRED: Figure = Figure::Metric(Metric::NpshRequired, |duty| duty.npsh_required);
const MARGIN: Figure = Figure::Metric(Metric::NpshMargin, |duty| duty.npsh_margin);

const OPERATION: &[Figure] = &[
    SPEED,
    FLOW,
    HEAD,
    EFFICIENCY,
    HYDRAULIC,
    POWER,
    Figure::Energy,
];
const HEALTH: &[Figure] = &[
    Figure::BestFlow,
    Figure::OfBest,
    AVAILABLE,
    REQUIRED,
    MARGIN,
    Figure::Cautions,
];
const COMPARISON: &[Figure] = &[
    FLOW,
    HEAD,
    EFFICIENCY,
    POWER,
    Figure::Energy,
    Figure::OfBest,
    MARGIN,
    Figure::Cautions,
];

impl Figure {
    fn column(self, units: &Units) -> Column {
        match self {
            Self::Metric(metric, _) => Column::metric(metric),
            Self::Energy => energy_column(units),
            Self::BestFlow => Column::quantity("best_flow", Quantity::Flow),
            Self::OfBest => percent("best_flow_ratio").shown_as("of best"),
            Self::Cautions => Column::text("cautions"),
        }
    }

    fn cell(self, duty: &Duty, units: &Units) -> Cell {
        match self {
            Self::Metric(_, read) => read(duty).into(),
            Self::Energy => energy_per_volume(duty.specific_energy, units),
            Self::BestFlow => duty.best_flow.into(),
            Self::OfBest => duty.best_flow_ratio.into(),
            Self::Cautions => words(&duty.cautions),
        }
    }
}

/// A row for each duty: its labels, then its figures.
fn duties<'a, const N: usize>(
    labels: [Column; N],
    figures: &[Figure],
    rows: impl IntoIterator<Item = ([Cell; N], &'a Duty)>,
    units: &Units,
) -> Table {
    let mut table = Table::new(
        labels
            .into_iter()
            .chain(figures.iter().map(|figure| figure.column(units))),
    );
    for (labels, duty) in rows {
        table.row(
            labels
                .into_iter()
                .chain(figures.iter().map(|figure| figure.cell(duty, units))),
        );
    }
    table
}

pub(super) fn describe(page: &mut Page, analysis: &PumpAnalysis, units: &Units) {
    let (pumps, id) = (&analysis.pumps, || [Column::text("pump")]);
    let running = || {
        pumps
            .iter()
            .filter(|pump| pump.running)
            .map(|pump| ([pump.id.as_str().into()], &pump.duty))
    };
    page.table(
        "Operating points",
        duties(id(), OPERATION, running(), units),
    );
    page.table(
        "Best efficiency and suction",
        duties(id(), HEALTH, running(), units),
    );
    let started = pumps
        .iter()
        .filter_map(|pump| Some(([pump.id.as_str().into()], pump.if_started.as_ref()?)));
    page.table(
        "Pumps that are off, each if it were started",
        duties(id(), COMPARISON, started, units),
    );
    for pump in pumps {
        let speeds = pump
            .speeds
            .iter()
            .map(|case| ([case.duty.speed.into()], &case.duty));
        page.table(
            format!("{} at other speeds", pump.id),
            duties([number("speed")], COMPARISON, speeds, units),
        );
        let Some(flow) = pump.duty_flow else { continue };
        let candidates = pump.candidates.iter().map(|candidate| {
            let suits = if candidate.suitable { "yes" } else { "no" };
            (
                [
                    candidate.rank.into(),
                    candidate.id.as_str().into(),
                    suits.into(),
                ],
                &candidate.duty,
            )
        });
        let labels = [
            Column::count("rank"),
            Column::text("candidate"),
            Column::text("suits"),
        ];
        let heading = format!(
            "Candidates for {}, to deliver {}",
            pump.id,
            measure(flow, Quantity::Flow, units)
        );
        page.table(heading, duties(labels, COMPARISON, candidates, units));
    }
    for group in &analysis.groups {
        let arrangement = if group.arrangement == Arrangement::Series {
            "series"
        } else {
            "parallel"
        };
        page.table(
            format!("In {arrangement}: {}", listed(&group.pumps)),
            stages(group, units),
        );
    }
}

fn stages(group: &PumpGroup, units: &Units) -> Table {
    let labels = [Column::count("running"), Column::text("starting")];
    let figures = [
        FLOW,
        HEAD,
        EFFICIENCY,
        POWER,
        Figure::Energy,
        MARGIN,
        Figure::Cautions,
    ];
    let mut table = Table::new(
        labels
            .into_iter()
            .chain(figures.map(|figure| figure.column(units))),
    );
    let mut before = 0;
    for stage in &group.stages {
        let started = group.pumps
            [std::mem::replace(&mut before, stage.pumps.len())..stage.pumps.len()]
            .join(", ");
        let mut cautions: Vec<_> = stage
            .pumps
            .iter()
            .flat_map(|pump| pump.duty.cautions.clone())
            .collect();
        cautions.sort_unstable();
        cautions.dedup();
        table.row([
            stage.pumps.len().into(),
            format!("{started}{}", if stage.present { " (now)" } else { "" }).into(),
            stage.flow.into(),
            stage.head_gain.into(),
            stage.efficiency.into(),
            stage.input_power.into(),
            energy_per_volume(stage.specific_energy, units),
            stage
                .pumps
                .iter()
                .filter_map(|pump| pump.duty.npsh_margin)
                .reduce(f64::min)
                .into(),
            words(&cautions),
        ]);
    }
    table
}

/// Every operating point that was worked out, with the case that it belongs to.
pub(super) fn every_duty(analysis: &PumpAnalysis, units: &Units) -> Table {
    let mut rows: Vec<(&str, String, &Duty)> = Vec::new();
    for pump in &analysis.pumps {
        rows.push((&pump.id, "present".into(), &pump.duty));
        rows.extend(
            pump.if_started
                .iter()
                .map(|duty| (&*pump.id, "if started".into(), duty)),
        );
        rows.extend(
            pump.speeds
                .iter()
                .map(|case| (&*pump.id, "speed".into(), &case.duty)),
        );
        rows.extend(
            pump.candidates
                .iter()
                .map(|case| (&*case.id, format!("candidate {}", case.rank), &case.duty)),
        );
    }
    for stage in analysis.groups.iter().flat_map(|group| &group.stages) {
        let case = format!("{} running", stage.pumps.len());
        rows.extend(
            stage
                .pumps
                .iter()
                .map(|pump| (&*pump.id, case.clone(), &pump.duty)),
        );
    }
    let rows = rows
        .into_iter()
        .map(|(id, case, duty)| ([id.into(), case.into()], duty));
    duties(
        [Column::text("id"), Column::text("case")],
        &[OPERATION, HEALTH].concat(),
        rows,
        units,
    )
}

/// The points of each pump's own curves and of its system curve.
pub(super) fn curves(pumps: &[PumpReport]) -> Table {
    let labels = [Column::text("id"), Column::text("curve")];
    let metrics = [
        Metric::Speed,
        Metric::Flow,
        Metric::Head,
        Metric::Efficiency,
        Metric::NpshRequired,
        Metric::NpshAvailable,
    ];
    let mut table = Table::new(labels.into_iter().chain(metrics.map(Column::metric)));
    for pump in pumps {
        let mut add = |id: &str, curve: &str, duty: &Duty, points: &[PumpPoint]| {
            for point in points {
                let figures = [
                    Some(duty.speed),
                    Some(point.flow),
                    Some(point.head),
                    point.efficiency,
                    point.npsh_required,
                ];
                table.row(
                    [id.into(), curve.into()]
                        .into_iter()
                        .chain(figures.map(Cell::from)),
                );
            }
        };
        add(&pump.id, "pump", pump.crossing(), &pump.pump_curve);
        pump.speeds
            .iter()
            .for_each(|case| add(&pump.id, "speed", &case.duty, &case.pump_curve));
        pump.candidates
            .iter()
            .for_each(|case| add(&case.id, "candidate", &case.duty, &case.pump_curve));
        for point in &pump.system.points {
            let figures = [
                None,
                Some(point.flow),
                Some(point.head),
                None,
                None,
                point.npsh_available,
            ];
            table.row(
                [pump.id.as_str().into(), "system".into()]
                    .into_iter()
                    .chain(figures.map(Cell::from)),
            );
        }
    }
    table
}
