//! One connected part of a network, as a graph of wanted distances.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hydro_graph::{Network, NodeIndex};

/// Up to this many links, a drawing is a diagram with links of one length.
pub(super) const DIAGRAM_LINKS: usize = 60;

/// The length at which to draw each link, about one.
///
/// Large networks untangle best near their true shape; the root keeps stubs visible beside mains.
pub(super) fn wanted_lengths(network: &Network) -> Vec<f64> {
    let lengths = network
        .links()
        .map(|(_, link)| link.as_pipe().map(|pipe| pipe.length));
    match super::median(lengths.clone().flatten()).filter(|&usual| usual > 0.0) {
        Some(usual) if network.link_count() > DIAGRAM_LINKS => lengths
            .map(|length| (length.unwrap_or(usual) / usual).sqrt().clamp(0.5, 6.0))
            .collect(),
        _ => vec![1.0; network.link_count()],
    }
}

/// Nodes are numbered by their place in the part.
pub(super) struct Graph {
    neighbours: Vec<Vec<(usize, f64)>>,
    /// The start and end of each link.
    pub links: Vec<[usize; 2]>,
}

impl Graph {
    /// `members` are in ascending order, and no link leaves them.
    pub fn new(network: &Network, members: &[NodeIndex], lengths: &[f64]) -> Self {
        let mut graph = Self {
            neighbours: vec![Vec::new(); members.len()],
            links: Vec::new(),
        };
        for (from, &node) in members.iter().enumerate() {
            for hop in network.hops_from(node) {
                let to = members.partition_point(|&member| member < hop.to);
                graph.neighbours[from].push((to, lengths[hop.link.index()]));
                if hop.forward {
                    graph.links.push([from, to]);
                }
            }
        }
        graph
    }

    pub fn len(&self) -> usize {
        self.neighbours.len()
    }

    pub fn neighbours(&self, node: usize) -> &[(usize, f64)] {
        &self.neighbours[node]
    }
}

/// Dijkstra's search, which can stop early and start again at no cost in the size of the graph.
pub(super) struct Search<'a> {
    graph: &'a Graph,
    best: Vec<f64>,
    touched: Vec<usize>,
    /// The bits of a positive float sort as the float does.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
}

impl<'a> Search<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            best: vec![f64::INFINITY; graph.len()],
            touched: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    /// Every node with its distance from the nearest of `starts`, nearest first.
    pub fn from(
        &mut self,
        starts: impl IntoIterator<Item = usize>,
    ) -> impl Iterator<Item = (usize, f64)> {
        for node in self.touched.drain(..) {
            self.best[node] = f64::INFINITY;
        }
        self.queue.clear();
        for start in starts {
            self.reach(start, 0.0);
        }
        std::iter::from_fn(move || {
            loop {
                let Reverse((bits, node)) = self.queue.pop()?;
                let distance = f64::from_bits(bits);
                if distance == self.best[node] {
                    for &(next, length) in self.graph.neighbours(node) {
                        self.reach(next, distance + length);
                    }
                    return Some((node, distance));
                }
            }
        })
    }

    fn reach(&mut self, node: usize, distance: f64) {
        if distance < self.best[node] {
            self.best[node] = distance;
            self.touched.push(node);
            self.queue.push(Reverse((distance.to_bits(), node)));
        }
    }
}
