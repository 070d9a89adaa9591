//! A solution as JSON, as CSV and as a page.

use std::io::{self, Write};

use hydro_core::Units;
use hydro_core::text::{counted, figure};
use hydro_report::Fields;
use hydro_report::table::records::{Records, every_element};
use hydro_solve::{Key, Residuals, Solution};
use serde::Serialize;

use super::{overview, tables};
use crate::commands::breaches;
use crate::output::json::Each;
use crate::output::records::RecordWriter;
use crate::output::{Column, Page, Table};

/// Beyond this many nodes and links, full tables scroll past faster than anyone reads.
const MOST_LISTED: usize = 200;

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

/// One row for each node and then each link.
pub(super) fn write_csv(
    stream: impl Write,
    solution: &Solution,
    fields: &Fields,
    units: &Units,
) -> io::Result<()> {
    let (network, records) = (solution.network(), Records::of_solution(solution, fields));
    RecordWriter::new(stream, network, &records, units, false)?.record(solution)
}

/// Adds the headline and the tables to a page: for a large network an overview, unless `all`.
pub(crate) fn describe(page: &mut Page, solution: &Solution, all: bool) {
    headline(page, solution, all);
    if lists_everything(solution, all) {
        tables::list_everything(page, solution);
    } else {
        overview::describe(page, solution);
    }
    tables::note_assumed_inlets(page, solution);
}

/// Adds the headline, and these results of every element that has any of them.
pub(super) fn describe_fields(page: &mut Page, solution: &Solution, keys: &[Key]) {
    headline(page, solution, true);
    let (network, quality) = (solution.network(), solution.quality_metric());
    let elements = every_element(network);
    let (nodes, links) = elements.split_at(network.node_count());
    for (heading, elements) in [("Nodes", nodes), ("Links", links)] {
        let keys = || [Key::Id].into_iter().chain(keys.iter().copied());
        let mut table = Table::new(keys().map(Column::key));
        for &element in elements {
            let has = |key: Key| Key::of(network, quality, element).any(|own| own == key);
            if keys().skip(1).any(has) {
                table.row(keys().map(|key| has(key).then(|| key.read(solution, element)).into()));
            }
        }
        page.table(heading, table);
    }
}

fn headline(page: &mut Page, solution: &Solution, all: bool) {
    let iterations = counted(solution.iterations() as usize, "iteration");
    page.line(match solution.problems().len() {
        0 => format!(
            "Solved in {iterations}; {}.",
            residuals(solution.local_residuals())
        ),
        count => format!(
            "NOT FULLY SOLVED: {}, named below.",
            counted(count, "problem")
        ),
    });
    breaches::describe(
        page,
        solution.network(),
        &solution.breaches(),
        solution.is_solved(),
        all,
    );
}

pub(super) fn lists_everything(solution: &Solution, all: bool) -> bool {
    all || solution.network().node_count() + solution.network().link_count() <= MOST_LISTED
}

/// The worst imbalances of mass and energy, as a clause.
pub(crate) fn residuals([mass, energy]: [f64; 2]) -> String {
    format!(
        "residuals {} m³/s and {} m",
        figure(mass, 1),
        figure(energy, 1)
    )
}
