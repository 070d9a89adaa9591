//! One connected part of a network, as a graph of wanted distances.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use hydro_graph::{Network, NodeIndex};

/// Nodes are numbered by their place in the part.
pub(super) struct Graph {
    neighbours: Vec<Vec<(usize, f64)>>,
    /// The start and end of each link.
    pub links: Vec<[usize; 2]>,
}

impl Graph {
    /// `members` are in ascending order, and no link leaves them. Every link is wanted one long.
    pub fn new(network: &Network, members: &[NodeIndex]) -> Self {
        let mut graph = Self {
            neighbours: vec![Vec::new(); members.len()],
            links: Vec::new(),
        };
        for (from, &node) in members.iter().enumerate() {
            for hop in network.hops_from(node) {
                let to = members.partition_point(|&member| member < hop.to);
                graph.neighbours[from].push((to, 1.0));
                if hop.forward {
                    graph.links.push([from, to]);
                }
            }
        }
        graph
    }

    /// Merges neighbours into clusters, at most half as many. Gives their graph, and each node's cluster.
    pub fn coarsen(&self) -> (Self, Vec<usize>) {
        let onward = |from: usize| {
            self.neighbours[from]
                .iter()
                .filter(move |link| from < link.0)
        };
        let links = (0..self.len())
            .flat_map(|from| onward(from).map(move |&(to, length)| (length, from, to)));
        let mut links: Vec<(f64, usize, usize)> = links.collect();
        links.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (places, count) = cluster(self.len(), &links);
        let mut coarse = Self {
            neighbours: vec![Vec::new(); count],
            links: Vec::new(),
        };
        let mut joined = HashSet::new();
        for (length, from, to) in links {
            let ((from, inner), (to, outer)) = (places[from], places[to]);
            if from != to && joined.insert([from.min(to), from.max(to)]) {
                coarse.neighbours[from].push((to, inner + length + outer));
                coarse.neighbours[to].push((from, inner + length + outer));
                coarse.links.push([from, to]);
            }
        }
        (
            coarse,
            places.into_iter().map(|(cluster, _)| cluster).collect(),
        )
    }

    /// The mean length of a node's links.
    pub fn reach(&self, node: usize) -> f64 {
        let links = &self.neighbours[node];
        links.iter().map(|link| link.1).sum::<f64>() / links.len().max(1) as f64
    }

    pub fn len(&self) -> usize {
        self.neighbours.len()
    }

    pub fn neighbours(&self, node: usize) -> &[(usize, f64)] {
        &self.neighbours[node]
    }
}

/// Pairs nodes along `links` in turn, and joins each that is left over to a neighbour's pair.
///
/// Gives each node's cluster with its distance from that cluster's centre, and the number of clusters.
fn cluster(nodes: usize, links: &[(f64, usize, usize)]) -> (Vec<(usize, f64)>, usize) {
    let (mut places, mut count) = (vec![None; nodes], 0);
    for &(length, from, to) in links {
        if places[from].is_none() && places[to].is_none() {
            places[from] = Some((count, length / 2.0));
            places[to] = places[from];
            count += 1;
        }
    }
    for &(length, from, to) in links {
        for (node, other) in [(from, to), (to, from)] {
            places[node] =
                places[node].or(places[other].map(|(cluster, radius)| (cluster, radius + length)));
        }
    }
    (places.into_iter().flatten().collect(), count)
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
            self.offer(start, 0.0);
        }
        std::iter::from_fn(move || {
            loop {
                let Reverse((bits, node)) = self.queue.pop()?;
                let distance = f64::from_bits(bits);
                if distance == self.best[node] {
                    for &(next, length) in self.graph.neighbours(node) {
                        self.offer(next, distance + length);
                    }
                    return Some((node, distance));
                }
            }
        })
    }

    fn offer(&mut self, node: usize, distance: f64) {
        if distance < self.best[node] {
            self.best[node] = distance;
            self.touched.push(node);
            self.queue.push(Reverse((distance.to_bits(), node)));
        }
    }
}
