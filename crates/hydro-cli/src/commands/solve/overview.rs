//! A large network on one screen: its totals and its extremes.

use hydro_core::Quantity;
use hydro_core::text::counted;
use hydro_graph::{NodeKind, Status};
use hydro_solve::{LinkResult, Metric, NodeResult, Solution};

use super::tables::{Family, node_table};
use crate::output::{Cell, Page};

/// How many of the lowest or highest are shown.
const EXTREMES: usize = 5;
/// Sources, pumps or valves are all listed up to this number.
const FEW: usize = 10;

pub(super) fn describe(page: &mut Page, solution: &Solution) {
    let (junctions, sources): (Vec<NodeResult>, Vec<NodeResult>) = solution
        .nodes()
        .partition(|node| node.node().as_junction().is_some());
    let (pipes, others): (Vec<LinkResult>, Vec<LinkResult>) = solution
        .links()
        .partition(|link| link.link().as_pipe().is_some());
    totals(
        page,
        solution,
        &junctions,
        &sources,
        &Family::PUMPS.among(others.iter().copied()),
    );

    let lowest = largest(&junctions, |node| Some(-node.pressure_head()?));
    page.table("Lowest pressures", node_table(&lowest));
    let highest = largest(&junctions, NodeResult::pressure_head);
    page.table("Highest pressures", node_table(&highest));
    if let Some(metric) = solution.quality_metric() {
        let heading = if metric == Metric::Age {
            "Oldest water"
        } else {
            "Most traced water"
        };
        let drawing = largest(&junctions, |node| {
            node.quality().filter(|_| node.demand() > 0.0)
        });
        page.table(heading, node_table(&drawing));
    }
    let fastest = largest(&pipes, |pipe| Some(pipe.velocity()?.abs()));
    page.table("Highest velocities", Family::PIPES.table(&fastest));

    let (heading, sources) = busiest("Sources and tanks", sources, NodeResult::demand);
    page.table(heading, node_table(&sources));
    for family in Family::all().filter(|family| ![Family::PIPES, Family::FITTINGS].contains(family))
    {
        let (heading, links) = busiest(
            &family.heading(),
            family.among(others.iter().copied()),
            |link| link.flow(),
        );
        page.table(heading, family.table(&links));
    }
    page.line("");
    page.line("This is an overview; `hydro solve --all` lists every node and link.");
}

fn totals(
    page: &mut Page,
    solution: &Solution,
    junctions: &[NodeResult],
    sources: &[NodeResult],
    pumps: &[LinkResult],
) {
    let network = solution.network();
    let (nodes, links) = (
        counted(network.node_count(), "node"),
        counted(network.link_count(), "link"),
    );
    page.heading(format!("Totals over {nodes} and {links}"));
    let at_junctions = |metric| {
        junctions
            .iter()
            .filter_map(|node| node.get(metric))
            .sum::<f64>()
    };
    let into = |is_chosen: fn(&NodeKind) -> bool| {
        let chosen = sources.iter().filter(|node| is_chosen(&node.node().kind));
        chosen.map(|node| node.demand()).sum::<f64>()
    };
    let into_reservoirs = into(|kind| matches!(kind, NodeKind::Reservoir(_)));
    let into_tanks = into(|kind| matches!(kind, NodeKind::Tank(_)));
    let flows = [
        ("from reservoirs", (-into_reservoirs).max(0.0)),
        ("from tanks", (-into_tanks).max(0.0)),
        ("to junctions", at_junctions(Metric::Demand)),
        ("  of which emitters", at_junctions(Metric::EmitterFlow)),
        ("  of which leakage", at_junctions(Metric::Leakage)),
        ("to reservoirs", into_reservoirs.max(0.0)),
        ("to tanks", into_tanks.max(0.0)),
        (
            "to outlets",
            into(|kind| matches!(kind, NodeKind::Outlet(_))),
        ),
        ("unmet demand", at_junctions(Metric::UnmetDemand)),
    ];
    for (label, flow) in flows.into_iter().filter(|&(_, flow)| flow != 0.0) {
        page.fact(label, Cell::Measure(flow, Quantity::Flow));
    }
    let running = pumps.iter().filter(|pump| pump.status() != Status::Closed);
    if !pumps.is_empty() {
        page.fact(
            "pumps running",
            format!("{} of {}", running.clone().count(), pumps.len()),
        );
    }
    // A sum that left out a pump of unknown efficiency would mislead.
    let power: Option<f64> = running.map(|pump| pump.input_power()).sum();
    let power = power.filter(|&power| power > 0.0);
    page.fact(
        "power drawn",
        power.map(|power| Cell::Measure(power, Quantity::Power)),
    );
}

/// All the elements if they are few, and otherwise those with the most flow, under a heading that says so.
fn busiest<E: Copy>(heading: &str, elements: Vec<E>, flow: impl Fn(E) -> f64) -> (String, Vec<E>) {
    match elements.len() {
        ..=FEW => (heading.to_owned(), elements),
        count => (
            format!("{heading}: the {EXTREMES} of {count} with the most flow"),
            largest(&elements, |element| Some(flow(element).abs())),
        ),
    }
}

/// The few elements of the largest size, the largest first.
fn largest<E: Copy>(elements: &[E], size: impl Fn(E) -> Option<f64>) -> Vec<E> {
    let mut best: Vec<(f64, E)> = Vec::with_capacity(EXTREMES + 1);
    for &element in elements {
        let Some(size) = size(element) else { continue };
        if best.get(EXTREMES - 1).is_none_or(|least| size > least.0) {
            let place = best.partition_point(|other| other.0 >= size);
            best.insert(place, (size, element));
            best.truncate(EXTREMES);
        }
    }
    best.into_iter().map(|(_, element)| element).collect()
}
