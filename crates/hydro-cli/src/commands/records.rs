//! Nodes and links as the rows of one CSV file.

use hydro_graph::{Network, Target};
use hydro_solve::{Metric, Output, Solution};

use crate::output::{Cell, Column};

/// Every node and then every link.
pub(super) fn every_element(network: &Network) -> impl Iterator<Item = Target> {
    let nodes = network.nodes().map(|(node, _)| Target::Node(node));
    nodes.chain(network.links().map(|(link, _)| Target::Link(link)))
}

/// The results that this kind of element has.
pub(super) fn metrics_of(network: &Network, element: Target) -> &'static [Metric] {
    match element {
        Target::Node(node) => Metric::of_node(network.node(node)),
        Target::Link(link) => Metric::of_link(network.link(link)),
        _ => &[],
    }
}

/// A column for every result that any of some elements has.
pub(super) struct Records(Vec<Metric>);

impl Records {
    pub(super) fn new(network: &Network, elements: &[Target]) -> Self {
        let mut kinds: Vec<&[Metric]> = Vec::new();
        for metrics in elements.iter().map(|&element| metrics_of(network, element)) {
            if !kinds.contains(&metrics) {
                kinds.push(metrics);
            }
        }
        let is_had = |metric: &Metric| kinds.iter().any(|metrics| metrics.contains(metric));
        Self(Metric::ALL.iter().copied().filter(is_had).collect())
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = Column> {
        let labels = ["id", "kind", "from", "to", "status"].map(Column::text);
        labels
            .into_iter()
            .chain(self.0.iter().copied().map(Column::metric))
    }

    pub(super) fn cells(&self, solution: &Solution, target: Target) -> impl Iterator<Item = Cell> {
        let labels = match target {
            Target::Node(node) => {
                let node = solution.node_at(node);
                [node.id(), node.node().kind.name(), "", "", ""]
            }
            Target::Link(link) => {
                let link = solution.link_at(link);
                let [from, to] = link.ends().map(|end| end.id());
                [
                    link.id(),
                    link.link().kind.name(),
                    from,
                    to,
                    link.status().name(),
                ]
            }
            _ => [""; 5],
        };
        let had = metrics_of(solution.network(), target);
        let values = self
            .0
            .iter()
            .map(move |&metric| match had.contains(&metric) {
                true => solution.read(Output { target, metric }).into(),
                false => Cell::Empty,
            });
        let label = |text: &str| (!text.is_empty()).then_some(text).into();
        labels.into_iter().map(label).chain(values)
    }
}
