//! The age and the origin of the water at every node, were the flows of one instant to last.
//!
//! Each node's value is the mean of what arrives, which is one linear equation for each. From
//! upstream down they are solved one by one. In a cycle only the few nodes at which a lap closes
//! are unknown, and they make a small dense system.

use hydro_graph::{LinkIndex, Network, NodeIndex, NodeKind};
use nalgebra::{DMatrix, DVector, Dyn, LU};

use crate::inputs::Followed;
use crate::streams::{Flows, Streams};

/// A cycle that is fed with less than this share of what goes round is closed.
const LEAST_RENEWAL: f64 = 1e-12;

/// The steady age of the water at each node, and the share of it that comes from each source.
///
/// A source is a reservoir, a junction with an inflow, or a tank so far as it gives more than it
/// gets. It supplies water of its initial age. A tank is otherwise fully mixed at its present volume.
#[derive(Debug, Clone, PartialEq)]
pub struct Origins {
    ages: Vec<Option<f64>>,
    shares: Vec<Vec<(NodeIndex, f64)>>,
}

impl Origins {
    /// `volumes` are those of the tanks, in order.
    pub fn new(network: &Network, flows: Flows, volumes: &[f64]) -> Self {
        let mixing = Mixing::new(network, flows, None);
        let mut volumes = volumes.iter();
        let gains = network.nodes().map(|(index, node)| {
            let at = index.index();
            let entering = mixing.streams.entering(at as u32).map(|(_, stream)| stream);
            let pipes = entering
                .filter(|stream| mixing.totals[stream.from as usize] > 0.0)
                .map(|stream| stream.volume);
            let (held, own) = match node.kind {
                NodeKind::Reservoir(_) => (0.0, Followed::Age.initial(network, index)),
                NodeKind::Tank(_) => {
                    let (volume, inflow) = (
                        volumes.next().copied().unwrap_or(0.0),
                        mixing.totals[at] - mixing.fresh[at],
                    );
                    let held = if inflow > 0.0 {
                        volume + pipes.sum::<f64>()
                    } else {
                        0.0
                    };
                    (held, Followed::Age.initial(network, index))
                }
                _ => (pipes.sum(), 0.0),
            };
            held + mixing.fresh[at] * own
        });
        let ages = mixing.solve(&gains.collect::<Vec<f64>>());
        let mut shares = vec![Vec::new(); network.node_count()];
        let mut gains = vec![0.0; network.node_count()];
        for source in (0..gains.len()).filter(|&node| mixing.fresh[node] > 0.0) {
            gains[source] = mixing.fresh[source];
            for (of_node, share) in shares.iter_mut().zip(mixing.solve(&gains)) {
                of_node.extend(
                    share
                        .filter(|&share| share > 0.0)
                        .map(|share| (NodeIndex::new(source), share.min(1.0))),
                );
            }
            gains[source] = 0.0;
        }
        Self { ages, shares }
    }

    /// In seconds. Nothing where no source's water arrives, as the age there grows for ever.
    pub fn age(&self, node: NodeIndex) -> Option<f64> {
        self.ages[node.index()]
    }

    /// The sources of a node's water in the order of the network, with shares that add up to one.
    pub fn shares(&self, node: NodeIndex) -> &[(NodeIndex, f64)] {
        &self.shares[node.index()]
    }
}

/// By node: the steady share of its water that has passed through `traced`, where any water arrives.
pub fn steady_trace(network: &Network, flows: Flows, traced: NodeIndex) -> Vec<Option<f64>> {
    let mixing = Mixing::new(network, flows, Some(traced));
    let mut gains = vec![0.0; network.node_count()];
    gains[traced.index()] = mixing.fresh[traced.index()];
    let shares = mixing.solve(&gains).into_iter();
    shares
        .map(|share| share.map(|share| share.clamp(0.0, 1.0)))
        .collect()
}

/// Nodes to be solved together.
struct Group {
    /// From upstream down.
    nodes: Vec<u32>,
    /// The nodes whose values a lap needs before it has found them, and how those answer to each other.
    closing: Option<(Vec<u32>, LU<f64, Dyn, Dyn>)>,
}

/// The equations total·value = Σ inflow·upstream value + gain.
struct Mixing {
    streams: Streams,
    /// By node: the flow that starts there, and that with all that arrives and counts.
    fresh: Vec<f64>,
    totals: Vec<f64>,
    /// Only those that a source's water reaches.
    groups: Vec<Group>,
}

