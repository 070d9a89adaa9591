//! Nodes and links as the rows of one table, which is read a column at a time.

use hydro_graph::{Network, Status, Target};
use hydro_solve::{Key, LinkResult, Metric, NodeResult, Output, Solution};

use super::Column;
use crate::Fields;

/// Every node and then every link.
pub fn every_element(network: &Network) -> Vec<Target> {
    let nodes = network.nodes().map(|(node, _)| Target::Node(node));
    nodes
        .chain(network.links().map(|(link, _)| Target::Link(link)))
        .collect()
}

/// A row for each of some elements, and a column for each label and each result.
pub struct Records {
    elements: Vec<Target>,
    /// The columns after the [labels](Self::LABELS), each with the runs of rows that have it.
    results: Vec<(Key, Vec<std::ops::Range<usize>>)>,
}

impl Records {
    /// The columns that are the same in every solution.
    pub const LABELS: [Key; 4] = [Key::Id, Key::Kind, Key::From, Key::To];

    /// The results are those that are chosen, or else all that any of the elements has.
    pub fn new(
        network: &Network,
        quality: Option<Metric>,
        elements: &[Target],
        fields: &Fields,
    ) -> Self {
        let metrics = Metric::ALL.iter().copied().chain(quality).map(Key::Metric);
        let all: Vec<Key> = [Key::Status].into_iter().chain(metrics).collect();
        let keys = fields.chosen().unwrap_or(&all).iter();
        let mut results: Vec<_> = keys.map(|&key| (key, Vec::new())).collect();
        let mut start = 0;
        for alike in elements.chunk_by(|&a, &b| Metric::of(network, a) == Metric::of(network, b)) {
            let had: Vec<Key> = Key::of(network, quality, alike[0]).collect();
            for (_, rows) in results.iter_mut().filter(|(key, _)| had.contains(key)) {
                rows.push(start..start + alike.len());
            }
            start += alike.len();
        }
        results.retain(|(key, rows)| {
            fields.chosen().is_some() || *key == Key::Status || !rows.is_empty()
        });
        Self {
            elements: elements.to_vec(),
            results,
        }
    }

    /// Every node and link of a solution.
    pub fn of_solution(solution: &Solution, fields: &Fields) -> Self {
        let network = solution.network();
        Self::new(
            network,
            solution.quality_metric(),
            &every_element(network),
            fields,
        )
    }

    /// By row.
    pub fn elements(&self) -> &[Target] {
        &self.elements
    }

    /// The columns after the labels.
    pub fn results(&self) -> impl Iterator<Item = Key> {
        self.results.iter().map(|result| result.0)
    }

    /// The labels, and then the results.
    pub fn columns(&self) -> impl Iterator<Item = Column> {
        Self::LABELS
            .into_iter()
            .chain(self.results())
            .map(Column::key)
    }

    /// By row: the status, if it is a link.
    pub fn statuses(&self, solution: &Solution) -> impl Iterator<Item = Option<Status>> {
        self.elements.iter().map(|&element| match element {
            Target::Link(link) => Some(solution.link_at(link).status()),
            _ => None,
        })
    }

    /// Writes by row one of the [results](Self::results), in SI; NaN where there is no number.
    pub fn read(&self, result: usize, solution: &Solution, numbers: &mut [f64]) {
        numbers.fill(f64::NAN);
        let (Key::Metric(metric), runs) = &self.results[result] else {
            return;
        };
        for rows in runs {
            let rows = (
                solution,
                &self.elements[rows.clone()],
                &mut numbers[rows.clone()],
            );
            // The usual results get loops of their own, which are several times faster.
            match *metric {
                Metric::Head => of_nodes(rows, NodeResult::head),
                Metric::Pressure => of_nodes(rows, NodeResult::pressure),
                Metric::Demand => of_nodes(rows, |node| Some(node.demand())),
                Metric::Flow => of_links(rows, |link| Some(link.flow())),
                Metric::Velocity => of_links(rows, LinkResult::velocity),
                Metric::HeadLoss => of_links(rows, LinkResult::head_loss),
                metric => fill(rows, |target| solution.read(Output { target, metric })),
            }
        }
    }
}

type Rows<'a, 'n> = (&'a Solution, &'a [Target], &'n mut [f64]);

fn fill((_, elements, numbers): Rows, read: impl Fn(Target) -> Option<f64>) {
    for (number, &element) in numbers.iter_mut().zip(elements) {
        // Adding zero turns a negative zero into a plain one.
        *number = read(element).map_or(f64::NAN, |number| number + 0.0);
    }
}

fn of_nodes<'a>(rows: Rows<'a, '_>, read: impl Fn(NodeResult<'a>) -> Option<f64>) {
    let solution = rows.0;
    fill(rows, |element| match element {
        Target::Node(node) => read(solution.node_at(node)),
        _ => None,
    });
}

fn of_links<'a>(rows: Rows<'a, '_>, read: impl Fn(LinkResult<'a>) -> Option<f64>) {
    let solution = rows.0;
    fill(rows, |element| match element {
        Target::Link(link) => read(solution.link_at(link)),
        _ => None,
    });
}
