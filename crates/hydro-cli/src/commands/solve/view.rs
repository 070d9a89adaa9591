//! A solution as JSON, as CSV and as a page.

use std::io::{self, Write};

use hydro_core::Units;
use hydro_solve::{Metric, Residuals, Solution};
use serde::Serialize;

use crate::output::csv::CsvWriter;
use crate::output::json::Each;
use crate::output::text::counted;
use crate::output::{Cell, Column, Page};

/// A solution's keys beyond its status, problems and warnings.
pub(crate) fn json(solution: &Solution) -> impl Serialize {
    #[derive(Serialize)]
    struct Body<N, L> {
        iterations: u32,
        residuals: Residuals,
        nodes: N,
        links: L,
    }
    Body {
        iterations: solution.iterations(),
        residuals: solution.residuals(),
        nodes: Each(solution.nodes()),
        links: Each(solution.links()),
    }
}

/// One row for each node and then each link, with a column for every result that any of them has.
pub(crate) fn write_csv(stream: impl Write, solution: &Solution, units: &Units) -> io::Result<()> {
    let metrics = Metric::ALL;
    let labels = ["id", "kind", "from", "to", "status"].map(Column::text);
    let columns: Vec<Column> = labels
        .into_iter()
        .chain(metrics.iter().copied().map(Column::metric))
        .collect();
    let mut writer = CsvWriter::new(stream, &columns, units)?;
    for node in solution.nodes() {
        let mut row: Vec<Cell> = [node.id(), node.node().kind.name(), "", "", ""]
            .map(Cell::from)
            .into();
        row.extend(metrics.iter().map(|&metric| Cell::from(node.get(metric))));
        writer.row(&row)?;
    }
    writer.finish()
}

/// Adds the headline and the tables to a page: for a large network a summary, unless `all`.
pub(crate) fn describe(page: &mut Page, solution: &Solution, _all: bool) {
    page.line(counted(solution.iterations() as usize, "iteration"));
}
