//! Splits as tables.

use hydro_analysis::{Balance, Branch, Split, SplitAnalysis, Throttle};
use hydro_core::text::{figure, listed};
use hydro_core::{Quantity, Units};
use hydro_solve::Metric;

use crate::commands::design::values::{number, percent};
use crate::output::number::{figures, measure};
use crate::output::{Cell, Column, Page, Table};

/// The name of the network as given, beside its alternatives.
const THIS_RUN: &str = "this run";

pub(super) fn describe(page: &mut Page, analysis: &SplitAnalysis, units: &Units) {
    let split = &analysis.split;
    page.heading(format!("From {} to {}", split.from, split.to));
    page.fact(
        "total flow",
        Cell::Measure(split.total_flow, Quantity::Flow),
    );
    page.fact(
        "common head loss",
        split
            .head_loss
            .map(|loss| Cell::Measure(loss, Quantity::Head)),
    );
    let head = units.unit(Quantity::Head);
    page.fact(
        "branches balance to",
        split
            .imbalance
            .map(|error| format!("{} {head}", figure(head.from_si(error).max(1e-12), 1))),
    );
    page.table("Branches", branches(split));
    for (within, inner) in nested(split) {
        page.table(
            format!("Within {within}, from {} to {}", inner.from, inner.to),
            branches(inner),
        );
    }
    page.table("Side by side", comparison(analysis));
    if let Some(balance) = &analysis.balance {
        let loss = balance
            .head_loss
            .map(|loss| format!(" with {} lost", measure(loss, Quantity::Head, units)));
        let flow = measure(balance.total_flow, Quantity::Flow, units);
        page.table(
            format!("Balanced: {flow}{}", loss.unwrap_or_default()),
            throttles(balance),
        );
    }
}

/// The splits within a split at any depth, each once, after the branch that holds it.
fn nested(split: &Split) -> Vec<(&str, &Split)> {
    let mut found: Vec<(&str, &Split)> = Vec::new();
    for branch in &split.branches {
        for inner in &branch.splits {
            if !found
                .iter()
                .any(|(_, seen)| (&seen.from, &seen.to) == (&inner.from, &inner.to))
            {
                found.push((&branch.id, inner));
                found.extend(nested(inner));
            }
        }
    }
    found
}

fn branch_columns() -> [Column; 10] {
    [
        Column::text("id").shown_as("branch"),
        Column::metric(Metric::Flow),
        percent("share"),
        Column::metric(Metric::Velocity),
        Column::text("regime"),
        Column::metric(Metric::MajorLoss).shown_as("friction"),
        Column::metric(Metric::MinorLoss).shown_as("fittings"),
        Column::metric(Metric::HeadGain),
        Column::metric(Metric::HeadLoss),
        Column::quantity("offtake", Quantity::Flow),
    ]
}

fn branch_cells(branch: &Branch) -> [Cell; 10] {
    let unless_zero = |value: f64| (value != 0.0).then_some(value).into();
    [
        branch.id.as_str().into(),
        branch.flow.into(),
        branch.share.into(),
        branch.velocity.into(),
        if branch.closed {
            Some("closed")
        } else {
            branch.regime.map(|regime| regime.name())
        }
        .into(),
        branch.major_loss.into(),
        branch.minor_loss.into(),
        unless_zero(branch.head_gain),
        branch.head_loss.into(),
        unless_zero(branch.offtake),
    ]
}

fn branches(split: &Split) -> Table {
    let mut table = Table::new(branch_columns().into_iter().chain([Column::text("then")]));
    for branch in &split.branches {
        let rest = (branch.links.len() > 1).then(|| listed(&branch.links[1..]));
        table.row(branch_cells(branch).into_iter().chain([rest.into()]));
    }
    table
}

fn cases(analysis: &SplitAnalysis) -> impl Iterator<Item = (&str, &Split)> + Clone {
    let others = analysis
        .alternatives
        .iter()
        .map(|other| (other.name.as_str(), &other.split));
    [(THIS_RUN, &analysis.split)].into_iter().chain(others)
}

/// A column for each network, and rows for the totals and for each branch of any of them.
fn comparison(analysis: &SplitAnalysis) -> Table {
    let names = cases(analysis).map(|(name, _)| number(name));
    let mut table = Table::new([Column::text("")].into_iter().chain(names));
    if analysis.alternatives.is_empty() {
        return table;
    }
    let mut row = |label: String, quantity, read: &dyn Fn(&Split) -> Option<f64>| {
        let cells = cases(analysis).map(|(_, split)| {
            read(split)
                .map(|value| Cell::Measure(value, quantity))
                .into()
        });
        table.row([label.into()].into_iter().chain(cells));
    };
    row("total flow".into(), Quantity::Flow, &|split| {
        Some(split.total_flow)
    });
    row("head loss".into(), Quantity::Head, &|split| split.head_loss);
    let mut seen = Vec::new();
    for id in cases(analysis)
        .flat_map(|(_, split)| &split.branches)
        .map(|branch| &branch.id)
    {
        if !seen.contains(&id) {
            seen.push(id);
            let of = |split: &Split| {
                split
                    .branches
                    .iter()
                    .find(|branch| branch.id == *id)
                    .map(|branch| (branch.flow, branch.share))
            };
            row(format!("{id} flow"), Quantity::Flow, &|split| {
                Some(of(split)?.0)
            });
            row(format!("{id} share"), Quantity::Fraction, &|split| {
                of(split)?.1
            });
        }
    }
    table
}

