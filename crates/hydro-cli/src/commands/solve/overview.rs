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

/// What leaves at the junctions, or does not.
const OUTFLOWS: [Metric; 4] = [
    Metric::Demand,
    Metric::EmitterFlow,
    Metric::Leakage,
    Metric::UnmetDemand,
];

pub(super) fn describe(page: &mut Page, solution: &Solution) {
    // A large network fits in no cache, so it is gone through once.
    let [mut lowest, mut highest, mut drawing] = [(); 3].map(|()| Largest::new());
    let (mut sources, mut outflows) = (Vec::new(), [0.0; 4]);
    for node in solution.nodes() {
        if node.node().as_junction().is_none() {
            sources.push(node);
            continue;
        }
        lowest.offer(node, node.pressure_head().map(|head| -head));
        highest.offer(node, node.pressure_head());
        drawing.offer(node, node.quality().filter(|_| node.demand() > 0.0));
        for (sum, metric) in outflows.iter_mut().zip(OUTFLOWS) {
            *sum += node.get(metric).unwrap_or(0.0);
        }
    }
    let (mut fastest, mut others) = (Largest::new(), Vec::new());
    for link in solution.links() {
        match link.link().as_pipe() {
            Some(_) => fastest.offer(link, link.velocity().map(f64::abs)),
            None => others.push(link),
        }
    }
    let pumps = Family::PUMPS.among(others.iter().copied());
    totals(page, solution, outflows, &sources, &pumps);

    page.table("Lowest pressures", node_table(&lowest.in_order()));
    page.table("Highest pressures", node_table(&highest.in_order()));
    if let Some(metric) = solution.quality_metric() {
        let heading = if metric == Metric::Age {
            "Oldest water"
        } else {
            "Most traced water"
        };
        page.table(heading, node_table(&drawing.in_order()));
    }
    page.table(
        "Highest velocities",
        Family::PIPES.table(&fastest.in_order()),
    );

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
    [demand, emitted, leaked, unmet]: [f64; 4],
    sources: &[NodeResult],
    pumps: &[LinkResult],
) {
    let network = solution.network();
    let (nodes, links) = (
        counted(network.node_count(), "node"),
        counted(network.link_count(), "link"),
    );
    page.heading(format!("Totals over {nodes} and {links}"));
    let into = |is_chosen: fn(&NodeKind) -> bool| {
        let chosen = sources.iter().filter(|node| is_chosen(&node.node().kind));
        chosen.map(|node| node.demand()).sum::<f64>()
    };
    let into_reservoirs = into(|kind| matches!(kind, NodeKind::Reservoir(_)));
    let into_tanks = into(|kind| matches!(kind, NodeKind::Tank(_)));
    let flows = [
        ("from reservoirs", (-into_reservoirs).max(0.0)),
        ("from tanks", (-into_tanks).max(0.0)),
        ("to junctions", demand),
        ("  of which emitters", emitted),
        ("  of which leakage", leaked),
        ("to reservoirs", into_reservoirs.max(0.0)),
        ("to tanks", into_tanks.max(0.0)),
        (
            "to outlets",
            into(|kind| matches!(kind, NodeKind::Outlet(_))),
        ),
        ("unmet demand", unmet),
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
    let count = elements.len();
    if count <= FEW {
        return (heading.to_owned(), elements);
    }
    let mut busiest = Largest::new();
    for element in elements {
        busiest.offer(element, Some(flow(element).abs()));
    }
    let heading = format!("{heading}: the {EXTREMES} of {count} with the most flow");
    (heading, busiest.in_order())
}

/// The few largest of the elements that it has been offered, with their sizes.
struct Largest<E>(Vec<(f64, E)>);

impl<E> Largest<E> {
    fn new() -> Self {
        Self(Vec::with_capacity(EXTREMES + 1))
    }

    #[inline]
    fn offer(&mut self, element: E, size: Option<f64>) {
        let least = self.0.get(EXTREMES - 1);
        if let Some(size) = size.filter(|&size| least.is_none_or(|least| size > least.0)) {
            let place = self.0.partition_point(|other| other.0 >= size);
            self.0.insert(place, (size, element));
            self.0.truncate(EXTREMES);
        }
    }

    /// The largest first.
    fn in_order(self) -> Vec<E> {
        self.0.into_iter().map(|(_, element)| element).collect()
    }
}
