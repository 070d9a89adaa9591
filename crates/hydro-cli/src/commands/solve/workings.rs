//! How a solution was reached, and how it can be checked by hand.

use hydro_core::text::figure;
use hydro_core::{Quantity, Units};
use hydro_solve::{Loop, Solution};

use crate::output::{Cell, Column, Page, Table};

/// A row for each iteration.
pub(super) fn trace(solution: &Solution) -> Table {
    let mut table = Table::new([
        Column::count("iteration"),
        Column::text("strategy"),
        Column::text("linear_solver").shown_as("solver"),
        Column::residual("mass", Quantity::Flow),
        Column::residual("energy", Quantity::Head),
        Column::residual("step", Quantity::Flow),
        Column::count("switches"),
        Column::text("safeguards"),
    ]);
    for (number, iteration) in (1_usize..).zip(solution.trace()) {
        let safeguards = iteration.safeguards.join(" ");
        table.row([
            number.into(),
            iteration.strategy.into(),
            iteration.linear_solver.name().into(),
            iteration.mass.into(),
            iteration.energy.into(),
            iteration.step.into(),
            f64::from(iteration.switches).into(),
            (!safeguards.is_empty()).then_some(safeguards).into(),
        ]);
    }
    table
}

pub(super) fn describe_trace(page: &mut Page, solution: &Solution) {
    page.table(
        "Iterations: the worst residuals before each step, and its largest change of flow",
        trace(solution),
    );
}

fn link_columns() -> [Column; 5] {
    [
        Column::text("link"),
        Column::text("from"),
        Column::text("to"),
        Column::quantity("flow", Quantity::Flow),
        Column::quantity("head_loss", Quantity::Head),
    ]
}

fn link_rows(circuit: &Loop) -> impl Iterator<Item = [Cell; 5]> {
    let starts = std::iter::once(&circuit.from).chain(circuit.links.iter().map(|link| &link.to));
    circuit.links.iter().zip(starts).map(|(link, from)| {
        [
            link.id.as_str().into(),
            from.as_str().into(),
            link.to.as_str().into(),
            link.flow.into(),
            link.head_loss.into(),
        ]
    })
}

/// A row for each link of each loop, with that loop's totals.
pub(super) fn loops(solution: &Solution) -> Table {
    let totals = ["sum", "fall", "imbalance"].map(|name| Column::quantity(name, Quantity::Head));
    let columns = [Column::count("loop")].into_iter().chain(link_columns());
    let mut table = Table::new(columns.chain(totals));
    for (number, circuit) in (1_usize..).zip(solution.loops()) {
        for cells in link_rows(&circuit) {
            let totals = [circuit.sum, circuit.fall, circuit.imbalance].map(Cell::from);
            table.row([number.into()].into_iter().chain(cells).chain(totals));
        }
    }
    table
}

pub(super) fn describe_loops(page: &mut Page, solution: &Solution, units: &Units) {
    let mut count = 0;
    for circuit in solution.loops() {
        count += 1;
        let mut table = Table::new(link_columns());
        for cells in link_rows(&circuit) {
            table.row(cells);
        }
        let total = |name: &str, head: f64| {
            [
                name.into(),
                Cell::Empty,
                Cell::Empty,
                Cell::Text(String::new()),
                head.into(),
            ]
        };
        table.row(total("sum", circuit.sum));
        let mut heading = format!("Loop {count}");
        if circuit.from != circuit.to {
            table.row(total("fall", circuit.fall));
            heading += &format!(", a path from {} to {}", circuit.from, circuit.to);
        }
        let head = units.unit(Quantity::Head);
        let imbalance = figure(head.from_si(circuit.imbalance.abs()), 1);
        page.table(format!("{heading}: balanced to {imbalance} {head}"), table);
    }
    if count == 0 {
        page.heading("Loops");
        page.line("  The open links form no loop, and no path between fixed heads.");
    }
}