fn throttle_columns() -> [Column; 5] {
    [
        Column::quantity("extra_loss", Quantity::Head),
        number("extra_k").shown_as("extra K"),
        Column::text("link").shown_as("in link"),
        number("kv").shown_as("Kv"),
        number("cv").shown_as("Cv"),
    ]
}

fn throttle_cells(throttle: &Throttle) -> [Cell; 5] {
    [
        throttle.extra_loss.into(),
        throttle.extra_k.into(),
        throttle.link.as_deref().into(),
        throttle.kv.into(),
        throttle.cv.into(),
    ]
}

fn throttles(balance: &Balance) -> Table {
    let columns = [
        Column::text("id").shown_as("branch"),
        Column::metric(Metric::Flow),
        percent("share"),
    ];
    let mut table = Table::new(columns.into_iter().chain(throttle_columns()));
    for throttle in &balance.branches {
        let cells = [
            throttle.id.as_str().into(),
            throttle.flow.into(),
            throttle.share.into(),
        ];
        table.row(cells.into_iter().chain(throttle_cells(throttle)));
    }
    table
}

/// A row for each branch of each case, those of nested splits included, and for each throttle.
pub(super) fn every_branch(analysis: &SplitAnalysis) -> Table {
    let throttling = analysis.balance.iter().flat_map(|_| throttle_columns());
    let mut table = Table::new(
        [Column::text("case")]
            .into_iter()
            .chain(located_columns())
            .chain(throttling),
    );
    for (case, split) in cases(analysis) {
        let splits = [split]
            .into_iter()
            .chain(nested(split).into_iter().map(|(_, inner)| inner));
        splits
            .flat_map(located_rows)
            .for_each(|row| table.row([case.into()].into_iter().chain(row)));
    }
    for throttle in analysis
        .balance
        .iter()
        .flat_map(|balance| &balance.branches)
    {
        let labels = [
            "balanced",
            &analysis.split.from,
            &analysis.split.to,
            &throttle.id,
        ]
        .map(Cell::from);
        let mut row: Vec<Cell> = labels
            .into_iter()
            .chain([throttle.flow.into(), throttle.share.into()])
            .collect();
        row.resize(1 + located_columns().count(), Cell::Empty);
        table.row(row.into_iter().chain(throttle_cells(throttle)));
    }
    table
}

fn located_columns() -> impl Iterator<Item = Column> {
    [Column::text("from"), Column::text("to")]
        .into_iter()
        .chain(branch_columns())
        .chain([Column::text("links")])
}

fn located_rows(split: &Split) -> impl Iterator<Item = impl Iterator<Item = Cell>> {
    split.branches.iter().map(|branch| {
        let ends = [split.from.as_str().into(), split.to.as_str().into()];
        ends.into_iter()
            .chain(branch_cells(branch))
            .chain([branch.links.join(" ").into()])
    })
}

/// A row for each branch of each group.
pub(super) fn group_branches(groups: &[Split]) -> Table {
    let mut table = Table::new(located_columns());
    groups
        .iter()
        .flat_map(located_rows)
        .for_each(|row| table.row(row));
    table
}

/// A row for each group.
pub(super) fn groups(groups: &[Split]) -> Table {
    let [from, to, branches] = ["from", "to", "branches"].map(Column::text);
    let mut table = Table::new([
        from,
        to,
        Column::metric(Metric::Flow),
        Column::metric(Metric::HeadLoss),
        branches,
    ]);
    for group in groups {
        let with_share = |branch: &Branch| match branch.share {
            _ if branch.closed => format!("{} (closed)", branch.id),
            Some(share) => format!(
                "{} ({} %)",
                branch.id,
                figures((1e3 * share).round() / 10.0)
            ),
            None => branch.id.clone(),
        };
        let branches: Vec<String> = group.branches.iter().map(with_share).collect();
        let ends = [group.from.as_str().into(), group.to.as_str().into()];
        table.row(ends.into_iter().chain([
            group.total_flow.into(),
            group.head_loss.into(),
            listed(&branches).into(),
        ]));
    }
    table
}