impl Mixing {
    /// All the water that leaves a `traced` node starts there.
    fn new(network: &Network, flows: Flows, traced: Option<NodeIndex>) -> Self {
        let mut streams = Streams::new(network);
        streams.take(flows.links, |_| {});
        let starts_afresh = |node: NodeIndex| {
            Some(node) == traced || matches!(network.node(node).kind, NodeKind::Reservoir(_))
        };
        for stream in &mut streams.by_link {
            if starts_afresh(NodeIndex::new(stream.to as usize)) {
                stream.flow = 0.0;
            }
        }
        let tolerance = network.options().tolerances.mass;
        let fresh = network
            .nodes()
            .map(|(index, node)| match -flows.demands[index.index()] {
                _ if starts_afresh(index) => 1.0,
                supply if node.as_tank().is_some() && supply <= tolerance => 0.0,
                supply => supply.max(0.0),
            });
        let mut mixing = Self {
            fresh: fresh.collect(),
            totals: vec![0.0; network.node_count()],
            streams,
            groups: Vec::new(),
        };
        let [order, rest] = mixing.streams.in_order();
        let cycles = mixing.streams.cycles(&rest, &|_| true);
        for nodes in order.into_iter().map(|node| vec![node]).chain(cycles) {
            mixing.add(network, nodes);
        }
        mixing
    }

    /// Adds the next group downstream, unless no source's water reaches it.
    fn add(&mut self, network: &Network, nodes: Vec<u32>) {
        // What comes from a node that no water reaches is round-off, and does not count.
        let inflow = |totals: &[f64], node: u32| {
            let entering = self
                .streams
                .entering(node)
                .filter(|(_, stream)| totals[stream.from as usize] > 0.0);
            self.fresh[node as usize] + entering.map(|(_, stream)| stream.flow).sum::<f64>()
        };
        let renewal: f64 = nodes.iter().map(|&node| inflow(&self.totals, node)).sum();
        if let [node] = nodes[..] {
            self.totals[node as usize] = renewal;
            return self.groups.extend((renewal > 0.0).then_some(Group {
                nodes,
                closing: None,
            }));
        }
        let links = self.streams.among(&nodes);
        if links
            .iter()
            .any(|(_, stream)| renewal <= LEAST_RENEWAL * stream.flow)
        {
            return;
        }
        nodes
            .iter()
            .for_each(|&node| self.totals[node as usize] = 1.0);
        for &node in &nodes {
            self.totals[node as usize] = inflow(&self.totals, node);
        }
        // Water goes round only by a pump, so a lap that starts at one closes in few places.
        let is_pump = |link: usize| network.link(LinkIndex::new(link)).as_pump().is_some();
        let start = links
            .iter()
            .find(|(link, _)| is_pump(*link))
            .map_or(nodes[0], |(_, stream)| stream.to);
        let (nodes, closing) = self.streams.lap(&nodes, start, &|_| true);
        let mut unknown: Vec<u32> = closing
            .iter()
            .map(|&link| self.streams.by_link[link].from)
            .collect();
        unknown.sort_unstable();
        unknown.dedup();
        let (mut values, no_gains) = (vec![0.0; self.totals.len()], vec![0.0; self.totals.len()]);
        let mut matrix = DMatrix::identity(unknown.len(), unknown.len());
        for (column, &node) in unknown.iter().enumerate() {
            nodes.iter().for_each(|&node| values[node as usize] = 0.0);
            values[node as usize] = 1.0;
            self.sweep(&nodes, &no_gains, &mut values);
            for (row, &node) in unknown.iter().enumerate() {
                matrix[(row, column)] -= values[node as usize];
            }
        }
        self.groups.push(Group {
            nodes,
            closing: Some((unknown, matrix.lu())),
        });
    }

    /// A lap reads the values of its unknown nodes twice: as guessed before it gets to them, and as found after.
    fn sweep(&self, nodes: &[u32], gains: &[f64], values: &mut [f64]) {
        for &node in nodes {
            let entering = self.streams.entering(node);
            let brought: f64 = entering
                .map(|(_, stream)| stream.flow * values[stream.from as usize])
                .sum();
            values[node as usize] = (brought + gains[node as usize]) / self.totals[node as usize];
        }
    }

    fn solve(&self, gains: &[f64]) -> Vec<Option<f64>> {
        let mut values = vec![0.0; gains.len()];
        for Group { nodes, closing } in &self.groups {
            self.sweep(nodes, gains, &mut values);
            if let Some((unknown, factor)) = closing {
                let mut found = DVector::from_iterator(
                    unknown.len(),
                    unknown.iter().map(|&node| values[node as usize]),
                );
                factor.solve_mut(&mut found);
                for (&node, &value) in unknown.iter().zip(&found) {
                    values[node as usize] = value;
                }
                self.sweep(nodes, gains, &mut values);
            }
        }
        let values = values.into_iter().zip(&self.totals);
        values
            .map(|(value, &total)| (total > 0.0).then_some(value))
            .collect()
    }
}
