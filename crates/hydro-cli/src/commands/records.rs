//! Nodes and links as the rows of one CSV file.

use hydro_graph::{Network, Target};
use hydro_solve::{Key, Metric, Solution};

use crate::output::{Cell, Column};

/// Every node and then every link.
pub(super) fn every_element(network: &Network) -> impl Iterator<Item = Target> {
    let nodes = network.nodes().map(|(node, _)| Target::Node(node));
    nodes.chain(network.links().map(|(link, _)| Target::Link(link)))
}

/// A column for every key that any of some elements has.
pub(super) struct Records(Vec<Key>);

impl Records {
    pub(super) fn new(network: &Network, quality: Option<Metric>, elements: &[Target]) -> Self {
        let mut kinds: Vec<&[Metric]> = Vec::new();
        for metrics in elements.iter().map(|&element| Metric::of(network, element)) {
            if !kinds.contains(&metrics) {
                kinds.push(metrics);
            }
        }
        let is_had = |metric: &Metric| kinds.iter().any(|metrics| metrics.contains(metric));
        let metrics = Metric::ALL.iter().copied().filter(is_had).chain(quality);
        Self(
            Key::LABELS
                .into_iter()
                .chain(metrics.map(Key::Metric))
                .collect(),
        )
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = Column> {
        self.0.iter().copied().map(Column::key)
    }

    pub(super) fn cells(&self, solution: &Solution, element: Target) -> impl Iterator<Item = Cell> {
        let had = Metric::of(solution.network(), element);
        self.0.iter().map(move |key| match key {
            Key::Metric(metric)
                if !had.contains(metric) && solution.quality_metric() != Some(*metric) =>
            {
                Cell::Empty
            }
            _ => key.read(solution, element).into(),
        })
    }
}
